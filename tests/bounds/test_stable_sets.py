"""The stable-set bound against brute force and known values, and its kernels against their plain twins."""

import random

import networkx as nx
import numpy as np
import pytest
from bound_support import bounds_of, outcome, split_into_twins
from hypothesis import given, settings
from scipy.optimize import linprog
from search_twins import Chance
from stable_support import conflicts_of, maximal_stable_sets, seeds, small_network, with_demands
from support import PATIENT, optimum

import cap_toolkit as cap
from cap_toolkit.bounds.stable_sets import pricing, proof, subsets
from cap_toolkit.bounds.stable_sets.program import CoverProgram
from cap_toolkit.bounds.stable_sets.search import stable_set_bounds
from cap_toolkit.checking.certificates import Refused, certified_bound, set_search, stable_sets
from cap_toolkit.checking.certificates.budget import MOST_STEPS
from cap_toolkit.runtime.jit.kernels import random_state


def best_bound(graph):
    bound = bounds_of(graph, stable_set_bounds)[-1]
    assert certified_bound(graph, bound.certificate) == bound.value
    return bound


def priced_graph(seed, cells):
    """Conflicts and prices, a few of which are 0."""
    chance = random.Random(seed)
    graph = nx.gnp_random_graph(cells, chance.uniform(0.3 if cells < 20 else 0.7, 0.9), seed=seed)
    return conflicts_of(graph), np.array([1, *(chance.randint(0, 9) for _ in range(cells - 1))])


@settings(max_examples=max(200, settings().max_examples))
@given(seeds)
def test_every_bound_is_rechecked_and_its_cells_alone_need_it(seed):
    graph = small_network(seed)
    for bound in bounds_of(graph, stable_set_bounds)[1:]:
        alone = graph.subgraph(bound.cells).copy()
        assert certified_bound(graph, bound.certificate) == bound.value <= optimum(alone)


def test_the_small_networks_reach_each_form_of_the_bound_and_often_the_optimum():
    graphs = [small_network(seed) for seed in range(60)]
    bounds = [best_bound(graph) for graph in graphs]
    for field in ("window", "stretches", "groups", "fixed_neighbours"):
        assert any(bound.certificate.get(field) for bound in bounds), field
    assert sum(bound.value == optimum(graph) for bound, graph in zip(bounds, graphs, strict=True)) >= 30


@pytest.mark.parametrize(
    ("graph", "fractional_chromatic_number"),
    [(nx.cycle_graph(7), 7 / 3), (nx.petersen_graph(), 5 / 2), (nx.mycielski_graph(5), 941 / 290)],
)
def test_known_fractional_chromatic_numbers(graph, fractional_chromatic_number):
    """With d calls in every cell, the bound is d times that number."""
    nx.set_node_attributes(graph, 870, "demand")
    assert best_bound(graph).value == round(870 * fractional_chromatic_number)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_that_of_the_program_over_all_stable_sets(seed):
    graph = with_demands(40, 0.5 + seed / 10, most=20, seed=seed)
    sets, demand = maximal_stable_sets(conflicts_of(graph)), [calls for _, calls in graph.nodes(data="demand")]
    value = linprog(np.ones(len(sets)), -1.0 * sets.T, -np.array(demand)).fun
    assert best_bound(graph).value == np.ceil(value - 1e-6)


def test_the_program_follows_a_demand_that_changes():
    conflict = conflicts_of(nx.gnp_random_graph(14, 0.5, seed=1))
    sets, chance = maximal_stable_sets(conflict), np.random.default_rng(0)
    program = CoverProgram(conflict, np.ones(14, dtype=np.int64), random_state(0, 0))
    for _ in range(30):
        program.set_demand(demand := chance.integers(0, 4, 14))
        assert outcome(program.optimise())
        used, amounts = program.used()
        assert (amounts @ used >= demand - 1e-5).all()
        assert program.value == pytest.approx(linprog(np.ones(len(sets)), -1.0 * sets.T, -demand).fun)


def test_the_crowded_part_of_a_large_network_is_found(monkeypatch):
    monkeypatch.setattr(subsets, "_REGION_CELLS", 100)
    crowded = with_demands(30, 0.6, most=6, seed=3)
    graph = nx.disjoint_union(nx.grid_2d_graph(25, 25), crowded)
    assert best_bound(graph).value == best_bound(crowded).value


def test_a_window_feels_separations_above_one():
    graph = nx.cycle_graph(5)
    graph.add_nodes_from(graph, demand=2, cosite=2)
    nx.set_edge_attributes(graph, 2, "separation")
    bound = best_bound(graph)
    assert (bound.kind, bound.value, optimum(graph)) == ("window", 9, 9)
    assert not bound.costs


def test_blocked_channels_are_counted_and_named():
    graph = nx.cycle_graph(5)
    nx.set_node_attributes(graph, 2, "demand")
    graph.graph["blocked"] = [2, 3, 20]
    bound = best_bound(graph)
    assert bound.value == optimum(graph) == 7
    assert "2 channels that are blocked everywhere" in str(bound)

    for cell in (2, 3, 4):
        graph.nodes[cell]["blocked"] = [1, 4]
    bound = best_bound(graph)
    assert bound.value == optimum(graph) == 8
    assert "single cells may not use" in str(bound)


def test_a_cost_is_what_one_more_call_adds_to_the_same_certificate():
    graph = with_demands(20, 0.6, most=9, seed=2)
    bound = best_bound(graph)
    cell, cost = max(bound.costs.items(), key=lambda item: item[1])
    graph.nodes[cell]["demand"] += 100
    assert certified_bound(graph, bound.certificate) == pytest.approx(bound.value + 100 * cost, abs=1)


def test_lower_bound_takes_stable_sets_by_itself_and_names_the_users_cells():
    graph = split_into_twins(with_demands(40, 0.8, most=3, seed=5))
    bound = cap.lower_bound(graph, time_limit=PATIENT)
    assert bound.kind == "stable"
    assert bound.value > max(map(len, nx.find_cliques(graph)))
    assert cap.verify(graph, bound).lower_bound == bound.value


@given(seeds)
def test_the_exact_search_agrees_with_brute_force(seed):
    """Every fourth graph takes two words for a set."""
    conflict, prices = priced_graph(seed, cells=12 if seed % 4 else 70)
    most = int((maximal_stable_sets(conflict) @ prices).max())
    assert outcome(proof.prove_limit(conflict, prices, most)).proved
    answer = outcome(proof.prove_limit(conflict, prices, most - 1))
    assert not answer.proved
    assert prices @ answer.better_set == most
    assert not conflict[np.ix_(answer.better_set, answer.better_set)].any()


@pytest.mark.parametrize("seed", range(8))
def test_the_checker_takes_the_same_steps_as_the_exact_search(seed, monkeypatch):
    """The checker is the kernel's plain twin. So the checker can afford each proof that the kernel finishes."""
    monkeypatch.setattr(proof, "_STEPS_PER_SLICE", 50)
    conflict, prices = priced_graph(seed, cells=80)
    most, priced = int((maximal_stable_sets(conflict) @ prices).max()), np.flatnonzero(prices)
    answer = outcome(proof.prove_limit(conflict, prices, most))
    assert not outcome(proof.prove_limit(conflict, prices, most, most_steps=answer.steps - 1)).proved

    def budget_for(steps, slots):
        return set_search.MEMBER_STEPS * steps + stable_sets._PAIR_STEPS * slots**2

    graph, budget = nx.from_numpy_array(conflict), budget_for(answer.steps, len(priced))
    certificate = {"kind": "stable", "cells": priced.tolist(), "prices": prices[priced].tolist(), "scale": most}
    assert certified_bound(graph, certificate, budget) == -(-prices.sum() // most)
    with pytest.raises(Refused, match="too many stable sets"):
        certified_bound(graph, certificate, budget - 1)
    assert budget_for(proof.MOST_STEPS, stable_sets.MOST_SLOTS) <= MOST_STEPS


def plain_tabu_search(conflict, prices, start, moves, chance):
    def evicted(cell):
        return sorted(other for other in members if conflict[cell, other])

    members, best, best_worth, tabu_until = set(start), set(start), 0, {}
    for move in range(moves):
        allowed = [cell for cell in range(len(prices)) if cell not in members and tabu_until.get(cell, 0) <= move]
        entrant = max(allowed, key=lambda cell: prices[cell] - prices[evicted(cell)].sum(), default=None)
        if move == 0:
            entrant = chance.below(len(prices))
        if entrant is None or entrant in members:
            continue
        for other in evicted(entrant):
            members.remove(other)
            tabu_until[other] = move + 3 + chance.below(4)
        members.add(entrant)
        if prices[list(members)].sum() > best_worth:
            best, best_worth = set(members), prices[list(members)].sum()
    return best


@given(seeds)
def test_tabu_search_agrees_with_its_twin(seed):
    conflict, prices = priced_graph(seed, cells=12)
    prices, starts, state = prices + 1, maximal_stable_sets(conflict)[:4], random_state(seed, 0)
    chance = Chance(state)
    expected = [plain_tabu_search(conflict, prices, np.flatnonzero(start), 9, chance) for start in starts]
    found = pricing.improved_sets(conflict, prices, starts, 9, state)
    assert [set(np.flatnonzero(flags)) for flags in found] == expected


@given(seeds)
def test_filling_agrees_with_its_twin(seed):
    conflict, prices = priced_graph(seed, cells=12)
    state = random_state(seed, 0)
    chance, filled = Chance(state), pricing.maximal_sets(conflict, np.eye(12, dtype=bool), prices > 2, state)
    for member, flags in enumerate(filled):
        expected = [member]
        for cell in np.roll(range(12), -chance.below(12)):
            if prices[cell] > 2 and not conflict[cell, expected].any():
                expected.append(cell)
        assert set(np.flatnonzero(flags)) == set(expected)
