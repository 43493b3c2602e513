"""What the tests of the bounds and of their certificates share."""

import math
import random
from itertools import combinations, islice, product

import networkx as nx
from hypothesis import strategies as st
from support import random_network, separation

from cap_toolkit.bounds.channels.search import ChannelSearch
from cap_toolkit.bounds.cycles import cycle_bounds
from cap_toolkit.bounds.nested.search import NestedSearch
from cap_toolkit.bounds.quick import prove_quick_bounds
from cap_toolkit.bounds.stable_sets.search import stable_set_bounds
from cap_toolkit.bounds.walks.search import WalkSearch
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.model.prices import BestPrices, Prices
from cap_toolkit.objectives.span.twins import on_near_twins, with_twins_merged
from cap_toolkit.runtime.run import Run


def walks(run):
    return WalkSearch(run, BestPrices()).task()


def channels(run):
    run.value = run.span = (
        min(run.network.width, 300) + 1
    )  # as if a long plan were known, so that the table stays small
    return ChannelSearch(run, BestPrices()).task()


def nested(run):
    """It starts from the first two cells, as if they had prices."""
    run.value = run.span = min(run.network.width, 300) + 1
    prices, cells = BestPrices(), run.network.demand.nonzero()[0].tolist()
    if cells:
        prices.offer(Prices(math.inf, cells[:2], [1] * len(cells[:2]), run.network.matrix(cells[:2])))
    return NestedSearch(run, prices).task()


def quick(run):
    prove_quick_bounds(run)
    return ()


def near_twins(run):
    for search in (walks, channels):
        yield from on_near_twins(run, search)


SEARCHES = (quick, cycle_bounds, walks, nested, channels, stable_set_bounds, near_twins)


def bounds_of(graph, *searches, steps=3000):
    """Each bound that some searches post, one search after another, in the user's own cells."""
    run = Run(graph, compile_graph(graph), started=0.0, deadline=math.inf, iterations=steps)
    posted, keep = [run.bound], run.prove
    run.prove = lambda bound: (posted.append(bound), keep(bound))
    merged = with_twins_merged(run)
    for search in searches:
        list(islice(search(merged), steps))
    return posted


def every_bound(graph):
    """Each search starts from nothing, so that the weaker ones get their say."""
    return [bound for search in SEARCHES for bound in bounds_of(graph, search)]


def outcome(generator):
    while True:
        try:
            next(generator)
        except StopIteration as end:
            return end.value


def split_into_twins(graph):
    """The same network with a cell for each call. The copies of cell 3 are "3a", "3b" and so on."""
    twins = nx.Graph(**graph.graph)
    copies = {}
    for cell, data in graph.nodes(data=True):
        copies[cell] = [f"{cell}{chr(ord('a') + k)}" for k in range(data.get("demand", 1))]
        for k, copy in enumerate(copies[cell]):
            twins.add_node(copy, blocked=list(data.get("blocked", ())), fixed=list(data.get("fixed", ()))[k : k + 1])
        twins.add_edges_from(combinations(copies[cell], 2), separation=separation(graph, cell, cell))
    for one, two in graph.edges:
        twins.add_edges_from(product(copies[one], copies[two]), separation=separation(graph, one, two))
    return twins


def with_one_difference(graph, seed):
    """Turn some twins into near twins: change one separation, one restriction or one demand."""
    chance, graph = random.Random(seed), graph.copy()
    free = [cell for cell, fixed in graph.nodes(data="fixed") if not fixed]
    change = chance.randrange(3)
    if change == 0 and graph.edges:
        data = graph.edges[chance.choice(list(graph.edges))]
        data["separation"] = chance.randrange(max(1, data["separation"]))
    elif change == 1 and free:
        data = graph.nodes[chance.choice(free)]
        data["blocked"] = [*data["blocked"], graph.graph.get("first_channel", 1) + chance.randrange(3)]
    elif free:
        graph.nodes[chance.choice(free)].update(demand=2, cosite=chance.randint(1, 4))
    return graph


def network_of_any_shape(seed):
    """A small network, with or without restrictions: as it is, with twins, or with near twins."""
    shape, restricted = seed % 3, seed % 4 > 0
    if shape == 0:
        return random_network(seed, cells=5, restricted=restricted)
    twins = split_into_twins(random_network(seed, cells=3, restricted=restricted))
    return twins if shape == 1 else with_one_difference(twins, seed)


networks_of_any_shape = st.builds(network_of_any_shape, st.integers(0, 10**6))
