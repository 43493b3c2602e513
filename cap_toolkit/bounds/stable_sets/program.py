"""The linear program that covers the demands with stable sets, over the sets found so far.

    minimise  Σ x_S   subject to   Σ x_S ≥ d_i  over the sets S that hold cell i,   x ≥ 0

x_S is the number of channels that carry set S. The dual values are the cells' prices. A set that is worth more than
one channel at those prices would lower the value, and becomes a new column (Mehrotra and Trick 1996).
"""

from __future__ import annotations

import math
from collections.abc import Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.network import Ints
from ...runtime.jit.kernels import Floats, Words
from ..highs import LinearProgram
from .pricing import Flags, improved_sets, maximal_sets

SCALE = 720_720  # the price of one channel: a multiple of 1 to 16, so that simple prices are exact
TOLERANCE = 1e-6
WORTH_ADDING = SCALE + 5  # a set that gains less than this may owe it to HiGHS's tolerances
_ROUNDING_ERROR = 1e-3  # so that a price of a third is not rounded down from 240,239.9999

_SLICE_SECONDS = 0.04
_MOST_SLICES = 500  # a solve that needs more is going round in circles
_MOST_SETS_PER_ROW, _SETS_KEPT_PER_ROW = 6, 3  # each pivot reads every column, so poor ones are dropped
_STARTS_PER_CELL, _MOST_STARTS, _MOVES_PER_START = 2, 500, 20
_SECONDS_PER_CALL = 4e-4  # what Python and HiGHS spend on the smallest piece of work
_SECONDS_PER_CONFLICT = 5e-8
_SECONDS_PER_PIVOT, _SECONDS_PER_BASIS_ENTRY = 1e-5, 1.6e-9  # the inverse of the basis is dense
_SECONDS_PER_VISIT = 3e-9  # a move of the tabu search visits every cell


class CoverProgram:
    """`sets` has a row of flags for each column. `value`, `amounts` and `prices` are those of the last `solve`.

    `mirror` pairs each cell with one that plays the same part, or with itself. A pair loses nothing by having one
    price, so it shares one row.
    """

    def __init__(self, conflict: Flags, demand: Ints, random: Words, mirror: Ints | None = None) -> None:
        self.conflict, self.random, self.size = conflict, random, len(demand)
        self.sets: Flags = np.zeros((0, self.size), dtype=bool)
        self.value = math.inf
        self.amounts: Floats = np.zeros(0)
        self.prices: Ints = np.zeros(self.size, dtype=np.int64)
        self.seconds = _SECONDS_PER_CALL + _SECONDS_PER_CONFLICT * conflict.size
        """The estimated work of setting the program up, and of every `solve` since."""

        cells = np.arange(self.size)
        lower_of_pair = cells if mirror is None else np.minimum(cells, mirror)
        cell_of_row, self._row_of = np.unique(lower_of_pair, return_inverse=True)
        self._rows = len(cell_of_row)
        self._seconds_per_pivot = _SECONDS_PER_PIVOT + _SECONDS_PER_BASIS_ENTRY * self._rows**2
        self._row_demand: NDArray[Any] = np.zeros(self._rows)
        self._lp = LinearProgram()
        self._lp.add_sums([()] * self._rows, least=0)
        self.set_demand(demand)
        self.add(cells == cell_of_row[:, None])  # a set around each cell, so that there is a solution

    @property
    def channels(self) -> int:
        """The value, rounded up. More sets can only lower it, so no bound from this program can pass it."""
        return math.ceil(self.value - TOLERANCE)

    def used(self) -> tuple[Flags, Floats]:
        """The sets of the last solution, and their amounts."""
        columns = np.flatnonzero(self.amounts > TOLERANCE)
        return self.sets[columns], self.amounts[columns]

    def add(self, sets: Flags) -> None:
        """Add stable sets as columns. Each is made maximal first, since covering more cells costs nothing."""
        sets = maximal_sets(self.conflict, sets, self.demand > 0, self.random)
        members_in_row = np.zeros((len(sets), self._rows), dtype=np.int8)
        column, cell = np.nonzero(sets)
        np.add.at(members_in_row, (column, self._row_of[cell]), 1)
        self._lp.add_columns(np.ones(len(sets)), entries=members_in_row)
        self.sets = np.concatenate((self.sets, sets))
        self._lp.choose_simplex(primal=True)  # the last solution is still feasible

    def set_demand(self, demand: Ints) -> None:
        self.demand = demand
        before, self._row_demand = self._row_demand, np.bincount(self._row_of, weights=demand)
        for row in np.flatnonzero(self._row_demand != before).tolist():
            self._lp.set_least(row, self._row_demand[row])
        self._lp.choose_simplex(primal=False)  # the last prices are still feasible

    def solve(self) -> Generator[float, None, bool]:
        """Solve in slices, and yield the estimated seconds of each. Returns whether HiGHS reached the optimum."""
        pivots = int(_SLICE_SECONDS / self._seconds_per_pivot)
        solution = yield from self._lp.solve_in_slices(pivots, self._count_work, _MOST_SLICES)
        if solution is None:
            return False
        self.amounts = solution.columns
        self.value = float(self.amounts.sum())
        prices = np.floor(np.clip(solution.duals, 0, 1) * SCALE + _ROUNDING_ERROR).astype(np.int64)
        self.prices = np.where(self.demand > 0, prices[self._row_of], 0)
        if len(self.sets) > _MOST_SETS_PER_ROW * self._rows:
            self._drop_poor_sets(solution.reduced_costs)
        return True

    def add_valuable_sets(self) -> Generator[float, None, bool]:
        """Search near the sets in use, which are each worth one channel, for better ones. Returns whether any was."""
        in_use, _ = self.used()
        start_count = min(_MOST_STARTS, _STARTS_PER_CELL * int(np.count_nonzero(self.demand)))
        starts = np.resize(in_use, (start_count, self.size))  # which repeats the sets
        found = improved_sets(self.conflict, self.prices, starts, _MOVES_PER_START, self.random)
        found = found[found @ self.prices > WORTH_ADDING]
        if len(found):
            different = np.array(list({flags.tobytes(): flags for flags in found}.values()))
            best_first = np.argsort(-(different @ self.prices), kind="stable")
            self.add(different[best_first[: self._rows // 2 + 1]])
        yield _SECONDS_PER_CALL + _SECONDS_PER_VISIT * _MOVES_PER_START * starts.size
        return len(found) > 0

    def optimise(self, good_enough: float = 0.0) -> Generator[float, None, bool]:
        """Solve and add sets until the search finds none, or the value is good enough. Returns False if HiGHS fails."""
        while (yield from self.solve()):
            if self.value <= good_enough + TOLERANCE or not (yield from self.add_valuable_sets()):
                return True
        return False

    def _count_work(self, pivots: int) -> float:
        seconds = _SECONDS_PER_CALL + self._seconds_per_pivot * pivots
        self.seconds += seconds
        return seconds

    def _drop_poor_sets(self, reduced_cost: Floats) -> None:
        poor = reduced_cost > max(TOLERANCE, np.sort(reduced_cost)[_SETS_KEPT_PER_ROW * self._rows])
        poor[: self._rows] = False  # the first sets keep a solution for every demand
        self._lp.delete_columns(np.flatnonzero(poor))
        self.sets, self.amounts = self.sets[~poor], self.amounts[~poor]
