import networkx as nx
import numpy as np
import pytest
from bound_support import outcome
from hypothesis import given
from hypothesis import strategies as st
from support import PATIENT, networks, optimum

import cap_toolkit as cap
from cap_toolkit.bounds.nested import tables
from cap_toolkit.checking.certificates import Refused, certified_bound
from cap_toolkit.model.compiling import compile_graph


def levels(gaps, demand, span, most=10**5):
    level = tables.NO_CELLS
    for count in range(1, len(demand) + 1):
        level = outcome(tables.build(gaps[:count, :count], demand[:count], level, span, most))
        yield level


def plain_least_span(gaps, demand):
    """Every order of the calls, with nothing dropped but repeats."""
    partial = {(tuple(demand), (0,) * len(demand), 0)}
    for _ in range(sum(demand)):
        partial = {
            (
                tuple(calls - (j == i) for j, calls in enumerate(left)),
                tuple(max(wait, ready[i] + gap) for wait, gap in zip(ready, gaps[i], strict=True)),
                ready[i] + 1,
            )
            for left, ready, _ in partial
            for i in range(len(left))
            if left[i]
        }
    return min(span for _, _, span in partial)


def proves(graph, cells, bound):
    try:
        return certified_bound(graph, {"kind": "nested", "cells": cells, "bound": bound}) == bound
    except Refused:
        return False


@given(networks(cells=5, gap=4), st.randoms())
def test_the_checker_proves_the_optimum_in_any_order_and_no_more(graph, chance):
    cells = [cell for cell, demand in graph.nodes(data="demand", default=1) if demand]
    chance.shuffle(cells)
    if cells and not compile_graph(graph).restricted:
        best = optimum(graph)
        assert proves(graph, cells, best) and not proves(graph, cells, best + 1)


@pytest.mark.parametrize("seed", range(12))
def test_kernel_and_checker_agree_with_every_order_at_wide_separations(seed):
    graph = cap.random_geometric(5, radius=0.8, max_demand=2, max_separation=640, cosite=350, seed=seed)
    network = compile_graph(graph)
    gaps, demand = network.matrix(range(5)), network.demand
    least = [plain_least_span(gaps[:k, :k].tolist(), demand[:k].tolist()) for k in range(1, 6)]
    for span in (least[-1] + 200, least[-1], least[-1] - 1, least[2] - 1):
        assert [level.least_span for level in levels(gaps, demand, span)] == [min(each, span + 1) for each in least]
    assert proves(graph, list(graph), least[-1]) and not proves(graph, list(graph), least[-1] + 1)


def test_a_table_that_overflows_proves_nothing():
    gaps, demand = np.array([[5]]), np.array([9])
    assert next(levels(gaps, demand, 100, most=5)) is None
    assert next(levels(gaps, demand, 100, most=11)).least_span == 41


def test_a_table_that_would_take_the_checker_too_long_proves_nothing(monkeypatch):
    gaps, demand = np.array([[5, 3], [3, 5]]), np.array([4, 4])
    *_, last = levels(gaps, demand, 100)
    monkeypatch.setattr(tables, "_MOST_WORK", last.work - 1)
    assert [level is None for level in levels(gaps, demand, 100)] == [False, True]


def test_the_example_of_the_manual():
    graph = nx.Graph([("A", "B", {"separation": 400}), ("B", "C", {"separation": 300})])
    graph.add_node("A", demand=2, cosite=500)
    assert proves(graph, list("ABC"), 801) and not proves(graph, list("ABC"), 802)


def test_auto_proves_a_wide_network_by_it():
    graph = cap.random_geometric(40, radius=0.33, max_demand=4, max_separation=640, cosite=350, seed=4)
    result = cap.solve(graph, iterations=10**7, workers=1, time_limit=PATIENT)
    assert (result.status, result.bound.kind) == ("optimal", "nested")
    assert cap.verify(graph, result, strict=True).optimal
    assert "In whatever order" in str(result.bound)
