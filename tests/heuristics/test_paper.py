"""FEA and the annealer, against the paper's figures and against literal transcriptions."""

import math
import random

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


def splitmix(seed):
    state, mask = int(random_state(seed, 0)[0]), 2**64 - 1
    while True:
        state = (state + 0x9E3779B97F4A7C15) & mask
        mixed = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 & mask
        yield ((mixed ^ mixed >> 27) * 0x94D049BB133111EB & mask) >> 32


def literal_annealer(graph, seed, temperatures, moves, undo):
    bits = splitmix(seed)
    order = sorted(free_calls(graph), key=lambda cell: -graph.nodes[cell]["demand"])
    best = literal_fea(graph, order)
    current = span(graph, best)
    for temperature in (t for t in temperatures for _ in range(moves)):
        one, two = (next(bits) * len(order) >> 32 for _ in range(2))
        order[one], order[two] = order[two], order[one]
        plan = literal_fea(graph, order)
        rise = span(graph, plan) - current
        if rise <= 0 or (next(bits) + 0.5) / 2**32 < math.exp(-rise / temperature):
            current += rise
            best = plan if current < span(graph, best) else best
        elif undo:
            order[one], order[two] = order[two], order[one]
    return best


@pytest.mark.parametrize("undo", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_the_annealer_agrees_with_the_transcription(seed, undo):
    graph = random_network(seed, cells=14, demand=5, gap=2, restricted=seed == 2, narrow=False)
    settings = {
        "initial_temperature": 2,
        "cooling": 0.5,
        "moves_per_step": 15,
        "undo_rejected": undo,
        "stop_at_bound": False,
    }
    assert cap.solve(graph, "sa", seed=seed, **settings).plan == literal_annealer(
        graph, seed, [2, 1.5, 1, 0.5], 15, undo
    )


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
