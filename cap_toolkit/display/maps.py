"""The network as a map of hexagons, or as a graph."""

from __future__ import annotations

import textwrap
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from ..model.bound import make_bound
from ..model.errors import InputError
from . import style
from .layout import MOST_CELLS_ALL_NAMED, Layout, Points, lay_out, line_crowding
from .map_names import HEXAGON_ROOM, PlacedName, cells_to_name, place_names, width_in_font_sizes
from .plan_view import PlanView
from .verdict import find_bottleneck

_MOST_CELLS_IN_SMALL_FIGURE = 30
_PALEST_UNDER_WHITE = 3  # from this shade on, names are white
_POINTS_PER_INCH = 72  # fonts are measured in points
_SMALLEST_FONT, _LARGEST_FONT = 6.0, 9.0
_HEXAGON_LINE = 1.4  # font sizes for a line of text in a hexagon, whose top and bottom are narrow
_LETTERS_PER_LINE = 9  # in a hexagon
_LARGEST_DOT = 22  # its radius in points
_MARGIN = 0.06  # of the map's extent, on each side


def plot_network(
    graph: nx.Graph,
    bound: Any = None,
    *,
    kind: str | None = None,
    objective: str | None = None,
    today: Any = None,
    ax: Any = None,
) -> Any:
    """A map of the cells, with the bottleneck outlined. It returns the axes.

    `bound` is a bound, a result or a plan, which is rechecked as by `verify`. Cells are shaded by what they add to the
    plan's value where that is a sum, and otherwise by demand.
    `kind` is "hex" or "graph". By default, cells whose `pos` lie on a hexagonal grid are drawn as hexagons.

    >>> import cap_toolkit as cap
    >>> G = cap.load("six-cell")
    >>> plot_network(G, cap.solve(G)).get_legend().get_texts()[0].get_text()
    'bottleneck: any plan has a span of at least 12'
    """
    view = PlanView(graph, make_bound("trivial", 0) if bound is None else bound, objective, today)
    layout = lay_out(graph, hexagons=kind != "graph")
    if kind not in (None, "graph", "hex") or (kind == "hex" and not layout.hexagonal):
        raise InputError("kind is 'graph', or 'hex' for cells whose positions lie on a hexagonal grid. Leave it out.")

    width, height = (7, 5) if len(graph) <= _MOST_CELLS_IN_SMALL_FIGURE else (9, 7)
    ax = style.axes(ax, width, height)
    if view.has_pair_shares or not layout.hexagonal:
        _draw_pairs(ax, view, layout)
    _draw_cells(ax, view, layout)
    bottleneck = find_bottleneck(view)
    outlined = bottleneck.to_mark(view) if bottleneck else set()
    if bottleneck:
        _outline(ax, view, layout, sorted(outlined), bottleneck.forced)
    if graph:
        _name_cells(ax, view, layout, outlined | view.worst_cells())
    ax.set_aspect("equal")
    ax.set_axis_off()
    style.caption(ax, view.warn())
    return ax


def _draw_pairs(ax: Any, view: PlanView, layout: Layout) -> None:
    """A wider line is a larger share of the value, or a larger separation."""
    pairs = view.lines()
    weights, crowding = np.array([weight for *_, weight in pairs], dtype=float), line_crowding(len(pairs))
    look: dict[str, Any] = {"colors": style.GREY, "alpha": min(0.6, 1 / crowding), "zorder": 1}
    if view.has_pair_shares:
        look = {"colors": style.DARK_RED, "alpha": 0.7, "zorder": 2.5 if layout.hexagonal else 1}
    lines = [layout.centres[[one, two]] for one, two, _ in pairs]
    ax.add_collection(LineCollection(lines, linewidths=2 * weights / weights.max(initial=0) / crowding, **look))


def _shapes(layout: Layout) -> Points:
    return layout.centres[:, None] + layout.sizes[:, None, None] * layout.corners()


def _draw_cells(ax: Any, view: PlanView, layout: Layout) -> None:
    quantity, _, shades, key = view.shading
    colours, used = style.SHARE_SHADES if view.has_shares else style.DEMAND_SHADES, list(key) or [0]
    cells = PolyCollection(list(_shapes(layout)), edgecolors="white" if layout.hexagonal else style.GREY, zorder=2)
    cells.set(array=list(map(used.index, shades)), clim=(-0.5, len(used) - 0.5), linewidth=0.4 * layout.sizes)
    cells.set_cmap(ListedColormap([colours[shade] for shade in used]))
    bar = ax.figure.colorbar(
        ax.add_collection(cells), ax=ax, label=quantity, shrink=0.1 * len(used), aspect=3 * len(used)
    )
    bar.set_ticks(range(len(key)), labels=list(key.values()))


def _outline(ax: Any, view: PlanView, layout: Layout, cells: list[int], forced: str) -> None:
    colour = "none" if not cells else style.BLUE if view.has_shares else style.VERMILION
    width = 2 if len(layout.centres) <= MOST_CELLS_ALL_NAMED else 1.2
    shapes = list(_shapes(layout)[cells])
    ax.add_collection(PolyCollection(shapes, facecolors="none", edgecolors=colour, linewidths=width, zorder=3))
    style.legend(
        ax, [Patch(facecolor="none", edgecolor=colour, linewidth=2, label=f"bottleneck: {forced}" if cells else forced)]
    )


def _name_cells(ax: Any, view: PlanView, layout: Layout, important: set[int]) -> None:
    """Set the map's limits, and write the names that there is room for."""
    cells, (_, values, shades, _) = view.cells, view.shading
    names = {number: style.shortened(cells[number].cell) for number in cells_to_name(values, important)}
    frame, points_per_unit = _frame(ax, layout)
    ax.set(xlim=frame[:, 0], ylim=frame[:, 1])
    radius_in_points = layout.radius * points_per_unit
    font_size = radius_in_points
    if layout.hexagonal and names:
        names, font_size = _fit_into_hexagons(names, [] if view.has_shares else values, radius_in_points)
    font_size = min(_LARGEST_FONT, max(_SMALLEST_FONT, font_size))

    placed = place_names(layout, names, important, font_size=font_size / points_per_unit, frame=frame)
    for number, spot in placed.items():
        if spot.pointer is not None or width_in_font_sizes(names[number]) * font_size > 2 * radius_in_points:
            look: dict[str, Any] = {"color": "black", "path_effects": [withStroke(linewidth=2, foreground="white")]}
        else:
            look = {"color": "white" if shades[number] >= _PALEST_UNDER_WHITE else "black"}
        _write(ax, names[number], spot, size=font_size, **look)
    if len(cells) <= MOST_CELLS_ALL_NAMED and len(placed) < len(cells):
        note = f"There is room for {len(placed)} of the {len(cells)} names."
        ax.text(0, 0, note, transform=ax.transAxes, va="top", size=8, color="dimgrey")


def _fit_into_hexagons(names: dict[int, str], demands: list[float], radius: float) -> tuple[dict[int, str], float]:
    """The texts and their font size. Long names are wrapped, and the demand is added where it has room."""
    wrapped = {number: textwrap.fill(name, _LETTERS_PER_LINE, break_long_words=False) for number, name in names.items()}
    with_demands = {number: f"{name}\nd = {demands[number]}" for number, name in wrapped.items() if demands}
    for texts in (with_demands or wrapped, wrapped):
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
