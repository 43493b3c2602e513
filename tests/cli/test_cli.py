import json
import signal
import subprocess
import sys

import psutil
import pytest
from support import command, hard_network, wait_for

import cap_toolkit as cap


def test_solve_prints_one_json_document_and_nothing_else():
    done = command("solve", "six-cell", "--method", "ip", "--json")
    document = json.loads(done.stdout)
    assert (done.returncode, done.stderr, document["format"], document["span"], document["status"]) == (
        0,
        f"Read {cap.describe(cap.load('six-cell'))}\n",
        1,
        12,
        "optimal",
    )
    assert {
        "method",
        "lower_bound",
        "plan",
        "certificate",
        "stop_reason",
        "seconds",
        "seed",
        "versions",
    } <= document.keys()


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "cap_toolkit", "--help"], capture_output=True, text=True, check=True
    )
    assert not any(name in done.stderr for name in ("numpy", "networkx", "rich"))


def test_verify_loads_no_solver(tmp_path):
    cap.save(cap.solve(cap.load("dias-11")), tmp_path / "result.json")
    line = [sys.executable, "-X", "importtime", "-m", "cap_toolkit", "verify", "dias-11", tmp_path / "result.json"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert "So the plan is optimal." in done.stdout
    assert not any(name in done.stderr for name in ("numba", "highspy", "pulp", "pysat", "cap_toolkit.bounds"))


def test_convert_solve_verify_and_compare_a_plan(cli, tmp_path):
    assert cli("convert six-cell n.xlsx --layout matrix")[0] == 0
    assert cli("solve n.xlsx --method sa --runs 2 --set cooling=1 --out r.json")[0] == 0
    assert cli("solve n.xlsx --start r.json --out plan.csv")[0] == 0
    assert "proved optimal" in cli("compare n.xlsx --plan plan.csv --require-optimal")[1]
    (tmp_path / "b.json").write_text(cli("bound n.xlsx --json")[1])
    assert json.loads(cli("verify n.xlsx b.json --json")[1])["lower_bound"] == 12
    assert cli("solve n.xlsx --out ./n.xlsx")[0] == 2
    assert cli("verify n.xlsx r.json")[0] == 0
    code, out, _ = cli("verify n.xlsx r.json --cosite 6")
    assert (code, "are 5 apart but need 6" in out) == (1, True)


def test_an_impossible_claim_names_the_clique(cli):
    code, out, _ = cli("compare dias-18 --methods sa --claim 121")
    assert code == 1
    assert all(part in out for part in ("impossible", "clique", "11, 13, 14, 15, 16, 18, 19 and 20"))


def test_exit_codes_for_scripts(cli, six_cell):
    assert cli("compare six-cell --methods fea")[0] == 0
    assert cli("compare six-cell --methods fea --require-optimal")[0] == 1
    six_cell.graph["last_channel"] = 11
    cap.save(six_cell, "narrow.json")
    code, out, _ = cli("solve narrow.json")
    assert (code, out.split(":")[0]) == (1, "infeasible")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve dias11", "Did you mean 'dias-11'"),
        ("solve six-cell --method x", "Choose from"),
        ("solve six-cell --out missing/r.json", "cannot be written"),
        ("solve six-cell --out r.png", ".json"),
        ("solve six-cell --time-limit nan", "time_limit"),
        ("solve six-cell --set seed=1", "--set has no option"),
        ("solve six-cell --threshold 1", ".scen"),
        ("verify six-cell missing.json", "cannot be read"),
        ("plot six-cell --out p.gif", ".png"),
        ("experiment six-cell --out d --grid oops=1", "oops"),
        ("solve", "Missing argument"),
    ],
)
def test_bad_input_exits_with_2(cli, line, message):
    code, out, err = cli(line)
    assert (code, out, message in err) == (2, "", True)


def test_instances_lists_them_all(cli):
    assert json.loads(cli("instances --json")[1])["instances"][11] == {
        "name": "dias-11",
        "cells": 21,
        "calls": 481,
        "optimum": 427,
    }


@pytest.mark.parametrize(
    ("kind", "name", "start"),
    [
        ("network", "p.png", b"\x89PNG"),
        ("plan", "p.svg", b"<?xml"),
        ("progress", "p.pdf", b"%PDF"),
        ("comparison", "p.png", b"\x89PNG"),
    ],
)
def test_plot_writes_each_kind(cli, tmp_path, kind, name, start):
    assert cli(f"plot six-cell --kind {kind} --out {name}")[0] == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_reproduce_saves_the_table_and_the_figure(cli, tmp_path):
    code, out, _ = cli("reproduce --runs 1 --out paper --json")
    assert (code, len(json.loads(out)["rows"])) == (0, 20)
    assert {"table-4.tex", "figure-6.png"} <= {path.name for path in (tmp_path / "paper").iterdir()}


def test_ctrl_c_saves_the_best_plan_and_exits_with_130(tmp_path):
    cap.save(hard_network(), tmp_path / "hard.json")
    line = [sys.executable, "-m", "cap_toolkit", "solve", "hard.json", "--time-limit", "600", "--out", "best.json"]
    with subprocess.Popen(
        line, cwd=tmp_path, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        wait_for(psutil.Process(process.pid).children)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert cap.verify(hard_network(), tmp_path / "best.json").span
