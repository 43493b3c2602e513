"""One suite for every method."""

import networkx as nx
import pytest
from hypothesis import given
from support import PATIENT, networks, optimum, random_network, width

import cap_toolkit as cap
from cap_toolkit.studies.published import OPTIMA

EXACT = ("auto", "koster", "ip", "sat")


def solved(graph, method, **options):
    budget = {"iterations": 3000} if method == "search" else {}
    result = cap.solve(graph, method, time_limit=PATIENT, **budget, **options)
    assert cap.verify(graph, result).ok
    return result


def test_odd_labels_work_together(method, six_cell):
    graph = nx.relabel_nodes(six_cell, dict(zip(six_cell, ["a-b", "a_b", 1, "1", (0, 1), frozenset("x")], strict=True)))
    result = solved(graph, method)
    assert list(result.plan) == list(graph)
    assert result.span == (13 if method == "fea" else 12)
    assert result.status == ("optimal" if method in EXACT else "feasible")


@pytest.mark.parametrize(
    ("graph", "span"),
    [
        (nx.Graph(), 0),
        (cap.from_matrix([[2, 1], [1, 2]], 0), 0),
        (cap.from_matrix([[3, 0, 1], [0, 1, 0], [1, 0, 1]], [2, 1, 0]), 4),
    ],
    ids=["empty", "no demand", "isolated"],
)
def test_degenerate_networks(method, graph, span):
    result = solved(graph, method)
    assert (result.status, result.span, set(result.plan)) == ("optimal", span, set(graph))


def test_restrictions_are_honoured(method, six_cell):
    six_cell.graph.update(first_channel=10, last_channel=50, blocked=[11, 12])
    six_cell.nodes[3].update(fixed=[14], blocked=[19, 20])
    result = solved(six_cell, method)
    assert 14 in result.plan[3]
    assert not {11, 12} & {channel for own in result.plan.values() for channel in own}


def test_a_narrow_spectrum_is_infeasible_or_unknown(method, six_cell):
    six_cell.graph["last_channel"] = 11
    result = solved(six_cell, method)
    assert result.plan is None
    assert result.status == ("infeasible" if method in EXACT else "unknown")
    assert ("only 11 channels" if method in EXACT else "calls without a channel") in str(result)


def test_a_start_is_never_made_worse(method, tmp_path):
    graph = cap.load("six-cell" if method in ("koster", "ip") else "dias-12")
    cap.save(best := cap.solve(graph, time_limit=PATIENT), tmp_path / "best.json")
    result = solved(graph, method, start=tmp_path / "best.json")
    assert (result.plan, result.status) == (best.plan, "optimal")


@given(networks())
def test_heuristics_and_auto_against_brute_force(graph):
    best = optimum(graph)
    for method in ("fea", "sa", "search", "auto"):
        result = solved(graph, method)
        assert result.lower_bound <= best <= (best if result.span is None else result.span)
        if method in ("search", "auto"):
            assert result.span == (best if best <= width(graph) else None)


@pytest.mark.parametrize("seed", range(6))
def test_huge_separations(seed):
    graph = random_network(seed, cells=5, demand=2, gap=3)
    best = optimum(graph)
    for *_, data in graph.edges(data=True):
        data["separation"] *= 100_000
    for _, data in graph.nodes(data=True):
        data["cosite"] *= 100_000
    result = cap.solve(graph, iterations=1500, time_limit=PATIENT)
    assert result.lower_bound <= max(0, (best - 1) * 100_000 + 1) == result.span


@pytest.mark.parametrize("name", [name for name in OPTIMA if name != "philadelphia-p6"])
def test_auto_proves_the_published_optimum(name):
    graph = cap.load(name)
    result = cap.solve(graph, iterations=3_000_000, time_limit=PATIENT)
    assert (result.span, result.stop_reason) == (OPTIMA[name], "proved")
    assert cap.verify(graph, result).optimal


def test_even_demands_get_a_repeated_plan():
    assert cap.solve(cap.load("philadelphia-p6"), "search", iterations=300_000, time_limit=PATIENT).span == 180


def test_a_large_network_improves_on_first_fit():
    graph = cap.random_hex(35, max_demand=19)
    assert cap.solve(graph, "search", iterations=300_000, time_limit=PATIENT).span < 0.9 * cap.solve(graph, "fea").span
