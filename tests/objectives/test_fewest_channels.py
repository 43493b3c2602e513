"""The fewest distinct channels, held to brute force: the methods, the clauses, the kernel and forged certificates."""

import random
from itertools import combinations, count, product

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
from cap_toolkit.objectives.channels.repair import NOWHERE, Repair, repair
from cap_toolkit.objectives.channels.sat import Questions
from cap_toolkit.objectives.channels.search import PaletteSearch
from cap_toolkit.objectives.solve import start_run
from cap_toolkit.runtime.jit.kernels import random_state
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
        if cells == 4 and chance.random() < 0.7:  # so that the horizon matters
            del graph.graph["last_channel"]
            for cell in chance.sample(range(4), chance.randint(2, 4)):
                del graph.nodes[cell]["allowed"]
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


def fewest(graph, channels_with_no_band=24):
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
    for graph in map(network, range(80)):
        best = fewest(graph)
        steps.add(checker_for(graph, "channels").spectrum.step)
        if best is None:
            assert not has_solution(clauses_for(graph, 9))
        else:
            assert has_solution(clauses_for(graph, best))
            assert not best or not has_solution(clauses_for(graph, best - 1))
    assert steps == {1, 2}


def clauses_in_the_manual(graph, most):
    """docs/channels.md, line by line. Saved proofs number the clauses in this order."""
    first, width, cells = graph.graph.get("first_channel", 1), checker_for(graph).network.width, graph.nodes
    fixed = {i: [f - first for f in cells[i].get("fixed", ())] for i in graph}
    gap = {i: {j: data.get("separation", 1) for j, data in graph[i].items()} for i in graph}
    partner = {i: (j, data["duplex"]) for i in graph for j, data in graph[i].items() if "duplex" in data}
    demand = {i: cells[i].get("demand", 1) for i in graph}
    for i in graph:
        gap[i][i] = cells[i].get("cosite", 1)

    def can_use(i, f):
        is_closed = f + first in [*graph.graph.get("blocked", ()), *cells[i].get("blocked", ())]
        is_closed |= f + first not in cells[i].get("allowed", [f + first])
        is_closed |= any(abs(f - g) < gap[i][j] for j in gap[i] for g in fixed[j])
        return f in fixed[i] or (demand[i] > len(fixed[i]) and 0 <= f < width and not is_closed)

    near = range(min(width, 99))
    top = max([0, *(f for i in graph for f in near if can_use(i, f) != can_use(i, f - 1))])
    top = max([top, *(f + 1 for own in fixed.values() for f in own)])
    widest = max([1, *(g for own in gap.values() for g in own.values()), *(d for _, d in partner.values())])
    anywhere = {f for f in near for i in graph if can_use(i, f)}
    (distance, *others) = {d for _, d in partner.values()} or {0}
    is_chain = any({f + distance, f + 2 * distance} <= anywhere for f in anywhere)
    step = 1 if others or is_chain or not distance or len(partner) < sum(demand.values()) else 2
    most -= most % step
    channels = sorted(f for f in anywhere if f < top + widest * most)
    clauses, new = [[1]], count(2)

    def counter(literals, m):
        made = {(i, j): next(new) for i in range(1, len(literals) + 1) for j in range(1, m + 1)}
        return list(made), lambda i, j: made.get((i, j), -1 if j else 1)

    def at_most(m, literals):
        if m < 0:
            clauses.append([-1])
        elif m < len(literals):
            entries, c = counter(literals, m)
            clauses.extend([-c(i - 1, j), c(i, j)] for i, j in entries)
            clauses.extend([-x, -c(i - 1, j), c(i, j + 1)] for i, x in enumerate(literals, 1) for j in range(m + 1))

    def at_least(m, literals):
        if m == 1:
            clauses.append([-1, *literals])
        elif m:
            entries, c = counter(literals, m)
            clauses.extend([-c(i, j), c(i - 1, j - 1)] for i, j in entries)
            clauses.extend([-c(i, j), c(i - 1, j), literals[i - 1]] for i, j in entries)
            clauses.append([c(len(literals), m)])

    x, y = {}, {}
    for f in channels:
        y[f] = y[f - distance] if step == 2 and f - distance in y else next(new)
    clauses += [[y[f]] for f in sorted(set().union(*fixed.values()))]
    at_most(most // step, sorted(set(y.values())))
    for i in graph:
        x[i] = {f: next(new) for f in channels if can_use(i, f)}
        clauses += [[x[i][f]] for f in sorted(fixed[i])] + [[-x[i][f], y[f]] for f in x[i]]
        at_least(demand[i], list(x[i].values()))
        if demand[i] > 1:
            clauses += [[-x[i][f], -x[i][g]] for f, g in combinations(x[i], 2) if g - f < gap[i][i]]
        for j in range(i):
            clauses += [[-x[i][f], -x[j][g]] for f, g in product(x[i], x[j]) if abs(f - g) < gap[i].get(j, 0)]
        j, d = partner.get(i, (i, 0))
        for one, two in [(i, j), (j, i)] if j < i else []:
            clauses += [[-x[one][f], x[two].get(f - d, -1), x[two].get(f + d, -1)] for f in x[one]]
        for clique in (clique for clique in cliques_of(graph) if clique[-1] == i):
            idle = {f: next(new) for f in channels}
            clauses += [[-y[f], idle[f], *(x[j].get(f, -1) for j in clique)] for f in channels]
            at_most(most - sum(demand[j] for j in clique), list(idle.values()))
    return clauses


def test_the_clauses_are_those_in_the_manual():
    for seed, most in product(range(40), (3, 4)):
        made = [row for block in clauses_for(network(seed), most).blocks for row in block.tolist()]
        assert made == clauses_in_the_manual(network(seed), most)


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
    for graph in map(network, range(24)):
        if best := fewest(graph):
            run = start_run(graph, "channels", PATIENT, iterations=10**6)
            task = PaletteSearch(run, 0).task()
            while run.value != best:
                next(task)
                assert run.channels is None or not cap.check(graph, run.network.plan(run.channels))


@pytest.mark.parametrize("distance", [0, 4])
def test_each_move_of_the_kernel_takes_a_cheapest_place_and_evicts_what_clashes(distance):
    """With a distance, calls 2k and 2k + 1 are a pair. The reference tries every place."""
    chance, graph = np.random.default_rng(distance), nx.gnp_random_graph(12, 0.7, seed=1)
    nx.set_edge_attributes(graph, {pair: int(chance.integers(1, 3)) for pair in graph.edges}, "separation")
    palette, is_open, calls = np.array([0, 1, 3, 4, 5, 8]), chance.random((6, 12)) < 0.9, np.arange(12)
    mate = calls ^ 1 if distance else calls
    pool = np.flatnonzero(mate >= calls)
    state = Repair(
        *(palette, is_open.ravel(), mate, np.full(12, distance), np.full(12, NOWHERE), np.resize(pool, 12)),
        *(np.array([len(pool), 0]), np.full(12, 10), np.zeros(12, int), np.zeros(12, int), random_state(0, 0)),
    )
    arrays = checker_for(graph).network.arrays
    for _ in range(100):
        state.tabu_until[:] = 0
        before, weight = state.place.copy(), state.weight.copy()
        repair(arrays, state, 1)
        moved = np.flatnonzero((before == NOWHERE) & (state.place != NOWHERE)).tolist()
        assert moved == sorted({moved[0], mate[moved[0]]})
        rivals = {
            places: [
                other
                for call, place in zip(moved, places, strict=True)
                for other, data in graph[call].items()
                if before[other] != NOWHERE and abs(palette[before[other]] - palette[place]) < data["separation"]
            ]
            for places in product(range(6), repeat=len(moved))
            if is_open[places, moved].all() and np.ptp(palette[list(places)]) == distance
        }
        evicted = rivals[tuple(state.place[moved])]
        assert weight[evicted].sum() == min(weight[each].sum() for each in rivals.values())
        assert {*np.flatnonzero((before != NOWHERE) & (state.place == NOWHERE))} == {*evicted, *mate[evicted]}


def test_an_odd_clique_of_links_needs_one_more_channel_and_its_proof_can_be_saved(tmp_path):
    graph = nx.complete_graph([(link, "out") for link in range(3)])
    graph.add_edges_from((((link, "out"), (link, "back")) for link in range(3)), duplex=10)
    graph.graph["last_channel"] = 20
    result = cap.solve(graph, **ASK)
    cap.save(result, tmp_path / "result.json")
    assert (result.value, result.bound.kind, len(result.bound.cells)) == (4, "colours", 6)
    assert cap.verify(graph, tmp_path / "result.json", strict=True).optimal
    graph.graph["last_channel"] = 21  # now 1, 11 and 21 make a chain
    assert proved(graph, result.certificate) == cap.solve(graph, **ASK).value == 3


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


def test_lists_of_channels_can_need_more_channels_than_colours():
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
    graphs = [(graph, best) for graph in map(network, range(30)) if (best := fewest(graph))]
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
                evidence = {
                    "kind": "clique",
                    "cells": chance.sample(cells, size),
                    "separation": chance.choice([1, 1, 2]),
                }
                forged.append({"kind": "colours", "cells": cells, "evidence": evidence})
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
