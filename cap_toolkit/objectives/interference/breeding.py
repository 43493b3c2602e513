"""The search of `auto` for duplex pairs: breed a population of plans until they all cost the same (Kolen 2007).

Each plan starts from a quick cooling. In each generation it gives way to its best child with a random other plan.
A population that has settled is followed by a new and larger one. Every second one is *guided* by the bound from
moved costs: its coolings shun the choices that the bound finds dear.
"""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from ...checking.certificates.budget import Budget
from ...checking.certificates.choices import ChoiceCosts, Chooser, read_choices
from ...checking.certificates.evidence import Refused
from ...model.network import Ints, Plan
from ...runtime.jit.kernels import random_state
from ...runtime.tasks import Task
from .crossing import cross, room_to_cross
from .lists import HARD, Lists, Variables, cool, count_arcs, energy_of, plan_of
from .run import InterferenceRun

NAME = "breeding"
_FIRST_PLANS, _MOST_PLANS, _GROWTH = 12, 600, 1.4
_SWEEPS, _SWEEPS_TO_SETTLE = 30, 2
_WARMTH = 0.3  # a cooling goes from this share of the dearest cost to this share of the cheapest
_GUIDANCE = 10, 300  # a guided cooling adds some multiple, between these, of each choice's regret to its cost
_WIDEST_SCOPE = 9
_PATIENCE = 3  # generations without a gain
_MOST_ENTRIES, _FEWEST_CHOICES = 16_000_000, 4  # of one thread's matrices, and of a shortened list
_SECONDS_PER_ARC, _SWEEPS_IN_A_CROSSING = 4e-8, 4


def choices_to_breed(run: InterferenceRun) -> ChoiceCosts | None:
    """Of a vast band, only the lowest channels. None if the network is too large, or if some call has no choice."""
    reader = run.checker.reader
    while reader.width and not run.over():
        try:
            costs = read_choices(reader, list(run.network.labels), Budget())
        except Refused:
            reader = reader._replace(width=min(reader.width, _MOST_ENTRIES // run.network.cells) // 16)
            continue
        if count_arcs(costs) * _FEWEST_CHOICES**2 > _MOST_ENTRIES:
            run.note("This network has too many pairs of calls for the search that keeps duplex pairs. Split it up.")
            return None
        return costs if all(chooser.choices >= chooser.size for chooser in costs.choosers) else None
    return None


class Breeder:
    """One thread's search. Each `stream` has its own random numbers. Iterations are visits to a variable."""

    def __init__(self, run: InterferenceRun, stream: int, costs: ChoiceCosts | None) -> None:
        self.run, self.costs, self.stream = run, costs, stream
        self.random = random_state(run.seed, stream)
        self.chance = np.random.default_rng(self.random)
        self.moves_left = math.inf if run.iterations is None else run.iterations
        self.has_cooled = False

    def task(self) -> Task:
        run, plans, is_guided, is_lasting = self.run, float(_FIRST_PLANS), self.stream % 2 == 1, False
        while self.costs is not None and self.moves_left > 0:
            if not is_lasting or self._variables.would_be_finer(run.target + 2):
                is_lasting = yield from self._build(self.costs)
            population = yield from self._populate(int(plans), is_guided)
            yield from self._breed(population)
            self.has_cooled, is_guided, plans = True, not is_guided, min(_MOST_PLANS, plans * _GROWTH)
        self.has_cooled = True

    def _build(self, costs: ChoiceCosts) -> Generator[float, None, bool]:
        """Lists that are too long are shortened, anew for each population. Returns whether all are whole."""
        most, best = math.isqrt(_MOST_ENTRIES // (count_arcs(costs) + len(costs.choosers))), self._best_plan()
        self._kept = [self._shortlist(costs, chooser, most, best) for chooser in costs.choosers]
        choosers = [
            chooser._replace(
                channels=tuple([channels[choice] for choice in kept] for channels in chooser.channels),
                own_costs=[chooser.own_costs[choice] for choice in kept],
            )
            for chooser, kept in zip(costs.choosers, self._kept, strict=True)
        ]
        self._variables = Variables(costs._replace(choosers=choosers), self.run.target + 2)
        yield from self._variables.build()
        self._lists = lists = self._variables.lists
        self._room, self._row = room_to_cross(lists, _WIDEST_SCOPE), np.zeros(lists.padded, dtype=np.int64)
        return all(chooser.choices <= most for chooser in costs.choosers)

    def _shortlist(self, costs: ChoiceCosts, chooser: Chooser, most: int, best: Plan) -> list[int]:
        """The choices of the best plan, and then the cheapest, with ties broken by chance."""
        if chooser.choices <= most:
            return list(range(chooser.choices))
        own, shuffled = _choices_in(best, costs, chooser), self.chance.permutation(chooser.choices).tolist()
        shuffled.sort(key=lambda choice: (choice not in own, chooser.own_costs[choice]))
        return sorted(shuffled[: max(most, chooser.size)])

    def _best_plan(self) -> Plan:
        channels = self.run.channels
        return {} if channels is None else self.run.network.plan(channels)

    def _populate(self, plans: int, is_guided: bool) -> Generator[float, None, list[Ints]]:
        variables, lists, population = self._variables, self._lists, []
        regrets = self._regrets() if is_guided else None
        factor = (variables.cheapest / variables.dearest) ** (1 / _SWEEPS)
        for _ in range(plans):
            guided = lists
            if regrets is not None:
                extra = regrets * np.exp(self.chance.uniform(*np.log(_GUIDANCE)))
                extra *= self.chance.exponential(size=len(extra))  # or all plans would follow the bound's mistakes
                guided = lists._replace(own=lists.own + np.minimum(extra, HARD / 4).astype(np.int64))
            population.append(plan := self.chance.integers(lists.choices))
            seconds = self._cool(guided, plan, _WARMTH * variables.dearest, factor, _SWEEPS)
            seconds += self._cool(lists, plan, 0.0, 1.0, _SWEEPS_TO_SETTLE)
            if len(population) == 1:  # in case the run ends before the first generation
                self._offer(plan)
            yield seconds
        return population

    def _regrets(self) -> np.ndarray | None:
        """Those of the bound, in steps, and laid out like the variables' own costs."""
        if self.run.regrets is None:
            return None
        rows = np.zeros((len(self._kept), self._lists.padded))
        for row, regrets, kept in zip(rows, self.run.regrets, self._kept, strict=True):
            row[: len(kept)] = regrets[kept] * self._variables.steps_per_unit
        return rows[self._variables.chooser_of].ravel()

    def _breed(self, population: list[Ints]) -> Task:
        """The `champion` is the run's best plan. It takes what it can from each generation, and gives nothing back."""
        lists, fruitless, offered = self._lists, 0, math.inf
        energies = [energy_of(lists, plan) for plan in population]
        champion = self._champion(population[0].copy())
        while True:
            fittest = population[energies.index(min(energies))]
            if min(energies) < energy_of(lists, champion):
                champion, fittest = fittest.copy(), champion
            yield self._cross(champion, fittest)
            if (energy := energy_of(lists, champion)) < offered:
                offered = energy
                self._offer(champion)
            if fruitless == _PATIENCE or min(energies) == max(energies):
                return
            parents, before = [plan.copy() for plan in population], sum(energies)
            for number, step in enumerate(self.chance.integers(1, len(parents), len(parents)).tolist()):
                yield self._cross(population[number], parents[number - step])
                energies[number] = energy_of(lists, population[number])
            fruitless = 0 if sum(energies) < before else fruitless + 1

    def _champion(self, plan: Ints) -> Ints:
        """Change a plan to the run's best, as far as the lists have its choices."""
        costs, best, start = self._variables.costs, self._best_plan(), 0
        for chooser in costs.choosers:
            own = _choices_in(best, costs, chooser)
            plan[start : start + len(own)] = own
            start += chooser.size
        return plan

    def _cool(self, lists: Lists, plan: Ints, temperature: float, factor: float, sweeps: int) -> float:
        """Returns an estimate of the seconds that it took, and so does `_cross`."""
        cool(lists, plan, temperature, factor, sweeps, self._row, self.random)
        return self._spend(sweeps)

    def _cross(self, plan: Ints, other: Ints) -> float:
        cross(self._lists, self._room, plan, other)
        return self._spend(_SWEEPS_IN_A_CROSSING) + self._cool(self._lists, plan, 0.0, 1.0, _SWEEPS_TO_SETTLE)

    def _spend(self, sweeps: int) -> float:
        self.moves_left -= sweeps * len(self._lists.choices)
        return sweeps * (len(self._lists.choices) + len(self._lists.other)) * _SECONDS_PER_ARC

    def _offer(self, plan: Ints) -> None:
        """It may break a hard rule, so it is checked."""
        channels = self.run.network.channels(plan_of(self._variables.costs, self._variables.chooser_of, plan.tolist()))
        self.run.offer_checked(channels, NAME)


def _choices_in(plan: Plan, costs: ChoiceCosts, chooser: Chooser) -> list[int]:
    """Those of a chooser's choices that a valid plan makes."""
    taken = [plan.get(costs.calls.groups[group].cell, ()) for group in chooser.groups]
    first, last = chooser.channels[0], chooser.channels[-1]
    return [choice for choice in range(chooser.choices) if first[choice] in taken[0] and last[choice] in taken[-1]]
