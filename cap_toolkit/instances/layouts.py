"""Networks whose separations follow from where the cells lie."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any

import networkx as nx

from ..model.attributes import real, whole
from ..model.errors import InputError, shown
from ..model.limits import LIMITS, MAX_SEPARATION, require_within
from .matrix import demands_of


def hex_grid(
    rows: int | Sequence[int],
    columns: int | None = None,
    *,
    demands: Any = 1,
    cosite: int = 1,
    separations: Sequence[int] = (1,),
    offsets: Sequence[int] | None = None,
) -> nx.Graph:
    """A grid of hexagonal cells, numbered row by row from 1, with neighbouring centres 1 apart.

    `rows` is a count, with `columns` cells in each, or a list of row lengths. Cells k steps apart need
    ``separations[k - 1]``. `offsets` gives the first axial coordinate q of each row; the default is a rectangle.

    >>> G = hex_grid(3, 4, demands=2, cosite=5, separations=(2, 1))
    >>> len(G), G.edges[1, 2], G.edges[1, 3]
    (12, {'separation': 2}, {'separation': 1})
    """
    if isinstance(rows, Iterable):
        lengths = [whole(length, "A row's length") for length in rows]
    else:
        lengths = [whole(rows if columns is None else columns, "columns")] * whole(rows, "rows", most=LIMITS["cells"])
    require_within(sum(lengths), "cells", "The grid")
    starts = [-(row // 2) for row in range(len(lengths))] if offsets is None else list(offsets)
    if len(starts) != len(lengths):
        raise InputError(f"There are {len(starts)} offsets for {len(lengths)} rows. Give one for each row.")
    if not isinstance(separations, Iterable):
        raise InputError("separations must be a list by distance, such as (2, 1).")
    gaps = [whole(gap, "A separation", most=MAX_SEPARATION) for gap in separations]
    cosite = whole(cosite, "cosite", most=MAX_SEPARATION)

    places = [
        (start + k, r) for r, (start, length) in enumerate(zip(starts, lengths, strict=True)) for k in range(length)
    ]
    cell_at = {place: cell for cell, place in enumerate(places, 1)}
    graph = nx.Graph()
    for ((q, r), cell), demand in zip(cell_at.items(), demands_of(list(cell_at.values()), demands), strict=True):
        graph.add_node(cell, demand=demand, cosite=cosite, pos=(q + r / 2, -r * math.sqrt(3) / 2))
    for dr, dq in product(range(len(gaps) + 1), range(-len(gaps), len(gaps) + 1)):
        steps = max(abs(dq), dr, abs(dq + dr))
        if (dr, dq) > (0, 0) and steps <= len(gaps) and gaps[steps - 1]:
            pairs = ((cell, cell_at.get((q + dq, r + dr))) for (q, r), cell in cell_at.items())
            graph.add_edges_from(((one, two) for one, two in pairs if two), separation=gaps[steps - 1])
    return graph


def add_reuse_separations(graph: nx.Graph, reuse_distances: Sequence[float]) -> None:
    """Separate each pair of cells by the number of reuse distances that exceed the distance between them.

    A cell is at distance 0 from itself, so one with no co-site separation gets the length of the list.
    """
    if not isinstance(reuse_distances, Iterable) or not (reuse_distances := list(reuse_distances)):
        raise InputError("reuse_distances must be a list of distances, such as [3.5, 1.8].")
    for cell, data in graph.nodes(data=True):
        if data.get("pos") is None:
            raise InputError(f"Cell {shown(cell)} has no position, which reuse distances need. Give it an x and a y.")
        data.setdefault("cosite", len(reuse_distances))
    # The margin keeps a pair that lies exactly at a reuse distance from falling inside it by rounding.
    reaches = [real(distance, "A reuse distance", positive=True) * (1 - 1e-9) for distance in reuse_distances]
    for count, (one, two, distance) in enumerate(pairs_within(graph, max(reaches)), 1):
        require_within(count, "pairs", "The reuse distances")
        stated = graph[one][two].get("separation", 1) if graph.has_edge(one, two) else 0
        graph.add_edge(one, two, separation=max(stated, sum(reach > distance for reach in reaches)))


def pairs_within(graph: nx.Graph, reach: float) -> Iterator[tuple[Hashable, Hashable, float]]:
    """The pairs of cells nearer than `reach`, with their distance, in time linear in their number."""
    squares: dict[tuple[float, float], list[tuple[Hashable, Any]]] = defaultdict(list)
    for cell, place in graph.nodes(data="pos"):
        x, y = place[0] // reach, place[1] // reach
        for square in dict.fromkeys(product((x - 1, x, x + 1), (y - 1, y, y + 1))):
            for other, there in squares.get(square, ()):
                if (distance := math.dist(place, there)) < reach:
                    yield other, cell, distance
        squares[x, y].append((cell, place))
