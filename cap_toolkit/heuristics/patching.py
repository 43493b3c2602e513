"""The search of `replan` and `serve`: anneal one patch after another, each around a cell that is in trouble.

A cell is in trouble if it has a call with no channel or, once no cell has, if it has lost a home. A patch never
ends worse than it began, so gains in distant parts of a network add up. A round visits each troubled cell once.
After a round that gains nothing, the patches grow, and cool more slowly.
"""

from __future__ import annotations

import math
import random
from collections.abc import Generator, Iterator

import numpy as np

from ..model.homes import NO_CHANNEL, forced_retunes, homes_below
from ..model.network import Ints
from ..runtime.counting import CountRun, calls_at_home, waiting_calls
from ..runtime.kernels import random_state
from ..runtime.tasks import Task
from . import patches
from .keeping import roomy_width
from .patches import Terms

_SOURCE = "patches"
_TABLE_SIZE = 1 << 22  # 16 MB for each search
_FEWEST_CELLS = 8
_FIRST_CELLS = 30
_FIRST_SWEEPS = 60  # a sweep is as many moves as the patch has calls
_MOST_MOVES = 30_000_000  # in one patch: a few seconds
_GROWTH = 1.4  # of the sweeps, after each round that gains nothing
_SLICE_SECONDS = 0.01

_CALL_WORTH = 100
# Temperatures are in the same units. Above the first of each pair a plan melts, and below the second it is frozen.
_TEMPERATURES = (15.0, 7.0)
_TEMPERATURES_WITH_HOMES = (16.0, 7.0)
_HOME_WORTHS = (25, 40, 55, 70)  # the lower ones find room where there is little; the higher ones disturb less
_STAGES = 5


class PatchSearch:
    """One thread's search. Each `stream` has its own random numbers. An iteration budget counts moves."""

    def __init__(self, run: CountRun, stream: int) -> None:
        self.run = run
        self.moves_left = math.inf if run.iterations is None else run.iterations
        self.random = random_state(run.seed, stream)
        self.chance = random.Random(int(self.random[0]))

    def lower_the_count(self, start: Ints) -> Task:
        """Improve a plan, which may have calls with no channel. Go on from the run's best whenever that is better."""
        descent = _Descent(self, start, roomy_width(self.run.network, self.run.homes))
        while self.moves_left > 0 and (troubled := descent.troubled_cells()):
            yield from descent.round(troubled)
            if self.run.channels is not None:
                descent.adopt_if_better(self.run.channels)

    def lower_the_span(self, start: Ints) -> Task:
        """Take the best plan's highest channel away and mend the plan, until the run has a better one. Repeat.

        While the run has no plan, this mends `start`.
        """
        run = self.run
        while self.moves_left > 0:
            best = run.channels
            width = run.network.width if best is None else run.network.span(best) - 1
            if width < max(1, run.network.fixed_span):
                return
            channels = start if best is None else np.where(best < width, best, NO_CHANNEL)
            descent = _Descent(self, channels, width)
            while self.moves_left > 0 and run.channels is best:
                troubled = descent.troubled_cells()
                if not troubled:
                    return
                yield from descent.round(troubled)


class _Descent:
    """One plan that gets better and better, within one width."""

    def __init__(self, search: PatchSearch, start: Ints, width: int) -> None:
        self.search, self.run, self.network = search, search.run, search.run.network
        self.homes = homes_below(self.run.homes, width)
        self.width = min(width, _TABLE_SIZE // _FEWEST_CELLS)
        table_size = min(_TABLE_SIZE, self.width * self.network.cells)
        self.patch = patches.make_patch(self.network, start, table_size, search.random)
        self.stalls = 0
        self._offered_at = 0
        edges_per_cell = len(self.network.arrays.neighbour) / max(1, self.network.cells)
        self._seconds_per_move = 4e-8 + 6e-10 * self.width + 4e-9 * edges_per_cell

    def troubled_cells(self) -> list[int]:
        channels = self.patch.channel
        trouble = waiting_calls(self.network, channels)
        if not trouble.any():
            retunes = self.homes.at_stake - calls_at_home(self.network, self.homes, channels)
            trouble = retunes - forced_retunes(self.network, self.homes)
        cells = np.flatnonzero(trouble).tolist()
        self.search.chance.shuffle(cells)
        return cells

    def round(self, troubled: list[int]) -> Task:
        """Anneal around each troubled cell, unless it has just been in a patch that gained."""
        helped: set[int] = set()
        for seed in troubled:
            if seed not in helped and self.search.moves_left > 0:
                helped.update((yield from self._anneal_around(seed)))
        self.stalls = max(0, self.stalls - 1) if helped else self.stalls + 1
        self.run.offer(self.patch.channel, _SOURCE)
        yield 1e-4 + 2e-8 * self.network.free_calls

    def adopt_if_better(self, channels: Ints) -> None:
        if self._score(channels) < self._score(self.patch.channel):
            self.patch.channel[:] = channels

    def _score(self, channels: Ints) -> tuple[int, int]:
        return int((channels == NO_CHANNEL).sum()), -int(calls_at_home(self.network, self.homes, channels).sum())

    def _anneal_around(self, seed: int) -> Generator[float, None, list[int]]:
        """Cool one patch. Returns its cells if it gained, and otherwise none."""
        search, patch, status = self.search, self.patch, self.patch.status
        has_homes = len(self.homes.channel) > 0
        terms = Terms(self.width, _CALL_WORTH, search.chance.choice(_HOME_WORTHS) if has_homes else 0)
        patches.open_patch(self.network.arrays, self.homes, patch, terms, seed, self._patch_size())
        first_score = offered_score = status[patches.BEST_SCORE]
        sweeps = _FIRST_SWEEPS * _GROWTH ** min(self.stalls, 50)
        moves = int(min(sweeps * status[patches.CALLS], _MOST_MOVES, search.moves_left))
        for temperature, count in self._schedule(moves, _TEMPERATURES_WITH_HOMES if has_homes else _TEMPERATURES):
            patches.anneal(self.network.arrays, self.homes, patch, terms, temperature, count)
            is_due = status[patches.MOVES] - self._offered_at >= self.network.free_calls
            if is_due and status[patches.BEST_SCORE] < offered_score:
                self._offered_at, offered_score = status[patches.MOVES], status[patches.BEST_SCORE]
                self.run.offer(patches.best_plan(patch), _SOURCE)
            yield 2e-5 + count * self._seconds_per_move
        search.moves_left -= moves
        patches.close_patch(patch)
        has_gained = status[patches.BEST_SCORE] < first_score
        return patch.cells[: status[patches.CELLS]].tolist() if has_gained else []

    def _patch_size(self) -> int:
        """A random number of cells. Each doubling of the size is as likely as the next."""
        largest = min(_FIRST_CELLS * (1 + self.stalls), 2 * self.network.cells)
        size = _FEWEST_CELLS * max(1.0, largest / _FEWEST_CELLS) ** self.search.chance.random()
        return min(int(size), len(self.patch.loss) // self.width)

    def _schedule(self, moves: int, temperatures: tuple[float, float]) -> Iterator[tuple[float, int]]:
        """Slices of the moves, each short enough to leave the run prompt, at evenly falling temperatures."""
        hottest, coldest = temperatures
        slices = max(_STAGES, math.ceil(moves * self._seconds_per_move / _SLICE_SECONDS))
        for k in range(slices):
            yield hottest + (coldest - hottest) * k / (slices - 1), (k + 1) * moves // slices - k * moves // slices
