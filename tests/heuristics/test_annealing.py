"""The annealer on a time budget. The clock here is one that only moves advance, so nothing is timed."""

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
