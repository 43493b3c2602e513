import json
import shutil
import subprocess
import sys

import networkx as nx
import planted
import pytest
from support import NAMED, ROOT, THREE, command

import cap_toolkit as cap


def python(code, *arguments, **options):
    return cap.program([sys.executable, "-S", "-c", f"import json, sys\n{code}", *arguments], **options)


@pytest.fixture(scope="module")
def first_fit(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    executable = tmp_path_factory.mktemp("it's $HOME; built") / "first fit"
    subprocess.run(["cc", "-Wall", "-Werror", "-o", executable, ROOT / "examples" / "first_fit.c"], check=True)
    return executable


def test_the_example_passes_with_any_labels_and_agrees_with_python(first_fit):
    program = cap.program([first_fit, "{network.col}", "{plan}"])
    assert program(NAMED) == planted.first_fit(NAMED)
    found = cap.validate(program, count=20, odd_labels=True, shrink=False)
    assert (found.ok, found.method, found.counts["no plan"]) == (True, "first fit", 0)


def test_a_failure_shows_the_end_of_the_error_output(first_fit):
    comparison = cap.compare(THREE, [cap.program([first_fit, "{network}", "{plan}"]), "fea"])
    assert [row.verdict == "failed" for row in comparison.rows] == [True, False]
    assert "exit code 1" in str(comparison)
    assert "ask for {network.col}" in str(comparison)
    noisy = python("for k in range(50_000): print('line', k, file=sys.stderr)\nsys.exit(3)")
    [row] = cap.compare(THREE, noisy).rows
    assert row.details[-1].splitlines() == [f"line {k}" for k in range(49_990, 50_000)]


def test_the_commands_take_programs_and_functions(first_fit, tmp_path):
    methods = ["--methods", f"{planted.__file__}:first_fit", "--program", f'"{first_fit}" {{network.col}} {{plan}}']
    compared = json.loads(command("compare", "six-cell", *methods, "--json").stdout)["rows"]
    summary = json.loads(command("experiment", "six-cell", *methods, "--seeds", 1, "--out", tmp_path, "--json").stdout)
    assert [(row["plan_source"], row["span"]) for row in compared] == [("planted.py:first_fit", 17), ("first fit", 17)]
    assert [row["best"] for row in summary["summary"]] == [17, 17]


def test_arguments_stay_text_and_defaults_are_written_out(tmp_path):
    seen = tmp_path / "seen"
    code = "open(sys.argv[1], 'w').write(json.dumps([sys.argv[2:], json.load(sys.stdin)]))"
    program = python(code, seen, "a 'b' $(c); *", "--seed={seed}", "{time_limit}", "{{seed}}", "{note}")
    assert program(nx.path_graph(2), seed=7, time_limit=10.0, note="{plan} x") is None
    arguments, network = json.loads(seen.read_text())
    assert arguments == ["a 'b' $(c); *", "--seed=7", "10", "{seed}", "{plan} x"]
    assert network["cells"][0] == {"cell": 0, "demand": 1, "cosite": 1}
    assert network["pairs"] == [{"cells": [0, 1], "separation": 1}]


@pytest.mark.parametrize("format", ["json", "col", "txt", "csv", "tsv", "graphml"])
def test_each_format_holds_the_network(format, tmp_path):
    copy = tmp_path / f"copy.{format}"
    python("open(sys.argv[2], 'wb').write(open(sys.argv[1], 'rb').read())", "{network}", copy, format=format)(THREE)
    assert nx.to_dict_of_dicts(cap.load(copy)) == nx.to_dict_of_dicts(THREE)


@pytest.mark.parametrize(
    "written",
    [
        "1 1 4\n2 6\n3 1 7 12\n",
        "cell,channel\n1,1\n1,4\n2,6\n3,1\n3,7\n3,12",
        '{"1": [1, 4], "2": 6, "3": [1, 7, 12]}',
        '{"plan": [{"cell": 1, "channels": [1, 4]}, {"cell": 2, "channels": [6]}, '
        '{"cell": 3, "channels": [1, 7, 12]}]}',
    ],
)
def test_a_plan_may_come_in_any_layout(written):
    program = python("open(sys.argv[1], 'w').write(sys.argv[2])", "{plan}", written, format="col")
    assert program(NAMED) == {"Å": [1, 4], "B": [6], "C": [1, 7, 12]}


@pytest.mark.parametrize(
    ("code", "verdict", "words"),
    [
        ("pass", "failed", "without writing its plan"),
        ("open(sys.argv[1], 'w').write('1 one')", "invalid", "plan cannot be read"),
        ("open(sys.argv[1], 'w').write('0 1')", "invalid", "Cell 0 is not in the network"),
    ],
)
def test_a_missing_or_garbled_plan_is_a_fault(code, verdict, words):
    found = cap.validate(python(code, "{plan}"), count=1, timeout=None)
    assert (found.counts, words in str(found), "cap-toolkit-" in str(found)) == ({verdict: 1}, True, False)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("./nowhere {network}", "was not found"),
        (planted.__file__, "not executable"),
        ("", "not a command"),
        ("cat 'open", "cannot be split"),
        ("cat {network} > {plan}", "no shell"),
        ("cat {network.xml}", "format 'xml'"),
        ("cat {sede}", "Did you mean 'seed'"),
    ],
)
def test_a_bad_command_is_explained_before_any_run(line, words):
    with pytest.raises(cap.InputError, match=words):
        cap.compare(THREE, cap.program(line))


@pytest.mark.parametrize("call", [cap.compare, cap.experiment, lambda G, method: cap.validate(method, networks=G)])
def test_a_network_that_the_format_cannot_hold_is_not_blamed_on_the_program(call, six_cell):
    six_cell.nodes[1]["blocked"] = [2]
    with pytest.raises(cap.InputError, match="cannot be given the network six-cell as col"):
        call(six_cell, python("pass", "{network.col}"))
