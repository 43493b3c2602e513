"""Files as other people and their programs write them. Each is checked against the graph that it was written from."""

import json
import re
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest
from support import THREE, load_with_notes, model_of

import cap_toolkit as cap
from cap_toolkit.formats import documents

NUMBERED = nx.gnm_random_graph(7, 12, seed=3)
GRAPHS = {"numbered": NUMBERED, "named": nx.relabel_nodes(NUMBERED, dict(enumerate("ABCDEFG")))}
MATRIX = np.array([[3, 2, 0], [2, 4, 1], [0, 1, 5]])


def lines(form):
    return lambda graph: "".join(form.format(*edge) + "\n" for edge in graph.edges)


def neighbours(mark):
    return lambda graph: "".join(f"{cell}{mark} {' '.join(map(str, graph[cell]))}\n" for cell in graph)


WRITERS = {
    **{form: lines(form) for form in ("({}, {})", "({},{}),", "({!r}, {!r})", "[{!r}, {!r}]", "{} -- {}", "{} - {}")},
    "arrows under a title": lambda graph: "Pairs:\n" + lines("{} -> {}")(graph),
    "printed edges": lambda graph: f"edges = {graph.edges}",
    "edges in JSON": lambda graph: json.dumps(list(graph.edges), indent=1),
    "vertices in JSON": lambda graph: json.dumps({"vertices": list(graph), "edges": list(graph.edges)}),
    "neighbours": neighbours(":"),
    "bare neighbours": neighbours(""),
    "dictionary": lambda graph: f"graph = {nx.to_dict_of_lists(graph)}",
    "dictionary in JSON": lambda graph: json.dumps(nx.to_dict_of_lists(graph), indent=2),
}


def cells_and_pairs(graph):
    return set(graph), {frozenset(pair): gap for *pair, gap in graph.edges(data="separation", default=1)}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("name", GRAPHS)
def test_no_mark_becomes_part_of_a_cell(write, writer, name):
    graph, _ = load_with_notes(write("graph.txt", WRITERS[writer](GRAPHS[name])), demands=1)
    assert cells_and_pairs(graph) == cells_and_pairs(GRAPHS[name])


@pytest.mark.parametrize("graph", [nx.complete_graph(4), nx.path_graph(3), nx.empty_graph(2), *GRAPHS.values()])
def test_an_adjacency_list_of_networkx_is_never_taken_for_a_triangle(tmp_path, graph):
    nx.write_adjlist(graph, tmp_path / "graph.txt")
    assert cells_and_pairs(load_with_notes(tmp_path / "graph.txt", demands=1)[0]) == cells_and_pairs(graph)


@pytest.mark.parametrize("content", ["0,1\nA,B\nB,C\n", "0,1,2\nA,B,1\nB,C,1\n", "tx,rx\nA,B\nB,C\n"])
def test_a_header_is_not_a_pair(write, content):
    graph, _ = load_with_notes(write("pairs.csv", content), demands=1)
    assert cells_and_pairs(graph) == cells_and_pairs(nx.path_graph("ABC"))


@pytest.mark.parametrize(
    "content",
    [
        str([list(row) for row in MATRIX]),
        str(list(MATRIX)),
        str(tuple(map(tuple, MATRIX.tolist()))),
        "C <- matrix(c(3, 2, 0,\n 2, 4, 1,\n 0, 1, 5),\n nrow = 3, byrow = TRUE)",
        "C = [| 3, 2, 0\n | 2, 4, 1\n | 0, 1, 5 |];",
        "3 2 0\n2 4 1\n- 1 5",
        "1: 3 2 0\n2: 2 4 1\n3: 0 1 5",
        "0,1,2\n3,2,0\n2,4,1\n0,1,5",
        "3\nA 3 2 0\nB 2 4 1\nC 0 1 5",
        "%%MatrixMarket matrix array real symmetric\n3 3\n3.0D+00\n0.2d1\n0.0D+00\n4.0E+00\n1.\n5.000D0",
        "%%MatrixMarket matrix array unsigned-integer symmetric\n3 3\n3\n2\n0\n4\n1\n5",
    ],
)
def test_more_ways_to_write_a_matrix(write, content):
    graph, _ = load_with_notes(write("matrix.txt", content), demands=[2, 1, 3])
    assert model_of(nx.convert_node_labels_to_integers(graph, 1)) == model_of(THREE)


@pytest.mark.parametrize(
    "content",
    [
        "int[] nbChannel = {2, 1, 3};\nint[][] dist = {{3, 2, 0}, {2, 4, 1}, {0, 1, 5}};",
        "demand <- c(2, 1, 3)\nC <- matrix(c(3, 2, 0,\n2, 4, 1,\n0, 1, 5), 3)",
        "p band 3 5 11\ne 1 1 3\ne 1 2 2\ne 2 2 4\ne 2 3 1\ne 3 3 5\nn 1 2\nn 3 3",
    ],
)
def test_more_ways_to_write_a_whole_network(write, content):
    assert model_of(load_with_notes(write("network.txt", content))[0]) == model_of(THREE)


@pytest.mark.parametrize(
    ("content", "options", "cells"),
    [
        ("Our network\nSite x\nx 4\n", {"demands": 1}, {"x": {"cosite": 4, "demand": 1}}),
        ("1\nDemands\n1\n\n 0\n0 2\n", {}, {0: {"cosite": 2, "demand": 1}}),
        ("1\nDemand:\t15\n\t0\n0\t2\n", {}, {0: {"cosite": 2, "demand": 15}}),
        (" 1 2\n1 5 2\n2 2 4\n", {"demands": 1}, {1: {"cosite": 5, "demand": 1}, 2: {"cosite": 4, "demand": 1}}),
        ("4\n0 2\n0 3 3\n\n4 2 3\n", {}, {k: {"cosite": n, "demand": n} for k, n in enumerate([4, 2, 3], 1)}),
    ],
)
def test_a_tiny_matrix_is_not_taken_for_an_edge_list(write, content, options, cells):
    assert dict(load_with_notes(write("one.txt", content), **options)[0].nodes) == cells


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 8\n2 25\n3 8\n4 15", "'cell demand' for cells, or 'from to' for pairs"),
        ("1 1\n2 1\n3 2\n4 2", "'cell demand' for cells"),
        ("0 41 49\n1 35 17\n2 55 45\n3 55 20\n4 15 30", "'cell x y' for cells, or 'from to separation'"),
        ("9 20\n1 2\n1 5\n2 3\n8 9", "count 20 pairs where only 4 follow"),
        (",0,1\n0,1,2\n1,1,3\n2,2,3\n3,3,4", "numbers the columns.*'from', 'to'"),
        ("(3, 2, 1)\n(2, 4, 1)\n(1, 1, 5)", "Line 1"),
        ("1 2 1 100\n" * 7, "If it is not a matrix, put a header above it"),
        ("4 3\ne 1 2\ne 2 3\ne 3 4\n", "DIMACS.*'p edge N M'"),
        ('[{"name": "A", "lat": 50, "lon": 8}]', "Save a table or a DataFrame as CSV"),
        ("#\n# GMT today\nA 1\nB {}\nB 0", "attributes.*write_edgelist"),
    ],
)
def test_what_could_be_something_else_is_refused(write, content, message):
    with pytest.raises(cap.InputError, match=message):
        cap.load(write("network.json" if content[0] == "[" else "network.txt", content), demands=1)


@pytest.mark.parametrize("content", ["1 8\n2 25\n3 8\n4 15", "9 20\n1 2\n1 5\n2 3\n8 9", "4 3\n1 2\n2 3\n1 4"])
@pytest.mark.parametrize("header", ["from to", "u v"])
def test_the_header_that_a_refusal_asks_for_settles_it(write, header, content):
    graph, _ = load_with_notes(write("pairs.txt", f"{header}\n{content}"), demands=1)
    assert cells_and_pairs(graph) == cells_and_pairs(nx.parse_edgelist(content.split("\n"), nodetype=int))


@pytest.mark.parametrize("comment", ["# demands: 2 1 3", "# Co-site separation = 7", "# Nodes: 9 Edges: 20"])
def test_a_comment_that_holds_data_is_reported(write, comment):
    assert comment in load_with_notes(write("m.txt", f"{comment}\n3 2 0\n2 4 1\n0 1 5"), demands=1)[1]


def test_degrees_under_x_and_y_are_pointed_out(write):
    sites = write("sites.csv", "name,X,Y\nA,8.2,50.1\nB,8.2,50.11\nC,9.1,51.2")
    assert "If they are in degrees" in load_with_notes(sites, demands=1, reuse_distances=[5])[1]
    graph, notes = load_with_notes(sites, demands=1, reuse_distances=[5], rename={"X": "longitude", "Y": "latitude"})
    assert list(graph.edges) == [("A", "B")] and "If they are in degrees" not in notes


@pytest.mark.parametrize("layout", ["tables", "matrix"])
@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt"])
def test_a_name_keeps_its_brackets_and_backslashes(tmp_path, suffix, layout):
    graph = nx.path_graph([0, "\\", "1\\2", "3]", "}", "[4]", 5])
    cap.save(graph, path := tmp_path / f"network{suffix}", layout="matrix" if suffix == ".txt" else layout)
    assert cells_and_pairs(cap.load(path)) == cells_and_pairs(graph)


def test_an_id_is_not_offered_as_the_separation(write):
    content = "graph [ node [ id 1 ] node [ id 2 ] edge [ id 0 source 1 target 2 value 3 ] ]"
    assert "--rename value=separation" in load_with_notes(write("n.gml", content))[1]


def test_brackets_inside_strings_are_not_nesting():
    document = {'a"[' * 40: ["\\", "[" * 40, '\\"' + "{" * 40]}
    assert documents.parse(json.dumps(document)) == document
    with pytest.raises(cap.InputError, match="nesting"):
        documents.parse('["\\\\", "]]]]]]]]]]", ' + "[" * 35 + "]" * 36)


@pytest.fixture(params=[b"<v></v>", b"<v>0</v>"], ids=["as openpyxl saves it", "as XlsxWriter saves it"])
def scripted(request, tmp_path):
    """Save a workbook with these sheets, in which no formula has been calculated."""

    def save(*sheets):
        workbook = openpyxl.Workbook()
        for rows in sheets:
            sheet = workbook.create_sheet()
            for row in rows:
                sheet.append(row)
        workbook.save(draft := tmp_path / "draft.xlsx")
        with zipfile.ZipFile(draft) as before, zipfile.ZipFile(path := tmp_path / "book.xlsx", "w") as after:
            for part in before.namelist():
                after.writestr(part, re.sub(rb"<v\s*/>|<v></v>", request.param, before.read(part)))
        return path

    return save


CELLS = [["cell", "demand", "cosite", "load"], [1, 2, 3, "=B2*8"], [2, 1, 4, "=B3*8"], [3, 3, 5, "=B4*8"]]
PAIRS = [["from", "to", "separation"], [1, 2, 2], [2, 3, 1]]


@pytest.mark.parametrize("more", [[], [["Summary"], ["All calls", "=SUM(Sheet1!B:B)"]]])
def test_a_formula_that_nothing_depends_on_gets_a_note(scripted, more):
    graph, notes = load_with_notes(scripted(CELLS, PAIRS, more))
    assert model_of(graph) == model_of(THREE)
    assert "formula that nothing has calculated, in D2" in notes


@pytest.mark.parametrize("column", ["cell", "demand", "cosite", "blocked", "fixed", "x"])
def test_a_formula_that_the_network_depends_on_is_refused(scripted, column):
    row = {"cell": "A", "demand": 1, "x": 0, "y": 0} | {column: "=1+1"}
    with pytest.raises(cap.InputError, match=r"row 2 has a formula.*recalculate"):
        cap.load(scripted([list(row), list(row.values())], [["from", "to"]]))


def test_formulas_in_a_matrix_in_other_files_and_in_a_plan(scripted, write):
    with pytest.raises(cap.InputError, match="recalculate"):
        cap.load(scripted([[3, 2, 0], [2, 4, 1], ["=C1", "=C2", "=A1"]]), demands=1)
    matrix = write("m.txt", "3 2 0\n2 4 1\n0 1 5")
    assert model_of(load_with_notes(matrix, demands=scripted(CELLS))[0]) == model_of(THREE)
    with pytest.raises(cap.InputError, match="recalculate"):
        cap.load(matrix, demands=scripted([["cell", "demand"], [1, "=2"], [2, 1], [3, 3]]))
    with pytest.raises(cap.InputError, match="recalculate"):
        cap.load(write("c.csv", "cell,demand\n1,1\n2,1"), pairs=scripted([PAIRS[0], [1, 2, "=2"]]))
    plan = [["cell", "channel", "MHz"], [1, "1 4", "=9"], [2, 6, "=9"], [3, "2 7 12", "=9"]]
    with pytest.warns(UserWarning, match="formula|MHz"):
        assert cap.verify(THREE, scripted(plan)).span == 12
    with pytest.raises(cap.InputError, match="recalculate"):
        cap.verify(THREE, scripted([*plan[:2], [2, "=6"], plan[3]]))
