"""Split the cells that a re-plan must think about into pieces, whose bounds on retunes add up.

Two cells are tied if their homes clash, or if one is active and interferes with the other. A piece is a set of
cells that ties join. One that would be too large for a linear program is cut, which only admits more plans.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Set
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.homes import Homes
from ...model.network import Arrays, Ints, Network
from ...runtime.jit.kernels import kernel

# A piece of either size takes HiGHS a second or two.
MOST_SLOTS = 6_000
MOST_CLASHES = 500_000

Flags = NDArray[np.bool_]


class Piece(NamedTuple):
    """Cells that are bounded together, and those of them that are active."""

    cells: tuple[int, ...]
    active: frozenset[int]


class Splitter:
    """The ties and the sizes of a network's cells, within one width."""

    def __init__(self, network: Network, homes: Homes, width: int) -> None:
        self.network, self.width = network, width
        arrays = network.arrays
        self._homes_clash = np.zeros(len(arrays.neighbour), dtype=np.bool_)
        _mark_clashing_homes(arrays, homes, self._homes_clash)
        self._home_count = np.diff(homes.first)
        self._clashes_per_slot = clashes_per_slot(network, width)
        self._clashes_per_home = clashes_per_slot(network, self._home_count[arrays.neighbour])
        self._clashing_cells = np.unique(arrays.neighbour[self._homes_clash]).tolist()

    def can_be_active(self, cell: int) -> bool:
        """Whether a slot on each channel would leave half of a piece for the cell's neighbours."""
        slots, clashes = self._size_of(cell, is_active=True)
        return 2 * slots <= MOST_SLOTS and 2 * clashes <= MOST_CLASHES

    def split(self, active: Set[int]) -> tuple[list[Piece], bool]:
        """The pieces, and whether they hold every tie."""
        taken: set[int] = set()
        pieces, is_whole = [], True
        for seed in [*sorted(active), *self._clashing_cells]:
            if seed not in taken:
                cells, is_uncut = self._grow(seed, active, taken)
                is_whole = is_whole and is_uncut
                if cells:
                    pieces.append(Piece(tuple(sorted(cells)), frozenset(cell for cell in cells if cell in active)))
        return pieces, is_whole

    def _grow(self, seed: int, active: Set[int], taken: set[int]) -> tuple[list[int], bool]:
        """Breadth first from a seed. A cell that would make the piece too large is left for another."""
        cells: list[int] = []
        slots = clashes = 0
        is_uncut, seen, queue = True, {seed}, deque([seed])
        while queue:
            cell = queue.popleft()
            more, more_clashes = self._size_of(cell, cell in active)
            if cell in taken or slots + more > MOST_SLOTS or clashes + more_clashes > MOST_CLASHES:
                is_uncut = False
                continue
            cells.append(cell)
            taken.add(cell)
            slots, clashes = slots + more, clashes + more_clashes
            tied = [other for other in self._tied_to(cell, active) if other not in seen]
            seen.update(tied)
            queue += tied
        return cells, is_uncut

    def _size_of(self, cell: int, is_active: bool) -> tuple[int, int]:
        """A cell's slots, and the most clashes that they have. An active cell counts its clashes with homes."""
        if is_active:
            return self.width, self.width * int(self._clashes_per_slot[cell])
        homes = int(self._home_count[cell])
        return homes, homes * int(self._clashes_per_home[cell])

    def _tied_to(self, cell: int, active: Set[int]) -> list[int]:
        arrays = self.network.arrays
        edges = slice(arrays.first_edge[cell] + 1, arrays.first_edge[cell + 1])
        others = arrays.neighbour[edges]
        is_tied = self._home_count[others] > 0 if cell in active else self._homes_clash[edges]
        return [other for other, tied in zip(others.tolist(), is_tied.tolist(), strict=True) if tied or other in active]


def clashes_per_slot(network: Network, slots_of_neighbour: int | Ints) -> Ints:
    """For each cell, the most slots that one of its slots can clash with, given the slots at the end of each edge."""
    arrays = network.arrays
    if not network.cells:
        return np.zeros(0, dtype=np.int64)
    return np.add.reduceat(np.minimum(2 * arrays.separation - 1, slots_of_neighbour), arrays.first_edge[:-1])


@kernel
def _mark_clashing_homes(arrays: Arrays, homes: Homes, clashing: Flags) -> None:
    """Mark each edge whose cells have two homes that clash. Both lists rise, so the lower home is passed over."""
    for cell in range(len(homes.at_stake)):
        for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1]):
            other = arrays.neighbour[edge]
            mine, theirs = homes.first[cell], homes.first[other]
            while mine < homes.first[cell + 1] and theirs < homes.first[other + 1]:
                difference = homes.channel[mine] - homes.channel[theirs]
                if mine != theirs and abs(difference) < arrays.separation[edge]:
                    clashing[edge] = True
                if difference <= 0:
                    mine += 1
                else:
                    theirs += 1
