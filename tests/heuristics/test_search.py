"""The search kernels, against plain-Python statements of what each must do."""

from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import fits, fixed_calls, networks, separation

import cap_toolkit as cap
from cap_toolkit.heuristics import elastic, repair, rings
from cap_toolkit.heuristics.fea import first_fit, starting_order
from cap_toolkit.heuristics.search import STYLES
from cap_toolkit.model.network import compile_graph
from cap_toolkit.runtime.kernels import random_state


def pushed(graph, cells, start, step):
    """Each call as near to `start` as its order allows, going up or down."""
    placed = []
    for cell in cells:
        ready = [channel + step * gap for other, channel in placed if (gap := separation(graph, cell, other))]
        nearest = step * max(step * channel for channel in [start, *ready])
        placed.append((cell, next(f for f in count(nearest, step) if fits(graph, cell, f, fixed_calls(graph)))))
    return [channel for _, channel in placed]


@pytest.mark.parametrize("dense", [True, False])
@pytest.mark.parametrize("evictions", [True, False])
@given(
    networks(cells=9, demand=3, narrow=False) | networks(cells=40, demand=1, narrow=False),
    st.sampled_from(STYLES),
    st.integers(0, 1400),
)
def test_elastic_windows_equal_their_definition(dense, evictions, graph, style, moves):
    network = compile_graph(graph)
    channels = first_fit(network, starting_order(network))
    if (span := int(channels.max(initial=0))) <= network.fixed_span:
        return
    state = elastic.make_state(
        network, channels, span, span * evictions, np.arange(len(graph)) + 10, random_state(0, 0)
    )
    if not dense:
        state = state._replace(windows=state.windows._replace(dense_ready=np.zeros(0, dtype=np.int16)))
    elastic.advance(network.arrays, state, style, moves, span, 1)
    placed, first, windows = state.status[elastic.PLACED], network.first_channel, state.windows
    cells = network.arrays.cell_of[windows.order[:placed]].tolist()
    assert sorted(windows.order) == list(range(network.free_calls))
    assert (windows.head[:placed] + first).tolist() == pushed(graph, cells, first, 1)
    assert (windows.latest[:placed] + first).tolist() == pushed(
        graph, cells[::-1], first + state.status[elastic.SPAN] - 1, -1
    )[::-1]
    assert (windows.head[:placed] <= windows.latest[:placed]).all()
    assert state.status[elastic.BEST_SPAN] > span or cap.check(graph, network.plan(state.best)) == []


@given(networks(cells=7, demand=3, narrow=False), st.integers(1, 20))
def test_each_repair_move_evicts_the_least_weight(graph, span):
    network = compile_graph(graph)
    state = repair.make_repair(first_fit(network, starting_order(network)), span, random_state(0, 0))
    cells = network.arrays.cell_of.tolist()
    for _ in range(20):
        before, weight = state.channel.copy(), state.weight.copy()
        state.tabu_until[:] = 0
        repair.repair(network.arrays, state, span, False, 1, 10**6)
        for call in np.flatnonzero((before < 0) & (state.channel >= 0)):
            victims = {
                f: [
                    other for other, g in enumerate(before) if abs(f - g) < separation(graph, cells[call], cells[other])
                ]
                for f in range(span)
                if fits(graph, cells[call], f + network.first_channel, fixed_calls(graph))
            }
            evicted = np.flatnonzero((before >= 0) & (state.channel < 0)).tolist()
            assert evicted == victims[state.channel[call]]
            assert weight[evicted].sum() == min(weight[calls].sum() for calls in victims.values())
        assert sorted(state.pool[: state.status[repair.WAITING]]) == np.flatnonzero(state.channel < 0).tolist()


@given(st.integers(0, 10**6), st.integers(2, 4), st.integers(6, 30))
def test_a_repeated_ring_is_a_valid_plan(seed, repeats, period):
    graph = cap.random_geometric(6, radius=0.6, max_demand=6, seed=seed)
    network = compile_graph(graph)
    ring = rings.one_period(network, repeats)
    state = repair.make_repair(np.full(len(ring.cell_of), period), period, random_state(seed, 0))
    repair.repair(ring, state, period, True, 500, 100)
    if not state.status[repair.WAITING]:
        graph.graph["last_channel"] = repeats * period
        assert cap.check(graph, network.plan(rings.repeated(network, ring, state.channel, period))) == []
