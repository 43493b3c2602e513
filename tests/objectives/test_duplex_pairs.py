"""Duplex pairs under the span, retunes and unserved calls, against brute force."""

import os
import random

import networkx as nx
import numpy as np
import pytest
from duplex_support import every_plan, least_span, radio_links, tiny_links
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.checking.certificates import Refused, certified_bound
from cap_toolkit.checking.certificates.budget import Budget
from cap_toolkit.checking.certificates.sat import list_clauses
from cap_toolkit.checking.certificates.subnetwork import Subnetwork
from cap_toolkit.exact.exhaustive import exhaustive_optimum
from cap_toolkit.heuristics.repairs import links
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.model.pair_fit import first_fit_with_pairs
from cap_toolkit.runtime.jit.kernels import random_state

SCALE = 10 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 1
LIMITS = {"time_limit": PATIENT, "iterations": 10**8}
FAR_ENOUGH = 13  # past the first channel, for the least span of a tiny network with no band


def optimum(graph):
    return least_span(graph, last=graph.graph["first_channel"] + FAR_ENOUGH)


@pytest.mark.parametrize(("method", "count"), [("auto", 6), ("sat", 2), ("ip", 2), ("koster", 2)])
def test_each_exact_method_finds_the_least_span(method, count):
    for seed in range(count * SCALE):
        graph = tiny_links(f"{method} {seed}", band=seed % 2)
        options = {"warm_start": False} if method in ("sat", "ip") else {}
        result, best = cap.solve(graph, method, **LIMITS, **options), optimum(graph)
        assert (result.status, result.span) == ("optimal" if best else "infeasible", best), seed
        assert cap.verify(graph, result, strict=method in ("auto", "sat")).ok, seed


def has_solution(graph, span, cells, groups=None, fixed_neighbours=0):
    from pysat.solvers import Cadical195

    named = Subnetwork(graph, cells, groups, Budget(), fixed_neighbours, alone=True)
    blocks = list_clauses(named, span, Budget()).clauses.blocks
    with Cadical195(bootstrap_with=[clause for block in blocks for clause in block.tolist()]) as solver:
        return solver.solve()


def test_the_clauses_have_a_solution_just_when_a_plan_fits():
    for seed in range(60 * SCALE):
        graph = tiny_links(seed, band=False)
        best, cells = optimum(graph), random.Random(seed).sample(list(graph), len(graph))
        if best:
            assert has_solution(graph, best, cells), seed
        if not best or best > compile_graph(graph).fixed_span:
            assert not has_solution(graph, (best or FAR_ENOUGH) - 1, cells), seed


def test_no_choice_of_cells_or_groups_makes_clauses_that_rule_out_the_optimum():
    """A forger chooses the cells, and how they are merged. Any proof that then holds is about these clauses."""
    tried = 0
    for seed in range(80 * SCALE):
        graph, chance = tiny_links(seed, band=False), random.Random(seed)
        cells = chance.sample(list(graph), chance.randint(2, len(graph)))
        groups = chance.sample([2] + [1] * (len(cells) - 2), len(cells) - 1) if seed % 2 else None
        if best := optimum(graph):
            try:
                assert has_solution(graph, best, cells, groups, fixed_neighbours=chance.randint(0, 1)), seed
                tried += 1
            except Refused:
                pass
    assert tried > 40


def test_a_proof_holds_only_for_its_own_claim_and_its_own_pairs():
    graph = radio_links(12, seed=2)
    result = cap.solve(graph, **LIMITS)
    certificate = result.certificate
    assert (result.status, certificate["encoding"]) == ("optimal", "lists")
    assert certified_bound(graph, certificate) == result.span
    assert "keep their duplex distances" in str(result.bound)
    unpaired = graph.copy()
    for *_, data in unpaired.edges(data=True):
        data.pop("duplex", None)
    assert cap.solve(unpaired, "fea").span < result.span
    for network, changes in [
        (unpaired, {}),
        (graph, {"bound": result.span + 1}),
        (graph, {"bound": 10**30}),
        (graph, {"encoding": "other"}),
        (graph, {"cells": certificate["cells"][:1]}),
    ]:
        with pytest.raises(Refused):
            certified_bound(network, certificate | changes)


def test_a_formula_grows_with_the_lists_and_not_with_the_gaps_in_them():
    def clauses(stretch):
        graph = nx.Graph([(1, 2, {"duplex": 2 * stretch}), (2, 3, {"separation": stretch})])
        nx.set_node_attributes(graph, range(stretch, 41 * stretch, stretch), "allowed")
        return list_clauses(Subnetwork(graph, [1, 2, 3], None, Budget()), 41 * stretch, Budget()).clauses.count

    assert clauses(1) == clauses(20) == clauses(5000)


@pytest.mark.parametrize("formulation", ["koster", "ip"])
def test_a_program_has_as_many_choices_as_the_lists_allow(formulation):
    graph = nx.Graph([(1, 2, {"duplex": 1000}), (2, 3, {"separation": 1500})])
    nx.set_node_attributes(graph, range(500, 3001, 500), "allowed")
    model = cap.integer_program(graph, formulation, max_span=3000)
    assert sum(variable.name.startswith("x_") for variable in model.variables()) == 18


def test_first_fit_keeps_every_rule_or_leaves_the_spectrum():
    fitted = 0
    for seed in range(200 * SCALE):
        graph = tiny_links(seed, band=seed % 2)
        network = compile_graph(graph)
        channels = first_fit_with_pairs(network)
        fitted += network.span(channels) <= network.width
        assert not cap.check(graph, network.plan(channels)) or network.span(channels) > network.width, seed
    assert fitted > 100


def test_link_repair_keeps_its_costs_true_and_its_pairs_together():
    graph = radio_links(30, seed=3)
    graph.add_node("cell", demand=3, cosite=40)
    graph.add_edges_from([("cell", 1), ("cell", 4)], separation=30)
    network = compile_graph(graph)
    arrays, state = network.arrays, links.make_links(network, 330, random_state(0, 0))
    assert links.adopt(arrays, state, np.zeros(network.free_calls, dtype=np.int64), 230)
    links.count_costs(arrays, state)
    assert links.repair(arrays, state, 230, 2000) == links.NONE
    channels = state.channel[state.slot]
    assert state.weight.max() > 1
    assert channels.max() < 230
    assert all(fault.kind in ("separation", "cosite") for fault in cap.check(graph, network.plan(channels)))
    for cell in range(network.cells):
        for slot in range(state.first_slot[cell], state.first_slot[cell + 1]):
            assert state.cost[slot] == sum(
                state.weight[edge]
                for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1])
                for channel in channels[arrays.cell_of == arrays.neighbour[edge]]
                if abs(channel - state.channel[slot]) < arrays.separation[edge]
            )


@pytest.mark.parametrize("method", ["auto", "ip"])
def test_the_fewest_calls_are_left_out(method):
    for seed in range(3 * SCALE):
        graph = tiny_links(f"unserved {method} {seed}")
        calls = sum(demand for _, demand in graph.nodes(data="demand", default=1))
        best = calls - max(sum(map(len, plan.values())) for plan in every_plan(graph, may_leave_out=True))
        result = cap.solve(graph, method, objective="unserved", **LIMITS)
        assert (result.status, result.value) == ("optimal", best), seed
        assert cap.verify(graph, result).ok, seed
        assert solved(cap.integer_program(graph, objective="unserved")) == best, seed


@pytest.mark.parametrize("method", ["auto", "ip"])
def test_the_fewest_calls_are_retuned_and_then_the_span_is_least(method):
    for seed in range(3 * SCALE):
        graph, chance = tiny_links(f"retunes {method} {seed}", band=seed % 3), random.Random(seed)
        first = graph.graph["first_channel"]
        today = {cell: chance.sample(range(first, first + 6), chance.choice([0, 1, 1, 1, 2])) for cell in graph}
        scores = [
            (
                sum(min(len(own), len(today[cell])) - len(set(own) & set(today[cell])) for cell, own in plan.items()),
                max(map(max, plan.values())) - first + 1,
            )
            for plan in every_plan(graph, last=first + FAR_ENOUGH)
        ]
        result = cap.solve(graph, method, objective="retunes", today=today, **LIMITS)
        expected = ("optimal", *min(scores)) if scores else ("infeasible", None, None)
        assert (result.status, result.value, result.span) == expected, seed
        assert cap.verify(graph, result).ok, seed
        assert solved(cap.integer_program(graph, objective="retunes", today=today)) == expected[1], seed


def solved(model):
    import pulp

    from cap_toolkit.exact.integer import Settings
    from cap_toolkit.exact.pulp_adapter import solve_problem

    verdict = solve_problem(model, Settings())
    return round(pulp.value(model.objective)) if verdict.proof == "Optimal" else None


@pytest.mark.parametrize("attempt", [lambda G: cap.solve(G, "sa"), lambda G: cap.solve(G, "fea"), cap.fea, cap.decoder])
def test_a_method_that_cannot_keep_a_pair_names_one_that_can(attempt):
    with pytest.raises(cap.InputError, match=r"has duplex pairs, which .* does not honour. Use 'auto'"):
        attempt(nx.Graph([(1, 2, {"duplex": 4})]))


def test_exhaustive_search_finds_the_least_span():
    for seed in range(100 * SCALE):
        graph = tiny_links(seed)
        network = compile_graph(graph)
        found = exhaustive_optimum(network)
        assert (found.span if found.span <= network.width else None) == optimum(graph), seed
        assert found.span > network.width or not cap.check(graph, network.plan(found.channels)), seed


def test_link_repair_serves_more_links_than_first_fit():
    graph = radio_links(30, seed=1)
    graph.graph["last_channel"] = 230
    served = [
        cap.solve(graph, objective="unserved", searches=names, time_limit=PATIENT, iterations=300)
        for names in ([], None)
    ]
    assert served[1].plan_source == "link repair"
    assert served[1].value < served[0].value


def test_a_comparison_goes_on_without_a_method_that_cannot_keep_a_pair():
    table = cap.compare(nx.Graph([(1, 2, {"duplex": 4, "separation": 4})]), ["sa", "search"])
    assert [row.verdict for row in table.rows if row.method in ("sa", "search")] == ["refused", "optimal"]
