"""Where the cells' names go on a map, so that none covers another. The pictures and the report share this.

The names are placed one by one, the most important first. Each takes the first free spot: inside its cell, or else
beside it. A name with no free spot is left out.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .layout import MOST_CELLS_ALL_NAMED, Layout, Points

LETTER_WIDTH = 0.62  # of the font size
HEXAGON_ROOM = 1.65  # radii of width for a name; the hexagon itself is √3 wide

_FEW_NAMES = 25  # on a large map, so few may cover other cells
_LINE_HEIGHT = 1.15  # of the font size
_TALLEST_IN_DOT = 0.65  # of its diameter
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_POINTER_LENGTHS = (0.5,)  # font sizes
_LONG_POINTER_LENGTHS = (0.5, 2, 3.5, 5)  # for the important cells, which tend to be crowded


class PlacedName(NamedTuple):
    """The middle of a name. If that is beside its cell, `pointer` has the ends of a line from the cell to the name."""

    middle: Points
    pointer: Points | None

    def anchor(self) -> tuple[float, float, str]:
        """Where to write it, and which part of the text goes there: left, center or right.

        A name's width is only estimated, so one beside its cell is set against its pointer.
        """
        x, y = self.middle.tolist()
        if self.pointer is None or self.pointer[1, 0] == x:
            return x, y, "center"
        tip = float(self.pointer[1, 0])
        return tip, y, "left" if x > tip else "right"


def cells_to_name(values: Sequence[float], important: Collection[int]) -> list[int]:
    """The cells' numbers: the important ones first, such as the bottleneck's, and then those of the highest value.

    >>> cells_to_name([1, 3, 5], important={0})
    [0, 2, 1]
    """
    cells = range(len(values)) if len(values) <= MOST_CELLS_ALL_NAMED else important
    return sorted(cells, key=lambda cell: (cell not in important, -values[cell], cell))[:MOST_CELLS_ALL_NAMED]


def width_in_font_sizes(name: str) -> float:
    return LETTER_WIDTH * max(1, *map(len, name.split("\n")))


def place_names(
    layout: Layout, names: dict[int, str], important: Collection[int], *, font_size: float, frame: Points
) -> dict[int, PlacedName]:
    """Place the names, in their order, between the two corners of `frame`. All lengths are in the layout's units.

    Hexagons leave no room between them, so a long name runs over the edge of its cell instead.
    """
    placed = {}
    # The boxes of the names so far. A box is its middle, and half of its width and height.
    middles, halves = np.empty((0, 2)), np.empty((0, 2))
    may_cover = len(names) < len(layout.centres) and len(names) <= _FEW_NAMES
    for cell, name in names.items():
        half = font_size / 2 * np.array([width_in_font_sizes(name), _LINE_HEIGHT * (name.count("\n") + 1)])
        pointer_lengths = _LONG_POINTER_LENGTHS if cell in important else _POINTER_LENGTHS
        for spot in _spots(layout, cell, half, [length * font_size for length in pointer_lengths], may_cover):
            in_frame = np.all(frame[0] <= spot.middle - half) and np.all(spot.middle + half <= frame[1])
            covers_a_name = np.all(np.abs(middles - spot.middle) < halves + half, axis=1).any()
            if in_frame and not covers_a_name:
                placed[cell] = spot
                middles, halves = np.vstack((middles, spot.middle)), np.vstack((halves, half))
                break
    return placed


def _spots(
    layout: Layout, cell: int, half: Points, pointer_lengths: list[float], may_cover: bool
) -> Iterator[PlacedName]:
    """The spots for a box that cover no other cell, the nearest first. Then, if it `may_cover` some, the rest."""
    centre, radius = layout.centres[cell], layout.radii[cell]
    if layout.hexagonal or (half[0] <= radius and half[1] <= _TALLEST_IN_DOT * radius):
        yield PlacedName(centre, pointer=None)
    if layout.hexagonal:
        return
    outwards = centre - layout.centres.mean(axis=0)  # where there are fewer lines to cover
    sides = sorted(_SIDES, key=lambda side: -float(side @ outwards) / float(side @ side))
    covering = []
    for length in pointer_lengths:
        for side in sides:
            direction = side / np.hypot(*side)
            pointer = centre + np.outer([radius, radius + length], direction)
            middle = pointer[1] + half * side
            distances_to_box = np.hypot(*np.maximum(np.abs(layout.centres - middle) - half, 0).T)
            if np.all(distances_to_box >= layout.radii) and not _crosses_a_cell(layout, cell, pointer):
                yield PlacedName(middle, pointer)
            elif may_cover:
                covering.append(PlacedName(middle, pointer))
    yield from covering


def _crosses_a_cell(layout: Layout, own_cell: int, pointer: Points) -> bool:
    """A pointer that runs through another dot would seem to name that one."""
    start, along = pointer[0], pointer[1] - pointer[0]
    others = np.delete(layout.centres, own_cell, axis=0)
    nearest_on_pointer = start + np.outer(np.clip((others - start) @ along / (along @ along), 0, 1), along)
    return bool(np.any(np.hypot(*(others - nearest_on_pointer).T) < np.delete(layout.radii, own_cell)))
