"""An anytime search for the subset of cells with the best bound channel by channel.

It starts from the cliques that are hardest to plan. The best plans for a subset then show which neighbour they leave
the least room for, and that one joins it. A cell that no longer binds leaves, so that the states stay few.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.network import Ints
from ...model.prices import BestPrices, Prices
from ...runtime.jit.kernels import Floats, kernel
from ...runtime.run import Run
from ...runtime.tasks import Task
from ..cliques import cliques_around, most_loaded_first, quick_span
from ..frontier import Frontier, closest_neighbours
from ..relaxations import full_separations, with_lower_cosites
from . import channel_pass
from .channel_pass import ChannelGraph, Flags
from .prices import ChannelPricing, Mixture

# These limits keep the table under 160 MB, and every certificate within the checker's budget.
_MOST_CELLS = 48
_MOST_CHANNELS = 20_000
_MOST_TABLE_ENTRIES = 40_000_000  # states × channels
_MOST_WAITS = 4_000_000  # states × cells
_MOST_ARC_VISITS = 500_000_000  # arcs × channels

_CLIQUE_STATES = 5_000
_SEEDS_PER_BATCH, _CLIQUES_PER_BATCH = 24, 24
_GROWTH_SHARE = 1.0  # of the time spent on cliques, until all have been tried
_NEAR = 0.9  # a subset under this share of the best bound is not worth growing
_LOAD_LIMITS = (0.3, 0.5, 0.7)
_FEW_STATES = 2_000  # up to here, a cell that does not bind stays in the subset, in case it binds later
_CANDIDATES, _ADDITIONS = 40, 6
_NOTABLE_GAIN = 0.02  # of a channel
_NEWCOMERS_WEIGHT = 0.02
_VALUE_WEIGHT = 100  # see `Frontier`


class Solved(NamedTuple):
    """A subset and its best plans. `idle` counts the cells that were added since its value last rose."""

    cells: list[int]
    mixture: Mixture
    states: int
    idle: int


class ChannelSearch:
    """`task` posts ever better bounds, and ends when no subset is left to try."""

    def __init__(self, run: Run, best_prices: BestPrices) -> None:
        self.run, self.network, self._best_prices = run, run.network, best_prices
        self._frontier: Frontier[tuple[Solved, int]] = Frontier(_VALUE_WEIGHT, most_waiting=1_000)

    @property
    def _channels(self) -> int:
        """How far up to look. With no plan yet, that is past the band, so as to say how much is missing."""
        return min(_MOST_CHANNELS, 2 * self.network.width if self.run.span is None else self.run.target)

    def task(self) -> Task:
        if self.run.checkable_bound.value <= self._channels:
            yield from self._frontier.explore(self.run, self._try_cliques(), self._grow, _GROWTH_SHARE)

    def _try_cliques(self) -> Task:
        """Those of each batch that a quick plan finds hardest. The others wait for the next batch."""
        seeds = most_loaded_first(self.network, self.network.free_demand)
        waiting: list[tuple[int, tuple[int, ...]]] = []
        while seeds or waiting:
            batch, seeds = seeds[:_SEEDS_PER_BATCH], seeds[_SEEDS_PER_BATCH:]
            for seed in batch:
                for clique in cliques_around(self.network, seed, self.network.free_demand, _MOST_CELLS):
                    if self._frontier.is_new(clique):
                        waiting.append((self._quick_span(clique), clique))
                        yield 1e-4
                yield 1e-3
            floor = _NEAR * self.run.checkable_bound.value
            waiting = sorted((each for each in waiting if each[0] > floor), reverse=True)
            for _, clique in waiting[:_CLIQUES_PER_BATCH]:
                yield from self._try_clique(list(clique))
            del waiting[:_CLIQUES_PER_BATCH]

    def _quick_span(self, cells: Sequence[int]) -> int:
        is_open = self.network.open_channels(cells, self._channels) if self.network.restricted else None
        return quick_span(self.network.matrix(cells), self.network.free_demand[list(cells)], is_open)

    def _try_clique(self, cells: list[int]) -> Task:
        floor = _NEAR * self.run.checkable_bound.value
        equal_prices = self.network.free_demand[cells].astype(float)
        solved = yield from self._solve(cells, _CLIQUE_STATES, [], equal_prices, to_beat=floor)
        if solved:
            yield from self._queue_growth(solved)

    def _grow(self, item: tuple[Solved, int]) -> Task:
        """Add a cell to a subset."""
        parent, newcomer = item
        mixture = parent.mixture
        is_crowded = parent.states > _FEW_STATES or len(parent.cells) == _MOST_CELLS
        kept = np.flatnonzero(mixture.binding) if is_crowded and not parent.idle else np.arange(len(parent.cells))
        cells = [*(parent.cells[k] for k in kept), newcomer]
        if len(cells) > _MOST_CELLS or not self._frontier.is_new(cells):
            return
        fitted = self._fit_beside(parent, [newcomer])
        plans = [np.hstack((plan[:, kept], calls)) for plan, calls in zip(mixture.plans, fitted, strict=True)]
        weights = np.append(mixture.weights[kept], _NEWCOMERS_WEIGHT)
        solved = yield from self._solve(cells, 8 * parent.states + 500, plans, weights, to_beat=mixture.value)
        if solved:
            gained = solved.mixture.value > mixture.value + _NOTABLE_GAIN
            yield from self._queue_growth(solved._replace(idle=0 if gained else parent.idle + 1))

    def _solve(
        self, cells: list[int], most_states: int, plans: list[Flags], weights: Floats, to_beat: float
    ) -> Generator[float, None, Solved | None]:
        channels = self._channels
        if self.run.checkable_bound.value > channels:
            return None
        built = yield from self._build(cells, most_states, channels)
        if built is None:
            return None
        gaps, graph = built
        plans = [plan for plan in plans if _keeps_cosites(plan, gaps.diagonal())]  # its parent's may have been lowered
        mixture = yield from ChannelPricing(self.run, cells, gaps, graph, channels).task(plans, weights, to_beat)
        if mixture is None:
            return None
        if mixture.value > to_beat:  # else the pricing was cut short
            self._best_prices.offer(Prices(mixture.value, cells, mixture.prices.tolist(), gaps))
        return Solved(cells, mixture, graph.states, idle=0)

    def _build(
        self, cells: list[int], most_states: int, channels: int
    ) -> Generator[float, None, tuple[Ints, ChannelGraph] | None]:
        """The highest separations whose states are few enough, and their graph."""
        demand = self.network.free_demand[cells]
        full = full_separations(self.network, cells, self.network.free_demand)
        room = self.network.open_channels(cells, self.run.checkable_bound.value).sum(axis=0)
        most_states = min(most_states, _MOST_TABLE_ENTRIES // channels, _MOST_WAITS // len(cells))
        for gaps in with_lower_cosites(full, full.diagonal() * demand / np.maximum(1, room), _LOAD_LIMITS):
            graph = yield from channel_pass.build(gaps, most_states)
            if graph and graph.arcs * channels <= _MOST_ARC_VISITS:
                return gaps, graph
        return None

    def _queue_growth(self, solved: Solved) -> Task:
        """Rank the neighbours by the calls that the subset's plans leave them short of, and by their ties to it."""
        mixture, demand = solved.mixture, self.network.free_demand
        if mixture.value <= _NEAR * self.run.checkable_bound.value or not mixture.plans:
            return
        ties = closest_neighbours(self.network, solved.cells, mixture.weights.tolist(), demand, _CANDIDATES)
        if not ties:
            return
        candidates = list(ties)
        fitted = self._fit_beside(solved, candidates)
        room = mixture.shares @ np.array([calls.sum(axis=0) for calls in fitted])
        shortfall = mixture.coverage * demand[candidates] - room
        strength = np.array(list(ties.values())) + _NEWCOMERS_WEIGHT
        urgency = np.where(shortfall > 0, shortfall * strength, shortfall / strength)
        for rank, k in enumerate(np.argsort(-urgency, kind="stable")[:_ADDITIONS].tolist()):
            self._frontier.push((solved, candidates[k]), mixture.value, solved.states, rank + solved.idle)
        yield 1e-3 + 2e-9 * math.prod((len(fitted), *fitted[0].shape, len(solved.cells)))

    def _fit_beside(self, solved: Solved, others: list[int]) -> list[Flags]:
        """For each of a subset's plans, as many calls as each of some other cells could have, were it the only one."""
        gaps = self.network.matrix([*others, *solved.cells])
        to_subset, cosite = gaps[: len(others), len(others) :].flatten(), gaps.diagonal()[: len(others)].copy()
        is_open = self.network.open_channels(others, solved.mixture.span)
        fitted = []
        for plan in solved.mixture.plans:
            calls = is_open.copy()
            _fit_calls(plan.ravel(), to_subset, cosite, calls.ravel())
            fitted.append(calls)
        return fitted


def _keeps_cosites(plan: Flags, cosite: Ints) -> bool:
    cell, channel = np.nonzero(plan.T)
    return bool(((np.diff(cell) > 0) | (np.diff(channel) >= cosite[cell[1:]])).all())


@kernel
def _fit_calls(plan: Flags, to_subset: Ints, cosite: Ints, calls: Flags) -> None:
    """`calls` comes in as the open channels of the other cells. Close those near the plan, then thin out the rest."""
    others = len(cosite)
    cells, channels = len(to_subset) // others, len(calls) // others
    for entry in range(len(plan)):
        if plan[entry]:
            channel, cell = entry // cells, entry % cells
            for other in range(others):
                gap = to_subset[other * cells + cell]
                for near in range(max(0, channel - gap + 1), min(channels, channel + gap)):
                    calls[near * others + other] = False
    for other in range(others):
        lowest = 0
        for channel in range(channels):
            if channel < lowest:
                calls[channel * others + other] = False
            elif calls[channel * others + other]:
                lowest = channel + cosite[other]
