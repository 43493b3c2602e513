import json
import random
import re
import shlex
from itertools import pairwise

import networkx as nx
import planted
import pytest
from support import PATIENT, ROOT, model_of, optimum, span

import cap_toolkit as cap
from cap_toolkit.cli import main
from cap_toolkit.studies.validation.small_networks import small_networks


def validate_here(method, **arguments):
    """In this process, which spares the start of another."""
    return cap.validate(method, **{"count": 20, "timeout": None, **arguments})


def contents(graph):
    cells = [(data["demand"], data["cosite"]) for _, data in graph.nodes(data=True)]
    return cells, [gap for *_, gap in graph.edges(data="separation")]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("heuristic", "verdict", "smallest", "words"),
    [
        (planted.caps_cosite, "invalid", ([(2, 3)], []), "are 2 apart but need 3"),
        (planted.caps_separation, "invalid", ([(1, 1), (1, 1)], [3]), "are 2 apart but need 3"),
        (planted.crashes_on_isolated_cell, "failed", ([(1, 1)], []), 'max(data["separation"]'),
    ],
)
def test_a_planted_fault_is_caught_and_shrunk(heuristic, verdict, smallest, words, seed):
    found = validate_here(heuristic, seed=seed)
    assert (found.ok, found.counts[verdict] > 0, found.counts.total()) == (False, True, 20)
    assert contents(found.counterexample) == smallest
    assert words in str(found)


def test_a_hang_is_caught_and_shrunk():
    found = cap.validate(planted.hangs_above_two_cells, networks=["six-cell"], timeout=0.5)
    assert (found.ok, found.counts) == (False, {"timeout": 1})
    assert contents(found.counterexample) == ([(1, 1)] * 3, [])


def test_after_many_hangs_the_rest_are_skipped(monkeypatch):
    monkeypatch.setattr("cap_toolkit.studies.validation.examiner.MOST_HANGS", 1)
    found = cap.validate(planted.hangs_above_two_cells, timeout=0.5, shrink=False)
    assert (found.counts["timeout"], found.counts.total(), found.counts["skipped"] > 190) == (1, 200, True)


def test_a_fault_in_a_large_network_shrinks_too():
    graph = cap.random_geometric(80, radius=0.2, max_demand=1, max_separation=1, seed=1)
    graph.edges[list(graph.edges)[100]]["separation"] = 40
    found = validate_here(planted.caps_separation, networks=graph)
    assert (len(found.counterexample), contents(found.counterexample)[1]) == (2, [3])


def test_a_threshold_is_found_exactly():
    found = validate_here(planted.first_fit, most_separation=64)
    assert contents(found.counterexample) == ([(1, 1), (1, 1)], [65])


def test_shrinking_keeps_to_one_fault():
    def two_faults(graph):
        if len(graph) == 1:
            raise KeyError("alone")
        return planted.crashes_on_isolated_cell(graph)

    found = validate_here(two_faults, networks=cap.from_matrix([[1, 1, 0], [1, 1, 0], [0, 0, 1]]))
    assert (len(found.counterexample), "ValueError" in str(found)) == (2, True)


def test_a_long_plan_is_no_fault_and_its_figures_are_true():
    found = validate_here(planted.first_fit, count=12)
    graphs = small_networks(12, seed=0, restrictions=False, odd_labels=False)
    for graph, row in zip(graphs, found.table().to_dicts(), strict=True):
        assert row["span"] == span(graph, planted.first_fit(graph))
        assert row["bound"] == (optimum(graph) if len(graph) < 6 else cap.solve(graph, time_limit=PATIENT).span)
        assert row["verdict"] == ("optimal" if row["span"] == row["bound"] else "suboptimal")
    smallest = found.counterexample
    assert (found.ok, len(smallest)) == (True, 2)
    assert span(smallest, planted.first_fit(smallest)) > optimum(smallest)
    assert f"An optimal plan has a span of {optimum(smallest)}" in str(found)


def test_a_fault_met_while_shrinking_a_long_plan_is_not_lost():
    def wrong_on_shrunk_networks(graph):
        return {} if graph.name == "counterexample" else planted.first_fit(graph)

    found = validate_here(wrong_on_shrunk_networks, count=3)
    assert (found.ok, found.counts["invalid"], len(found.table().rows)) == (False, 1, 4)


@pytest.mark.parametrize("method", ["fea", "sa", cap.fea])
def test_our_own_methods_pass_with_restrictions_and_odd_labels(method):
    found = validate_here(method, restrictions=True, allowed_lists=True, odd_labels=True, shrink=False)
    assert found.ok
    assert found.counts["optimal"] + found.counts["suboptimal"] == 20


def test_restrictions_and_odd_labels_come_only_on_request():
    def sorts_labels(graph):
        sorted(graph)
        return planted.first_fit(graph)

    assert validate_here(sorts_labels).ok
    assert len(validate_here(sorts_labels, odd_labels=True).counterexample) == 2
    assert len(validate_here(planted.first_fit, restrictions=True).counterexample) == 1


def test_a_heuristic_that_ignores_allowed_channels_is_caught_on_request():
    found = validate_here(planted.first_fit, allowed_lists=True)
    [(_, data)] = found.counterexample.nodes(data=True)
    assert (data["demand"], len(data["allowed"])) == (1, 1)
    assert f"allowed={data['allowed']}" in str(found)


def test_a_function_gets_only_the_arguments_that_it_names_and_those_chosen_for_it():
    given = []

    def takes_any(graph, time_limit, **others):
        given.append(others)
        return planted.first_fit(graph)

    validate_here(takes_any, count=1, population=5, iterations=7)
    cap.compare("six-cell", takes_any)
    assert given == [{"population": 5, "iterations": 7}, {}]


def test_colours_from_0_get_a_remedy_that_works():
    assert "add 1 to each" in str(validate_here(nx.greedy_color, count=1))
    shifted = lambda graph: {cell: colour + 1 for cell, colour in nx.greedy_color(graph).items()}  # noqa: E731
    assert validate_here(shifted, networks=nx.petersen_graph()).ok


def test_the_networks_cover_what_heuristics_get_wrong():
    graphs = list(small_networks(10, seed=0, restrictions=False, odd_labels=False))
    cells = [
        (graph.nodes[cell], [data["separation"] for data in graph[cell].values()])
        for graph in graphs[1:]
        for cell in graph
    ]
    assert any(not gaps for _, gaps in cells)
    assert any(data["demand"] == 0 for data, _ in cells)
    assert any(gaps and data["demand"] > 1 and data["cosite"] > max(gaps) for data, gaps in cells)
    assert any(gaps and data["demand"] > 1 and data["cosite"] < min(gaps) for data, gaps in cells)
    assert any(gap > 64 for _, gaps in cells for gap in gaps)


def test_the_same_seed_gives_the_same_report_even_with_global_randomness():
    def unseeded(graph):
        cells = list(set(graph))
        random.shuffle(cells)
        shuffled = nx.Graph()
        shuffled.add_nodes_from(cells)
        shuffled.update(graph)
        return planted.first_fit(shuffled)

    first, second = (cap.validate(unseeded, count=12, seed=4, odd_labels=True) for _ in range(2))
    assert (str(first), first.table().rows) == (str(second), second.table().rows)
    assert first.table().rows != validate_here(unseeded, count=12, seed=5, shrink=False).table().rows


@pytest.mark.parametrize("page", ["README.md", "docs/studies.md"])
def test_the_manual_shows_what_validate_prints(page, capsys):
    blocks = re.findall(r"^```\w+\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.DOTALL | re.MULTILINE)
    examples = [
        pair for pair in pairwise(blocks) if "cap.validate(" in pair[0] and " networks" in pair[1].split("\n")[0]
    ]
    assert examples
    for code, shown in examples:
        exec(code, {"cap": cap})
        assert capsys.readouterr().out == shown


def test_the_report_runs_the_case_again():
    found = validate_here(planted.first_fit, restrictions=True, odd_labels=True, seed=3)
    names = {"nx": nx, "cap": cap, "first_fit": planted.first_fit}
    exec("\n".join(line.strip() for line in str(found).splitlines() if line.startswith("    G")), names)
    assert model_of(names["G"]) == model_of(found.counterexample)
    assert eval(str(found).rpartition("again: ")[2], names).counts == {"invalid": 1}


@pytest.mark.parametrize(
    ("returned", "verdict", "words"),
    [
        (None, "no plan", "never gave a plan"),
        ([1], "invalid", "It must return a plan"),
        (iter([]), "invalid", "returned <list_iterator object>."),
        ({1: [1.5]}, "invalid", "1.5 is not a channel"),
        ({1: [1], "ghost": [2]}, "invalid", "'ghost' is not in the network"),
    ],
)
def test_what_is_no_plan_does_not_pass(returned, verdict, words):
    found = validate_here(lambda graph: returned, count=1)
    assert (found.ok, found.counts, words in str(found)) == (False, {verdict: 1}, True)


def test_a_heuristic_cannot_change_what_it_is_checked_against():
    def lowers_the_demands(graph):
        nx.set_node_attributes(graph, 0, "demand")
        return {}

    assert validate_here(lowers_the_demands, count=2).counts == {"invalid": 2}


def test_no_plan_is_right_where_none_fits(six_cell):
    six_cell.graph["last_channel"] = 11
    found = validate_here(lambda graph: None, networks=six_cell)
    assert (found.ok, found.counts, found.counterexample) == (True, {"infeasible": 1}, None)


def test_an_interrupt_keeps_the_verdicts_and_does_not_pass():
    def interrupted(graph):
        if len(graph) > 1:
            raise KeyboardInterrupt
        return planted.first_fit(graph)

    found = validate_here(interrupted)
    assert (found.interrupted, found.ok, found.counts) == (True, False, {"optimal": 1, "skipped": 19})


@pytest.mark.parametrize(
    ("method", "arguments", "words"),
    [
        (nx.path_graph(2), {}, "method first"),
        ({1: [1]}, {}, "finished plan"),
        (["fea", "sa"], {}, "one method"),
        ("sa", {"coling": 1}, "cooling"),
        (planted.first_fit, {"cuont": 1}, "'cuont'"),
        (lambda graph, population: None, {}, "missing a required argument: 'population'"),
        ("fea", {"timeout": 0}, "above 0"),
        ("fea", {"count": 0}, "count is 0"),
        ("fea", {"networks": []}, "no networks"),
        ("nowhere.py:solve", {}, "no file nowhere.py"),
        (f"{planted.__file__}:frist_fit", {}, "Did you mean 'first_fit'"),
        (planted.__file__, {}, "names no function"),
    ],
)
def test_bad_arguments_are_explained(method, arguments, words):
    with pytest.raises(cap.InputError, match=words):
        cap.validate(method, **arguments)


def test_the_command_guards_a_build_and_says_how_to_repeat_a_case(tmp_path, monkeypatch, capsys):
    def run(line):
        monkeypatch.setattr("sys.argv", shlex.split(line))
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "tests")
    (tmp_path / "my ga.py").write_text("print('loading')\nfrom planted import *\n")
    code, report = run("cap-toolkit validate 'my ga.py:caps_cosite' --count 5 --out case.json")
    assert (code, contents(cap.load("case.json"))) == (1, ([(2, 3)], []))
    code, document = run(report.rpartition("again: ")[2] + " --json")
    assert (code, json.loads(document)["counts"]) == (1, {"invalid": 1})
    assert run("cap-toolkit validate fea --count 5")[0] == 0
    assert run("cap-toolkit validate")[0] == 2


def test_a_heuristic_that_ignores_duplex_pairs_is_caught_on_request():
    found = validate_here(planted.first_fit, duplex=True)
    assert list(found.counterexample.edges(data=True)) == [(1, 2, {"separation": 1, "duplex": 2})]
    assert "need exactly 2, as a duplex pair" in str(found)
