"""Tables and pictures, in which cell names stay text."""

import io

import networkx as nx
import openpyxl
import pytest
from matplotlib import pyplot
from matplotlib.collections import LineCollection, PathCollection

import cap_toolkit as cap

NAMES = ["=1+1", "<b>x</b>", r"$\oops{$", "[red]a_b%", "\x1b[2J", "@a|b"]


@pytest.fixture
def awkward(six_cell):
    graph = nx.relabel_nodes(six_cell, dict(zip(six_cell, NAMES, strict=True)))
    yield graph, cap.solve(graph)
    pyplot.close("all")


def test_names_stay_text_in_tables(awkward):
    graph, result = awkward
    table = result.table()
    assert "<b>" not in result._repr_html_() + result.bound._repr_html_()
    assert "\x1b" not in str(table) + str(result)
    assert r"\$\textbackslash{}oops\{\$" in table.to_latex()
    assert r"@a\|b" in table.to_markdown()
    assert "\n'=1+1," in table.to_csv()
    assert set(result.to_pandas().cell) == set(graph)
    assert all(len(repr(item)) < 80 for item in (result, result.bound, table, cap.compare(graph, "fea")))


def test_names_stay_out_of_formulas_and_models(awkward, tmp_path):
    graph = awkward[0].subgraph(NAMES[:4])
    cap.save(graph, tmp_path / "network.xlsx")
    assert all(
        cell.data_type != "f"
        for sheet in openpyxl.load_workbook(tmp_path / "network.xlsx")
        for row in sheet
        for cell in row
    )
    cap.save(graph, tmp_path / "model.lp")
    assert "oops" not in (tmp_path / "model.lp").read_text()


def drawn(ax):
    ax.figure.savefig(io.BytesIO(), format="svg")
    return [
        text.get_text()
        for text in (*ax.texts, *ax.get_xticklabels(), *ax.get_yticklabels(), *ax.get_legend().get_texts())
    ]


def test_every_picture_draws_awkward_names_on_the_given_axes(awkward):
    graph, result = awkward
    axes = pyplot.subplots(1, 4)[1]
    assert cap.plot_network(graph, result, ax=axes[0]) is axes[0]
    assert "bottleneck: any plan has a span of at least 12" in drawn(axes[0])
    assert r"\$\oops{\$" in drawn(cap.plot_plan(graph, result, ax=axes[1]))
    assert {"auto span 12", "auto bound 12"} <= set(drawn(cap.plot_progress(result, ax=axes[2])))
    assert {"12", "13"} <= set(
        drawn(cap.plot_comparison(cap.compare({NAMES[2]: graph}, {NAMES[2]: "fea", "b": result}), ax=axes[3]))
    )


def test_clashes_are_marked(awkward):
    graph, result = awkward
    ax = cap.plot_plan(graph, result.plan | {NAMES[0]: result.plan[NAMES[1]]})
    [crosses] = (part for part in ax.collections if isinstance(part, PathCollection))
    assert crosses.get_offsets().tolist() == [[result.plan[NAMES[1]][0], row] for row in (0, 1)]


@pytest.mark.parametrize(
    ("graph", "corners"),
    [(cap.load("dias-19"), 6), (cap.random_geometric(30), 24), (nx.path_graph(600), 24), (nx.path_graph(1), 24)],
)
def test_only_a_grid_is_drawn_as_hexagons(graph, corners):
    ax = cap.plot_network(graph)
    assert [len(path.vertices) - 1 for path in ax.collections[-1].get_paths()] == [corners] * len(graph)
    pyplot.close("all")


def test_a_plan_shows_blocked_ranges_of_any_width_and_fixed_channels():
    graph = nx.Graph([("A", "B")], blocked=range(1, 19_000_001))
    graph.nodes["A"]["fixed"] = [19_000_002]
    ax = cap.plot_plan(graph, {"A": [19_000_002], "B": [19_000_001]})
    assert {"span 19000002", "blocked", "fixed", "19000001"} <= set(drawn(ax))
    (left, _), (right, _) = ax.transData.transform([(19_000_001, 0), (19_000_002, 0)])
    assert right - left > ax.bbox.width / 5
    pyplot.close("all")


def test_a_large_plan_marks_its_faults_without_burying_the_rest():
    graph = nx.path_graph(100)
    graph.nodes[7]["demand"] = 3
    ax = cap.plot_plan(graph, {cell: [1] for cell in graph})
    assert {"invalid: 100 violations", "calls missing by cell", "2"} <= set(drawn(ax))
    assert [text.get_position()[1] for text in ax.texts] == [7]
    assert not any(isinstance(part, LineCollection) for part in ax.collections)
    pyplot.close("all")


def test_the_pictures_take_a_replan_and_a_service():
    graph = nx.Graph([("A", "B")], blocked=[2], last_channel=4)
    new = cap.replan(graph, {"A": [1], "B": [2]})
    assert {"1 retune", "retunes by cell", "new", "given up"} <= set(drawn(cap.plot_plan(graph, new)))
    assert "auto retunes 1" in drawn(cap.plot_progress(new))
    assert "bottleneck: any plan within the band needs at least 1 retune" in drawn(cap.plot_network(graph, new))

    graph.nodes["A"]["demand"] = 4
    most = cap.serve(graph)
    assert "2 calls unserved" in drawn(cap.plot_plan(graph, most))
    assert "auto unserved calls 2" in drawn(cap.plot_progress(most))
    assert "any plan within the band leaves out at least 2 calls" in drawn(cap.plot_network(graph, most))
    with pytest.raises(cap.InputError, match="different things"):
        cap.plot_progress([new, most])
    pyplot.close("all")


def test_a_bare_plan_is_drawn_under_the_objective_given():
    graph, plan = nx.Graph([("A", "B")], last_channel=4), {"A": [1], "B": [2]}
    question = {"objective": "retunes", "today": {"A": [1], "B": [1]}}
    assert "1 retune" in drawn(cap.plot_plan(graph, plan, **question))
    assert cap.plot_network(graph, plan, **question).collections[-1].get_array().tolist() == [0, 1]
    pyplot.close("all")


def test_a_map_joins_the_pairs_that_interfere_and_names_the_cost(office):
    today = dict(office.nodes(data="current"))
    ax = cap.plot_network(office, today, objective="interference")
    assert [line.tolist() for line in ax.collections[0].get_segments()] == [[[0, 0], [12, 1]], [[1, 9], [13, 10]]]
    assert [label.get_text() for label in ax.figure.axes[1].get_yticklabels()] == ["0.5", "0.8"]
    assert {"interference 1.3", "0.8", "0.5"} <= set(drawn(cap.plot_plan(office, today, objective="interference")))
    pyplot.close("all")


def test_a_chart_greys_the_channels_that_are_not_allowed():
    graph = nx.Graph([("A", "B")])
    graph.nodes["A"]["allowed"] = range(2, 9, 3)
    ax = cap.plot_plan(graph, {"A": [5], "B": [6]})
    assert "not allowed" in drawn(ax)
    [grey] = (part for part in ax.collections if part.zorder == 0)
    assert [tuple(path.get_extents().intervalx) for path in grey.get_paths()] == [(0.5, 1.5), (2.5, 4.5), (5.5, 6.5)]
    pyplot.close("all")


@pytest.mark.parametrize("draw", [cap.plot_plan, cap.plot_network])
def test_a_picture_says_that_its_result_is_for_another_network(draw):
    graph = cap.load("six-cell")
    result = cap.solve(cap.load("six-cell", cosite=9), "fea")
    for network, words in [(graph, "--cosite 9"), (nx.relabel_nodes(graph, "site {}".format), "another network")]:
        with pytest.warns(UserWarning, match=words):
            ax = draw(network, result)
        assert words in " ".join(ax.texts[-1].get_text().split())
        assert "bottleneck" not in str(ax.get_legend() and ax.get_legend().get_texts())
    pyplot.close("all")
