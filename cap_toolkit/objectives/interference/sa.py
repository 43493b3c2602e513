"""`sa`: simulated annealing in plain Python, to read and to change. `auto` does the same a hundred times faster.

A move gives one call another channel. A move that would break a hard rule is never made. One that lowers the cost is
always made, and one that raises it by Δ is made with the probability exp(−Δ / temperature). The temperature falls by
the same factor with each move.
"""

from __future__ import annotations

import math
import random
import statistics

import numpy as np

from ...model.attributes import real, whole
from ...model.errors import InputError
from ...runtime import clock
from ...runtime.tasks import finish
from .first_steps import begin, fit_the_band
from .run import InterferenceRun

_MOVES_PER_CALL = 5000
_MOVES_BETWEEN_LOOKS = 200  # at the clock
_SECONDS_BETWEEN_OFFERS = 1.0
_SAMPLED_MOVES = 200
_FINAL_SHARE = 0.01  # of the initial temperature


class Plan:
    """A plan that keeps the hard rules, and what it would cost to change it. Cells and channels count from 0."""

    def __init__(self, run: InterferenceRun, channels: list[int]) -> None:
        network, costs, landscape = run.network, run.checker.costs, run.landscape
        self.channels, self.cell_of = channels, network.arrays.cell_of.tolist()
        self.cosite = network.cosite.tolist()
        self.open_to = [landscape.channel_at[~barred].tolist() for barred in landscape.is_barred.T[: network.cells]]
        self.on_air = [list(network.fixed.get(cell, ())) for cell in range(network.cells)]
        for cell, channel in zip(self.cell_of, channels, strict=True):
            self.on_air[cell].append(channel)
        # A term charges its amount for each call of the other cell at a distance from low up to, but not at, high.
        self.terms = [
            [(other, 0, gap, math.inf) for other, gap in network.neighbours(cell).items()]
            for cell in range(network.cells)
        ]
        for one, two, low, high, amount in costs.terms():
            self.terms[one].append((two, low, high, amount))
            self.terms[two].append((one, low, high, amount))
        self.saving = {(each.cell, channel): each.amount for each in costs.retunings for channel in each.today}

    def cost(self, cell: int, channel: int) -> float:
        """What a call of the cell pays on a channel. It is infinite if that breaks a separation."""
        total = -self.saving.get((cell, channel), 0.0)
        for other, low, high, amount in self.terms[cell]:
            for theirs in self.on_air[other]:
                if low <= abs(channel - theirs) < high:
                    total += amount
        return total

    def propose(self, chance: random.Random) -> tuple[int, int, float]:
        """A random call, a random channel for it, and the change in cost."""
        call = chance.randrange(len(self.channels))
        cell, old = self.cell_of[call], self.channels[call]
        new = chance.choice(self.open_to[cell])
        if any(own != old and abs(new - own) < self.cosite[cell] for own in self.on_air[cell]):
            return call, new, math.inf
        return call, new, self.cost(cell, new) - self.cost(cell, old)

    def move(self, call: int, new: int) -> None:
        own = self.on_air[self.cell_of[call]]
        own[own.index(self.channels[call])] = self.channels[call] = new


def solve(
    run: InterferenceRun,
    initial_temperature: float | None = None,
    final_temperature: float | None = None,
    moves: int | None = None,
) -> None:
    """By default it starts at the median rise of a random move, and makes 5,000 moves for each call.

    If the time limit would come first, it cools by the clock instead.
    """
    begin(run)
    finish(run, fit_the_band(run))
    if run.channels is None or run.over() or not run.network.free_calls:
        return
    plan, chance = Plan(run, run.channels.tolist()), random.Random(run.seed)
    hottest, coldest = _temperatures(plan, chance, initial_temperature, final_temperature)
    moves = _MOVES_PER_CALL * len(plan.channels) if moves is None else whole(moves, "moves", least=1, most=2**60)
    moves = moves if run.iterations is None else min(moves, run.iterations)

    started, seconds, offered = clock.now(), run.seconds_left, clock.now()
    change_so_far = best_change = progress = 0.0
    best = plan.channels.copy()
    for move in range(moves):
        if move % _MOVES_BETWEEN_LOOKS == 0:
            if run.over():
                break
            progress = move / moves if run.iterations else max(move / moves, (clock.now() - started) / seconds)
            if clock.now() > offered + _SECONDS_BETWEEN_OFFERS and run.iterations is None:
                run.offer(np.array(best, dtype=np.int64), "annealing")
                offered = clock.now()
        temperature = hottest * (coldest / hottest) ** progress
        call, new, change = plan.propose(chance)
        if change <= 0 or chance.random() < math.exp(-change / temperature):
            if change > 0 and change_so_far < best_change:  # it is about to leave the best plan so far
                best, best_change = plan.channels.copy(), change_so_far
            plan.move(call, new)
            change_so_far += change
    run.offer(np.array(plan.channels if change_so_far < best_change else best, dtype=np.int64), "annealing")


def _temperatures(plan: Plan, chance: random.Random, initial: float | None, final: float | None) -> tuple[float, float]:
    if initial is None:
        changes = (abs(plan.propose(chance)[2]) for _ in range(_SAMPLED_MOVES))
        initial = statistics.median([change for change in changes if 0 < change < math.inf] or [1.0])
        initial = max(initial, 0 if final is None else real(final, "final_temperature", positive=True))
    initial = real(initial, "initial_temperature", positive=True)
    final = _FINAL_SHARE * initial if final is None else real(final, "final_temperature", positive=True)
    if final > initial:
        raise InputError(f"final_temperature is {final}, above the initial_temperature of {initial}. Swap them.")
    return initial, final
