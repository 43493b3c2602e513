"""Small networks on which stable sets say more than cliques do, and brute force over their stable sets."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
from bound_support import split_into_twins, with_one_difference
from hypothesis import strategies as st
from support import fits, fixed_calls

MOST_CALLS = 8  # for `support.optimum`


def ring_with_chords(seed, widest):
    """Five or six cells with up to eight calls. Three in four have blocked and fixed channels, and some a last one."""
    chance = random.Random(seed)
    graph = nx.cycle_graph(5)
    graph.add_nodes_from(range(chance.randint(5, 6)))
    graph.add_edges_from(pair for pair in combinations(graph, 2) if chance.random() < (0.6 if 5 in pair else 0.2))
    for _, _, data in graph.edges(data=True):
        data["separation"] = chance.randint(1, widest)
    for _, data in graph.nodes(data=True):
        data.update(demand=1, cosite=chance.randint(1, widest), blocked=[])
    for cell in chance.choices(list(graph), k=chance.randint(0, MOST_CALLS - len(graph))):
        graph.nodes[cell]["demand"] += 1
    if chance.random() < 0.75:
        restrict(graph, chance, channels=4 + 2 * widest)
    return graph


def restrict(graph, chance, channels):
    first = graph.graph["first_channel"] = chance.choice([1, 0, -3, 50])
    near = range(first - 1, first + channels)
    graph.graph["blocked"] = chance.sample(near, chance.randint(0, 2))
    for cell, data in graph.nodes(data=True):
        data["blocked"] = chance.sample(near, chance.randint(0, channels // 2))
        channel = chance.choice(near[1:])
        if chance.random() < 0.25 and fits(graph, cell, channel, fixed_calls(graph)):
            data["fixed"] = [channel]
    if chance.random() < 0.2:
        graph.graph["last_channel"] = near[-1]


def small_network(seed, widest=None):
    """As it is, with a cell for each call, or with those twins made slightly different."""
    graph = ring_with_chords(seed, widest or 1 + seed // 3 % 3)
    if seed % 3 == 0:
        return graph
    return split_into_twins(graph) if seed % 3 == 1 else with_one_difference(split_into_twins(graph), seed)


seeds = st.integers(0, 10**6)


def with_demands(cells, density, most, seed):
    graph, chance = nx.gnp_random_graph(cells, density, seed=seed), random.Random(seed)
    nx.set_node_attributes(graph, {cell: chance.randint(1, most) for cell in graph}, "demand")
    return graph


def conflicts_of(graph):
    return nx.to_numpy_array(graph, dtype=bool)


def maximal_stable_sets(conflict):
    """A row of flags for each, from networkx."""
    cliques = nx.find_cliques(nx.complement(nx.from_numpy_array(conflict)))
    return np.array([np.isin(range(len(conflict)), clique) for clique in cliques])
