"""`serve` against brute force, and on the bands that a planner meets."""

import networkx as nx
import pulp
import pytest
from hypothesis import given, settings
from live_support import fewest_unserved, seeds, short_network
from support import PATIENT

import cap_toolkit as cap

ENOUGH = {"iterations": 10_000_000, "time_limit": PATIENT}


def assert_agrees_with_brute_force(graph, width, result):
    fewest, found = fewest_unserved(graph, width), cap.verify(graph, result)
    assert found.ok, found
    assert (result.status, result.total_unserved, result.unserved_bound) == ("optimal", fewest, fewest)
    for cell, demand in graph.nodes(data="demand"):
        assert len(result.plan[cell]) + result.unserved.get(cell, 0) == demand
    assert {fault.kind for fault in cap.check(graph, result.plan)} <= {"demand"}


@given(seeds)
def test_it_agrees_with_brute_force(seed):
    graph, width = short_network(seed, demand=3)
    assert_agrees_with_brute_force(graph, width, cap.serve(graph, **ENOUGH))


@settings(max_examples=settings.default.max_examples // 10)
@given(seeds)
def test_the_exact_method_agrees_with_brute_force(seed):
    graph, width = short_network(seed, demand=3)
    assert_agrees_with_brute_force(graph, width, cap.serve(graph, method="ip", **ENOUGH))


def test_the_search_and_the_bound_agree_with_another_solver_on_a_town():
    graph = cap.random_geometric(12, radius=0.5, max_demand=3, max_separation=2, cosite=3, seed=1)
    graph.graph["last_channel"] = 9
    ours, theirs = cap.serve(graph, **ENOUGH), cap.serve(graph, method="ip", solver=pulp.HiGHS(msg=False), **ENOUGH)
    assert (ours.status, theirs.status) == ("optimal", "optimal")
    assert ours.total_unserved == theirs.total_unserved > 0
    assert "Not rechecked" in str(cap.verify(graph, theirs))


def test_a_band_that_is_only_just_large_enough_serves_every_call():
    result = cap.serve(cap.load("dias-11", band="1-427"), **ENOUGH)
    assert (result.status, result.unserved, result.table().rows) == ("optimal", {}, [])


def test_fixed_channels_are_served_even_where_that_costs_other_calls():
    graph = nx.star_graph(3)
    graph.graph["last_channel"] = 1
    assert cap.serve(graph, **ENOUGH).unserved == {0: 1}
    graph.nodes[0]["fixed"] = [1]
    result = cap.serve(graph, **ENOUGH)
    assert (result.status, result.table().rows) == ("optimal", [(1, 1, 0, 1), (2, 1, 0, 1), (3, 1, 0, 1)])


@pytest.mark.parametrize(("cells", "blocked", "unserved"), [(0, [], 0), (2, [1, 2], 2)])
def test_no_cells_or_no_channels(cells, blocked, unserved):
    graph = nx.path_graph(cells)
    graph.graph.update(last_channel=2, blocked=blocked)
    result = cap.serve(graph, **ENOUGH)
    assert (result.total_unserved, cap.verify(graph, result).optimal) == (unserved, True)


def test_wide_separations_and_a_huge_demand():
    graph = nx.path_graph(2)
    graph.add_edge(0, 1, separation=10**6)
    graph.add_node(0, demand=5000, cosite=10**6)
    graph.graph["last_channel"] = 3 * 10**6
    result = cap.serve(graph, iterations=2000, time_limit=PATIENT)
    assert (result.total_unserved, cap.verify(graph, result).ok) == (4998, True)


def test_a_network_with_no_band_is_told_how_to_give_one(six_cell):
    with pytest.raises(cap.InputError, match=r"no last channel.*--band"):
        cap.serve(six_cell)


def test_an_integer_program_that_is_too_large_says_so():
    graph = cap.random_hex(30, max_demand=12)
    graph.graph["last_channel"] = 40
    result = cap.serve(graph, method="ip")
    assert (result.status, result.stop_reason) == ("feasible", "finished")
    assert "too large to build" in str(result)


@pytest.mark.parametrize(
    ("solver", "stop_reason", "note"),
    [
        (pulp.COIN_CMD(path="no-such-solver"), "solver_failed", "no-such-solver"),
        (pulp.HiGHS(msg=False, gapRel=0.9), "finished", "no proof"),
    ],
)
def test_a_missing_or_inexact_solver_loses_no_plan_and_proves_nothing(six_cell, solver, stop_reason, note):
    six_cell.graph["last_channel"] = 9
    result = cap.serve(six_cell, method="ip", solver=solver)
    assert (result.status, result.stop_reason, result.unserved_bound) == ("feasible", stop_reason, 0)
    assert note in str(result)


def test_an_invalid_plan_never_leaves_serve(six_cell, monkeypatch):
    def faulty(run, solver):
        run.offer(0 * run.network.arrays.cell_of, "a fault")

    monkeypatch.setattr("cap_toolkit.objectives.unserved.auto.solve", faulty)
    six_cell.graph["last_channel"] = 9
    with pytest.raises(cap.SolverError, match="failed its check"):
        cap.serve(six_cell)
