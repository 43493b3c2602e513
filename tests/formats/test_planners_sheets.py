"""What a planner's own sheets have, and the line that says what was read."""

import json

import networkx as nx
import openpyxl
import pytest
from support import NAMED, THREE, load_with_notes, model_of

import cap_toolkit as cap
from cap_toolkit.formats.reading_record import reading_options


def pairs_of(graph):
    return {"".join(sorted(map(str, pair))): gap for *pair, gap in graph.edges(data="separation", default=1)}


@pytest.mark.parametrize(
    "content",
    [
        "Cell,Neighbours\nA,B C\nB,C\nD,",
        "Cell,Neighbours\nA,B;C\nB,A;C\nC,A;B\nD,-",
        'Cell;Neighbor list\nA;"B, C"\nB;C\nD;none',
        "Cell,Neighbours\nA,B,C\nB,C\nD",
        "Cell,Neighbour\nA,B C\nB,C\nC,\nD,",
        "Neighbour Cell,Serving Cell\nB,A\nC,A\nC,B\n,D",
        "Site,Nbr 1,Nbr 2\nA,B,C\nB,C,\nD,,",
        "cell,demand,neighbours\nA,1,\"['B', 'C']\"\nB,1,C\nC,1,\nD,1,",
        "cell,demand\nA,1\nB,1\nC,1\nD,1\n\nSource Cell,Target Cell\nA,B\nA,C\nB,C",
        "cell,demand,900,1800\nA,1,y,n\nB,1,y,n\nC,1,y,n\nD,1,y,n\n\nCell,Adjacent cell,Remarks\nA,B,\nA,C,new\nB,C,",
        "2G name,cell,demand\nx,A,1\nx,B,1\nx,C,1\nx,D,1\n\nfrom,to,3G only\nA,B,no\nA,C,no\nB,C,no",
        "cell,site\nA,Mill\nB,mill \nC,Mill\nD,Quay",
    ],
)
def test_the_ways_to_list_neighbours(write, content):
    options = {"site_separation": 1} if "Mill" in content else {}
    graph, _ = load_with_notes(write("n.csv", content), demands=1, **options)
    assert (sorted(graph), pairs_of(graph)) == (list("ABCD"), {"AB": 1, "AC": 1, "BC": 1})


def test_a_space_in_a_name_does_not_make_a_list(write):
    graph, _ = load_with_notes(write("n.csv", "Cell,Neighbours\nOld Town,New Town\nMill,Old Town;Quay"), demands=1)
    assert sorted(graph) == ["Mill", "New Town", "Old Town", "Quay"]
    with pytest.raises(cap.InputError, match="'B C' may be one cell or several"):
        cap.load(write("n.csv", "Cell,Neighbour\nA,B C\nB,A"), demands=1)


@pytest.mark.parametrize("header", ["from,to\n", "u,v\n", "Cell,Neighbour\n"])
@pytest.mark.parametrize("noun", ["Site", "cell", "AP"])
def test_a_pair_that_sounds_like_a_header_is_kept(write, header, noun):
    for rows in ("N3,N4\n\nN1,N2\n", "N1,N2\nN3,N4\n"):
        graph, _ = load_with_notes(write("n.csv", header + rows.replace("N", noun)), demands=1)
        assert pairs_of(graph) == {f"{noun}1{noun}2": 1, f"{noun}3{noun}4": 1}


def test_a_count_of_neighbours_is_no_list(write):
    graph, notes = load_with_notes(write("n.csv", "cell,demand,neighbours\nA,1,1\nB,1,1\n\nfrom,to\nA,B"))
    assert (pairs_of(graph), "'neighbours' have no effect" in notes) == ({"AB": 1}, True)


def test_a_site_separation_raises_and_never_lowers(write):
    path = write("n.csv", "cell,Site ID,demand\nA,1,1\nB,1,1\nC,1,1\nD,,1\nE,,1\n\nfrom,to,separation\nA,B,3\nB,C,1")
    assert pairs_of(cap.load(path, site_separation=2)) == {"AB": 3, "AC": 2, "BC": 2}
    with pytest.raises(cap.InputError, match="needs the site of each cell"):
        cap.load("six-cell", site_separation=2)


@pytest.mark.parametrize(
    "content",
    [
        ",A,B,C\nA,9,0.4,0.0\nB,7,9,2000000\nC,0,1e-3,0",
        "from,to,shared\nA,B,12\nB,C,0.5\nA,C,0",
        '{"cells": [{"cell": "A", "cosite": 3}, {"cell": "B"}, {"cell": "C"}], '
        '"pairs": [{"cells": ["A", "B"], "separation": 0.5}, {"cells": ["B", "C"]}]}',
    ],
)
def test_unit_separations(write, content):
    graph, _ = load_with_notes(write("n", content), demands=1, unit_separations=True)
    assert model_of(graph) == model_of(nx.path_graph("ABC"))


@pytest.mark.parametrize("suffix", ["json", "graphml", "csv", "txt"])
def test_names_that_differ_in_case_or_spaces_are_pointed_out(tmp_path, suffix):
    cap.save(nx.path_graph(["Old Town", "B", "oldtown"]), path := tmp_path / f"n.{suffix}")
    assert "'Old Town' and 'oldtown' were read as two cells" in load_with_notes(path)[1]


@pytest.mark.parametrize(
    ("content", "rename"),
    [
        ("Sector,BCCH,TCH,TRX,Frequency (MHz)\nÅ,1,4,2,935.2\nB,6,-,1,936.2\nC,2,7 12,3,935.4", None),
        ("Plan of May\n\nAP,BCCH ARFCN,TCH1,TCH2\nÅ,1,4\nB,6\nC,2,7,12", None),
        ("Kanal,Zelle\n1 4,Å\n6,B\n2 7 12,C", {"Kanal": "channel"}),
        ("1 4 6 2 7 12", None),
        ("1\n4\n6\n2\n7\n12\n", None),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_ways_to_write_todays_plan(write, tmp_path, content, rename):
    cap.save(NAMED, path := tmp_path / "network.json")
    found = cap.verify(cap.load(path, rename=rename), write("plan.csv", content))
    assert (list(found.violations), found.span) == ([], 12)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("p.csv", "Zelle,Kanal\nÅ,1", "--rename OLD=channel"),
        ("p.csv", "Å,1\nÅ,4\ncell,channel\nB,6", "Line 1 .* looks like data"),
        ("p.plan", "1 4 6 2 7", "lists 5 channels, but the network has 6 calls"),
    ],
)
def test_a_doubtful_plan_is_refused(write, name, content, message):
    with pytest.raises(cap.InputError, match=message):
        cap.verify(NAMED, write(name, content))


def test_a_workbook_keeps_a_name_like_a_formula_as_plain_text(tmp_path):
    graph = nx.path_graph(["=A1", "+44", "@home", "-x", "-north"])
    cap.save(graph, path := tmp_path / "n.xlsx")
    names = [row[0] for row in openpyxl.load_workbook(path)["cells"].iter_rows(min_row=2)]
    assert (names[0].value, names[0].data_type, names[2].value, names[4].value) == ("=A1", "s", "@home", "-north")
    assert model_of(cap.load(path)) == model_of(graph)
    book = openpyxl.Workbook()  # as earlier versions saved it
    for row in (["cell", "demand"], ["'=A1", 1], ["from", "to"]):
        book.active.append(row)
    book.save(path)
    assert list(cap.load(path)) == ["=A1"]


def test_the_line_marks_what_is_only_a_default(write):
    assert cap.describe(cap.load(write("ring.col", "p edge 3 2\ne 1 2\ne 2 3"))) == (
        "ring.col (format dimacs): 3 cells, 2 pairs, 3 calls (default); separations 1 (default); "
        "co-site separation 1 (default); band from 1 with no end (default)"
    )
    path = write("m.txt", "0 2 0\n2 0 1\n0 1 0\ndemand 2 1 3")
    assert "co-site separation 1 (default)" in cap.describe(cap.load(path))
    assert cap.describe(cap.load(path, cosite=1, band="1-2,60-60")) == (
        "m.txt (format matrix): 3 cells, 2 pairs, 6 calls; separations 1 to 2; co-site separation 1; "
        "band 1-2,60 (3 channels)"
    )
    assert cap.describe(nx.Graph()) == "0 cells, 0 pairs, 0 calls; band from 1 with no end (default)"


def test_the_reading_options_are_kept_beside_the_graph(write):
    graph = cap.load(write("m.txt", "3 2 0\n2 4 1\n0 1 5"), demands=write("d.txt", "2 1 3"), format="matrix")
    assert json.dumps(reading_options(graph)) == '{"format": "matrix", "demands": "d.txt"}'
    assert (graph.graph, reading_options(THREE)) == ({"name": "m"}, {})


def test_a_format_that_does_not_exist_or_does_not_fit(write):
    with pytest.raises(cap.InputError, match=r"no format 'edge'\. Choose from: tables, matrix, edges"):
        cap.load("six-cell", format="edge")
    with pytest.raises(cap.InputError, match=r"--format edges \(5 cells, 4 pairs\)"):
        cap.load(write("n.txt", "1 2\n1 3\n1 4\n1 5"), format="matrix", demands=1)
