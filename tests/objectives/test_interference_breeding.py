"""The search for duplex pairs: its kernels against plain Python, and its plans against brute force."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from interference_support import interference, least_interference, paired_network, radio_links
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.checking.certificates.budget import Budget
from cap_toolkit.checking.certificates.choices import read_choices
from cap_toolkit.checking.objectives import checker_for
from cap_toolkit.objectives.interference import breeding
from cap_toolkit.objectives.interference.crossing import cross, room_to_cross
from cap_toolkit.objectives.interference.lists import Variables, cool, energy_of, plan_of
from cap_toolkit.objectives.solve import start_run
from cap_toolkit.runtime.jit.kernels import random_state
from cap_toolkit.runtime.tasks import finish

ASKED = {"objective": "interference", "time_limit": PATIENT}


def variables_of(graph):
    costs = read_choices(checker_for(graph, "interference").reader, list(graph), Budget())
    variables = Variables(costs, costs.calls.forbidden)
    list(variables.build())
    return variables


def bred(graph, iterations):
    run = start_run(graph, "interference", PATIENT, workers=1, iterations=iterations)
    finish(run, breeding.Breeder(run, 0, breeding.choices_to_breed(run)).task())
    return None if run.channels is None else run.network.plan(run.channels)


def test_the_energy_is_the_interference():
    graph = radio_links(8)
    for link in range(0, 16, 2):
        graph.edges[link, link + 1].clear()
        graph.edges[link, link + 1]["duplex"] = 238
    variables = variables_of(graph)
    for plan in np.random.default_rng(0).integers(22, size=(20, 8)):
        value = interference(graph, plan_of(variables.costs, variables.chooser_of, plan))
        assert energy_of(variables.lists, plan) == value * variables.steps_per_unit


@pytest.mark.parametrize("widest", [9, 2])
def test_a_child_is_the_best_mix_of_its_parents_unless_its_scopes_are_too_wide(widest):
    chance, missed = np.random.default_rng(0), 0
    for seed in range(6):
        graph = radio_links(9, seed, neighbours=4 + 2 * seed)
        nx.set_edge_attributes(graph, {edge: int(chance.integers(5, 9)) for edge in graph.edges}, "penalty")
        lists = variables_of(graph).lists
        room = room_to_cross(lists, widest)
        for first, second in chance.integers(22, size=(8, 2, 9)):
            mixes = [np.array(mix) for mix in product(*zip(first, second, strict=True))]
            child = first.copy()
            cross(lists, room, child, second)
            assert ((child == first) | (child == second)).all() and energy_of(lists, child) <= energy_of(lists, first)
            missed += energy_of(lists, child) > min(energy_of(lists, mix) for mix in mixes)
    assert bool(missed) == (widest == 2)


def test_a_cold_sweep_ends_where_no_variable_can_gain():
    lists = variables_of(radio_links(10)).lists
    plan = np.zeros(10, dtype=np.int64)
    cool(lists, plan, 0.0, 1.0, 200, np.zeros(lists.padded, dtype=np.int64), random_state(0, 0))
    moved = (np.where(np.arange(10) == variable, choice, plan) for variable in range(10) for choice in range(22))
    assert min(energy_of(lists, other) for other in moved) == energy_of(lists, plan)


def test_breeding_alone_finds_what_brute_force_finds():
    for seed in range(30):
        graph = paired_network(seed, channels=4)
        plan, best = bred(graph, iterations=15_000), least_interference(graph)
        assert (plan is None) == (best is None)
        assert plan is None or float(interference(graph, plan)) == pytest.approx(float(best), rel=1e-5)


def test_shortened_lists_still_lead_to_a_good_plan(monkeypatch):
    graph = radio_links(8)
    whole = interference(graph, bred(graph, iterations=50_000))
    monkeypatch.setattr(breeding, "_MOST_ENTRIES", 10_000)
    assert 0 < interference(graph, bred(graph, iterations=200_000)) <= 1.5 * whole


def test_auto_breeds_radio_links_and_a_seed_repeats():
    graph = radio_links(35)
    first, second = (cap.solve(graph, iterations=150_000, **ASKED) for _ in range(2))
    assert first.plan == second.plan and first.plan_source == "breeding" and cap.verify(graph, first).ok
    with pytest.raises(cap.InputError, match=r"duplex pairs.*'auto'"):
        cap.solve(graph, "sa", **ASKED)


def test_duplex_pairs_in_a_vast_band_need_not_interfere():
    graph = radio_links(35)
    graph.graph["last_channel"] = 10**9
    for data in graph.nodes.values():
        del data["allowed"]
    assert cap.solve(graph, **ASKED).value == 0
