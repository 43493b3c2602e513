"""`replan` against brute force, and on the changes that a planner meets."""

from hypothesis import given, settings
from live_support import best_replanning, changed_network, retunes, seeds
from support import PATIENT

import cap_toolkit as cap

ENOUGH = {"iterations": 3_000_000, "time_limit": PATIENT}


def assert_agrees_with_brute_force(graph, today, width, result):
    best, found = best_replanning(graph, today, width), cap.verify(graph, result)
    assert found.ok, found
    if best is None:
        assert (result.status, result.plan) == ("infeasible", None)
        assert "serve" in str(result)
    else:
        assert (result.retunes, result.span) == best
        assert (result.status, result.stop_reason, result.retunes_bound) == ("optimal", "proved", best[0])
        assert retunes(today, result.plan) == found.count == best[0]
        assert sum(row["retunes"] for row in result.changes.to_dicts()) == best[0]


@given(seeds)
def test_it_agrees_with_brute_force(seed):
    graph, today, width = changed_network(seed)
    assert_agrees_with_brute_force(graph, today, width, cap.replan(graph, today, **ENOUGH))


@settings(max_examples=settings.default.max_examples // 3)
@given(seeds)
def test_the_exact_method_agrees_with_brute_force_under_a_max_span(seed):
    graph, today, width = changed_network(seed)
    del graph.graph["last_channel"]
    assert_agrees_with_brute_force(graph, today, width, cap.replan(graph, today, width, method="ip", **ENOUGH))


@settings(max_examples=settings.default.max_examples // 3)
@given(seeds)
def test_with_no_last_channel_it_agrees_with_brute_force(seed):
    graph, today, width = changed_network(seed, cells=3, gap=2)
    del graph.graph["last_channel"]
    result = cap.replan(graph, today, **ENOUGH)
    assert_agrees_with_brute_force(graph, today, max(width, result.span) + 3, result)
