"""Where each cell goes on a map, and how large it is drawn. The pictures and the report share this."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ..model.attributes import position
from ..model.errors import shown

Points = NDArray[np.float64]

MOST_CELLS_ALL_NAMED = 130  # a larger map names only its important cells

_GRID_TOLERANCE = 0.02  # of the spacing, so that positions rounded in a file still count as a grid
_SPARSEST_GRID = 2  # spacings of extent for each cell; sites far apart may lie on a fine grid by chance
_LARGEST_COORDINATE = 1e100  # beyond this, squared distances near the limit of a float
_MOST_SPRING_CELLS = 40  # beyond this, springs are slow and leave a tangle
_MOST_FULL_WIDTH_LINES = 80
_LARGEST_DOT = 0.06  # its radius, as a share of the map's extent
_CROWD = 9  # the nearest cells, whose distance says how crowded a place is: three masts of three sectors
_FULLEST = 0.6  # in a crowd, dots cover the square of this share of the ground
_LANDMARKS = 30
_MOST_CELLS_UNARRANGED = 5  # so small a part of a network looks much the same in any order
_NUDGES = 40
_PUSHING_NEIGHBOURS = 4
_LONGEST_NUDGE = 3  # radii; a crowded dot is never drawn further than this from its place
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


@dataclass(frozen=True)
class Layout:
    """A centre for each cell, in the graph's order, and the radius to draw it with. `sizes` scale that for each cell.

    `hexagonal` cells tile a grid. A layout that is not `to_scale` is a sketch of a network that has no positions.
    """

    centres: Points
    radius: float
    sizes: Points
    hexagonal: bool
    to_scale: bool

    @property
    def extent(self) -> float:
        """The longer side of the box that holds every cell."""
        return _extent(self.centres) + 2 * self.radius

    @property
    def radii(self) -> Points:
        return self.radius * self.sizes

    def corners(self) -> Points:
        """The outline of a cell around (0, 0): a hexagon, or enough corners to pass for a circle."""
        degrees = np.arange(30, 390, 60) if self.hexagonal else np.arange(0, 360, 15)
        angles = np.radians(degrees)
        return self.radius * np.column_stack((np.cos(angles), np.sin(angles)))


def line_crowding(lines: int) -> float:
    """How many times thinner to draw the lines between cells, so that a dense network is not a grey blot."""
    return float(max(1, lines / _MOST_FULL_WIDTH_LINES) ** (1 / 3))


def lay_out(graph: nx.Graph, *, hexagons: bool = True) -> Layout:
    """Use the cells' `pos` if they all have one. Otherwise, put cells that interfere near each other."""
    centres, sizes = _given_positions(graph), np.ones(len(graph))
    if centres is None:
        centres = _spring_layout(graph) if len(graph) <= _MOST_SPRING_CELLS else _evened_out(_rough_layout(graph))
        return Layout(centres, _dot_radius(centres), sizes, hexagonal=False, to_scale=False)

    spacing = _grid_spacing(centres)
    if spacing and hexagons:
        return Layout(centres, spacing / math.sqrt(3), sizes, hexagonal=True, to_scale=True)
    radii = _site_radii(centres)
    radius = float(radii.max(initial=0)) or 1.0
    apart = _nudged_apart(_sectors_apart(centres, radii), radii)
    return Layout(apart, radius, radii / radius, hexagonal=False, to_scale=True)


def _given_positions(graph: nx.Graph) -> Points | None:
    """None unless every cell has a position, and they can be drawn to scale."""
    if any(place is None for _, place in graph.nodes(data="pos")):
        return None
    places = [position(place, f"Cell {shown(cell)}: pos") for cell, place in graph.nodes(data="pos")]
    centres = np.array(places, dtype=float).reshape(-1, 2)
    if np.abs(centres).max(initial=0) > _LARGEST_COORDINATE or 0 < _extent(centres) < 1 / _LARGEST_COORDINATE:
        return None
    return centres


def _extent(centres: Points) -> float:
    return float(np.ptp(centres, axis=0).max()) if len(centres) else 0.0


def _dot_radius(centres: Points) -> float:
    """Evenly spread, n cells are extent / √n apart. A dot takes about half of that, and a few dots stay modest."""
    share_of_extent = min(_LARGEST_DOT, 0.25 / math.sqrt(max(1, len(centres))))
    return (_extent(centres) or 1.0) * share_of_extent


def _site_radii(centres: Points) -> Points:
    """Real sites crowd together in towns. There the dots shrink until most stand clear, but they do not vanish."""
    from scipy.spatial import cKDTree

    radius = _dot_radius(centres)
    if len(centres) <= _CROWD:
        return np.full(len(centres), radius)
    to_crowd, _ = cKDTree(centres).query(centres, k=[_CROWD + 1])  # the nearest cell to each is itself
    clear = _FULLEST * to_crowd[:, 0] / math.sqrt(_CROWD)
    if len(centres) <= MOST_CELLS_ALL_NAMED:  # names go into the dots, which are then all alike
        return np.full(len(centres), np.clip(np.median(clear), radius / 2, radius))
    return np.clip(clear, radius / 6, 0.7 * radius)


def _grid_spacing(centres: Points) -> float | None:
    """The distance between neighbouring centres, if every cell has its own place on one grid of level rows."""
    if len(centres) < 3:
        return None
    offsets = centres - centres[0]
    spacing = float(np.hypot(*offsets[1:].T).min())
    if spacing == 0 or _extent(centres) > _SPARSEST_GRID * spacing * len(centres):
        return None
    # On such a grid, each cell is a whole number of steps east, and of steps north-east, from the first.
    x, y = (offsets / spacing).T
    steps = np.column_stack((x - y / math.sqrt(3), 2 * y / math.sqrt(3)))
    on_the_grid = np.allclose(steps, steps.round(), atol=_GRID_TOLERANCE, rtol=0)
    all_distinct = len(np.unique(steps.round(), axis=0)) == len(centres)
    return spacing if on_the_grid and all_distinct else None


def _sectors_apart(centres: Points, radii: Points) -> Points:
    """Cells that share a position, as the sectors of a mast do, go in a ring around it, so that each can be seen."""
    cells_at = defaultdict(list)
    for cell, place in enumerate(centres.tolist()):
        cells_at[tuple(place)].append(cell)
    apart = centres.copy()
    for cells in cells_at.values():
        if len(cells) > 1:
            ring_radius = radii[cells[0]] / math.sin(math.pi / len(cells))  # at which the dots just touch
            angles = np.linspace(0, 2 * math.pi, len(cells), endpoint=False)
            apart[cells] += ring_radius * np.column_stack((np.sin(angles), np.cos(angles)))
    return apart


def _nudged_apart(centres: Points, radii: Points) -> Points:
    """Let dots that overlap push each other aside, so that none hides another."""
    from scipy.spatial import cKDTree

    moved = centres
    if len(centres) < 2:
        return moved
    for _ in range(_NUDGES):
        distances, nearest = cKDTree(moved).query(moved, k=min(len(moved), 1 + _PUSHING_NEIGHBOURS))
        overlaps = np.maximum(radii[:, None] + radii[nearest] - distances, 0) * (distances > 0)  # none with itself
        if overlaps.max() < radii.min() / 100:
            break
        away = (moved[:, None] - moved[nearest]) / np.maximum(distances, radii.min() / 1e9)[..., None]
        shifts = moved + (away * overlaps[..., None] / 2).sum(axis=1) - centres
        too_far = np.maximum(1, np.hypot(*shifts.T) / (_LONGEST_NUDGE * radii))
        moved = centres + shifts / too_far[:, None]
    return moved


def _spring_layout(graph: nx.Graph) -> Points:
    """networkx's springs, turned so that the long side lies level."""
    places = nx.spring_layout(graph, weight=None, seed=0, k=2 / math.sqrt(len(graph)), iterations=200)
    centres = np.array([places[cell] for cell in graph], dtype=float)
    _, _, long_side_first = np.linalg.svd(centres)
    return centres @ long_side_first.T


def _rough_layout(graph: nx.Graph) -> Points:
    """Each connected part in a unit square of its own, along a diagonal. A larger separation is a shorter edge."""
    from scipy.sparse import csgraph, csr_matrix

    lengths = csr_matrix(nx.to_scipy_sparse_array(graph, weight="separation", dtype=float))
    lengths.data = 1 / np.maximum(lengths.data, 1 / 3)  # a pair that needs no separation may still interfere
    _, part_of = csgraph.connected_components(lengths, directed=False)
    places = np.column_stack((part_of, part_of)).astype(float)
    for part in np.flatnonzero(np.bincount(part_of) > _MOST_CELLS_UNARRANGED):
        cells = np.flatnonzero(part_of == part)
        places[cells] += _landmark_layout(lengths[cells][:, cells]) / 2
    return places


def _landmark_layout(lengths: Any) -> Points:
    """Describe each cell by its distances to a few far-flung cells, and keep the two directions that vary most.

    This is multidimensional scaling with pivots, after Brandes and Pich. Each coordinate is between −1 and 1.
    """
    from scipy.sparse.csgraph import dijkstra

    distances = []
    to_nearest_landmark = np.full(lengths.shape[0], np.inf)
    for _ in range(min(_LANDMARKS, lengths.shape[0])):
        distances.append(dijkstra(lengths, indices=int(to_nearest_landmark.argmax())))
        to_nearest_landmark = np.minimum(to_nearest_landmark, distances[-1])
    squares = np.array(distances).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, _, _ = np.linalg.svd(centred, full_matrices=False)
    return directions[:, :2]


def _evened_out(rough: Points) -> Points:
    """Move the points to the seeds of a sunflower, so that none overlap, and near ones stay near.

    Cut the seeds in half across their longer side, and the points in half the same way. Then match half with half.
    """
    ranks = np.arange(len(rough))
    angles = ranks * _GOLDEN_ANGLE
    seeds = np.sqrt(ranks + 0.5)[:, None] * np.column_stack((np.cos(angles), np.sin(angles)))
    centres = np.empty_like(seeds)
    unmatched = [(ranks, seeds)]
    while unmatched:
        cells, places = unmatched.pop()
        if len(cells) == 1:
            centres[cells] = places
            continue
        longer_side = np.ptp(places, axis=0).argmax()
        cells = cells[rough[cells, longer_side].argsort(kind="stable")]
        places = places[places[:, longer_side].argsort(kind="stable")]
        half = len(cells) // 2
        unmatched += [(cells[:half], places[:half]), (cells[half:], places[half:])]
    return centres
