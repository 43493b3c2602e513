"""Duplex pairs: two cells with one call each, whose channels are an exact distance apart."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from .attributes import whole
from .channels import Range, merged
from .errors import InputError, shown
from .limits import MAX_SEPARATION

_PAST_ALL_CHANNELS = 1 << 61


class DuplexPair(NamedTuple):
    """Cells go by their position, and `one` is the earlier. Either may have the lower channel."""

    one: int
    two: int
    distance: int


def read_distance(data: Mapping[str, Any], place: str, separation: int) -> int:
    """The attribute `duplex` of an edge, which must not contradict its separation."""
    distance = whole(data["duplex"], f"{place}: duplex", most=MAX_SEPARATION)
    if separation > distance:
        default = "" if "separation" in data else ", by default"
        raise InputError(
            f"{place} is a duplex pair at a distance of {distance}, but its separation is {separation}{default}. "
            f"Set its separation to {distance}, or correct the distance."
        )
    return distance


def refuse_bad_cells(pairs: Sequence[DuplexPair], labels: Sequence[Hashable], demand: Sequence[int]) -> None:
    """Each cell of a pair has one call, and no other partner."""
    partner: dict[int, int] = {}
    for one, two, _ in pairs:
        for cell, other in ((one, two), (two, one)):
            if partner.setdefault(cell, other) != other:
                raise InputError(
                    f"Cell {shown(labels[cell])} has two duplex partners, {shown(labels[partner[cell]])} and "
                    f"{shown(labels[other])}. A cell can have one: make a cell for each link."
                )
            if demand[cell] != 1:
                raise InputError(
                    f"Cell {shown(labels[cell])} has a demand of {demand[cell]}, but it is in a duplex pair with "
                    f"{shown(labels[other])}. Such a cell has one call: make a cell for each, or remove 'duplex'."
                )


def lowest_pair(
    closed_to_one: Sequence[Range], closed_to_two: Sequence[Range], distance: int, first: int = 0
) -> tuple[int, int]:
    """The lowest two channels from `first` up that are `distance` apart, and not closed to their cells.

    >>> lowest_pair([(0, 4)], [(2, 9)], 3), lowest_pair([(0, 4)], [(2, 9)], 2)
    ((4, 1), (7, 9))
    """

    def lower_channel(lower: Sequence[Range], higher: Sequence[Range]) -> int:
        closed = merged([*lower, *((start - distance, end - distance) for start, end in higher)])
        return next((end for start, end in closed if start <= first < end), first)

    one, two = lower_channel(closed_to_one, closed_to_two), lower_channel(closed_to_two, closed_to_one)
    return (one, one + distance) if one <= two else (two + distance, two)


def closed_by_partner(channel: int, distance: int) -> list[Range]:
    """What is closed to a cell whose partner is fixed on a channel: all but two. Channels count from 0.

    >>> closed_by_partner(7, 5)[:2]
    [(0, 2), (3, 12)]
    """
    below, above = channel - distance, channel + distance
    return merged([(0, below), (max(0, below + 1), above), (above + 1, _PAST_ALL_CHANNELS)])
