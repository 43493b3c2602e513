"""Grids of hexagonal cells.

A cell has the axial coordinates (q, r): r is its row, and q counts along the row. Each row is shifted half a cell
to the right of the one above it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

import networkx as nx

from ..model.attributes import whole
from ..model.errors import InputError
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

    Here, neighbours need a separation of 2, and cells that are two steps apart need 1:

    >>> G = hex_grid(3, 4, demands=2, cosite=5, separations=(2, 1))
    >>> len(G), G.edges[1, 2], G.edges[1, 3]
    (12, {'separation': 2}, {'separation': 1})

    `rows` is a count, with `columns` cells in each, or a list of row lengths.
    `offsets` gives the first axial coordinate q of each row; the default makes a rectangle.
    """
    places = _places(rows, columns, offsets)
    if not isinstance(separations, Iterable):
        raise InputError("separations must be a list by distance, such as (2, 1).")
    by_steps = [whole(separation, "A separation", most=MAX_SEPARATION) for separation in separations]
    cosite = whole(cosite, "cosite", most=MAX_SEPARATION)

    cell_at = {place: cell for cell, place in enumerate(places, 1)}
    graph = nx.Graph()
    for (q, r), demand in zip(places, demands_of(list(cell_at.values()), demands), strict=True):
        graph.add_node(cell_at[q, r], demand=demand, cosite=cosite, pos=(q + r / 2, -r * math.sqrt(3) / 2))
    for dq, dr, steps in _forward_moves(len(by_steps)):
        if separation := by_steps[steps - 1]:
            pairs = [(cell_at[q, r], cell_at[q + dq, r + dr]) for q, r in places if (q + dq, r + dr) in cell_at]
            graph.add_edges_from(pairs, separation=separation)
    return graph


def _places(rows: int | Sequence[int], columns: int | None, offsets: Sequence[int] | None) -> list[tuple[int, int]]:
    """The axial coordinates of the cells, row by row."""
    if isinstance(rows, Iterable):
        lengths = [whole(length, "A row's length") for length in rows]
    else:
        length = whole(rows if columns is None else columns, "columns")
        lengths = [length] * whole(rows, "rows", most=LIMITS["cells"])
    require_within(sum(lengths), "cells", "The grid")
    starts = [-(row // 2) for row in range(len(lengths))] if offsets is None else list(offsets)
    if len(starts) != len(lengths):
        raise InputError(f"There are {len(starts)} offsets for {len(lengths)} rows. Give one for each row.")
    return [(starts[r] + k, r) for r, length in enumerate(lengths) for k in range(length)]


def _forward_moves(most_steps: int) -> Iterator[tuple[int, int, int]]:
    """Each move (dq, dr) to a later cell, with its number of steps. So each pair of cells is met once."""
    for dr, dq in product(range(most_steps + 1), range(-most_steps, most_steps + 1)):
        steps = max(abs(dq), dr, abs(dq + dr))
        if (dr, dq) > (0, 0) and steps <= most_steps:
            yield dq, dr, steps
