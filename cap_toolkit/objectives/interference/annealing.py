"""The search of `auto`: cool again and again, and after each cooling *reheat* its plan a little, many times over.

No temperature is set by hand. A quick first cooling shows where the network begins to freeze and where it is frozen,
by the share of calls that still move. Every later one spends its time between those two temperatures.

On some networks one slow cooling does best, and on others the best of many quick ones. So the coolings grow slower,
and past a certain length they do so only after one that has found the best plan yet.

Hard separations and very large costs would freeze a plan before its smaller costs have had a say. So they count only up
to a *cap* of a few times the temperature, which grows while the plan goes on paying it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from ...model.costs import MAX_COST
from ...model.network import Ints
from ...runtime.jit.kernels import random_state
from ...runtime.tasks import Task
from .run import InterferenceRun
from .table import BEST_ENERGY, ENERGY, MOVED, anneal, restore_state, saved_state

NAME = "table annealing"


@dataclass(frozen=True)
class Tuning:
    """benchmarks/interference.py judges these."""

    moving_when_hot: float = 0.3
    """The share of visits that move a call, where the cooling starts."""
    moving_when_cold: float = 0.015
    cap: float = 8.0
    """In first temperatures."""
    cap_growth: float = 1.3
    stages: int = 24
    """How often in one cooling the cap may grow."""
    first_sweeps: int = 100
    growth: float = 3.0
    ample_sweeps: int = 20_000
    """A cooling that is this long grows only after a success."""
    widest_fall: float = 12.0
    """The most by which the temperature is divided before the quench."""
    quench: float = 0.06
    """The last share of a cooling, in which it goes on to the coldest and then to 0."""
    patience: float = 0.25
    """Reheating ends after this share of the cooling's visits without a gain."""
    last_share: float = 0.15
    """Of the run. It goes to reheating the best plan of all."""
    reheat_temperatures: tuple[float, float] = (0.15, 0.5)
    """As shares of the first temperature."""
    reheat_sweeps: tuple[int, int] = (25, 800)


TUNING = Tuning()
_PROBE_FACTOR, _PROBE_VISITS, _MOST_PROBES = 0.75, 10_000, 150
_VISITS_PER_SLICE, _FEWEST_SWEEPS_PER_STAGE = 10_000, 20
_CAP_RELIEF = 4.0  # a cooling starts with the last one's final cap, divided by this
_FIRM_CAP = 1000.0  # in first temperatures: a reheated plan stays valid
_STEPS_OF_A_REHEAT, _FEWEST_SWEEPS_TO_REHEAT = 17, 2000
_TOLERANCE = 0.1  # in first temperatures: a reheated plan that is only so much worse is kept
_SECONDS_PER_VISIT, _SECONDS_PER_TERM, _SECONDS_TO_OFFER = 4e-7, 1e-7, 0.03


class Annealer:
    """One thread's search. Each `stream` has its own random numbers. An iteration budget counts visits to a call."""

    def __init__(self, run: InterferenceRun, stream: int, start: Ints) -> None:
        self.run, self.landscape, self.start = run, run.landscape, start
        self.random = random_state(run.seed, stream)
        self.moves_left = math.inf if run.iterations is None else run.iterations
        self.chance = np.random.default_rng(self.random)
        self.has_cooled = False
        self._has_news = False
        self._own_best: int | None = None

    def task(self) -> Task:
        run = self.run
        if not run.network.free_calls or not len(self.landscape.channel_at):
            self.has_cooled = True
            return
        self._rows = self.landscape.rows_of(self.start if run.channels is None else run.channels)
        try:
            yield from self._find_temperatures()
            self.has_cooled = True
            yield from self._cool_again_and_again()
            yield from self._reheat_the_best()
            if run.iterations is None:
                run.stop("time_limit")  # all that is left was kept back to offer the plan
        finally:  # a cooling that was cut short may still have the best plan
            if self._has_news:
                self._offer()

    def _left(self) -> float:
        """What the run has left: moves under an iteration budget, and else seconds."""
        if self.run.iterations is not None:
            return self.moves_left
        return self.run.seconds_left - _SECONDS_TO_OFFER - 3 * _SECONDS_PER_TERM * len(self.landscape.amount)

    def _cool_again_and_again(self) -> Task:
        """Each cooling fits in what is left. The last one is stretched or squeezed to use that up."""
        visits, cap = TUNING.first_sweeps * self.run.network.free_calls, TUNING.cap * self._hottest
        kept_back = TUNING.last_share * self._left()
        expected = 0.0
        while (before := self._left()) > kept_back or (self.run.channels is None and before > 0):
            room = before - kept_back * (before > kept_back)
            cap = yield from self._cool(visits, cap, room if 2 * expected > room else None)
            expected, is_best = before - self._left(), self._offer()
            if not self._pays_the_cap(math.inf) and visits > _FEWEST_SWEEPS_TO_REHEAT * self.run.network.free_calls:
                is_best |= yield from self._reheat(TUNING.patience * visits, lambda: self._left() > kept_back)
            if is_best or self.run.channels is None or visits < TUNING.ample_sweeps * self.run.network.free_calls:
                visits, expected = int(visits * TUNING.growth), expected * TUNING.growth

    def _reheat_the_best(self) -> Task:
        """Take up the run's best plan, and again whenever another thread betters it."""
        run = self.run
        while self._left() > 0 and run.channels is not None:
            self._rows = self.landscape.rows_of(run.channels)
            self._own_best = run.value
            yield from self._reheat(math.inf, lambda: self._left() > 0 and run.value == self._own_best)

    def _reheat(self, patience: float, may_go_on: Callable[[], bool]) -> Generator[float, None, bool]:
        """Go on from each reheated plan that is hardly worse. Returns whether any was the run's best."""
        yield self._build(_FIRM_CAP * self._hottest)
        kept, fruitless, was_best = saved_state(self._table), 0, False
        while fruitless < patience and may_go_on():
            hottest = self._hottest * self.chance.uniform(*TUNING.reheat_temperatures)
            visits = int(self.run.network.free_calls * np.exp(self.chance.uniform(*np.log(TUNING.reheat_sweeps))))
            record = self._table.status[BEST_ENERGY]
            for step in range(_STEPS_OF_A_REHEAT):
                temperature = self._temperature(hottest, (step + 1) / _STEPS_OF_A_REHEAT)
                yield from self._visit(temperature, 1 + visits // _STEPS_OF_A_REHEAT)
            fruitless += visits
            if self._table.status[BEST_ENERGY] < record:
                fruitless, was_best = 0, self._offer() or was_best
            if self._table.status[ENERGY] <= kept.energy + _TOLERANCE * self._hottest * self._steps_per_cost:
                kept = saved_state(self._table)
            else:
                restore_state(self._table, kept)
        return was_best

    def _find_temperatures(self) -> Task:
        """Cool quickly from where nearly every cost is small, until hardly a call moves."""
        visits = max(_PROBE_VISITS, self.run.network.free_calls)
        temperature, built_at, most_moving = self.landscape.large_cost, math.inf, 0.0
        self._hottest = temperature
        for _ in range(_MOST_PROBES):
            if temperature * TUNING.cap < built_at:
                yield self._build(TUNING.cap * (built_at := temperature))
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

    def _cool(self, visits: int, cap: float, room: float | None) -> Generator[float, None, float]:
        """One cooling: of so many visits, or else one that takes up the `room`. Returns the cap for the next."""
        yield self._build(cap)
        stages = min(TUNING.stages, 1 + visits // self.run.network.free_calls // _FEWEST_SWEEPS_PER_STAGE)
        per_slice = min(_VISITS_PER_SLICE, 1 + visits // 100)
        at_first, done, stage, progress = self._left(), 0, 1, 0.0
        while progress < 1 and self.moves_left > 0:
            yield from self._visit(self._temperature(self._hottest, progress), per_slice)
            done += per_slice
            progress = done / visits if room is None else (at_first - self._left()) / room
            if stage < progress * stages and progress < 1:
                stage += 1
                if self._pays_the_cap(cap):
                    yield self._build(cap := min(MAX_COST, cap * TUNING.cap_growth ** (TUNING.stages / stages)))
        return max(TUNING.cap * self._hottest, cap / _CAP_RELIEF)

    def _temperature(self, hottest: float, progress: float) -> float:
        cool = min(hottest, max(self._coldest, self._hottest / TUNING.widest_fall))
        marks = (0, 1 - TUNING.quench, 1 - TUNING.quench / 4)
        if progress > marks[-1]:
            return 0.0
        return math.exp(np.interp(progress, marks, np.log((hottest, cool, min(cool, self._coldest) / 2))))

    def _build(self, cap: float) -> float:
        """Returns an estimate of the seconds that it took."""
        self._table, self._steps_per_cost = self.landscape.table(self._rows, cap, self.random)
        self._rows = self._table.row_of
        return _SECONDS_PER_TERM * len(self.landscape.amount)

    def _visit(self, temperature: float, visits: int) -> Task:
        landscape, visits = self.landscape, int(min(visits, self.moves_left))
        for done in range(0, visits, _VISITS_PER_SLICE):
            now = min(_VISITS_PER_SLICE, visits - done)
            anneal(landscape.terms, landscape.partners, self._table, temperature * self._steps_per_cost, now)
            self.moves_left -= now
            self._has_news = True
            yield now * _SECONDS_PER_VISIT

    def _pays_the_cap(self, cap: float) -> bool:
        """Whether the plan breaks a separation, or pays a cost that the cap has cut off."""
        landscape = self.landscape
        every = landscape.channel_at[self._rows]
        return bool(landscape.charges(every)[landscape.amount >= cap].any()) or landscape.breaks_cosite(every)

    def _offer(self) -> bool:
        """Offer the table's best plan, if it keeps the hard rules. Returns whether it is the run's best."""
        self._has_news = False
        channels = self.landscape.channels_of(self._table.best_row_of)
        units = None if channels is None else self.landscape.units(channels)
        if channels is None or units is None or units > self.run.target:
            return False
        self._own_best = units
        self.run.offer(channels, NAME)
        return True
