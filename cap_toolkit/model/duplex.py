"""Duplex pairs: two cells with one call each, whose channels are an exact distance apart."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from .attributes import whole
from .channels import Range, merged
from .errors import InputError, shown
from .limits import MAX_SEPARATION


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


def can_be_served(closed_to_one: Sequence[Range], closed_to_two: Sequence[Range], distance: int, band: range) -> bool:
    """Whether two cells have open channels in the band that are `distance` apart.

    >>> can_be_served([(1, 4)], [(2, 9)], 3, range(1, 9)), can_be_served([(1, 4)], [(2, 9)], 2, range(1, 9))
    (True, False)
    """
    for lower, higher in ((closed_to_one, closed_to_two), (closed_to_two, closed_to_one)):
        channel = band.start  # the lowest that the lower cell could have
        for start, end in merged([*lower, *((start - distance, end - distance) for start, end in higher)]):
            if start <= channel < end:
                channel = end
        if channel + distance < band.stop:
            return True
    return False
