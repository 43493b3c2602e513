"""Brute force for `replan` and `serve`, and the small changed networks that their tests share."""

import math
import random
from itertools import combinations

from hypothesis import strategies as st
from support import fits, fixed_calls, free_calls, optimum, random_network, separation, span

import cap_toolkit as cap


def retunes(today, plan):
    """By the definition."""
    return sum(
        min(len(channels), len(today.get(cell, []))) - len(set(channels) & set(today.get(cell, [])))
        for cell, channels in plan.items()
    )


def all_plans(graph, width):
    """Every plan on the lowest `width` channels."""
    first, cells = graph.graph.get("first_channel", 1), list(graph)

    def extend(k, placed):
        if k == len(cells):
            yield {cell: sorted(channel for owner, channel in placed if owner == cell) for cell in cells}
            return
        cell, data = cells[k], graph.nodes[cells[k]]
        wanted = data.get("demand", 1) - len(data.get("fixed", ()))
        usable = [channel for channel in range(first, first + width) if fits(graph, cell, channel, placed)]
        for own in combinations(usable, wanted):
            if all(high - low >= separation(graph, cell, cell) for low, high in combinations(own, 2)):
                yield from extend(k + 1, placed + [(cell, channel) for channel in own])

    return extend(0, fixed_calls(graph))


def best_replanning(graph, today, width):
    """The fewest retunes and then the least span, or None if no plan fits."""
    return min(((retunes(today, plan), span(graph, plan)) for plan in all_plans(graph, width)), default=None)


def fewest_unserved(graph, width):
    """Try each way to leave out no call, then one call, and so on, until the rest fit."""
    for count in range(len(free_calls(graph)) + 1):
        for left_out in set(combinations(free_calls(graph), count)):
            rest = graph.copy()
            for cell in left_out:
                rest.nodes[cell]["demand"] -= 1
            if optimum(rest) <= width:
                return count
    raise AssertionError("the fixed channels do not fit")


def with_width(graph, width):
    """The graph in a band of about that width, which holds its fixed channels. Returns the width too."""
    first = graph.graph.get("first_channel", 1)
    width = max(1, width, *(channel - first + 1 for _, channel in fixed_calls(graph)))
    graph.graph["last_channel"] = first + width - 1
    return graph, width


def changed_network(seed, **sizes):
    """A network, a plan for today that may break any rule, and the width of a band that is about large enough."""
    chance = random.Random(seed)
    graph = random_network(seed, restricted=chance.random() < 0.5, narrow=False, **sizes)
    graph, width = with_width(graph, optimum(graph) + chance.choice([-1, 0, 0, 0, 1, 2]))
    first = graph.graph.get("first_channel", 1)
    near = range(first - 1, first + width + 1)
    today = {cell: chance.choices(near, k=chance.choice([0, 1, 1, 2, 2, 3])) for cell in [*graph, "gone"]}
    if len(graph) > 1 and chance.random() < 0.2:
        del today[0]
    return graph, today, width


def short_network(seed, **sizes):
    """A network in a band that is, as a rule, too small; and the width of that band."""
    chance = random.Random(seed)
    graph = random_network(seed, restricted=chance.random() < 0.5, narrow=False, **sizes)
    return with_width(graph, math.ceil(optimum(graph) * chance.uniform(0.3, 0.95)))


seeds = st.integers(0, 10**6)


def grown_town(cells=40, seed=2):
    """Today's plan, and the network after five cells have grown, in the same band but for a few channels."""
    graph = cap.random_geometric(
        cells, radius=math.sqrt(4 / cells), max_demand=4, max_separation=2, cosite=3, seed=seed
    )
    today = cap.solve(graph, "search", iterations=2000, seed=seed, time_limit=math.inf).plan
    for cell in random.Random(seed).sample(list(graph), 5):
        graph.nodes[cell]["demand"] += 2
    graph.graph["last_channel"] = cap.solve(graph, "search", iterations=2000, time_limit=math.inf).span
    return graph, today
