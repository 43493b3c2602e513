"""Choose one patch after another, each around a cell that is in trouble.

A cell is in trouble if it has a call with no channel or, once no cell has, if it has lost a home. A patch never
ends worse than it began, so gains in distant parts of a network add up. A round covers each troubled cell once.
After a round that gains nothing, which is a *stall*, the patches grow and get more moves.
"""

from __future__ import annotations

import math
import random
from collections.abc import Generator

import numpy as np

from ...model.homes import NO_CHANNEL, Homes, forced_retunes, homes_below, waiting_calls
from ...model.network import Ints
from ...runtime.jit.kernels import random_state
from ...runtime.run import Run
from ...runtime.tasks import Task
from ..keeping import calls_at_home, roomy_width
from .annealing import anneal
from .repair import repair_patch
from .table import CALLS, CELLS, MOVES, best_plan, best_score, close_patch, make_patch, open_patch

NAME = "patch search"
_TABLE_ENTRIES = 1 << 22  # 16 MB for each plan
_FEWEST_CELLS = 8
_CELLS_PER_STALL = 100
_MIDDLE = 0.6  # the share of a patch's cells that need no patch of their own in the same round
_FIRST_SWEEPS = 60  # a sweep is as many moves as the patch has calls
_SWEEP_GROWTH = 1.4  # with each stall
_MOST_STALLS = 50
_MOST_MOVES = 30_000_000  # in one patch: some seconds, and too few for the weights to overflow
_FEWEST_SLICES = 5
_SLICE_SECONDS = 0.01

_CALL_WEIGHT, _HOME_WEIGHT = 100, 30
_ANNEALED_PATCHES = 0.5  # in `serve`: annealing does better where many calls are left out, and repair where few are
_HOTTEST, _COLDEST = 15.0, 7.0  # in units of weight: above the first a plan melts, and below the second it is frozen
_FIRST_ALLOWANCE = 4  # homes that may be given up to place a call
_ALLOWANCE_GROWTH = 1.4  # with each stall

# Estimates of work, in seconds.
_PER_MOVE, _PER_CHANNEL, _PER_EDGE, _PER_SCANNED_CALL = 4e-8, 6e-10, 4e-9, 2e-9
_PER_SLICE, _PER_ROUND, _PER_OFFERED_CALL = 2e-5, 1e-4, 2e-8


class PatchSearch:
    """One thread's search. Each `stream` has its own random numbers. An iteration budget counts moves."""

    def __init__(self, run: Run, stream: int, homes: Homes, *, anneals: bool) -> None:
        """It `anneals` some of its patches only if a plan may leave calls out."""
        self.run, self.homes, self.anneals = run, homes, anneals
        self.moves_left = math.inf if run.iterations is None else run.iterations
        self.random = random_state(run.seed, stream)
        self.chance = random.Random(int(self.random[0]))

    def lower_the_count(self, start: Ints) -> Task:
        """Improve a plan, which may have calls with no channel. Go on from the run's best whenever that is better.

        In a re-plan, the first complete plan may come from `solve`, and retune nearly everything. So the plan that
        began from today's is not given up for it while it keeps more homes. The two then take turns.
        """
        run, width = self.run, roomy_width(self.run.network, self.homes)
        own, rival = _Descent(self, start, width), None
        while self.moves_left > 0 and (troubled := own.troubled_cells()):
            yield from own.round(troubled)
            best = run.channels
            if best is None or own.score(best) >= own.score():
                continue
            if own.homes_kept(best) >= own.homes_kept():
                own.adopt(best)
                continue
            rival = rival or _Descent(self, best, width)
            if rival.score(best) < rival.score():
                rival.adopt(best)
            yield from rival.round(rival.troubled_cells())

    def lower_the_span(self, start: Ints) -> Task:
        """Take the best plan's highest channel away and mend the plan, until the run has a better one. Repeat.

        While the run has no plan, this mends `start`.
        """
        run = self.run
        while self.moves_left > 0:
            best = run.channels
            width = roomy_width(run.network, self.homes) if best is None else run.network.span(best) - 1
            if width < max(1, run.network.fixed_span):
                return
            descent = _Descent(self, start if best is None else np.where(best < width, best, NO_CHANNEL), width)
            while self.moves_left > 0 and run.channels is best:
                troubled = descent.troubled_cells()
                if not troubled:
                    return
                yield from descent.round(troubled)


class _Descent:
    """One plan that gets better and better, within one width."""

    def __init__(self, search: PatchSearch, start: Ints, width: int) -> None:
        self.search, self.run, self.network = search, search.run, search.run.network
        width = min(width, _TABLE_ENTRIES // _FEWEST_CELLS)
        self.homes = homes_below(search.homes, width)
        rows = min(_TABLE_ENTRIES // width, self.network.cells)
        self.patch = make_patch(self.network, self.homes, start, width, rows, search.random)
        self.stalls = 0
        self._offered_at = 0

    def homes_kept(self, channels: Ints | None = None) -> int:
        """Of some plan, or else of this one."""
        channels = self.patch.channel if channels is None else channels
        return int(calls_at_home(self.network, self.homes, channels).sum())

    def score(self, channels: Ints | None = None) -> tuple[int, int]:
        """Of some plan, or else of this one. It is ordered like `best_score`."""
        channels = self.patch.channel if channels is None else channels
        return int((channels == NO_CHANNEL).sum()), -self.homes_kept(channels)

    def adopt(self, channels: Ints) -> None:
        self.patch.channel[:] = channels

    def troubled_cells(self) -> list[int]:
        """In random order."""
        channels = self.patch.channel
        trouble = waiting_calls(self.network, channels)
        if not trouble.any():
            retunes = self.homes.at_stake - calls_at_home(self.network, self.homes, channels)
            trouble = retunes - forced_retunes(self.network, self.homes)
        cells = np.flatnonzero(trouble).tolist()
        self.search.chance.shuffle(cells)
        return cells

    def round(self, troubled: list[int]) -> Task:
        """Work on a patch around each troubled cell, unless that cell has just been near the middle of one."""
        visited: set[int] = set()
        has_gained = False
        for centre in troubled:
            if centre not in visited and self.search.moves_left > 0:
                has_gained |= yield from self._improve_around(centre)
                cells = self.patch.cells[: self.patch.status[CELLS]]  # the nearest to the centre come first
                visited.update(cells[: int(_MIDDLE * len(cells))].tolist())
        self.stalls = max(0, self.stalls - 1) if has_gained else min(_MOST_STALLS, self.stalls + 1)
        self.run.offer(self.patch.channel, NAME)
        yield _PER_ROUND + _PER_OFFERED_CALL * self.network.free_calls

    def _improve_around(self, centre: int) -> Generator[float, None, bool]:
        """Work on one patch, in slices that leave the run prompt. Returns whether it gained."""
        search, patch, status = self.search, self.patch, self.patch.status
        open_patch(self.network.arrays, self.homes, patch, centre, self._patch_size(), _CALL_WEIGHT, _HOME_WEIGHT)
        first_score = offered_score = best_score(patch)
        moves = int(min(_FIRST_SWEEPS * _SWEEP_GROWTH**self.stalls * status[CALLS], _MOST_MOVES, search.moves_left))
        anneals = search.anneals and search.chance.random() < _ANNEALED_PATCHES
        make_moves, seconds = self._cool if anneals else self._repair, moves * self._seconds_per_move(anneals)
        slices = max(_FEWEST_SLICES, math.ceil(seconds / _SLICE_SECONDS))
        for k in range(slices):
            make_moves(k / (slices - 1), (k + 1) * moves // slices - k * moves // slices)
            is_due = status[MOVES] - self._offered_at >= self.network.free_calls  # an offer reads the whole plan
            if is_due and best_score(patch) < offered_score:
                self._offered_at, offered_score = status[MOVES], best_score(patch)
                self.run.offer(best_plan(patch), NAME)
            yield _PER_SLICE + seconds / slices
        search.moves_left -= moves
        close_patch(patch)
        return best_score(patch) < first_score

    def _cool(self, progress: float, moves: int) -> None:
        """`progress` runs from 0 to 1 over the work on a patch."""
        anneal(self.network.arrays, self.homes, self.patch, _HOTTEST + (_COLDEST - _HOTTEST) * progress, moves)

    def _repair(self, progress: float, moves: int) -> None:
        """The allowance grows as the work goes on, so that the cheap ways to place a call are found first."""
        last_allowance = min(_FIRST_ALLOWANCE * _ALLOWANCE_GROWTH**self.stalls, self.patch.status[CALLS])
        repair_patch(self.network.arrays, self.homes, self.patch, math.ceil(last_allowance**progress), moves)

    def _patch_size(self) -> int:
        """A random number of cells. Each doubling of the size is as likely as the next."""
        largest = min(_CELLS_PER_STALL * (1 + self.stalls), 2 * self.network.cells)
        size = _FEWEST_CELLS * max(1.0, largest / _FEWEST_CELLS) ** self.search.chance.random()
        return min(int(size), len(self.patch.cells))

    def _seconds_per_move(self, anneals: bool) -> float:
        edges_per_cell = len(self.network.arrays.neighbour) / self.network.cells
        seconds = _PER_MOVE + _PER_CHANNEL * self.patch.width + _PER_EDGE * edges_per_cell
        if anneals:
            return seconds
        return 2 * seconds + _PER_SCANNED_CALL * int(self.patch.status[CALLS])  # every move of the repair evicts
