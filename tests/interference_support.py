"""Interference by its definition, in exact fractions, and the small networks that its tests share."""

import contextlib
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
from live_support import all_plans, retunes
from support import fits, fixed_calls, random_network, width

import cap_toolkit as cap
from cap_toolkit.checking.objectives import checker_for

COSTS = {
    "whole": [0, 1, 2, 3, 7],
    "decimal": [0.1, 0.2, 0.3, 0.05, 1.75],
    "far apart": [1e-6, 3e-6, 0.5, 1e8, 99999999.5],
    "many digits": [1 / 3, 10**-7.3, 2**0.5],
}


def exact(cost):
    return Fraction(repr(cost))


def interference(graph, plan):
    total = Fraction(0)
    for one, two, data in graph.edges(data=True):
        ratings = data.get("interference", [])
        ratings = ratings if isinstance(ratings, list) else [ratings]
        for distance in (abs(own - theirs) for own in plan[one] for theirs in plan[two]):
            total += exact(ratings[distance]) if distance < len(ratings) else 0
            total += exact(data.get("penalty", 0)) * (distance < data.get("separation", 1))
    for cell, data in graph.nodes(data=True):
        total += exact(data.get("retune_cost", 0)) * retunes({cell: data.get("current", [])}, {cell: plan[cell]})
    return total


def without_penalties(graph):
    hard = graph.copy()
    hard.remove_edges_from([(one, two) for one, two, data in graph.edges(data=True) if "penalty" in data])
    return hard


def least_interference(graph):
    """Or None, if no plan keeps the hard rules."""
    plans = all_plans(without_penalties(graph), width(graph))
    return min((interference(graph, plan) for plan in plans if keeps_pairs(graph, plan)), default=None)


def keeps_pairs(graph, plan):
    pairs = (edge for edge in graph.edges(data="duplex") if edge[2] is not None)
    return all(abs(plan[one][0] - plan[two][0]) == distance for one, two, distance in pairs)


def rated_network(seed, cells=4, demand=2, channels=5):
    """With every kind of cost and of restriction. One in four has channels that are all alike."""
    chance = random.Random(seed)
    costs, is_plain = chance.choice(list(COSTS.values())), seed % 4 == 0
    graph = random_network(seed, cells, demand, gap=1 if is_plain else 2, narrow=False)
    first = graph.graph["first_channel"] = chance.choice([1, 0, -3, 50])
    band = range(first, first + chance.randint(2, 3 if is_plain else channels))
    graph.graph["last_channel"] = band[-1]
    for pair in combinations(graph, 2):
        if graph.has_edge(*pair) and chance.random() < 0.5:
            graph.edges[pair]["penalty"] = chance.choice(costs)
        elif chance.random() < 0.85:
            ratings = chance.choice(costs) if is_plain else chance.choices(costs, k=chance.randint(1, 3))
            graph.add_edge(*pair, separation=int(chance.random() < 0.15), interference=ratings)
    if is_plain:
        nx.set_node_attributes(graph, 1, "cosite")
        return graph
    graph.graph["blocked"] = chance.sample(band, chance.random() < 0.3)
    for cell, data in graph.nodes(data=True):
        data["cosite"] = min(2, data["cosite"])
        if chance.random() < 0.3:
            data["blocked"] = chance.sample(band, 1)
        if chance.random() < 0.3:
            data["allowed"] = chance.sample(band, len(band) - 1)
        if chance.random() < 0.5:
            data.update(
                current=chance.choices([first - 1, *band], k=chance.randint(0, 3)), retune_cost=chance.choice(costs)
            )
        channel = chance.choice(band)
        if (
            data["demand"]
            and chance.random() < 0.25
            and fits(without_penalties(graph), cell, channel, fixed_calls(graph))
        ):
            data["fixed"] = [channel]
    return graph


def paired_network(seed, cells=5, channels=5):
    """A rated network with duplex pairs. A pair's own edge keeps its ratings or its penalty."""
    for attempt in range(100 * seed, 100 * seed + 100):
        chance, graph = random.Random(attempt), rated_network(attempt, cells, channels=channels)
        order = chance.sample(list(graph), len(graph))
        for pair in list(zip(order[::2], order[1::2], strict=False))[: chance.randint(1, 2)]:
            graph.add_edge(*pair, duplex=(distance := chance.choice([0, 1, 1, 2, 2, 3])))
            if "penalty" not in (data := graph.edges[pair]):
                data["separation"] = chance.randint(0, distance)
            for cell in pair:
                graph.nodes[cell]["demand"] = 1
        with contextlib.suppress(cap.InputError):  # no channels can serve a pair
            if checker_for(graph, "interference").network.duplex:
                return graph
    raise AssertionError("no attempt gave a valid network")


def radio_links(pairs, seed=0, neighbours=6):
    """Duplex pairs on two short lists of frequencies, with wide separations and penalties from 1 to 1,000."""
    chance, graph = random.Random(seed), nx.Graph()
    frequencies = [*range(14, 155, 14), *range(252, 393, 14)]
    graph.add_nodes_from(range(2 * pairs), allowed=frequencies)
    for one, two in nx.gnm_random_graph(2 * pairs, pairs * neighbours, seed=seed).edges:
        graph.add_edge(one, two, separation=chance.randint(10, 150), penalty=10 ** chance.randint(0, 3))
    for link in range(0, 2 * pairs, 2):
        graph.add_edge(link, link + 1, duplex=238)
    return graph


def access_points(count, seed=0, reach=0.45, channels=(1, 6, 11)):
    """Wi-Fi in a square. A pair that is nearer than `reach` costs more the nearer it is."""
    graph = nx.random_geometric_graph(count, reach, seed=seed)
    graph.graph.update(last_channel=11, blocked=sorted(set(range(1, 12)) - set(channels)))
    for one, two, data in graph.edges(data=True):
        (x, y), (u, v) = graph.nodes[one]["pos"], graph.nodes[two]["pos"]
        data.update(separation=0, interference=round(1.01 - ((x - u) ** 2 + (y - v) ** 2) ** 0.5 / reach, 3))
    return graph
