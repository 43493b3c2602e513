"""The CALMA reader, and duplex pairs in the other formats."""

import networkx as nx
import pytest
from support import load_with_notes

import cap_toolkit as cap

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FILES = {
    "dom.txt": "  0 4 16 30 254 268\r\n  1 2 30 268\r\n\x1a",
    "var.txt": "  1 0\n  2 0\n  7 1 30 0\n  8 1 268 2\n\0",
    "ctr.txt": "1 2 D = 238 0\n7 8 D = 238\n1 7 C >  13 1\n2 8 L > 5 0",
    "cst.txt": "If there is a solution, minimize the largest value. If not, the cost function:\n a1 = 1000\n b2 = 7\n",
}


def folder_of(tmp_path, case=str.lower, **changes):
    for name, content in (FILES | {f"{name}.txt": text for name, text in changes.items()}).items():
        if content is not None:
            (tmp_path / case(name)).write_bytes(content.encode())
    return tmp_path


@pytest.mark.parametrize("case", [str.lower, str.upper])
@pytest.mark.parametrize("name", ["", *FILES])
def test_a_folder_or_any_of_its_files_is_the_network(tmp_path, case, name):
    graph, notes = load_with_notes(folder_of(tmp_path, case) / case(name))
    assert graph.graph == {"name": tmp_path.name, "first_channel": 16, "last_channel": 268}
    assert graph.nodes[1] == {"demand": 1, "allowed": [16, 30, 254, 268]}
    assert graph.nodes[7] == {"demand": 1, "allowed": [30, 268], "current": [30], "fixed": [30]}
    assert graph.nodes[8] == {"demand": 1, "allowed": [30, 268], "current": [268], "retune_cost": 7}
    assert list(graph.edges(data=True)) == [
        (1, 2, {"separation": 238, "duplex": 238}),
        (1, 7, {"separation": 14, "penalty": 1000}),
        (2, 8, {"separation": 6}),
        (7, 8, {"separation": 238, "duplex": 238}),
    ]
    assert "the objective 'span', or 'interference' if no plan" in str(notes)


def test_a_file_that_may_be_cut_short_is_pointed_out(tmp_path):
    for count in (4, 5):
        _, notes = load_with_notes(folder_of(tmp_path, cst=f"The total number of constraints in it is : {count}"))
        assert ("but ctr.txt has 4" in str(notes)) == (count == 5)


def test_missing_costs_stop_only_the_objective_that_needs_them(tmp_path):
    graph, notes = load_with_notes(folder_of(tmp_path, cst=None))
    assert "needs the costs 'a1' and 'b2'" in str(notes)
    plan = {1: [16], 2: [254], 7: [30], 8: [268]}
    assert cap.verify(graph, plan).value == 253
    with pytest.raises(cap.InputError, match="penalty is 'a1'"):
        cap.verify(graph, plan, objective="interference")


def test_fixed_links_may_break_a_soft_rule(tmp_path):
    graph = cap.load(folder_of(tmp_path, var="1 0 30 0\n2 0\n7 1 30 0\n8 1\n", ctr="1 7 C > 13 1\n1 2 D = 238"))
    cap.save(graph, tmp_path / "copy.json")
    assert cap.verify(graph, {1: [30], 2: [268], 7: [30], 8: [30]}, objective="interference").value == 1000
    with pytest.raises(cap.InputError, match="Fixed channel 30 of cell 1 clashes"):
        cap.solve(graph)


@pytest.mark.parametrize(
    ("lines", "edge"),
    [
        ("1 2 C > 3\n2 1 C > 5", {"separation": 6}),
        ("1 2 C > 3 1\n2 1 C > 5", {"separation": 6}),
        ("1 2 C > 3 1\n2 1 C > 3 1", {"separation": 4, "penalty": 2000}),
        ("1 2 C > 3 1\n2 1 D = 238", {"separation": 238, "duplex": 238}),
    ],
)
def test_two_lines_for_a_pair_both_hold(tmp_path, lines, edge):
    assert cap.load(folder_of(tmp_path, ctr=lines))[1][2] == edge


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dom": None}, "lacks 'dom.txt'"),
        ({"dom": "0 3 16 30\n1 1 30"}, "dom.txt, line 1 is not a domain"),
        ({"var": "1 0\n1 0"}, "var.txt, line 2: cell 1 is given twice"),
        ({"var": "1 4"}, "line 1: there is no domain 4"),
        ({"ctr": "\n"}, "ctr.txt has no constraints"),
        ({"ctr": "1 3 C > 4"}, "ctr.txt, line 1: there is no link 3"),
        ({"ctr": "1 2 C < 4"}, "line 1 reads '1 2 C < 4'"),
        ({"ctr": "1 2 D = 238 1"}, "not modelled"),
        ({"ctr": "1 2 C > 3\n1 2 C > 9 1"}, "line 2: .* cannot hold both"),
        ({"ctr": "1 2 D = 238\n1 2 D = 14"}, "line 2: .* cannot hold both"),
        ({"ctr": "1 2 D = 238\n1 8 D = 238"}, "Cell 1 has two duplex partners"),
        ({"ctr": "1 2 D = 100"}, "no two channels that they may use are 100 apart"),
        ({"cst": "a1 = 1\na1 = 2"}, "two values for a1"),
    ],
)
def test_a_fault_is_named(tmp_path, changes, message):
    with pytest.raises(cap.InputError, match=message):
        cap.load(folder_of(tmp_path, **changes))


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".xlsx", ".graphml"])
def test_our_formats_keep_all_of_it(tmp_path, suffix):
    graph = cap.load(folder_of(tmp_path))
    cap.save(graph, tmp_path / f"copy{suffix}")
    copy, notes = load_with_notes(tmp_path / f"copy{suffix}")
    assert not notes
    assert dict(copy.nodes(data=True)) == dict(graph.nodes(data=True))
    assert copy.adj == graph.adj


@pytest.mark.parametrize(("name", "layout"), [("copy.col", None), ("copy.csv", "matrix")])
def test_a_format_that_cannot_hold_duplex_pairs_refuses_them(tmp_path, name, layout):
    with pytest.raises(cap.InputError, match="cannot hold duplex pairs"):
        cap.save(nx.Graph([(1, 2, {"duplex": 3})]), tmp_path / name, layout=layout)


@pytest.mark.parametrize(
    "table",
    [
        "from,to,duplex\nA,B,5\nB,C,",
        "from,to,separation,Duplex distance\nA,B,,5.0\nB,C,2,",
        "from,to,separation,duplex\nA,B,1,\nB,A,1,5\nB,C,2,",
        "cell,demand,duplex\nA,1,FDD\nB,1,FDD\nC,1,TDD\n\nfrom,to,duplex\nA,B,5\nB,C,",
    ],
)
def test_a_table_has_a_column_for_duplex(write, table):
    graph = cap.load(write("links.csv", table), demands=1)
    assert list(graph.edges(data="duplex")) == [("A", "B", 5), ("B", "C", None)]
