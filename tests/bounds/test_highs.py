"""A linear program that HiGHS does not solve may weaken a bound, and does nothing worse."""

from itertools import chain, count, islice

import networkx as nx
import pytest
from bound_support import SEARCHES, bounds_of
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.bounds.highs import LinearProgram
from cap_toolkit.bounds.unserved import UnservedBounds
from cap_toolkit.objectives.solve import start_run


def test_a_program_without_an_optimum_gives_no_solution():
    assert LinearProgram(costs=[-1]).solve() is None
    assert LinearProgram(costs=[-1], most=3).solve().columns.tolist() == [3]


@pytest.fixture(params=[1, 2])
def failures(request, monkeypatch):
    """Every solve fails, or every second. The list has an entry for each failure."""
    solve, turns, failed = LinearProgram.solve, count(1), []

    def failing(program):
        return solve(program) if next(turns) % request.param else failed.append(program)

    monkeypatch.setattr(LinearProgram, "solve", failing)
    return failed


@pytest.mark.parametrize(("graph", "least"), [(cap.load("six-cell"), 12), (nx.mycielski_graph(4), 4)])
def test_bounds_on_the_span_stay_valid(graph, least, failures):
    for search in SEARCHES:
        for bound in bounds_of(graph, search, steps=30):
            assert bound.value <= cap.verify(graph, bound).lower_bound <= least
    assert failures


def test_a_bound_on_unserved_calls_stays_valid(failures):
    graph = cap.load("dias-18")
    graph.graph["last_channel"] = 150
    run = start_run(graph, "unserved", PATIENT, iterations=1)
    bounds = UnservedBounds(run)
    list(islice(chain(bounds.round(most_states=1000), bounds.pack_cliques()), 60))
    assert failures
    assert bounds.shortfalls.bound().value <= cap.serve(graph, iterations=1000, time_limit=PATIENT).value


def test_a_bound_on_retunes_stays_valid(failures):
    graph = cap.random_hex(3, max_demand=3, seed=1)
    today = {cell: list(range(1, demand + 1)) for cell, demand in graph.nodes(data="demand")}
    result = cap.replan(graph, today, iterations=200_000, time_limit=PATIENT)
    assert cap.verify(graph, result).ok
    assert failures
