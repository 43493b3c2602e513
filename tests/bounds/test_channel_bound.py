"""The walk bound channel by channel, and its kernels against plain Python."""

import random
from functools import cache
from itertools import product

import networkx as nx
import numpy as np
from bound_support import bounds_of, channels, networks_of_any_shape, outcome, quick, walks
from hypothesis import given
from hypothesis import strategies as st
from support import PATIENT, networks, optimum, width

import cap_toolkit as cap
from cap_toolkit.bounds.channels import channel_pass
from cap_toolkit.bounds.channels.search import _fit_calls, _keeps_cosites
from cap_toolkit.checking.certificates import certified_bound
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.model.prices import BestPrices, Prices


def keeps_clear(gaps, cell, channel, calls):
    return all(abs(channel - theirs) >= gaps[cell][other] for theirs, other in calls)


def most_earned_by_trying(gaps, earnings):
    """Take or leave each pair of a channel and a cell."""
    pairs = list(product(range(len(earnings)), range(len(gaps))))

    @cache
    def best(k, calls):
        if k == len(pairs):
            return 0
        channel, cell = pairs[k]
        calls = tuple(call for call in calls if channel - call[0] < gaps.max())
        taken = (
            earnings[channel, cell] + best(k + 1, (*calls, pairs[k])) if keeps_clear(gaps, cell, channel, calls) else 0
        )
        return max(taken, best(k + 1, calls))

    return best(0, ())


@given(networks(cells=4), st.integers(0, 999))
def test_a_pass_earns_the_most_that_any_plan_can(graph, seed):
    gaps = compile_graph(graph).matrix(list(graph))
    earnings = np.random.default_rng(seed).integers(0, 5, (6, len(gaps)))
    table = channel_pass.ChannelPass(outcome(channel_pass.build(gaps, 10**4)), len(earnings))
    for span, most in enumerate(table.most_earned(earnings), start=1):
        calls = np.argwhere(table.plan(span)).tolist()
        assert (
            most
            == most_earned_by_trying(gaps, earnings[:span])
            == sum(earnings[channel, cell] for channel, cell in calls)
        )
        assert all(keeps_clear(gaps, cell, channel, calls[:k]) for k, (channel, cell) in enumerate(calls))


@given(networks(cells=4))
def test_the_states_are_those_of_the_definition(graph):
    gaps = compile_graph(graph).matrix(list(graph))
    found, arcs = [(0,) * len(gaps)], 0
    for state in found:
        following = [tuple(map(max, state, gaps[cell])) for cell, wait in enumerate(state) if wait == 0]
        following.append(tuple(max(wait - 1, 0) for wait in state))
        arcs += len(following)
        found += {each for each in following if each not in found}
    built = outcome(channel_pass.build(gaps, len(found)))
    assert (built.states, built.arcs) == (len(found), arcs)
    assert outcome(channel_pass.build(gaps, len(found) - 1)) is None


@given(st.integers(0, 999))
def test_calls_are_fitted_beside_a_plan_from_the_lowest_channel_up(seed):
    chance = np.random.default_rng(seed)
    plan, is_open = chance.random((20, 3)) < 0.1, chance.random((20, 2)) < 0.8
    to_subset, cosite = chance.integers(0, 3, (2, 3)), chance.integers(1, 4, 2)
    expected = np.zeros_like(is_open)
    for channel, other in np.argwhere(is_open):
        own_calls_allow = not expected[max(0, channel - cosite[other] + 1) : channel, other].any()
        expected[channel, other] = own_calls_allow and keeps_clear(to_subset, other, channel, np.argwhere(plan))
    _fit_calls(plan.ravel(), to_subset.ravel(), cosite, is_open.ravel())
    assert (is_open == expected).all()


def test_a_plan_made_with_lower_cosite_separations_is_not_handed_on():
    plan = np.array([[1, 0], [0, 1], [1, 0], [0, 0], [0, 1]], dtype=bool)
    assert _keeps_cosites(plan, np.array([2, 3]))
    assert not _keeps_cosites(plan, np.array([3, 3]))
    assert not _keeps_cosites(plan, np.array([2, 4]))


@given(networks_of_any_shape)
def test_no_bound_passes_brute_force_and_each_verifies(graph):
    best = optimum(graph)
    for bound in bounds_of(graph, channels):
        assert bound.value <= certified_bound(graph, bound.certificate) <= best


@given(st.integers(0, 999))
def test_with_separations_of_one_it_is_halls_condition(seed):
    chance, graph = random.Random(seed), nx.complete_graph(5)
    for _, data in graph.nodes(data=True):
        data.update(demand=chance.randint(1, 3), blocked=chance.sample(range(1, 17), 11))

    def has_matching(span):
        calls = [(cell, k) for cell, demand in graph.nodes(data="demand") for k in range(demand)]
        usable = nx.empty_graph(calls)
        usable.add_edges_from(
            (call, channel)
            for call in calls
            for channel in range(1, span + 1)
            if channel not in graph.nodes[call[0]]["blocked"]
        )
        return len(nx.bipartite.maximum_matching(usable, calls)) == 2 * len(calls)

    value = max(bound.value for bound in bounds_of(graph, quick, channels))
    assert has_matching(value)
    assert not has_matching(value - 1)


def band_in_pieces():
    graph = cap.random_geometric(30, radius=0.3, max_demand=6, max_separation=4, cosite=5, seed=2)
    graph.graph["blocked"] = [channel for channel in range(1, 300) if channel % 23 > 16]
    return graph


def test_it_proves_what_the_other_bounds_cannot():
    graph = band_in_pieces()
    result = cap.solve(graph, iterations=10**7, time_limit=PATIENT)
    assert cap.verify(graph, result).optimal
    assert result.bound.kind == "channels"
    assert result.span > max(bound.value for bound in bounds_of(graph, quick, walks, steps=300))


def test_it_proves_that_a_band_is_too_small_and_names_the_cells():
    graph = band_in_pieces()
    graph.graph["last_channel"] = cap.solve(graph, iterations=10**7, time_limit=PATIENT).span - 1
    result = cap.solve(graph, iterations=10**7, time_limit=PATIENT)
    assert (result.status, result.bound.kind) == ("infeasible", "channels")
    assert cap.verify(graph, result).lower_bound > width(graph)
    assert len(result.bound.cells) < len(graph) / 2
    assert all(str(cell) in str(result) for cell in result.bound.cells)
    assert "blocked everywhere" in str(result)
    assert cap.solve(graph.subgraph(result.bound.cells), iterations=10**7, time_limit=PATIENT).status == "infeasible"


def test_the_strongest_prices_are_kept_until_they_are_discarded():
    best = BestPrices()
    weak, strong, weaker = (Prices(value, [0], [1], np.ones((1, 1))) for value in (5.0, 5.5, 4.0))
    assert best.best() is None
    for prices in (weak, strong, weaker):
        best.offer(prices)
    assert best.best() is strong
    best.discard(strong)
    assert best.best() is weak
