"""The clauses say just what the network says, and no proof shows more than is true or keeps the checker busy."""

import base64
import contextlib
import copy
import random
import tracemalloc
import zlib
from collections import Counter
from itertools import combinations, product

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sat_support import certificate, clauses_of, has_solution, network_of_any_rules, packed, proof_of
from support import fixed_calls, free_calls, optimum, separation

from cap_toolkit.checking.certificates import Refused, certified_bound
from cap_toolkit.checking.certificates.budget import Budget
from cap_toolkit.checking.certificates.clauses import Clauses
from cap_toolkit.checking.certificates.refutation import refute
from cap_toolkit.checking.certificates.span_clauses import SYMMETRIES


def proven(graph, evidence):
    with contextlib.suppress(Refused):
        return certified_bound(graph, evidence)
    return 0


def fixed_span(graph):
    return max((channel - graph.graph.get("first_channel", 1) + 1 for _, channel in fixed_calls(graph)), default=0)


def true_certificates(graph):
    """One for each symmetry that the checker admits, unless a fixed channel alone decides the span."""
    best = optimum(graph)
    for symmetry in SYMMETRIES if best > max(1, fixed_span(graph)) else ():
        with contextlib.suppress(Refused):
            numbers = proof_of(clauses_of(graph, best - 1, symmetry).clauses)
            yield certificate(graph, best, symmetry, numbers), numbers


def full_cliques(graph, cells, span):
    joined = nx.empty_graph(len(cells))
    joined.add_edges_from(pair for pair in combinations(joined, 2) if separation(graph, *(cells[k] for k in pair)))
    calls = [free_calls(graph).count(cell) for cell in cells]
    return [sorted(each) for each in nx.enumerate_all_cliques(joined) if sum(calls[k] for k in each) == span]


def test_the_clauses_have_a_solution_exactly_when_there_is_a_plan():
    met = Counter()
    for seed in range(100):
        graph, chance = network_of_any_rules(seed), random.Random(seed)
        best, cells = optimum(graph), chance.sample(list(graph), len(graph))
        for span, symmetry in product(range(max(1, fixed_span(graph), best - 1), best + 2), SYMMETRIES):
            with contextlib.suppress(Refused):
                cliques = full_cliques(graph, cells, span)
                assert has_solution(clauses_of(graph, span, symmetry, cells, cliques).clauses) == (span >= best)
                rules = [rule for rule in ("blocked", "allowed", "fixed") if any(dict(graph.nodes(data=rule)).values())]
                met.update((what, span >= best) for what in (symmetry, *rules, *["cliques"][: len(cliques)]))

    assert len(met) == 14
    assert min(met.values()) >= 5


@pytest.mark.parametrize(
    ("change", "symmetries"),
    [
        (lambda graph: graph.graph.update(blocked=[1]), ["none"]),
        (lambda graph: graph.nodes[2].update(blocked=[3]), ["none"]),
        (lambda graph: graph.nodes[2].update(allowed=[1, 3]), ["none"]),
        (lambda graph: graph.nodes[2].update(fixed=[1]), ["none"]),
        (lambda graph: graph.edges[1, 2].update(separation=2), ["none", "mirror"]),
        (lambda graph: graph.nodes[2].update(demand=2, cosite=2), ["none", "mirror"]),
        (lambda graph: graph.nodes[2].update(cosite=2, blocked=[4]), ["none", "mirror", "colours"]),
    ],
)
def test_a_symmetry_is_admitted_only_where_it_holds(change, symmetries):
    graph = nx.path_graph(3)
    change(graph)
    for symmetry in SYMMETRIES:
        with contextlib.nullcontext() if symmetry in symmetries else pytest.raises(Refused, match="symmetry"):
            clauses_of(graph, 3, symmetry)


@pytest.mark.parametrize("clique", [[0], [0, 2], [1, 1], [1, 0], [0, 1, 2], [0, 3], [-1, 0], [], 1, [True, 2]])
def test_only_a_full_clique_is_admitted(clique):
    clauses_of(nx.path_graph(3), 2, "none", cliques=[[0, 1], [1, 2]])
    with pytest.raises(Refused, match="cliques"):
        clauses_of(nx.path_graph(3), 2, "none", cliques=[clique])


def mutated(numbers, chance):
    numbers, place = list(numbers), chance.randrange(len(numbers))
    changes = ([], [0], [-numbers[place]], [numbers[place] + 1], [chance.choice(numbers), numbers[place]])
    numbers[place : place + chance.choice([1, 1, 5])] = chance.choice(changes)
    return numbers


def loosened(graph, chance):
    graph = copy.deepcopy(graph)
    for data in (graph.graph, *graph.nodes.values()):
        for rule in ("blocked", "allowed", "fixed", "cosite"):
            if chance.random() < 0.2:
                data.pop(rule, None)
    for *_, data in graph.edges(data=True):
        data["separation"] -= data["separation"] > 0 and chance.random() < 0.2
    return graph


def test_a_proof_that_is_mutated_or_moved_never_shows_more_than_the_optimum():
    moved_to_a_lower_optimum = 0
    for seed in range(60):
        graph = network_of_any_rules(seed)
        chance, best = random.Random(seed), optimum(graph)
        looser = loosened(graph, chance)
        lower = optimum(looser)
        for true, numbers in true_certificates(graph):
            assert certified_bound(graph, true) == best
            moved_to_a_lower_optimum += lower < best
            for proof in (numbers, *(mutated(numbers, chance) for _ in range(4))):
                forged = true | {"proof": packed(proof), "symmetry": chance.choice([true["symmetry"], *SYMMETRIES])}
                assert proven(graph, forged | {"bound": best + 1}) == 0
                assert proven(looser, forged) <= lower

    assert moved_to_a_lower_optimum >= 20


def formula(*rows):
    clauses = Clauses(Budget())
    clauses.new_variables(3)
    for row in rows:
        clauses.add(*([literal] for literal in row))
    return clauses


@pytest.mark.parametrize(
    ("numbers", "reason"),
    [
        ([2, 0, 2, 3, 0, 0, 5, 4, 0], None),
        ([0, 4, 2, 3, 0], None),
        ([0, 2, 3, 0], "does not follow"),  # a hint with two literals left
        ([0, 4, 2, 0], "does not follow"),  # the hints end too soon
        ([0, 0], "does not follow"),
        ([0, 5, 0], "not an earlier clause"),  # itself
        ([0, -1, 0], "not an earlier clause"),
        ([9, 2, 0, 2, 3, 0, 0, 4, 2, 3, 0], "variable"),
        ([2, 0, 2, 3, 0], "ends before"),
        ([2, 0, 2, 3, 0, 0, 5, 4], "ends before"),
        ([], "ends before"),
    ],
)
def test_each_step_of_a_proof_is_checked(numbers, reason):
    with pytest.raises(Refused, match=reason) if reason else contextlib.nullcontext():
        refute(formula([2, 3], [2, -3], [-2]), packed(numbers), Budget())


@given(st.lists(st.integers(0, 9) | st.integers(-4, 0), max_size=30))
def test_no_list_of_numbers_refutes_clauses_that_have_a_solution(numbers):
    with pytest.raises(Refused):
        refute(formula([2, 3], [-2, 3], [-3, 4], [-4, -2], [4, 4]), packed([*numbers, 0]), Budget())


@pytest.mark.parametrize("junk", [None, 7, [], "", "é", "AAAA", "eJw", packed([1])[:-8], {"a": 1}])
@pytest.mark.parametrize("field", ["proof", "symmetry", "bound"])
def test_junk_is_refused(field, junk):
    (true, _), *_ = true_certificates(nx.cycle_graph(5))
    assert (proven(nx.cycle_graph(5), true), proven(nx.cycle_graph(5), true | {field: junk})) == (3, 0)


def zeros(megabytes):
    packer = zlib.compressobj(1)
    return base64.b64encode(b"".join(packer.compress(bytes(10**6)) for _ in range(megabytes)) + packer.flush()).decode()


HOSTILE = {
    "a wide span": lambda: {"bound": 2**60},
    "a span that only just fits": lambda: {"bound": 10**6},
    "a text that unpacks without end": lambda: {"proof": zeros(110)},
    "many lemmas": lambda: {"proof": packed([1, 0, 1, 0] * 100_000)},
    "a long lemma that is hinted at often": lambda: {"proof": packed([*[1] * 9999, 0, 1, 0, 0, *[110] * 9999, 0])},
}


@pytest.mark.parametrize("excess", HOSTILE)
def test_a_hostile_proof_runs_out_of_budget(excess):
    """The steps here are a three-hundredth of the usual ones, to keep the test short."""
    graph = nx.complete_graph(3)
    assert clauses_of(graph, 12, "none").clauses.count == 109
    hostile = certificate(graph, 13, "none", []) | HOSTILE[excess]()
    tracemalloc.start()
    try:
        with pytest.raises(Refused, match="too many"):
            certified_bound(graph, hostile, most_steps=500_000)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 300e6


def test_cells_with_no_call_pay_for_a_wide_span_too():
    graph = nx.empty_graph(1000)
    nx.set_node_attributes(graph, 0, "demand")
    with pytest.raises(Refused, match="too many"):
        certified_bound(graph, certificate(graph, 10**5, "none", []), most_steps=500_000)
