"""A beam too wide to drop anything is an exact method, so it must agree with brute force and with its twin."""

import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import PATIENT, networks, optimum

import cap_toolkit as cap
from cap_toolkit.heuristics.beams import beam, bottleneck
from cap_toolkit.heuristics.elastic import pieces
from cap_toolkit.heuristics.paper.fea import solve_fea
from cap_toolkit.heuristics.searcher import Searcher
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.model.prices import BestPrices, Prices
from cap_toolkit.objectives.span.guided_search import GuidedSearch
from cap_toolkit.runtime.jit.kernels import random_state
from cap_toolkit.runtime.supervision import new_run


def returned(generator):
    while True:
        try:
            next(generator)
        except StopIteration as stop:
            return stop.value


def guided(graph, prices, span):
    """A searcher, and its guide for some prices on the first cells that have free calls."""
    run = new_run(graph, PATIENT, 0, 10**9, 1)
    searcher = Searcher(run, 0)
    search = GuidedSearch(searcher, BestPrices())
    cells = np.flatnonzero(run.network.free_demand).tolist()[: len(prices)]
    return searcher, *returned(search._guide(Prices(1, cells, prices[: len(cells)], run.network.matrix(cells)), span))


def whole_network(network, priced):
    cells = priced + [cell for cell in np.flatnonzero(network.free_demand).tolist() if cell not in priced]
    return pieces.cut_out(network, np.array(cells), np.full(network.free_calls, -1))


@given(networks(cells=4, demand=2, narrow=False), st.lists(st.integers(1, 9), min_size=1, max_size=4))
def test_a_wide_beam_finds_a_plan_exactly_when_there_is_one(graph, prices):
    network, best = compile_graph(graph), optimum(graph)
    for span in {best, best - 1}:
        if not network.free_calls or span < max(1, network.fixed_span):
            continue
        _, priced, guide = guided(graph, prices, span)
        part, calls = whole_network(network, priced)
        plans = returned(beam.search(part, guide, span, 3000, 0.3, 5, random_state(0, 0)))
        assert bool(plans) == (span == best)
        for plan in plans:
            assert plan.max() < span
            assert cap.check(graph, network.plan(plan[np.argsort(calls)])) == []


def most_earned(part, prices, calls_above, channel):
    """By trying every set of cells on every channel from this one down. Demands play no part."""
    if channel < 0:
        return 0
    matrix, best = part.matrix(range(part.cells)), most_earned(part, prices, calls_above, channel - 1)
    for cell, price in enumerate(prices):
        if channel in part.allowed(cell, channel + 1) and all(
            f - channel >= matrix[cell, other] for other, f in calls_above
        ):
            best = max(best, price + most_earned(part, prices, [*calls_above, (cell, channel)], channel))
    return best


@given(
    networks(cells=3, demand=2, narrow=False), st.lists(st.integers(1, 9), min_size=1, max_size=2), st.integers(1, 7)
)
def test_the_first_children_score_as_their_twins(graph, prices, span):
    network = compile_graph(graph)
    if not network.free_calls:
        return
    _, priced, guide = guided(graph, prices, span)
    part, _ = whole_network(network, priced)
    demand, prices = part.free_demand, guide.prices.tolist()
    layer = beam._empty_layer(1, part.cells)
    layer.channel[0], layer.left[:], layer.owed[0] = span - 1, demand, guide.prices @ demand[: len(prices)]
    children = beam.Children(*np.zeros((3, part.cells), dtype=np.int32), np.zeros(part.cells))
    count = beam.list_children(part.arrays, guide, layer, 1, 0.75, 0.3, children, random_state(0, 0))
    expected = {}
    for cell, price in itertools.zip_longest(range(part.cells), prices, fillvalue=0):
        for channel in part.allowed(cell, span)[-1:]:
            slack = price + most_earned(part, prices, [(cell, channel)] if price else [], channel) - layer.owed[0]
            left = demand - (np.arange(part.cells) == cell)
            if slack >= 0:
                expected[cell] = 0.3 * ((left - 0.75 * demand) ** 2 / demand).sum() - slack / guide.per_channel
    assert children.step[:count].tolist() == list(expected)
    assert np.allclose(children.score[:count], list(expected.values()), atol=0.011)


def test_a_plan_for_the_bottleneck_is_completed_to_the_published_optimum():
    graph = cap.load("dias-12")
    bound = cap.solve(graph, iterations=10**7, time_limit=PATIENT).bound
    run = new_run(graph, PATIENT, 0, 10**9, 1)
    solve_fea(run)
    searcher = Searcher(run, 0)
    search = GuidedSearch(searcher, BestPrices())
    cells = [run.network.labels.index(label) for label in bound.cells]
    prices = Prices(253, cells, bound.certificate["prices"], run.network.matrix(cells))
    returned(bottleneck.task(searcher, *returned(search._guide(prices, 253)), 253))
    assert (run.span, run.plan_source) == (253, bottleneck.NAME)
    assert cap.check(graph, run.network.plan(run.channels)) == []
