"""The formats that list nodes and edges, against networkx's writers and each format's own rules."""

import json
import re

import networkx as nx
import pytest
from hypothesis import given
from support import load_with_notes, model_of, networks, scratch

import cap_toolkit as cap

SCENARIO = """GENERAL_INFORMATION {{ SPECTRUM (1, 9); CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3; {} }}
CELLS {{ 1 {{ A; 1; 1; {} }} 2 {{ B; 1; 1; }} }}
CELL_RELATIONS {{ {} }}"""


def graphml(keys, inside):
    return f'<graphml>{keys}<graph edgedefault="undirected"><node id="A"/><node id="B"/>{inside}</graph></graphml>'


def node_link(graph, key):
    links = [{"source": one, "target": two, **data} for one, two, data in graph.edges(data=True)]
    nodes = [{"id": cell, **data} for cell, data in graph.nodes(data=True)]
    return json.dumps({"directed": False, "graph": graph.graph, "nodes": nodes, key: links})


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    "text_of",
    [
        lambda graph: json.dumps(nx.node_link_data(graph)),
        lambda graph: node_link(graph, "links"),
        lambda graph: node_link(graph, "edges"),
        lambda graph: "\n".join(nx.generate_gml(graph)),
    ],
    ids=["node_link_data", "links", "edges", "gml"],
)
@given(networks())
def test_what_networkx_writes(text_of, graph):
    with scratch("network") as path:
        path.write_text(text_of(graph))
        loaded, notes = load_with_notes(path)
    assert (model_of(loaded), notes) == (model_of(graph), "")


@pytest.mark.parametrize(
    "content",
    [
        '{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 0, "target": 1, "separation": "2"}]}',
        '{"multigraph": true, "nodes": ["A", "B"], "edges": [{"from": "A", "to": "B", "key": 0, "separation": 2}]}',
        'graph [ node [ id 7 label "A" ] node [ id 8 label "B" ] edge [ source 7 target 8 separation 2 ]\n'
        "edge [ source 8 target 7 separation 2 ] ]",
        'graph [ node [ id 0 label "A" load NaN ] node [ id 1 label "B" NaN -Inf ]\n'
        "edge [ source 0 target 1 weight NaN separation 2 ] ]",
        graphml(
            '<key id="s" attr.name="separation"/>',
            '<edge source="A" target="B" directed="0"><data key="s">2</data></edge>',
        ),
        "A B {'separation': np.int64(2)}",
        graphml(
            '<key id="a" for="edge" attr.name="separation"><default>2</default></key>'
            '<key id="b" for="edge" attr.name="separation" attr.type="double"/>',
            '<edge source="A" target="B"/>',
        ),
    ],
)
def test_other_dialects(write, content):
    assert list(load_with_notes(write("network", content), demands=1)[0].edges(data="separation")) == [("A", "B", 2)]


def test_dimacs_positions_serve_reuse_distances(write):
    content = "p edge 3 1\nd 2 L2\nv 0 0\nv 1.5 0\nv 9 0\nx MAXLENGTH 8\ne 2 3"
    graph, notes = load_with_notes(write("n", content), reuse_distances=[2, 2])
    assert sorted(graph.edges(data="separation")) == [(1, 2, 2), (2, 3, 1)]
    assert "'MAXLENGTH'" in notes


def test_each_cardiff_line_holds(write):
    graph, notes = load_with_notes(write("n", "1 2 R > 0 50\n2 1 R > 3 50\n2 4 R > 0"))
    assert (list(graph), list(graph.edges(data="separation"))) == ([0, 1, 2, 3, 4], [(1, 2, 4), (2, 4, 1)])
    assert all(part in notes for part in ("penalties on 2 lines", "The larger holds", "0 and 3"))


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ('{"cells": [{"cell": 1, "radios": 3}]}', "--rename radios=demand"),
        ('{"graph": {"channels": 30}, "cells": [{"cell": 1}]}', "network have no effect on a plan: 'channels'"),
        ('{"nodes": [1], "links": [{"source": 1, "target": 1, "weight": 5}]}', "'weight'"),
        ('{"nodes": [1], "links": [], "demands": [4]}', "were not read: 'demands'"),
        ('{"nodes": ["A", "B"], "links": [[0, 1]]}', "positions in the list"),
        ('graph [ node [ id 1 label "A" ] node [ id 2 label "A" ] ]', "named by their ids"),
        (
            graphml('<key id="y" for="node" yfiles.type="shape"/>', '<node id="C"><data key="y"><a/></data></node>'),
            "'shape'",
        ),
        ("p edge 3 2\ne 1 2", "both directions"),
        ("p edge 3 1\ne 1 2\ne 2 3", "All were read"),
        ("p edge 2 1\ne 1 2 5", "read as its separation"),
        ("p edge 1 0\nd 3 L2\nv 0 0 0", "'v' lines have no effect"),
        ("1 2 C > 59", "dom.txt"),
        (SCENARIO.format("FREQUENCY_HOPPING 1;", "", ""), "'FREQUENCY_HOPPING'"),
        (
            SCENARIO.format("MAXIMAL_TOLERABLE_INTERFERENCE 0.5;", "", "1 2 { DA 0.9; } 2 1 { DA 0.1; }"),
            "ignores 1 inter",
        ),
    ],
)
def test_what_is_skipped_or_guessed_is_reported(write, content, note):
    assert note in load_with_notes(write("network", content))[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("  1   2 D =  238\n  1   3 C >   59", "Line 1 has '=': it is one of CALMA's duplex links"),
        ("0 1 R > 2\n0 2 R < 2", "Line 2 reads '0 2 R < 2'"),
        ("p edge 2 0\nv 1 5", "may be a position or a cell's weight"),
        ("p edge 2 0\np edge 3 0", "Line 2 starts a second graph"),
        ("p cnf 3 1\n1 2 0", "does not declare a graph"),
        ('{"directed": true, "nodes": [], "links": []}', "directed"),
        ('{"nodes": [1, 2], "links": [[1, 2]], "edges": [[1, 1]]}', 'both "links" and "edges"'),
        ('{"nodes": ["A"], "links": [["A", "a"]]}', "no cell 'a'"),
        ('{"nodes": ["1", "0"], "links": [[0, 1]]}', "no cell 0"),
        ('{"nodes": [], "links": [], "last_channel": 9}', 'Move it into "graph"'),
        ('{"nodes": [],\n "links": [}', "It looks like JSON. Line 2"),
        (graphml("", '<edge source="A" target="B" directed="1"/>'), "Edge 1 is directed"),
        ("graph [ node [ id 1 demand NaN ] ]", "demand is nan"),
        ('{"nodes": [1, 2], "links": [[1, 2]], "num_nodes": 3}', "announces 3 cells"),
        ("graph [ directed 1 node [ id 1 ] ]", "directed"),
        ("graph [\n node [ id 1 ? ] ]", "Line 2 is not valid GML"),
        (
            "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] edge [ source 2 target 1 separation 3 ] ]",
            "3 here but 1",
        ),
        (graphml("", '<hyperedge><endpoint node="A"/></hyperedge>'), "<hyperedge>"),
        (
            graphml(
                '<key id="a" attr.name="demand"/><key id="b" attr.name="demand"/>',
                '<node id="C"><data key="a">1</data><data key="b">2</data></node>',
            ),
            "two values for 'demand'",
        ),
        (SCENARIO.format("CO_SITE_SEPARATION 5;", "", ""), "'CO_SITE_SEPARATION' is also on line 1"),
        (SCENARIO.format("", "LBC 1; LBC 2;", ""), "'LBC' is also on line 2"),
        (SCENARIO.format("NETWORK_TYPE GSM900 GLOBALLY_BLOCKED_CHANNELS 3;", "", ""), "Put a ';' before it"),
    ],
    ids=lambda value: value[:30],
)
def test_a_doubtful_file_is_refused(write, content, message):
    with pytest.raises(cap.InputError, match=re.escape(message)):
        cap.load(write("network", content))
