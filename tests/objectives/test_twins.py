"""Twins are merged for the bounds and the searches, and the user sees only their own cells."""

import random
from itertools import combinations

import networkx as nx
import pytest
from bound_support import bounds_of, near_twins, networks_of_any_shape, split_into_twins
from hypothesis import given
from hypothesis import strategies as st
from support import PATIENT, optimum, random_network, separation, width

import cap_toolkit as cap
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.model.twins import merge_twins
from cap_toolkit.studies.published import OPTIMA


def are_twins(graph, one, two):
    network, gap = compile_graph(graph), separation(graph, one, two)
    i, j = network.labels.index(one), network.labels.index(two)
    return (
        gap > 0
        and all(separation(graph, one, other) == separation(graph, two, other) for other in set(graph) - {one, two})
        and network.barred(i) == network.barred(j)
        and all(network.free_demand[k] and (network.demand[k] == 1 or network.cosite[k] == gap) for k in (i, j))
    )


@given(networks_of_any_shape)
def test_cells_are_merged_exactly_when_they_are_twins(graph):
    merger = merge_twins(compile_graph(graph))
    group = dict(zip(graph, merger.group if merger else range(len(graph)), strict=True))
    for one, two in combinations(graph, 2):
        assert (group[one] == group[two]) == are_twins(graph, one, two)


@given(networks_of_any_shape)
def test_auto_agrees_with_brute_force(graph):
    result, best = cap.solve(graph, iterations=10**5, time_limit=PATIENT), optimum(graph)
    assert result.span == (best if best <= width(graph) else None)
    assert result.lower_bound <= best
    assert cap.verify(graph, result).ok
    assert set(result.bound.cells) <= set(graph)


@pytest.mark.parametrize("name", ["dias-11", "dias-14", "dias-17"])
def test_a_published_network_is_proved_call_by_call(name):
    graph = split_into_twins(cap.load(name))
    result = cap.solve(graph, iterations=10**7, time_limit=PATIENT)
    assert result.span == OPTIMA[name]
    assert cap.verify(graph, result).optimal
    assert set(result.plan) == set(graph)
    assert set(result.bound.prices) == set(result.bound.cells)


def with_own_blocked_channels(graph, channels, count, seed):
    """Block some more channels in each cell, so that no two are twins."""
    chance = random.Random(seed)
    for _, data in graph.nodes(data=True):
        data["blocked"] += sorted(set(chance.sample(channels, count)) - set(data["fixed"]))
    return graph


@given(st.integers(0, 10**6))
def test_bounds_on_near_twins_hold_for_the_network(seed):
    twins = split_into_twins(random_network(seed, cells=3, demand=3, restricted=seed % 2))
    graph = with_own_blocked_channels(twins, range(12), seed % 3, seed)
    best = optimum(graph)
    for bound in bounds_of(graph, near_twins):
        assert bound.value <= cap.verify(graph, bound).lower_bound <= best


def test_a_few_blocked_channels_in_each_transmitter_do_not_hide_the_bound():
    graph = with_own_blocked_channels(split_into_twins(cap.load("dias-11")), range(1, 450), 2, seed=0)
    bound = bounds_of(graph, near_twins, steps=300)[-1]
    assert cap.verify(graph, bound).lower_bound == OPTIMA["dias-11"]


def test_a_saved_result_with_twins_verifies_and_serves_as_a_start(tmp_path):
    graph = split_into_twins(cap.load("six-cell"))
    result = cap.solve(graph, iterations=10**5, time_limit=PATIENT)
    assert "groups" in result.certificate
    cap.save(result, tmp_path / "result.json")
    assert cap.verify(graph, tmp_path / "result.json").optimal
    again = cap.solve(graph, start=tmp_path / "result.json", iterations=1)
    assert (again.status, again.plan) == ("optimal", result.plan)


def test_cells_that_do_not_interfere_are_not_twins():
    assert merge_twins(compile_graph(nx.complete_bipartite_graph(3, 3))) is None
