"""The plan checker against the definition, on plans of every width, so that each way of screening is used."""

import random
from itertools import product

import networkx as nx
import pytest

import cap_toolkit as cap
from cap_toolkit.checking.screening import _nearer_than, pairs_to_examine


def clashes_by_definition(graph, plan):
    return [
        ((one, two), channels)
        for one, two, gap in graph.edges(data="separation")
        for channels in product(sorted(plan[one]), sorted(plan[two]))
        if abs(channels[0] - channels[1]) < gap
    ]


@pytest.mark.parametrize(
    ("width", "widest_gap", "offset"),
    [(60, 3, 0), (3000, 200, -50), (19_000, 40_000, 0), (900, 3, 10**6), (10**5, 150, 10**6), (900, 3, 10**30)],
)
def test_every_clash_is_found(width, widest_gap, offset):
    counts = set()
    for seed in range(60):
        chance = random.Random(seed)
        graph = nx.gnp_random_graph(chance.randint(2, 9), chance.choice([0.2, 1]), seed=seed)
        for _, _, data in graph.edges(data=True):
            data["separation"] = chance.randint(0, widest_gap)
        plan = {cell: [offset + chance.randrange(width) for _ in range(chance.choice([0, 1, 9, 20]))] for cell in graph}
        plan[0].append(1)
        found = [(fault.cells, fault.channels) for fault in cap.check(graph, plan) if fault.kind == "separation"]
        assert found == clashes_by_definition(graph, plan)
        counts.add(min(1, len(found)))
    assert counts == {0, 1}


def test_a_bit_set_widens_exactly():
    for gap, channel in product(range(40), range(45)):
        assert _nearer_than(gap, 1 << channel) == sum(1 << f for f in range(100) if abs(f - channel) < gap)


def test_no_pair_of_a_large_valid_clique_is_examined():
    graph = nx.complete_graph(40)
    nx.set_edge_attributes(graph, 9, "separation")
    held = {cell: list(range(9 * cell, 9 * 40 * 200, 9 * 40)) for cell in graph}
    assert list(pairs_to_examine(graph, held)) == []
    held[7][100] += 1
    assert list(pairs_to_examine(graph, held)) == [(7, 8, 9)]
