"""Networks generated afresh, of the kinds that the bounds are measured on."""

import random
from itertools import combinations, product

import networkx as nx

import cap_toolkit as cap

BAND = 1000  # restrictions reach this far, which is past every span here


def call_by_call(graph, seed):
    """The same network with a cell for each call, in a shuffled order."""
    calls = [(cell, k) for cell, demand in graph.nodes(data="demand", default=1) for k in range(demand)]
    random.Random(seed).shuffle(calls)
    number = {call: position for position, call in enumerate(calls)}
    own = {cell: [number[cell, k] for k in range(demand)] for cell, demand in graph.nodes(data="demand", default=1)}
    split = nx.empty_graph(len(calls))
    for cell, cosite in graph.nodes(data="cosite", default=1):
        split.add_edges_from(combinations(own[cell], 2), separation=max(1, cosite))
    for one, two, separation in graph.edges(data="separation", default=1):
        split.add_edges_from(product(own[one], own[two]), separation=separation)
    return split


def sites(seed):
    """A hexagonal grid for an odd seed, and scattered sites for an even one."""
    if seed % 2:
        return cap.random_hex(5, 4 + seed // 2 % 2, max_demand=28, separations=(2, 1), seed=seed)
    return cap.random_geometric(80, radius=0.23, max_demand=8, max_separation=5, cosite=6, seed=seed)


def fragmented(seed):
    """A band in pieces."""
    graph, chance, blocked, channel = sites(seed), random.Random(seed), [], 0
    while channel < BAND:
        channel += chance.randint(6, 36)
        blocked += range(channel, channel := channel + chance.randint(1, 12))
    graph.graph["blocked"] = blocked
    return graph


def listed(seed):
    """Each cell may use about half of the channels."""
    graph, chance = sites(seed), random.Random(seed)
    for _, data in graph.nodes(data=True):
        data["blocked"] = [channel for channel in range(1, BAND) if chance.random() < 0.5]
    return graph


def shadowed(seed):
    """Each block of eight channels belongs to another service, which closes it to some cells near its transmitters."""
    graph, chance = sites(seed), random.Random(seed)
    blocked = {cell: set() for cell in graph}
    for low in range(1, BAND, 8):
        for centre in chance.sample(list(graph), len(graph) // 20):
            for cell in chance.sample([centre, *graph[centre]], 1 + len(graph[centre]) // 2):
                blocked[cell].update(range(low, low + 8))
    nx.set_node_attributes(graph, {cell: sorted(channels) for cell, channels in blocked.items()}, "blocked")
    return graph


def pinned(seed):
    """About 30% of the calls keep the channels of a poor plan."""
    graph, chance = sites(seed), random.Random(seed)
    plan = cap.fea(graph)
    highest = 0.7 * max(max(channels) for channels in plan.values())  # low enough not to decide the span by itself
    for cell, channels in plan.items():
        graph.nodes[cell]["fixed"] = [channel for channel in channels if channel < highest and chance.random() < 0.35]
    return graph


def transmitters(seed):
    """A radio network written transmitter by transmitter."""
    return call_by_call(cap.random_geometric(60, radius=0.5, max_demand=4, max_separation=2, cosite=3, seed=seed), seed)


def multicolouring(seed):
    """A random graph with demands, and separations of 1."""
    chance = random.Random(seed)
    graph = nx.gnp_random_graph(chance.choice([50, 75, 100]), chance.choice([0.1, 0.5, 0.9]), seed=seed)
    most = chance.choice([5, 20])
    nx.set_node_attributes(graph, {cell: chance.randint(1, most) for cell in graph}, "demand")
    return graph


def crowded(seed):
    """A very dense graph with few calls in each cell, so that its stable sets are few."""
    chance = random.Random(seed)
    graph = nx.gnp_random_graph(chance.choice([75, 100, 125]), chance.choice([0.7, 0.9]), seed=seed)
    nx.set_node_attributes(graph, {cell: chance.randint(1, chance.choice([3, 5])) for cell in graph}, "demand")
    return graph


def dense_shadowed(seed):
    """Such a graph in which each cell has lost about 30% of the blocks of eight channels."""
    graph, chance = multicolouring(seed), random.Random(seed)
    for _, data in graph.nodes(data=True):
        lost = [low for low in range(1, BAND, 8) if chance.random() < 0.3]
        data["blocked"] = [channel for low in lost for channel in range(low, low + 8)]
    return graph


def without_geometry(seed):
    """10 to 50 cells and up to 160 calls. Any two cells interfere with the same chance, from 0.2 to 0.8."""
    chance = random.Random(seed)
    cells, density = chance.randint(10, 50), chance.uniform(0.2, 0.8)
    widest, most_calls = chance.choice([1, 2, 3, 5, 10, 20]), chance.choice([1, 1, 2, 3, 5, 8])
    most_calls = min(most_calls, 320 // cells - 1)
    while sum(demands := [chance.randint(1, most_calls) for _ in range(cells)]) > 160:
        pass
    graph = nx.Graph()
    for cell, demand in enumerate(demands):
        graph.add_node(cell, demand=demand, cosite=chance.randint(1, widest))
    for pair in combinations(graph, 2):
        if chance.random() < density:
            graph.add_edge(*pair, separation=chance.randint(1, widest))
    return graph


def wide(seed):
    """Separations in the hundreds, as when channels are counted in kHz."""
    return cap.random_geometric(40, radius=0.4, max_demand=4, max_separation=600, cosite=700, seed=seed)


def uniform(seed):
    """A hexagonal grid whose cells all have the same demand."""
    graph = cap.hex_grid(7, 7, cosite=5, separations=(2, 1) if seed % 2 else (2, 1, 1))
    nx.set_node_attributes(graph, 20 + seed, "demand")
    return graph


def sparse(seed):
    """Thousands of links with one channel each and few neighbours, so with no clique to speak of."""
    graph = nx.random_regular_graph(3, 2000, seed=seed)
    graph.remove_edges_from([(one, two) for one, two in graph.edges if graph[one].keys() & graph[two].keys()])
    nx.set_edge_attributes(graph, 1 + seed % 3, "separation")
    return graph


def near_twins(seed):
    """A grid written transmitter by transmitter, each of which has lost two channels."""
    grid = cap.random_hex(4, 5, max_demand=28, separations=(2, 1), seed=seed)
    graph, chance = call_by_call(grid, seed), random.Random(seed)
    for _, data in graph.nodes(data=True):
        data["blocked"] = chance.sample(range(1, 300), 2)
    return graph


def dense_blocks(seed):
    """A dense graph with demands, in which each cell has lost about 30% of the blocks of 40 channels."""
    graph, chance = nx.gnp_random_graph(60, 0.6, seed=seed), random.Random(seed)
    for _, data in graph.nodes(data=True):
        data["demand"] = chance.randint(1, 20)
        data["blocked"] = [t for low in range(1, BAND, 40) if chance.random() < 0.3 for t in range(low, low + 40)]
    return graph


def large_wide(seed):
    """Thousands of calls with separations up to 40: scattered sites for an odd seed, and an even grid otherwise."""
    if seed % 2:
        return cap.random_geometric(3000, radius=0.048, max_demand=8, max_separation=30, cosite=40, seed=seed)
    graph, chance = cap.hex_grid(35, 35, cosite=40, separations=(17, 9)), random.Random(seed)
    nx.set_node_attributes(graph, {cell: chance.randint(5, 15) for cell in graph}, "demand")
    return graph


KINDS = (
    *(fragmented, listed, shadowed, pinned, transmitters, near_twins, multicolouring, dense_shadowed, dense_blocks),
    *(crowded, wide, large_wide, uniform, sparse, without_geometry),
)
