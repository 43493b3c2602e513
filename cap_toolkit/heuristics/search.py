"""The search: elastic repair, plain repair and repeated rings, sharing a thread and the run's best plan."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from ..model.network import Arrays, Ints
from ..runtime.kernels import random_state
from ..runtime.run import Run
from ..runtime.tasks import Task, interleave
from . import elastic, repair, rings
from .costs import START_WEIGHT
from .elastic import Style
from .fea import first_fit, starting_order

_MAX_ELASTIC_CALLS = 10_000
_MAX_STEPS = 1 << 22
_SHORTEST_SLICE, _LONGEST_SLICE = 0.001, 0.02
_FIRST_PATIENCE = 100
_HALVING_PERIOD = 200

_USUAL = Style(reinsertions=400, tenure=0, widest=True, halving_period=15, shedding_period=3, shedding_share=0.3)
STYLES = (
    _USUAL,
    _USUAL._replace(reinsertions=100, halving_period=300, shedding_period=10, shedding_share=0.15),
    _USUAL._replace(reinsertions=600, tenure=1, halving_period=50, shedding_share=0.5),
    _USUAL._replace(reinsertions=100, widest=False, halving_period=300, shedding_period=10),
)


class Search:
    """One thread's search. Each `stream` has its own random numbers and its own turn of styles."""

    def __init__(self, run: Run, stream: int) -> None:
        self.run, self.stream = run, stream
        self.random = random_state(run.seed, stream)
        self.moves_left = math.inf if run.iterations is None else run.iterations
        self.seconds = 0.0
        self.latest_winner = ""
        network = run.network
        self.neighbour_calls = float(network.free_demand @ np.diff(network.arrays.first_edge)) / max(1, network.cells)

    def task(self) -> Task:
        calls = self.run.network.free_calls
        if not calls:
            return
        shares = {self._repair(): self._share("repair", 1), self._rings(): self._share("rings", 1)}
        if calls <= _MAX_ELASTIC_CALLS:
            shares[self._elastic()] = self._share("elastic", 30 / (1 + (calls / 2000) ** 3))
        for seconds in interleave(self.run, shares):
            self.seconds += seconds
            yield seconds
            if self.moves_left <= 0:
                return

    def _share(self, name: str, usual: float) -> Callable[[], float]:
        """Whichever kind of search last improved the plan gets more time."""
        return lambda: usual * (8 if self.latest_winner == name else 1)

    def _moves(self, seconds_each: float, most: float = math.inf) -> int:
        """Spend a slice of the budget. Slices start short, so that an easy network ends soon."""
        seconds = min(_LONGEST_SLICE, _SHORTEST_SLICE + self.seconds / 8)
        moves = int(min(self.moves_left, most, 1 + seconds / seconds_each))
        self.moves_left -= moves
        return moves

    def _best(self) -> Ints:
        run = self.run
        return first_fit(run.network, starting_order(run.network)) if run.channels is None else run.channels

    def _offer(self, name: str, channels: Ints) -> None:
        if self.run.network.span(channels) <= self.run.target:
            self.latest_winner = name
            self.run.offer(channels, name)

    def _elastic(self) -> Task:
        """Restart in the next style after a stall, at times from nothing; and when another search gets well ahead."""
        run, network, calls = self.run, self.run.network, self.run.network.free_calls
        stalls, weight = 0, np.full(network.cells, START_WEIGHT)
        while True:
            span = run.target
            start = np.full(calls, span) if stalls % 3 == 2 and span <= _MAX_STEPS // 100 else self._best()
            state = elastic.make_state(network, start, span, _MAX_STEPS, weight, self.random)
            style = STYLES[(self.stream + stalls) % len(STYLES)]
            # An eviction reads every channel, so a span far above the number of calls leaves the work to reinsertion.
            evictions = max(10, min(elastic.CYCLE - style.reinsertions, 30 * calls * elastic.CYCLE // max(1, span)))
            style = style._replace(reinsertions=elastic.CYCLE - evictions)
            per_call = 2.5e-8 if len(state.windows.rows) else 4e-9 * self.neighbour_calls
            seconds_each = per_call * calls + 3e-9 * len(state.steps) + 2e-7
            status, patience = state.status, _FIRST_PATIENCE * 1.3**stalls * calls
            improved_at = 0
            while run.target > status[elastic.SPAN] - 3:
                moves = self._moves(seconds_each)
                elastic.advance(network.arrays, state, style, moves, run.target, run.bound.value)
                if status[elastic.BEST_SPAN] <= span:
                    span, improved_at = status[elastic.BEST_SPAN] - 1, status[elastic.MOVES]
                    self._offer("elastic", state.best)
                run.came_near(int(status[elastic.FEWEST_UNPLACED]))
                yield moves * seconds_each
                if status[elastic.MOVES] - improved_at > patience:
                    stalls += 1
                    break

    def _repair(self) -> Task:
        run, span = self.run, self.run.target
        if span > _MAX_STEPS:
            return
        state = repair.make_repair(self._best(), span, self.random)
        while True:
            if run.target < span:
                span = run.target
                state.channel[:] = self._best()
                repair.narrow(state, span)
            seconds = self._repair_slice(run.network.arrays, state, span, ring=False)
            if not state.status[repair.WAITING]:
                self._offer("repair", state.channel)
            run.came_near(int(state.status[repair.FEWEST_UNPLACED]))
            yield seconds

    def _rings(self) -> Task:
        """Seek a short cyclic plan whose repeats would beat the best plan, for each number of repeats in turn."""
        run, network = self.run, self.run.network
        choices, widest = rings.repeat_counts(network), int(network.arrays.separation.max())
        for patience in (2**power for power in itertools.count(4)):
            choices = [repeats for repeats in choices if widest <= run.target // repeats <= _MAX_STEPS]
            if not choices:
                return
            for repeats in choices:
                arrays, found = rings.one_period(network, repeats), True
                while found and (period := run.target // repeats) >= widest:
                    state = repair.make_repair(np.full(len(arrays.cell_of), period), period, self.random)
                    while state.status[repair.WAITING] and (
                        left := patience * len(state.pool) - state.status[repair.MOVES]
                    ):
                        yield self._repair_slice(arrays, state, period, ring=True, most=left)
                    if found := not state.status[repair.WAITING]:
                        self._offer("rings", rings.repeated(network, arrays, state.channel, period))

    def _repair_slice(
        self, arrays: Arrays, state: repair.Repair, span: int, ring: bool, most: float = math.inf
    ) -> float:
        """Make some moves, and return their estimated seconds. Moves that were not needed go back to the budget."""
        seconds_each = 1e-8 * (self.neighbour_calls * len(state.pool) / self.run.network.free_calls + span) + 1e-7
        before, moves = state.status[repair.MOVES], self._moves(seconds_each, most)
        repair.repair(arrays, state, span, ring, moves, _HALVING_PERIOD)
        made = int(state.status[repair.MOVES] - before)
        self.moves_left += moves - made
        return made * seconds_each + 5e-9 * len(state.pool) + 5e-5
