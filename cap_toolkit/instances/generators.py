"""Seeded random networks, for studies."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence

import networkx as nx

from ..model.attributes import real, whole
from ..model.limits import LIMITS, MAX_SEPARATION
from .hexagons import hex_grid
from .reuse import pairs_within, positions_of

_HOT_SPOT_HEIGHT = 3  # in multiples of max_demand
_LARGEST_SEED = 2**63


def random_hex(
    rows: int,
    columns: int | None = None,
    *,
    max_demand: int = 10,
    hot_spots: int = 0,
    cosite: int = 5,
    separations: Sequence[int] = (2, 1),
    seed: int = 0,
) -> nx.Graph:
    """A `hex_grid` with demands uniform from 1 to `max_demand`.

    Each hot spot adds 3 × `max_demand` calls to a random cell, and fewer to those around it.

    >>> len(random_hex(4, 5, hot_spots=1, seed=7))
    20
    """
    chance = random.Random(whole(seed, "seed", most=_LARGEST_SEED))
    max_demand = whole(max_demand, "max_demand", 1, LIMITS["calls"])
    graph = hex_grid(rows, columns, cosite=cosite, separations=separations)
    places = [place for _, place in graph.nodes(data="pos")]
    spots = chance.sample(places, whole(hot_spots, "hot_spots", most=len(places)))
    for _, data in graph.nodes(data=True):
        # Each hot spot is a bell curve, one cell wide.
        heat = sum(math.exp(-(math.dist(data["pos"], spot) ** 2) / 2) for spot in spots)
        data["demand"] = chance.randint(1, max_demand) + round(_HOT_SPOT_HEIGHT * max_demand * heat)
    graph.graph["name"] = f"hex-{len(graph)}-seed-{seed}"
    return graph


def random_geometric(
    cells: int, *, radius: float = 0.3, max_demand: int = 3, max_separation: int = 5, cosite: int = 5, seed: int = 0
) -> nx.Graph:
    """Cells scattered over the unit square, with demands uniform from 1 to `max_demand`.

    The separation falls evenly from `max_separation` for cells that coincide to 1 at `radius`; beyond it there is none.

    >>> len(random_geometric(30, seed=7))
    30
    """
    chance = random.Random(whole(seed, "seed", most=_LARGEST_SEED))
    max_demand = whole(max_demand, "max_demand", 1, LIMITS["calls"])
    max_separation = whole(max_separation, "max_separation", 1, MAX_SEPARATION)
    cosite = whole(cosite, "cosite", most=MAX_SEPARATION)
    radius = real(radius, "radius", positive=True)
    graph = nx.Graph(name=f"geometric-{cells}-seed-{seed}")
    for cell in range(1, whole(cells, "cells", most=LIMITS["cells"]) + 1):
        demand = chance.randint(1, max_demand)
        graph.add_node(cell, demand=demand, cosite=cosite, pos=(chance.random(), chance.random()))
    pairs, distances = pairs_within(positions_of(graph), radius)
    for (one, two), distance in zip((pairs + 1).tolist(), distances.tolist(), strict=True):  # cells count from 1
        graph.add_edge(one, two, separation=math.ceil(max_separation * (1 - distance / radius)))
    return graph
