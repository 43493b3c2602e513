"""The network as a map of hexagons, or as a graph."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps, colors
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from ..model.bound import Bound
from ..model.errors import InputError
from ..model.network import compile_graph
from ..model.objectives import OBJECTIVES
from ..model.result import Result
from . import style
from .layout import Layout, Points, lay_out, line_crowding
from .map_names import HEXAGON_ROOM, MOST_CELLS_ALL_NAMED, PlacedName, cells_to_name, place_names, width_in_font_sizes

_MOST_CELLS_IN_SMALL_FIGURE = 30
_SHADES = colors.ListedColormap(colormaps["Blues"](np.linspace(0.08, 0.85, 128)))
_DARK_SHADE = 0.7  # of the highest demand; above it, names are white
_POINTS_PER_INCH = 72  # fonts are measured in points
_SMALLEST_FONT, _LARGEST_FONT = 6.0, 9.0
_HEXAGON_LINE = 1.4  # font sizes for a line of text in a hexagon, whose top and bottom are narrow
_LETTERS_PER_LINE = 9  # in a hexagon
_LARGEST_DOT = 22  # its radius in points
_MARGIN = 0.06  # of the map's extent, on each side


def plot_network(
    graph: nx.Graph, bound: Bound | Result | None = None, *, kind: str | None = None, ax: Any = None
) -> Any:
    """Cells shaded by demand, with the bottleneck cells of a bound or a result outlined. It returns the axes.

    `kind` is "hex" or "graph". By default, cells whose `pos` lie on a hexagonal grid are drawn as hexagons.

    >>> import cap_toolkit as cap
    >>> G = cap.load("six-cell")
    >>> plot_network(G, cap.solve(G)).get_legend().get_texts()[0].get_text()
    'bottleneck: any plan has a span of at least 12'
    """
    demands = compile_graph(graph).demand.tolist()
    bottleneck, consequence = _bottleneck(bound)
    layout = lay_out(graph, hexagons=kind != "graph")
    if kind not in (None, "graph", "hex") or (kind == "hex" and not layout.hexagonal):
        raise InputError("kind is 'graph', or 'hex' for cells whose positions lie on a hexagonal grid. Leave it out.")

    width, height = (7, 5) if len(graph) <= _MOST_CELLS_IN_SMALL_FIGURE else (9, 7)
    ax = style.axes(ax, width, height)
    if not layout.hexagonal:
        _draw_pairs(ax, graph, layout)
    _draw_cells(ax, layout, demands)
    outlined = [number for number, cell in enumerate(graph) if cell in bottleneck]
    _outline(ax, layout, outlined, f"bottleneck: any plan {consequence}")
    if graph:
        _name_cells(ax, layout, list(graph), demands, outlined)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _bottleneck(bound: object) -> tuple[set[Hashable], str]:
    """The cells behind a bound, and what they force."""
    if isinstance(bound, Result):
        bound = bound.bound if bound.span_certificate is None else Bound(bound.span_certificate)
    if bound is None:
        return set(), ""
    if isinstance(bound, Bound):
        return set(bound.cells), OBJECTIVES[bound.objective].predicate(bound.value, at_least=True)
    raise InputError("The second argument is a bound or a result, such as lower_bound(G) or solve(G).")


def _draw_pairs(ax: Any, graph: nx.Graph, layout: Layout) -> None:
    """A line for each pair that interferes. A wider line is a larger separation."""
    centre_of = dict(zip(graph, layout.centres, strict=True))
    lines, separations = [], []
    for one, two, separation in graph.edges(data="separation", default=1):
        if separation:
            lines.append((centre_of[one], centre_of[two]))
            separations.append(float(separation))
    crowding = line_crowding(len(lines))
    widths = 2 * np.array(separations) / max(separations, default=1) / crowding
    opacity = min(0.6, 1 / crowding)
    ax.add_collection(LineCollection(lines, linewidths=widths, colors=style.GREY, alpha=opacity, zorder=1))


def _draw_cells(ax: Any, layout: Layout, demands: list[int]) -> None:
    shapes = list(layout.centres[:, None] + layout.corners())
    cells = PolyCollection(
        shapes, array=demands, cmap=_SHADES, clim=(0, max([1, *demands])), edgecolors="white", linewidths=0.5, zorder=2
    )
    ax.add_collection(cells)
    ax.figure.colorbar(cells, ax=ax, label="demand", shrink=0.6, ticks=style.whole_numbers(most=6))


def _outline(ax: Any, layout: Layout, cells: list[int], meaning: str) -> None:
    if cells:
        shapes = list(layout.centres[cells, None] + layout.corners())
        width = 2 if len(layout.centres) <= MOST_CELLS_ALL_NAMED else 1.2
        ax.add_collection(
            PolyCollection(shapes, facecolors="none", edgecolors=style.VERMILION, linewidths=width, zorder=3)
        )
        style.legend(ax, [Patch(facecolor="none", edgecolor=style.VERMILION, linewidth=2, label=meaning)])


def _name_cells(ax: Any, layout: Layout, cells: Sequence[Hashable], demands: list[int], outlined: list[int]) -> None:
    """Set the map's limits, and write the names that there is room for."""
    names = {number: style.shortened(cells[number]) for number in cells_to_name(demands, set(outlined))}
    frame, points_per_unit = _frame(ax, layout)
    ax.set(xlim=frame[:, 0], ylim=frame[:, 1])
    radius_in_points = layout.radius * points_per_unit
    font_size = radius_in_points
    if layout.hexagonal and names:
        names, font_size = _fit_into_hexagons(names, demands, radius_in_points)
    font_size = min(_LARGEST_FONT, max(_SMALLEST_FONT, font_size))

    placed = place_names(layout, names, set(outlined), font_size=font_size / points_per_unit, frame=frame)
    for number, spot in placed.items():
        if spot.pointer is not None or width_in_font_sizes(names[number]) * font_size > 2 * radius_in_points:
            look: dict[str, Any] = {"color": "black", "path_effects": [withStroke(linewidth=2, foreground="white")]}
        else:
            look = {"color": "white" if demands[number] > _DARK_SHADE * max(demands) else "black"}
        _write(ax, names[number], spot, size=font_size, **look)
    if len(cells) <= MOST_CELLS_ALL_NAMED and len(placed) < len(cells):
        note = f"There is room for {len(placed)} of the {len(cells)} names."
        ax.text(0, 0, note, transform=ax.transAxes, va="top", size=8, color="dimgrey")


def _fit_into_hexagons(names: dict[int, str], demands: list[int], radius: float) -> tuple[dict[int, str], float]:
    """The texts and their font size. Long names are wrapped, and the demand is added where it has room."""
    wrapped = {number: textwrap.fill(name, _LETTERS_PER_LINE, break_long_words=False) for number, name in names.items()}
    with_demands = {number: f"{name}\nd = {demands[number]}" for number, name in wrapped.items()}
    for texts in (with_demands, wrapped):
        longest_side = max(
            max(width_in_font_sizes(text), _HEXAGON_LINE * (text.count("\n") + 1)) for text in texts.values()
        )
        font_size = HEXAGON_ROOM * radius / longest_side
        if font_size >= _SMALLEST_FONT:
            break
    return texts, font_size


def _write(ax: Any, name: str, spot: PlacedName, **look: Any) -> None:
    if spot.pointer is not None:
        ax.plot(*spot.pointer.T, color="black", linewidth=0.6, zorder=3)
    x, y, alignment = spot.anchor()
    ax.text(x, y, style.without_mathematics(name), ha=alignment, va="center", zorder=4, **look)


def _frame(ax: Any, layout: Layout) -> tuple[Points, float]:
    """Two corners of the part of the plane to show, and its scale.

    It fills the width of the axes, and at least half
    of their height, so that names have room beside the cells.
    """
    low, high = layout.centres.min(axis=0), layout.centres.max(axis=0)
    size = high - low + 2 * (layout.radius + _MARGIN * layout.extent)
    room_in_points = ax.bbox.size / ax.figure.dpi * _POINTS_PER_INCH
    points_per_unit = float((room_in_points / size).min())
    if not layout.hexagonal:
        points_per_unit = min(points_per_unit, _LARGEST_DOT / layout.radius)
    size[1] = max(size[1], room_in_points[1] / points_per_unit / 2)
    size[0] = room_in_points[0] / points_per_unit
    return (low + high) / 2 + np.array([-size, size]) / 2, points_per_unit
