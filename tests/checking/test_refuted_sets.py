"""The SAT solver's bound on retunes and its checker, against brute force and against forgeries."""

import copy
import json
import pkgutil
import random
from functools import cache

import networkx as nx
import pytest
from hypothesis import given
from live_support import all_plans, best_replanning, changed_network, retunes, seeds, with_width
from reference_clashes import clashes
from sat_support import has_solution, packed
from support import PATIENT, ROOT, optimum, random_network

import cap_toolkit as cap
from cap_toolkit.checking.certificates.budget import Budget
from cap_toolkit.checking.certificates.clashes import Count, PricedSet, Slot, all_hold, certified_retunes
from cap_toolkit.checking.certificates.evidence import Refused
from cap_toolkit.checking.certificates.subnetwork import Subnetwork
from cap_toolkit.objectives.retunes import refuting
from cap_toolkit.objectives.retunes.goal import Goal
from cap_toolkit.objectives.retunes.proof import RetuneProof
from cap_toolkit.objectives.solve import start_run


class NoChild:
    def call(self, function, *arguments, cancelled):
        return pkgutil.resolve_name(function)(*arguments)


def refuted(graph, today):
    """A run in which the SAT solver alone has found the plan and the bound."""
    run = start_run(graph, "retunes", PATIENT, workers=1, today=today)
    list(refuting.Refuter(Goal(run, run.network.width), NoChild()).task())
    return run


def priced(graph, today):
    """The linear program's certificate."""
    run = start_run(graph, "retunes", PATIENT, workers=1, today=today)
    list(RetuneProof(Goal(run, run.network.width), None, None, set()).task(solver_share=0))
    return run.bound.certificate


def crowded_network(seed):
    """The band only just holds the calls, and most cells have a home for each of them, or more."""
    chance = random.Random(seed)
    graph = random_network(seed, cells=5, restricted=seed % 3 > 0, narrow=False)
    first = graph.graph.get("first_channel", 1)
    for _, data in graph.nodes(data=True):
        if seed % 3 == 2 and chance.random() < 0.4:
            data["allowed"] = [*data.get("fixed", ()), *range(first + chance.randrange(3), first + 300, 2)]
    graph, width = with_width(graph, optimum(graph) - (chance.random() < 0.1))
    homes = {cell: demand + chance.choice([-1, 0, 0, 0, 1]) for cell, demand in graph.nodes(data="demand")}
    return graph, {cell: chance.choices(range(first, first + width), k=count) for cell, count in homes.items()}, width


def test_the_solver_alone_finds_and_proves_what_brute_force_finds():
    seen = set()
    for seed in range(150):
        graph, today, width = (crowded_network if seed % 5 else changed_network)(seed)
        run, best = refuted(graph, today), best_replanning(graph, today, width)
        certificate = run.bound.certificate
        assert run.checker.certified_bound(certificate) >= certificate["bound"], seed
        if best is None:
            assert run.infeasible, seed
        else:
            assert run.checker.certified_bound(certificate) == certificate["bound"] == run.value == best[0], seed
            assert retunes(today, run.network.plan(run.channels)) == best[0], seed
        for entry in certificate.get("sets", ()):
            seen.add(("active" in entry, bool(entry.get("counts")), min(2, entry.get("at_most", 1))))
    assert seen >= {(False, False, 1), (False, False, 2), (True, False, -1), (True, False, 0), (True, True, 1)}


def holds(member, sets, graph, plan):
    if isinstance(member, Count):
        return sum(holds(each, sets, graph, plan) for each in sets[member.set].members) >= member.at_least
    channel = member.channel + graph.graph.get("first_channel", 1)
    return channel in plan[member.cell] and channel not in graph.nodes[member.cell].get("fixed", ())


def test_the_clauses_have_a_solution_exactly_when_a_plan_meets_the_members():
    """With only some cells active, they may have one when no plan does, but never the other way round."""
    verdicts = []
    for seed in range(80):
        (graph, _, width), chance = crowded_network(seed), random.Random(seed)
        plans, cells = list(all_plans(graph, width)), Subnetwork(graph, list(graph), None, Budget())
        slots, sets = [Slot(cell, channel) for cell in graph for channel in range(width + 1)], []
        for size in (6, 4, chance.randint(0, 1)):
            counts = [Count(number, chance.randint(1, 2)) for number in range(len(sets)) if chance.random() < 0.6]
            sets.append(PricedSet(1, chance.sample(slots, min(size, len(slots))), counts))
        is_met = any(all(holds(member, sets, graph, plan) for member in sets[-1].members) for plan in plans)
        for count in (len(graph), chance.randrange(len(graph))):
            last = sets[-1]._replace(active=chance.sample(list(graph), count))
            is_solved = has_solution(all_hold(cells, width, [*sets[:-1], last], Budget()))
            assert is_solved == is_met or (is_solved and count < len(graph)), seed
        verdicts.append(is_met)
    assert 20 < sum(verdicts) < 60


@cache
def certified_networks():
    cases = [(*case, refuted(*case[:2]).bound.certificate) for case in map(crowded_network, range(60))]
    return [case for case in cases if "proof" in case[-1]]


def test_a_checker_that_follows_the_manual_agrees(tmp_path):
    programs = [(*case, priced(*case[:2])) for case in map(changed_network, range(20))]
    for graph, today, width, certificate in [*certified_networks(), *(case for case in programs if "sets" in case[-1])]:
        cap.save(graph, tmp_path / "network.json")
        network = json.loads((tmp_path / "network.json").read_text("utf-8"))
        assert clashes(network, today, width, certificate) == certified_retunes(graph, today, width, certificate)


def bound_or_nothing(graph, today, width, certificate):
    try:
        return certified_retunes(graph, today, width, certificate)
    except Refused:
        return 0


def mutate(certificate, chance):
    entry = chance.choice(certificate["sets"])
    pairs, kind = [*entry["slots"], *entry.get("counts", ())], chance.randrange(6)
    if kind == 0 and pairs:
        chance.choice(pairs)[chance.randrange(2)] += chance.choice([-1, 1])
    elif kind == 1 and entry["slots"]:
        entry["slots"].pop()
        entry["at_most"] = entry.get("at_most", 1) - 1
    elif kind == 2:
        entry["at_most"] = entry.get("at_most", 1) - 1
    elif kind == 3:
        entry["price"] = chance.randint(0, 5)
    elif kind == 4:
        certificate["scale"] = chance.randint(1, 3)
    else:  # the same retune, counted twice
        entry = certificate["sets"][-1]
        certificate["sets"].append(copy.deepcopy(entry))
        certificate["proof"] += " " + certificate["proof"].split()[-1]


def test_no_mutated_certificate_proves_more_than_brute_force_finds():
    chance, accepted = random.Random(1), 0
    for graph, today, width, original in certified_networks():
        best = best_replanning(graph, today, width)
        for _ in range(25 if best else 0):
            certificate = copy.deepcopy(original)
            for _ in range(chance.randint(1, 3)):
                mutate(certificate, chance)
            bound = bound_or_nothing(graph, today, width, certificate)
            assert bound <= best[0], certificate
            accepted += bound > 0
    assert accepted > 50


def looser_networks(graph, width):
    yield with_width(graph.copy(), width + 1)
    for one, two, gap in graph.edges(data="separation"):
        looser = graph.copy()
        looser.edges[one, two]["separation"] = max(0, gap - 1)
        yield looser, width
    for cell, data in graph.nodes(data=True):
        fewer = {"demand": max(len(data.get("fixed", ())), data["demand"] - 1)}
        for change in (fewer, {"cosite": 1}, {"blocked": []}, {"fixed": []}, {"allowed": range(-9, 400)}):
            if all(data.get(key, value) != value for key, value in change.items()):
                looser = graph.copy()
                looser.nodes[cell].update(change)
                yield looser, width


def test_a_certificate_that_is_moved_to_a_looser_network_proves_no_more_than_brute_force_finds():
    lowered = 0
    for graph, today, width, certificate in certified_networks()[:8]:
        for looser, its_width in looser_networks(graph, width):
            if best := best_replanning(looser, today, its_width):
                assert bound_or_nothing(looser, today, its_width, certificate) <= best[0]
                lowered += best[0] < certificate["bound"]
    assert lowered > 20


@given(seeds)
def test_the_sets_of_one_cell_prove_no_more_than_brute_force_finds(seed):
    (graph, today, width), chance = changed_network(seed), random.Random(seed)
    best = best_replanning(graph, today, width)
    for cell in graph if best else ():
        slots = [[cell, channel] for channel in range(width)]
        sets = [{"price": 1, "slots": slots, "at_most": chance.randint(0, 2)}]
        assert bound_or_nothing(graph, today, width, {"cells": list(graph), "scale": 1, "sets": sets}) <= best[0]


def star():
    """The new cell in the middle has room only if two of the four around it move."""
    graph = nx.star_graph(4)
    nx.set_edge_attributes(graph, 3, "separation")
    graph.graph["last_channel"] = 6
    return graph, {1: [2], 2: [2], 3: [5], 4: [5]}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"active": []}, "its proof|does not follow"),
        ({"active": None}, "needs a refutation|do not clash"),
        ({"active": [0, 0]}, "not distinct positions"),
        ({"active": [5]}, "not distinct positions"),
        ({"active": 0}, "not distinct positions"),
        ({"at_most": 0}, "all of its members but one"),
        ({"at_most": -2}, "not a number of its members"),
        ({"counts": [[1, 1]]}, "a count is not"),
        ({"counts": [[0, 0]]}, "a count is not"),
        ({"counts": [[0, 2]]}, "a count is not"),
        ({"counts": {}}, "a count is not"),
        ({"slots": [], "counts": [], "active": [], "at_most": -1}, "is empty"),
        ({"slots": [], "counts": [], "at_most": -1}, "its proof|does not follow"),
    ],
)
def test_a_forged_set_is_refused(change, reason):
    graph, today = star()
    certificate = refuted(graph, today).bound.certificate
    assert certified_retunes(graph, today, 6, certificate) == 2
    certificate["sets"][1].update(change)
    with pytest.raises(Refused, match=reason):
        certified_retunes(graph, today, 6, certificate)


@pytest.mark.parametrize("proof", [None, 3, "", "x", packed([0, 0]), packed([0, 1, 0])])
def test_a_set_without_its_proof_is_refused(proof):
    graph, today = star()
    with pytest.raises(Refused, match="proof"):
        certified_retunes(graph, today, 6, refuted(graph, today).bound.certificate | {"proof": proof})


def test_the_work_of_all_sets_adds_up_and_a_huge_formula_is_never_built():
    graph, today = star()
    certificate, budget = refuted(graph, today).bound.certificate, Budget(10**6)
    certified_retunes(graph, today, 6, certificate, budget)
    twice = certificate | {"sets": certificate["sets"] * 2, "proof": " ".join([certificate["proof"]] * 2)}
    assert certified_retunes(graph, today, 6, twice) <= 2
    for width, steps in ((6, 3 * (10**6 - budget.steps_left) // 2), (10**12, 10**8)):
        with pytest.raises(Refused, match="too many"):
            certified_retunes(graph, today, width, twice, Budget(steps))


def test_a_proof_that_is_too_long_leaves_the_solvers_word_and_the_certificate_so_far(monkeypatch):
    graph, today = star()
    first_proof = refuted(graph, today).bound.certificate["proof"].split()[0]
    monkeypatch.setattr(refuting, "_MOST_PROOF_CHARACTERS", len(first_proof))
    run = refuted(graph, today)
    assert (run.bound.kind, run.bound.value, run.checker.certified_bound(run.checkable_bound.certificate)) == (
        "solver", 2, 1,
    )  # fmt: skip


def test_homes_that_clash_are_refuted_in_a_spectrum_with_no_end():
    """A ring of five cells on one channel can keep two, and no set of homes that all clash shows that."""
    graph = nx.cycle_graph(5)
    run = refuted(graph, {cell: [1] for cell in graph})
    assert run.checker.certified_bound(run.bound.certificate) == run.value == 3


def test_a_saved_proof_still_holds():
    """A proof names clauses by number, so this fails if their order changes. The files stay as they are for good."""
    folder = ROOT / "tests" / "data" / "refuted-sets"
    found = cap.verify(cap.load(folder / "network.json"), folder / "result.json", strict=True)
    assert (found.optimal, found.shortest) == (True, True)
