"""Where each cell goes on a map, and how large it is drawn. The pictures and the report share this."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ..model.attributes import position
from ..model.errors import shown

Points = NDArray[np.float64]

_GRID_TOLERANCE = 0.02  # of the spacing, so that positions rounded in a file still count as a grid
_MOST_SPRING_CELLS = 40  # beyond this, springs are slow and leave a tangle
_LANDMARKS = 30
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


@dataclass(frozen=True)
class Layout:
    """A centre for each cell, in the graph's order, and the radius to draw it with.

    `hexagonal` cells tile a grid. If the layout is not `to_scale`, the network has no positions and we made these up.
    """

    centres: Points
    radius: float
    hexagonal: bool
    to_scale: bool

    @property
    def extent(self) -> float:
        """The longer side of the box that holds every cell."""
        return _extent(self.centres) + 2 * self.radius

    def corners(self) -> Points:
        """The outline of a cell around (0, 0): a hexagon, or enough corners to pass for a circle."""
        degrees = np.arange(30, 390, 60) if self.hexagonal else np.arange(0, 360, 15)
        angles = np.radians(degrees)
        return self.radius * np.column_stack((np.cos(angles), np.sin(angles)))


def lay_out(graph: nx.Graph, *, hexagons: bool = True) -> Layout:
    """Use the cells' `pos` if they all have one. Otherwise, put cells that interfere near each other."""
    if any(place is None for _, place in graph.nodes(data="pos")):
        centres = _spring_layout(graph) if len(graph) <= _MOST_SPRING_CELLS else _evened_out(_landmark_layout(graph))
        return Layout(centres, _dot_radius(centres), hexagonal=False, to_scale=False)

    places = [position(place, f"Cell {shown(cell)}: pos") for cell, place in graph.nodes(data="pos")]
    centres = np.array(places, dtype=float).reshape(-1, 2)
    spacing = _grid_spacing(centres)
    if spacing and hexagons:
        return Layout(centres, spacing / math.sqrt(3), hexagonal=True, to_scale=True)
    radius = _dot_radius(centres)
    return Layout(_sectors_apart(centres, radius), radius, hexagonal=False, to_scale=True)


def _extent(centres: Points) -> float:
    return float(np.ptp(centres, axis=0).max()) if len(centres) else 0.0


def _dot_radius(centres: Points) -> float:
    """Evenly spread, n cells are extent / √n apart. A dot takes about half of that, and a few dots stay modest."""
    share_of_extent = min(0.06, 0.25 / math.sqrt(max(1, len(centres))))
    return (_extent(centres) or 1.0) * share_of_extent


def _grid_spacing(centres: Points) -> float | None:
    """The distance between neighbouring centres, if every cell has its own place on one grid of level rows."""
    if len(centres) < 3:
        return None
    offsets = centres - centres[0]
    spacing = float(np.hypot(*offsets[1:].T).min())
    if spacing == 0:
        return None
    # On such a grid, each cell is a whole number of steps east, and of steps north-east, from the first.
    x, y = (offsets / spacing).T
    steps = np.column_stack((x - y / math.sqrt(3), 2 * y / math.sqrt(3)))
    on_the_grid = np.allclose(steps, steps.round(), atol=_GRID_TOLERANCE, rtol=0)
    all_distinct = len(np.unique(steps.round(), axis=0)) == len(centres)
    return spacing if on_the_grid and all_distinct else None


def _sectors_apart(centres: Points, radius: float) -> Points:
    """Cells that share a position, as the sectors of a mast do, go in a ring around it, so that each can be seen."""
    cells_at = defaultdict(list)
    for cell, place in enumerate(centres.tolist()):
        cells_at[tuple(place)].append(cell)
    apart = centres.copy()
    for cells in cells_at.values():
        if len(cells) > 1:
            ring_radius = radius / math.sin(math.pi / len(cells))  # at which the dots just touch
            angles = np.linspace(0, 2 * math.pi, len(cells), endpoint=False)
            apart[cells] += ring_radius * np.column_stack((np.sin(angles), np.cos(angles)))
    return apart


def _spring_layout(graph: nx.Graph) -> Points:
    places = nx.spring_layout(graph, weight=None, seed=0, k=2 / math.sqrt(len(graph)), iterations=200)
    return np.array([places[cell] for cell in graph], dtype=float)


def _landmark_layout(graph: nx.Graph) -> Points:
    """Describe each cell by its distances to a few far-flung cells, and keep the two directions that vary most.

    This is multidimensional scaling with pivots, after Brandes and Pich. An edge's length is 1 / its separation.
    """
    from scipy.sparse.csgraph import dijkstra

    lengths = nx.to_scipy_sparse_array(graph, weight="separation", dtype=float)
    lengths.eliminate_zeros()
    lengths.data = 1 / lengths.data
    lengths.indices, lengths.indptr = lengths.indices.astype(np.int32), lengths.indptr.astype(np.int32)  # older SciPy

    rows = []
    to_nearest_landmark = np.full(len(graph), np.inf)
    for _ in range(_LANDMARKS):
        distances = dijkstra(lengths, indices=int(to_nearest_landmark.argmax()))
        to_nearest_landmark = np.minimum(to_nearest_landmark, distances)
        rows.append(distances)
    table = np.array(rows).T
    out_of_reach = np.isinf(table)
    table[out_of_reach] = table[~out_of_reach].max() or 1.0

    squares = table**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, _, _ = np.linalg.svd(centred, full_matrices=False)
    return directions[:, :2]


def _evened_out(rough: Points) -> Points:
    """Move the points to the seeds of a sunflower, so that none overlap, keeping who is left of and above whom."""
    seeds = np.arange(len(rough))
    angles = seeds * _GOLDEN_ANGLE
    places = np.sqrt(seeds + 0.5)[:, None] * np.column_stack((np.cos(angles), np.sin(angles)))
    centres = np.empty_like(places)
    centres[_column_by_column(rough)] = places[_column_by_column(places)]
    return centres


def _column_by_column(points: Points) -> NDArray[np.intp]:
    """The points in √n columns of equal count, from left to right, and each column from the bottom up."""
    columns = np.array_split(np.argsort(points[:, 0], kind="stable"), math.isqrt(len(points)))
    return np.concatenate([column[np.argsort(points[column, 1], kind="stable")] for column in columns])
