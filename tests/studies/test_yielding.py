"""A heuristic that yields ever better plans."""

import time

import networkx as nx
import pytest
from matplotlib import pyplot

import cap_toolkit as cap

PAIR = nx.Graph([(1, 2)], name="pair")


def improving(G):
    plan = {1: [1], 2: [9]}
    yield None
    for channel in (9, 9, 5, 7):
        plan[2][0] = channel  # the same dict each time
        yield plan
    return {1: [1], 2: [3]}


def never_ends(G):
    yield {1: [1], 2: [4]}
    yield {1: [1], 2: [2]}
    time.sleep(600)


def test_each_improvement_is_timed_and_drawn():
    comparison = cap.compare(PAIR, [improving, "fea"])
    result = comparison.results["pair", "improving"]
    assert [point.span for point in result.trace] == [9, 5, 3, 3]
    assert sorted(result.trace, key=lambda point: point.seconds) == list(result.trace)
    assert (comparison.rows[0].message, cap.verify(PAIR, result).ok) == ("1 above the optimum", True)
    assert list(cap.plot_progress(comparison).lines[0].get_ydata()) == [9, 5, 3, 3]
    pyplot.close("all")


def test_a_fault_after_a_good_plan_is_a_fault():
    def clashes(G):
        yield from ({1: [1], 2: [channel]} for channel in (3, 1, 2))

    def raises(G):
        yield {1: [1], 2: [2]}
        raise ZeroDivisionError

    def gives_up(G):
        yield from ()

    verdicts = [
        cap.validate(method, networks=PAIR, timeout=None, shrink=False) for method in (clashes, raises, gives_up)
    ]
    assert [found.table().to_dicts()[0]["verdict"] for found in verdicts] == ["invalid", "failed", "no plan"]


def test_a_timeout_keeps_the_last_plan():
    comparison = cap.compare(PAIR, never_ends, timeout=1)
    assert (comparison.ok, comparison.rows[0].verdict) == (True, "optimal")
    assert "stopped at the timeout" in str(comparison)


def test_an_experiment_has_the_time_of_each_plan(tmp_path):
    cap.experiment(PAIR, [improving, never_ends], seeds=1, timeout=1, jobs=1, out=tmp_path)
    study = cap.load_experiment(tmp_path)
    assert [(run["value"], run["stop_reason"]) for run in study.runs] == [(3, "finished"), (2, "time_limit")]
    reached = [row["seconds"] for row in study.times_to_target(5).to_dicts()]
    assert reached == [max(1e-4, study.runs[0]["trace"][1][0]), max(1e-4, study.runs[1]["trace"][0][0])]
    assert [line.get_ydata()[-1] for line in cap.plot_progress(study).lines] == [3, 2, 2]
    with pytest.raises(cap.InputError, match="Choose from: pair"):
        cap.plot_progress(study, network="other")
    pyplot.close("all")
