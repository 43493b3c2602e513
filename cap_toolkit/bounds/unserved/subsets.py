"""Choose the subsets of cells that bound the unserved calls.

A subset that cannot serve all of its calls must hold a cell where the best plan leaves one out. So the subsets
start from the cliques through those cells. Each is then improved step by step: the cells that get no price go, and
the neighbours that are tied most closely to the dear ones come in, until the pass would have too many states.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from ...checking.certificates.budget import Budget
from ...checking.counts.unserved import Shortfall, shortfall_of
from ...model.network import Ints
from ...runtime.counting import ServiceRun
from ...runtime.tasks import Task
from ..channel_pass import MOST_EARNED, build
from ..cliques import cliques_around
from .overload import LARGEST_PRICE, Calls, Subset
from .shortfalls import Cut, Shortfalls

_MOST_TABLE_ENTRIES = 25_000_000  # 100 MB
_MOST_CELLS = 24
_LARGEST_CLIQUE = 100
_CLIQUES_PER_CELL = 2
_PACKED_CLIQUES_PER_CELL = 12
_SEPARATION_LEVELS = 6
_MOST_STEPS_PER_CHAIN = 8
_SECONDS_BETWEEN_POSTS = 0.1
_SECONDS_PER_CLIQUE = 2e-4


class UnservedBounds:
    """The search for a bound on unserved calls. It goes in rounds, and keeps its inequalities between them."""

    def __init__(self, run: ServiceRun) -> None:
        self.run, self.network = run, run.network
        self.shortfalls = Shortfalls(run.network)
        self._chance = random.Random(run.seed)
        self._cliques: dict[int, list[tuple[int, ...]]] = {}

    def pack_cliques(self) -> Task:
        """The quick inequalities: calls that are all g apart fit only so many times."""
        yield from self._posting(self._pack_cliques())

    def round(self, most_states: int) -> Task:
        """Follow a few chains of subsets from each cell that has a call left out."""
        most_states = min(most_states, _MOST_TABLE_ENTRIES // (self.network.width + 1))
        if self.network.width * _MOST_CELLS * LARGEST_PRICE <= MOST_EARNED:
            yield from self._posting(self._chains(most_states))

    def _posting(self, work: Task) -> Task:
        unposted, posted_value = 0.0, self.shortfalls.value
        for seconds in work:
            unposted += seconds
            if unposted > _SECONDS_BETWEEN_POSTS and self.shortfalls.value > posted_value:
                self.run.prove_count(self.shortfalls.certificate())
                unposted, posted_value = 0.0, self.shortfalls.value
            yield seconds
        self.run.prove_count(self.shortfalls.certificate())

    def _unserved(self) -> Ints:
        channels = self.run.channels
        return self.network.free_demand if channels is None else self.run.counts(channels)

    def _short_cells(self) -> Iterator[int]:
        """The cells with a call left out, less those that a better plan has served in the meantime."""
        channels, unserved = self.run.channels, self._unserved()
        for cell in np.flatnonzero(unserved).tolist():
            if self.run.channels is not channels:
                channels, unserved = self.run.channels, self._unserved()
            if unserved[cell]:
                yield cell

    def _heaviest_cliques(self, cell: int) -> list[tuple[int, ...]]:
        """The cliques through a cell, by the channels that their served calls would take if they never interleaved."""
        if cell not in self._cliques:
            self._cliques[cell] = sorted(
                set(cliques_around(self.network, cell, self.network.free_demand, _LARGEST_CLIQUE))
            )
        served = self.network.free_demand - self.shortfalls.left_out
        return sorted(self._cliques[cell], key=lambda clique: -served[list(clique)].sum())

    def _pack_cliques(self) -> Task:
        seen: set[tuple[int, tuple[int, ...]]] = set()
        for cell in self._short_cells():
            cliques = self._heaviest_cliques(cell)[:_PACKED_CLIQUES_PER_CELL]
            for clique in [(cell,), *cliques]:
                for packed in self._evenly_apart(clique):
                    if packed not in seen:
                        seen.add(packed)
                        self._pack(*packed)
                yield _SECONDS_PER_CLIQUE * len(clique)

    def _evenly_apart(self, clique: Sequence[int]) -> Iterator[tuple[int, tuple[int, ...]]]:
        """For each separation g, the heavy cells of a clique whose calls are all g apart."""
        cells = sorted(clique, key=lambda cell: -self.network.free_demand[cell])
        gaps = self._separations(cells)
        for gap in np.unique(gaps)[:_SEPARATION_LEVELS].tolist():
            chosen: list[int] = []
            for k in range(len(cells)):
                if gaps[k, [k, *chosen]].min() >= gap:
                    chosen.append(k)
            if chosen:
                yield gap, tuple(sorted(cells[k] for k in chosen))

    def _pack(self, gap: int, cells: tuple[int, ...]) -> None:
        network = self.network
        if not network.restricted and gap * (network.free_demand[list(cells)].sum() - 1) < network.width:
            return
        budget = Budget()
        before = budget.steps_left
        found = shortfall_of(
            self.run.graph, network.labels, network.width, {"members": list(cells), "separation": gap}, budget
        )
        self.shortfalls.add(
            Cut(Shortfall(cells, found.prices, found.least), {"separation": gap}, before - budget.steps_left)
        )

    def _separations(self, cells: Sequence[int]) -> Ints:
        """A cell with one call never meets its own co-site separation. A large one keeps the pass from reusing it."""
        gaps = self.network.matrix(cells)
        for k, cell in enumerate(cells):
            if self.network.free_demand[cell] == 1:
                gaps[k, k] = gaps[k].max()
        return gaps

    def _chains(self, most_states: int) -> Task:
        seen: set[tuple[int, ...]] = set()
        for cell in self._short_cells():
            cliques = self._heaviest_cliques(cell)
            starts = [*cliques[:1], *self._chance.sample(cliques[1:8], min(len(cliques) - 1, _CLIQUES_PER_CELL - 1))]
            for clique in starts:
                yield from self._chain(clique, most_states, seen)

    def _chain(self, clique: Sequence[int], most_states: int, seen: set[tuple[int, ...]]) -> Task:
        cells = sorted(sorted(clique, key=lambda cell: -self.network.free_demand[cell])[:_MOST_CELLS])
        if tuple(cells) in seen:
            return
        seen.add(tuple(cells))
        largest = int(self._separations(cells).max())
        while not (subset := (yield from self._subset(cells, largest, most_states))):
            largest = largest * 2 // 3
            if not largest:
                return
        largest = largest if largest < self._separations(cells).max() else self.network.width
        plans: list[Calls] = []
        tried = set(cells)
        for _ in range(_MOST_STEPS_PER_CHAIN):
            served = (self.network.free_demand - self._unserved())[subset.cells]
            yield from subset.tighten(self.shortfalls, [*plans, dict(zip(subset.cells, served.tolist(), strict=True))])
            plans = subset.plans
            kept = [cell for cell, price in zip(subset.cells, subset.prices.tolist(), strict=True) if price]
            following = None
            for newcomer in self._closest(subset, tried)[:3]:
                tried.add(newcomer)
                cells = sorted([*kept, newcomer])
                if len(cells) <= _MOST_CELLS and tuple(cells) not in seen:
                    seen.add(tuple(cells))
                    if following := (yield from self._subset(cells, largest, most_states)):
                        break
            if following is None:
                return
            subset = following

    def _subset(self, cells: list[int], largest: int, most_states: int) -> Generator[float, None, Subset | None]:
        """The subset with no separation above `largest`, or None if it has too many states."""
        separation = np.minimum(self._separations(cells), largest)
        graph = yield from build(separation, most_states)
        return None if graph is None else Subset(self.network, cells, separation, graph)

    def _closest(self, subset: Subset, tried: set[int]) -> list[int]:
        """The neighbours of a subset, by their calls and their separations from its dear cells, with some chance."""
        served = self.network.free_demand - self.shortfalls.left_out
        ties: Counter[int] = Counter()
        for cell, price in zip(subset.cells, subset.prices.tolist(), strict=True):
            for other, gap in self.network.neighbours(cell).items():
                if other not in tried and self.network.free_demand[other]:
                    ties[other] += gap * price * served[cell]
        worth = {cell: tie**2 * served[cell] ** 0.5 * self._chance.uniform(0.8, 1.25) for cell, tie in ties.items()}
        return sorted(worth, key=lambda cell: -worth[cell])
