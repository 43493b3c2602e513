"""A verdict says which question it answers, and on which network. None can mislead by what it leaves out."""

import dataclasses
import json

import networkx as nx
import numpy as np
import pytest
from support import ROOT, command

import cap_toolkit as cap

INPUTS = ROOT / "tests" / "data" / "inputs"
CELLS = INPUTS / "three-cells.csv"
PLAN = {"A": [1, 2], "B": [4, 5], "C": [1]}


def test_a_file_cannot_become_optimal_by_naming_another_objective():
    found = cap.verify(cap.load(CELLS), INPUTS / "wrong-aim.json")
    assert not found.ok and not found.optimal
    assert all(words in str(found) for words in ("fewest unserved calls", "no last channel", "lower bound of 100"))


def test_the_caller_can_say_which_objective_is_expected():
    graph = cap.load(CELLS, band="1-100")
    served = cap.serve(graph)
    assert cap.verify(graph, served, objective="unserved").optimal
    assert "not for the least span" in str(cap.verify(graph, served, objective="span"))


def test_a_bare_plan_is_scored_under_the_objective_given():
    graph = cap.load(CELLS, band="1-9")
    assert cap.verify(graph, PLAN).value == 5
    assert cap.verify(graph, PLAN | {"B": []}, objective="unserved").value == 2
    assert cap.verify(graph, PLAN, objective="retunes", today=PLAN | {"C": [9]}).value == 1
    assert "without today's plan" in str(cap.verify(graph, PLAN, objective="retunes"))


def test_a_solvers_word_needs_a_name_and_fails_a_strict_check(write):
    graph, document = cap.load(CELLS), json.loads((INPUTS / "made-up-solver.json").read_text())
    assert "names no solver" in cap.verify(graph, document).problems[0]
    document["certificate"]["solver"] = "CBC"
    assert cap.verify(graph, document).ok and not cap.verify(graph, document).optimal
    assert cap.verify(graph, document | {"status": "feasible"}, strict=True).ok
    refused = command("verify", CELLS, write("word.json", json.dumps(document)), "--strict")
    assert refused.returncode == 1 and "not rechecked in full" in refused.stdout
    assert cap.verify(graph, cap.solve(graph), strict=True).optimal


@pytest.mark.parametrize(
    "forgery", [{"value": 4}, {"lower_bound": 6}, {"run_spans": [4]}, {"trace": [[0.1, 4, 1]]}, {"lower_bound": "5"}]
)
def test_every_figure_in_a_file_is_rechecked(forgery, tmp_path):
    graph = cap.load(CELLS)
    cap.save(cap.solve(graph), tmp_path / "result.json")
    document = json.loads((tmp_path / "result.json").read_text())
    assert cap.verify(graph, document).optimal
    assert not cap.verify(graph, document | forgery).ok


@pytest.mark.parametrize(
    ("options", "flags"), [({"band": "1-2,60-70"}, "--band 1-2,60-70"), ({"cosite": 9}, "--cosite 9")]
)
def test_a_result_remembers_how_its_network_was_read(options, flags, tmp_path):
    graph, path = cap.load(CELLS, **options), tmp_path / "result.json"
    cap.save(cap.solve(graph), path)
    assert cap.verify(graph, path).notes == []
    assert f"read with {flags}, and this one with no options" in str(cap.verify(cap.load(CELLS), path))
    assert flags in str(cap.solve(cap.load(CELLS), start=path))


def test_the_fingerprint_sees_each_rule_but_not_the_order_of_the_cells():
    graph = cap.load(CELLS)
    result = dataclasses.replace(cap.solve(graph), certificate=None, status="feasible", lower_bound=0)
    reordered = nx.Graph()
    reordered.add_nodes_from(reversed(list(graph.nodes(data=True))))
    reordered.add_edges_from(graph.edges(data=True))
    assert cap.verify(reordered, result).notes == []
    for change in (
        lambda other: other.nodes["A"].update(blocked=[30]),
        lambda other: other.nodes["C"].update(fixed=result.plan["C"]),
        lambda other: other.remove_edge("A", "B"),
        lambda other: other.graph.update(last_channel=99),
    ):
        change(other := graph.copy())
        found = cap.verify(other, result)
        assert found.ok and "differs" in found.notes[0]


def test_the_limits_are_in_the_words_and_in_the_json(tmp_path):
    cap.save(cap.replan(cap.load(CELLS, band="1-9"), PLAN, max_span=6), tmp_path / "new.json")
    found = json.loads(command("verify", CELLS, tmp_path / "new.json", "--band", "1-9", "--json").stdout)
    assert [found[key] for key in ("objective", "optimal", "max_span", "band")] == ["retunes", True, 6, "channels 1-9"]
    words = str(cap.verify(cap.load(CELLS, band="1-9"), tmp_path / "new.json"))
    assert "the fewest retunes, on channels 1-9, within a span of 6" in words


def test_odd_numbers_and_iterators_are_read_exactly():
    graph = nx.Graph(last_channel=np.float32(2**24))
    graph.add_node("A")
    assert not cap.verify(graph, {"A": [2**24 + 1]}).ok
    found = cap.verify(graph, {"plan": {"A": [9]}, "span": 9})
    assert found.span == cap.verify(graph, {"A": iter([9])}).span == 9
    forged = dataclasses.replace(cap.solve(graph), plan={"A": iter([9])})
    assert not cap.verify(graph, forged).ok


def test_a_split_band_is_counted_by_its_channels():
    assert "only 3 channels" in str(cap.solve(cap.load(CELLS, band="1-2,60-60")))
    assert "The plan uses 4 channels" in str(cap.solve(cap.load(CELLS, band="1-2,60-61")))
