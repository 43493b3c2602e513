"""An anytime search for the subset of cells with the best walk bound: cliques first, then grown subsets."""

from __future__ import annotations

import heapq
import itertools
import math
import os
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..network import Ints
from ..result import make_bound
from ..run import Run
from ..tasks import Task
from . import states
from .cliques import cliques_around, quick_span
from .quick import neighbourhood_loads, packing_bound
from .walk import Cut, Master, Pricing, price

_SEEDS_PER_BATCH = 24
_GROWTHS_PER_BATCH = 4
_MAX_CELLS = 32
_CLIQUE_STATES = 5_000
_MAX_STATES = 100_000
_MAX_ADDITIONS = 8
_MAX_WAITING = 200_000
_NEAR = 0.9
A, B, C, D, E = eval(os.environ.get("KK", "40,1,.7,.7,0"))

Cells = tuple[int, ...]


class Priced(NamedTuple):
    """A subset whose bound is known. `idle` counts the cells added since its value last rose."""

    cells: Cells
    value: float
    cuts: list[Cut]
    states: int
    idle: int = 0


class Subsets:
    """Subsets wait in a heap: the nearer their parent is to the best bound, and the cheaper, the sooner they are tried."""

    def __init__(self, run: Run) -> None:
        self.run, self.network = run, run.network
        self._seen: set[Cells] = set()
        self._waiting: list[tuple[float, int, Priced, int]] = []
        self._count = itertools.count()

    def task(self) -> Task:
        if not self.network.free_calls:
            return
        seeds = np.argsort(-neighbourhood_loads(self.network), kind="stable")
        seeds = seeds[self.network.demand[seeds] > 0]
        for start in range(0, len(seeds), _SEEDS_PER_BATCH):
            yield from self._try_cliques(seeds[start : start + _SEEDS_PER_BATCH].tolist())
            for _ in range(_GROWTHS_PER_BATCH):
                yield from self._grow()
        while self._waiting:
            yield from self._grow()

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
            if hope > floor and (priced := (yield from self._price(clique, [], floor, _CLIQUE_STATES))):
                self._queue_growth(priced)

    def _grow(self) -> Task:
        if not self._waiting:
            return
        *_, parent, cell = heapq.heappop(self._waiting)
        cells = tuple(sorted((*parent.cells, cell)))
        if not self._is_new(cells):
            return
        priced = yield from self._price(
            cells, parent.cuts, parent.value + 1e-2, min(_MAX_STATES, 8 * parent.states + 500)
        )
        if priced:
            self._queue_growth(
                priced if priced.value > parent.value else priced._replace(value=parent.value, idle=parent.idle + 1)
            )

    def _queue_growth(self, parent: Priced) -> None:
        if (
            not _NEAR * self.run.checkable_bound.value < parent.value
            or len(parent.cells) == _MAX_CELLS
            or len(self._waiting) > _MAX_WAITING
        ):
            return
        pull: Counter[int] = Counter()
        for cell in parent.cells:
            for other, gap in self.network.neighbours(cell).items():
                if other not in parent.cells and self.network.demand[other]:
                    pull[other] += gap * int(self.network.demand[cell]) * self.network.demand[other] ** E
        for rank, (cell, _) in enumerate(pull.most_common(_MAX_ADDITIONS)):
            delay = -A * math.log(parent.value) + B * math.log(parent.states + 500) + C * rank + D * parent.idle
            heapq.heappush(self._waiting, (delay, next(self._count), parent, cell))

    def _price(
        self, cells: Cells, cuts: list[Cut], floor: float, most_states: int
    ) -> Generator[float, None, Priced | None]:
        """Prove the subset's bound. Its value is 0 if it does not pass `floor`; None means too many states."""
        true_gaps, demand = self.network.matrix(cells), self.network.demand[list(cells)]
        for gaps in relaxations(true_gaps, demand, floor):
            graph = yield from states.build(gaps, most_states)
            if graph:
                master = Master(cells, demand, gaps.diagonal(), cuts)
                pricing = yield from price(graph, master, floor)
                if pricing:
                    self._prove(cells, pricing, None if gaps is true_gaps else gaps)
                return Priced(
                    cells, pricing.value if pricing else 0, master.tight_cuts(), len(graph.wait) // len(cells)
                )
        return None

    def _prove(self, cells: Sequence[int], pricing: Pricing, lowered: Ints | None) -> None:
        """Cells with no price are left out: that keeps the bound, and shrinks the check."""
        kept = [k for k, amount in enumerate(pricing.prices) if amount]
        if kept and pricing.bound > self.run.checkable_bound.value:
            evidence: dict[str, Any] = {"prices": [pricing.prices[k] for k in kept], "scale": pricing.scale}
            if lowered is not None:
                evidence["separations"] = lowered[np.ix_(kept, kept)].tolist()
            self.run.prove(make_bound("walk", pricing.bound, [self.network.labels[cells[k]] for k in kept], **evidence))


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
