"""Tabu search and crossover against their plain-Python twins, and the two together on graphs with a known answer."""

import networkx as nx
import numpy as np
import pytest
import search_twins
from hypothesis import given
from hypothesis import strategies as st
from search_support import searches_started
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.heuristics.colouring import head, tabu
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.runtime.jit.kernels import random_state


def with_demands(seed, cells, most):
    graph = nx.gnp_random_graph(cells, 0.8, seed=seed)
    nx.set_node_attributes(graph, {cell: 1 + (cell * seed) % most for cell in graph}, "demand")
    return compile_graph(graph)


def random_colouring(network, colours, seed):
    chance = np.random.default_rng(seed)
    return np.concatenate([chance.permutation(colours)[:demand] for demand in network.free_demand])


@given(st.integers(0, 10**6), st.sampled_from([3, 4, 6, 34]))
def test_tabu_search_agrees_with_its_twin(seed, colours):
    network = with_demands(seed, cells=8, most=min(colours, 9))
    cells, state = network.arrays.cell_of.tolist(), tabu.make_colouring(network, colours, random_state(seed, 0))
    colour_of, tabu_until, counts = random_colouring(network, colours, seed).tolist(), {}, []
    tabu.start_from(network.arrays, state, np.array(colour_of))
    for move in range(1, 14):
        clashes = [search_twins.clashes_with(network, colour_of, *call) for call in zip(cells, colour_of, strict=True)]
        clashing = state.clashing[: state.status[tabu.CLASHING_CALLS]].tolist()
        counts.append(sum(clashes) // 2)
        assert state.colour_of.tolist() == colour_of
        assert sorted(clashing) == np.flatnonzero(clashes).tolist()
        assert state.status[[tabu.CLASHES, tabu.FEWEST_CLASHES]].tolist() == [counts[-1], min(counts)]
        closed = {pair for pair, until in tabu_until.items() if until >= move}
        expected = search_twins.tabu_move(
            network, colours, colour_of, clashing, closed, search_twins.Chance(state.random)
        )
        tabu.improve(network.arrays, state, 1)
        if expected:
            call, colour, tenure = expected
            tabu_until[cells[call], colour_of[call]], colour_of[call] = move + tenure, colour


@given(st.integers(0, 10**6), st.integers(3, 9))
def test_crossover_agrees_with_its_twin(seed, colours):
    network, random = with_demands(seed, cells=9, most=3), random_state(seed, 0)
    parents = [random_colouring(network, colours + 1, seed), random_colouring(network, colours, seed + 1)]
    expected = search_twins.crossover(
        network, [each.tolist() for each in parents], colours, search_twins.Chance(random)
    )
    child, given, size = (np.zeros(n, dtype=np.int64) for n in (network.free_calls, network.cells, colours + 1))
    head.crossover(network.arrays, np.concatenate(parents), child, given, size, random)
    for cell, own in expected.items():
        assert child[network.arrays.cell_of == cell].tolist() == own + [tabu.NOBODY] * (
            network.free_demand[cell] - len(own)
        )


def planted(cells, colours, seed):
    """A dense graph that the colouring ``cell % colours`` fits, and whose first cells are a clique of that size."""
    graph = nx.gnp_random_graph(cells, 0.5, seed=seed)
    graph.remove_edges_from([(one, two) for one, two in graph.edges if (one - two) % colours == 0])
    graph.add_edges_from(nx.complete_graph(colours).edges)
    return graph


@pytest.mark.parametrize("blocked", [[], [2, 3, 9]])
def test_a_planted_colouring_is_found_around_blocked_channels(blocked):
    graph = planted(240, 16, seed=1)
    graph.graph["blocked"] = blocked
    result = cap.solve(graph, "search", iterations=2_000_000, time_limit=PATIENT)
    assert (result.span, result.plan_source) == (16 + len(blocked), head.NAME)


@pytest.mark.parametrize("change", [{"blocked": [2]}, {"fixed": [1]}, {"demand": 2, "cosite": 2}])
def test_channels_that_are_not_interchangeable_are_left_to_the_other_searches(change):
    graph = nx.cycle_graph(5)
    assert searches_started(graph, [head.NAME]) == [head.NAME]
    graph.nodes[0].update(change)
    assert searches_started(graph, [head.NAME]) == []
