"""Choose the subsets of cells that bound the unserved calls.

A subset that cannot serve all of its calls must hold a cell where the best plan leaves one out. So the subsets
start from the cliques through those cells. Each start leads to a *chain* of subsets. From one to the next, the cells
that get no price go, and the neighbour that is tied most closely to the dear ones comes in.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from ...model.homes import waiting_calls
from ...model.network import Ints
from ...runtime.run import Run
from ...runtime.tasks import Task
from ..channels.channel_pass import MOST_EARNED, build
from ..relaxations import full_separations
from .cliques import Cliques
from .overload import LARGEST_PRICE, Calls, Subset
from .shortfalls import Shortfalls

_MOST_TABLE_ENTRIES = 25_000_000  # 100 MB
_MOST_CELLS = 24
_NEAREST_CELLS = 12
_RUNNERS_UP = 7  # a second chain starts from one of this many cliques, after the heaviest
_LONGEST_CHAIN = 8
_NEWCOMERS_TRIED = 3  # at each step of a chain
_JITTER = 1.25  # a neighbour's rank is off by up to this factor, so that each round tries new subsets
_SECONDS_BETWEEN_POSTS = 0.1


class UnservedBounds:
    """The search for a bound on unserved calls. It goes in rounds, and keeps its inequalities between them."""

    def __init__(self, run: Run) -> None:
        self.run, self.network = run, run.network
        self.shortfalls = Shortfalls(run.network)
        self._cliques = Cliques(run, self.shortfalls)
        self._chance = random.Random(run.seed)
        self._seen: set[tuple[int, ...]] = set()
        self._most_states = 0

    def pack_cliques(self) -> Task:
        """The quick inequalities of cliques.py, around each cell that has a call left out."""
        yield from self._posting(self._cliques.pack_around(self._short_cells()))

    def round(self, most_states: int) -> Task:
        """Follow a few chains from each cell that has a call left out."""
        self._seen, self._most_states = set(), min(most_states, _MOST_TABLE_ENTRIES // (self.network.width + 1))
        if self.network.width * _MOST_CELLS * LARGEST_PRICE <= MOST_EARNED:
            yield from self._posting(self._chains())

    def _posting(self, work: Task) -> Task:
        """Do some work, and give the run its bound now and then, and at the end."""
        unposted_seconds, posted_value = 0.0, self.shortfalls.value
        for seconds in work:
            unposted_seconds += seconds
            if unposted_seconds > _SECONDS_BETWEEN_POSTS and self.shortfalls.value > posted_value:
                self.run.prove(self.shortfalls.bound())
                unposted_seconds, posted_value = 0.0, self.shortfalls.value
            yield seconds
        self.run.prove(self.shortfalls.bound())

    def _unserved(self) -> Ints:
        """The calls that the run's best plan leaves out of each cell."""
        channels = self.run.channels
        return self.network.free_demand if channels is None else waiting_calls(self.network, channels)

    def _short_cells(self) -> Iterator[int]:
        """The cells with a call left out, less those that a better plan has served in the meantime."""
        channels, unserved = self.run.channels, self._unserved()
        for cell in np.flatnonzero(unserved).tolist():
            if self.run.channels is not channels:
                channels, unserved = self.run.channels, self._unserved()
            if unserved[cell]:
                yield cell

    def _chains(self) -> Task:
        for cell in self._short_cells():
            heaviest, *others = self._cliques.heaviest_through(cell)
            yield from self._chain(heaviest)
            if others:
                yield from self._chain(self._chance.choice(others[:_RUNNERS_UP]))
            nearest = self._nearest(cell)
            if not self.shortfalls.left_out[nearest].any():  # as on a ring of cells, where no clique is overloaded
                yield from self._chain(nearest)

    def _nearest(self, centre: int) -> list[int]:
        """A few cells with calls, breadth first."""
        cells = [centre]
        for cell in cells:
            gaps = self.network.neighbours(cell)
            fresh = [other for other in gaps if other not in cells and self.network.free_demand[other]]
            cells += sorted(fresh, key=lambda other: -gaps[other])[: _NEAREST_CELLS - len(cells)]
        return cells

    def _chain(self, start: Sequence[int]) -> Task:
        cells = sorted(sorted(start, key=lambda cell: -self.network.free_demand[cell])[:_MOST_CELLS])
        if not self._is_new(cells):
            return
        subset, widest_gap = yield from self._first_subset(cells)
        tried: set[int] = set(cells)
        plans: list[Calls] = []
        for _ in range(_LONGEST_CHAIN):
            if subset is None:
                return
            served = (self.network.free_demand - self._unserved())[subset.cells]
            best_plan = dict(zip(subset.cells, served.tolist(), strict=True))
            yield from subset.tighten(self.shortfalls, known=[*plans, best_plan])
            plans = subset.plans
            subset = yield from self._next_subset(subset, widest_gap, tried)

    def _first_subset(self, cells: list[int]) -> Generator[float, None, tuple[Subset | None, int]]:
        """The subset, and the widest separation that its chain may use. That is lowered until the states are few."""
        if subset := (yield from self._subset(cells, self.network.width)):
            return subset, self.network.width
        widest_gap = min(self.network.width, int(full_separations(self.network, cells, self.network.free_demand).max()))
        while widest_gap := widest_gap * 2 // 3:
            if subset := (yield from self._subset(cells, widest_gap)):
                break
        return subset, widest_gap

    def _next_subset(self, subset: Subset, widest_gap: int, tried: set[int]) -> Generator[float, None, Subset | None]:
        priced = [cell for cell, price in zip(subset.cells, subset.prices.tolist(), strict=True) if price]
        for newcomer in self._closest(subset, tried)[:_NEWCOMERS_TRIED]:
            tried.add(newcomer)
            cells = sorted([*priced, newcomer])
            is_worth_trying = len(cells) <= _MOST_CELLS and self._is_new(cells)
            if is_worth_trying and (following := (yield from self._subset(cells, widest_gap))):
                return following
        return None

    def _is_new(self, cells: list[int]) -> bool:
        """Whether these cells come up for the first time in this round. From now on they do not."""
        is_new = tuple(cells) not in self._seen
        self._seen.add(tuple(cells))
        return is_new

    def _subset(self, cells: list[int], widest_gap: int) -> Generator[float, None, Subset | None]:
        """The subset with no separation above `widest_gap`, or None if it has too many states."""
        separation = np.minimum(full_separations(self.network, cells, self.network.free_demand), widest_gap)
        graph = yield from build(separation, self._most_states)
        return None if graph is None else Subset(self.network, cells, separation, graph)

    def _closest(self, subset: Subset, tried: set[int]) -> list[int]:
        """The neighbours of a subset, best first.

        A neighbour's tie adds up its separations from the subset's calls, each at its price. The tie counts for much
        more than the neighbour's own calls, since a loose neighbour fits into the subset's gaps however many it has.
        """
        served = self.shortfalls.served
        ties: Counter[int] = Counter()
        for cell, price in zip(subset.cells, subset.prices.tolist(), strict=True):
            for other, gap in self.network.neighbours(cell).items():
                if other not in tried and self.network.free_demand[other]:
                    ties[other] += gap * price * served[cell]
        rank = {
            cell: tie**2 * served[cell] ** 0.5 * self._chance.uniform(1 / _JITTER, _JITTER)
            for cell, tie in ties.items()
        }
        return sorted(rank, key=lambda cell: -rank[cell])
