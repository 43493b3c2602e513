import networkx as nx
import pytest
from bound_support import bounds_of
from hypothesis import given
from hypothesis import strategies as st
from support import PATIENT, networks, optimum

import cap_toolkit as cap
from cap_toolkit.bounds.cycles import cycle_bounds
from cap_toolkit.checking.certificates import certified_bound


@given(networks(cells=6, demand=1) | networks(cells=5))
def test_no_bound_passes_brute_force_and_each_verifies(graph):
    best = optimum(graph)
    for bound in bounds_of(graph, cycle_bounds):
        assert bound.value == certified_bound(graph, bound.certificate) <= best


@given(st.integers(0, 999))
def test_a_cycle_is_found_exactly_when_the_graph_is_not_bipartite(seed):
    graph = nx.gnm_random_graph(30, 26, seed=seed)
    graph.add_edges_from([(cell, cell + 30) for cell in graph])  # a leaf on each cell, so that none are twins
    assert (bounds_of(graph, cycle_bounds)[-1].kind == "cycle") == (not nx.is_bipartite(graph))


@pytest.mark.parametrize("gap", [1, 7])
def test_a_long_odd_ring_is_proved_with_a_certificate(gap):
    graph = nx.cycle_graph(1001)
    nx.set_edge_attributes(graph, gap, "separation")
    bound = cap.lower_bound(graph, time_limit=PATIENT)
    assert (bound.kind, cap.verify(graph, bound).lower_bound) == ("cycle", 2 * gap + 1)
