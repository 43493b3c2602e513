"""What every objective promises. These tests read the tables, so a new objective or method is covered at once."""

import random
from itertools import combinations, product

import networkx as nx
import pulp
import pytest
from support import PATIENT, random_network

import cap_toolkit as cap
from cap_toolkit.model.objectives import OBJECTIVES
from cap_toolkit.objectives import part_of
from cap_toolkit.objectives.methods import methods_of
from cap_toolkit.objectives.questions import question

LIMITS = {"iterations": 20_000, "time_limit": PATIENT}


@pytest.fixture(params=list(OBJECTIVES))
def objective(request):
    return request.param


def small_question(objective, seed):
    graph = random_network(seed, cells=3, gap=1, restricted=seed % 2 == 1, narrow=False)
    arguments = part_of(objective, "small_questions").pose(graph, random.Random(seed))
    graph.graph.setdefault("last_channel", graph.graph.get("first_channel", 1) + 5)
    return graph, {"objective": objective, **arguments}


def least_value(graph, asked):
    """Try every way to give each cell at most its demand, cell by cell, and let the checker score the plans."""
    checker = question(graph, **asked)
    band = range(graph.graph.get("first_channel", 1), graph.graph["last_channel"] + 1)

    def sound(plan):
        faults = (fault for fault in checker.violations(plan) if set(fault.cells) <= plan.keys())
        return next(faults, None) is None

    plans = [{}]
    for cell, demand in graph.nodes(data="demand"):
        choices = [list(own) for count in range(demand + 1) for own in combinations(band, count)]
        choices = [own for own in choices if sound({cell: own})]
        plans = [plan for before, own in product(plans, choices) if sound(plan := before | {cell: own})]
    return min(map(checker.value, plans), default=None)


def solve_model(model):
    model.solve(pulp.HiGHS(msg=False))
    return pulp.value(model.objective) or 0


@pytest.mark.parametrize("seed", range(4))
def test_auto_and_the_integer_program_agree_with_brute_force(objective, seed):
    graph, asked = small_question(objective, seed)
    best = least_value(graph, asked)
    result = cap.solve(graph, time_limit=PATIENT, **asked)
    assert (result.objective, result.value) == (objective, best)
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert result.lower_bound == best == pytest.approx(solve_model(cap.integer_program(graph, **asked)))


@pytest.mark.parametrize(
    ("objective", "method"), [(name, method) for name in OBJECTIVES for method in methods_of(name)]
)
def test_a_result_is_saved_verified_drawn_and_improved_on(objective, method, tmp_path):
    pytest.importorskip(methods_of(objective)[method].needs or "numpy")
    graph, asked = small_question(objective, seed=2)
    result = cap.solve(graph, method, **LIMITS, **asked)
    cap.save(result, tmp_path / "result.json")
    loaded = cap.load_result(tmp_path / "result.json")
    assert (type(loaded), str(loaded), loaded.plan, loaded.details) == (
        type(result),
        str(result),
        result.plan,
        result.details,
    )
    found = cap.verify(graph, tmp_path / "result.json", objective=objective)
    assert (found.ok, found.objective, found.value, found.notes) == (True, objective, result.value, [])
    assert found.value_bound <= result.lower_bound <= result.value == result.trace[-1].value
    assert OBJECTIVES[objective].goal in str(found)
    again = cap.solve(graph, method, start=tmp_path / "result.json", time_limit=0, **asked)
    assert again.value <= result.value and again.lower_bound >= found.value_bound
    if method == "auto":
        assert cap.report(graph, loaded, tmp_path / "report.html").value == result.value
        assert all(draw(graph, loaded).has_data() for draw in (cap.plot_plan, cap.plot_network))
        assert cap.plot_progress(loaded).has_data()


def test_an_empty_network_is_solved(objective):
    graph = nx.Graph()
    arguments = part_of(objective, "small_questions").pose(graph, random.Random(0))
    result = cap.solve(graph, objective=objective, **arguments)
    assert (result.status, result.value, cap.verify(graph, result, strict=True).optimal) == ("optimal", 0, True)


def test_an_invalid_plan_never_leaves_solve(objective, monkeypatch):
    def faulty(run):
        run.offer(0 * run.network.arrays.cell_of, "a fault")

    graph = nx.Graph()
    graph.add_node(1, demand=2)
    arguments = part_of(objective, "small_questions").pose(graph, random.Random(0))
    monkeypatch.setattr(f"cap_toolkit.objectives.{methods_of(objective)['auto'].function.replace(':', '.')}", faulty)
    with pytest.raises(cap.SolverError, match="failed its check"):
        cap.solve(graph, objective=objective, **arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objective": "retune"}, "Did you mean 'retunes'"),
        ({"objective": "retunes"}, "today=plan"),
        ({"today": {}}, "belongs to the objective 'retunes'"),
        ({"objective": "unserved", "method": "koster"}, "no method 'koster' for the objective 'unserved'"),
    ],
)
def test_a_wrong_question_is_told_the_remedy(six_cell, arguments, message):
    with pytest.raises(cap.InputError, match=message):
        cap.solve(six_cell, **arguments)
