"""Dives give valid plans under every kind of restriction, and close gaps that the searches leave."""

import math
import random
from itertools import islice

import networkx as nx
import pytest
from bound_support import bounds_of
from hypothesis import given
from search_support import searches_started
from stable_support import restrict, ring_with_chords, seeds, with_demands
from support import PATIENT, optimum, span, width

import cap_toolkit as cap
from cap_toolkit.bounds.stable_sets.search import stable_set_bounds
from cap_toolkit.heuristics.colouring import head
from cap_toolkit.heuristics.searcher import Searcher
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.objectives.span import rounding
from cap_toolkit.runtime.run import Run


def rounded_plans(graph, first_target, seed=0, slices=200):
    """Each plan that the dives offer, with no other search beside them."""
    run = Run(graph, compile_graph(graph), started=0.0, deadline=math.inf, seed=seed, iterations=10**9)
    run.value = run.span = min(first_target, width(graph)) + 1
    plans, keep = [], run.offer
    run.offer = lambda channels, source: (plans.append(run.network.plan(channels)), keep(channels, source))
    list(islice(rounding.task(Searcher(run, 0)), slices))
    return plans


@given(seeds)
def test_small_networks_get_valid_plans_down_to_the_optimum(seed):
    graph = ring_with_chords(seed, widest=1)
    plans, least = rounded_plans(graph, first_target=20, slices=600), optimum(graph)
    assert not any(cap.check(graph, plan) for plan in plans)
    assert [span(graph, plan) for plan in plans[-1:]] == ([least] if least <= width(graph) else [])


@pytest.mark.parametrize("seed", range(6))
def test_larger_restricted_networks_get_valid_plans(seed):
    graph = with_demands(20, 0.5, most=8, seed=seed)
    restrict(graph, random.Random(seed), channels=20)
    graph.graph.pop("last_channel", None)
    plans = rounded_plans(graph, first_target=80)
    assert plans
    assert not any(cap.check(graph, plan) for plan in plans)


def test_the_seed_decides_the_dive():
    graph = with_demands(30, 0.5, most=8, seed=1)
    first, again, other = (rounded_plans(graph, first_target=200, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("blocked_share", [0, 0.3])
def test_auto_proves_a_dense_network_with_large_demands(blocked_share):
    graph, chance = with_demands(45, 0.6, most=40, seed=1), random.Random(1)
    for _, data in graph.nodes(data=True):
        data["blocked"] = [
            t for low in range(0, 400, 40) if chance.random() < blocked_share for t in range(low, low + 40)
        ]
    result = cap.solve(graph, iterations=10**8, workers=1, time_limit=PATIENT)
    assert (result.status, result.bound.kind) == ("optimal", "stable")
    assert result.plan_source in (rounding.NAME, "branching")
    assert cap.verify(graph, result).lower_bound == result.span


def test_tens_of_thousands_of_calls_are_left_to_the_dives():
    """One crossover of the tabu search would take many seconds here, and outlast a time limit."""
    graph = with_demands(40, 0.5, most=4000, seed=1)
    assert searches_started(graph, [head.NAME, rounding.NAME]) == [rounding.NAME]
    plan = rounded_plans(graph, first_target=25_000)[0]
    assert not cap.check(graph, plan)
    assert span(graph, plan) <= bounds_of(graph, stable_set_bounds)[-1].value + 1


def test_separations_above_one_are_left_to_the_searches():
    graph = nx.cycle_graph(5)
    graph.nodes[0]["cosite"] = 3
    assert searches_started(graph, [rounding.NAME])
    graph.nodes[0]["demand"] = 2
    assert not searches_started(graph, [rounding.NAME])
    assert not searches_started(nx.Graph([(0, 1, {"separation": 2})]), [rounding.NAME])
