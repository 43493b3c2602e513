"""An anytime search for the nested bound: the cells of a strong walk bound first, and then their neighbours."""

from __future__ import annotations

import math
from collections.abc import Generator
from typing import NamedTuple

from ...model.bound import make_bound
from ...model.prices import BestPrices, Prices
from ...runtime.run import Run
from ...runtime.tasks import Task
from ..frontier import closest_neighbours
from . import tables

# These, and the tables' limit on work, keep a certificate within the checker's budget.
_LARGEST_SPAN = 1 << 29
_MOST_OPENINGS = 800_000

_MOST_CORE_GROUPS = 5_000_000
_MOST_BASE_OPENINGS = 400_000
_NEAR = 0.92  # a walk bound under this share of the best bound is not worth a start
_MOST_OVERLAP = 0.85  # nor is one with more than this share of its cells in an earlier start
_FIRST_STRIDE, _LEAST_STRIDE = 0.015, 0.002  # how far above the bound to aim, as a share of it
_PROMISING = 0.98  # if a table overflows after its cells have needed this share of the bound, the stride is halved
_CELLS_TRIED = 8
_MOST_IDLE_CELLS = 3  # added in a row, with no rise in the span that is needed


class Nest(NamedTuple):
    """Cells in the order in which they were added, and the table of them all."""

    cells: tuple[int, ...] = ()
    level: tables.Level = tables.NO_CELLS


class NestedSearch:
    """`task` posts ever better bounds, and ends when no start is left to try."""

    def __init__(self, run: Run, best_prices: BestPrices) -> None:
        self.run, self.network, self._best_prices = run, run.network, best_prices
        self._tried: list[set[int]] = []

    @property
    def _best(self) -> int:
        return self.run.checkable_bound.value

    @property
    def _is_open(self) -> bool:
        return self._best <= self.run.target < _LARGEST_SPAN

    def task(self) -> Task:
        while self._is_open and (core := self._next_core()):
            self._tried.append(set(core))
            base = yield from self._base(core)
            yield from self._climb(base, core)

    def _next_core(self) -> list[int] | None:
        """The cells of a strong walk bound; or else those of the best bound, whatever its kind."""
        priced = [self._dearest_first(each) for each in self._best_prices.leaders() if each.value > _NEAR * self._best]
        for cells in (*priced, self._bottleneck()):
            groups = math.prod((self.network.demand[cells] + 1).tolist())
            is_new = all(len(old.intersection(cells)) <= _MOST_OVERLAP * len(cells) for old in self._tried)
            if is_new and 0 < len(cells) <= tables.MOST_CELLS and groups <= _MOST_CORE_GROUPS:
                return cells
        return None

    def _bottleneck(self) -> list[int]:
        named = set(self.run.checkable_bound.cells)
        return [cell for cell, label in enumerate(self.network.labels) if label in named and self.network.demand[cell]]

    def _dearest_first(self, prices: Prices) -> list[int]:
        """The cells with a price. Each multiplies the groups by its demand plus one, which counts against it."""
        demand = self.network.demand
        worth = {
            cell: amount * demand[cell] / math.log(demand[cell] + 1)
            for cell, amount in zip(prices.cells, prices.amounts, strict=True)
            if amount
        }
        return sorted(worth, key=worth.__getitem__, reverse=True)

    def _base(self, core: list[int]) -> Generator[float, None, Nest]:
        """As much of the core as has a small table within the best plan's span. That table serves every lower span."""
        base = Nest()
        for cell in core:
            larger = yield from self._add(base, cell, self.run.target, _MOST_BASE_OPENINGS)
            if larger is None or not self._is_open:
                break
            base = larger
        return base

    def _climb(self, base: Nest, core: list[int]) -> Task:
        """Add cells until they do not fit a span above the bound, and then aim higher."""
        stride, nest, span, idle = _FIRST_STRIDE, base, 0, 0
        while self._is_open and stride > _LEAST_STRIDE:
            if span < self._best:
                nest, span, idle = base, min(self.run.target, self._best + int(stride * self._best)), 0
            cells = self._next_cells(nest, core)
            if not cells or idle == _MOST_IDLE_CELLS:
                return
            larger = yield from self._add_best(nest, cells, min(span, self.run.target))
            if larger:
                nest, idle = larger, 0 if larger.level.least_span > nest.level.least_span else idle + 1
            elif nest.level.least_span > _PROMISING * self._best:
                stride, span = (span / self._best - 1) / 2, 0
            else:
                return

    def _next_cells(self, nest: Nest, core: list[int]) -> list[int]:
        if len(nest.cells) < len(core):
            return [core[len(nest.cells)]]
        if len(nest.cells) == tables.MOST_CELLS:
            return []
        demand = self.network.demand
        weights = demand[list(nest.cells)].tolist()
        return list(closest_neighbours(self.network, nest.cells, weights, demand, most=_CELLS_TRIED))

    def _add_best(self, nest: Nest, cells: list[int], span: int) -> Generator[float, None, Nest | None]:
        """Add the first cell that raises the span needed. If none does, add the one with the smallest table."""
        smallest = None
        for cell in cells:
            larger = yield from self._add(nest, cell, span, _MOST_OPENINGS)
            if larger and larger.level.least_span > nest.level.least_span:
                return larger
            if larger and (smallest is None or larger.level.size < smallest.level.size):
                smallest = larger
        return smallest

    def _add(self, nest: Nest, cell: int, span: int, most_openings: int) -> Generator[float, None, Nest | None]:
        """Post what the cells need with one more. Returns None if their table is too large."""
        cells = [*nest.cells, cell]
        demand = self.network.demand[cells]
        if math.prod((demand + 1).tolist()) >= 2**61:
            return None
        level = yield from tables.build(self.network.matrix(cells), demand, nest.level, span, most_openings)
        if level is None:
            return None
        if level.least_span > self._best:
            self.run.prove(make_bound("nested", level.least_span, [self.network.labels[each] for each in cells]))
        return Nest(tuple(cells), level)
