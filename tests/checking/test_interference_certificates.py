"""No bound on interference, honest or forged, verifies above the optimum."""

import contextlib
import copy
import random
from collections import Counter
from functools import cache

import networkx as nx
import pytest
from interference_support import access_points, least_interference, paired_network, rated_network
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.checking.certificates import Refused
from cap_toolkit.checking.objectives import checker_for
from cap_toolkit.objectives.interference.cliques import count_in_cliques
from cap_toolkit.objectives.interference.moving import move_costs
from cap_toolkit.objectives.interference.searching import search_every_plan
from cap_toolkit.objectives.solve import start_run
from cap_toolkit.runtime.tasks import finish

BOUNDS = {"cliques": count_in_cliques, "moved": move_costs, "search": search_every_plan}


def certificate_of(graph, kind):
    run = start_run(graph, "interference", PATIENT, workers=1)
    run.offer(run.network.channels(cap.solve(graph, objective="interference", iterations=20_000).plan), "start")
    finish(run, BOUNDS[kind](run))
    return run.bound.certificate


@cache
def case(seed):
    graph = paired_network(seed, channels=4) if seed % 3 == 1 else rated_network(seed, cells=5, channels=4)
    return graph, least_interference(graph)


@cache
def honest(kind):
    """Networks on which this kind proves something, with their optima and certificates."""
    found = [(graph, best, certificate_of(graph, kind)) for graph, best in map(case, range(105)) if best]
    return [each for each in found if each[2]["kind"] == kind]


def proves(graph, certificate):
    checker = checker_for(graph, "interference")
    with contextlib.suppress(Refused):
        return checker.certified_bound(certificate), 10**checker.decimals
    return None, 1


@pytest.mark.parametrize("kind", BOUNDS)
def test_each_bound_holds_and_is_often_tight(kind):
    outcomes = Counter()
    for graph, best, certificate in honest(kind):
        units, unit = proves(graph, certificate)
        assert certificate["bound"] == units <= best * unit
        outcomes[units == best * unit] += 1
    assert outcomes[True] >= 5 and (kind != "search" or not outcomes[False])


def mutate(item, chance):
    """Change one value somewhere inside."""
    key = chance.choice(list(item) if isinstance(item, dict) else range(len(item)))
    value = item[key]
    if isinstance(value, list | dict) and value and chance.random() < 0.85:
        mutate(value, chance)
    elif isinstance(value, list) and value:
        item[key] = chance.choice([value[1:], value[::-1], value + value[:1], value * 2])
    elif isinstance(value, int):
        item[key] = chance.choice([value + 1, value - 1, 2 * value, value // 2, -value, 0, 1, 2**40, 2**70, 1.5, None])


@pytest.mark.parametrize("kind", BOUNDS)
def test_a_forgery_proves_no_more_than_the_optimum(kind):
    chance, accepted = random.Random(0), 0
    for graph, best, certificate in honest(kind):
        for _ in range(25):
            forged = copy.deepcopy(certificate)
            for _ in range(chance.randint(1, 3)):
                mutate(forged, chance)
            units, unit = proves(graph, forged)
            accepted += units is not None
            assert units is None or units <= best * unit
    assert accepted > 20


@pytest.mark.parametrize("kind", BOUNDS)
def test_a_certificate_moved_to_a_cheaper_network_proves_no_more_than_its_optimum(kind):
    for graph, _, certificate in honest(kind)[:12]:
        cheaper = graph.copy()
        cheaper.edges[random.Random(0).choice(list(graph.edges))].update(separation=0, interference=0)
        units, unit = proves(cheaper, certificate)
        assert units is None or units <= least_interference(cheaper) * unit


def test_a_proof_that_needs_the_duplex_pairs_fails_without_them():
    needed = 0
    for graph in (paired_network(seed, cells=4, channels=4) for seed in range(200, 260)):
        unpaired = graph.copy()
        for *_, data in unpaired.edges(data=True):
            data.pop("duplex", None)
        best, least = least_interference(graph), least_interference(unpaired)
        for kind in ("moved", "search") if best and least < best else ():
            certificate, needed = certificate_of(graph, kind), needed + 1
            units, unit = proves(graph, certificate)
            assert units <= best * unit and (proves(unpaired, certificate)[0] or 0) <= least * unit
    assert needed >= 10


def test_moved_costs_see_a_duplex_pair_as_one():
    graph = nx.Graph(last_channel=2)
    graph.add_edges_from(["AB", "CD"], duplex=1)
    graph.add_edges_from(["AC", "AD"], penalty=5)  # A could avoid C, or D, but not both
    assert certificate_of(graph, "moved")["bound"] == 5


def test_overlapping_cliques_are_weighed():
    graph = nx.complete_graph(7)
    graph.graph["last_channel"] = 3
    nx.set_edge_attributes(graph, 2, "penalty")
    assert certificate_of(graph, "cliques")["bound"] == 10  # seven calls on three channels make five pairs


def test_a_hostile_certificate_runs_out_of_budget():
    graph = access_points(55, reach=2)
    checker = checker_for(graph, "interference")
    with pytest.raises(Refused, match="too many"):
        checker.certified_bound({"kind": "search", "cells": list(graph)}, 200_000)
    graph.graph.update(last_channel=10**9, blocked=[])
    assert proves(graph, {"kind": "cliques", "cells": list(graph), "scale": 1, "cliques": []})[0] is None
