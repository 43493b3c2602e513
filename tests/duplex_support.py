"""Networks with duplex pairs, and every plan of a tiny one by brute force. Nothing here uses the toolkit."""

import random
from itertools import combinations, product

import networkx as nx


def radio_links(pairs, seed):
    """Like CALMA's: a short list of frequencies for each link, and wide separations."""
    chance, graph = random.Random(seed), nx.Graph()
    lower = range(10, 160, 10)
    for pair in range(pairs):
        own = chance.sample(lower, 12)
        graph.add_nodes_from([2 * pair, 2 * pair + 1], allowed=sorted([*own, *(f + 170 for f in own)]))
        graph.add_edge(2 * pair, 2 * pair + 1, duplex=170)
    for one, two in combinations(graph, 2):
        if not graph.has_edge(one, two) and chance.random() < 5 / pairs:
            graph.add_edge(one, two, separation=chance.randint(1, 35))
    return graph


def tiny_links(seed, band=True):
    """At most five calls, with every kind of rule. A plan is planted, but a `band` may end too soon for it."""
    chance = random.Random(seed)
    first, cells = chance.choice([1, 1, 0, 20]), chance.randint(2, 5)
    graph = nx.Graph(first_channel=first)
    graph.add_nodes_from(chance.sample(range(cells), cells))
    planted = {cell: first + chance.randrange(5) for cell in graph}
    for one, two in combinations(graph, 2):
        if chance.random() < 0.7:
            graph.add_edge(one, two, separation=chance.randint(0, 3))
    pairs = [(0, 1), (2, 3)][: chance.randint(1, cells // 2)]
    for one, two in pairs:
        distance = abs(planted[one] - planted[two])
        graph.add_edge(one, two, duplex=distance, separation=chance.randint(0, distance))
    if 2 * len(pairs) < cells < 5:
        graph.nodes[cells - 1].update(demand=2, cosite=chance.randint(1, 3))
    for cell, data in graph.nodes(data=True):
        others = [f for f in range(first, first + 7) if f != planted[cell]]
        rule = chance.choice(["allowed", "allowed", "blocked", "fixed", None, None])
        if rule == "allowed":
            data["allowed"] = [planted[cell], *chance.sample(others, chance.randint(1, 4))]
        elif rule == "blocked":
            data["blocked"] = chance.sample(others, 2)
        elif rule == "fixed" and not any("fixed" in graph.nodes[other] for other in graph[cell]):
            data["fixed"] = [planted[cell]]
    if band:
        fixed = [channels[0] for _, channels in graph.nodes(data="fixed") if channels]
        graph.graph["last_channel"] = max([first + chance.randint(2, 7), *fixed])
    return graph


def every_plan(graph, last=None, may_leave_out=False):
    """Each valid plan up to the `last` channel."""
    channels = range(graph.graph.get("first_channel", 1), graph.graph.get("last_channel", last) + 1)
    plans = [{}]
    for cell, data in graph.nodes(data=True):
        usable = [f for f in channels if f in data.get("allowed", channels) and f not in data.get("blocked", ())]
        demand = data.get("demand", 1)
        choices = [
            own
            for calls in range(0 if may_leave_out else demand, demand + 1)
            for own in combinations(usable, calls)
            if set(data.get("fixed", ())) <= set(own)
            if all(g - f >= data.get("cosite", 1) for f, g in combinations(own, 2))
        ]
        plans = [plan | {cell: own} for plan in plans for own in choices if _fits(graph[cell], own, plan)]
    return plans


def _fits(edges, own, plan):
    return all(
        abs(f - g) >= data.get("separation", 1) and data.get("duplex", abs(f - g)) == abs(f - g)
        for other, data in edges.items()
        for f, g in product(own, plan.get(other, ()))
    )


def least_span(graph, last=None):
    """None if there is no plan."""
    first = graph.graph.get("first_channel", 1)
    return min((max(map(max, plan.values())) - first + 1 for plan in every_plan(graph, last)), default=None)
