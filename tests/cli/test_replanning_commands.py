"""`replan` and `serve` on the command line."""

import json
from pathlib import Path

import openpyxl
import pytest

import cap_toolkit as cap


@pytest.fixture
def today(cli, six_cell):
    """A plan of span 13 for a network that needs 12."""
    cap.save(six_cell, "network.json")
    cap.save(cap.fea(six_cell), "today.csv")
    return Path("today.csv")


def test_replan_prints_and_saves_its_changes_and_is_verified(cli, today):
    code, out, _ = cli("replan network.json today.csv --band 1-12 --out new.json --changes changes.csv")
    result = cap.load_result("new.json")
    assert (code, out.startswith(f"optimal: {result.retunes} retunes"), "removed" in out) == (0, True, True)
    rows = [",".join(map(str, row)) for row in [result.changes.columns, *result.changes.rows]]
    assert Path("changes.csv").read_text("utf-8-sig").splitlines() == rows
    found = json.loads(cli("verify network.json new.json --band 1-12 --today today.csv --json")[1])
    assert (found["optimal"], found["aim"], found["count"]) == (True, "retunes", result.retunes)
    assert cli("verify network.json new.json --band 1-11")[0] == 1
    assert json.loads(cli("replan network.json today.csv --max-span 12 --json")[1])["retunes"] == result.retunes


def test_serve_saves_the_calls_left_out_and_its_plan_can_be_replanned(cli, today):
    assert "cap-toolkit serve" in cli("solve network.json --band 1-4,7-10")[1]
    code, out, _ = cli("serve network.json --band 1-4,7-10 --out most.json --unserved left.xlsx")
    assert (code, out.startswith("optimal: 2 of 10 calls unserved")) == (0, True)
    header, *rows = openpyxl.load_workbook("left.xlsx").active.values
    assert (header[-1], sum(row[-1] for row in rows)) == ("unserved", 2)
    assert "So the plan is optimal." in cli("verify network.json most.json --band 1-4,7-10")[1]
    assert cli("replan network.json most.json")[1].startswith("optimal: 0 retunes")


def test_with_no_plan_replan_points_to_serve_and_writes_no_table(cli, today):
    code, out, err = cli("replan network.json today.csv --max-span 9 --out new.json --changes changes.csv")
    assert (code, "cap-toolkit serve" in out, "changes.csv was not written" in err) == (1, True, True)
    assert (Path("changes.csv").exists(), cap.load_result("new.json").status) == (False, "infeasible")


def test_a_label_that_looks_like_a_formula_is_saved_as_text(tmp_path):
    cap.save(cap.Table(("cell", "added"), [("=1+1", "5"), ("5", "5 9")]), tmp_path / "changes.csv")
    assert (tmp_path / "changes.csv").read_text("utf-8-sig").splitlines()[1:] == ["'=1+1,5", "'5,5 9"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("replan network.json today.csv --out today.csv", "also the input"),
        ("replan network.json today.csv --out ./network.json", "also the input"),
        ("replan network.json today.csv --changes today.csv", "also the input"),
        ("replan network.json today.csv --out a.csv --changes a.csv", "two outputs"),
        ("replan network.json today.csv --changes changes.json", "changes.json"),
        ("replan network.json today.csv --out no/folder.json", "cannot be written"),
        ("replan network.json network.json", "holds a network, not a plan"),
        ("replan network.json other.csv", "for another network"),
        ("replan pinned.json today.csv --band 1-7", "fixed channel 8"),
        ("replan pinned.json today.csv --max-span 7", "fixed channel 8"),
        ("serve pinned.json --band 1-7,9-20", "fixed channel 8"),
        ("serve network.json --band 1-9 --out network.json", "also the input"),
        ("serve network.json --band 1-9 --out a.csv --unserved a.csv", "two outputs"),
        ("serve network.json", "--band"),
    ],
)
def test_bad_input_gets_one_clear_line_and_loses_nothing(cli, today, six_cell, line, message):
    six_cell.nodes[2]["fixed"] = [8]
    cap.save(six_cell, "pinned.json")
    cap.save({"north": [1]}, "other.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, out, err = cli(line)
    assert (code, out, sum(not line.startswith("Read ") for line in err.splitlines())) == (2, "", 1)
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
