"""Networks that are on the air and then change, for replanning.py. Each is made from a kind, a size and a seed."""

import math
import random
from typing import NamedTuple

import networkx as nx

import cap_toolkit as cap

NEIGHBOURS = 12  # of a scattered site, on average
PLANNING_MOVES = 20_000
SPARE_CHANNELS = 1
SHORT_BAND = 0.85  # of today's span


class Case(NamedTuple):
    """Today's plan, the network after its demands have grown, and today's network in too small a band."""

    name: str
    today: dict
    grown: nx.Graph
    short: nx.Graph


def network(kind, cells, seed):
    """The kinds are hex, sites and wide, which is sites with wider separations."""
    if kind == "hex":
        return cap.random_hex(math.isqrt(cells), max_demand=10, hot_spots=1, seed=seed)
    widest = {"sites": 2, "wide": 3}[kind]
    radius = math.sqrt(NEIGHBOURS / (math.pi * cells))
    return cap.random_geometric(cells, radius=radius, max_demand=5, max_separation=widest, cosite=widest + 1, seed=seed)


def good_plan(graph, seed):
    return cap.solve(graph, "search", iterations=PLANNING_MOVES, seed=seed, time_limit=math.inf)


def with_more_calls(graph, cells, chance):
    """A copy in which some random cells have one to three more calls."""
    grown = graph.copy()
    for cell in chance.sample(list(grown), cells):
        grown.nodes[cell]["demand"] += chance.randint(1, 3)
    return grown


def generated(name):
    """The case with a name such as sites-100-seed-1. A tenth of its cells grow, in a band that only just holds them."""
    kind, cells, _, seed = name.split("-")
    graph = network(kind, int(cells), int(seed))
    today = good_plan(graph, int(seed))
    grown = with_more_calls(graph, max(4, len(graph) // 10), random.Random(int(seed)))
    grown.graph["last_channel"] = max(today.span, good_plan(grown, int(seed)).span) + SPARE_CHANNELS
    graph.graph["last_channel"] = int(SHORT_BAND * today.span)
    return Case(name, today.plan, grown, graph)


def stored(folder, name):
    """The case in the files NAME-today.csv, NAME-grown.json and NAME-short.json."""
    grown, short = (cap.load(folder / f"{name}-{state}.json") for state in ("grown", "short"))
    today = cap.replan(grown, folder / f"{name}-today.csv", time_limit=0).today
    return Case(name, today, grown, short)
