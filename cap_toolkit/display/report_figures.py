"""The geometry of the report's map and chart, in the units of their SVG pictures. The templates draw it.

Cells are known here by their position in the graph, never by their name.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..model.channels import Range
from .channel_axis import ChannelAxis, round_number
from .layout import Layout, line_crowding
from .map_names import HEXAGON_ROOM, LETTER_WIDTH, place_names, width_in_font_sizes
from .plan_view import Line, PlanView

WIDTH = 800  # of both pictures; on a desktop screen, a unit is about a pixel

_MAP_MARGIN = 24
_TALLEST_MAP = 600
_LARGEST_RADIUS = 36
_THINNEST_LINE, _WIDEST_LINE = 0.3, 2.5
_SCALE_BAR = WIDTH / 12  # at least; it grows to a round distance
_SMALLEST_FONT, _LARGEST_FONT = 8.0, 12.0
_FONT_IN_CELL = 0.8  # of its radius
_TEXT_ANCHORS = {"left": "start", "center": "middle", "right": "end"}

_TALLEST_ROW = 22
_TALLEST_CHART = 950  # what fits a printed page, under a heading
_LOWEST_NAMED_ROW = 9
_MARK_HEIGHT = 0.75  # of a row
_GAP_BETWEEN_MARKS = 0.16  # of a channel
_NARROWEST_GAP = 0.3  # marks closer than this are joined
_LEAST_LEFT_MARGIN, _NAME_PADDING = 50, 20
_RIGHT_MARGIN = 32  # for each cell's share of the value
_NARROWEST_MARK, _LOWEST_MARK = 1.6, 2.2  # a smaller one would fade away


class MapNames(NamedTuple):
    """The cells whose names fit inside them, and (cell, x, y, text anchor) for the names written on top of the map."""

    font_size: float
    inside: set[int]
    on_top: list[tuple[int, float, float, str]]
    pointers: str


@dataclass(frozen=True)
class MapFigure:
    """`outline` is a cell's shape around (0, 0), at the full size. `lines` has a path for each width of line.

    `scale_bar` is a length, and the metres that it stands for.
    """

    height: int
    layout: Layout
    """In the picture's own units."""
    outline: str
    lines: list[tuple[str, float]]
    scale_bar: tuple[float, int] | None

    def places(self) -> list[str]:
        """The transform that puts each cell's shape in its place, at its size."""
        cells = zip(self.layout.centres.tolist(), self.layout.sizes.tolist(), strict=True)
        return [f"translate({x:g} {y:g}) scale({size:.2g})" for (x, y), size in cells]

    def font_inside(self, name: str) -> float:
        """The font size at which a name fits into a cell of the full size."""
        return round(self.layout.radius * min(_FONT_IN_CELL, HEXAGON_ROOM / width_in_font_sizes(name)), 2)

    def write(self, names: dict[int, str], important: Collection[int]) -> MapNames:
        """Find a font size for these cells' names, and a spot for each that there is room for."""
        layout = self.layout
        font_size = _FONT_IN_CELL * layout.radius
        if layout.hexagonal and names:
            font_size = min(map(self.font_inside, names.values()))
        font_size = round(min(_LARGEST_FONT, max(_SMALLEST_FONT, font_size)), 1)
        frame = np.array([(0, 0), (WIDTH, self.height)])

        inside, on_top, pointers = set(), [], []
        for number, spot in place_names(layout, names, important, font_size=font_size, frame=frame).items():
            if spot.pointer is None and width_in_font_sizes(names[number]) * font_size <= 2 * layout.radius:
                inside.add(number)
                continue
            x, y, side = spot.anchor()
            on_top.append((number, round(x, 1), round(y, 1), _TEXT_ANCHORS[side]))
            if spot.pointer is not None:
                pointers.append("M{:.1f},{:.1f} {:.1f},{:.1f}".format(*spot.pointer.flat))
        return MapNames(font_size, inside, on_top, "".join(pointers))


def map_figure(layout: Layout, lines: list[Line], *, in_kilometres: bool) -> MapFigure:
    """Fit a layout of at least one cell into the picture, with north at the top."""
    low, high = layout.centres.min(axis=0), layout.centres.max(axis=0)
    size = high - low + 2 * layout.radius
    scale = float(min((WIDTH - 4 * _MAP_MARGIN) / size[0], _TALLEST_MAP / size[1], _LARGEST_RADIUS / layout.radius))
    height = round(size[1] * scale) + 2 * _MAP_MARGIN
    points = (layout.centres - (low + high) / 2) * (scale, -scale) + (WIDTH / 2, height / 2)
    fitted = replace(layout, centres=points.round(2), radius=layout.radius * scale)
    metres = round_number(1000 * _SCALE_BAR / scale) if in_kilometres else 0
    return MapFigure(
        height=height + _MAP_MARGIN * in_kilometres,
        layout=fitted,
        outline="M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in fitted.corners()) + "z",
        lines=_paths(lines, fitted.centres.tolist()),
        scale_bar=(round(metres / 1000 * scale, 1), metres) if in_kilometres else None,
    )


def _paths(lines: list[Line], centres: list[list[float]]) -> list[tuple[str, float]]:
    """A heavier line is wider, and all lines get thinner as they get more."""
    widest_line = _WIDEST_LINE / line_crowding(len(lines))
    heaviest = max((weight for *_, weight in lines), default=1)
    segments: dict[float, list[str]] = {}
    for one, two, weight in lines:
        width = round(max(_THINNEST_LINE, widest_line * weight / heaviest), 1)
        segments.setdefault(width, []).append("M{:g},{:g} {:g},{:g}".format(*centres[one], *centres[two]))
    return [("".join(parts), width) for width, parts in sorted(segments.items())]


class ChartFigure:
    """A row for each cell. The names are left of x = 0, and the channels run from there to `width`."""

    def __init__(self, view: PlanView, longest_name: int) -> None:
        self.axis: ChannelAxis = view.axis()
        self.row_height = round(min(_TALLEST_ROW, _TALLEST_CHART / len(view.cells)), 4)
        self.mark_height = round(max(_LOWEST_MARK, _MARK_HEIGHT * self.row_height), 2)
        self.height = round(self.row_height * len(view.cells), 1)
        if self.row_height >= _LOWEST_NAMED_ROW:
            self.rows_per_name = 1
        else:
            self.rows_per_name = round_number(2 * _LOWEST_NAMED_ROW / self.row_height)
        self.font_size = round(min(_LARGEST_FONT, 0.9 * self.row_height * self.rows_per_name), 1)
        self.left_margin = max(
            _LEAST_LEFT_MARGIN, math.ceil(longest_name * LETTER_WIDTH * self.font_size) + _NAME_PADDING
        )
        self.width = WIDTH - self.left_margin - _RIGHT_MARGIN

    def ticks(self) -> list[tuple[float, int]]:
        """Each label of the axis, at the middle of its channel."""
        return [(round((self._x(tick) + self._x(tick + 1)) / 2, 1), tick) for tick in self.axis.ticks()]

    def breaks(self) -> list[float]:
        return [round((self._x(start) + self._x(end)) / 2, 1) for start, end in self.axis.breaks]

    def calls(self, channels: Iterable[int]) -> str:
        """A path with a stroke for each of these rising channels. Where there is room, the strokes stand apart."""
        channel_width = self.axis.channel_width * self.width
        inset = min(1.0, _GAP_BETWEEN_MARKS / 2 * channel_width) if channel_width > 2 * _NARROWEST_MARK else 0.0
        return _path((self._x(channel) + inset, self._x(channel + 1) - inset) for channel in channels)

    def boxes(self, channels: Iterable[int]) -> str:
        """A path with an empty box for each of these channels."""
        sides = sorted({(round(self._x(channel)), round(self._x(channel + 1))) for channel in channels})
        top = round(_MARK_HEIGHT / 2 * self.row_height, 1)
        return "".join(f"M{left},{-top:g}H{max(right, left + 1)}V{top:g}H{left}z" for left, right in sides)

    def ties(self, view: PlanView) -> str:
        """A path with a line between the two calls of each duplex pair."""

        def point(channel: int, row: int) -> str:
            return f"{(self._x(channel) + self._x(channel + 1)) / 2:.1f},{(row + 0.5) * self.row_height:.1f}"

        return "".join(f"M{point(*one)} {point(*two)}" for one, two in view.duplex_ties())

    def ranges(self, ranges: Iterable[Range]) -> str:
        """A path with a stroke for each of these rising ranges, as far as they lie on the axis."""
        strokes = ((self._x(start), self._x(end)) for start, end in ranges)
        return _path((left, right) for left, right in strokes if left < right)

    def _x(self, channel: int) -> float:
        return self.axis.position(channel) * self.width


def _path(strokes: Iterable[tuple[float, float]]) -> str:
    """Level strokes from left to right. Those that touch are joined, so a row's size is bounded whatever the span."""
    joined: list[list[float]] = []
    for left, right in strokes:
        right = max(right, left + _NARROWEST_MARK)
        if joined and left <= joined[-1][1] + _NARROWEST_GAP:
            joined[-1][1] = right
        else:
            joined.append([left, right])
    return "".join(f"M{round(left, 1):g},0h{round(right - left, 1):g}" for left, right in joined)
