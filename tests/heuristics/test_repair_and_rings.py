"""The two forms of repair, and rings, against plain-Python statements of what each must do."""

import numpy as np
import search_twins
from hypothesis import given
from hypothesis import strategies as st
from support import PATIENT, fits, fixed_calls, networks, separation

import cap_toolkit as cap
from cap_toolkit.heuristics.paper.fea import first_fit, starting_order
from cap_toolkit.heuristics.repairs import plain, rings, table
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.runtime.jit.kernels import random_state


@given(networks(cells=7, demand=3, narrow=False), st.integers(1, 20))
def test_each_repair_move_evicts_the_least_weight(graph, span):
    network = compile_graph(graph)
    state = plain.make_repair(first_fit(network, starting_order(network)), span, random_state(0, 0))
    cells = network.arrays.cell_of.tolist()
    for _ in range(20):
        before, weight, pool = state.channel.copy(), state.weight.copy(), state.pool[: state.status[plain.WAITING]]
        assert sorted(pool) == np.flatnonzero(before < 0).tolist()
        if not len(pool):
            break
        call = pool[search_twins.Chance(state.random).below(len(pool))]
        victims = {
            f: [other for other, g in enumerate(before) if abs(f - g) < separation(graph, cells[call], cells[other])]
            for f in range(span)
            if fits(graph, cells[call], f + network.first_channel, fixed_calls(graph))
        }
        state.tabu_until[:] = 0
        plain.repair(network.arrays, state, span, False, 1, 10**6)
        assert np.flatnonzero((before < 0) & (state.channel >= 0)).tolist() == ([call] if victims else [])
        if victims:
            evicted = np.flatnonzero((before >= 0) & (state.channel < 0)).tolist()
            assert evicted == victims[state.channel[call]]
            assert weight[evicted].sum() == min(weight[calls].sum() for calls in victims.values())


@given(st.integers(0, 10**6), st.integers(2, 4))
def test_each_ring_that_is_filled_repeats_into_a_valid_plan(seed, repeats):
    """The first ring is so long that every call finds a clear channel. It then shrinks until repair fails."""
    graph = cap.random_geometric(6, radius=0.6, max_demand=6, seed=seed)
    network = compile_graph(graph)
    ring, widest = rings.one_period(network, repeats), int(network.arrays.separation.max())
    ample = 2 * widest * len(ring.cell_of)
    for period in range(ample, widest - 1, -3):
        state = plain.make_repair(np.full(len(ring.cell_of), period), period, random_state(seed, 0))
        plain.repair(ring, state, period, True, 500, 100)
        if state.status[plain.WAITING]:
            assert period < ample
            break
        graph.graph["last_channel"] = repeats * period
        assert cap.check(graph, network.plan(rings.repeated(network, ring, state.channel, period))) == []


def test_rings_find_the_seven_cell_pattern_of_a_uniform_grid():
    graph = cap.hex_grid(6, 6, demands=20, separations=(1, 1))
    result = cap.solve(graph, "search", searches=[rings.NAME], iterations=10**6, time_limit=PATIENT)
    assert (result.span, result.plan_source) == (7 * 20, rings.NAME)


@given(networks(cells=7, demand=3, narrow=False) | networks(cells=4, gap=15, narrow=False), st.integers(1, 70))
def test_table_repair_agrees_with_its_twin(graph, span):
    network = compile_graph(graph)
    if not network.free_calls:
        return
    plan, cells = first_fit(network, starting_order(network)), network.arrays.cell_of
    state = table.make_state(network, span + 3, random_state(0, 0))
    table.adopt(network.arrays, state, plan)
    table.repair(network.arrays, state, 500)  # long enough for the weights to be halved
    table.narrow(state, span)
    table.adopt(network.arrays, state, plan)
    assert state.channel[plan < span].tolist() == plan[plan < span].tolist()
    table.repair(network.arrays, state, 490)
    for _ in range(15):
        before, pool = state.channel.tolist(), state.pool[: state.status[table.WAITING]].tolist()
        assert sorted(pool) == np.flatnonzero(state.channel < 0).tolist()
        if not pool:
            assert cap.check(graph, network.plan(state.channel)) == []
            break
        chance = search_twins.Chance(state.random)
        move = search_twins.table_repair_move(network, span, before, state.call_weight.tolist(), pool, chance)
        table.repair(network.arrays, state, 1)
        if move:
            call, channel = move
            for other in search_twins.in_the_way(network, before, cells[call], channel):
                before[other] = ~before[other]
            before[call] = channel
        assert state.channel.tolist() == before
