"""The network as a map of hexagons, or as a graph."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps, colors
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..model.bound import Bound
from ..model.errors import InputError
from ..model.live_results import LiveResult, Replanning, Service, counted
from ..model.network import compile_graph
from ..model.result import Result
from . import style
from .layout import Layout, lay_out
from .plan_view import require_same_network

_MOST_CELLS_IN_SMALL_FIGURE = 60
_MOST_NAMED_CELLS = 130
_SHADES = colors.ListedColormap(colormaps["Blues"](np.linspace(0.08, 0.85, 128)))
_DARK_SHADE = 0.6  # of the highest demand; above it, names are white
_MAP_POINTS = 330  # about the map's width in typographic points, which fonts are measured in
_LARGEST_FONT = 9.0
_LETTER_WIDTH = 0.7  # of the font size, on the generous side


def plot_network(
    graph: nx.Graph, bound: Bound | Result | LiveResult | None = None, *, kind: str | None = None, ax: Any = None
) -> Any:
    """Cells shaded by demand, with the bottleneck cells of a bound or a result outlined. It returns the axes.

    `kind` is "hex" or "graph". By default, cells whose `pos` lie on a hexagonal grid are drawn as hexagons.

    >>> import cap_toolkit as cap
    >>> G = cap.load("six-cell")
    >>> plot_network(G, cap.solve(G)).get_legend().get_texts()[0].get_text()
    'bottleneck: needs 12 channels'
    """
    demands = compile_graph(graph).demand.tolist()
    bottleneck, consequence = _bottleneck(bound)
    require_same_network(graph, bottleneck)
    layout = lay_out(graph, hexagons=kind != "graph")
    if kind not in (None, "graph", "hex") or (kind == "hex" and not layout.hexagonal):
        raise InputError("kind is 'graph', or 'hex' for cells whose positions lie on a hexagonal grid. Leave it out.")

    width, height = (7, 5) if len(graph) <= _MOST_CELLS_IN_SMALL_FIGURE else (9, 7)
    ax = style.axes(ax, width, height)
    if not layout.hexagonal:
        _draw_pairs(ax, graph, layout)
    _draw_cells(ax, layout, demands)
    _outline(ax, layout, [k for k, cell in enumerate(graph) if cell in bottleneck], f"bottleneck: {consequence}")
    if len(graph) <= _MOST_NAMED_CELLS:
        _name_cells(ax, layout, list(graph), demands)
    ax.set_aspect("equal")
    ax.autoscale_view()
    ax.set_axis_off()
    return ax


def _bottleneck(bound: object) -> tuple[set[Hashable], str]:
    """The cells behind a bound, and what they force."""
    if isinstance(bound, Result):
        bound = bound.bound
    elif isinstance(bound, Replanning) and bound.span_certificate is not None:
        bound = Bound(bound.span_certificate)

    if bound is None:
        return set(), ""
    if isinstance(bound, Bound):
        return set(bound.cells), f"needs {counted(bound.value, 'channel')}"
    if isinstance(bound, Replanning):
        return set(bound.bottleneck), f"needs {counted(bound.retunes_bound, 'retune')}"
    if isinstance(bound, Service):
        return set(bound.bottleneck), f"leaves out {counted(bound.unserved_bound, 'call')}"
    raise InputError("The second argument is a bound or a result, such as lower_bound(G) or solve(G).")


def _draw_pairs(ax: Any, graph: nx.Graph, layout: Layout) -> None:
    """A line for each pair that interferes. A wider line is a larger separation."""
    centre_of = dict(zip(graph, layout.centres, strict=True))
    lines, separations = [], []
    for one, two, separation in graph.edges(data="separation", default=1):
        if separation:
            lines.append((centre_of[one], centre_of[two]))
            separations.append(float(separation))
    crowding = max(1, len(lines) / 100) ** 0.35  # thins the lines of a dense network, so that it is not a grey blot
    widths = 2 * np.array(separations) / max(separations, default=1) / crowding
    ax.add_collection(LineCollection(lines, linewidths=widths, colors=style.GREY, alpha=0.6, zorder=1))


def _draw_cells(ax: Any, layout: Layout, demands: list[int]) -> None:
    shapes = list(layout.centres[:, None] + layout.corners())
    cells = PolyCollection(
        shapes, array=demands, cmap=_SHADES, clim=(0, max([1, *demands])), edgecolors="white", linewidths=0.5, zorder=2
    )
    ax.add_collection(cells)
    ax.figure.colorbar(cells, ax=ax, label="demand", shrink=0.6, ticks=MaxNLocator(5, integer=True))


def _outline(ax: Any, layout: Layout, cells: list[int], meaning: str) -> None:
    if cells:
        shapes = list(layout.centres[cells, None] + layout.corners())
        ax.add_collection(PolyCollection(shapes, facecolors="none", edgecolors=style.VERMILION, linewidths=2, zorder=3))
        style.legend(ax, [Patch(facecolor="none", edgecolor=style.VERMILION, linewidth=2, label=meaning)])


def _name_cells(ax: Any, layout: Layout, cells: Sequence[Hashable], demands: list[int]) -> None:
    """Write each name inside its cell if it fits, and above it otherwise."""
    radius_in_points = _MAP_POINTS * layout.radius / layout.extent
    font_size = min(_LARGEST_FONT, radius_in_points)
    for cell, (x, y), demand in zip(cells, layout.centres, demands, strict=True):
        name = style.label(cell)
        text = f"{name}\nd = {demand}" if layout.hexagonal else name
        if len(name) * _LETTER_WIDTH * font_size < 2 * radius_in_points:
            colour = "white" if demand > _DARK_SHADE * max(demands) else "black"
            ax.text(x, y, text, ha="center", va="center", size=font_size, color=colour, zorder=4)
        else:
            ax.text(x, y + layout.radius, text, ha="center", va="bottom", size=font_size, color="black", zorder=4)
