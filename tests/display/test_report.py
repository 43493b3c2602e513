"""What the report says. test_report_in_browser.py has what it does."""

import dataclasses
import html
import json
import random
import re
import sys

import networkx as nx
import pytest

import cap_toolkit as cap
from cap_toolkit.cli import main


@pytest.fixture
def page_of(tmp_path):
    def page_of(graph, result, **question):
        cap.report(graph, result, tmp_path / "report.html", **question)
        return (tmp_path / "report.html").read_text("utf-8")

    return page_of


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def section(page, name):
    found = re.search(rf'<section id="{name}".*?</section>', page, re.DOTALL)
    return found and found[0]


def rows(page, name):
    body = section(page, name).partition("<tbody>")[2]
    return [
        [words(field) for field in re.findall(r"<t[hd].*?</t[hd]>", row, re.DOTALL)] for row in body.split("</tr>")[:-1]
    ]


def verdict(page):
    return words(section(page, "verdict"))


def test_a_proved_plan(six_cell, page_of):
    result = cap.solve(six_cell)
    page = page_of(six_cell, result)
    assert verdict(page).startswith(
        "This plan is optimal: it has a span of 12 Objective: the least span, on channels 1"
    )
    assert {row[0]: row[3] for row in rows(page, "cells")} == {
        str(cell): ", ".join(map(str, channels)) for cell, channels in result.plan.items()
    }
    assert {row[0] for row in rows(page, "cells") if "bottleneck" in row} == set(map(str, result.bound.cells))
    assert "a span of at least 12" in words(section(page, "bottleneck"))


def test_a_file_gives_the_same_page(six_cell, page_of, tmp_path):
    result = cap.solve(six_cell)
    cap.save(result, tmp_path / "result.json")
    assert page_of(six_cell, tmp_path / "result.json") == page_of(six_cell, result)


def test_what_is_not_proved_here_is_not_called_optimal(six_cell, page_of):
    longer = cap.solve(six_cell, "fea")
    assert longer.span > 12
    word = {"kind": "solver", "solver": "CBC", "bound": longer.span, "cells": list(six_cell)}
    on_a_solvers_word = dataclasses.replace(longer, status="optimal", lower_bound=longer.span, certificate=word)
    for result, expected in [
        (longer, f"could save at most {longer.span - longer.lower_bound}."),
        (cap.solve(six_cell).plan, "No proof came with it"),
        (on_a_solvers_word, "Not rechecked"),
    ]:
        page = page_of(six_cell, result)
        assert verdict(page).startswith("This plan is valid")
        assert expected in verdict(page)
        assert "optimal" not in page.lower()


FORGERIES = {
    "status": lambda best, longer: dataclasses.replace(longer, status="optimal", notes=("optimal",)),
    "span": lambda best, longer: dataclasses.replace(best, plan=longer.plan),
    "bound": lambda best, longer: dataclasses.replace(
        longer, status="optimal", lower_bound=longer.span, certificate=best.certificate | {"bound": longer.span}
    ),
    "clash": lambda best, longer: dataclasses.replace(best, plan=best.plan | {1: best.plan[2]}),
    "no plan": lambda best, longer: dataclasses.replace(best, plan=None),
    "infeasible": lambda best, longer: dataclasses.replace(best, status="infeasible", plan=None, span=None),
    "rubbish": lambda best, longer: dataclasses.replace(best, plan={1: ["x", None, 1.5, -(10**30), 10**30]}),
    "certificate": lambda best, longer: dataclasses.replace(best, certificate={"kind": "walk", "cells": 3}),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forged_result_is_refused(six_cell, page_of, forgery):
    page = page_of(six_cell, FORGERIES[forgery](cap.solve(six_cell), cap.solve(six_cell, "fea")))
    assert 'class="tone-refused"' in page
    assert "optimal" not in page.lower()
    assert not section(page, "bottleneck")


@pytest.mark.parametrize("field", ["restrictions", "prices", "scale", "separation", "fixed_neighbours", "groups"])
def test_an_edited_certificate_still_gives_a_page(six_cell, page_of, field):
    result = cap.solve(six_cell)
    for rubbish in (None, "x", [0]):
        edited = dataclasses.replace(result, certificate=result.certificate | {field: rubbish})
        assert verdict(page_of(six_cell, edited)).startswith("This plan is optimal") == cap.verify(six_cell, edited).ok


def test_a_result_for_another_network_leaves_the_earlier_report_alone(six_cell, page_of, tmp_path):
    result = cap.solve(six_cell)
    earlier = page_of(six_cell, result)
    with pytest.raises(cap.InputError, match="another network: this one lacks 6 of its 6 cells"):
        page_of(nx.relabel_nodes(six_cell, "site {}".format), result)
    assert (tmp_path / "report.html").read_text("utf-8") == earlier


def test_a_result_from_before_a_change_shows_where_it_fails(six_cell, page_of):
    result = cap.solve(six_cell)
    six_cell.nodes[1]["demand"] += 1
    six_cell.remove_node(6)
    with pytest.warns(UserWarning, match="network differs"):
        page = page_of(six_cell, result)
    assert verdict(page).startswith("This plan is not valid This network differs")
    assert [row[0] for row in rows(page, "cells") if "breaks a rule" in row] == ["1"]
    assert "optimal" not in page.lower()


def test_the_page_says_what_was_read_and_which_options_were_forgotten(page_of):
    graph = cap.load("six-cell", band="10-60")
    result = cap.solve(graph, "fea")
    page = page_of(graph, result)
    assert cap.describe(graph) in words(page)
    assert "on channels 10-60. The plan gives" in verdict(page)
    assert "It respects every separation and the band." in verdict(page)
    with pytest.warns(UserWarning, match="--band 10-60"):
        page = page_of(cap.load("six-cell"), result)
    assert "read with --band 10-60, and this one with no options" in verdict(page)


def test_the_verdict_names_only_the_rules_that_were_checked(page_of):
    graph, plan = nx.Graph([("A", "B")]), {"A": [2], "B": [9]}
    assert "It respects every separation. The network has no last channel" in verdict(page_of(graph, plan))
    graph.nodes["A"]["allowed"] = [2, 3, 4, 8]
    page = page_of(graph, plan)
    assert "It respects every separation and the allowed channels." in verdict(page)
    assert [row[4] for row in rows(page, "cells")] == ["2–4, 8", "any"]
    assert "not allowed" in words(section(page, "chart-section"))
    assert len(re.findall(r'class="blocked" d="(?:M[^M"]+){3}"/>', page)) == 1  # 1, 5 to 7, and 9


def test_a_bare_plan_is_scored_under_the_objective_given(page_of):
    graph = nx.Graph([("A", "B")], last_channel=3)
    page = page_of(graph, {"A": [1], "B": [2]}, objective="retunes", today={"A": [1], "B": [1]})
    assert verdict(page).startswith("This plan is valid: it needs 1 retune Objective: the fewest retunes")
    assert verdict(page_of(graph, {"A": [1]}, objective="unserved")).startswith("This plan is valid: it leaves out 1")
    assert "not for the fewest unserved calls" in verdict(page_of(graph, cap.solve(graph, "fea"), objective="unserved"))


def test_a_wide_gap_is_named_and_its_bound_is_no_bottleneck(six_cell, page_of):
    result = cap.solve(six_cell)
    stretched = {cell: [3 * channel for channel in own] for cell, own in result.plan.items()}
    page = page_of(six_cell, {"plan": stretched, "certificate": result.certificate})
    assert "at least 12. The gap is wide" in verdict(page)
    assert not section(page, "bottleneck")


def test_the_proof_is_under_a_fold_and_its_size_does_not_reach_the_page(six_cell, page_of):
    result = cap.solve(six_cell)
    page = page_of(six_cell, result)
    in_view, _, folded = section(page, "bottleneck").partition("<details>")
    assert result.bound.explanation in words(folded)
    assert result.bound.table().columns[1] in words(folded).lower()
    assert "<table" not in in_view
    long = dataclasses.replace(result, certificate=result.certificate | {"proof": "1 -2 0 " * 100_000})
    assert page_of(six_cell, long) == page


def test_a_band_that_is_too_small(six_cell, page_of):
    six_cell.graph["last_channel"] = 5
    page = page_of(six_cell, cap.solve(six_cell))
    assert verdict(page).startswith("No plan fits within the band")
    assert "span available 5" in verdict(page)
    assert section(page, "bottleneck")
    assert not section(page, "chart-section")


def test_a_bound_alone_does_not_say_that_nothing_fits(six_cell, page_of):
    six_cell.graph["last_channel"] = 12
    assert verdict(page_of(six_cell, cap.lower_bound(six_cell))).startswith("There is no plan yet")


def test_blocked_and_fixed_channels_of_any_width(page_of):
    graph = nx.Graph([("A", "B")], blocked=range(1, 19_000_001))
    graph.nodes["A"]["fixed"] = [19_000_002]
    graph.nodes["B"]["blocked"] = range(19_000_002, 900_000_000)
    page = page_of(graph, {"A": [19_000_002], "B": [19_000_001]})
    assert "Blocked everywhere: 1–19000000" in page
    assert [row[3:6] for row in rows(page, "cells")] == [
        ["19000002", "19000002", ""],
        ["19000001", "", "19000002–899999999"],
    ]
    widths = re.findall(r'class="call" d="M[\d.]+,0h([\d.]+)"', page)
    assert len(widths) == 2
    assert min(map(float, widths)) > 100  # the blocked stretch does not squeeze the plan


def test_a_replan_lists_its_changes(page_of):
    graph = nx.Graph([("A", "B"), ("B", "C")], blocked=[2])
    graph.nodes["A"]["demand"] = 2
    new = cap.replan(graph, {"A": [1], "B": [2], "Old": [7]})
    page = page_of(graph, new)
    assert verdict(page).startswith("This plan is optimal: it needs 1 retune")
    assert rows(page, "changes") == [
        ["A", "0", "–", str(new.plan["A"][1]), "1 call more"],
        ["B", "1", "2", str(new.plan["B"][0]), ""],
        ["C", "0", "–", str(new.plan["C"][0]), "new on the air"],
        ["Old", "0", "7", "–", "no longer in the network"],
    ]
    assert "optimal" not in page_of(graph, dataclasses.replace(new, retunes=0, retunes_bound=0)).lower()


def test_a_replan_that_cannot_fit(six_cell, page_of):
    page = page_of(six_cell, cap.replan(six_cell, cap.solve(six_cell), max_span=5))
    assert verdict(page).startswith("No plan fits within a span of 5")
    assert section(page, "bottleneck")


def test_a_bound_on_retunes_names_the_span_that_it_holds_for(page_of):
    graph, today = nx.Graph([("A", "B")]), {"A": [1], "B": [9]}
    page = page_of(graph, cap.replan(graph, today, max_span=4))  # with no limit, today's plan would do
    assert "any plan within a span of 4 needs at least 1 retune" in verdict(page)
    assert words(section(page, "bottleneck")).count("ny plan within a span of 4 needs at least 1 retune") == 2


def test_a_service_lists_the_calls_left_out(page_of):
    graph = nx.Graph(last_channel=5)
    graph.add_nodes_from([("A", {"demand": 5, "cosite": 2}), ("B", {"demand": 2})])
    most = cap.serve(graph)
    page = page_of(graph, most)
    assert verdict(page).startswith("This plan is optimal: it leaves out 2 calls")
    assert "calls served 5" in verdict(page)
    assert rows(page, "left-out") == [["A", "5", "3", "2"]]
    assert "breaks a rule" not in page
    forged = dataclasses.replace(most, plan=most.plan | {"B": most.plan["B"][:1]})
    assert "optimal" not in page_of(graph, forged).lower()


def test_interference_is_shown_where_it_is(page_of, office):
    page = page_of(office, cap.solve(office, objective="interference"))
    assert verdict(page).startswith("This plan is optimal: it has an interference of 0.1 Objective: the least")
    assert "It respects every hard separation, the band and the allowed channels. It retunes" in verdict(page)
    assert [row[-2] for row in rows(page, "cells")] == ["0.1", "0", "0", "0.1"]
    assert re.findall(r'<g class="shade-(\d)"', page) == ["4", "0", "0", "4"]
    assert re.findall(r'class="pairs" d="([^"]*)"', page)[0].count("M") == 1
    headings = re.findall("<h2>(.*)</h2>", html.unescape(page))
    assert headings[2:6] == ["Worst pairs", "Worst cells", "Beside today's plan", "Changes from today's plan"]
    assert "the network as a whole" in words(section(page, "bottleneck"))


def test_600_cells_that_all_interfere_over_a_wide_span_stay_under_5_mb(page_of):
    chance = random.Random(1)
    graph = nx.complete_graph(600)
    nx.set_node_attributes(graph, 30, "demand")
    for *_, data in graph.edges(data=True):
        data["separation"] = chance.randint(1000, 9999)
    plan = {cell: [1 + 10_000 * (cell + 600 * call) for call in range(30)] for cell in graph}
    page = page_of(graph, plan)
    assert verdict(page).startswith("This plan is valid")
    assert len(page.encode()) < 5_000_000


def test_bad_arguments_write_nothing(six_cell, tmp_path):
    plan = cap.solve(six_cell).plan
    for arguments, message in [
        ((six_cell, plan, tmp_path / "report.json"), "saved as .html"),
        ((six_cell, plan, tmp_path / "missing" / "report.html"), "cannot be written"),
        ((six_cell, tmp_path / "missing.json", tmp_path / "report.html"), "missing.json"),
        ((plan, six_cell, tmp_path / "report.html"), "The graph comes first"),
    ]:
        with pytest.raises(cap.InputError, match=message):
            cap.report(*arguments)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.filterwarnings("ignore:This network differs")
def test_the_command(six_cell, tmp_path, monkeypatch):
    def exit_code(*arguments):
        monkeypatch.setattr(sys, "argv", ["cap-toolkit", "report", "six-cell", "result.json", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code

    monkeypatch.chdir(tmp_path)
    cap.save(cap.solve(six_cell), "result.json")
    assert exit_code("--out", "good.html", "--title", "North & South") == 0
    assert "<h1>North &amp; South</h1>" in (tmp_path / "good.html").read_text("utf-8")
    assert exit_code("--out", "narrow.html", "--band", "1-9") == 1
    assert "optimal" not in (tmp_path / "narrow.html").read_text("utf-8").lower()

    assert exit_code("--objective", "unserved") == 1
    (tmp_path / "link.html").symlink_to("result.json")
    assert exit_code("--out", "link.html") == 2
    assert json.loads((tmp_path / "result.json").read_text())["span"] == 12


def test_a_duplex_pair_is_tied_in_both_charts_and_named_in_the_table(page_of):
    graph = nx.Graph([("up", "down", {"duplex": 5}), ("up", "other")])
    plan = {"up": [1], "down": [6], "other": [2]}
    page = page_of(graph, plan)
    assert re.search(r'<path class="tie" d="([^"]*)"', page)[1].count("M") == 1
    assert re.findall(r'class="partner">([^<]*)', page) == ["down, exactly 5 away", "up, exactly 5 away", ""]
    lines = [each.get_segments() for each in cap.plot_plan(graph, plan).collections if hasattr(each, "get_segments")]
    assert [[line.tolist() for line in each] for each in lines] == [[[[1, 0], [6, 1]]]]
