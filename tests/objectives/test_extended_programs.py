"""A user adds constraints to an integer program, solves it, and takes the plan."""

import networkx as nx
import pulp
import pytest

import cap_toolkit as cap
from cap_toolkit.model.objectives import OBJECTIVES


def solved(model):
    model.solve(pulp.HiGHS(msg=False))
    return model


def odd_only(graph, formulation, **options):
    model = cap.integer_program(graph, formulation, **options)
    for cell in graph:
        for channel in range(2, 31, 2):
            model += model.x[cell, channel] == 0
    return solved(model)


def test_odd_channels_need_a_wider_horizon(six_cell):
    with pytest.raises(cap.InputError, match=r"end at 13.*max_span"):
        cap.plan_of(odd_only(six_cell, "ip"))
    plan = cap.plan_of(odd_only(six_cell, "ip", max_span=30))
    assert cap.verify(six_cell, plan).span == 15
    assert all(channel % 2 for own in plan.values() for channel in own)


@pytest.fixture
def town():
    graph = nx.Graph(first_channel=10, last_channel=16, blocked=[11])
    graph.add_node("north", demand=2, cosite=2, fixed=[12])
    graph.add_node((0, 1), demand=2)
    graph.add_node(7, demand=0)
    graph.add_edge("north", (0, 1), separation=1, interference=[5, 2])
    return graph


@pytest.mark.parametrize(("objective", "formulation"), [("span", "koster"), *((name, "ip") for name in OBJECTIVES)])
def test_each_program_has_the_users_labels_and_channels(town, objective, formulation):
    today = {"today": {"north": [12, 14], (0, 1): [10, 13]}} if "today" in OBJECTIVES[objective].arguments else {}
    model = cap.integer_program(town, formulation, objective=objective, max_span=7, **today)
    assert [model.x["north", channel].value() for channel in (11, 12, 13, 99)] == [0, 1, 0, 0]
    model += model.x[(0, 1), 16] + model.x["north", 12] == 2
    plan = cap.plan_of(solved(model))
    assert (12 in plan["north"], 16 in plan[0, 1], plan[7]) == (True, True, [])
    assert cap.verify(town, plan, objective=objective, **today).value == pytest.approx(model.objective.value())


def test_a_model_with_no_solution_gives_no_plan(town):
    model = cap.integer_program(town)
    with pytest.raises(cap.InputError, match=r"model.solve"):
        cap.plan_of(model)
    cell = (0, 1)
    model += model.x[cell, cap.plan_of(solved(model))[cell][0]] == 0
    with pytest.raises(cap.InputError, match=r"model.solve"):  # a valid plan, which breaks the new constraint
        cap.plan_of(model)
    model = solved(cap.integer_program(town))
    town.edges["north", cell]["separation"] = 5
    with pytest.raises(cap.InputError, match="no valid plan"):
        cap.plan_of(model)
    with pytest.raises(cap.InputError, match="integer_program"):
        cap.plan_of(pulp.LpProblem("other"))
    with pytest.raises(KeyError, match="south"):
        model.x["south", 10]
