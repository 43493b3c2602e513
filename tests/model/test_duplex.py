"""The rule `duplex` in the model and in the plan checker."""

import networkx as nx
import pytest

import cap_toolkit as cap
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.model.fingerprint import fingerprint


def link(edge=(), one=(), two=(), **settings):
    graph = nx.Graph([("up", "down", {"duplex": 5, **dict(edge)})], **settings)
    graph.nodes["up"].update(one)
    graph.nodes["down"].update(two)
    return graph


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (link({"duplex": True}), "duplex is True. It must be a whole number"),
        (link({"duplex": -5}), "duplex is -5"),
        (link({"duplex": 0}), "its separation is 1, by default. Set its separation to 0"),
        (link({"separation": 6}), "at a distance of 5, but its separation is 6"),
        (link(one={"demand": 2}), "Cell 'up' has a demand of 2"),
        (link(two={"demand": 0}), "Cell 'down' has a demand of 0"),
        (link(one={"allowed": [1, 2]}, two={"allowed": [3, 8]}), "no two channels that they may use are 5 apart"),
        (link(one={"fixed": [1]}, two={"fixed": [7]}), "no two channels"),
        (link(one={"fixed": [2]}, blocked=[7]), "no two channels"),
        (nx.Graph([(1, 2, {"duplex": 3}), (2, 3, {"duplex": 3})]), "Cell 2 has two duplex partners, 1 and 3"),
        (nx.Graph([(1, 2, {"separation": 1, "duplx": 3})]), "Did you mean 'duplex'"),
    ],
)
def test_a_pair_that_makes_no_sense_is_refused(graph, message):
    with pytest.raises(cap.InputError, match=message):
        compile_graph(graph)


def test_the_network_knows_each_partner_and_the_channels_of_a_pair():
    network = compile_graph(link(one={"allowed": [1, 7, 9]}, two={"blocked": [4]}))
    assert network.partners == {0: (1, 5), 1: (0, 5)}
    assert network.duplex_channels(network.duplex[0], 13) == [(0, 5), (6, 1), (6, 11)]
    network = compile_graph(link(two={"fixed": [7]}))
    assert network.duplex_channels(network.duplex[0], 99) == [(1, 6), (11, 6)]


def test_the_spectrum_leaves_room_for_a_partner_above_every_list():
    assert compile_graph(link({"duplex": 50}, one={"allowed": [3]})).width >= 53


def test_the_fingerprint_covers_the_distance():
    assert len({fingerprint(compile_graph(link({"duplex": distance}))) for distance in (None, 5, 6)}) == 3


@pytest.mark.parametrize("objective", ["span", "unserved", "interference"])
def test_the_checker_holds_a_pair_to_its_distance_even_with_a_penalty(objective):
    graph = link({"penalty": 3}, last_channel=20)
    assert cap.verify(graph, {"up": [8], "down": [3]}, objective=objective).ok
    for other in (7, 9):
        assert not cap.verify(graph, {"up": [3], "down": [other]}, objective=objective).ok
    assert "6 apart but need exactly 5" in str(cap.check(graph, {"up": [3], "down": [9]})[0])


def test_a_call_that_is_left_out_frees_its_partner():
    found = cap.verify(link(last_channel=3), {"up": [2], "down": []}, objective="unserved")
    assert (found.ok, found.value) == (True, 1)
