"""FEA and the annealer, against the paper's figures and against literal transcriptions."""

import math
import pickle
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import PATIENT, free_calls, literal_fea, networks, random_network, separation, span

import cap_toolkit as cap
from cap_toolkit.runtime.jit.kernels import random_state
from cap_toolkit.studies.published import TABLE_4


def test_table_1(six_cell):
    assert cap.fea(six_cell, [5, 3, 1, 3, 6, 6, 4, 5, 2, 5]) == {
        1: [1],
        2: [10],
        3: [3, 8],
        4: [5],
        5: [1, 11, 16],
        6: [4, 9],
    }


def test_figure_4(six_cell):
    assert cap.fea(six_cell, [5, 3, 5, 3, 6, 6, 4, 1, 2, 5]) == {
        1: [1],
        2: [5],
        3: [3, 8],
        4: [10],
        5: [1, 6, 12],
        6: [4, 9],
    }


@pytest.mark.parametrize("gap", [3, 31, 70])
@given(data=st.data())
def test_fea_agrees_with_the_transcription(gap, data):
    graph = data.draw(networks(cells=6, demand=4, gap=gap, narrow=False))
    order = data.draw(st.permutations(free_calls(graph)))
    assert cap.fea(graph, order) == literal_fea(graph, order)


def test_fea_with_a_span_over_70000():
    graph = cap.from_matrix([[24_000, 7_001, 3], [7_001, 20_000, 1], [3, 1, 9]], [4, 2, 1])
    order = free_calls(graph)
    random.Random(0).shuffle(order)
    plan = cap.fea(graph, order)
    assert span(graph, plan) > 70_000
    assert plan == literal_fea(graph, order)


def test_fea_on_bitsets_with_a_span_over_70000():
    graph = cap.from_matrix([[30, 15], [15, 30]], [2500, 2500])
    assert cap.fea(graph) == {1: list(range(1, 75_000, 30)), 2: list(range(16, 75_000, 30))}


def test_an_order_may_name_the_fixed_calls(six_cell):
    six_cell.nodes[5]["fixed"] = [20]
    assert cap.fea(six_cell, [5, 5, 5, 3, 3, 6, 6, 1, 2, 4]) == literal_fea(six_cell, [5, 5, 3, 3, 6, 6, 1, 2, 4])
    with pytest.raises(cap.InputError, match="cell 1 0 times"):
        cap.fea(six_cell, [5])


@pytest.mark.parametrize("seed", range(8))
def test_the_decoder_agrees_with_the_transcription(seed):
    graph = random_network(seed, cells=9, demand=4, gap=40 if seed % 4 == 0 else 3, restricted=seed % 2, narrow=False)
    decode, chance = pickle.loads(pickle.dumps(cap.decoder(graph))), np.random.default_rng(seed)
    assert sorted(decode.calls) == sorted(free_calls(graph))
    orders = [chance.permutation(len(decode.calls)) for _ in range(5)]
    plans = [literal_fea(graph, [decode.calls[call] for call in order]) for order in orders]
    assert [decode.plan(order) for order in orders] == plans
    spans = [span(graph, plan) for plan in plans]
    assert decode.spans(orders).tolist() == [decode.span(order.tolist()) for order in orders] == spans
    assert decode.spans(np.asfortranarray(orders, dtype=np.uint8)).tolist() == spans


@pytest.mark.parametrize(
    ("order", "fault"),
    [
        ([0, *range(9)], "0 twice"),
        (range(1, 11), "has 10"),
        (range(-1, 9), "has -1"),
        (range(9), "length"),
        (np.arange(10.0), "is not"),
        (None, "is not"),
    ],
)
def test_the_decoder_refuses_what_is_no_permutation(six_cell, order, fault):
    decode = cap.decoder(six_cell)
    for call in (decode.span, decode.plan, lambda order: decode.spans([order, order])):
        with pytest.raises(cap.InputError, match=f"{fault}.*permutation of range"):
            call(order)
    with pytest.raises(cap.InputError, match="permutation"):
        decode.spans([range(10), order])


def test_the_decoder_scores_an_order_that_overflows_but_gives_no_plan():
    decode = cap.decoder(cap.load("six-cell", band="1-5"))
    assert decode.span(range(10)) > 5
    with pytest.raises(cap.InputError, match="spectrum has 5"):
        decode.plan(range(10))
    assert (len(decode.spans([])), cap.decoder(nx.Graph()).span([])) == (0, 0)


def splitmix(seed):
    state, mask = int(random_state(seed, 0)[0]), 2**64 - 1
    while True:
        state = (state + 0x9E3779B97F4A7C15) & mask
        mixed = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 & mask
        yield ((mixed ^ mixed >> 27) * 0x94D049BB133111EB & mask) >> 32


def moved(order, move, one, two):
    order, low, high = list(order), min(one, two), max(one, two) + 1
    if move == "swap":
        order[one], order[two] = order[two], order[one]
    elif move == "insert":
        order.insert(two, order.pop(one))
    else:
        order[low:high] = reversed(order[low:high])
    return order


def literal_annealer(graph, seed, temperatures, moves, undo, move):
    """The best plan, and the history."""
    bits, history = splitmix(seed), []
    order = sorted(free_calls(graph), key=lambda cell: -graph.nodes[cell]["demand"])
    best = literal_fea(graph, order)
    current = span(graph, best)
    for step, temperature in enumerate(temperatures):
        accepted = 0
        for _ in range(moves):
            tried = moved(order, move, *(next(bits) * len(order) >> 32 for _ in range(2)))
            plan = literal_fea(graph, tried)
            rise = span(graph, plan) - current
            if rise <= 0 or (next(bits) + 0.5) / 2**32 < math.exp(-rise / temperature):
                order, current, accepted = tried, current + rise, accepted + 1
                best = plan if current < span(graph, best) else best
            elif not undo:
                order = tried
        history.append((step, temperature, current, span(graph, best), pytest.approx(accepted / moves, abs=1e-6)))
    return best, history


@pytest.mark.parametrize(("move", "undo"), [("swap", True), ("swap", False), ("insert", True), ("reverse", True)])
@pytest.mark.parametrize("seed", range(3))
def test_the_annealer_agrees_with_the_transcription(seed, move, undo):
    graph = random_network(seed, cells=14, demand=5, gap=2, restricted=seed == 2, narrow=False)
    settings = {
        "initial_temperature": 2,
        "cooling": 0.5,
        "moves_per_step": 15,
        "undo_rejected": undo,
        "stop_at_bound": False,
    }
    result = cap.solve(graph, "sa", seed=seed, move=move, **settings)
    assert (result.plan, result.history.rows) == literal_annealer(graph, seed, [2, 1.5, 1, 0.5], 15, undo, move)


@pytest.mark.parametrize("name", TABLE_4)
def test_ten_runs_come_within_4_of_table_4(name):
    graph = cap.load(name)
    result = cap.solve(graph, "sa", runs=10, time_limit=PATIENT)
    assert abs(result.span - TABLE_4[name].sa) <= 4
    assert len(result.run_spans) == 10
    assert result.span == min(result.run_spans) <= result.mean
    assert TABLE_4[name].bound == max(
        separation(graph, cell, cell) * (graph.nodes[cell]["demand"] - 1) + 1 for cell in graph
    )


def test_reproduce_sets_our_figures_beside_the_papers():
    [row] = cap.reproduce(["dias-12"], runs=2).to_dicts()
    assert (row["paper SA"], row["optimum"], row["proof"]) == (265, 253, "walk")
    assert 253 < row["our SA"] < 275
