"""The search: elastic repair, plain repair and repeated rings, sharing a thread and the run's best plan."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from ..jit import random_state
from ..network import Ints
from ..run import Run
from ..tasks import Task, interleave
from . import elastic, repair, rings
from .elastic import Style
from .fea import first_fit, starting_order

_MAX_ELASTIC_CALLS = 10_000
_MAX_STEPS = 1 << 22
_SHORTEST_SLICE, _LONGEST_SLICE = 0.001, 0.02
_FIRST_PATIENCE = 100
_NEVER = 1 << 30
_HALVING_PERIOD = 200

# The first suits cells with many calls, and the second cells with few. The others vary them.
STYLES = (
    Style(
        reinsertions=300,
        temperature=0.05,
        tenure=1,
        widest=True,
        noise=0.0,
        halving_period=50,
        shedding_period=10,
        shedding_share=0.3,
    ),
    Style(
        reinsertions=0,
        temperature=0.05,
        tenure=0,
        widest=False,
        noise=0.2,
        halving_period=300,
        shedding_period=_NEVER,
        shedding_share=0.0,
    ),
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

    def _moves(self, seconds_each: float) -> int:
        """Spend a slice of the budget. Slices start short, so that an easy network ends soon."""
        seconds = min(_LONGEST_SLICE, _SHORTEST_SLICE + self.seconds / 8)
        moves = int(min(self.moves_left, 1 + seconds / seconds_each))
        self.moves_left -= moves
        return moves

    def _best(self) -> Ints:
        run = self.run
        return first_fit(run.network, starting_order(run.network)) if run.channels is None else run.channels

    def _offer(self, name: str, channels: Ints) -> None:
        if self.run.network.span(channels) <= self.run.target:
            self.latest_winner = name
            self.run.offer(channels)

    def _elastic(self) -> Task:
        """Restart from the best plan, in the next style, after a stall; and be a little more patient each time."""
        run, network = self.run, self.run.network
        few_calls = network.free_calls < 1.5 * np.count_nonzero(network.free_demand)
        for restart in itertools.count():
            style = STYLES[int(few_calls)]
            patience = _FIRST_PATIENCE * 1.5**restart * network.free_calls
            span = run.target
            state = elastic.make_state(network, self._best(), span, _MAX_STEPS, self.random)
            status, improved_at = state.status, 0
            seconds_each = network.free_calls * (
                2e-8 if len(state.windows.rows) else 3e-9 * self.neighbour_calls
            ) + 2e-9 * len(state.steps)
            while status[elastic.MOVES] - improved_at < patience and run.target > status[elastic.SPAN] - 3:
                moves = self._moves(seconds_each)
                elastic.advance(network.arrays, state, style, moves, run.target, run.bound.value)
                if status[elastic.BEST_SPAN] <= span:
                    span, improved_at = status[elastic.BEST_SPAN] - 1, status[elastic.MOVES]
                    self._offer("elastic", state.best)
                run.came_near(int(status[elastic.FEWEST_UNPLACED]))
                run.hardness = state.weight
                yield moves * seconds_each

    def _repair(self) -> Task:
        run, network = self.run, self.run.network
        span = run.target
        if span > _MAX_STEPS:
            return
        state = repair.make_repair(self._best(), span, self.random)
        while True:
            if run.target < span:
                span = run.target
                state.channel[:] = self._best()
                repair.narrow(state, span)
            seconds_each = 5e-9 * (self.neighbour_calls + span)
            before, moves = state.status[repair.MOVES], self._moves(seconds_each)
            repair.repair(network.arrays, state, span, False, moves, _HALVING_PERIOD)
            made = int(state.status[repair.MOVES] - before)
            self.moves_left += moves - made
            if not state.status[repair.WAITING]:
                self._offer("repair", state.channel)
            run.came_near(int(state.status[repair.FEWEST_UNPLACED]))
            yield made * seconds_each + 5e-9 * network.free_calls + 5e-5

    def _rings(self) -> Task:
        """Seek a short cyclic plan whose repeats would beat the best plan, for each number of repeats in turn."""
        run, network = self.run, self.run.network
        choices = rings.repeat_counts(network)
        for patience in (2**power for power in itertools.count(4)):
            choices = [count for count in choices if network.arrays.separation.max() <= run.target // count]
            if not choices or run.target > _MAX_STEPS:
                return
            for repeats in choices:
                arrays, found = rings.one_period(network, repeats), True
                while found and (period := run.target // repeats) >= arrays.separation.max():
                    state = repair.make_repair(np.full(len(arrays.cell_of), period), period, self.random)
                    seconds_each = 1e-8 * (self.neighbour_calls / repeats + period) + 1e-7
                    while state.status[repair.WAITING] and state.status[repair.MOVES] < patience * len(state.pool):
                        moves = self._moves(seconds_each)
                        repair.repair(arrays, state, period, True, moves, _HALVING_PERIOD)
                        yield moves * seconds_each
                    if found := not state.status[repair.WAITING]:
                        self._offer("rings", rings.repeated(network, arrays, state.channel, period))
