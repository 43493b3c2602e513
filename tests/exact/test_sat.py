"""The SAT solver's refutations reach the user as certificates, wherever a bound on the span goes."""

import random
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from bound_support import split_into_twins
from hypothesis import given, settings
from sat_support import climbed, networks_of_any_rules, packed
from support import PATIENT, optimum

import cap_toolkit as cap
from cap_toolkit.checking.certificates import certified_bound
from cap_toolkit.checking.certificates.budget import Budget
from cap_toolkit.checking.certificates.clauses import Clauses
from cap_toolkit.checking.certificates.refutation import refute
from cap_toolkit.exact import cadical, sat, trimming
from cap_toolkit.formats.result_documents import bound_document, result_document
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.objectives.span.bounding import Bounding
from cap_toolkit.studies.experiments import folders


def test_each_refutation_is_a_certificate_whose_cells_alone_need_its_span(in_this_process):
    fields = set()

    @settings(max_examples=60)
    @given(networks_of_any_rules)
    def check(graph):
        if compile_graph(graph).free_calls:
            run, bounds = climbed(graph)
            assert run.span == run.bound.value == optimum(graph)
            for bound in bounds:
                assert certified_bound(graph, bound.certificate) == bound.value <= optimum(graph.subgraph(bound.cells))
                fields.update(bound.certificate, [bound.certificate["symmetry"]])

    check()
    assert fields >= {"groups", "fixed_neighbours", "none", "mirror", "colours"}


def test_the_trimmer_keeps_only_what_is_needed_of_any_formula():
    """Five pigeons in four holes, given in two parts, after clauses that play no part."""
    clauses = Clauses(Budget())
    idle = clauses.new_variables(8)
    clauses.add(idle[:-1], idle[1:])
    clauses.add(-idle[:1])
    holes = clauses.new_variables(20).reshape(5, 4)
    clauses.add(*holes.T)
    assert cadical.solve(True, clauses.blocks, clauses.variables, 100).has_solution
    sent, (one, two) = len(clauses.blocks), np.triu_indices(5, 1)
    clauses.add(-holes[one], -holes[two])
    assert cadical.solve(False, clauses.blocks[sent:], clauses.variables, 10**4).has_solution is False

    numbers = trimming.trimmed(cadical._current.log(), clauses.count).tolist()
    refute(clauses, packed(numbers), Budget())
    lists = [[]]
    for number in numbers[:-1]:
        lists[-1].append(number) if number else lists.append([])
    hinted = {hint for hints in lists[1::2] for hint in hints}
    assert hinted >= set(range(clauses.count + 1, clauses.count + len(lists) // 2))
    assert min(hinted) > 9


def test_a_log_that_is_cut_short_gives_no_proof():
    log = bytes([97, 10, 4, 0, 4, 6, 0, 100, 4, 0, 97, 12, 0, 10, 8, 0])
    assert trimming.trimmed(log, 4).tolist() == [2, 0, 2, 3, 0, 0, 5, 4, 0]
    assert all(trimming.trimmed(log[:length], 4) is None for length in range(len(log)))


@pytest.mark.parametrize(
    ("module", "limit", "value"), [(cadical, "_MOST_LOG_BYTES", 10), (sat, "MOST_PROOF_STEPS", 200_000)]
)
def test_a_proof_that_is_too_large_stays_the_solvers_word(in_this_process, monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    graph = nx.mycielski_graph(6)
    result = cap.solve(graph, "sat", workers=1, time_limit=PATIENT)
    assert (result.status, result.span, result.bound.kind) == ("optimal", 6, "solver")
    assert cap.verify(graph, result).ok
    assert not cap.verify(graph, result, strict=True).ok


def test_a_proof_that_the_time_limit_cuts_off_stays_the_solvers_word(in_this_process, monkeypatch):
    monkeypatch.setattr(cadical, "proof", lambda *_: None)  # what a cancelled call gives
    run, bounds = climbed(nx.cycle_graph(5))
    assert (run.span, run.bound.value, {bound.kind for bound in bounds}) == (3, 3, {"solver"})


def test_full_cliques_spare_the_solver_their_counting(in_this_process):
    """Each row, column and long diagonal of the queens' graph has eight cells, and the graph needs nine colours."""
    squares = list(product(range(8), repeat=2))
    pairs = combinations(squares, 2)
    graph = nx.Graph((a, b) for a, b in pairs if a[0] == b[0] or a[1] == b[1] or abs(a[0] - b[0]) == abs(a[1] - b[1]))
    certificate = cap.solve(graph, "sat", iterations=100_000, time_limit=PATIENT).certificate
    assert (certified_bound(graph, certificate), len(certificate["cliques"])) == (9, 18)
    assert len(certificate["proof"]) < 200_000


@pytest.fixture(scope="module")
def solved():
    graph = nx.disjoint_union(nx.mycielski_graph(5), nx.grid_2d_graph(5, 5))
    return graph, cap.solve(graph, "sat", time_limit=PATIENT)


def test_sat_proves_on_a_subset(solved):
    graph, result = solved
    assert (result.status, result.span, result.bound.kind) == ("optimal", 5, "sat")
    assert set(result.bound.cells) == set(range(23))
    assert cap.verify(graph, result, strict=True).optimal
    assert "a SAT solver's proof" in str(result.bound)


def test_a_proof_is_saved_and_reused_but_never_shown(solved, tmp_path):
    graph, result = solved
    cap.save(result, tmp_path / "result.json")
    loaded = cap.load_result(tmp_path / "result.json")
    again = cap.solve(graph, "fea", start=loaded)
    assert (again.status, again.certificate) == ("optimal", result.certificate)
    cap.report(graph, loaded, tmp_path / "report.html")
    shown = [repr(loaded), str(loaded), loaded._repr_html_(), str(loaded.certificate), str(result.certificate)]
    beginning = result.certificate["proof"][:40]
    assert not any(beginning in text for text in (*shown, (tmp_path / "report.html").read_text("utf-8")))


def tangle():
    """It has no geometry, and only SAT and splitting come near its span of 17."""
    chance, graph = random.Random(1), nx.gnp_random_graph(24, 0.42, seed=1)
    nx.set_edge_attributes(graph, {edge: chance.randint(1, 5) for edge in graph.edges}, "separation")
    graph.nodes[0]["demand"] = 2
    return graph


@pytest.mark.parametrize("kind", ["sat", "splits"])
@pytest.mark.parametrize("objective", ["retunes", "unserved"])
def test_a_run_within_a_band_gets_the_proof_that_nothing_fits(in_this_process, monkeypatch, objective, kind):
    """The other bounds are kept out of it, and the twins are merged on the way."""
    monkeypatch.setattr("cap_toolkit.objectives.retunes.auto._by_all_means", lambda *_: (0.0 for _ in ()))
    monkeypatch.setattr(Bounding, "task", lambda _: (0.0 for _ in ()))
    monkeypatch.setattr("cap_toolkit.exact.splitting.climb.suits", lambda _: kind == "splits")
    monkeypatch.setattr("cap_toolkit.objectives.span.auto.can_take", lambda *_: kind == "sat")
    graph = split_into_twins(tangle())
    graph.graph["last_channel"] = 16
    today = {"today": {cell: [1] for cell in graph}} if objective == "retunes" else {}
    result = cap.solve(graph, objective=objective, time_limit=PATIENT, **today)
    assert (result.span_certificate or result.certificate["evidence"])["kind"] == kind
    assert cap.verify(graph, result, strict=True).ok


def test_an_experiment_keeps_a_proof_once_and_out_of_its_log(solved, tmp_path):
    graph, result = solved
    manifest = {"format": 1, "methods": {"sat": {}}, "settings": {"grid": {}}}
    manifest["networks"] = {"G": {"fingerprint": "", "span": 5, **bound_document(result.bound)}}
    with folders.appending(tmp_path) as append:
        folders.write_manifest(tmp_path, manifest)
        for seed in range(3):
            append(result_document(result) | {"network": "G", "seed": seed, "settings": {}})
    (proof,) = (tmp_path / "proofs").iterdir()
    assert not any(proof.read_text()[:40] in (tmp_path / name).read_text() for name in (folders.MANIFEST, folders.RUNS))
    study = cap.load_experiment(tmp_path)
    assert study.manifest == manifest
    assert [cap.verify(graph, run, strict=True).optimal for run in study.runs] == [True] * 3
    proof.unlink()
    assert not cap.verify(graph, cap.load_experiment(tmp_path).runs[0]).ok
