import math

import highspy
import networkx as nx
import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import PATIENT, ROOT, hard_network, networks, optimum, random_network, width

import cap_toolkit as cap
from cap_toolkit.exact import integer
from cap_toolkit.exact.reductions import fit, joined, peel
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.objectives.span.by_program import run_job


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("method", "options"), [("koster", {}), ("ip", {"warm_start": False}), ("ip", {}), ("sat", {"warm_start": False})]
)
def test_exact_methods_equal_brute_force(method, options, seed):
    graph = random_network(seed + 100, cells=5, restricted=seed % 2)
    best, result = optimum(graph), cap.solve(graph, method, time_limit=PATIENT, **options)
    assert (result.status, result.span) == (("optimal", best) if best <= width(graph) else ("infeasible", None))
    assert cap.verify(graph, result).ok


@pytest.mark.parametrize("formulation", ["koster", "ip"])
@given(networks(), st.integers(-1, 2))
def test_each_program_equals_brute_force_with_no_help(formulation, graph, room):
    network, best = compile_graph(graph), optimum(graph)
    horizon = max(best + room, network.fixed_span)
    if network.free_calls:
        answer = run_job(formulation, network, horizon, network.fixed_span, None, integer.Settings())
        assert answer.bound == (best if best <= horizon else math.inf)


@given(networks(cells=8, narrow=False), st.integers(1, 40))
def test_peeled_cells_always_fit(graph, span):
    network = compile_graph(graph)
    kept, peeled = peel(network, span)
    placed = {}
    for cell in [*kept, *peeled]:
        placed[cell] = fit(network, cell, placed)
    assert all(max(placed[cell]) < span for cell in peeled)
    assert cap.check(graph, network.plan(joined(placed))) == []


def test_another_solver_may_prove_unless_it_has_a_gap(six_cell):
    assert cap.solve(six_cell, "koster", solver=pulp.HiGHS(msg=False), time_limit=PATIENT).status == "optimal"
    assert (
        cap.solve(six_cell, "koster", solver=pulp.HiGHS(msg=False, gapRel=0.5), time_limit=PATIENT).status == "feasible"
    )


def test_a_node_limit_proves_nothing():
    result = cap.solve(nx.mycielski_graph(5), "koster", iterations=1, time_limit=PATIENT)
    assert (result.status, result.stop_reason) == ("feasible", "iterations")


@pytest.mark.parametrize("answer", [([0] * 10, 1), ([], 12)], ids=["invalid plan", "no plan"])
def test_a_false_answer_is_dropped(six_cell, monkeypatch, answer):
    monkeypatch.setattr(integer.Child, "call", lambda *_, **__: integer.Answer("CBC", *answer, False))
    result = cap.solve(six_cell, "koster")
    assert (result.status, result.span, result.lower_bound) == ("feasible", 13, 1)


@pytest.mark.parametrize("method", ["koster", "ip"])
def test_a_large_model_is_refused_with_an_alternative(method):
    with pytest.raises(cap.InputError, match=r"too large.*'auto'"):
        cap.solve(cap.random_hex(40), method)


def test_a_large_encoding_is_left_with_a_note():
    graph = hard_network()
    nx.set_node_attributes(graph, 300, "demand")
    assert "Use the method 'auto'" in str(cap.solve(graph, "sat", time_limit=PATIENT))


def parsed(path):
    """A model as HiGHS reads it, apart from the layout and the order of its rows."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    model = highs.getLp()
    names = model.col_names_
    rows = []
    for row, limits in enumerate(zip(model.row_lower_, model.row_upper_, strict=True)):
        _, columns, values = highs.getRowEntries(row)
        rows.append((limits, sorted((names[column], value) for column, value in zip(columns, values, strict=True))))
    highs.run()
    return sorted(rows), dict(zip(names, model.col_cost_, strict=True)), round(highs.getObjectiveValue())


@pytest.mark.parametrize("formulation", ["koster", "ip"])
def test_the_model_files_are_current(six_cell, tmp_path, formulation):
    cap.save(six_cell, tmp_path / "model.lp", layout=formulation)
    cap.save(cap.integer_program(six_cell, formulation), tmp_path / "model.mps")
    kept = parsed(ROOT / "models" / f"six-cell-{formulation}.lp")
    assert kept == parsed(tmp_path / "model.lp") == parsed(tmp_path / "model.mps")
    assert kept[-1] == 12
