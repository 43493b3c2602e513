"""Separations from reuse distances."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Sequence

import networkx as nx
import numpy as np

from ..model.attributes import position, real
from ..model.errors import InputError, shown
from ..model.limits import LIMITS
from ..model.network import Ints
from . import globe
from .globe import Floats

# A pair that lies exactly at a reuse distance must not fall inside it by rounding.
_ROUNDING_MARGIN = 1e-9
# With so few sites, trying all pairs is quicker than importing SciPy.
_MOST_SITES_WITHOUT_A_TREE = 300
_LARGEST_COORDINATE = 1e150  # its square must be finite
_BYTES_FOR_A_PAIR = 260  # networkx keeps a dict for each edge, and an entry at either end
_PAIRS_AT_A_TIME = 1 << 18


def add_reuse_separations(graph: nx.Graph, reuse_distances: Sequence[float]) -> list[int]:
    """Separate cells by how near they are, and return the number of pairs at a separation of 1, 2, and so on.

    With the distances 5 and 2, sites under 2 apart need a separation of 2, and the others under 5 need 1.
    A cell is at distance 0 from itself, so one with no co-site separation gets the largest, here 2.
    A larger separation that the graph already has is kept.

    >>> G = nx.Graph()
    >>> G.add_nodes_from([("A", {"pos": (0, 0)}), ("B", {"pos": (1, 0)}), ("C", {"pos": (5, 0)})])
    >>> add_reuse_separations(G, [5, 2])
    [1, 1]
    >>> list(G.edges(data="separation"))
    [('A', 'B', 2), ('B', 'C', 1)]
    """
    given = list(reuse_distances) if isinstance(reuse_distances, Iterable) else []
    if not given:
        raise InputError("reuse_distances must be a list of distances, such as [3.5, 1.8].")
    reaches = sorted(real(distance, "A reuse distance", positive=True) * (1 - _ROUNDING_MARGIN) for distance in given)
    if _is_on_the_globe(graph):
        points = globe.points_in_space([(data["latitude"], data["longitude"]) for _, data in graph.nodes(data=True)])
        reaches = [globe.chord(reach) for reach in reaches]
    else:
        points = positions_of(graph)

    pairs, distances = pairs_within(points, reaches[-1])
    separations = len(reaches) - np.searchsorted(reaches, distances, side="right")
    _add_edges(graph, pairs, separations)
    for _, data in graph.nodes(data=True):
        data.setdefault("cosite", len(reaches))
    return np.bincount(separations, minlength=len(reaches) + 1)[1:].tolist()


def _is_on_the_globe(graph: nx.Graph) -> bool:
    return graph.graph.get("pos_unit") == "km" and all(
        isinstance(data.get(name), float) and abs(data[name]) <= 360
        for _, data in graph.nodes(data=True)
        for name in ("latitude", "longitude")
    )


def positions_of(graph: nx.Graph) -> Floats:
    places = []
    for cell, pos in graph.nodes(data="pos"):
        if pos is None:
            raise InputError(
                f"Cell {shown(cell)} has no position, which reuse distances need. "
                "Give it an x and a y, or a latitude and a longitude."
            )
        places.append(position(pos, f"Cell {shown(cell)}: pos"))
    points = np.array(places, dtype=float).reshape(-1, 2)
    if np.abs(points).max(initial=0) > _LARGEST_COORDINATE:
        raise InputError(f"A coordinate is larger than {_LARGEST_COORDINATE:g}. Check the positions.")
    return points


def pairs_within(points: Floats, reach: float) -> tuple[Ints, Floats]:
    """The pairs (i, j) of points nearer than `reach`, with i < j and in rising order, and their distances."""
    count = len(points)
    if count <= _MOST_SITES_WITHOUT_A_TREE:
        ones, twos = np.triu_indices(count, k=1)
    else:
        from scipy.spatial import cKDTree

        tree = cKDTree(points)
        reach = min(reach, 4 * _LARGEST_COORDINATE)
        # The tree counts whole boxes of points at once, so this is quick even when the answer is huge.
        # It counts each pair in both directions, and each point with itself.
        _require_room((int(tree.count_neighbors(tree, reach)) - count) // 2)
        as_one_number = tree.query_pairs(reach, output_type="ndarray") @ np.array([count, 1])
        ones, twos = np.divmod(np.sort(as_one_number), count)
    distances = np.zeros(len(ones))
    for axis in points.T:
        distances = np.hypot(distances, axis[ones] - axis[twos])
    near = distances < reach
    return np.column_stack((ones[near], twos[near])), distances[near]


def _require_room(pairs: int) -> None:
    if pairs > LIMITS["pairs"]:
        excess = f"more than the limit of {LIMITS['pairs']:,}"
    elif pairs * _BYTES_FOR_A_PAIR > _memory_bytes():
        excess = f"which need about {pairs * _BYTES_FOR_A_PAIR / 1e9:.0f} GB, more memory than there is"
    else:
        return
    raise InputError(
        f"The reuse distances join {pairs:,} pairs of sites, {excess}. Are they in the same unit as the coordinates? "
        "With latitudes and longitudes, the unit is the kilometre."
    )


def _memory_bytes() -> float:
    """The machine's memory, or this process's limit if that is lower. It is infinite where neither is known."""
    limits = [float("inf")]
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min(limit for limit in limits if limit > 0)


def _add_edges(graph: nx.Graph, pairs: Ints, separations: Ints) -> None:
    cells = list(graph)
    neighbours = [graph._adj[cell] for cell in cells]  # add_edge would take several times as long
    for start in range(0, len(pairs), _PAIRS_AT_A_TIME):
        batch = slice(start, start + _PAIRS_AT_A_TIME)
        ones, twos = pairs[batch].T.tolist()
        for one, two, separation in zip(ones, twos, separations[batch].tolist(), strict=True):
            stated = neighbours[one].get(cells[two])
            if stated is None:
                neighbours[one][cells[two]] = neighbours[two][cells[one]] = {"separation": separation}
            else:
                stated["separation"] = max(stated.get("separation", 1), separation)
