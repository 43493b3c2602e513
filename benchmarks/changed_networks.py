"""Networks that are on the air and then change, for replanning.py."""

import json
import math
import random
from typing import NamedTuple

import networkx as nx

import cap_toolkit as cap
from cap_toolkit.formats.results import read_today

NEIGHBOURS = 12  # of a scattered site, on average
PLANNING_MOVES, PLANNING_MOVES_PER_CELL = 20_000, 30
SPARE_CHANNELS = 1
SHORT_BAND = 0.85  # of today's span
LOST_BAND = 0.05


class Case(NamedTuple):
    """Today's plan, the network after its change, and today's network in too small a band."""

    today: dict
    changed: nx.Graph
    short: nx.Graph


def stored(folder, name):
    """The case in the files NAME-today.csv, NAME-grown.json and NAME-short.json."""
    grown, short = (cap.load(folder / f"{name}-{state}.json") for state in ("grown", "short"))
    return Case(read_today(folder / f"{name}-today.csv", grown), grown, short)


def operators(folder):
    """By name, each network of Londe, Andrade and Pessoa (2022), and the root sequence indices that it has on the air.

    An index is a channel, which counts from 1 here. The greatest distance between neighbours is as wide as the band in
    the six networks that we use, so it has no effect.
    """
    found = {}
    for path in sorted(folder.glob("*.json")):
        data = json.loads(path.read_text("utf-8"))
        (lowest, highest), (least, greatest) = data["rsi_range"], data["rsi_min_max_distance"]
        assert greatest >= highest - lowest, f"{path} has a greatest distance, which is no rule of ours"
        today = {cell: [index - lowest + 1] for cell, index in enumerate(data["original_rsis"])}
        graph = nx.Graph(last_channel=highest - lowest + 1)
        graph.add_nodes_from(today)
        graph.add_edges_from(data["neighbors"], separation=least)
        found[path.stem] = graph, today
    return found


def generated(name, changed_cells=None):
    """The case with a name such as sites-100-growth-1: a kind of network, its cells, a change, and a seed.

    The change touches a tenth of the cells, or `changed_cells`. The band only just holds the changed network.
    """
    kind, cells, change, seed = name.split("-")
    graph = network(kind, int(cells), int(seed))
    today, changed, chance = good_plan(graph), graph.copy(), random.Random(int(seed))
    CHANGES[change](changed, chance.sample(list(graph), changed_cells or max(4, len(graph) // 10)), today, chance)
    changed.graph["last_channel"] = max(today.span, good_plan(changed).span) + SPARE_CHANNELS
    graph.graph["last_channel"] = int(SHORT_BAND * today.span)
    return Case(today.plan, changed, graph)


def network(kind, cells, seed):
    """The kinds are hex, sites and wide, which is sites with wider separations."""
    if kind == "hex":
        return cap.random_hex(math.isqrt(cells), max_demand=10, hot_spots=1, seed=seed)
    widest = {"sites": 2, "wide": 3}[kind]
    radius = math.sqrt(NEIGHBOURS / (math.pi * cells))
    return cap.random_geometric(cells, radius=radius, max_demand=5, max_separation=widest, cosite=widest + 1, seed=seed)


def good_plan(graph):
    moves = max(PLANNING_MOVES, PLANNING_MOVES_PER_CELL * len(graph))
    return cap.solve(graph, "search", iterations=moves, time_limit=math.inf)


def add_calls(graph, cells, today, chance):
    """Each of the cells gets one to three more calls."""
    for cell in cells:
        graph.nodes[cell]["demand"] += chance.randint(1, 3)


def crowd_the_busiest(graph, cells, today, chance):
    """The same, but for as many of the cells that have the least room. In a large network, most others have plenty."""

    def load(cell):
        return sum(data["separation"] * graph.nodes[other]["demand"] for other, data in graph[cell].items())

    add_calls(graph, sorted(graph, key=load)[-len(cells) :], today, chance)


def raise_masts(graph, cells, today, chance):
    """Each of the cells reaches further: it needs one more channel between itself and each neighbour."""
    for one, two in {tuple(sorted(pair)) for pair in graph.edges(cells)}:
        graph[one][two]["separation"] += 1


def lose_channels(graph, cells, today, chance):
    """A piece in the middle of the band is blocked everywhere."""
    first = today.span // 2
    graph.graph["blocked"] = list(range(first, first + math.ceil(LOST_BAND * today.span)))


CHANGES = {"growth": add_calls, "crowding": crowd_the_busiest, "masts": raise_masts, "loss": lose_channels}
