"""Branching over stable sets against an integer program, and its cases against the checker."""

import json
import math
import random

import networkx as nx
import numpy as np
import pytest
from bound_support import bounds_of, outcome, split_into_twins
from hypothesis import given
from scipy.optimize import LinearConstraint, linprog, milp
from stable_support import conflicts_of, maximal_stable_sets, restrict, seeds, with_demands
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.bounds.stable_sets import cases, proof
from cap_toolkit.bounds.stable_sets.search import stable_set_bounds
from cap_toolkit.checking.certificates import Refused, certified_bound
from cap_toolkit.checking.certificates.budget import Budget
from cap_toolkit.checking.certificates.cases import refute
from cap_toolkit.checking.certificates.set_search import members_of, sets_above
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.runtime.run import Run
from cap_toolkit.runtime.tasks import finish

GROETZSCH = nx.mycielski_graph(4)


def covering_problem(seed):
    """Sets, demands, the value of their linear program rounded up, and the fewest sets that cover the demands."""
    chance = np.random.default_rng(seed)
    sets = np.unique(np.array([chance.permutation(14) < 5 for _ in range(22)]), axis=0)
    demand = chance.integers(1, 3, 14) * sets.any(axis=0)
    ones = np.ones(len(sets))
    fractional = linprog(ones, -1.0 * sets.T, -demand).fun
    fewest = milp(ones, constraints=LinearConstraint(1.0 * sets.T, lb=demand), integrality=ones).fun
    return sets, demand, math.ceil(fractional - 1e-6), round(fewest)


def is_refuted(tree, sets, demand, count):
    try:
        refute(tree, [tuple(np.flatnonzero(flags).tolist()) for flags in sets], demand.tolist(), count, Budget())
    except Refused:
        return False
    return True


def test_the_verdict_is_that_of_an_integer_program_and_no_damage_to_the_cases_proves_more():
    trees_with_splits = 0
    for seed in range(60):
        sets, demand, rounded_up, fewest = covering_problem(seed)
        cover = outcome(cases.decide(sets, demand, fewest)).cover
        assert len(cover) == fewest
        assert (cover.sum(axis=0) >= demand).all()
        tree = outcome(cases.decide(sets, demand, fewest - 1)).cases
        assert is_refuted(tree, sets, demand, fewest - 1)
        assert not is_refuted(tree, sets, demand, fewest)
        trees_with_splits += rounded_up < fewest
    assert trees_with_splits >= 3


@given(seeds)
def test_no_tree_refutes_a_cover_that_exists(seed):
    """The forger takes the best prices for each case, but cannot close them all."""
    chance = random.Random(seed)
    sets, demand, _, fewest = covering_problem(seed)

    def forged(bounds, depth):
        best = linprog(np.ones(len(sets)), -1.0 * sets.T, -demand, bounds=bounds)
        prices = np.round(-1000 * best.ineqlin.marginals).astype(int).tolist() if best.success else [1] * len(demand)
        chosen = chance.randrange(len(sets))
        if depth == 0 or bounds[chosen] != (0, fewest):
            return [{"prices": prices}]
        split = {"prices": prices, "set": np.flatnonzero(sets[chosen]).tolist(), "at_most": 0}
        more, fewer = ([*bounds[:chosen], limits, *bounds[chosen + 1 :]] for limits in ((1, fewest), (0, 0)))
        return [split, *forged(more, depth - 1), *forged(fewer, depth - 1)]

    tree = forged([(0, fewest)] * len(sets), depth=2)
    assert not any(is_refuted(tree[:length], sets, demand, fewest) for length in range(len(tree) + 1))


@given(seeds)
def test_finder_and_checker_list_every_stable_set_above_a_limit(seed):
    chance, graph = random.Random(seed), nx.gnp_random_graph(10, 0.5, seed=seed)
    conflict, prices = conflicts_of(graph), np.array([chance.randint(1, 9) for _ in graph])
    limit = chance.randrange(int((maximal_stable_sets(conflict) @ prices).max()))
    stable = map(sorted, nx.enumerate_all_cliques(nx.complement(graph)))
    expected = sorted(members for members in stable if prices[members].sum() > limit)

    search = proof.SetSearch(conflict, prices, limit, proof.MOST_STEPS)
    found = [outcome(search.next_set()) for _ in expected]
    assert outcome(search.next_set()) is None
    assert sorted(np.flatnonzero(flags).tolist() for flags in found) == expected
    neighbours = [sum(1 << other for other in graph[cell]) for cell in graph]
    listed = sets_above(limit, prices.tolist(), neighbours, Budget())
    assert sorted(sorted(members_of(chosen)) for chosen in listed) == expected


@pytest.mark.parametrize("graph", [GROETZSCH, nx.chvatal_graph(), nx.line_graph(nx.petersen_graph())])
def test_graphs_that_need_four_colours_though_three_would_do_in_fractions(graph):
    bound = bounds_of(graph, stable_set_bounds)[-1]
    assert bound.value == certified_bound(graph, bound.certificate) == 4
    assert "Case by case" in str(bound)
    assert not bound.costs
    assert json.loads(json.dumps(bound.certificate["cases"])) == bound.certificate["cases"]


def test_the_cases_fail_once_any_edge_is_gone():
    """Without any one of its edges, the Grötzsch graph needs only three colours."""
    certificate = bounds_of(GROETZSCH, stable_set_bounds)[-1].certificate
    for edge in GROETZSCH.edges:
        with pytest.raises(Refused):
            certified_bound(nx.Graph(nx.restricted_view(GROETZSCH, [], [edge])), certificate)


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda tree: None, "not a list"),
        (lambda tree: [], "missing"),
        (lambda tree: tree[:-1], "missing"),
        (lambda tree: tree + tree[-1:], "tree"),
        (lambda tree: [7], "tree"),
        (lambda tree: [{"prices": tree[0]["prices"]}], "do not rule it out"),
        (lambda tree: [tree[0] | {"prices": [-1] * 11}, *tree[1:]], "whole price"),
        (lambda tree: [tree[0] | {"set": [[0]]}, *tree[1:]], "split"),
        (lambda tree: [tree[0] | {"set": [0, 1, 2, 3, 4, 5]}, *tree[1:]], "split"),
        (lambda tree: [tree[0] | {"at_most": -1}, *tree[1:]], "split"),
    ],
)
def test_damaged_cases_are_refused(damage, reason):
    certificate = bounds_of(GROETZSCH, stable_set_bounds)[-1].certificate
    with pytest.raises(Refused, match=reason):
        certified_bound(GROETZSCH, certificate | {"cases": damage(certificate["cases"])})


def test_endless_sets_and_endless_cases_end_with_the_budget():
    pairs = nx.Graph((2 * k, 2 * k + 1) for k in range(40))  # it has 2**40 maximal stable sets
    certificate = {"kind": "stable", "cells": list(pairs), "prices": [1] * 80, "scale": 40, "cases": []}
    with pytest.raises(Refused, match="too many stable sets"):
        certified_bound(pairs, certificate, 1_000_000)

    sets, deep = [(0,), (1,)], [{"prices": [0, 0], "set": [0], "at_most": k} for k in range(20_000)]
    for budget in (Budget(steps=100_000), Budget(memory=100_000)):
        with pytest.raises(Refused, match="too many cases"):
            refute(deep, sets, [1, 1], 10**9, budget)


@pytest.mark.parametrize("seed", range(24))
def test_branching_settles_small_networks_as_the_sat_solver_does(seed):
    """With restrictions, or with twins. Any plan here comes from the tree of cases."""
    graph = nx.Graph(GROETZSCH) if seed % 2 else with_demands(10, 0.5, most=2, seed=seed)
    nx.set_edge_attributes(graph, 1, "separation")
    if seed % 3:
        restrict(graph, random.Random(seed), channels=3)
        graph.graph.pop("last_channel", None)
    if seed % 4 == 0:
        graph = split_into_twins(graph)
    least = cap.solve(graph, "sat", time_limit=PATIENT).span
    bound = bounds_of(graph, stable_set_bounds)[-1]
    assert certified_bound(graph, bound.certificate) == bound.value == least

    run = Run(graph, compile_graph(graph), started=0.0, deadline=math.inf, iterations=1)
    finish(run, stable_set_bounds(run))
    assert (run.span, run.plan_source) == (least, "branching") or "cases" in run.bound.certificate
