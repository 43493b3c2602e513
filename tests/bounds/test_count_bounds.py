"""The bounds on retunes and on unserved calls, each on its own, with no search to hide a fault."""

from itertools import combinations

import networkx as nx
import numpy as np
from hypothesis import given
from live_support import best_replanning, changed_network, fewest_unserved, seeds, short_network
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.bounds.retunes.pieces import Splitter
from cap_toolkit.bounds.slots import Slots
from cap_toolkit.bounds.unserved import UnservedBounds
from cap_toolkit.checking.certificates.clashes import certified_retunes, steps_to_recheck
from cap_toolkit.checking.certificates.shortfalls import certified_unserved
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.model.homes import homes_in, homes_of
from cap_toolkit.objectives.retunes.goal import Goal
from cap_toolkit.objectives.retunes.proof import RetuneProof
from cap_toolkit.objectives.solve import start_run
from cap_toolkit.runtime.process.child import Child
from cap_toolkit.runtime.tasks import finish


def unserved_certificate(graph):
    run = start_run(graph, "unserved", PATIENT, workers=1)
    bounds = UnservedBounds(run)
    for task in (bounds.pack_cliques(), bounds.round(4000), bounds.round(4000)):
        finish(run, task)
    return run.bound.certificate


def test_the_bound_on_unserved_calls_never_passes_brute_force_and_nearly_always_meets_it():
    met = 0
    for seed in range(60):
        graph, width = short_network(seed, demand=3)
        certificate, fewest = unserved_certificate(graph), fewest_unserved(graph, width)
        assert certificate["bound"] <= fewest, seed
        if certificate["bound"]:
            assert certified_unserved(graph, width, certificate) == certificate["bound"], seed
        met += certificate["bound"] == fewest
    assert met >= 55


def test_the_bound_on_retunes_never_passes_brute_force_and_nearly_always_meets_it():
    met = feasible = 0
    with Child() as child:
        for seed in range(100):
            graph, today, width = changed_network(seed)
            if best := best_replanning(graph, today, width):
                run = start_run(graph, "retunes", PATIENT, workers=1, today=today, max_span=width)
                finish(run, RetuneProof(Goal(run, width), None, child, set()).task())
                certificate = run.checkable_bound.certificate
                assert certificate["bound"] <= run.bound.value == best[0], seed
                if certificate["bound"]:
                    assert certified_retunes(graph, today, width, certificate) == certificate["bound"], seed
                feasible, met = feasible + 1, met + (certificate["bound"] == best[0])
    assert met >= 0.9 * feasible > 50


def test_the_bounds_of_distant_bottlenecks_add_up():
    """Each triangle has two channels, so each leaves out one call."""
    graph = nx.disjoint_union_all([nx.complete_graph(3)] * 4)
    graph.add_edges_from([(2, 3), (5, 6), (8, 9)])
    graph.graph["last_channel"] = 2
    assert unserved_certificate(graph)["bound"] == 4


def test_a_bound_that_no_clique_gives():
    """A ring of five cells fits only four calls on two channels."""
    graph = nx.cycle_graph(5)
    graph.graph["last_channel"] = 2
    assert unserved_certificate(graph)["bound"] == 1


@given(seeds)
def test_the_cliques_of_slots_hold_each_clash_and_nothing_else(seed):
    graph, _, width = changed_network(seed)
    network = compile_graph(graph)
    gap = network.matrix(range(network.cells))
    slots = Slots({cell: network.allowed(cell, width) for cell in range(network.cells)})
    list(slots.build(network))
    clashes = {
        (one, two)
        for one, two in combinations(range(len(slots)), 2)
        if abs(slots.channel[one] - slots.channel[two]) < gap[slots.cell[one], slots.cell[two]]
    }
    assert {pair for clique in slots.cliques for pair in combinations(clique, 2)} == clashes


@given(seeds)
def test_pieces_are_the_cells_that_clashing_homes_join(seed):
    graph, today, width = changed_network(seed, cells=6)
    network = compile_graph(graph)
    homes, gap = homes_in(network, today), network.matrix(range(network.cells))
    slots = [(cell, home) for cell in range(network.cells) for home in homes_of(homes, cell)]
    ties = nx.Graph((a, b) for (a, f), (b, g) in combinations(slots, 2) if np.abs(f - g) < gap[a, b])
    pieces, is_whole = Splitter(network, homes, width).split(set())
    assert is_whole
    assert sorted(piece.cells for piece in pieces) == sorted(tuple(sorted(p)) for p in nx.connected_components(ties))


def test_a_certificate_holds_no_more_than_the_checker_will_recheck(monkeypatch):
    """Five pairs clash, and the budget is enough for the sets of three."""
    monkeypatch.setattr("cap_toolkit.objectives.retunes.proof.MOST_STEPS", 3 * steps_to_recheck(range(2)))
    graph = nx.disjoint_union_all([nx.path_graph(2)] * 5)
    result = cap.replan(graph, dict.fromkeys(graph, 1), method="ip", time_limit=PATIENT)
    found = cap.verify(graph, result)
    assert (result.retunes_bound, found.ok, found.count_bound, len(found.unchecked)) == (5, True, 3, 1)
