"""The report in headless Chromium, with a real mouse and keyboard. These tests skip where there is no browser."""

import runpy
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import pytest

import cap_toolkit as cap

driver = runpy.run_path(str(Path(__file__).with_name("browser.py")))
pytestmark = [
    pytest.mark.skipif(not driver["CHROMIUM"], reason="Chromium is not on the PATH"),
    pytest.mark.xdist_group("browser"),
]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = driver["Browser"](tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Open a report. By the end of the test, it must have fetched nothing and left the console empty."""
    path = tmp_path / "report.html"

    def show(graph, result):
        cap.report(graph, result, path)
        browser.open(path)

    yield show
    assert browser.complaints() == []
    assert browser.requests() == [path.as_uri()]


@pytest.fixture
def row_of_four():
    graph = nx.Graph()
    for x, cell in enumerate("ABCD"):
        graph.add_node(cell, demand=2, pos=(x * x, 0))
    graph.add_edges_from([("A", "B", {"separation": 1}), ("B", "C", {"separation": 3}), ("B", "D", {"separation": 0})])
    return graph, {"A": [3, 9], "B": [1, 12], "C": [5, 7], "D": [1, 2]}


def chosen(browser):
    return browser.texts("#summary h3")


def test_the_console_is_really_watched(browser, tmp_path):
    (tmp_path / "broken.html").write_text("<script>missing()</script>")
    browser.open(tmp_path / "broken.html")
    assert "missing is not defined" in str(browser.complaints())


@pytest.mark.parametrize(
    "place", ['#map [data-cell="1"] use', '#chart [data-cell="1"] .row', '#plan [data-cell="1"] td']
)
def test_a_click_shows_a_cell_and_its_neighbours(browser, show, row_of_four, place):
    show(*row_of_four)
    browser.click(place)
    assert chosen(browser) == ["B"]
    assert browser.texts("#summary .channels") == ["Channels: 1, 12"]
    assert browser.texts("#neighbours button") == ["C", "A"]
    assert browser.texts("#neighbours .channels") == ["5, 7", "3, 9"]
    assert browser.texts("#neighbours .distance") == [
        "needs a separation of 3, has 4",
        "needs a separation of 1, has 2",
    ]
    for selector in ("#map .neighbour title", "#chart .neighbour title", "#plan .neighbour button"):
        assert browser.texts(selector) == ["A", "C"]
    browser.click("#neighbours button")
    assert chosen(browser) == ["C"]


def test_the_keyboard_alone_will_do(browser, show, row_of_four):
    show(*row_of_four)
    for keys, expected in [
        ("Tab Tab Tab Tab Tab ArrowRight ArrowRight ArrowRight ArrowLeft", ["B"]),  # past its controls, the map
        ("Tab ArrowDown ArrowDown ArrowDown", ["D"]),  # the chart
        ("Tab Enter", ["A"]),  # the table
        ("Escape", []),
    ]:
        for key in keys.split():
            browser.press(key)
        assert chosen(browser) == expected, keys
    assert browser.texts(".chosen, .neighbour") == []


def zoom(browser):
    return browser.evaluate("document.getElementById('world').transform.baseVal.consolidate()?.matrix.a ?? 1")


def test_the_map_zooms_about_the_mouse_and_follows_a_drag(browser, show, row_of_four):
    show(*row_of_four)
    dot = '#map [data-cell="2"] use'
    x, y = browser.middle_of(dot)
    for _ in range(2):
        browser.mouse("Wheel", x, y, button="none", deltaX=0, deltaY=-100, modifiers=2)  # with Ctrl
    assert zoom(browser) == pytest.approx(2)
    assert browser.middle_of(dot, scroll=False) == pytest.approx([x, y], abs=2)
    for kind, shift in [("Pressed", 0), ("Moved", 60), ("Released", 60)]:
        browser.mouse(kind, x + shift, y, clickCount=1)
    assert browser.middle_of(dot, scroll=False) == pytest.approx([x + 60, y], abs=2)
    assert chosen(browser) == []
    browser.click(dot)
    assert chosen(browser) == ["C"]
    browser.click("#zoom-reset")
    assert zoom(browser) == 1


def test_the_map_zooms_by_keyboard_and_keeps_the_chosen_cell_in_view(browser, show, row_of_four):
    show(*row_of_four)
    browser.click('#map [data-cell="0"] use')
    for key in ["+", "+", "+", "-", "ArrowRight", "ArrowRight", "ArrowRight"]:
        browser.press(key)
    assert (zoom(browser), chosen(browser)) == (4, ["D"])
    assert browser.middle_of("#map .chosen use", False) == pytest.approx(browser.middle_of("#map", False), abs=2)
    browser.press("0")
    assert zoom(browser) == 1


def test_on_a_phone_a_large_page_is_short_and_a_pinch_brings_out_names(browser, show):
    graph = cap.random_geometric(450, radius=0.1, max_demand=2, seed=1)
    browser.resize(390, 800)
    try:
        show(graph, cap.fea(graph))
        page = "document.documentElement"
        assert browser.evaluate(f"[{page}.scrollWidth <= 390, {page}.scrollHeight < 3500]") == [True, True]
        assert browser.texts('.close-up:not([display="none"])') == []
        x, y = browser.middle_of("#map")
        browser.touch(*([(x - apart, y), (x + apart, y)] for apart in (10, 40, 80, 120)))
        assert zoom(browser) == pytest.approx(12, rel=0.05)
        assert len(browser.texts('.close-up:not([display="none"])')) > 400
    finally:
        browser.resize(1300, 900)


def test_the_map_shows_who_uses_a_channel(browser, show, row_of_four):
    show(*row_of_four)
    browser.press("Tab")
    browser.press("ArrowDown")
    assert browser.texts("#users") == ["2 cells on channel 1: B D "]
    assert browser.texts("#map .user title") == ["B", "D"]
    browser.press("Escape")
    assert browser.texts("#map .user, #users button") == []


def test_neighbours_are_listed_by_what_they_cost(browser, show, office):
    show(office, {"objective": "interference", "plan": {"Lobby": [1], "Kitchen": [6], "Lab": [1], "Hall": [1]}})
    browser.click('#map [data-cell="0"] use')
    assert browser.texts("#neighbours button") == ["Lab", "Hall", "Kitchen"]
    assert browser.texts("#neighbours .distance") == ["interference 0.6", "interference 0.1", "interference 0"]
    assert "Interference: 0.7" in browser.texts("#summary p")


def test_names_stay_text(browser, show):
    markup = ["<script>alert(1)</script>", "</script><img src=x>", '"\' onclick="x', "<!--", "&amp;", "{{ 7*7 }}"]
    names = {name: name for name in markup} | {(0, "a"): "(0, 'a')", 1: "1", "1": "'1'", "": "''", "a\nb": r"a\nb"}
    graph = nx.complete_graph(names)
    graph.name = "</title><script>alert(2)</script>"
    show(graph, cap.replan(graph, {cell: [1] for cell in [*graph, "<i>gone"]}, iterations=100))
    assert browser.texts("h1") == [graph.name]
    for selector in ("#plan button", "#map title", "#chart title", "#chooser option:not(:first-child)"):
        assert browser.texts(selector) == list(names.values())
    assert browser.texts("#changes tbody th")[-1] == "<i>gone"
    browser.click('#plan button[data-cell="0"]')
    assert chosen(browser) + browser.texts("#neighbours button") == list(names.values())
    assert len(browser.texts("script, img")) == 2  # the page's data and its script


def test_a_clash_is_pointed_out(browser, show, row_of_four):
    graph, plan = row_of_four
    show(graph, plan | {"C": [5, 10]})
    assert browser.texts("#map .fault title") == ["B", "C"]
    browser.click('#plan button[data-cell="1"]')
    assert browser.texts(".too-near") == ["needs a separation of 3, has 2"]


def test_a_page_with_no_plan(browser, show, six_cell):
    six_cell.graph["last_channel"] = 5
    show(six_cell, cap.solve(six_cell))
    browser.click('#map [data-cell="0"] use')
    assert sorted(browser.texts("#neighbours button")) == sorted(map(str, six_cell[1]))


@pytest.mark.parametrize("size", [0, 1])
def test_the_smallest_networks(browser, show, size):
    graph = nx.empty_graph(size)
    show(graph, cap.solve(graph))
    assert len(browser.texts("#map [data-cell]")) == size


def test_600_cells(browser, show):
    graph = cap.random_geometric(600, radius=0.2, max_demand=4, seed=1)
    result = cap.solve(graph, "fea")
    show(graph, result)
    browser.click('#plan button[data-cell="599"]')
    listed = zip(browser.texts("#neighbours button"), browser.texts("#neighbours .channels"), strict=True)
    assert dict(listed) == {str(cell): ", ".join(map(str, result.plan[cell])) for cell in graph[list(graph)[599]]}


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on the PATH")
def test_a_print_has_the_whole_plan_and_no_panel(browser, show, row_of_four):
    show(*row_of_four)
    browser.click('#plan button[data-cell="1"]')
    text = subprocess.run(["pdftotext", "-", "-"], input=browser.pdf(), capture_output=True, check=True).stdout.decode()
    assert all(part in text for part in ("This plan is valid", "3, 9", "1, 12", "5, 7"))
    assert "neighbours" not in text
