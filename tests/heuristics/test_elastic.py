"""Elastic repair and its pieces, against plain-Python statements of what each must do."""

from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import fits, fixed_calls, networks, separation

import cap_toolkit as cap
from cap_toolkit.heuristics.elastic import pieces
from cap_toolkit.heuristics.elastic.driver import STYLES
from cap_toolkit.heuristics.elastic.moves import advance
from cap_toolkit.heuristics.elastic.state import BEST_SPAN, MOVES, MOVES_PER_CYCLE, PLACED, SPAN, make_state
from cap_toolkit.heuristics.paper.fea import first_fit, starting_order
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.runtime.jit.kernels import random_state


def pushed(graph, cells, start, step):
    """Each call as near to `start` as its order allows, going up or down."""
    placed = []
    for cell in cells:
        ready = [channel + step * gap for other, channel in placed if (gap := separation(graph, cell, other))]
        nearest = step * max(step * channel for channel in [start, *ready])
        placed.append((cell, next(f for f in count(nearest, step) if fits(graph, cell, f, fixed_calls(graph)))))
    return [channel for _, channel in placed]


def started(graph, by_matrix=True, by_channel=True):
    """The search one channel below first fit, or None where there is nothing to search."""
    network = compile_graph(graph)
    channels = first_fit(network, starting_order(network))
    if (span := int(channels.max(initial=0))) <= network.fixed_span:
        return network, None
    state = make_state(network, channels, span, np.arange(len(graph)) + 10, random_state(0, 0))
    if not by_matrix:
        state = state._replace(leeways=state.leeways._replace(ready_rows=np.zeros(0, dtype=np.int16)))
    return network, state._replace(steps=np.zeros(span + 1 if by_channel else 0, dtype=np.int64))


@pytest.mark.parametrize("by_matrix", [True, False])
@pytest.mark.parametrize("by_channel", [True, False])
@given(
    networks(cells=9, demand=3, narrow=False) | networks(cells=40, demand=1, narrow=False),
    st.sampled_from(STYLES),
    st.integers(0, 1400),
)
def test_the_leeways_equal_their_definition(by_matrix, by_channel, graph, style, moves):
    network, state = started(graph, by_matrix, by_channel)
    if state is None:
        return
    span = int(state.status[SPAN])
    advance(network.arrays, state, style, moves, span, 1)
    assert state.status[MOVES] == moves or state.status[BEST_SPAN] == 1
    placed, first, leeways = state.status[PLACED], network.first_channel, state.leeways
    cells = network.arrays.cell_of[leeways.order[:placed]].tolist()
    assert sorted(leeways.order) == list(range(network.free_calls))
    assert (leeways.earliest[:placed] + first).tolist() == pushed(graph, cells, first, 1)
    assert (leeways.latest[:placed] + first).tolist() == pushed(graph, cells[::-1], first + state.status[SPAN] - 1, -1)[
        ::-1
    ]
    assert (leeways.earliest[:placed] <= leeways.latest[:placed]).all()
    assert state.status[BEST_SPAN] > span or cap.check(graph, network.plan(state.best)) == []


@pytest.mark.parametrize("by_channel", [True, False])
@given(networks(cells=7, demand=3, gap=9, narrow=False))
def test_each_eviction_costs_the_least_weight(by_channel, graph):
    network, state = started(graph, by_channel=by_channel)
    if state is None:
        return
    span, leeways, cell_of = int(state.status[SPAN]), state.leeways, network.arrays.cell_of
    style = STYLES[0]._replace(reinsertions=0, halving_period=10**6, shedding_period=10**6)
    advance(network.arrays, state, style, 0, span, 1)
    for _ in range(15):
        placed, weight = leeways.order[: state.status[PLACED]].tolist(), state.weight.copy()
        ranges = list(zip(placed, leeways.earliest.tolist(), leeways.latest.tolist(), strict=False))
        can_move = all(network.allowed(cell, span) for cell in cell_of[leeways.order[len(placed) :]].tolist())
        state.tabu_until[:] = 0
        advance(network.arrays, state, style, 1, span, 1)
        if state.status[SPAN] < span:
            break
        now = set(leeways.order[: state.status[PLACED]].tolist())
        assert len(now.difference(placed)) == 1 or not can_move
        for cell in cell_of[list(now.difference(placed))].tolist():
            costs = [
                sum(
                    weight[cell_of[call]]
                    for call, low, high in ranges
                    if max(channel - low, high - channel) < separation(graph, cell, cell_of[call])
                )
                for channel in network.allowed(cell, span)
            ]
            assert sum(weight[cell_of[call]] for call in placed if call not in now) == min(costs)


def test_reinsertions_alone_make_room():
    """They evict nothing, and leave the tightest call more slack than first fit's order does."""
    network = compile_graph(cap.load("dias-11"))
    channels = first_fit(network, starting_order(network))
    span = network.span(channels)
    channels[0] = span  # one call waits, so that the plan is never complete
    state = make_state(network, channels, span, np.full(network.cells, 10), random_state(0, 0))
    style = STYLES[0]._replace(reinsertions=MOVES_PER_CYCLE, shedding_period=10**6)
    least_slack = []
    for moves in (0, 2000):
        advance(network.arrays, state, style, moves, span, 1)
        assert state.status[PLACED] == network.free_calls - 1
        least_slack.append((state.leeways.latest - state.leeways.earliest)[:-1].min())
    assert least_slack[1] > least_slack[0] + 20


@given(networks(cells=9, demand=3, narrow=False), st.integers(1, 9))
def test_any_plan_for_a_piece_fits_the_cells_that_were_held(graph, most_calls):
    network = compile_graph(graph)
    if not network.free_calls:
        return
    channels = first_fit(network, starting_order(network))
    cells = pieces.cells_around(network, int(network.arrays.cell_of[0]), most_calls)
    piece, calls = pieces.cut_out(network, cells, channels)
    for cell, channel in zip(piece.arrays.cell_of.tolist(), channels[calls].tolist(), strict=True):
        assert channel in piece.allowed(cell, channel + 1)  # nothing is barred that need not be
    channels[calls] = first_fit(piece, starting_order(piece)[::-1].copy())
    assert cap.check(graph, network.plan(channels)) == []
