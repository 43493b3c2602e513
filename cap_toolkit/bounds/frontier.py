"""What the two searches for a subset share: the subsets that wait their turn, and how one of them grows."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

from ..model.network import Ints, Network
from ..runtime.run import Run
from ..runtime.tasks import Share, Task, interleave

Item = TypeVar("Item")

_FIXED_COST_IN_STATES = 500  # any subset costs about as much as this many states do
_SETBACK_WEIGHT = 0.7  # about log 2: each setback counts like twice the states


class Frontier(Generic[Item]):
    """A queue of subsets to try, which trades the value of a subset's parent against its cost.

    With a `value_weight` of 40, a value that is 1% higher makes up for 40% more states. A *setback* is a reason to
    expect less: a cell that was added in vain, or a better candidate for the same place.
    """

    def __init__(self, value_weight: float, most_waiting: int) -> None:
        self._value_weight, self._most_waiting = value_weight, most_waiting
        self._heap: list[tuple[float, int, Item]] = []
        self._arrivals = itertools.count()
        self._seen: set[tuple[int, ...]] = set()

    def explore(self, run: Run, cliques: Task, grow: Callable[[Item], Task], growth_share: float) -> Task:
        """Try `cliques`, which fill the queue. Beside them, `grow` each item in its turn, until none is left."""
        has_cliques, is_growing = True, False

        def seeding() -> Task:
            nonlocal has_cliques
            yield from cliques
            has_cliques = False

        def growing() -> Task:
            nonlocal is_growing
            while self._heap or has_cliques:
                is_growing = True
                while self._heap:
                    yield from grow(heapq.heappop(self._heap)[-1])
                is_growing = False
                yield 0.0

        def share_of_growth() -> float:
            return growth_share if self._heap or is_growing or not has_cliques else 0.0

        return interleave(run, Share(seeding()), Share(growing(), share_of_growth))

    def push(self, item: Item, value: float, states: int, setbacks: int) -> None:
        promise = self._value_weight * math.log(value)
        cost = math.log(states + _FIXED_COST_IN_STATES)
        heapq.heappush(self._heap, (cost - promise + _SETBACK_WEIGHT * setbacks, next(self._arrivals), item))
        if len(self._heap) > self._most_waiting:
            self._heap = heapq.nsmallest(self._most_waiting // 2, self._heap)  # a sorted list is a heap

    def is_new(self, cells: Iterable[int]) -> bool:
        """Whether this is the first time that a subset is asked about."""
        key = tuple(sorted(cells))
        if key in self._seen:
            return False
        self._seen.add(key)
        return True


def closest_neighbours(
    network: Network, cells: Sequence[int], weights: Sequence[float], demand: Ints, most: int
) -> dict[int, float]:
    """The cells with calls that are tied most strongly to a subset, each with its tie: Σ weight·separation."""
    ties: Counter[int] = Counter()
    inside = set(cells)
    for cell, weight in zip(cells, weights, strict=True):
        for other, gap in network.neighbours(cell).items():
            if other not in inside and demand[other]:
                ties[other] += gap * weight  # type: ignore[assignment]
    return dict(ties.most_common(most))
