"""The fewest distinct channels, held to brute force: the methods, the clauses, the kernel and forged certificates."""

import random
from itertools import combinations, product

import networkx as nx
import numpy as np
import pulp
import pytest
from pysat.solvers import Cadical195
from support import PATIENT, random_network

import cap_toolkit as cap
from cap_toolkit.checking.certificates import Refused
from cap_toolkit.checking.certificates.budget import Budget
from cap_toolkit.checking.certificates.channel_clauses import ChannelClauses
from cap_toolkit.checking.objectives import checker_for
from cap_toolkit.exact.sat_solver import SatSolver
from cap_toolkit.objectives.channels.colouring import spread
from cap_toolkit.objectives.channels.sat import Questions
from cap_toolkit.objectives.channels.search import PaletteSearch
from cap_toolkit.objectives.solve import start_run
from cap_toolkit.runtime.process.child import Child
from cap_toolkit.runtime.tasks import finish

ASK = {"objective": "channels", "time_limit": PATIENT}


def links(seed):
    """Duplex pairs with lists of channels. In some networks the channels go in twos, and in others they form chains."""
    chance = random.Random(seed)
    while True:
        distance, cells = chance.choice([0, 2, 4, 4, 4]), chance.choice([4, 5, 6, 6])
        graph = nx.empty_graph(cells)
        graph.graph["last_channel"] = last = chance.choice([8, 8, 9])
        for pair in combinations(graph, 2):
            graph.add_edge(*pair, separation=chance.choice([0, 0, 1, 1, 2]))
        for one in range(0, cells - 1, 2):
            own = distance if chance.random() < 0.9 else 3
            graph.add_edge(one, one + 1, duplex=own, separation=chance.choice([0, own]))
        for data in graph.nodes.values():
            data["allowed"] = chance.sample(range(1, last + 1), chance.randint(5, 8))
            if chance.random() < 0.15:
                data["fixed"] = data["allowed"][:1]
        try:
            checker_for(graph)
        except cap.InputError:
            continue
        return graph


def network(seed):
    if seed % 2:
        return links(seed)
    graph = random_network(seed, cells=4, gap=2, restricted=seed % 8 > 0)
    if seed % 3 == 0 and "last_channel" not in graph.graph:
        graph.graph["last_channel"] = graph.graph.get("first_channel", 1) + 7
    return graph


def fewest(graph, channels_with_no_band=18):
    """Branch and bound over the graph's own attributes. It is None if there is no plan."""
    first = graph.graph.get("first_channel", 1)
    band = range(first, graph.graph.get("last_channel", first + channels_with_no_band) + 1)
    cells, best = sorted(graph, key=lambda cell: "fixed" not in graph.nodes[cell]), [None]

    def choices(data):
        closed = {*graph.graph.get("blocked", ()), *data.get("blocked", ())}
        own = [f for f in band if f not in closed and f in data.get("allowed", band)]
        for some in combinations(own, data.get("demand", 1)):
            if set(data.get("fixed", ())) <= set(some) and all(np.diff(some) >= data.get("cosite", 1)):
                yield some

    def keeps(data, ours, theirs):
        distances = [abs(f - g) for f, g in product(ours, theirs)]
        return all(each >= data.get("separation", 1) and each == data.get("duplex", each) for each in distances)

    options = {cell: list(choices(graph.nodes[cell])) for cell in cells}

    def extend(plan, used):
        if len(plan) == len(cells):
            best[0] = len(used)
            return
        cell = cells[len(plan)]
        for own in options[cell]:
            is_better = best[0] is None or len(used.union(own)) < best[0]
            if is_better and all(keeps(data, own, plan.get(other, ())) for other, data in graph[cell].items()):
                extend(plan | {cell: own}, used.union(own))

    extend({}, set())
    return best[0]


def cliques_of(graph):
    """Every maximal clique, by the places of its cells."""
    edges = [(one, two) for one, two, gap in graph.edges(data="separation", default=1) if gap]
    return [sorted(clique) for clique in nx.find_cliques(nx.Graph(edges))]


def clauses_for(graph, most):
    fitting = ChannelClauses(checker_for(graph, "channels").spectrum, most, Budget())
    for cell in range(len(graph)):
        fitting.add_cell(cell, [clique for clique in cliques_of(graph) if clique[-1] == cell])
    return fitting.clauses


def has_solution(clauses):
    with Cadical195(bootstrap_with=[row for block in clauses.blocks for row in block.tolist()]) as solver:
        return solver.solve()


def test_the_clauses_have_a_solution_exactly_when_the_channels_are_enough():
    steps = set()
    for graph in map(network, range(120)):
        best = fewest(graph)
        steps.add(checker_for(graph, "channels").spectrum.step)
        if best is None:
            assert not has_solution(clauses_for(graph, 9))
        else:
            assert has_solution(clauses_for(graph, best))
            assert not best or not has_solution(clauses_for(graph, best - 1))
    assert steps == {1, 2}


@pytest.mark.parametrize("seed", range(200, 208))
def test_auto_proves_the_optimum_with_a_certificate(seed):
    graph = network(seed)
    result, best = cap.solve(graph, **ASK), fewest(graph)
    assert (result.value, result.status) == (best, "infeasible" if best is None else "optimal")
    assert cap.verify(graph, result, strict=True).ok


@pytest.mark.parametrize("formulation", ["ip", "koster"])
def test_the_programs_agree_with_brute_force(formulation):
    for graph in map(network, range(16)):
        model = cap.integer_program(graph, formulation, objective="channels")
        if (best := fewest(graph)) != 0:
            model.solve(pulp.HiGHS(msg=False))
            assert best is None or pulp.value(model.objective) == pytest.approx(best)


def test_the_search_alone_reaches_the_optimum_with_valid_plans():
    for graph in map(network, range(40)):
        if best := fewest(graph):
            run = start_run(graph, "channels", PATIENT, iterations=10**6)
            task = PaletteSearch(run, 0).task()
            while run.value != best:
                next(task)
                assert run.channels is None or not cap.check(graph, run.network.plan(run.channels))


@pytest.mark.parametrize("seed", [2, 3, 5, 6])
def test_the_sat_solver_alone_finds_a_plan_and_proves_it(seed):
    graph = network(seed)
    run = start_run(graph, "channels", PATIENT)
    finish(run, Questions(run, climbing=seed % 3 > 0).task())
    assert run.proved and run.value == fewest(graph)
    assert run.checker.certified_bound(run.bound.certificate) == run.bound.value


def test_spread_colours_make_a_plan_with_no_more_channels():
    for seed in range(30):
        graph = random_network(seed, cells=6, demand=1, restricted=True, narrow=False)
        for data in graph.nodes.values():
            data.pop("fixed", None)
        network_ = checker_for(graph).network
        colour = nx.greedy_color(graph)
        colours = np.array([colour[cell] for cell in network_.arrays.cell_of], dtype=np.int64)
        channels = spread(network_, colours)
        assert not cap.check(graph, network_.plan(channels))
        assert len(set(channels)) <= len(set(colours))


def test_a_narrow_band_can_need_more_channels_than_colours():
    ring = nx.cycle_graph(4)
    nx.set_edge_attributes(ring, {(0, 1): 2, (1, 2): 1, (2, 3): 2, (3, 0): 1}, "separation")
    assert cap.solve(ring, **ASK).value == 2
    nx.set_node_attributes(ring, {0: [1], 2: [2]}, "allowed")
    assert cap.solve(ring, **ASK).value == 3


def proved(graph, certificate):
    try:
        return checker_for(graph, "channels").certified_bound(certificate)
    except Refused:
        return 0


def test_forgeries_never_verify_above_the_optimum():
    """Each true certificate is raised by one, and shown to looser networks and to other ones."""
    chance, accepted = random.Random(0), 0
    graphs = [(graph, best) for graph in map(network, range(50)) if (best := fewest(graph))]
    with Child() as child:
        for graph, best in graphs:
            cells = list(graph)
            solver = SatSolver(child, clauses_for(graph, best - 1))
            assert solver.solve(10**6).has_solution is False
            true = {"kind": "sat", "bound": best, "cells": cells, "cliques": cliques_of(graph)}
            true["proof"] = solver.proof(Budget())
            assert proved(graph, true) == best
            forged = [
                true,
                true | {"bound": best + 1},
                true | {"cells": cells[::-1]},
                {"kind": "fixed", "cells": cells},
            ]
            forged += [true | {"bound": best + 1, "cliques": [clique]} for clique in ([0, 0], [*range(len(cells))])]
            for size in range(1, len(cells) + 1):
                evidence = {"kind": "clique", "separation": chance.choice([1, 1, 2])}
                forged.append({"kind": "colours", "cells": chance.sample(cells, size), "evidence": evidence})
            looser = graph.copy()
            looser.remove_edges_from(chance.sample(list(graph.edges), min(2, graph.number_of_edges())))
            looser.nodes[chance.choice(cells)].pop("fixed", None)
            for other, least in [(graph, best), (looser, fewest(looser)), chance.choice(graphs)]:
                bounds = [proved(other, certificate) for certificate in forged]
                assert max(bounds) <= least
                accepted += bounds.count(least)
    assert accepted > 2 * len(graphs)


@pytest.mark.parametrize(
    "fields",
    [{"cells": [[0]]}, {"cliques": [[7]]}, {"cliques": 3}, {"bound": 0}, {"bound": 2**60}, {"kind": "colours"}],
    ids=str,
)
def test_a_malformed_certificate_is_refused(fields):
    graph = nx.complete_graph(3)
    with pytest.raises(Refused):
        checker_for(graph, "channels").certified_bound({"kind": "sat", "bound": 3, "cells": [0], "proof": ""} | fields)
