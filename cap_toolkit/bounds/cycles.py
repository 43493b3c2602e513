"""The cycle bound: a ring of an odd number of cells, each g from the next, needs a span of 2·g + 1.

Within 2·g channels, neighbours that are g apart lie in different halves, and an odd ring cannot alternate. No clique
shows this, and a long ring is too large a subset for the other bounds.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Generator

import numpy as np

from ..model.bound import make_bound
from ..model.network import Network
from ..runtime.run import Run
from ..runtime.tasks import Task

_EDGES_PER_SLICE = 20_000
_SECONDS_PER_EDGE = 2e-7


def cycle_bounds(run: Run) -> Task:
    """Seek an odd cycle at the least separation that would raise the best bound, until there is none."""
    network = run.network
    widest = int(network.separations_between_cells.max(initial=0))
    while (least := max(1, (run.checkable_bound.value + 1) // 2)) <= widest:
        cycle = yield from _odd_cycle(network, least)
        if cycle is None:
            return
        gap = min(network.neighbours(cell)[before] for cell, before in zip(cycle, np.roll(cycle, 1), strict=True))
        calls = np.where(network.cosite[cycle] >= gap, network.demand[cycle], 1).sum()
        windows = -(-calls // (len(cycle) // 2))  # each, of `gap` channels, holds a call of every other cell at most
        labels = [network.labels[cell] for cell in cycle]
        run.prove(make_bound("cycle", gap * (windows - 1) + 1, labels, separation=gap))


def _odd_cycle(network: Network, least: int) -> Generator[float, None, list[int] | None]:
    """By breadth-first search: an edge between two cells of the same depth closes an odd cycle."""
    has_calls = (network.demand > 0).tolist()
    depth: dict[int, int] = {}
    parent: dict[int, int] = {}
    edges = 0
    for root in range(network.cells):
        if root in depth or not has_calls[root]:
            continue
        depth[root], queue = 0, deque([root])
        while queue:
            cell = queue.popleft()
            gaps = network.neighbours(cell)
            for other in (other for other, gap in gaps.items() if gap >= least and has_calls[other]):
                if other not in depth:
                    depth[other], parent[other] = depth[cell] + 1, cell
                    queue.append(other)
                elif depth[other] == depth[cell]:
                    return _joined_paths(cell, other, parent)
            edges += len(gaps) + 10  # a cell costs as much as some edges do
            if edges > _EDGES_PER_SLICE:
                yield edges * _SECONDS_PER_EDGE
                edges = 0
    return None


def _joined_paths(one: int, two: int, parent: dict[int, int]) -> list[int]:
    """Climb from two cells of the same depth until the paths meet."""
    up, down = [], []
    while one != two:
        up.append(one)
        down.append(two)
        one, two = parent[one], parent[two]
    return [*up, one, *reversed(down)]
