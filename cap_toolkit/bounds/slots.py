"""A few cells as a packing problem. A *slot* is one channel of one cell, and a plan is a set of slots with no clash."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Generator, Iterator, Mapping, Sequence
from itertools import accumulate

import numpy as np

from ..model.network import UNLIMITED, Network

_SECONDS_PER_STEP = 8e-7
_STEPS_PER_SLICE = 10_000
_STEPS_PER_MEMBER = 3
_MOST_CLASHES_PER_SLOT = 150  # on average, in a program of the largest size


class Slots:
    """The slots on offer to some cells, numbered cell by cell. A set of slots is an integer, with a bit for each.

    `clashes[k]` is the set of slots that clash with slot k. `cliques` are lists of slots that all clash with each
    other, and between them they hold every pair that clashes. `build` fills both.
    """

    def __init__(self, offered: Mapping[int, Sequence[int]]) -> None:
        self.offered = offered
        self.cell = [cell for cell, channels in offered.items() for _ in channels]
        self.channel = [channel for channels in offered.values() for channel in channels]
        self.first = dict(zip(offered, accumulate(map(len, offered.values()), initial=0), strict=False))
        self.clashes: list[int] = []
        self.cliques: list[list[int]] = []

    def __len__(self) -> int:
        return len(self.cell)

    def of(self, cell: int) -> range:
        return range(self.first[cell], self.first[cell] + len(self.offered[cell]))

    def build(self, network: Network, preferred: Sequence[int] = ()) -> Generator[float, None, None]:
        """Find the clashes and the cliques. A clique takes `preferred` slots first. Yields its work in seconds."""
        steps = 0
        for work in (self._find_clashes(network), self._cover(preferred)):
            for more in work:
                steps += more
                if steps > _STEPS_PER_SLICE:
                    yield steps * _SECONDS_PER_STEP
                    steps = 0
        yield steps * _SECONDS_PER_STEP

    def heavy_clique(self, slot: int, weight: Sequence[float], weighty: int) -> list[int]:
        """A maximal clique through a slot, heaviest slots first. `weighty` is the set of slots that weigh anything."""
        clique, candidates = [slot], self.clashes[slot]
        for other in sorted(members(candidates & weighty), key=lambda other: -weight[other]):
            if candidates >> other & 1:
                clique.append(other)
                candidates &= self.clashes[other]
        while candidates:
            clique.append(_lowest(candidates))
            candidates &= self.clashes[clique[-1]]
        return sorted(clique)

    def _find_clashes(self, network: Network) -> Iterator[int]:
        for cell, channels in self.offered.items():
            gaps = {cell: int(network.cosite[cell]), **network.neighbours(cell)}
            near = {other: gap for other, gap in gaps.items() if other in self.offered}
            partner, distance = network.partners.get(cell, (-1, 0))
            for slot, channel in zip(self.of(cell), channels, strict=True):
                clashing = 0
                for other, gap in near.items():
                    clashing |= self._between(other, channel - gap + 1, channel + gap)
                if partner in self.offered:  # all of its slots clash, but for the two at the right distance
                    clashing |= self._between(partner, 0, channel - distance)
                    clashing |= self._between(partner, channel - distance + 1, channel + distance) if distance else 0
                    clashing |= self._between(partner, channel + distance + 1, UNLIMITED)
                self.clashes.append(clashing & ~(1 << slot))
                yield len(near)

    def _between(self, cell: int, low: int, high: int) -> int:
        """The set of a cell's slots on the channels `low` to `high` − 1."""
        channels, first = self.offered[cell], self.first[cell]
        start, end = first + bisect_left(channels, low), first + bisect_left(channels, high)
        return (1 << end) - (1 << start)

    def _cover(self, preferred: Sequence[int]) -> Iterator[int]:
        """Grow cliques greedily, each from a pair that none holds yet."""
        uncovered, favourites = list(self.clashes), as_set(preferred)
        for slot in [*preferred, *range(len(self))]:
            while uncovered[slot]:
                clique, candidates = [slot], self.clashes[slot]
                while candidates:
                    choices = (candidates & uncovered[slot]) or candidates  # pairs that no clique holds come first
                    clique.append(_lowest((choices & favourites) or choices))
                    candidates &= self.clashes[clique[-1]]
                others = ~as_set(clique)
                for member in clique:
                    uncovered[member] &= others
                self.cliques.append(sorted(clique))
                yield _STEPS_PER_MEMBER * len(clique)


def is_too_large(network: Network, cells: list[int], width: int, most_slots: int) -> bool:
    """Whether a program on all the open channels of some cells would have too many slots, or too many clashes."""
    if not cells:
        return False
    arrays, slots = network.arrays, width - network.barred_counts(width)
    too_near = np.minimum(2 * arrays.separation - 1, width) * (slots[arrays.neighbour] / max(1, width))
    clashes = slots * np.add.reduceat(too_near, arrays.first_edge[:-1])
    return bool(slots[cells].sum() > most_slots or clashes[cells].sum() > most_slots * _MOST_CLASHES_PER_SLOT)


def as_set(slots: Sequence[int]) -> int:
    return sum(1 << slot for slot in slots)


def members(slots: int) -> Iterator[int]:
    while slots:
        yield _lowest(slots)
        slots &= slots - 1


def _lowest(slots: int) -> int:
    return (slots & -slots).bit_length() - 1
