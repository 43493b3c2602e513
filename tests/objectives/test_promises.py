"""What every method promises. Speed is for the benchmarks: here a run must end for the right reason."""

import contextlib
import json
import os
import signal
import subprocess
import sys

import networkx as nx
import psutil
import pulp
import pytest
from processes import descendants, is_gone
from support import PATIENT, ROOT, hard_network, wait_for

import cap_toolkit as cap
from cap_toolkit.checking.plan import violations
from cap_toolkit.model.objectives import OBJECTIVES
from cap_toolkit.objectives.methods import methods_of

ENDLESS = {"span sa": {"runs": 10**6}, "interference sa": {"moves": 10**15}}
ROWS = {f"{objective} {name}": row for objective in OBJECTIVES for name, row in methods_of(objective).items()}
PROCESSES = {"span koster": 2, "span ip": 2, "span sat": 1, "span auto": 1, "unserved ip": 2, "interference ip": 2}


@pytest.fixture(params=[name for name, row in ROWS.items() if not row.one_pass])
def slow_method(request):
    pytest.importorskip(ROWS[request.param].needs or "numpy")
    return request.param


def in_a_narrow_band(cells, **data):
    graph = nx.gnp_random_graph(cells, 0.2, seed=1)
    graph.graph["last_channel"] = 4
    for *_, own in graph.edges(data=True):
        own.update(data)
    return graph


# A question that no method settles soon. Every objective needs one.
HARD = {
    "span": lambda: (hard_network(), {}),
    # The cells that keep channel 1 are a stable set.
    "retunes": lambda: (nx.gnp_random_graph(250, 0.05, seed=1), {"today": dict.fromkeys(range(250), 1)}),
    "unserved": lambda: (in_a_narrow_band(150), {}),
    "interference": lambda: (in_a_narrow_band(80, penalty=1), {}),
    "channels": lambda: (nx.gnp_random_graph(110, 0.5, seed=1), {}),
}


def run_on_a_hard_network(name, **limits):
    objective, method = name.split()
    graph, arguments = HARD[objective]()
    return cap.solve(graph, method, objective=objective, **arguments, **limits, **ENDLESS.get(name, {}))


@pytest.mark.parametrize("seconds", [0, 1])
def test_the_time_limit_ends_the_run_with_a_plan(slow_method, seconds):
    before = descendants()
    result = run_on_a_hard_network(slow_method, time_limit=seconds)
    assert (result.status, result.stop_reason) == ("feasible", "time_limit")
    assert descendants() <= before


def test_an_interrupt_keeps_the_plan_and_leaves_no_process(slow_method):
    before, seen = descendants(), set()
    processes = PROCESSES.get(slow_method, 0)

    def interrupt(progress):
        seen.update(descendants() - before)
        if progress.span and len(seen) >= processes:
            signal.raise_signal(signal.SIGINT)

    result = run_on_a_hard_network(slow_method, time_limit=PATIENT, callback=interrupt)
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")
    assert wait_for(lambda: all(map(is_gone, seen)))


def test_an_interrupt_during_the_final_check_loses_nothing(six_cell, monkeypatch):
    def interrupted_check(graph, plan):
        signal.raise_signal(signal.SIGINT)
        return violations(graph, plan)

    monkeypatch.setattr("cap_toolkit.checking.objectives.checker.violations", interrupted_check)
    result = cap.solve(six_cell, "fea")
    assert (result.span, result.stop_reason) == (13, "interrupted")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(("last_channel", "status"), [(5, "infeasible"), (12, "unknown")])
def test_a_spectrum_with_no_plan_points_to_serve(six_cell, last_channel, status):
    six_cell.graph["last_channel"] = last_channel  # first fit needs 13
    result = cap.solve(six_cell, "fea")
    assert result.status == status
    assert "cap-toolkit serve" in str(result)


def test_a_seed_and_a_budget_repeat_in_a_script_with_no_guard(write):
    script = write("script.py", """
import json, networkx as nx, cap_toolkit as cap
def plans(G, methods, budget):
    G = nx.relabel_nodes(G, lambda cell: f"cell {cell}")
    return [cap.solve(G, method, seed=3, iterations=budget, time_limit=600).plan for method in methods]
large = cap.random_geometric(70, radius=0.55, max_demand=1, max_separation=3, seed=1)
small = cap.random_geometric(6, radius=0.9, max_demand=1, seed=3)
found = plans(large, ["auto", "search"], 60_000) + plans(large, ["fea", "sa", "sat"], 2000)
named = nx.relabel_nodes(large, lambda cell: f"cell {cell}")
limits = {"seed": 3, "iterations": 60_000, "time_limit": 600}
new = cap.replan(named, {cell: [1 + k % 9] for k, cell in enumerate(named)}, **limits)
named.graph["last_channel"] = 30
most = cap.serve(named, **limits)
found += [(new.plan, new.certificate), (most.plan, most.certificate)]
print(json.dumps(found + plans(small, ["ip", "koster"], 5)))
""")  # fmt: skip
    runs = [
        subprocess.Popen(
            [sys.executable, script],
            env=os.environ | {"PYTHONHASHSEED": seed},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        for seed in "12"
    ]
    first, second = (run.communicate() for run in runs)
    assert first == second
    assert len(json.loads(first[0])) == 9


@pytest.mark.parametrize("name", ["span search", *(f"{name} auto" for name in list(OBJECTIVES)[1:])])
def test_seeds_differ(name):
    results = [run_on_a_hard_network(name, seed=seed, iterations=50_000, time_limit=PATIENT) for seed in range(3)]
    assert len({str(result.plan) for result in results}) == 3
    assert {result.stop_reason for result in results} == {"iterations"}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_run_prints_only_when_asked_and_a_callback_can_stop_it(objective, capfd):
    for progress in (False, True):
        result = run_on_a_hard_network(
            f"{objective} auto", time_limit=PATIENT, progress=progress, callback=lambda now: now.value is not None
        )
        out, err = capfd.readouterr()
        assert (result.stop_reason, out) == ("callback", "")
        assert OBJECTIVES[objective].noun in err if progress else not err


def test_the_library_prints_nothing(method, six_cell, capfd):
    cap.solve(six_cell, method, iterations=1000)
    assert capfd.readouterr() == ("", "")


def test_progress_shows_when_asked_and_a_callback_can_stop(capfd):
    result = cap.solve(
        hard_network(), time_limit=PATIENT, progress=True, callback=lambda progress: progress.span is not None
    )
    out, err = capfd.readouterr()
    assert (result.stop_reason, out) == ("callback", "")
    assert all(word in err for word in ("span", "bound", "gap"))
    spans = [point.span for point in result.trace if point.span]
    assert spans == sorted(spans, reverse=True)


@pytest.mark.parametrize("method", ["koster", "ip", "sat"])
def test_a_crashed_solver_loses_no_plan(method):
    before = descendants()

    def kill(_):
        # The guards are spared. A solver that one had only just started would outlive it, out of this test's sight.
        for process in descendants() - before:
            with contextlib.suppress(psutil.NoSuchProcess):
                if process.ppid() != os.getpid():
                    process.kill()

    result = cap.solve(hard_network(), method, time_limit=PATIENT, callback=kill)
    assert (result.status, result.stop_reason) == ("feasible", "solver_failed")


def test_a_missing_solver_loses_no_plan(six_cell):
    result = cap.solve(six_cell, "koster", solver=pulp.COIN_CMD(path="no-such-solver"))
    assert (result.span, result.stop_reason) == (13, "solver_failed")
    assert "no-such-solver" in str(result)


def test_auto_goes_on_without_a_child(monkeypatch):
    monkeypatch.setattr(sys, "executable", "no-such-python")
    result = cap.solve(nx.mycielski_graph(7), iterations=3_000_000, time_limit=PATIENT)
    assert result.span == 7
    assert "CaDiCaL failed" in str(result)


def test_an_invalid_plan_never_leaves_solve(six_cell, monkeypatch):
    monkeypatch.setattr(
        "cap_toolkit.objectives.span.fea.solve", lambda run: run.offer(0 * run.network.arrays.cell_of, "a fault")
    )
    with pytest.raises(cap.SolverError, match="failed its check"):
        cap.solve(six_cell, "fea")


def test_a_file_is_written_whole_or_not_at_all(six_cell, write, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = write("network.json", "before")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(cap.InputError, match="No space"):
        cap.save(six_cell, path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["before"]


def test_files_of_format_1_still_open(six_cell):
    """These files stay as they are for good."""
    folder = ROOT / "tests" / "data" / "format-1"
    for path in folder.glob("network.*"):
        assert cap.verify(cap.load(path), folder / "result.json").optimal
    assert len(list(folder.glob("network.*"))) == 5
    assert cap.load_result(folder / "result.json").span == 12
    assert [row["best"] for row in cap.load_experiment(folder / "experiment").table().to_dicts()] == [13, 12]
