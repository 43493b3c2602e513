"""An anytime search for the subset of cells with the best walk bound: cliques first, then grown subsets."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..model.bound import make_bound
from ..model.network import Ints
from ..runtime.run import Run
from ..runtime.tasks import Task
from . import orders, states
from .cliques import cliques_around, quick_span
from .quick import neighbourhood_loads, packing_bound
from .walk import SCALE, Cut, Master, price

_SEEDS_PER_BATCH = 24
_GROWTH_SHARE = 0.15  # small until every clique is tried, as the best one may come late
_MAX_CELLS = 32
_FEW_CELLS, _FEW_CELLS_STATES = 16, 20_000  # so small a network is tried whole
_CLIQUE_STATES = 5_000
_MAX_STATES = 100_000
_MAX_ADDITIONS = 8
_MAX_WAITING = 200_000
_NEAR = 0.9
_MAX_NODES = 400_000
_ORDERS_REACH = 3  # orders are tried on subsets within this many channels of the best bound

Cells = tuple[int, ...]


class Priced(NamedTuple):
    """A subset whose bound is known: `value` by its prices, and `worth` once its orders are tried too.

    `idle` counts the cells added since its worth last rose. `searchable` is false once its orders are too many.
    """

    cells: Cells
    value: float
    worth: float
    prices: dict[int, int]
    cuts: list[Cut]
    states: int
    idle: int = 0
    searchable: bool = True


class Subsets:
    """Subsets wait in a heap. The better and the cheaper their parent, the sooner they are tried."""

    def __init__(self, run: Run) -> None:
        self.run, self.network = run, run.network
        self._seen: set[Cells] = set()
        self._waiting: list[tuple[float, int, Priced, Cells]] = []
        self._count = itertools.count()

    def task(self) -> Task:
        if not self.network.free_calls:
            return
        seeds = np.argsort(-neighbourhood_loads(self.network), kind="stable")
        seeds = seeds[self.network.demand[seeds] > 0]
        growth, credit = self._growth(), 0.0
        for start in range(0, len(seeds), _SEEDS_PER_BATCH):
            for seconds in self._try_cliques(seeds[start : start + _SEEDS_PER_BATCH].tolist()):
                credit += _GROWTH_SHARE * seconds
                yield seconds
            if len(seeds) <= _FEW_CELLS and self._is_new(everything := tuple(sorted(seeds.tolist()))):
                yield from self._try(
                    everything, Priced((), 0, self.run.checkable_bound.value, {}, [], 0), _FEW_CELLS_STATES
                )
            while credit > 0:
                if (spent := next(growth, None)) is None:
                    growth, credit = self._growth(), 0.0
                else:
                    credit -= spent
                    yield spent
        yield from growth

    def _is_new(self, cells: Cells) -> bool:
        new = cells not in self._seen
        self._seen.add(cells)
        return new

    def _try_cliques(self, seeds: list[int]) -> Task:
        network, hopes = self.network, []
        for seed in seeds:
            for clique in filter(self._is_new, cliques_around(network, seed)):
                gaps, demand = network.matrix(clique), network.demand[list(clique)]
                if network.restricted or gaps.min() * demand.sum() > self.run.checkable_bound.value:
                    self.run.prove(packing_bound(network, clique))
                if gaps.min() < gaps.max():  # else the clique bound says it all
                    heaviest = np.sort(np.argsort(-(gaps @ demand) * demand, kind="stable")[:_MAX_CELLS])
                    hopes.append((quick_span(gaps, demand), tuple(clique[k] for k in heaviest)))
                yield 1e-4
            yield 1e-3
        for hope, clique in sorted(hopes, reverse=True):
            floor = _NEAR * self.run.checkable_bound.value
            if hope > floor:
                yield from self._try(clique, Priced((), floor, floor, {}, [], 0), _CLIQUE_STATES, hurried=True)

    def _growth(self) -> Task:
        while self._waiting:
            *_, parent, added = heapq.heappop(self._waiting)
            if self._is_new(cells := tuple(sorted(parent.cells + added))) or not added:
                yield from self._try(cells, parent, min(_MAX_STATES, 8 * parent.states + 500))

    def _queue_growth(self, parent: Priced) -> None:
        if (
            not _NEAR * self.run.checkable_bound.value < parent.worth
            or len(parent.cells) == _MAX_CELLS
            or len(self._waiting) > _MAX_WAITING
        ):
            return
        pull: Counter[int] = Counter()
        for cell in parent.cells:
            for other, gap in self.network.neighbours(cell).items():
                if other not in parent.cells and self.network.demand[other]:
                    pull[other] += gap * int(self.network.demand[cell])
        for rank, (cell, _) in enumerate(pull.most_common(_MAX_ADDITIONS)):
            self._queue(parent, (cell,), rank)

    def _queue(self, parent: Priced, added: Cells, rank: int) -> None:
        delay = -40 * math.log(parent.worth) + math.log(parent.states + 500) + 0.7 * (rank + parent.idle)
        heapq.heappush(self._waiting, (delay, next(self._count), parent, added))

    def _try(self, cells: Cells, parent: Priced, most_states: int, hurried: bool = False) -> Task:
        """Prove what a subset needs, and queue its growth. Its parent's prices hold for it, if no better ones do.

        Orders cost far more than prices, so a `hurried` subset waits for a second turn to have them tried.
        """
        true_gaps, demand = self.network.matrix(cells), self.network.demand[list(cells)]
        for gaps in relaxations(true_gaps, demand, parent.value):
            if graph := (yield from states.build(gaps, most_states)):
                break
        else:
            return
        master = Master(cells, demand, gaps.diagonal(), parent.cuts)
        pricing = yield from price(graph, master, parent.value + 1e-2)
        if pricing:
            # Cells with no price are left out: that keeps the bound, and shrinks the check.
            self._prove(
                "walk",
                pricing.bound,
                {cell: amount for cell, amount in zip(cells, pricing.prices, strict=True) if amount},
                cells,
                gaps,
            )
        elif not parent.cells:
            return
        value, prices = (
            (pricing.value, dict(zip(cells, pricing.prices, strict=True))) if pricing else (parent.value, parent.prices)
        )
        worth, searchable = max(value, parent.worth), parent.searchable
        cuts, size = master.tight_cuts(), len(graph.wait) // len(cells)
        if searchable and worth > self.run.checkable_bound.value - _ORDERS_REACH and (pricing or gaps is true_gaps):
            if hurried:
                self._queue(Priced(cells, value, worth, prices, cuts, size, idle=-1), (), 0)
                return
            prices = {cell: prices.get(cell, 0) for cell in cells}
            proved, searchable = yield from self._try_orders(graph, prices, gaps)
            worth = max(worth, proved)
        idle = 0 if worth > parent.worth else parent.idle + 1
        self._queue_growth(Priced(cells, value, worth, prices, cuts, size, idle, searchable))

    def _try_orders(
        self, graph: states.StateGraph, prices: dict[int, int], gaps: Ints
    ) -> Generator[float, None, tuple[int, bool]]:
        """Raise the best bound in growing strides. Returns what it proved, and whether the orders were few."""
        cells, amounts, proved = tuple(prices), np.array(list(prices.values())), 0
        least, demand = states.lightest_walks(graph, amounts, SCALE), self.network.demand[list(cells)]
        stride = 1
        while least is not None:
            span = self.run.checkable_bound.value + stride // 4
            answer = orders.try_orders(graph, gaps.diagonal(), demand, amounts, SCALE, least, span, _MAX_NODES)
            if answer == orders.REFUTED:
                self._prove("orders", proved := span + 1, prices, cells, gaps)
            yield 0.1 if answer == orders.GAVE_UP else 0.002
            if answer != orders.REFUTED and stride < 4:
                return proved, answer == orders.FITS
            stride = 2 * stride if answer == orders.REFUTED else 1
        return proved, False

    def _prove(self, kind: str, value: int, prices: dict[int, int], cells: Cells, gaps: Ints) -> None:
        """The certificate names the cells that have an entry in `prices`, and their separations if any was lowered."""
        if prices and value > self.run.checkable_bound.value:
            common, rows = math.gcd(SCALE, *prices.values()), [cells.index(cell) for cell in prices]
            evidence: dict[str, Any] = {
                "prices": [amount // common for amount in prices.values()],
                "scale": SCALE // common,
            }
            if ((used := gaps[np.ix_(rows, rows)]) < self.network.matrix(list(prices))).any():
                evidence["separations"] = used.tolist()
            self.run.prove(make_bound(kind, value, [self.network.labels[cell] for cell in prices], **evidence))


def relaxations(gaps: Ints, demand: Ints, goal: float) -> Iterator[Ints]:
    """The separations, then ever lower ones, which have fewer states and still give a valid bound."""
    yield gaps
    cosite = gaps.diagonal()
    to_others = np.maximum(1, (gaps - np.diag(cosite)).max(axis=1))
    for share in (0.5, 0.9):  # a lightly loaded cell is seldom held up by its own calls
        lowered = gaps.copy()
        np.fill_diagonal(lowered, np.where(cosite * demand < share * goal, np.minimum(cosite, to_others), cosite))
        if (lowered < gaps).any():
            yield (gaps := lowered)
    for levels in (12, 6, 3):
        step = -(-int(gaps.max()) // levels)
        if step > 1:
            yield gaps // step * step
