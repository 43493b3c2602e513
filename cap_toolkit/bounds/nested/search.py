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

# These three keep every certificate within the checker's limits.
_LARGEST_SPAN = 1 << 29
_MOST_OPENINGS = 1_200_000
_MOST_WORK = 240_000_000

_MOST_CORE_GROUPS = 5_000_000
_NEAR = 0.9  # a walk bound under this share of the best bound is not worth a start
_MOST_OVERLAP = 0.85  # nor is one with more than this share of its cells in an earlier start
_STRIDES = (0.015, 0.007, 0.003)  # how far above the bound to aim, as a share of it; the next if a table overflows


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
        while self._is_open and (cells := self._next_core()):
            self._tried.append(set(cells))
            core: Nest | None = Nest()
            for cell in cells:
                if core and self._is_open:
                    core = yield from self._add(core, cell, self.run.target)
            if core:
                yield from self._climb(core)

    def _next_core(self) -> list[int] | None:
        for prices in self._best_prices.leaders():
            cells = self._dearest_first(prices)
            groups = math.prod((self.network.demand[cells] + 1).tolist())
            is_new = all(len(old.intersection(cells)) <= _MOST_OVERLAP * len(cells) for old in self._tried)
            is_small = 0 < len(cells) <= tables.MOST_CELLS and groups <= _MOST_CORE_GROUPS
            if is_new and is_small and prices.value > _NEAR * self._best:
                return cells
        return None

    def _dearest_first(self, prices: Prices) -> list[int]:
        """The cells with a price. Each multiplies the groups by its demand plus one, which counts against it."""
        demand = self.network.demand
        worth = {
            cell: amount * demand[cell] / math.log(demand[cell] + 1)
            for cell, amount in zip(prices.cells, prices.amounts, strict=True)
            if amount
        }
        return sorted(worth, key=worth.__getitem__, reverse=True)

    def _climb(self, core: Nest) -> Task:
        """Add cells to the core until they do not fit a span above the bound, and then aim higher."""
        demand = self.network.demand
        for stride in _STRIDES:
            nest: Nest | None = core
            span = 0
            while nest and self._is_open:
                if span < self._best:
                    nest, span = core, self._best + int(stride * self._best)
                closest = closest_neighbours(self.network, nest.cells, demand[list(nest.cells)].tolist(), demand, 1)
                if not closest or len(nest.cells) == tables.MOST_CELLS:
                    return
                nest = yield from self._add(nest, next(iter(closest)), min(span, self.run.target))

    def _add(self, nest: Nest, cell: int, span: int) -> Generator[float, None, Nest | None]:
        """Post what the cells need with one more. Returns None if their table is too large."""
        cells = [*nest.cells, cell]
        demand = self.network.demand[cells]
        if math.prod((demand + 1).tolist()) >= 2**61:
            return None
        level = yield from tables.build(self.network.matrix(cells), demand, nest.level, span, _MOST_OPENINGS)
        if level is None or level.work > _MOST_WORK:
            return None
        if level.least_span > self._best:
            self.run.prove(make_bound("nested", level.least_span, [self.network.labels[each] for each in cells]))
        return Nest(tuple(cells), level)
