"""The least interference: each method against brute force, and what a user is told."""

import math
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import example, given, settings
from interference_support import (
    access_points,
    interference,
    keeps_pairs,
    least_interference,
    paired_network,
    rated_network,
)
from live_support import seeds
from support import PATIENT

import cap_toolkit as cap

ASKED = {"objective": "interference", "time_limit": PATIENT}


def four_neighbours(**data):
    graph = nx.Graph(last_channel=11, blocked=[2, 3, 4, 5, 7, 8, 9, 10])
    graph.add_edges_from(nx.complete_graph("ABCD").edges, **data)
    return graph


def assert_sound(graph, result, best):
    found = cap.verify(graph, result)
    assert found.ok
    if best is None:
        assert result.plan is None
        return
    assert result.lower_bound <= float(best) and not found.infeasible
    if result.plan is not None:
        value = interference(graph, result.plan)
        assert result.value == found.value == float(value) and value >= best and keeps_pairs(graph, result.plan)
        assert result.status == "feasible" or value == best


@pytest.mark.parametrize("network", [rated_network, paired_network])
@given(seed=seeds)
@settings(max_examples=50)
def test_auto_proves_what_brute_force_finds(network, seed):
    graph = network(seed)
    best, result = least_interference(graph), cap.solve(graph, workers=1, **ASKED)
    assert_sound(graph, result, best)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert cap.verify(graph, result, strict=True).ok


@pytest.mark.parametrize("method", ["ip", "toulbar2"])
@pytest.mark.parametrize("network", [rated_network, paired_network])
@given(seed=seeds)
@example(seed=0)
@settings(max_examples=3)
def test_an_outside_solver_agrees_with_brute_force(method, network, seed):
    pytest.importorskip("pulp" if method == "ip" else "pytoulbar2")
    graph = network(seed)
    best, result = least_interference(graph), cap.solve(graph, method, **ASKED)
    assert_sound(graph, result, best)
    if best is None:
        assert result.status == "infeasible"
    elif result.status != "optimal":
        assert "more digits" in str(result) and result.value - float(best) <= 1e-4 * 1e8
    assert not result.value or not cap.verify(graph, result).optimal, "it is only the solver's word"


@given(seeds)
@settings(max_examples=25)
def test_the_plain_annealer_keeps_the_hard_rules(seed):
    graph = rated_network(seed)
    assert_sound(graph, cap.solve(graph, "sa", iterations=500, **ASKED), least_interference(graph))


def test_both_annealers_do_well_and_a_seed_repeats():
    graph = access_points(14)
    best = cap.solve(graph, **ASKED)
    assert cap.verify(graph, best, strict=True).optimal and best.value > 0
    assert cap.solve(graph, "sa", moves=20_000, iterations=10**9, **ASKED).value < 1.05 * best.value
    large = access_points(70, reach=0.25)
    first, second, other = (cap.solve(large, iterations=150_000, seed=seed, **ASKED) for seed in (1, 1, 2))
    assert (first.plan, first.certificate) == (second.plan, second.certificate) and first.plan != other.plan
    assert first.value <= cap.solve(large, "sa", iterations=20_000, **ASKED).value
    assert (first.plan_source, first.stop_reason) == ("table annealing", "iterations")


def test_four_neighbours_share_one_of_three_channels_at_the_cheapest_pair():
    graph = four_neighbours(separation=0, interference=0.3)
    graph.edges["B", "D"]["interference"] = 0.1
    result = cap.solve(graph, **ASKED)
    assert (result.status, result.value, result.plan["B"]) == ("optimal", 0.1, result.plan["D"])
    [(one, _, two, _, cost)] = result.details["worst pairs"].rows
    assert (one, two, cost) == ("B", "D", 0.1)


def test_retunes_are_traded_against_interference():
    graph = four_neighbours(separation=0, interference=1)
    nx.set_node_attributes(graph, [1], "current")
    values = []
    for price in (0, 2.5, 10):
        nx.set_node_attributes(graph, price, "retune_cost")
        result = cap.solve(graph, **ASKED)
        values.append((result.value, [row[1:3] for row in result.details["beside today's plan"].rows]))
    assert [value for value, _ in values] == [1, 5.5, 6]
    assert values[1][1] == [(6, 0), (3, 1)]


def test_a_difference_that_no_float_can_show_is_not_called_optimal():
    graph = nx.Graph(last_channel=2)
    graph.add_nodes_from("AB", fixed=[1])
    graph.add_edge("A", "B", penalty=1e8)
    graph.add_edge("A", "C", penalty=1e-12)
    document = {"objective": "interference", "certificate": cap.solve(graph, **ASKED).certificate}
    assert cap.verify(graph, document | {"plan": {"A": [1], "B": [1], "C": [2]}}).optimal
    worse = {"A": [1], "B": [1], "C": [1]}
    assert float(interference(graph, worse)) == 1e8 != Fraction(interference(graph, worse))
    assert not cap.verify(graph, document | {"plan": worse}).optimal
    assert not cap.verify(graph, document | {"plan": worse, "status": "optimal"}).ok


def test_hard_rules_that_no_plan_can_keep_get_a_proof_and_a_remedy():
    graph = four_neighbours(interference=1)
    result = cap.solve(graph, **ASKED)
    assert result.status == "infeasible" and cap.verify(graph, result, strict=True).infeasible
    assert all(words in str(result) for words in ("only 3 channels", "'penalty'", "can never arise", "separation=0"))


def test_two_calls_cannot_both_keep_one_channel():
    graph = nx.Graph(last_channel=2)
    graph.add_node("A", demand=2, cosite=2, current=[1], retune_cost=5)
    assert cap.solve(graph, workers=1, **ASKED).status == "infeasible"


def test_a_network_too_large_to_search_is_shown_infeasible_by_its_span():
    graph = access_points(80)
    graph.add_edges_from(nx.complete_graph(4).edges, separation=1)
    result = cap.solve(graph, iterations=10**9, **ASKED)
    assert result.status == "infeasible" and cap.verify(graph, result, strict=True).infeasible
    assert "0, 1, 2 and 3" in str(result)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"interference": -1}, "Edge 'A' – 'B': interference is -1"),
        ({"interference": [1, None]}, "interference is None"),
        ({"interference": math.nan}, "interference is nan"),
        ({"interference": "high"}, "must be a number"),
        ({"penalty": math.inf}, "penalty is inf"),
        ({"penalty": 1, "separation": -2}, "separation is -2"),
        ({"interferance": 1}, "Did you mean 'interference'"),
    ],
)
def test_a_bad_cost_is_refused_here_and_ignored_by_the_span(data, message):
    graph = nx.Graph(last_channel=3)
    graph.add_edge("A", "B", **data)
    with pytest.raises(cap.InputError, match=message):
        cap.solve(graph, **ASKED)
    if "separation" not in data:
        assert cap.solve(graph).span == 2


def test_it_needs_a_band_or_lists():
    graph = nx.complete_graph(3)
    nx.set_edge_attributes(graph, 2, "penalty")
    with pytest.raises(cap.InputError, match="--band"):
        cap.solve(graph, **ASKED)
    nx.set_node_attributes(graph, [1, 600_000], "allowed")
    assert cap.solve(graph, **ASKED).value == 2
    vast = access_points(70)
    vast.graph.update(last_channel=10**9, blocked=[])
    assert cap.solve(vast, **ASKED).status == "optimal"
