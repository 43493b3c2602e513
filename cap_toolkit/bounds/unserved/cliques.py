"""The quick inequalities on unserved calls: calls that are all g apart fit into the band only so many times.

For example, 30 channels hold ten calls that are all 3 apart. A clique with twelve such calls leaves out two.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...checking.certificates.budget import Budget
from ...checking.certificates.shortfalls import Shortfall, shortfall_of
from ...runtime.run import Run
from ...runtime.tasks import Task
from ..cliques import cliques_around
from ..relaxations import full_separations
from .shortfalls import Cut, Shortfalls

_LARGEST_CLIQUE = 100
_PACKED_CLIQUES_PER_CELL = 12
_SEPARATIONS_PER_CLIQUE = 6
_SECONDS_PER_CELL = 2e-4


class Cliques:
    """The cliques through each cell, found when they are first needed."""

    def __init__(self, run: Run, shortfalls: Shortfalls) -> None:
        self.run, self.network, self.shortfalls = run, run.network, shortfalls
        self._through: dict[int, list[tuple[int, ...]]] = {}

    def heaviest_through(self, cell: int) -> list[tuple[int, ...]]:
        """First those with the most calls that the inequalities so far would still serve."""
        if cell not in self._through:
            cliques = cliques_around(self.network, cell, self.network.free_demand, _LARGEST_CLIQUE)
            self._through[cell] = sorted(set(cliques))
        served = self.shortfalls.served
        return sorted(self._through[cell], key=lambda clique: -served[list(clique)].sum())

    def pack_around(self, cells: Iterable[int]) -> Task:
        """Add the inequalities of some cells, and of the heaviest cliques through them."""
        seen: set[tuple[int, tuple[int, ...]]] = set()
        for cell in cells:
            for clique in [(cell,), *self.heaviest_through(cell)[:_PACKED_CLIQUES_PER_CELL]]:
                for gap, members in self._evenly_apart(clique):
                    if (gap, members) not in seen:
                        seen.add((gap, members))
                        self._pack(gap, members)
                yield _SECONDS_PER_CELL * len(clique)

    def _evenly_apart(self, clique: Sequence[int]) -> Iterator[tuple[int, tuple[int, ...]]]:
        """For each separation g, some heavy cells of a clique whose calls are all g apart."""
        cells = sorted(clique, key=lambda cell: -self.network.free_demand[cell])
        gaps = full_separations(self.network, cells, self.network.free_demand)
        for gap in np.unique(gaps)[:_SEPARATIONS_PER_CLIQUE].tolist():
            chosen: list[int] = []
            for k in range(len(cells)):
                if gaps[k, [k, *chosen]].min() >= gap:
                    chosen.append(k)
            if chosen:
                yield gap, tuple(sorted(cells[k] for k in chosen))

    def _pack(self, gap: int, cells: tuple[int, ...]) -> None:
        """The checker itself says how many calls fit, and what that costs to recheck."""
        network, budget = self.network, Budget()
        all_fit = not network.restricted and gap * (network.free_demand[list(cells)].sum() - 1) < network.width
        if all_fit:
            return
        steps_before, subset = budget.steps_left, {"members": list(cells), "separation": gap}
        _, prices, least = shortfall_of(self.run.graph, network.labels, network.width, subset, budget)
        self.shortfalls.add(Cut(Shortfall(cells, prices, least), {"separation": gap}, steps_before - budget.steps_left))
