"""Lists of allowed channels, which every method and every checker obeys."""

import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import PATIENT, fixed_calls, optimum, random_network, width

import cap_toolkit as cap

FAR = 200  # above any plan of these networks


def with_lists(seed):
    """A network with lists, and its twin that blocks all else below FAR."""
    graph, chance = random_network(seed, restricted=seed % 2 == 0), random.Random(seed)
    first, twin = graph.graph.get("first_channel", 1), graph.copy()
    for cell, data in graph.nodes(data=True):
        if chance.random() < 0.7:
            kept = [channel for owner, channel in fixed_calls(graph) if owner == cell]
            data["allowed"] = kept + chance.sample(range(first - 1, first + 14), chance.randint(1, 7))
            twin.nodes[cell]["blocked"] = [*data.get("blocked", ()), *set(range(first, FAR)) - set(data["allowed"])]
    return graph, twin


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6))
def test_each_method_agrees_with_brute_force(method, seed):
    graph, twin = with_lists(seed)
    best = optimum(twin)
    result = cap.solve(graph, method, iterations=None if method == "auto" else 2000, time_limit=PATIENT)
    found = cap.verify(graph, result)
    assert found.ok
    if best > min(width(graph), FAR // 2):
        assert result.plan is None and (method != "auto" or result.status == "infeasible")
    else:
        assert result.lower_bound <= best <= (result.span or best) and not found.infeasible
        assert method != "auto" or (result.status, result.span) == ("optimal", best)


def test_a_channel_off_the_list_is_a_violation():
    graph = nx.Graph()
    graph.add_node("A", allowed=range(1, 12, 5))
    assert cap.check(graph, {"A": [6]}) == []
    assert [fault.kind for fault in cap.check(graph, {"A": [7]})] == ["allowed"]


@pytest.mark.parametrize(
    ("data", "message"),
    [({"allowed": "1 6"}, "list of channels"), ({"allowed": [1], "fixed": [2]}, "not allowed")],
)
def test_a_bad_list_is_refused(data, message):
    graph = nx.Graph()
    graph.add_node("A", **data)
    with pytest.raises(cap.InputError, match=message):
        cap.solve(graph)
