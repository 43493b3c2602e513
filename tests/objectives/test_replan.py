"""`replan` against brute force, and on the changes that a planner meets."""

import highspy
import networkx as nx
import pulp
import pytest
from hypothesis import given, settings
from live_support import best_replanning, changed_network, grown_town, retunes, seeds
from support import PATIENT, model_of, separation

import cap_toolkit as cap

ENOUGH = {"iterations": 3_000_000, "time_limit": PATIENT}


def assert_agrees_with_brute_force(graph, today, width, result):
    best, found = best_replanning(graph, today, width), cap.verify(graph, result)
    assert found.ok, found
    if best is None:
        assert (result.status, result.plan) == ("infeasible", None)
        assert "serve" in str(result)
    else:
        assert (result.retunes, result.span) == best
        assert (result.status, result.stop_reason, result.retunes_bound) == ("optimal", "proved", best[0])
        assert found.shortest or (result.method == "ip" and "no shorter plan is as good rests on the" in str(found))
        assert retunes(today, result.plan) == found.count == best[0]
        assert sum(row["retunes"] for row in result.changes.to_dicts()) == best[0]


@given(seeds)
def test_it_agrees_with_brute_force(seed):
    graph, today, width = changed_network(seed)
    assert_agrees_with_brute_force(graph, today, width, cap.replan(graph, today, **ENOUGH))


@settings(max_examples=settings.default.max_examples // 3)
@given(seeds)
def test_the_exact_method_agrees_with_brute_force_under_a_max_span(seed):
    graph, today, width = changed_network(seed)
    del graph.graph["last_channel"]
    assert_agrees_with_brute_force(graph, today, width, cap.replan(graph, today, width, method="ip", **ENOUGH))


@settings(max_examples=settings.default.max_examples // 3)
@given(seeds)
def test_with_no_last_channel_it_agrees_with_brute_force(seed):
    graph, today, width = changed_network(seed, cells=3, gap=2)
    del graph.graph["last_channel"]
    result = cap.replan(graph, today, **ENOUGH)
    assert_agrees_with_brute_force(graph, today, max(width, result.span) + 3, result)


def test_the_search_and_the_proof_agree_with_another_solver_on_a_town():
    graph, today = grown_town()
    ours = cap.replan(graph, today, **ENOUGH)
    theirs = cap.replan(graph, today, method="ip", solver=pulp.HiGHS(msg=False), **ENOUGH)
    assert (ours.status, theirs.status, ours.retunes, ours.span) == ("optimal", "optimal", theirs.retunes, theirs.span)
    assert ours.retunes == textbook_retunes(graph, today) > 0


def textbook_retunes(graph, today):
    """The whole integer program, with a row for each pair of cells and window, and none of the toolkit's code."""
    channels, model = range(1, graph.graph["last_channel"] + 1), highspy.Highs()
    model.silent()
    takes = {cell: {channel: model.addBinary() for channel in channels} for cell in graph}
    for cell, data in graph.nodes(data=True):
        model.addConstr(sum(takes[cell].values()) == data["demand"])
    for one, two in [*graph.edges, *((cell, cell) for cell in graph)]:
        gap = separation(graph, one, two)
        for start in range(len(channels)):
            window = channels[start : start + gap]
            model.addConstr(sum(takes[cell][channel] for cell in {one, two} for channel in window) <= 1)
    model.maximize(sum(takes[cell][channel] for cell in graph for channel in today[cell] if channel in channels))
    return sum(map(len, today.values())) - round(model.getObjectiveValue())


def test_a_gap_in_the_linear_program_is_closed_with_a_certificate_or_by_the_integer_program():
    """Thirteen cells, with no triangle among them, are all on one channel. Only four can stay, or thirteen halves."""
    graph = nx.circulant_graph(13, [1, 5])
    result = cap.replan(graph, dict.fromkeys(graph, 1), **ENOUGH)
    assert (result.retunes, cap.verify(graph, result, strict=True).optimal) == (9, True)
    result = cap.replan(graph, dict.fromkeys(graph, 1), method="ip", **ENOUGH)
    found = cap.verify(graph, result)
    assert (result.status, result.retunes, found.ok, found.optimal) == ("optimal", 9, True, False)
    assert found.count_bound >= 7
    assert "Not rechecked: the bound of 9 rests on the word of 'CBC'" in str(found)


@pytest.mark.parametrize("objective", ["retunes", "unserved"])
def test_only_the_chosen_searches_run(objective, monkeypatch):
    graph = cap.random_geometric(60, radius=0.3, max_demand=3, seed=1)
    graph.graph["last_channel"] = cap.solve(graph, "fea").span - 2
    question = {"objective": objective, "iterations": 300_000} | ({"today": {}} if objective == "retunes" else {})
    for module in ("retunes.auto._by_all_means", "unserved.auto._prove"):  # the proofs can come upon plans too
        monkeypatch.setattr(f"cap_toolkit.objectives.{module}", lambda *_: (seconds for seconds in ()))
    for name in ("patch search", "elastic repair"):
        result = cap.solve(graph, searches=[name], time_limit=PATIENT, **question)
        assert (result.plan_source, result.value) == (name, 0)
    with pytest.raises(cap.InputError, match=r"no search 'patch serch'.*patch search"):
        cap.solve(graph, searches=["patch serch"], **question)


def test_the_changes_list_cells_that_come_go_grow_shrink_and_move():
    graph = nx.Graph([("moves", "pinned")], last_channel=9)
    graph.add_node("pinned", fixed=[1])
    graph.add_nodes_from(["same", "shrinks", "new"])
    graph.add_node("grows", demand=2)
    today = {"moves": [1], "pinned": [1], "same": [2], "shrinks": [1, 8], "grows": [2], "gone": [3, 4]}
    result = cap.replan(graph, today, **ENOUGH)
    assert (result.retunes, result.span) == (1, 2)
    assert sorted(result.changes.rows) == [
        ("gone", 0, "3 4", "", ""),
        ("grows", 0, "", "1", "2"),
        ("moves", 1, "1", "2", ""),
        ("new", 0, "", str(result.plan["new"][0]), ""),
        ("shrinks", 0, "8", "", "1"),
    ]


def test_a_valid_plan_stays_as_it_is_and_may_be_given_in_any_form(six_cell, tmp_path):
    today = cap.solve(six_cell, "fea")
    for name in ("plan.csv", "plan.xlsx", "result.json"):
        cap.save(today, tmp_path / name)
    for given_as in (today, today.plan, *tmp_path.iterdir(), cap.replan(six_cell, today)):
        result = cap.replan(six_cell, given_as)
        assert (result.plan, result.retunes, result.changes.rows) == (today.plan, 0, [])


@pytest.mark.parametrize("graph", [nx.Graph(), nx.empty_graph(2), cap.from_matrix([[1]], [0])])
def test_networks_with_nothing_to_decide(graph):
    result = cap.replan(graph, {}, **ENOUGH)
    assert (result.status, result.stop_reason, cap.verify(graph, result).optimal) == ("optimal", "proved", True)


def test_wide_separations_and_distant_channels():
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 10**6, "separation")
    result = cap.replan(graph, {0: [10**12], 1: [5], 2: [7]}, callback=lambda now: now.lower_bound > 0)
    assert (result.retunes, result.plan[0], cap.verify(graph, result).optimal) == (1, [10**12], True)


def test_neither_the_graph_nor_todays_plan_is_changed():
    graph, today, _ = changed_network(5)
    before = repr((model_of(graph), today))
    cap.replan(graph, today, max_span=100, **ENOUGH)
    assert repr((model_of(graph), today)) == before


@pytest.mark.parametrize(
    ("today", "options", "message"),
    [
        ({"north": [1], "south": [2]}, {}, "for another network: this one lacks 2 of its 2 cells, such as 'north'"),
        (dict.fromkeys(range(1, 30), 1), {}, "lacks 23 of its 29 cells"),
        ({1: [1.5]}, {}, "In today's plan, a channel of cell 1"),
        ({1: [None]}, {}, "In today's plan, a channel of cell 1"),
        ([1, 2], {}, "A plan is a dict"),
        ("missing.csv", {}, "missing.csv"),
        ({1: [1]}, {"max_span": 7}, "A max_span of 7 cannot hold fixed channel 8 of cell 2. Raise max_span to 8"),
        ({1: [1]}, {"max_span": -1}, "max_span"),
        ({1: [1]}, {"method": "sat"}, "Choose from: auto, ip"),
        ({1: [1]}, {"solver": "highs"}, "PuLP solver"),
        ({1: [1]}, {"callback": 3}, "callback"),
        ({1: [1]}, {"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_input_gets_a_clear_error(six_cell, today, options, message):
    six_cell.nodes[2]["fixed"] = [8]
    with pytest.raises(cap.InputError, match=message):
        cap.replan(six_cell, today, **options)


def test_a_result_with_no_plan_is_no_start_and_a_plan_for_few_cells_gets_a_note(six_cell):
    with pytest.raises(cap.InputError, match="holds no plan"):
        cap.replan(six_cell, cap.lower_bound(six_cell))
    assert "Check that the plan is for this network" in str(cap.replan(six_cell, {1: [1]}, iterations=100))


def test_an_invalid_plan_never_leaves_replan(six_cell, monkeypatch):
    def faulty(run, solver):
        run.offer(0 * run.network.arrays.cell_of, "a fault")

    monkeypatch.setattr("cap_toolkit.objectives.retunes.auto.solve", faulty)
    with pytest.raises(cap.SolverError, match="failed its check"):
        cap.replan(six_cell, {1: [1]})
