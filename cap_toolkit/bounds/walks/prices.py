"""The walk bound for one subset of cells, by cutting planes on the dual linear program.

    maximise  Σ d_i·p_i + m   subject to   Σ n_i·p_i ≤ cost      for each cycle of the state graph
                                           Σ n_i·p_i + m ≤ cost  for each walk from the start

where n_i counts the calls of cell i. HiGHS sees only the few rows that matter, and Bellman–Ford finds
the next violated ones. The last pass is in exact integers, so the bound does not depend on HiGHS.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from ...model.network import Ints
from ..highs import LinearProgram, Solution
from . import states

SCALE = 720_720  # a multiple of 1 to 16, so that most prices are exact
_CYCLES_PER_ROUND = 8
_MOST_ROUNDS = 1000
_TOLERANCE = 1e-3
_LP_SECONDS = 4e-4
_SECONDS_PER_ARC = 2.5e-9


class Cut(NamedTuple):
    """A walk or a cycle, which stays one when cells are added to the subset."""

    counts: dict[int, int]
    cost: int
    is_cycle: bool


class Pricing(NamedTuple):
    """Prices in units of 1 / `SCALE`, and the bound that they prove, before and after rounding up."""

    prices: list[int]
    value: float
    bound: int


class Master:
    """The linear program over the cuts found so far. Its value can only fall, towards the bound."""

    def __init__(self, cells: Sequence[int], demand: Ints, cosite: Ints, cuts: Sequence[Cut] = ()) -> None:
        self.cells = list(cells)
        self.demand = demand
        self._column = {cell: k for k, cell in enumerate(cells)}
        self._cuts: list[Cut] = []
        # The columns are the prices, each at most its cell's co-site separation, and then m.
        least = np.append(np.zeros(len(cells)), -np.inf)
        self._lp = LinearProgram(-np.append(demand, 1.0), least, most=np.append(cosite, 0.0))
        self._solution: Solution | None = None
        for cut in cuts:
            if cut.counts.keys() <= self._column.keys():
                self.add(cut)

    def add(self, cut: Cut) -> bool:
        """Add a cut, unless it is there already."""
        if cut in self._cuts:
            return False
        self._cuts.append(cut)
        row = {self._column[cell]: count for cell, count in cut.counts.items()}
        if not cut.is_cycle:
            row[len(self.cells)] = 1
        self._lp.add_row(list(row.values()), most=cut.cost, columns=list(row))
        return True

    def solve(self) -> tuple[float, list[float]]:
        """The span that the program promises at most, and its prices. It promises nothing if HiGHS fails."""
        self._solution = self._lp.solve()
        if self._solution is None:
            return -np.inf, []
        *prices, offset = self._solution.columns.tolist()
        return 1 + float(self.demand @ prices) + offset, prices

    def tight_cuts(self) -> list[Cut]:
        """The cuts that the last prices meet to within a channel, which are worth handing on to a larger subset."""
        rows = self._solution.rows.tolist() if self._solution else []
        return [cut for cut, used in zip(self._cuts, rows, strict=False) if cut.cost - used < 1]


class _CutFinder:
    """Bellman–Ford on one graph, which turns prices that are too high into cuts."""

    def __init__(self, graph: states.StateGraph, cells: Sequence[int]) -> None:
        self.graph, self.cells = graph, cells
        self.lightest = np.zeros(graph.size, dtype=np.int64)
        self._choice, self._mark = np.zeros((2, graph.size), dtype=np.int32)

    def negative_cycles(self, prices: Ints) -> Generator[float, None, list[Cut]]:
        """Some cycles that earn more than they cost. If there are none, `lightest` holds the lightest walks."""
        self.lightest[:], self._choice[:] = 0, -1
        cycles = np.zeros(_CYCLES_PER_ROUND, dtype=np.int64)
        found = states.UNSETTLED
        while found == states.UNSETTLED:
            found = states.relax(self.graph, prices, SCALE, self.lightest, self._choice, self._mark, cycles)
            yield len(self.graph.wait) * _SECONDS_PER_ARC
        return [self._cut_from(state, is_cycle=True) for state in cycles[:found].tolist()]

    def lightest_walk(self) -> Cut:
        return self._cut_from(0, is_cycle=False)

    def _cut_from(self, state: int, is_cycle: bool) -> Cut:
        counts = np.zeros(len(self.cells), dtype=np.int64)
        cost = states.follow(self.graph, self._choice, state, counts)
        calls = {cell: count for cell, count in zip(self.cells, counts.tolist(), strict=True) if count}
        return Cut(calls, cost, is_cycle)


def price(graph: states.StateGraph, master: Master, floor: float) -> Generator[float, None, Pricing | None]:
    """The best prices, or None once it is clear that they cannot pass `floor`. Yields its work in seconds."""
    finder = _CutFinder(graph, master.cells)
    discount = 0  # taken off every price when HiGHS meets a cut only within its tolerance
    for _ in range(_MOST_ROUNDS):
        promise, real_prices = master.solve()
        yield _LP_SECONDS
        if not promise > floor:
            return None
        prices = np.maximum(0, np.floor(np.array(real_prices) * SCALE + _TOLERANCE).astype(np.int64) - discount)
        cycles = yield from finder.negative_cycles(prices)
        if cycles:
            are_new = [master.add(cycle) for cycle in cycles]
            if not any(are_new):
                discount = 2 * discount + 1
            continue
        total = sum(map(mul, prices.tolist(), master.demand.tolist())) + int(finder.lightest[0])
        value = 1 + total / SCALE
        if value > promise - _TOLERANCE or not master.add(finder.lightest_walk()):
            least_cost = -(-total // SCALE)  # rounded up, in exact integers
            return Pricing(prices.tolist(), value, bound=1 + least_cost)
    return None
