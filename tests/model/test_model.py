import copy
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import fits, free_calls, literal_fea, model_of, networks

import cap_toolkit as cap
from cap_toolkit.instances.builtin import BUILT_IN


def pair(first=(), second=(), edge=(), **spectrum):
    graph = nx.Graph(**spectrum)
    graph.add_nodes_from([("a", dict(first)), ("b", dict(second))])
    graph.add_edge("a", "b", **dict(edge))
    return graph


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (pair({"demand": -1}), "Cell 'a': demand is -1"),
        (pair({"demand": 1.5}), "Cell 'a': demand is 1.5"),
        (pair({"demand": True}), "whole number"),
        (pair({"demand": float("nan")}), "whole number"),
        (pair({"demand": 10**12}), "20,000,000"),
        (pair(edge={"sep": 2}), "Did you mean 'separation'"),
        (pair({"demnad": 2}), "Did you mean 'demand'"),
        (pair(edge={"seperation": 2}), "Did you mean 'separation'"),
        (pair(edge={"separation": 10**9}), "1,000,000"),
        (pair({"fixed": [3]}, {"fixed": [4]}, {"separation": 2}), "channel 3 of cell 'a' clashes with fixed channel 4"),
        (pair({"fixed": [3, 4], "demand": 2, "cosite": 2}), "fixed channels 3 and 4 clash"),
        (pair({"fixed": [3, 9]}), "Raise the demand"),
        (pair({"fixed": [3]}, blocked=[3]), "also blocked"),
        (pair({"fixed": [9]}, last_channel=5), "outside the spectrum"),
        (pair({"blocked": 3}), "list of channels"),
        (pair(first_channel=5, last_channel=4), "last_channel"),
        (nx.DiGraph([(1, 2)]), "to_undirected"),
        (nx.MultiGraph([(1, 2)]), "multigraph"),
        (nx.Graph([(1, 1)]), "cosite"),
        ("dias-11", "load("),
    ],
)
def test_a_bad_graph_gets_its_place_and_remedy(graph, message):
    with pytest.raises(cap.InputError, match=re.escape(message)):
        cap.solve(graph)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "serch"}, "Did you mean 'search'"),
        ({"runs": 3}, "belongs to sa"),
        ({"timelimit": 3}, "Did you mean 'time_limit'"),
        ({"time_limit": -1}, "time_limit"),
        ({"workers": 0}, "workers"),
        ({"method": "sa", "cooling": 0}, "cooling"),
        ({"method": "sa", "undo_rejected": "no"}, "True or False"),
        ({"method": "ip", "solver": "cbc"}, "PuLP solver"),
        ({"start": {1: [1]}}, "not a valid plan"),
    ],
)
def test_a_bad_argument_is_named(six_cell, arguments, message):
    with pytest.raises(cap.InputError, match=message):
        cap.solve(six_cell, **arguments)


def test_check_names_each_kind_of_fault():
    graph = pair({"demand": 2, "cosite": 3, "fixed": [7]}, {"blocked": [2]}, {"separation": 2}, last_channel=9)
    assert cap.check(graph, {"a": [1, 7], "b": [4]}) == []
    faults = cap.check(graph, {"a": [1, 3], "b": [2, 10, 1.5], "c": [1]})
    assert {fault.kind for fault in faults} == {
        "cosite",
        "fixed",
        "separation",
        "blocked",
        "spectrum",
        "demand",
        "channel",
        "cell",
    }


@given(networks(narrow=False), st.randoms())
def test_check_agrees_with_the_definition(graph, chance):
    plan = literal_fea(graph, free_calls(graph))
    for cell in chance.sample(free_calls(graph), min(1, len(free_calls(graph)))):
        plan[cell][chance.randrange(len(plan[cell]))] += chance.randint(-2, 2)
    calls = [(cell, channel) for cell, own in plan.items() for channel in own]
    valid = all(
        fits(graph, *call, calls[:k]) and call[1] >= graph.graph.get("first_channel", 1) for k, call in enumerate(calls)
    )
    valid &= all(set(data.get("fixed", ())) <= set(plan[cell]) for cell, data in graph.nodes(data=True))
    assert (cap.check(graph, plan) == []) == valid


def test_functions_leave_the_graph_unchanged(six_cell, tmp_path):
    before = copy.deepcopy(six_cell)
    cap.verify(six_cell, cap.solve(six_cell))
    cap.compare(six_cell, ["fea", lambda graph: graph.clear()])
    cap.save(six_cell, tmp_path / "network.json")
    assert nx.utils.graphs_equal(six_cell, before)


def test_from_matrix_takes_arrays_and_refuses_asymmetry():
    assert model_of(cap.from_matrix(np.array([[3.0, 2], [2, 3]]), np.array([2, 1]))) == model_of(
        cap.from_matrix([[3, 2], [2, 3]], {1: 2, 2: 1})
    )
    with pytest.raises(cap.InputError, match=r"asymmetric.*np\.maximum"):
        cap.from_matrix([[1, 2], [1, 1]], 1)
    with pytest.raises(cap.InputError, match="1 demands for 2 cells"):
        cap.from_matrix([[1, 2], [2, 1]], [1])


def test_from_matrix_follows_the_labels_of_pandas():
    frame = pd.DataFrame([[3, 1], [1, 4]], index=["A", "B"], columns=["A", "B"])
    assert dict(cap.from_matrix(frame, pd.Series({"B": 9, "A": 2})).nodes(data="demand")) == {"A": 2, "B": 9}
    with pytest.raises(cap.InputError, match="one order"):
        cap.from_matrix(frame[::-1])


def test_the_built_in_layouts():
    philadelphia = cap.load("dias-11")
    assert {cell for cell, edge in philadelphia[19].items() if edge["separation"] == 2} == {15, 16, 20}
    assert cap.load("dias-17").number_of_edges() == 134
    assert len(cap.load("dias-19")) == 55
    assert model_of(cap.load("philadelphia-p2")) == model_of(philadelphia)
    assert model_of(cap.load("philadelphia-p4")) == model_of(cap.load("dias-12"))
    assert len(BUILT_IN) == 30


@pytest.mark.parametrize(
    "generate",
    [lambda seed: cap.random_hex(4, hot_spots=1, seed=seed), lambda seed: cap.random_geometric(20, seed=seed)],
)
def test_generators_follow_their_seed(generate):
    assert model_of(generate(1)) == model_of(generate(1)) != model_of(generate(2))
