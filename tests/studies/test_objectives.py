"""Each study under each objective of the table."""

import json
import shlex
import sys
from itertools import combinations, product

import networkx as nx
import planted
import pytest
from matplotlib import pyplot
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.cli import main
from cap_toolkit.model.objectives import OBJECTIVES
from cap_toolkit.studies.questions import ask
from cap_toolkit.studies.validation.references import reference_for
from cap_toolkit.studies.validation.small_networks import posed, small_networks

each_objective = pytest.mark.parametrize("objective", OBJECTIVES)


def questions(objective, count, **extras):
    return [posed(graph, objective, seed=0) for graph in small_networks(count, seed=0, **extras)]


def a_question_with_a_value(objective):
    """One whose optimum is above 0, and that optimum's plan and value."""
    for question in questions(objective, 30)[1:]:
        reference = reference_for(question)
        if reference.known.value:
            return question, reference.plan, reference.known.value
    pytest.fail("Every optimum is 0, so these questions test little.")


def best_plan_for(objective):
    """A faultless heuristic. It names every argument that any objective has."""

    def best_plan(graph, today=None, max_span=None):
        arguments = {name: {"today": today, "max_span": max_span}[name] for name in OBJECTIVES[objective].arguments}
        return reference_for(ask(graph, objective, arguments)).plan

    return best_plan


@each_objective
def test_validate_finds_and_shrinks_a_planted_fault_and_its_report_runs_the_case_again(objective):
    def caps_cosite(graph, today=None):
        plan = best_plan_for(objective)(graph, today)
        for cell, channels in (plan or {}).items():
            if len(channels) > 1 and graph.nodes[cell]["cosite"] > 2:
                channels[1] = channels[0] + 2
        return plan

    found = cap.validate(caps_cosite, count=4, timeout=None, objective=objective)
    [(_, data)] = found.counterexample.nodes(data=True)
    assert (found.ok, data, "are 2 apart but need 3" in str(found)) == (False, {"demand": 2, "cosite": 3}, True)
    names = {"nx": nx, "cap": cap, "caps_cosite": caps_cosite}
    exec("\n".join(line.strip() for line in str(found).splitlines() if line.startswith("    ")), names)
    again = eval(str(found).rpartition("again: ")[2], names)
    assert (again.objective, again.counts) == (objective, {"invalid": 1})


@each_objective
@pytest.mark.parametrize("extras", [{}, {"restrictions": True, "allowed_lists": True, "odd_labels": True}])
def test_the_references_are_proved_and_agree_with_solve(objective, extras):
    for question in questions(objective, 10, **extras):
        known = reference_for(question).known
        assert known.infeasible or known.value == known.bound
        if "wide" not in question.graph.name:  # where it takes seconds
            assert known.value == question.solve(time_limit=PATIENT, workers=1).value, question.graph.name


@each_objective
@pytest.mark.parametrize("seed", range(8))
def test_a_reference_is_the_best_of_all_plans(objective, seed):
    graph = cap.random_geometric(3, radius=1, max_demand=1 + seed % 2, max_separation=2, cosite=2, seed=seed)
    question = posed(graph, objective, seed)
    if seed % 4 > 1 or "last_channel" not in graph.graph:
        graph.graph["last_channel"] = min(6, graph.graph.get("last_channel", 6))
    checker, band = question.checker(), range(1, graph.graph["last_channel"] + 1)
    by_cell = [
        [list(own) for size in range(demand + 1) for own in combinations(band, size)]
        for _, demand in graph.nodes(data="demand")
    ]
    plans = (dict(zip(graph, channels, strict=True)) for channels in product(*by_cell))
    values = [checker.value(plan) for plan in plans if next(checker.violations(plan), None) is None]
    known = reference_for(question).known
    assert (known.value, known.infeasible) == (min(values, default=None), not values)


@each_objective
def test_compare_judges_methods_plans_and_claims_by_the_objective(objective):
    (graph, words, arguments), plan, optimum = a_question_with_a_value(objective)
    methods = {"auto": "auto", "mine": best_plan_for(objective), "saved": plan, "negative": {1: [-1]}}
    comparison = cap.compare(graph, methods, objective=objective, claim=0, time_limit=PATIENT, **arguments)
    assert [row.verdict for row in comparison.rows] == [*["optimal"] * 3, *["contradiction"] * 2]
    assert [row[words.noun] for row in comparison.table().to_dicts()] == [*[optimum] * 3, None, 0]
    assert comparison.rows[2].span == max(channel for own in plan.values() for channel in own)
    ax = cap.plot_comparison(comparison)
    assert (ax.get_ylabel(), ax.patches[0].get_height()) == (words.noun, optimum)
    pyplot.close(ax.figure)


@each_objective
def test_an_experiment_is_summed_up_by_its_objective_and_resumes(objective, tmp_path):
    (graph, words, arguments), plan, optimum = a_question_with_a_value(objective)
    methods = {"auto": "auto", "mine": lambda graph: plan}
    study = cap.experiment(graph, methods, objective=objective, seeds=1, out=tmp_path, jobs=1, **arguments)
    assert [(row["best"], row["bound"], row["success"]) for row in study.table().to_dicts()] == [
        (optimum, optimum, 1)
    ] * 2
    study = cap.load_experiment(tmp_path)
    assert study.objective == objective
    assert [row[words.noun] for row in study.performance_ratios().to_dicts()] == [optimum] * 2
    assert all(row["seconds"] and row["target"] == optimum for row in study.times_to_target().to_dicts())
    assert words.noun in cap.plot_performance_profile(study).get_xlabel()
    assert words.amount(optimum) in cap.plot_time_to_target(study).get_ylabel()
    assert words.noun == cap.plot_comparison(study).get_ylabel()
    pyplot.close("all")
    assert cap.experiment(graph, "auto", objective=objective, seeds=1, out=tmp_path, **arguments).runs == study.runs


def test_a_folder_holds_one_question_for_each_network(six_cell, tmp_path):
    def run(**arguments):
        return cap.experiment(six_cell, [], out=tmp_path, **arguments)

    today = cap.fea(six_cell)
    run(objective="retunes", today=today)
    with pytest.raises(cap.InputError, match="the objective was retunes"):
        run()
    with pytest.raises(cap.InputError, match="today for the network six-cell was different"):
        run(objective="retunes", today=today | {1: [40]})


def test_each_network_may_have_its_own_plan_of_today():
    networks = {"north": nx.path_graph(2), "south": nx.path_graph(2)}
    today = {"north": {0: [1], 1: [2]}, "south": {0: [1], 1: [1]}}
    comparison = cap.compare(networks, cap.replan, objective="retunes", today=today)
    assert [(row.value, row.verdict) for row in comparison.rows] == [(0, "optimal"), (1, "optimal")]


def test_a_bound_that_holds_only_within_a_limit_is_said_to():
    comparison = cap.compare(nx.empty_graph(1), [], objective="retunes", today={0: [9]}, max_span=3, claim=0)
    assert "within a span of 3 needs at least 1 retune" in str(comparison)


def test_a_heuristic_that_ignores_today_is_shown_a_single_call():
    found = cap.validate(planted.first_fit, count=10, timeout=None, objective="retunes")
    assert (found.ok, len(found.counterexample), found.counterexample_arguments) == (True, 1, {"today": {1: [2]}})
    assert "Its plan needs 1 retune: {1: [1]}\nAn optimal plan needs 0 retunes: {1: [2]}" in str(found)


@pytest.mark.parametrize(
    ("ignored", "smallest"),
    [
        ("interference", "G.add_edge(1, 2, separation=0, interference=[1])"),
        ("penalty", "G.add_edge(1, 2, separation=1, penalty=1)"),
        ("retune_cost", "G.add_node(1, demand=1, cosite=1, current=[2], retune_cost=1)"),
    ],
)
def test_a_cost_that_a_heuristic_ignores_is_all_that_stays(ignored, smallest):
    graph = nx.Graph(last_channel=9)
    graph.add_nodes_from([1, 2, 3], demand=1, cosite=2)
    graph.nodes[3].update(current=[7, 8], retune_cost=0.25)
    graph.add_edge(1, 2, separation=0, interference=[2.5])
    graph.add_edge(2, 3, separation=7, penalty=0.125)

    def overlooks_a_cost(graph):
        for data in (*graph.nodes.values(), *graph.edges.values()):
            data.update({ignored: 0} if ignored in data else {})
        checker, band = ask(graph, "interference", {}).checker(), range(1, graph.graph["last_channel"] + 1)
        plans = (
            {cell: [own] for cell, own in zip(graph, each, strict=True)} for each in product(band, repeat=len(graph))
        )
        return min((plan for plan in plans if not any(checker.violations(plan))), key=checker.value, default=None)

    assert smallest in str(cap.validate(overlooks_a_cost, networks=graph, timeout=None, objective="interference"))


def test_small_costs_are_shown_in_full():
    graph = nx.Graph([(1, 2, {"separation": 0, "interference": [0.004, 0.001]})], last_channel=2)
    text = str(cap.compare(graph, {1: [1], 2: [1]}, objective="interference"))
    assert "0.004  0.001" in text and "0.003 above the optimum" in text


def test_shrinking_leaves_room_for_a_plan():
    graph = nx.Graph([(1, 3), (3, 4), (4, 2)], last_channel=2)
    path = nx.empty_graph([1, 2, 3, 4])
    path.update(graph)
    found = cap.validate(planted.first_fit, networks=path, timeout=None)
    assert (found.counts, cap.solve(found.counterexample).status) == ({"invalid": 1}, "optimal")


def test_a_heuristic_cannot_change_todays_plan():
    def rewrites_history(graph, today):
        today[0][0] = 1
        return {0: [1]}

    assert cap.compare(nx.empty_graph(1), rewrites_history, objective="retunes", today={0: [5]}).rows[0].value == 1


@pytest.mark.parametrize("format", ["json", "col"])
def test_a_program_gets_todays_plan_under_the_names_that_it_knows(format):
    echo = cap.program(
        [sys.executable, "-S", "-c", "import sys; print(open(sys.argv[1]).read())", "{today}"], format=format
    )
    [row] = cap.compare(nx.path_graph("ba"), echo, objective="retunes", today={"a": [7], "b": [4], "gone": [1]}).rows
    assert (row.value, row.span) == (0, 7)


def test_a_program_is_told_of_allowed_channels_or_refused():
    code = "import json, sys; print(0, json.load(sys.stdin)['cells'][0]['allowed'][0])"
    graph = nx.Graph()
    graph.add_node(0, allowed=[5, 9])
    assert cap.compare(graph, cap.program([sys.executable, "-S", "-c", code])).all_optimal
    with pytest.raises(cap.InputError, match="cannot be given the network"):
        cap.compare(graph, cap.program([sys.executable, "-S", "-c", code], format="col"))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cap.validate("auto", objective="retune"), "Did you mean 'retunes'"),
        (lambda: cap.validate("sa", objective="retunes"), "no method 'sa' for the objective"),
        (lambda: cap.validate("auto", objective="retunes", today={}), "made up for each generated network"),
        (lambda: cap.compare("six-cell", objective="retunes"), "today=plan"),
        (lambda: cap.compare("six-cell", today={}), "belongs to the objective 'retunes'"),
        (lambda: cap.experiment(["six-cell", "dias-01"], "auto", objective="unserved"), "six-cell: .* Give it a band"),
        (lambda: cap.experiment("six-cell", "auto", today={}), "no argument 'today'"),
    ],
)
def test_bad_arguments_are_explained(call, words):
    with pytest.raises(cap.InputError, match=words):
        call()


def test_the_commands_take_an_objective_and_save_a_case_with_its_arguments(tmp_path, monkeypatch, capsys):
    def run(line):
        monkeypatch.setattr("sys.argv", shlex.split(line))
        with pytest.raises(SystemExit) as stop:
            main()
        assert stop.value.code == 0
        return json.loads(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    method = shlex.quote(f"{planted.__file__}:first_fit")
    first = run(f"cap-toolkit validate {method} --objective retunes --count 5 --out case.json --json")
    again = run(first["report"].rpartition("again: ")[2] + " --json")
    assert (again["objective"], again["counts"]) == ("retunes", {"suboptimal": 1})
    assert again["counterexample_arguments"] == {"today": [{"cell": 1, "channels": [2]}]}
    rows = run("cap-toolkit compare six-cell --band 1-9 --objective unserved --json")["rows"]
    assert [(row["method"], row["value"]) for row in rows] == [("auto", 2), ("ip", 2)]
