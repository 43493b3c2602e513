"""No certificate proves more than is true, and none keeps the checker busy."""

import contextlib
import copy
import random
import tracemalloc

import networkx as nx
import pytest
from bound_support import every_bound, networks_of_any_shape
from hypothesis import example, given
from hypothesis import strategies as st
from splitting_support import packed
from support import optimum

import cap_toolkit as cap
from cap_toolkit.checking.certificates import KINDS, Refused, certified_bound

JUNK = (None, True, -1, 0, 1.5, 10**30, float("nan"), "7", [], [[]], [None], {}, {"a": 1})


def proven(graph, certificate):
    with contextlib.suppress(Refused):
        return certified_bound(graph, certificate)
    return 0


def invented(graph, kind, claim, chance):
    """A certificate of the right form, with evidence at random."""
    cells = chance.sample(list(graph), chance.randint(1, len(graph)))
    groups = [1] * len(cells)
    while len(groups) > 1 and chance.random() < 0.3:
        groups[chance.randrange(len(groups) - 1)] += groups[-1]
        groups.pop()
    neighbours = int(len(groups) > 1 and chance.random() < 0.1)
    size, window = len(groups) - neighbours, chance.randint(1, 3)

    def numbers(count, most=4):
        return [chance.randint(0, most) for _ in range(count)]

    certificate = {"kind": kind, "bound": claim, "cells": cells, "groups": groups, "fixed_neighbours": neighbours}
    certificate |= {"separation": chance.randint(1, 4), "prices": numbers(size), "scale": chance.randint(1, 6)}
    certificate |= {"window": window, "slots": [numbers(window, 2) for _ in range(size)], "ends": numbers(window - 1)}
    if kind == "splits":
        certificate["proof"] = packed(numbers(20, most=size))
    if chance.random() < 0.3:
        rows = [numbers(size, 3) for _ in range(size)]
        certificate["separations"] = [[rows[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]
    return certificate


def nudged(value, chance):
    """The same, but for one number that is a little off."""
    if isinstance(value, list) and value:
        k = chance.randrange(len(value))
        return [*value[:k], nudged(value[k], chance), *value[k + 1 :]]
    return value + chance.choice([-1, 1, value]) if isinstance(value, int) else value


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "sat"])
def test_invented_certificates_prove_nothing_false(kind):
    tight = 0

    @given(networks_of_any_shape, st.integers(0, 999))
    @example(nx.cycle_graph(3), 0)
    def check(graph, seed):
        nonlocal tight
        best, chance = optimum(graph), random.Random(seed)
        for _ in range(12 if graph else 0):
            value = proven(graph, invented(graph, kind, best + (chance.random() < 0.8), chance))
            assert value <= best
            tight += value == best > 0

    check()
    assert tight, "no forgery came near enough to test the checker"


@given(networks_of_any_shape, st.integers(0, 999))
def test_altered_certificates_prove_nothing_false(graph, seed):
    best, chance = optimum(graph), random.Random(seed)
    for bound in every_bound(graph):
        for field in bound.certificate:
            forged = bound.certificate | {"bound": best + 1}
            assert proven(graph, forged | {field: nudged(forged[field], chance)}) <= best
            assert proven(graph, forged | {field: chance.choice(JUNK)}) <= best


@given(networks_of_any_shape, st.integers(0, 999))
def test_a_certificate_proves_nothing_false_of_an_easier_network(graph, seed):
    chance, easier = random.Random(seed), copy.deepcopy(graph)
    for data in (easier.graph, *easier.nodes.values()):
        for restriction in ("blocked", "fixed", "cosite"):
            if chance.random() < 0.3:
                data.pop(restriction, None)
    easier.remove_edges_from([edge for edge in graph.edges if chance.random() < 0.2])
    best = optimum(easier)
    assert all(proven(easier, bound.certificate) <= best for bound in every_bound(graph))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "sat"])
def test_junk_in_any_field_is_refused_or_ignored(kind):
    graph = nx.complete_graph(3)
    sound = {"kind": kind, "bound": 3, "cells": [0, 1, 2], "groups": [1, 1, 1], "fixed_neighbours": 0}
    sound |= {"separation": 1, "prices": [1, 1, 1], "scale": 1, "separations": [[1] * 3] * 3}
    sound |= {"window": 1, "slots": [[1]] * 3, "ends": [], "proof": packed([1, 2] * 4)}
    assert certified_bound(graph, sound) == {"trivial": 1, "fixed": 0}.get(kind, 3)
    for field in sound:
        for junk in (*JUNK, *([each] * 3 for each in JUNK)):
            assert proven(graph, sound | {field: junk}) <= 3


def wide_clique(cells, demand=1):
    """Its states are past counting."""
    chance, graph = random.Random(0), nx.complete_graph(cells)
    nx.set_edge_attributes(graph, {edge: chance.randint(1, 1000) for edge in graph.edges}, "separation")
    nx.set_node_attributes(graph, {cell: {"demand": demand, "cosite": 5000} for cell in graph})
    return graph


def crowded_clique():
    """It has few states, and orders past counting."""
    graph = nx.complete_graph(14)
    nx.set_node_attributes(graph, 15, "demand")
    return graph


HOSTILE = {
    "states of a walk": (lambda: wide_clique(30), {"kind": "walk"}),
    "states by channel": (lambda: wide_clique(30), {"kind": "channels"}),
    "orders": (crowded_clique, {"kind": "orders", "bound": 5000}),
    "openings": (lambda: wide_clique(30), {"kind": "nested"}),
    "channels": (lambda: nx.complete_graph(2), {"kind": "channels", "bound": 2**60}),
    "cells": (lambda: nx.empty_graph(20_000), {"kind": "walk"}),
}


@pytest.mark.parametrize("excess", HOSTILE)
def test_a_hostile_certificate_runs_out_of_budget(excess):
    """The budget here is a fiftieth of the usual one, to keep the test short."""
    network, fields = HOSTILE[excess]
    graph = network()
    certificate = {"bound": 10**5, "cells": list(graph), "prices": [1] * len(graph), "scale": 1} | fields
    tracemalloc.start()
    try:
        with pytest.raises(Refused, match=f"too many {excess.split()[0]}"):
            certified_bound(graph, certificate, most_steps=3_000_000)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 200e6


def test_verify_reports_a_hostile_certificate_as_refused():
    certificate = {"kind": "channels", "bound": 2**60, "cells": [0, 1], "prices": [1, 1]}
    assert "too many channels" in str(cap.verify(nx.complete_graph(2), cap.Bound(certificate)))
