"""Tables, edge lists and workbooks: nothing is skipped or guessed in silence."""

import re
import zipfile

import networkx as nx
import openpyxl
import pytest
from support import NAMED, THREE, load_with_notes, model_of

import cap_toolkit as cap

PAIRS = "\nfrom,to\nA,B"


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("Our network\ncell,demand\nA,1\nB,1" + PAIRS, "Line 1 was read as a title"),
        ("cell,demand\nA,1\nB,1\n\nSource: a survey" + PAIRS, "Line 5 was read as a title or a note"),
        ("cell,,demand\nA,7,1\nB,7,1" + PAIRS, "column 2 has no heading"),
        ("cell,demand,cosite\nA,1,2\nB,1" + PAIRS, "Line 3 is short"),
        ("Tower,Channels needed\nA,1\nB,1" + PAIRS, "'Channels needed' was read as 'demand'"),
        ("cell,demand (Erlang)\nA,1\nB,1" + PAIRS, "not converted from 'Erlang'"),
        ("cell,demand\nA,1\nB,1\nfrom,to,separation,km\nA,B,2,1.5", "'km' have no effect"),
        ("cell,demand\nA,1\nB,1\nblocked,7" + PAIRS, "'blocked' was read as a cell"),
        ("cell,demand\nA,1\nB,1\nCaf\u00e9,1\nCafe\u0301,1" + PAIRS, "were read as two cells"),
        ('cell,demand,note\nA,1,"x\nC,1,y"\nB,1,z' + PAIRS, "look like rows"),
        ("reuse_distances,5\ncell,x (m),y (m),demand\nA,0,0,1\nB,1,0,1", "reuse distances were taken in 'm'"),
        ("reuse_distances,5\ncell,x,y,demand\nA,0,0,1\nB,1000,0,1", "No two sites are within"),
        ("reuse_distances,5\nx,y,demand\n0,0,1\n1,0,1", "numbered from 1"),
        ("cell,demand,lat,lon\nA,1,95,0\nB,1,0,0" + PAIRS, "coordinates were not used"),
        ("cell,demand\nfrom,to", "no cells"),
    ],
)
def test_what_is_skipped_or_guessed_is_reported(write, content, note):
    assert note in load_with_notes(write("n.csv", content))[1]


def test_a_plain_table_gets_no_note(write):
    content = "# a comment\n,cell,demand\n0,A,1\n1,B,1\n\n,from,to\n0,A,B"
    assert load_with_notes(write("n.csv", content))[1] == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('cell,demand,note\nA,1,"big\nB,2,x' + PAIRS, "Line 2 opens a quote that is never closed"),
        ("last_channel,9\nlast_channel,20\ncell,demand\nfrom,to", "Line 2: last_channel is 20 here but 9 before"),
        ("cell,demand,calls\nA,1,2\nfrom,to", "two columns for 'demand': 'demand' and 'calls'"),
        ("from,to,weight\nA,B,2", "may hold the separations, or each may be 1.*--rename weight=separation"),
        ("cell,antennas\nA,1\nB,2\nC,1", "'cell', 'demand'"),
        ("reuse_distances,5\ncell,x (m),y (km),demand\nA,0,0,1", "x is in 'm' and y in 'km'"),
        ("reuse_distances,5\nA,0,0\nB,1,0\nC,2,0\nD,3,0", "put a header above them"),
        ("cell,demand\nA,two\nfrom,to", "It looks like a table.*Line 2 reads 'A,two'"),
    ],
)
def test_a_doubtful_table_is_refused(write, content, message):
    with pytest.raises(cap.InputError, match=message):
        cap.load(write("n.csv", content))


def test_settings_add_up_wherever_they_stand(write):
    graph = cap.load(write("n.csv", "blocked,3\nBlocked,5-6\ncell,demand\nA,1\nLast channel,20\nfrom,to"))
    assert (list(graph), graph.graph["blocked"], graph.graph["last_channel"]) == (["A"], [3, 5, 6], 20)


def test_a_certain_heading_wins_over_a_likely_one(write):
    graph, _ = load_with_notes(write("n.csv", "tower,cell,transmitters,demand\nT,A,9,2\nfrom,to"))
    assert dict(graph.nodes(data="demand")) == {"A": 2}


def test_columns_are_renamed_in_both_files(write):
    cells = write("cells.csv", "Mast,Radios,cosite\nÅ,2,3\nB,1,4\nC,3,5")
    pairs = write("pairs.csv", "from,to,weight\nA\u030a,B,2\nB,C,1")
    rename = {"Mast": "cell", "Radios": "demand", "weight": "separation"}
    assert model_of(cap.load(cells, pairs=pairs, rename=rename)) == model_of(NAMED)


@pytest.mark.parametrize(
    "header", ["", "# a comment\n", "% a comment\n", "A ring\n", "u v\n", "node1 node2\n", "7\n", "# from to\n"]
)
@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_an_edge_list(write, header, delimiter):
    ring = nx.cycle_graph(7)
    text = header + "".join(f"{one} {two}\n" for one, two in ring.edges)
    graph, _ = load_with_notes(write("ring.txt", text.replace(" ", delimiter)), demands=1)
    assert (set(graph), set(map(frozenset, graph.edges))) == (set(ring), set(map(frozenset, ring.edges)))


def test_an_edge_list_keeps_the_cells_that_it_counts_and_takes_demands_by_number(write):
    graph, _ = load_with_notes(write("n.txt", "5 3\n4 2 2\n2 3 1\n1 4 3"), demands=[1, 2, 3, 4, 5])
    assert dict(graph.nodes(data="demand")) == {1: 1, 2: 2, 3: 3, 4: 4, 5: 5}
    assert sorted(graph.edges(data="separation")) == [(1, 4, 3), (2, 3, 1), (2, 4, 2)]


def test_a_table_of_cells_takes_a_bare_list_of_pairs(write):
    cells = write("cells.csv", "cell,demand\n1,1\n2,1\n3,1\n4,1")
    assert list(load_with_notes(cells, pairs=write("pairs.txt", "1 2\n2 3"))[0].edges) == [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("content", "demands", "note"),
    [
        ("North South\nnorth East\nEast West", 1, "'North' and 'north' were read as two cells"),
        ("A: B\nB: A C\nC: B\nend", 1, "'end' was read as a cell with no neighbours"),
        ("Cell,Neighbour\nA,B\nB,C\n\nSource,Ofcom", 1, "If it is a footnote"),
        ("X Y\nA B\nB C", 1, "Line 1 was read as a pair"),
        ("from,to\n2,1\n1,3", [5, 6, 7], "in the order in which the file names them: 2, 1 and 3"),
    ],
)
def test_a_guess_about_an_edge_list_is_reported(write, content, demands, note):
    assert note in load_with_notes(write("n.txt", content), demands=demands)[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("4 3\n1 2\n2 3\n1 4", "Line 1 may be a pair, or the count of 4 cells and 3 pairs.*'from to'"),
        ("1 2\n2 3\n1 3", "may be an edge list, or a matrix of 2 cells.*'from to'"),
        ("1 2 3\n2 3 1\n3 1 2", "--format matrix .*--format edges .*--format adjacency"),
        ("Left Right\nA B\nB C", "Line 1 may be a header or a pair"),
        ("node1 node2\nnode2 node3", "Line 1 may be a header or a pair"),
        ("cell1 cell2\ncell2 cell3", "Line 1 may be a header or a pair"),
        ("3 5\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 6 1", "count 3 cells, but 5 follow, which name 6 cells"),
        ("3 2\nA B\nB C\nC D", "count 2 pairs, but 3 follow"),
        ("A B 2\nA C 3\nB C 2\nSource Ofcom", "Line 1 is not like the other rows"),
        ("A: B\nB: A C\nC: B\nChannels: 50", "Line 1 is not like the other rows"),
        ("Mast Radios\nA 1\nB 2\n\nLeft Right\nA B", "^(?!.*--format edges)"),
        ("9 8\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 6 1", "count 8 pairs, but 5 follow"),
        ("1 2\n2 3\n1 4\n3\n4 5\n1 5", "edge list. Line 4 is not like the other rows"),
        ("1 2\n2 3\n1 4\n3 4\n4 5\n1", "Line 6 is not like the other rows"),
        ("A B 2\nB C\nC A", "Line 1 is not like the other rows"),
        ("i j km\n1 2 5\n2 3 7", "'km' may hold the separations"),
    ],
)
def test_a_doubtful_edge_list_is_refused(write, content, message):
    with pytest.raises(cap.InputError, match=message):
        cap.load(write("n.txt", content), demands=1)


@pytest.fixture
def book(tmp_path):
    """Save a workbook with these rows and merged ranges, after an optional change."""

    def save(rows, merged=(), change=None):
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append(row)
        for cells in merged:
            workbook.active.merge_cells(cells)
        if change:
            change(workbook)
        workbook.save(tmp_path / "network.xlsx")
        return tmp_path / "network.xlsx"

    return save


def test_a_merged_number_fills_its_block_and_a_merged_title_does_not(book):
    rows = [["Separation"], [None, "A", "B", "C"], ["A", 3, 2], ["B", 2, 3, 1], ["C", None, 1, 3]]
    graph, notes = load_with_notes(book(rows, ["A1:D1", "C3:D3", "B4:B5"]), demands=1)
    assert list(graph.edges(data="separation")) == [("A", "B", 2), ("A", "C", 2), ("B", "C", 1)]
    assert "'C3:D3'" in notes and "A1:D1" not in notes


def test_fields_that_are_merged_only_to_make_room_count_once(book):
    rows = [["cell", "demand", None, "cosite"], ["A", 2, None, 3], [], ["from", "to"]]
    graph, notes = load_with_notes(book(rows, ["B1:C1", "B2:C3", "A2:A3", "D2:D3"]))
    assert (dict(graph.nodes), notes) == ({"A": {"demand": 2, "cosite": 3}}, "")


def test_hidden_parts_are_reported_and_a_vector_may_have_its_own_sheet(book):
    def change(workbook):
        workbook.active.row_dimensions[2].hidden = True
        workbook.create_sheet("old").sheet_state = "hidden"
        workbook.create_sheet("traffic").append(["Demand", 2, 1, 3])

    graph, notes = load_with_notes(book([[3, 2, 0], [2, 4, 1], [0, 1, 5]], change=change))
    assert model_of(graph) == model_of(THREE)
    assert "hidden sheets were not read: 'old'" in notes and "hidden rows" in notes


def test_a_formula_that_a_spreadsheet_found_to_be_zero_is_read(book, tmp_path):
    source = book([["cell", "demand"], ["A", "=1-1"], ["from", "to"]])
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(path := tmp_path / "calculated.xlsx", "w") as after:
        for part in before.namelist():
            with_value = re.sub(rb"<v\s*/>|<v></v>", b"<v>0</v>", before.read(part))
            after.writestr(part, with_value.replace(b'fullCalcOnLoad="1"', b""))
    assert cap.load(path).nodes["A"]["demand"] == 0


def test_a_plan_reports_its_other_columns_and_matches_accents(write):
    plan = write("plan.csv", "cell,channel,power\nA\u030a,1 4,9\nB,6,9\nC,2 7 12,9")
    with pytest.warns(UserWarning, match="'power' are no part of a plan"):
        assert cap.verify(NAMED, plan).span == 12
