"""The cells that a bound names need its span alone, and the checker looks at no other."""

import networkx as nx
import pytest
from bound_support import every_bound, networks_of_any_shape, split_into_twins
from hypothesis import given
from support import PATIENT, ROOT, optimum

import cap_toolkit as cap
from cap_toolkit.checking.certificates import Refused, certified_bound
from cap_toolkit.formats.earlier_versions import with_fixed_neighbours_named
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.objectives.span.twins import with_twins_merged
from cap_toolkit.runtime.run import Run

SAVED_BY_0_1 = ROOT / "tests" / "data" / "format-1-fixed-neighbour"


def beside_a_fixed_cell():
    graph = nx.Graph()
    graph.add_nodes_from([("A", {"demand": 2, "blocked": [1]}), "B", ("F", {"fixed": [2]})])
    graph.add_edge("A", "B", separation=3)
    graph.add_edges_from([("A", "F"), ("B", "F")], separation=2)
    return graph


@pytest.mark.parametrize("method", ["sat", "ip", "auto"])
def test_the_fixed_neighbour_is_named(method):
    bound = cap.solve(beside_a_fixed_cell(), method, time_limit=PATIENT).bound
    assert str(bound).startswith("Cells 'A', 'B' and 'F' alone need a span of 8.")


def test_a_solvers_word_on_twins_names_their_fixed_neighbours():
    graph = split_into_twins(beside_a_fixed_cell())
    run = Run(graph, compile_graph(graph), started=0.0, deadline=PATIENT)
    with_twins_merged(run).prove_by_solver("CaDiCaL", 8, [0, 1])
    assert optimum(graph.subgraph(run.bound.cells)) == 8
    assert str(run.bound).endswith("and the fixed channels of cell 'Fa'.")


@given(networks_of_any_shape)
def test_a_certificate_without_its_fixed_neighbours_proves_only_what_its_cells_need(graph):
    for bound in every_bound(graph):
        if count := bound.certificate.get("fixed_neighbours"):
            groups = bound.certificate.get("groups", [1] * len(bound.cells))[:-count]
            cells = list(bound.cells[: sum(groups)])
            try:
                value = certified_bound(
                    graph, bound.certificate | {"cells": cells, "groups": groups, "fixed_neighbours": 0}
                )
            except Refused:
                continue
            assert value <= optimum(graph.subgraph(cells))


def test_what_version_0_1_saved_still_verifies_and_nothing_else_in_that_form(tmp_path):
    graph, result = cap.load(SAVED_BY_0_1 / "network.json"), cap.load_result(SAVED_BY_0_1 / "result.json")
    assert result.bound.cells == ("A",)
    for saved in (result, SAVED_BY_0_1 / "result.json", SAVED_BY_0_1 / "bound.json"):
        found = cap.verify(graph, saved)
        assert (found.ok, found.lower_bound) == (True, 7)
    assert cap.solve(graph, "sa", start=result, iterations=1).bound.cells == ("A", "F")
    assert "claims 7 but proves only 4" in str(cap.verify(graph, cap.Bound(result.certificate)))


def test_only_bounds_on_the_span_are_completed():
    graph = cap.load(SAVED_BY_0_1 / "network.json")
    served = {"kind": "span", "bound": 1, "cells": ["A"], "evidence": {"kind": "cosite", "bound": 4, "separation": 3}}
    claims = {"versions": {"cap_toolkit": "0.2.0"}, "certificate": served}
    assert with_fixed_neighbours_named(claims, graph) == claims
