import json
import os
import shutil
import subprocess
import sys

import psutil
import pytest
from processes import is_gone
from support import ROOT, wait_for

import cap_toolkit as cap


def lines(folder):
    path = folder / "runs.jsonl"
    return path.read_bytes().split(b"\n")[:-1] if path.exists() else []


def test_a_grid_a_users_function_and_failures(tmp_path):
    def shifted(graph, shift, seed):
        if seed == 2:
            os._exit(1)
        plan = {1: [1], 2: [5], 3: [3, 8], 4: [10], 5: [1, 6, 12], 6: [4, 9]}
        return {cell: [channel + shift // seed for channel in own] for cell, own in plan.items()}

    outcome = cap.experiment(
        "six-cell", ["sa", shifted], seeds=3, grid={"cooling": [1, 2], "shift": [0, 3, -3]}, out=tmp_path
    )
    summary = [
        (row["settings"], row["runs"], row["failed"], row["best"], row["success"]) for row in outcome.table().to_dicts()
    ]
    assert summary == [
        ("cooling=1", 3, 0, 12, 1), ("cooling=2", 3, 0, 12, 1),
        ("shift=0", 3, 2, 12, 1 / 3), ("shift=3", 3, 2, 15, 0), ("shift=-3", 3, 3, None, 0),
    ]  # fmt: skip
    assert all(word in str(outcome) for word in ("ZeroDivisionError", "crashed", "invalid"))
    assert cap.load_experiment(tmp_path).runs == outcome.runs
    assert cap.verify(cap.load("six-cell"), outcome.runs[0]).span == 12
    assert {"summary.csv", "summary.md", "summary.tex"} <= {path.name for path in tmp_path.iterdir()}


def test_a_killed_experiment_resumes_with_no_run_lost_or_repeated(tmp_path):
    # The third run waits at a gate, so the kill always comes in the middle.
    (tmp_path / "gated.py").write_text(f"""import os, time
def solve(graph, seed):
    while seed == 2 and not os.path.exists({str(tmp_path / "gate")!r}):
        time.sleep(0.05)
""")
    line = [sys.executable, "-m", "cap_toolkit", "experiment", "six-cell", "--methods", tmp_path / "gated.py:solve"]
    line += ["--seeds", "5", "--jobs", "1", "--out", tmp_path]
    with subprocess.Popen(line) as process:
        wait_for(lambda: len(lines(tmp_path)) >= 2)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    wait_for(lambda: all(map(is_gone, workers)))
    kept = lines(tmp_path)
    assert len(kept) == 2
    (tmp_path / "gate").touch()
    with (tmp_path / "runs.jsonl").open("ab") as file:
        file.write(kept[0][:40])
    subprocess.run(line, check=True, capture_output=True)
    assert lines(tmp_path)[: len(kept)] == kept
    assert sorted(json.loads(run)["seed"] for run in lines(tmp_path)) == list(range(5))


def test_a_folder_takes_more_runs_but_no_changes(tmp_path, six_cell):
    folder = shutil.copytree(ROOT / "tests" / "data" / "format-1" / "experiment", tmp_path / "copy")
    before = lines(folder)
    assert len(cap.experiment(six_cell, "fea,sa", seeds=3, out=folder).runs) == 6
    assert lines(folder)[:4] == before
    with pytest.raises(cap.InputError, match="time_limit was 30"):
        cap.experiment(six_cell, "sa", out=folder, time_limit=5)
    with pytest.raises(cap.InputError, match="method sa was different"):
        cap.experiment(six_cell, {"sa": cap.fea}, out=folder)
    six_cell.nodes[1]["demand"] = 2
    with pytest.raises(cap.InputError, match="network six-cell was different"):
        cap.experiment(six_cell, "sa", out=folder)
    assert len(lines(folder)) == 6


def test_keywords_of_any_name_get_the_grid_alone_and_the_missing_seed_is_pointed_out():
    def takes_any(graph, **others):
        raise ValueError(others)

    with pytest.warns(UserWarning, match="not given the seed"):
        study = cap.experiment("six-cell", takes_any, seeds=1, grid={"size": [3]}, iterations=9, jobs=1)
    assert study.runs[0]["error"] == "ValueError: {'size': 3}"
