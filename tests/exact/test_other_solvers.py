"""Another solver's plan is always welcome. Its proof counts only where all of its settings can be read."""

import shutil
import tempfile

import networkx as nx
import pulp
import pytest
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.exact.trust import reason_for_doubt


def liar(claim):
    """A solver with a hidden cut-off. It is defined here so that it reaches the child process by value."""

    class Liar(pulp.HiGHS):
        def actualSolve(self, problem, **options):
            objective = pulp.lpSum([problem.objective])
            problem += objective >= 13 if claim == "optimal" else objective <= 5
            return super().actualSolve(problem, **options)

    return Liar(msg=False)


def test_a_false_optimal_changes_no_status(six_cell):
    result = cap.solve(six_cell, "koster", solver=liar("optimal"), time_limit=PATIENT)
    assert (result.status, result.span, result.lower_bound) == ("feasible", 13, 1)
    assert "no proof: the class Liar" in str(result)


def test_a_false_infeasible_changes_no_status(six_cell):
    six_cell.graph["last_channel"] = 12  # enough for the optimum, but not for first fit
    result = cap.solve(six_cell, "koster", solver=liar("infeasible"), time_limit=PATIENT)
    assert (result.status, result.lower_bound) == ("unknown", 1)


def with_attribute(solver, **attributes):
    vars(solver).update(attributes)
    return solver


@pytest.mark.parametrize(
    ("solver", "reason"),
    [
        (pulp.GLPK_CMD(), "GLPK_CMD"),
        (pulp.CPLEX_CMD(), "CPLEX_CMD"),
        (pulp.GUROBI_CMD(), "GUROBI_CMD"),
        (pulp.HiGHS_CMD(), "HiGHS_CMD"),
        (pulp.HiGHS(gapRel=0.1), "gapRel"),
        (pulp.HiGHS(gapAbs=2), "gapAbs"),
        (pulp.HiGHS(mip=False), "relaxation"),
        (pulp.HiGHS(objective_bound=0), "objective_bound"),
        (pulp.HiGHS(callbackTuple=(print, None)), "callbackTuple"),
        (with_attribute(pulp.HiGHS(), callSolver=print), "callSolver"),
        (pulp.COIN_CMD(gapRel=0.1), "gapRel"),
        (pulp.COIN_CMD(options=["cutoff 5"]), "options"),
        (pulp.COIN_CMD(timeMode="cpu"), "timeMode"),
    ],
)
def test_the_reason_for_doubt_is_named(solver, reason):
    assert reason in reason_for_doubt(solver)


def test_harmless_settings_raise_no_doubt():
    assert reason_for_doubt(pulp.HiGHS(msg=False, threads=2, timeLimit=5, gapRel=0)) is None
    assert reason_for_doubt(pulp.COIN_CMD(msg=False, threads=2, timeLimit=5, gapAbs=0, presolve=False)) is None


@pytest.fixture(params=["temporary", "my files"])
def temporary_folder(request, tmp_path, monkeypatch):
    """The user's temporary folder, with and without a space in its path. Nothing may be left in it."""
    folder = tmp_path / request.param
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield
    assert list(folder.iterdir()) == []


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
def test_glpk_gives_its_plan(temporary_folder):
    path = nx.Graph()
    path.add_nodes_from([1, 4, 2, 3])  # in this order, first fit needs three channels
    nx.add_path(path, [1, 2, 3, 4])
    result = cap.solve(path, "koster", solver=pulp.GLPK_CMD(msg=False), time_limit=PATIENT)
    assert (result.status, result.span, result.plan_source) == ("feasible", 2, "GLPK_CMD")


@pytest.mark.parametrize("method", ["koster", "ip"])  # `ip` also writes a file with its start
def test_cbc_works_in_any_temporary_folder(six_cell, temporary_folder, method):
    result = cap.solve(six_cell, method, time_limit=PATIENT)
    assert (result.status, result.certificate["solver"]) == ("optimal", "CBC")


def test_a_solver_is_not_credited_with_its_warm_start(six_cell):
    best = cap.solve(six_cell).plan
    for method in ("ip", "koster", "sat"):
        result = cap.solve(six_cell, method, start=best, time_limit=PATIENT)
        assert (result.status, result.plan_source) == ("optimal", "start")


@pytest.mark.parametrize("method", ["ip", "sat"])
def test_the_warm_start_is_credited_with_its_own_plan(six_cell, method):
    warm = cap.solve(six_cell, method, time_limit=PATIENT)
    cold = cap.solve(six_cell, method, warm_start=False, time_limit=PATIENT)
    assert (warm.span, cold.span) == (12, 12)
    assert warm.plan_source == cap.solve(six_cell, "search", iterations=10_000).plan_source
    assert cold.plan_source == {"ip": "CBC", "sat": "CaDiCaL"}[method]
    assert f"Plan by: {warm.plan_source}." in str(warm)
