import dataclasses
import re

import networkx as nx
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import NAMED, ROOT, THREE, model_of, networks, random_network, scratch

import cap_toolkit as cap

WRITTEN = ["json", "graphml", "col", "csv", "tsv", "xlsx"]
AWKWARD = [
    "=1+1",
    "a,b",
    "a;b",
    'a"b',
    "a\nb",
    " a ",
    "",
    "1",
    "1.0",
    "007",
    "(0, 1)",
    "'a",
    "# a",
    "demand",
    "cell",
    "to",
    "é",
    "[1]",
]
LABELS = st.one_of(
    st.integers(-(2**70), 2**70), st.sampled_from(AWKWARD),
    st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), max_size=5),
    st.tuples(st.integers(), st.text("ab", max_size=2)),
)  # fmt: skip


def relabelled(graph, data):
    names = data.draw(st.lists(LABELS, min_size=len(graph), max_size=len(graph), unique=True))
    return nx.relabel_nodes(graph, dict(zip(graph, names, strict=True)))


@pytest.mark.filterwarnings("ignore:.*read as (a cell|two cells)")
@pytest.mark.parametrize("kind", WRITTEN)
@given(st.integers(0, 10**6), st.data())
def test_a_network_survives_a_round_trip(kind, seed, data):
    graph = random_network(seed, restricted=kind != "col" and seed % 2)
    nx.set_node_attributes(graph, {cell: (cell / 4, -1e-7) for cell in graph if seed % 3}, "pos")
    for cell in graph if kind != "col" and seed % 5 < 2 else ():
        allowed = data.draw(st.sampled_from([None, [], [4], range(-3, 60, 7), range(1, 3000)]))
        if allowed is not None and not graph.nodes[cell].get("fixed"):
            graph.nodes[cell]["allowed"] = allowed
    graph = relabelled(graph, data)
    with scratch(f"network.{kind}") as path:
        cap.save(graph, path)
        loaded = cap.load(path)
    assert model_of(loaded) == model_of(graph)
    assert nx.get_node_attributes(loaded, "pos") == nx.get_node_attributes(graph, "pos")


@pytest.mark.parametrize("kind", ["csv", "tsv", "txt", "xlsx"])
@given(st.integers(0, 10**6), st.sampled_from([lambda cell: cell, lambda cell: cell + 1, lambda cell: f"site {cell}"]))
def test_a_matrix_survives_a_round_trip(kind, seed, name):
    graph = nx.relabel_nodes(random_network(seed, cells=1 + seed % 5), name)
    with scratch(f"network.{kind}") as path:
        cap.save(graph, path, layout="matrix")
        assert model_of(cap.load(path)) == model_of(graph)


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
@given(networks(narrow=False), st.data())
def test_a_result_or_its_plan_survives_a_round_trip(kind, graph, data):
    graph = relabelled(graph, data)
    result = cap.solve(graph, "fea")
    with scratch(f"result.{kind}") as path:
        cap.save(result, path)
        assert cap.solve(graph, "fea", start=path).plan == result.plan
        if kind == "json":
            assert dataclasses.replace(cap.load_result(path), trace=result.trace) == result


@pytest.mark.filterwarnings("ignore:.*no cells")
@pytest.mark.parametrize("kind", WRITTEN)
def test_an_empty_network_survives(kind, tmp_path):
    cap.save(nx.Graph(), tmp_path / f"empty.{kind}")
    assert len(cap.load(tmp_path / f"empty.{kind}")) == 0


@pytest.mark.filterwarnings("ignore:.*have no effect")
@pytest.mark.parametrize("kind", ["json", "graphml"])
def test_other_attributes_are_kept(kind, tmp_path):
    graph = THREE.copy()
    graph.nodes[1]["owner"], graph.edges[1, 2]["km"], graph.graph["year"] = "north", 1.5, 2026
    cap.save(graph, tmp_path / f"network.{kind}")
    loaded = cap.load(tmp_path / f"network.{kind}")
    assert (loaded.nodes[1]["owner"], loaded.edges[1, 2]["km"], loaded.graph["year"]) == ("north", 1.5, 2026)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "content", "options", "expected"),
    [
        ("m.csv", "3,2,0\n2,4,1\n0,1,5", {"demands": [2, 1, 3]}, THREE),
        ("m.csv", "3,2,0\n2,4,1\n0,1,5\n2,1,3", {}, THREE),
        ("m.csv", "3,2,0,2\n2,4,1,1\n0,1,5,3", {}, THREE),
        ("m.csv", "3,2,0\n0,4,1\n0,0,5", {"demands": "2,1,3"}, THREE),
        ("m.csv", ",1,2,3\n1,3,2,0\n2,2,4,1\n3,0,1,5\ndemand,2,1,3", {}, THREE),
        ("m.csv", "1,2,3\n3,2,0\n2,4,1\n0,1,5\ndemand,2,1,3", {}, THREE),
        ("m.csv", "cell,demand,Å,B,C\nÅ,2,3,2,\nB,1,2,4,1\nC,3,,1,5", {}, NAMED),
        ("m.csv", "Our network\n\n;Å;B;C;Demand\nÅ;3,0;2;0;2\n\nB;;4;1;1.0\nC;;;5;3\nSource: a survey", {}, NAMED),
        ("m.csv", "Å,B,C\n3,2,0\n2,4,1\n0,1,5", {"demands": {"Å": 2, "B": 1, "C": 3}}, NAMED),
        ("m.tsv", "Å\t3\nB\t2\t4\nC\t-\t1\t5\nDemands\t2\t1\t3", {}, NAMED),
        ("m.txt", "Table 2\n3 2 0\n  4 1\n    5\ndemands: 2 1 3", {}, THREE),
        ("m.txt", "3\n3 2 0\n2 4 1\n0 1 5\nDemands\n2 1 3", {}, THREE),
        ("m.txt", "3\n2 4\n0 1 5", {"demands": [2, 1, 3]}, THREE),
        ("m.txt", "  Å B C demand\nÅ 3 2 0 2\nB 2 4,0 1 1\nC 0 1 5 3", {}, NAMED),
        ("m.txt", "[[3, 2, 0],\n [2, 4, 1],\n [0, 1, 5]]", {"demands": [2, 1, 3]}, THREE),
        ("m.txt", "3 & 2 & 0 \\\\\n2 & 4 & 1 \\\\\n0 & 1 & 5", {"demands": [2, 1, 3]}, THREE),
        (
            "t.csv",
            "Title\nCELL,Demand,Co-site\nÅ,2,3\nB,1,4\nC,3,5\nSource,Target,Separation\nÅ,B,2\nB,Å,2\nC,B,1",
            {},
            NAMED,
        ),
        (
            "n.col",
            "c x\np edge 3 7\nn 1 2\ne 1 1 3\ne 2 2 4\nE 3 3 5\ne 1 2 2\ne 2 1 2\ne 2 3\ne 3 2\nn 3 3",
            {},
            THREE,
        ),
        (
            "n.col",
            "p col 3 2\ne 1 2\nn 2 7",
            {"unit_demands": True},
            cap.from_matrix([[1, 1, 0], [1, 1, 0], [0, 0, 1]]),
        ),
    ],
)
def test_the_ways_to_write_one_network(write, name, content, options, expected):
    assert model_of(cap.load(write(name, content), **options)) == model_of(expected)


@pytest.mark.filterwarnings("ignore:.*The file is not UTF-8")
@pytest.mark.parametrize("kind", ["json", "graphml", "col", "csv", "txt"])
@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")]
)
def test_encodings_and_line_ends_do_not_matter(tmp_path, kind, encoding, newline):
    cap.save(NAMED, path := tmp_path / f"network.{kind}")
    path.write_bytes(path.read_text("utf-8").replace("\n", newline).encode(encoding))
    assert model_of(cap.load(path)) == model_of(NAMED)


def test_a_code_page_is_never_guessed_silently(write):
    path = write("m.csv", "Łódź,1\ndemand,1".encode("cp1250"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        cap.load(path)
    assert list(cap.load(path, encoding="cp1250")) == ["Łódź"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Spectrum,10-40\ncell,demand\nA,3\nfrom,to", "Line 1 was read as a title"),
        ("cell,demand,excluded\nA,3,1\nfrom,to", "'excluded' have no effect"),
        ("3,2,0\n2,4,1", "demands of 2 cells"),
        ("3,2\n2,4\ndemand,1,1\nonly 9 channels", "Line 4 was read as a title or a note"),
    ],
)
def test_nothing_is_passed_over_silently(write, content, message):
    with pytest.warns(UserWarning, match=message):
        cap.load(write("n.csv", content))


def test_later_tables_and_settings_add_to_the_cells(write):
    graph = cap.load(write("n.csv", "cell,demand\nA,3\nlast_channel,20\ncell,blocked\nA,2 3\nfrom,to"))
    assert (dict(graph.nodes), graph.graph["last_channel"]) == ({"A": {"demand": 3, "blocked": [2, 3]}}, 20)


@pytest.mark.parametrize("content", [",demand\nC,3\nÅ,2\nB,1", ",0\n0,2\n1,1\n2,3", "demand,2,1,3"])
def test_a_file_of_demands(write, content):
    graph = cap.load(write("m.txt", "Å 3\nB 2 4\nC 0 1 5"), demands=write("d.csv", content))
    assert model_of(graph) == model_of(NAMED)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_cells_with_pairs_or_demands_in_another_file(write):
    cells = write("cells.csv", "id;demand;cosite\nÅ;2;3\nB;1;4\nC;3;5")
    assert model_of(cap.load(cells, pairs=write("pairs.csv", "a,b,separation\nÅ,B,2\nB,C,1"))) == model_of(NAMED)
    assert model_of(cap.load(write("m.txt", "Å 3\nB 2 4\nC 0 1 5"), demands=cells)) == model_of(NAMED)
    assert model_of(cap.load(write("m.txt", "3\n2 4\n0 1 5"), demands=write("d.txt", "demand\n2\n1\n3"))) == model_of(
        THREE
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_sites_with_reuse_distances_give_the_classic_network(write):
    classic = cap.load("philadelphia-p1")
    rows = [
        f"{cell};{data['pos'][0]};{data['pos'][1]};{data['demand']}".replace(".", ",")
        for cell, data in classic.nodes(data=True)
    ]
    sites = write("sites.csv", "\n".join(["Site;X (km);Y (km);Demand", *rows]))
    assert model_of(cap.load(sites, reuse_distances=[12**0.5, 3**0.5, 1, 1, 1])) == model_of(classic)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_workbook_with_a_sheet_of_demands_and_a_formula(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Separations"],
        [],
        [None, None, "Å", "B", "C"],
        [None, "Å", 3, 2],
        [None, "B", 2, 4.0, 1],
        [None, "C", None, 1, "5"],
    ]:
        book.active.append(row)
    sheet = book.create_sheet("traffic")
    for row in [["Cell", "Demand"], ["Å", 2], ["B", 1], ["C", 3]]:
        sheet.append(row)
    book.save(path := tmp_path / "network.xlsx")
    assert model_of(cap.load(path)) == model_of(NAMED)
    sheet["B2"] = "=1+1"
    book.save(path)
    with pytest.raises(cap.InputError, match="'traffic', row 2 has a formula"):
        cap.load(path)


def test_graphml_defaults_apply(write):
    content = """<graphml><key id="k" for="node" attr.name="demand"><default>4</default></key>
    <graph edgedefault="undirected"><node id="a"/><node id="b"><data key="k">2.0</data></node></graph></graphml>"""
    assert dict(cap.load(write("n.graphml", content)).nodes(data="demand")) == {"a": 4, "b": 2}


@pytest.mark.filterwarnings("ignore:.*interference rating")
def test_cost259_models_bcch_and_tch_exactly():
    graph = cap.load(ROOT / "models" / "two-sites.scen")
    gaps = {frozenset(pair): gap for *pair, gap in graph.edges(data="separation")}
    assert [gaps[frozenset((f"1/{one}", f"3/{two}"))] for one in ("BCCH", "TCH") for two in ("BCCH", "TCH")] == [
        2,
        1,
        2,
        1,
    ]
    assert gaps[frozenset(("1/BCCH", "1/TCH"))] == 3
    assert gaps[frozenset(("1/TCH", "2/BCCH"))] == 2, "one site"
    assert gaps[frozenset(("3/BCCH", "4/BCCH"))] == 1, "S overrides the site"
    assert (graph.nodes["1/TCH"]["demand"], graph.nodes["4/BCCH"]["blocked"], graph.graph["blocked"]) == (
        2,
        [10, 11],
        [15],
    )
    assert gaps[frozenset(("2/BCCH", "4/BCCH"))] == 0, "only a rating"
    for threshold, gap in ((0.2, 1), (0.01, 2)):
        assert (
            cap.load(ROOT / "models" / "two-sites.scen", threshold=threshold).edges["2/BCCH", "4/BCCH"]["separation"]
            == gap
        )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("m.csv", "3,2,0\n1,4,1\n0,1,5\ndemand,2,1,3", "cells 1 and 2 have 2 (Line 1) and 1 (Line 2)"),
        ("m.csv", "3,2,0\n2,4,1\n0,1,5\ndemand,2,1", "Line 4: there are 2 demands for 3 cells"),
        ("m.csv", "3,2,0\n2,4,1\n0,1,5", "no demands"),
        ("m.csv", "3,2,0\n2,4\n0,1,5\ndemand,2,1,3", "Line 2 has 2 values"),
        ("m.csv", "3,2,0\n2,4,1\n0,x,5\ndemand,2,1,3", "Line 3, entry 2 is 'x'"),
        ("m.csv", "3,2,?\n2,4,1\n0,1,5\ndemand,2,1,3", "Line 1, entry 3 is '?'"),
        ("m.csv", "3;2\n2;4\ndemand;1.000;1", "thousands separator"),
        ("m.csv", ",A,B\nB,1,2\nA,2,1\ndemand,1,1", "one order"),
        ("m.csv", "", "no matrix"),
        ("m.csv", "3,2,0\n2,,1\n0,1,5\ndemand,2,1,3", "Line 2 has nothing on the diagonal"),
        ("t.csv", "cell,channel\n1,1\n2,5", "a plan, not a network"),
        ("t.csv", 'reuse_distances,"3,2"\nsite,x,y,trx\nA,0,0,2', "one distance or two"),
        ("t.csv", "cell,demand\nA,3\nB,4\nTotal,7\nfrom,to", "Line 4 is the sum"),
        ("t.csv", "max_channel,10\ncell,demand\nA,3\nfrom,to", "Did you mean 'last_channel'"),
        ("t.csv", "Blocked channels\n1-5\ncell,demand\nA,3\nfrom,to", "has no value"),
        ("t.csv", "cell,demand,cosite_sep\nA,3,2\nfrom,to", "Did you mean 'cosite'"),
        ("t.csv", "cell,demnad\nA,1\nfrom,to", "Did you mean 'demand'"),
        ("t.csv", "cell,demand\nA,1\nA,2\nfrom,to", "Line 3: cell 'A' is given twice"),
        ("t.csv", "cell,demand\nA,\nfrom,to", "Line 2 has nothing under 'demand'"),
        ("t.csv", "cell,demand\nA,1,5\nfrom,to", "more fields"),
        ("t.csv", "cell,demand\nA,1\nB,1", "--pairs"),
        ("t.csv", "cell,demand\nA,1\nfrom,to\nA,Z", "Line 4: there is no cell 'Z'"),
        ("t.csv", "cell,demand\nA,1\nB,1\nfrom,to,weight\nA,B,2", "'separation'"),
        (
            "t.csv",
            "cell,demand\nA,1\nB,1\nfrom,to,separation\nA,B,2\nB,A,1",
            "Line 6: the pair 'B' – 'A' has separation 1 here but 2",
        ),
        ("t.csv", "cell,demand,fixed\nA,1,1-999999999\nfrom,to", "limit"),
        ("t.csv", "format,2\ncell,demand\nfrom,to", "Upgrade"),
        ("n.col", "p edge 3 1\ne 1 4", "Line 2: a cell is 4"),
        ("n.col", "p edge 3 3\ne 1 2", "cut short"),
        ("n.col", "p edge 99999999999 0", "limit of 2,000,000 cells"),
        ("n.col", "e 1 2", "Line 1"),
        ("n.json", '{"format": 2, "cells": []}', "Upgrade"),
        ("n.json", '{"cells": [], "pair": []}', "Did you mean 'pairs'"),
        ("n.json", '{"cells": [{"cell": 1, "demand": 1, "demand": 2}]}', "given twice"),
        ("n.json", '{"cells": [{"cell": 1, "Demand": 2}]}', "Did you mean 'demand'"),
        ("n.json", '{"cells": [\n{"cell": 1,}]}', "Line 2"),
        ("n.json", "[" * 100_000, "nesting"),
        ("n.graphml", '<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
        ("n.graphml", "<a>" * 100, "nesting"),
        ("n.graphml", '<graphml><graph><node id="a"/><edge source="a" target="b"/></graph></graphml>', "no cell 'b'"),
        ("n.scen", "CELLS {\n1 { A; 1; 1 } }", "Line 2"),
        ("n.xlsx", "text", "not a readable workbook"),
        ("n.xls", "text", ".xlsx"),
        ("n.csv", "\0\1\2\3\4\5", "not a text file"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_file_gets_its_place_and_cause(write, name, content, message):
    with pytest.raises(cap.InputError, match=f"{re.escape(name)}.*{re.escape(message)}"):
        cap.load(write(name, content))


@pytest.mark.parametrize("name", ["n.col", "n.txt"])
def test_a_format_refuses_what_it_would_lose(tmp_path, name):
    with pytest.raises(cap.InputError, match="cannot hold"):
        cap.save(nx.Graph(THREE, blocked=[2]), tmp_path / name)
    listed = THREE.copy()
    listed.nodes[2]["allowed"] = [4]
    with pytest.raises(cap.InputError, match="cannot hold"):
        cap.save(listed, tmp_path / name)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.csv", "Cell;Channels\n1;1 4\n2;6\n3;2,7,12"),
        ("p.csv", "1,1,4\n2,6\n3,2,7,12"),
        ("p.csv", ",cell,channel,power\n0,1,1,9\n1,1,4,9\n2,2,6,9\n3,3,2,9\n4,3,7,9\n5,3,12.0,9"),
        ("p.json", '{"1": [1, 4], "2": 6, "3": [2, 7, 12]}'),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_plans_from_other_tools(write, name, content):
    assert cap.verify(THREE, write(name, content)).span == 12
    assert [fault.channels for fault in cap.verify(THREE, write(name, content.replace("6", "5"))).violations] == [
        (4, 5)
    ]
