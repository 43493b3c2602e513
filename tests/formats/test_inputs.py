"""Small files in the shape of real ones, each of a kind that is easy to misread or to refuse."""

import pytest
from support import PATIENT, ROOT, load_with_notes

import cap_toolkit as cap

INPUTS = ROOT / "tests" / "data" / "inputs"
# Each has the options, the number of cells, the least span, and a part of what the user must be told.
SOLVED = {
    "mixed-numbers.graphml": ({}, 3, 8, None),
    "merged-cells.xlsx": ({}, 2, 11, "merged"),
    "matlab-paste.txt": ({"demands": 1}, 4, 4, None),
    "ratings-ignored.scen": ({}, 2, 1, "--threshold"),
    "weight.graphml": ({}, 2, 2, "--rename weight=separation"),
    "demand-vector.txt": ({}, 3, 7, "Instance: T1"),
    "python-paste.txt": ({"demands": 1}, 4, 4, None),
    "dimacs-as.txt": ({}, 4, 2, None),
    "edge-list.txt": ({"demands": 1}, 4, 3, "Line 1 was read as a count"),
    "matrix-remarks.csv": ({}, 2, 5, "'Remarks'"),
    "node-link.json": ({}, 2, 4, None),
    "format-float.json": ({}, 1, 2, None),
    "accent-forms.csv": ({}, 2, 3, None),
    "lat-lon.csv": ({"reuse_distances": [5], "demands": 1}, 3, 2, "kilometres"),
    "degrees.csv": ({"reuse_distances": [5, 2]}, 3, 5, "'Transmitters needed'"),
    "wide-blocked.csv": ({}, 2, 19_000_004, None),
    "channel-past-limit.col": ({}, 1, 1_001_000_001, None),
}
REFUSED = {
    "uncalculated.xlsx": ({}, "row 2 has a formula.*Open the workbook.*save it"),
    "short-rows.csv": ({"reuse_distances": [500], "demands": 1}, "Line 2 is short.*'Height'.*'ID'.*shifted"),
}


def test_each_file_has_its_answer():
    assert {path.name for path in INPUTS.iterdir()} == {*SOLVED, *REFUSED}


@pytest.mark.parametrize("name", SOLVED)
def test_the_right_optimum_and_the_right_note(name, tmp_path):
    options, cells, span, note = SOLVED[name]
    graph, notes = load_with_notes(INPUTS / name, **options)
    result = cap.solve(graph, time_limit=PATIENT, workers=1)
    assert (len(graph), result.status, result.span) == (cells, "optimal", span)
    assert (note in notes) if note else (notes == "")
    cap.save(result, tmp_path / "plan.csv")
    assert cap.verify(graph, tmp_path / "plan.csv").span == span


@pytest.mark.parametrize("name", REFUSED)
def test_the_right_refusal(name):
    options, message = REFUSED[name]
    with pytest.raises(cap.InputError, match=message):
        cap.load(INPUTS / name, **options)


def test_the_remedies_in_the_notes_work():
    graph, notes = load_with_notes(INPUTS / "weight.graphml", rename={"weight": "separation"})
    assert (list(graph.edges(data="separation")), notes) == ([("A", "B", 3)], "")
    graph, notes = load_with_notes(INPUTS / "ratings-ignored.scen", threshold=0.5)
    assert (list(graph.edges(data="separation")), notes) == ([(1, 2, 1)], "")


@pytest.mark.parametrize("suffix", ["json", "graphml", "csv", "xlsx"])
def test_a_wide_range_is_saved_as_a_range(suffix, tmp_path):
    cap.save(cap.load(INPUTS / "wide-blocked.csv"), path := tmp_path / f"network.{suffix}")
    assert path.stat().st_size < 10_000
    assert cap.load(path).graph["blocked"].ranges == ((1, 19_000_001),)
