"""The search of `auto`: anneal again and again, each time for longer, and the last time for all the time that is left.

No temperature is set by hand. A quick first cooling shows where the network begins to freeze and where it is frozen,
by the share of calls that still move. Every later one spends its time between those two temperatures.

Hard separations and very large costs would freeze a plan before its smaller costs have had a say. So each starts at a
*cap* of a few times the temperature, and grows only if the plan goes on paying it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...model.network import Ints
from ...runtime import clock
from ...runtime.jit.kernels import Floats, random_state
from ...runtime.tasks import Task
from .run import InterferenceRun
from .table import MOVED, anneal

NAME = "table annealing"


@dataclass(frozen=True)
class Tuning:
    """benchmarks/interference.py judges these."""

    moving_when_hot: float = 0.3
    """The share of visits that move a call, where the cooling starts."""
    moving_when_cold: float = 0.015
    cap: float = 8.0
    """In first temperatures."""
    cap_growth: float = 2.0
    stages: int = 24
    """How often in one cooling the caps may grow."""
    first_sweeps: int = 100
    growth: float = 3.0
    """Of each cooling over the one before."""
    widest_fall: float = 12.0
    """The most by which the temperature is divided before the quench."""
    quench: float = 0.06
    """The last share of a cooling, in which it goes on to the coldest and then to 0."""


TUNING = Tuning()
_PROBE_FACTOR, _PROBE_VISITS, _MOST_PROBES = 0.75, 10_000, 150
_VISITS_PER_SLICE, _FEWEST_SWEEPS_PER_STAGE = 10_000, 20
_SECONDS_PER_VISIT, _SECONDS_PER_TERM = 4e-7, 1e-7


class Annealer:
    """One thread's search. Each `stream` has its own random numbers. An iteration budget counts visits to a call."""

    def __init__(self, run: InterferenceRun, stream: int, start: Ints) -> None:
        self.run, self.landscape, self.start = run, run.landscape, start
        self.random = random_state(run.seed, stream)
        self.moves_left = math.inf if run.iterations is None else run.iterations
        self._cap_in_temperatures = TUNING.cap
        self._has_news = False

    def task(self) -> Task:
        run = self.run
        if not run.network.free_calls or not len(self.landscape.channel_at):
            return
        self._rows = self.landscape.rows_of(self.start if run.channels is None else run.channels)
        try:
            yield from self._find_temperatures()
            yield from self._cool_again_and_again()
        finally:  # a cooling that was cut short may still have the best plan
            if self._has_news:
                self._offer()

    def _cool_again_and_again(self) -> Task:
        run = self.run
        visits = TUNING.first_sweeps * run.network.free_calls
        seconds_per_visit = _SECONDS_PER_VISIT
        while self.moves_left > 0:
            started = clock.now()
            if run.iterations is not None:
                visits = visits if (1 + TUNING.growth) * visits < self.moves_left else int(self.moves_left)
            is_last = run.iterations is None and (1 + TUNING.growth) * visits * seconds_per_visit > run.seconds_left
            yield from self._cool(visits, run.deadline - self._seconds_to_offer() if is_last else None)
            seconds_per_visit = (clock.now() - started) / visits
            visits = int(visits * TUNING.growth)

    def _seconds_to_offer(self) -> float:
        return 0.05 + 3 * _SECONDS_PER_TERM * len(self.landscape.amount)

    def _find_temperatures(self) -> Task:
        """Cool quickly from where nearly every cost is small, until hardly a call moves."""
        visits = max(_PROBE_VISITS, self.run.network.free_calls)
        temperature, built_at, most_moving = self.landscape.large_cost, math.inf, 0.0
        self._hottest = temperature
        for _ in range(_MOST_PROBES):
            if temperature * TUNING.cap < built_at:
                yield self._build(np.minimum(self.landscape.amount, TUNING.cap * (built_at := temperature)))
            self._table.status[MOVED] = 0
            yield from self._visit(temperature, visits)
            moving = self._table.status[MOVED] / visits
            most_moving = max(most_moving, moving)
            if moving >= min(TUNING.moving_when_hot, 0.9 * most_moving):
                self._hottest = temperature
            temperature *= _PROBE_FACTOR
            if moving <= min(TUNING.moving_when_cold, most_moving / 20) or self.moves_left <= 0:
                break
        self._coldest = temperature
        yield from self._visit(0.0, 2 * visits)
        self._offer()

    def _cool(self, visits: int, deadline: float | None) -> Task:
        """One cooling: of so many visits, or else up to a deadline."""
        amount, calls = self.landscape.amount, self.run.network.free_calls
        weights = np.minimum(amount, self._cap_in_temperatures * self._hottest)
        yield self._build(weights)
        stages = min(TUNING.stages, 1 + visits // calls // _FEWEST_SWEEPS_PER_STAGE)
        per_slice = min(_VISITS_PER_SLICE, 1 + visits // 100)
        started, done, stage, progress = clock.now(), 0, 1, 0.0
        while progress < 1:
            yield from self._visit(self._temperature(progress), per_slice)
            done += per_slice
            progress = done / visits if deadline is None else (clock.now() - started) / max(1e-9, deadline - started)
            if stage < progress * stages and progress < 1:
                stage += 1
                if (paid := self._paid_under_a_cap(weights)).any():
                    weights = np.where(paid, np.minimum(amount, TUNING.cap_growth * weights), weights)
                    yield self._build(weights)
        is_better = self._offer()
        is_too_soft = not is_better and self._paid_under_a_cap(weights).any()
        self._cap_in_temperatures = min(1e15, max(TUNING.cap, self._cap_in_temperatures * (2 if is_too_soft else 0.7)))

    def _temperature(self, progress: float) -> float:
        cool = max(self._coldest, self._hottest / TUNING.widest_fall)
        marks = (0, 1 - TUNING.quench, 1 - TUNING.quench / 4)
        if progress > marks[-1]:
            return 0.0
        return math.exp(np.interp(progress, marks, np.log((self._hottest, cool, self._coldest / 2))))

    def _build(self, weights: Floats) -> float:
        """Returns an estimate of the seconds that it took."""
        cap = max(float(weights.max(initial=0)), self._cap_in_temperatures * self._hottest)
        self._table, self._steps_per_cost = self.landscape.table(self._rows, weights, cap, self.random)
        self._rows = self._table.row_of
        return _SECONDS_PER_TERM * len(weights)

    def _visit(self, temperature: float, visits: int) -> Task:
        landscape, visits = self.landscape, int(min(visits, self.moves_left))
        for done in range(0, visits, _VISITS_PER_SLICE):
            now = min(_VISITS_PER_SLICE, visits - done)
            anneal(landscape.terms, landscape.partners, self._table, temperature * self._steps_per_cost, now)
            self.moves_left -= now
            self._has_news = True
            yield now * _SECONDS_PER_VISIT

    def _paid_under_a_cap(self, weights: Floats) -> np.ndarray:
        landscape = self.landscape
        return (landscape.charges(landscape.channel_at[self._rows]) > 0) & (weights < landscape.amount)

    def _offer(self) -> bool:
        """Offer the table's best plan, if it keeps the hard rules. Returns whether it is the run's best."""
        self._has_news = False
        channels = self.landscape.channels_of(self._table.best_row_of)
        units = None if channels is None else self.landscape.units(channels)
        if channels is None or units is None or units > self.run.target:
            return False
        self.run.offer(channels, NAME)
        return True
