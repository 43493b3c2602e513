"""The annealer's schedules and history. The clock here is one that only moves advance, so nothing is timed."""

import math
from collections import Counter

import pytest

import cap_toolkit as cap
from cap_toolkit.heuristics.paper import annealing
from cap_toolkit.runtime import clock


@pytest.fixture
def batches(monkeypatch):
    """Each batch that the kernel makes. A move takes 0.1 ms."""
    made, seconds, kernel = [], [0.0], annealing.anneal

    def recorded(arrays, decoder, chain, temperature, moves, *rest):
        kernel(arrays, decoder, chain, temperature, moves, *rest)
        made.append((temperature, moves))
        seconds[0] += moves / 10_000

    monkeypatch.setattr(annealing, "anneal", recorded)
    monkeypatch.setattr(clock, "now", lambda: seconds[0])
    return made


def moves_by_temperature(batches):
    moves = Counter()
    for temperature, count in batches:
        moves[temperature] += count
    return moves


@pytest.mark.parametrize("time_limit", [0.3, 4])
def test_the_cooling_fills_the_time_limit(batches, six_cell, time_limit):
    """The paper's 8,000 moves would be cut off while hot by the first limit, and use a fifth of the second."""
    result = cap.solve(six_cell, "sa", fit_cooling=True, stop_at_bound=False, time_limit=time_limit)
    moves = moves_by_temperature(batches)
    assert list(moves) == [100 - step / 2 for step in range(200)]
    assert sum(moves.values()) == pytest.approx(10_000 * time_limit, rel=0.01)
    assert max(moves.values()) < 2 * min(moves.values())
    assert result.run_spans == (result.span,)


def test_the_runs_share_the_time(batches, six_cell):
    result = cap.solve(six_cell, "sa", fit_cooling=True, stop_at_bound=False, time_limit=1.2, runs=3, workers=1)
    starts = [k for k in range(len(batches)) if k == 0 or batches[k][0] > batches[k - 1][0]]
    shares = [batches[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]
    assert [sum(moves for _, moves in share) for share in shares] == pytest.approx([4000] * 3, rel=0.01)
    assert len(result.run_spans) == 3


def test_the_papers_schedule_is_the_default(batches, six_cell):
    cap.solve(six_cell, "sa", stop_at_bound=False, time_limit=4)
    assert moves_by_temperature(batches) == {100 - step / 2: 40 for step in range(200)}


def test_an_iteration_budget_goes_first_and_no_limit_is_refused():
    graph = cap.load("dias-12")
    assert cap.solve(graph, "sa", fit_cooling=True, iterations=300).plan == cap.solve(graph, "sa", iterations=300).plan
    with pytest.raises(cap.InputError, match="finite time_limit"):
        cap.solve(graph, "sa", fit_cooling=True, time_limit=math.inf)


@pytest.mark.parametrize(
    ("options", "temperatures"),
    [
        ({"schedule": "geometric", "cooling": 0.5, "final_temperature": 12.5}, [100, 50, 25]),
        ({"schedule": "geometric"}, [100 * 0.95**step for step in range(135)]),
        ({"schedule": [3, 7.5, 0]}, [3, 7.5, 0]),
        ({"schedule": lambda step: 9 / (1 + step), "cooling": 40}, [9, 4.5, 3]),
    ],
)
def test_a_schedule_gives_its_temperatures(batches, six_cell, options, temperatures):
    result = cap.solve(six_cell, "sa", stop_at_bound=False, **options)
    assert [row["temperature"] for row in result.history.to_dicts()] == temperatures
    assert list(moves_by_temperature(batches)) == pytest.approx(temperatures)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"schedule": "geometrc"}, "Did you mean 'geometric'"),
        ({"schedule": "geometric", "cooling": 2}, "under 1"),
        ({"schedule": []}, "list of temperatures"),
        ({"schedule": 5}, "list of temperatures"),
        ({"schedule": [1, -1]}, "step 1"),
        ({"schedule": lambda step: 1 - step, "stop_at_bound": False}, "step 2"),
        ({"move": "flip"}, "swap, insert, reverse"),
    ],
)
def test_a_bad_schedule_or_move_is_refused(six_cell, options, fault):
    with pytest.raises(cap.InputError, match=fault):
        cap.solve(six_cell, "sa", **options)


def test_a_cooling_that_looks_like_a_factor_gets_a_note(six_cell):
    assert "schedule='geometric'" in cap.solve(six_cell, "sa", cooling=0.95).notes[0]
    for options in ({}, {"cooling": 0.95, "schedule": "geometric"}, {"cooling": 0.95, "schedule": "linear"}):
        assert not cap.solve(six_cell, "sa", **options).notes


def test_the_history_is_the_best_runs_and_is_saved(tmp_path):
    result = cap.solve(cap.load("dias-12"), "sa", runs=4, workers=2, cooling=1e-6, iterations=2500)
    assert len(result.history.rows) == 2000
    assert result.history.to_dicts()[-1]["best span"] == result.span < max(result.run_spans)
    cap.save(result, tmp_path / "run.json")
    assert cap.load_result(tmp_path / "run.json").history == result.history


def test_only_a_run_with_moves_is_drawn():
    for method, fault in (("fea", "draws a run of the annealer"), ("sa", "stop_at_bound=False")):
        with pytest.raises(cap.InputError, match=fault):
            cap.plot_annealing(cap.solve(cap.from_matrix([[2]], [3]), method))
