"""`serve` against brute force, and on the bands that a planner meets."""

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
