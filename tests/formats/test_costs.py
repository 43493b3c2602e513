"""Ratings, penalties and today's channels in files."""

import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from support import ROOT, THREE, free_calls, literal_fea, load_with_notes

import cap_toolkit as cap
from cap_toolkit.formats.results import read_today

SCENARIO = """GENERAL_INFORMATION { SPECTRUM (1, 9); CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3;
HANDOVER_SEPARATION 2 1 2 1; MINIMAL_SIGNIFICANT_INTERFERENCE 0.01; }
CELLS { 1 { A; 1; 2; } 2 { B; 1; 1; } 3 { C; 1; 1; } }
CELL_RELATIONS { 1 2 { DA 0.1 0.009; } 2 1 { DA 0.2 0.01; } 1 2 { DA 0.1 0.009; }
2 3 { H 1; DA 0.5; } 1 3 { DA 0.001; } }
"""


def edges(graph):
    return {"-".join(sorted(map(str, pair))): data for *pair, data in graph.edges(data=True)}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("from,to,interference\nA,B,0.1\nB,A,0.2", {"separation": 0, "interference": 0.3}),
        ("from,to,interference\nA,B,0.1\nA,B,0.1", {"separation": 0, "interference": 0.1}),
        ("from;to;interference\nA;B;0,1 0,05\nB;A;2", {"separation": 0, "interference": [2.1, 0.05]}),
        ("a,b,Co-channel,Adjacent\nA,B,0.1,\nB,A,0.2,0.7", {"separation": 0, "interference": [0.3, 0.7]}),
        ("Cell,Neighbour,cochannel\nA,B,3", {"separation": 0, "interference": 3}),
        ("u v interference\nA B 1e-6\nB A 1e8", {"separation": 0, "interference": 100000000.000001}),
        ("from,to,separation,interference\nA,B,,0.5\nB,A,1,", {"separation": 1, "interference": 0.5}),
        ("from,to,separation\nA,B,2\n\nfrom,to,interference\nA,B,4", {"separation": 2, "interference": 4}),
        ("from,to,separation,penalty\nA,B,2,50", {"separation": 2, "penalty": 50}),
        ("from,to,interference\nA,B,high", {"interference": "high"}),
        ("from,to,separation,interference\nA,B,2,-70", {"separation": 2, "interference": -70}),
        ("from,to,interference\nA,A,9\nA,B,1", {"separation": 0, "interference": 1}),
    ],
)
def test_a_table_of_pairs(write, content, expected):
    assert edges(load_with_notes(write("n.csv", content), demands=1)[0]) == {"A-B": expected}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,B,-70", "Line 2 has no separation, and its rating is '-70'.*dBm"),
        ("A,B,1\nB,C,", "Line 3 has no separation, and its rating is missing"),
        ("A,B,1\nB,C,n/a", "Line 3 has no separation, and its rating is 'n/a'"),
        ('A,B,1\nB,C,"1,000"', "its rating is '1,000'"),
        ("A,B,1\nA,B,2", "Line 3: the pair 'A' – 'B' has other costs here than before"),
    ],
)
def test_a_doubtful_rating_is_refused(write, rows, message):
    with pytest.raises(cap.InputError, match=message):
        cap.load(write("n.csv", f"from,to,interference\n{rows}"), demands=1)


@pytest.mark.parametrize(("cost", "note"), [("1.500", "decimal one"), ("1,500", "is no cost"), ("1 500", "is no cost")])
def test_thousands_are_never_guessed_in_silence(write, cost, note):
    assert note in load_with_notes(write("n.csv", f"from;to;separation;penalty\nA;B;2;{cost}"), demands=1)[1]


def test_both_directions_add_up_exactly(write):
    chance = random.Random(1)
    ratings = [[f"{chance.randint(0, 10**6)}e-{chance.randint(0, 6)}" for _ in "ab"] for _ in range(300)]
    rows = "".join(f"hub,{k},{there}\n{k},hub,{back}\n" for k, (there, back) in enumerate(ratings))
    graph = cap.load(write("n.csv", f"from,to,interference\n{rows}"), demands=1)
    sums = [Fraction(repr(graph["hub"][k]["interference"])) for k in range(300)]
    assert sums == [Fraction(there) + Fraction(back) for there, back in ratings]


@pytest.mark.parametrize("suffix", ["json", "graphml", "csv", "tsv", "xlsx"])
def test_every_format_that_keeps_the_model_keeps_the_costs(tmp_path, suffix):
    graph = nx.Graph()
    graph.add_node(1, current=(3, 3, 9), retune_cost=np.float64(0.5))
    graph.add_node(2, current=[])
    graph.add_edge(1, 2, separation=0, interference=np.array([0.1 + 0.2, 1e-06]))
    graph.add_edge(2, 3, separation=2, penalty=10**8, interference=[4])
    graph.add_edge(3, 4, separation=0, interference=Decimal("1.125"))
    graph.add_edge(4, 5, separation=1)
    cap.save(graph, path := tmp_path / f"n.{suffix}")
    loaded = cap.load(path)
    assert [(data.get("current"), data.get("retune_cost")) for _, data in loaded.nodes(data=True)][:3] == [
        ([3, 3, 9], 0.5),
        ([], None),
        (None, None),
    ]
    assert edges(loaded) == {
        "1-2": {"separation": 0, "interference": [0.1 + 0.2, 1e-06]},
        "2-3": {"separation": 2, "penalty": 10**8, "interference": [4]},
        "3-4": {"separation": 0, "interference": 1.125},
        "4-5": {"separation": 1},
    }


@pytest.mark.parametrize("suffix", ["col", "txt"])
def test_a_format_that_drops_costs_says_so(tmp_path, suffix):
    graph = THREE.copy()
    graph.edges[1, 2]["penalty"] = 5
    with pytest.warns(UserWarning, match="cannot hold 'penalty'"):
        cap.save(graph, tmp_path / f"n.{suffix}")


def test_each_cardiff_line_has_its_own_penalty(write):
    graph, _ = load_with_notes(write("n.ctr", "0 1 R > 1 50\n1 0 R > 3 7\n1 2 R > 0\n2 1 R > 0 4"))
    assert edges(graph) == {
        "0-1": {"separation": 4, "penalty": 7, "interference": [50, 50]},
        "1-2": {"separation": 1, "penalty": 5},
    }


def test_cost259_adds_both_directions_and_drops_what_is_insignificant(write):
    rated = {"separation": 0, "interference": [0.3, 0.01]}
    assert edges(load_with_notes(write("n.scen", SCENARIO))[0]) == {
        "1/BCCH-1/TCH": {"separation": 3},
        "1/BCCH-2/BCCH": rated,
        "1/TCH-2/BCCH": rated,
        "2/BCCH-3/BCCH": {"separation": 2, "interference": [0.5, 0]},
    }


def test_a_cost259_assignment_starts_each_cell_with_its_bcch(write):
    graph, _ = load_with_notes(write("n.scen", SCENARIO))
    path = write("p.ass", "FORMAT { TYPE ASSIGNMENT; }\nCELLS { 1 { (9,0) (2,+); } 2 { (5,+); } 3 { (-,+); } }")
    with pytest.warns(UserWarning, match="1 channel as unchangeable"):
        assert read_today(path, graph) == {"1/BCCH": [9], "1/TCH": [2], "2/BCCH": [5], "3/BCCH": []}
    cap.save({"1/TCH": [2], "1/BCCH": [9], "2/BCCH": []}, path)
    assert "CELLS {\n  1 { (9,+) (2,+); }\n  2 { (-,+); }\n}" in path.read_text()


@pytest.mark.parametrize("source", [ROOT / "models" / "two-sites.scen", "six-cell"])
def test_a_plan_survives_as_an_assignment(source, tmp_path):
    graph, _ = load_with_notes(source)
    plan = literal_fea(graph, free_calls(graph)[::-1])
    cap.save(plan, path := tmp_path / "plan.ass")
    assert read_today(path, graph) == plan
    with pytest.raises(cap.InputError, match="does not fit this format"):
        cap.save({"Old Town": [1]}, path)
