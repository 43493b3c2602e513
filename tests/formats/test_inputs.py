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
    "three-cells.csv": ({}, 3, 5, None),
    "allowed.csv": ({}, 2, 9, None),
    "header-as-pair.csv": ({"demands": 1}, 4, 3, None),
    "count-adjacency.txt": ({"demands": 1}, 6, 3, "adjacency list of 6 cells"),
    "counted-edges.json": ({"demands": 1}, 6, 4, "edge list of 5 rows"),
    "shared-students.csv": ({"demands": 1}, 4, 20, None),
    "metis.graph": ({}, 7, 4, None),
    "digit-heading.csv": ({"reuse_distances": [5]}, 4, 5, "'4G'"),
    "sector-id.csv": ({"reuse_distances": [2], "demands": 1}, 4, 2, "'cellId'"),
    "neighbour-table.csv": ({"demands": 1}, 4, 3, None),
    "sectors.csv": ({}, 3, 2, "--site-separation"),
}
REFUSED = {
    "uncalculated.xlsx": ({}, "row 2 has a formula.*Open the workbook.*save it"),
    "short-rows.csv": ({"reuse_distances": [500], "demands": 1}, "Line 2 is short.*'Height'.*'ID'.*shifted"),
    "unknown-heading.csv": ({"demands": 1}, "Line 2 .* looks like data.*--rename traffic=demand"),
    "positions-then-pairs.graph": ({"demands": 1}, "count 4 cells or pairs, but 8 follow, which name 12 cells"),
    "count-two-pairs.txt": ({}, r"--format matrix \(2 cells, 1 pair\); --format edges \(3 cells, 2 pairs\)"),
    "enrolments.stu": ({"demands": 1}, "^(?!.*adjlist).*No format fits it"),
    "demand-advice.csv": ({"reuse_distances": [500]}, "(?s)^(?!.*Frequency=demand).*--demands 1"),
    "count-colon-list.gra": ({"demands": 1}, "--format adjacency .*values of --format are tables, matrix, edges"),
    "opl-tuples.dat": ({"demands": 1}, "values of --format are tables, matrix, edges"),
}
# What a note or a refusal offers, and the least span that follows.
REMEDIES = [
    ("shared-students.csv", {"demands": 1, "unit_separations": True}, 3),
    ("sectors.csv", {"site_separation": 2}, 3),
    ("unknown-heading.csv", {"rename": {"traffic": "demand"}}, 24),
    ("demand-advice.csv", {"reuse_distances": [500], "demands": 1}, 3),
    ("count-two-pairs.txt", {"format": "edges", "demands": 1}, 2),
    ("count-colon-list.gra", {"format": "adjacency", "demands": 1}, 3),
    ("metis.graph", {"format": "metis"}, 4),
]
PLANS = {"plan-arfcn.csv", "plan-trx.csv", "plan-lower-case.csv", "made-up-solver.json", "wrong-aim.json"}


def test_each_file_has_its_answer():
    assert {path.name for path in INPUTS.iterdir()} == {*SOLVED, *REFUSED, *PLANS}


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


@pytest.mark.parametrize(("name", "options", "span"), REMEDIES)
def test_the_optimum_after_a_remedy(name, options, span):
    result = cap.solve(load_with_notes(INPUTS / name, **options)[0], time_limit=PATIENT, workers=1)
    assert (result.status, result.span) == ("optimal", span)


@pytest.mark.parametrize("name", ["plan-arfcn.csv", "plan-trx.csv"])
def test_a_plan_under_an_operators_headings(name):
    found = cap.verify(cap.load(INPUTS / "three-cells.csv"), INPUTS / name)
    assert (list(found.violations), found.span) == ([], 5)


def test_a_name_in_another_case_is_not_taken_for_another_cell():
    graph = cap.load(INPUTS / "three-cells.csv", band="3-9")
    for today in (INPUTS / "plan-lower-case.csv", {"a": [1, 2], "B": [4, 5], "C": [1]}):
        with pytest.raises(cap.InputError, match="plan has the cell 'a', but the network has 'A'"):
            cap.replan(graph, today)
    with pytest.warns(UserWarning, match="plan has the cell 'a', but the network has 'A'"):
        assert cap.verify(graph, INPUTS / "plan-lower-case.csv").violations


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
