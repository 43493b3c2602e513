"""What a bound says of itself is true."""

import copy

import networkx as nx
import pytest
from bound_support import bounds_of, channels, every_bound, networks_of_any_shape, quick, split_into_twins, walks
from hypothesis import given
from support import optimum

import cap_toolkit as cap
from cap_toolkit.checking.certificates import certified_bound


def two_cells():
    """The example of docs/bounds.md."""
    return cap.from_matrix([[3, 2], [2, 1]], [2, 3], labels="AB")


def with_only_the_restrictions_named(graph, bound):
    """The bound's cells, without each kind of restriction that its explanation leaves out."""
    alone, words = copy.deepcopy(graph.subgraph(bound.cells).copy()), str(bound)
    if "blocked everywhere" not in words:
        alone.graph.pop("blocked", None)
    for data in alone.nodes.values():
        if "single cells may not use" not in words:
            data.pop("blocked", None)
        if "fixed channel" not in words:
            data.pop("fixed", None)
    return alone


@given(networks_of_any_shape)
def test_the_cells_and_restrictions_that_are_named_force_the_span(graph):
    for bound in every_bound(graph):
        if bound.kind != "trivial":
            assert optimum(with_only_the_restrictions_named(graph, bound)) >= bound.value, str(bound)


@given(networks_of_any_shape)
def test_a_cost_is_what_more_calls_add_to_the_bound(graph):
    for bound in every_bound(graph):
        for cell, cost in bound.costs.items():
            busier = copy.deepcopy(graph)
            busier.nodes[cell]["demand"] = graph.nodes[cell].get("demand", 1) + 60
            assert certified_bound(busier, bound.certificate) > bound.value + 60 * cost - 1.001
        assert set(bound.costs) <= set(bound.prices) <= set(bound.cells)
        assert ("one more call" in str(bound.table()).lower()) == bool(bound.costs)


def best_of(graph, *searches):
    return max(bounds_of(graph, *searches), key=lambda bound: bound.value)


def test_a_walk_bound_in_words():
    assert str(best_of(two_cells(), walks)) == (
        "Cells 'A' and 'B' alone need a span of 7. "
        "In whatever order their calls take channels, the separations between them add up to that. "
        "One more call in cell 'A' would add about 3 channels."
    )


def test_twins_are_named_one_by_one_and_their_price_is_no_cost():
    bound = best_of(split_into_twins(two_cells()), walks)
    assert bound.prices == {"Aa": 3, "Ab": 3, "Ba": 1, "Bb": 1, "Bc": 1}
    assert not bound.costs  # a second call in Aa would need only 1 from its first


@pytest.mark.parametrize(
    ("restrict", "words"),
    [
        (lambda graph: graph.graph.update(blocked=[4]), "1 channel that is blocked everywhere"),
        (lambda graph: graph.nodes["B"].update(blocked=[4]), "the channels that single cells may not use"),
        (lambda graph: graph.nodes["B"].update(fixed=[2]), "the cells' own fixed channels"),
        (lambda graph: (graph.add_node("C", fixed=[4]), graph.add_edge("B", "C")), "the fixed channels of cell 'C'"),
    ],
)
def test_the_restriction_that_forces_the_span_is_named(restrict, words):
    graph = two_cells()
    restrict(graph)
    bound = best_of(graph, quick, channels)
    assert bound.value == optimum(graph) == 8
    assert str(bound).endswith(f"Those calls must keep clear of {words}.")


def test_a_restriction_that_plays_no_part_is_not_named():
    graph = two_cells()
    graph.graph["blocked"] = [2]
    bound = best_of(graph, quick, channels)
    assert bound.value == 7
    assert "blocked" not in str(bound)


def test_a_long_list_of_cells_is_cut_short():
    assert str(cap.lower_bound(nx.complete_graph(30))).startswith("Cells 0, 1, 2, ")
    assert "22, 23 and 6 more alone need a span of 30." in str(cap.lower_bound(nx.complete_graph(30)))
