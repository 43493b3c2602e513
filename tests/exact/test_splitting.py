"""Splitting finds the optimum with a proof, and no proof by splitting passes the optimum."""

import json
import random
import tracemalloc

import networkx as nx
import pytest
import reference_checker
from hypothesis import given
from hypothesis import strategies as st
from sat_support import networks_of_any_rules
from splitting_support import climbed_by_splitting, packed, splits_of, without_geometry
from support import PATIENT, free_calls, optimum

import cap_toolkit as cap
from cap_toolkit.checking.certificates import Refused, certified_bound
from cap_toolkit.checking.certificates.splits import LARGEST_SPAN, MOST_SPLITS
from cap_toolkit.checking.plan import violations
from cap_toolkit.exact.splitting import climb, tree


def proven(graph, certificate):
    try:
        return certified_bound(graph, certificate)
    except Refused:
        return 0


def assert_optimal(graph, run, bounds, best):
    assert (run.span, run.bound.value) == (best, best)
    assert not list(violations(graph, run.network.plan(run.channels)))
    assert all(certified_bound(graph, bound.certificate) == bound.value for bound in bounds)


@given(networks_of_any_rules)
def test_it_finds_and_proves_what_brute_force_finds(graph):
    if free_calls(graph):
        assert_optimal(graph, *climbed_by_splitting(graph), optimum(graph))


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_brute_force_at_wide_separations(seed):
    graph = cap.random_geometric(5, radius=0.8, max_demand=2, max_separation=1900, cosite=1100, seed=seed)
    assert_optimal(graph, *climbed_by_splitting(graph), optimum(graph))


@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_the_sat_solver(seed, in_this_process):
    graph = without_geometry(18, widest=4, seed=seed)
    assert_optimal(graph, *climbed_by_splitting(graph), cap.solve(graph, "sat", workers=1, time_limit=PATIENT).span)


def test_a_plan_covers_every_component():
    graph = nx.disjoint_union(without_geometry(6, widest=5, seed=1, density=1), without_geometry(6, 5, 2, density=1))
    best = max(optimum(graph.subgraph(cells)) for cells in nx.connected_components(graph))
    assert_optimal(graph, *climbed_by_splitting(graph), best)


@pytest.mark.parametrize("threads", [1, 3])
def test_short_slices_on_any_number_of_threads_make_one_proof(threads, monkeypatch, tmp_path):
    """The plain-Python checker must need every split, so it narrows each case just as the kernel did."""
    monkeypatch.setattr(tree, "_COMPARISONS_PER_SLICE", 300)
    graph = without_geometry(24, widest=5, seed=5, density=0.7)
    run, _ = climbed_by_splitting(graph, threads)
    certificate = dict(run.bound.certificate)
    assert run.proved and len(splits_of(certificate)) > 100
    cap.save(graph, tmp_path / "network.json")
    network = json.loads((tmp_path / "network.json").read_text())
    assert reference_checker.proven(network, certificate) == run.span
    certificate["proof"] = packed(splits_of(certificate)[:-1])
    with pytest.raises(ValueError, match="does not hold"):
        reference_checker.proven(network, certificate)
    with pytest.raises(Refused, match="ends before every case"):
        certified_bound(graph, certificate)


@given(networks_of_any_rules, st.randoms(use_true_random=True))
def test_no_splits_prove_more_than_the_optimum(graph, chance):
    cells = [cell for cell in graph if cell in free_calls(graph)]
    chance.shuffle(cells)
    fixed = [cell for cell in graph if cell not in cells]
    if cells:
        splits = chance.choices(range(len(free_calls(graph))), k=200)
        certificate = {
            "kind": "splits",
            "cells": cells + fixed,
            "fixed_neighbours": len(fixed),
            "proof": packed(splits),
        }
        assert proven(graph, certificate | {"bound": optimum(graph) + 1}) == 0


@pytest.mark.parametrize("seed", range(5))
def test_a_proof_that_is_changed_or_moved_never_passes_the_optimum(seed):
    chance, graph = random.Random(seed), without_geometry(8, widest=6, seed=seed, density=0.9)
    run, _ = climbed_by_splitting(graph)
    certificate, loosened = run.bound.certificate, 0
    assert proven(graph, certificate | {"bound": run.span + 1}) == 0
    for pair in chance.sample(list(graph.edges), 10):
        looser = graph.copy()
        looser.remove_edge(*pair)
        best, splits = optimum(looser), splits_of(certificate)
        loosened += best < run.span
        changed = [chance.choice([call, call, chance.randrange(8)]) for call in splits * 20]
        assert max(proven(looser, certificate), proven(looser, certificate | {"proof": packed(changed)})) <= best
    assert loosened


def test_a_saved_proof_keeps_holding():
    """The rules and the order of the cases are part of the saved format."""
    cells = [8, 0, 3, 7, 2, 14, 13, 1, 6, 12, 5, 9, 10, 11, 4, 15]
    proof = "eJwNycENACAMA7EkJTrU/QcGf50k48hxqFx3hFWO+YfA06Xkrh4MaACl"
    graph = without_geometry(16, widest=5, seed=3, density=0.8)
    assert proven(graph, {"kind": "splits", "bound": 18, "cells": cells, "proof": proof}) == 18


def test_the_example_of_the_manual():
    graph = nx.Graph()
    graph.add_edges_from(["AB", "AC", "BC"], separation=3)
    certificate = {"kind": "splits", "bound": 7, "cells": list("ABC"), "proof": packed([])}
    assert proven(graph, certificate) == 7
    assert proven(graph, certificate | {"bound": 8}) == 0


@pytest.mark.parametrize(
    ("gap", "bound"), [(LARGEST_SPAN - 1, 0), (LARGEST_SPAN, LARGEST_SPAN + 1), (2**16, LARGEST_SPAN + 1)]
)
def test_no_sum_overflows_at_the_largest_span(gap, bound):
    graph = nx.Graph([(0, 1, {"separation": gap})])
    assert (
        proven(graph, {"kind": "splits", "bound": LARGEST_SPAN + 1, "cells": [0, 1], "proof": packed([0, 1] * 50)})
        == bound
    )


def test_a_wider_span_is_left_to_the_other_bounds():
    run, bounds = climbed_by_splitting(nx.Graph([(0, 1, {"separation": 3 * LARGEST_SPAN})]))
    assert not run.proved and 1 < bounds[-1].value <= LARGEST_SPAN + 1


def test_a_proof_that_is_too_large_to_check_is_not_kept(monkeypatch):
    monkeypatch.setattr(climb, "MOST_PROOF_STEPS", 20_000)
    run, bounds = climbed_by_splitting(without_geometry(24, widest=5, seed=5, density=0.7))
    assert bounds and not run.proved


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"proof": None}, "not text"),
        ({"proof": "not base64"}, "not a packed list"),
        ({"proof": "é"}, "not a packed list"),
        ({"proof": packed([200])}, "a call that its cells lack"),
        ({"proof": "A" * (2 * MOST_SPLITS + 4)}, "too many cases"),
        ({"bound": 2**40}, "its bound is not from 2"),
        ({"cells": []}, "from 1 to 256 free calls"),
        ({"cells": list(range(300))}, "from 1 to 256 free calls"),
        ({"proof": packed(bytes(range(200)) * 100_000)}, "too many cases"),
        ({"proof": packed(bytes(10**7)), "cells": [0]}, "too many cases"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_hostile_proof_is_refused_within_the_budget(fields, reason):
    graph = nx.cycle_graph(300)
    certificate = {"kind": "splits", "bound": LARGEST_SPAN, "cells": list(range(200)), "proof": ""} | fields
    tracemalloc.start()
    try:
        with pytest.raises(Refused, match=reason):
            certified_bound(graph, certificate, most_steps=1_000_000)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 200e6


def test_auto_proves_a_dense_network_by_it_and_the_proof_is_saved(tmp_path):
    graph = without_geometry(30, widest=5, seed=1)
    cap.save(cap.solve(graph, iterations=10**8, time_limit=PATIENT), tmp_path / "result.json")
    result = cap.load_result(tmp_path / "result.json")
    assert (result.status, result.bound.kind) == ("optimal", "splits")
    assert cap.verify(graph, result, strict=True).optimal
    assert "halving the ranges" in str(result.bound)
    assert "characters>" in repr(result.certificate)


def test_an_iteration_budget_ends_the_climb():
    run, _ = climbed_by_splitting(without_geometry(70, widest=9, seed=1), iterations=50)
    assert not run.proved
