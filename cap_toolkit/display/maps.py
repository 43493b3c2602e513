"""The network as a map of hexagons, or as a graph."""

from __future__ import annotations

import math
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps, colors
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..model.attributes import position
from ..model.bound import Bound
from ..model.errors import InputError, shown
from ..model.network import compile_graph
from ..model.result import Result
from . import style

_MAX_LABELLED_CELLS = 130
_MAX_SPRING_CELLS = 499  # networkx needs SciPy for more
_SHADES = colors.ListedColormap(colormaps["Blues"](np.linspace(0.08, 0.85, 128)))


def plot_network(
    graph: nx.Graph, bound: Bound | Result | None = None, *, kind: str | None = None, ax: Any = None
) -> Any:
    """Cells shaded by demand, with the bottleneck cells of a bound or a result outlined.

    `kind` is "hex" or "graph". By default, cells whose `pos` lie on a hexagonal grid are drawn as hexagons.
    """
    network = compile_graph(graph)
    if not isinstance(bound, Bound | Result | None):
        raise InputError("The second argument is a Bound or a Result, such as lower_bound(G).")
    bound = bound.bound if isinstance(bound, Result) else bound
    places = _places(graph)
    spacing = _grid_spacing(places)
    if kind not in (None, "graph", "hex") or (kind == "hex" and not spacing):
        raise InputError("kind is 'graph', or 'hex' for cells whose positions lie on a hexagonal grid. Leave it out.")
    ax = style.axes(ax, *((7, 5) if len(graph) <= 60 else (9, 7)))
    extent = float(np.ptp(places, axis=0).max()) if len(graph) > 1 else 0.0
    if spacing and kind != "graph":
        radius, angles = spacing / math.sqrt(3), np.radians(np.arange(30, 390, 60))
    else:
        radius, angles = (extent or 1) * min(0.06, 0.22 / math.sqrt(len(graph) or 1)), np.radians(np.arange(0, 360, 15))
        _draw_pairs(ax, graph, places)
    shapes = places[:, None] + radius * np.column_stack((np.cos(angles), np.sin(angles)))
    most = max(1, int(network.demand.max(initial=1)))
    cells = PolyCollection(
        list(shapes), array=network.demand, cmap=_SHADES, clim=(0, most), edgecolors="white", linewidths=0.5, zorder=2
    )
    ax.add_collection(cells)
    ax.figure.colorbar(cells, ax=ax, label="demand", shrink=0.6, ticks=MaxNLocator(5, integer=True))
    if bound and (marked := [k for k, cell in enumerate(graph) if cell in bound.cells]):
        ax.add_collection(
            PolyCollection(list(shapes[marked]), facecolors="none", edgecolors=style.VERMILION, linewidths=2, zorder=3)
        )
        outline = Patch(
            facecolor="none", edgecolor=style.VERMILION, linewidth=2, label=f"bottleneck: needs {bound.value} channels"
        )
        style.legend(ax, [outline])
    if len(graph) <= _MAX_LABELLED_CELLS:
        size = min(9.0, 330 * radius / (extent + 2 * radius))
        for cell, (x, y), demand in zip(graph, places, network.demand, strict=True):
            name = style.label(cell)
            words = f"{name}\nd = {demand}" if len(angles) == 6 else name
            inside = len(name) * size < 950 * radius / (extent + 2 * radius)
            colour = "white" if demand > 0.6 * most and inside else "black"
            ax.text(
                x,
                y if inside else y + radius,
                words,
                ha="center",
                va="center" if inside else "bottom",
                size=size,
                color=colour,
                zorder=4,
            )
    ax.set_aspect("equal")
    ax.autoscale_view()
    ax.set_axis_off()
    return ax


def _places(graph: nx.Graph) -> Any:
    if all(place is not None for _, place in graph.nodes(data="pos")):
        found = {cell: position(place, f"Cell {shown(cell)}: pos") for cell, place in graph.nodes(data="pos")}
    elif len(graph) <= _MAX_SPRING_CELLS:
        found = nx.spring_layout(graph, weight=None, seed=0, k=2 / math.sqrt(len(graph)), iterations=200)
    else:  # a sunflower's spiral, with neighbours near each other in its order
        turn = math.pi * (3 - math.sqrt(5))
        order = nx.utils.cuthill_mckee_ordering(nx.convert_node_labels_to_integers(graph))
        names = list(graph)
        found = {
            names[cell]: (math.sqrt(k) * math.cos(k * turn), math.sqrt(k) * math.sin(k * turn))
            for k, cell in enumerate(order)
        }
    return np.array([found[cell] for cell in graph], dtype=float).reshape(-1, 2)


def _grid_spacing(places: Any) -> float | None:
    """The distance between neighbouring centres, if every cell has its own place on one grid of level rows."""
    if len(places) < 3 or not (spacing := float(np.hypot(*(places[1:] - places[0]).T).min())):
        return None
    x, y = ((places - places[0]) / spacing).T
    axial = np.column_stack((x - y / math.sqrt(3), 2 * y / math.sqrt(3)))
    is_grid = np.allclose(axial, axial.round(), atol=0.02, rtol=0) and len(np.unique(axial.round(), axis=0)) == len(
        places
    )
    return spacing if is_grid else None


def _draw_pairs(ax: Any, graph: nx.Graph, places: Any) -> None:
    """A wider line is a larger separation."""
    at = dict(zip(graph, places, strict=True))
    pairs = [(at[one], at[two], float(gap)) for one, two, gap in graph.edges(data="separation", default=1) if gap]
    widest = max((gap for *_, gap in pairs), default=1) * max(1, len(pairs) / 100) ** 0.35
    widths = [2 * gap / widest for *_, gap in pairs]
    ax.add_collection(
        LineCollection([pair[:2] for pair in pairs], linewidths=widths, colors=style.GREY, alpha=0.6, zorder=1)
    )
