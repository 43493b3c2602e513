import copy
import dataclasses

import networkx as nx
import numpy as np
import pytest
from bound_support import bounds_of, networks_of_any_shape, outcome, quick, walks
from hypothesis import given
from hypothesis import strategies as st
from support import PATIENT, networks, optimum

import cap_toolkit as cap
from cap_toolkit.bounds.cliques import quick_span
from cap_toolkit.bounds.relaxations import rounded_down, with_lower_cosites
from cap_toolkit.bounds.walks import search as walk_search
from cap_toolkit.bounds.walks import states
from cap_toolkit.bounds.walks.prices import SCALE, Master, price
from cap_toolkit.checking.certificates import certified_bound
from cap_toolkit.model.compiling import compile_graph


def every_bound(graph, steps=3000):
    return bounds_of(graph, quick, walks, steps=steps)


@given(networks(cells=5, gap=4) | networks_of_any_shape)
def test_no_bound_passes_brute_force_and_each_verifies(graph):
    best = optimum(graph)
    for bound in every_bound(graph):
        assert bound.value <= certified_bound(graph, bound.certificate) <= best
        assert cap.verify(graph, bound).ok


@given(networks(cells=4, gap=14))
def test_lowered_separations_give_valid_bounds(graph):
    network = compile_graph(graph)
    cells = [cell for cell in graph if network.demand[cell]]
    gaps, demand = network.matrix(cells), network.demand[cells]
    loads = gaps.diagonal() * demand / 100
    for lowered in (*with_lower_cosites(gaps, loads, (0.1, 0.9)), *rounded_down(gaps)) if cells else ():
        pricing = outcome(price(outcome(states.build(lowered, 10**5)), Master(cells, demand, lowered.diagonal()), 0))
        evidence = {"prices": pricing.prices, "scale": SCALE, "separations": lowered.tolist()}
        assert (
            pricing.bound
            == certified_bound(graph, {"kind": "walk", "cells": cells, **evidence})
            <= quick_span(gaps, demand)
        )


@given(networks(cells=4))
def test_the_state_graph_agrees_with_its_definition(graph):
    gaps = compile_graph(graph).matrix(list(graph))
    built = outcome(states.build(gaps, 10**4))
    waits, targets = built.wait.reshape(-1, len(gaps)), built.target.reshape(-1, len(gaps))
    assert not waits[0].any()
    assert len(np.unique(waits, axis=0)) == len(waits)
    for state, row in zip(waits, targets, strict=True):
        assert (waits[row] == np.maximum(state - state[:, None], gaps)).all()
    assert outcome(states.build(gaps, len(waits) - 1)) is None


@given(networks(cells=4), st.randoms())
def test_bellman_ford_agrees_with_networkx(graph, chance):
    built = outcome(states.build(compile_graph(graph).matrix(list(graph)), 10**4))
    prices, count = np.array([chance.randint(0, 4) for _ in graph]), len(built.wait) // built.cells
    arcs = nx.MultiDiGraph()
    arcs.add_weighted_edges_from(
        (arc // built.cells, built.target[arc], 3 * cost - prices[arc % built.cells])
        for arc, cost in enumerate(built.wait)
    )
    least, choice, found = np.zeros(count, dtype=np.int64), np.full(count, -1, dtype=np.int32), states.UNSETTLED
    while found == states.UNSETTLED:
        found = states.relax(built, prices, 3, least, choice, choice.copy(), np.zeros(4, dtype=np.int64))
    assert bool(found) == nx.negative_edge_cycle(arcs)
    assert found or least[0] == min(nx.single_source_bellman_ford_path_length(arcs, 0).values())


@pytest.mark.parametrize(
    ("name", "value", "kind", "cells"),
    [("dias-01", 533, "cosite", 1), ("dias-11", 427, "walk", 7), ("dias-18", 200, "clique", 8)],
)
def test_lower_bound_explains_itself(name, value, kind, cells):
    bound = cap.lower_bound(cap.load(name), time_limit=PATIENT)
    assert (bound.value, bound.kind, len(bound.cells)) == (value, kind, cells)
    assert (f"alone need a span of {value}" if cells > 1 else f"alone needs a span of {value}") in str(bound)
    assert set(bound.prices) == set(bound.cells)


def test_growing_a_clique_raises_the_bound():
    values = [bound.value for bound in every_bound(cap.load("philadelphia-p6"), 3000)]
    assert 178 in values
    assert 179 <= max(values) <= 180


@given(networks(cells=5, gap=4))
def test_orders_close_every_small_unrestricted_network(graph):
    if not compile_graph(graph).restricted:
        assert max((bound.value for bound in every_bound(graph)), default=0) == optimum(graph)


def test_wide_separations_lose_nothing_to_their_first_rounding(monkeypatch):
    """The clique has too many states for its first turn, whose cuts must not hold down the prices of its second."""
    graph = cap.random_geometric(9, radius=1.5, max_demand=4, max_separation=640, cosite=700, seed=1)
    network, cells = compile_graph(graph), list(range(9))
    exact = outcome(states.build(network.matrix(cells), 10**5))
    expected = outcome(price(exact, Master(cells, network.demand, network.cosite), 0)).bound
    monkeypatch.setattr(walk_search, "_CLIQUE_STATES", exact.size // 4)
    graph.add_nodes_from(range(100, 120))  # too many cells to be tried whole
    bounds = [bound for bound in every_bound(graph, steps=400) if bound.kind == "walk"]
    assert "separations" in bounds[0].certificate
    assert bounds[-1].value == expected > bounds[0].value


def test_an_orders_certificate_proves_no_more_than_is_true():
    graph = nx.mycielski_graph(4)
    certificate = every_bound(graph)[-1].certificate
    assert (certificate["kind"], certified_bound(graph, certificate)) == ("orders", 4)
    assert "fit a span of 4" in str(cap.verify(graph, cap.Bound(certificate | {"bound": 5})))


def test_one_more_call_costs_its_price():
    graph = cap.load("dias-11")
    bound = cap.lower_bound(graph, time_limit=PATIENT)
    graph.nodes[9]["demand"] += 1
    assert certified_bound(graph, bound.certificate) == 427 + bound.prices[9]


@pytest.fixture(scope="module")
def proof():
    graph = cap.load("dias-11")
    return graph, cap.solve(graph, iterations=10**6, time_limit=PATIENT)


@pytest.mark.parametrize(
    "forge",
    [
        lambda c: c.update(bound=428),
        lambda c: c.update(bound=427.0),
        lambda c: c.update(prices=[2 * price for price in c["prices"]]),
        lambda c: c.update(prices=[c["prices"][0] + c["scale"], *c["prices"][1:]]),
        lambda c: c.update(prices=[float(price) for price in c["prices"]]),
        lambda c: c.update(prices=c["prices"][1:]),
        lambda c: c.update(scale=0),
        lambda c: c.update(cells=[c["cells"][0]] * 7),
        lambda c: c.update(cells=[99, *c["cells"][1:]]),
        lambda c: c.update(cells=[{}]),
        lambda c: c.update(separations=[[9] * 7] * 7),
        lambda c: c.update(kind="clique", separation=2),
        lambda c: c.update(kind="cosite", cells=[9], separation=6),
        lambda c: c.update(kind="trust me"),
        lambda c: c.update(kind="solver", bound=500),
        lambda c: c.clear(),
    ],
)
def test_a_forged_certificate_is_refused(proof, forge):
    graph, result = proof
    forge(certificate := copy.deepcopy(result.certificate))
    assert not cap.verify(graph, dataclasses.replace(result, certificate=certificate))


@pytest.mark.parametrize(
    "claim", [{"span": 426}, {"lower_bound": 428}, {"status": "infeasible"}, {"certificate": None}, {"plan": None}]
)
def test_a_false_claim_is_refused(proof, claim):
    assert not cap.verify(proof[0], dataclasses.replace(proof[1], **claim))


def test_a_certificate_is_refused_on_an_easier_network(proof):
    graph, result = proof[0].copy(), proof[1]
    assert cap.verify(graph, result).optimal
    graph.remove_edge(8, 9)
    assert "does not hold" in str(cap.verify(graph, result))
    assert "not used" in str(cap.solve(graph, "fea", start=result))
