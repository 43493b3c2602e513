"""Interference by its definition, in exact fractions, and the small networks that its tests share."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
from live_support import all_plans, retunes
from support import fits, fixed_calls, random_network, width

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
    return min((interference(graph, plan) for plan in all_plans(without_penalties(graph), width(graph))), default=None)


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


def access_points(count, seed=0, reach=0.45, channels=(1, 6, 11)):
    """Wi-Fi in a square. A pair that is nearer than `reach` costs more the nearer it is."""
    graph = nx.random_geometric_graph(count, reach, seed=seed)
    graph.graph.update(last_channel=11, blocked=sorted(set(range(1, 12)) - set(channels)))
    for one, two, data in graph.edges(data=True):
        (x, y), (u, v) = graph.nodes[one]["pos"], graph.nodes[two]["pos"]
        data.update(separation=0, interference=round(1.01 - ((x - u) ** 2 + (y - v) ** 2) ** 0.5 / reach, 3))
    return graph
