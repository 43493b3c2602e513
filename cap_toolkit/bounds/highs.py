"""The one door to HiGHS, which solves the linear programs behind the bounds.

A program is changed a little and solved again, from its last basis. `solve` gives a solution only if HiGHS says that
it is optimal. No bound rests on that word: each is worked out again from the prices, in whole numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..runtime.jit.kernels import Floats

_SOLVED = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX, _DEVEX = 4, 1, 1  # HiGHS's numbers for them


class Solution:
    """An optimal solution. Each array is fetched only when it is asked for."""

    def __init__(self, found: highspy.HighsSolution) -> None:
        self._found = found

    @property
    def columns(self) -> Floats:
        return np.array(self._found.col_value)

    @property
    def rows(self) -> Floats:
        return np.array(self._found.row_value)

    @property
    def duals(self) -> Floats:
        """How the optimum changes with each row's limit."""
        return np.array(self._found.row_dual)

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self._found.col_dual)


class Basis(NamedTuple):
    """The status of each column and row."""

    columns: list[Any]
    rows: list[Any]


def is_basic(statuses: list[Any]) -> NDArray[np.bool_]:
    return np.fromiter(map(int, statuses), dtype=np.int64, count=len(statuses)) == int(highspy.HighsBasisStatus.kBasic)


class LinearProgram:
    """A program that minimises. It starts with a column for each of the `costs`, and no rows.

    >>> program = LinearProgram(costs=[2, 3])
    >>> program.add_row([1, 1], least=4)
    >>> program.solve().columns.tolist()
    [4.0, 0.0]
    >>> program.add_row([1, 1], most=3)
    >>> program.solve() is None
    True
    """

    def __init__(self, costs: ArrayLike = (), least: ArrayLike = 0.0, most: ArrayLike = np.inf) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")  # it would throw the last basis away
        self.add_columns(costs, least, most)

    @property
    def rows(self) -> int:
        return self._highs.getNumRow()

    def add_columns(
        self, costs: ArrayLike, least: ArrayLike = 0.0, most: ArrayLike = np.inf, entries: NDArray[Any] | None = None
    ) -> None:
        """``entries[k]`` has the coefficients of the k-th new column, in each row so far."""
        costs = np.asarray(costs, dtype=float)
        count = len(costs)
        entries = np.zeros((count, 0)) if entries is None else entries
        column, row = np.nonzero(entries)
        starts = np.searchsorted(column, np.arange(count))
        self._highs.addCols(
            count, costs, _each(least, count), _each(most, count), *_sparse(starts, row, entries[column, row])
        )

    def add_row(
        self, coefficients: ArrayLike, least: float = -np.inf, most: float = np.inf, columns: ArrayLike | None = None
    ) -> None:
        """The coefficients are those of some `columns`, or else of all."""
        values = np.asarray(coefficients, dtype=float)
        indices = np.arange(len(values), dtype=np.int32) if columns is None else np.asarray(columns, dtype=np.int32)
        self._highs.addRow(least, most, len(values), indices, values)

    def add_sums(self, sums: Sequence[Sequence[int]], least: ArrayLike = -np.inf, most: ArrayLike = np.inf) -> None:
        """Add a row for each list of columns, which limits their sum."""
        count, columns = len(sums), np.fromiter(chain.from_iterable(sums), dtype=np.int32)
        starts = np.cumsum([0, *map(len, sums)])[:-1]
        self._highs.addRows(
            count, _each(least, count), _each(most, count), *_sparse(starts, columns, np.ones(len(columns)))
        )

    def set_costs(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_least(self, row: int, least: float) -> None:
        """Change the limit of a row that has no upper one."""
        self._highs.changeRowBounds(row, least, np.inf)

    def delete_columns(self, columns: ArrayLike) -> None:
        indices = np.asarray(columns, dtype=np.int32)
        self._highs.deleteCols(len(indices), indices)

    def choose_simplex(self, primal: bool) -> None:
        """The primal method suits a program with new columns, and the dual one a program with new limits."""
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if primal else _DUAL_SIMPLEX)

    def basis(self) -> Basis:
        found = self._highs.getBasis()
        return Basis(found.col_status, found.row_status)

    def start_from(self, basis: Basis) -> None:
        """Prepare a program that is solved only once, from another's basis unless that is empty."""
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)  # it has no weights to set up
        if basis.rows:
            given = highspy.HighsBasis()
            given.col_status, given.row_status = basis
            self._highs.setBasis(given)

    def solve(self) -> Solution | None:
        self._highs.run()  # this lets go of the GIL
        return Solution(self._highs.getSolution()) if self._highs.getModelStatus() in _SOLVED else None

    def solve_in_slices(
        self, pivots: int, seconds_for: Callable[[int], float], most_slices: int
    ) -> Generator[float, None, Solution | None]:
        """Pause after so many pivots, to keep the run prompt. Yields the `seconds_for` each slice's pivots."""
        self._highs.setOptionValue("simplex_iteration_limit", pivots)
        for _ in range(most_slices):
            solution = self.solve()
            yield seconds_for(max(0, self._highs.getInfo().simplex_iteration_count))
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                return solution
        return None


def _each(limit: ArrayLike, count: int) -> Floats:
    return np.full(count, limit, dtype=float)


def _sparse(starts: NDArray[Any], indices: NDArray[Any], values: NDArray[Any]) -> tuple[Any, ...]:
    return len(values), starts.astype(np.int32), indices.astype(np.int32), values.astype(float)
