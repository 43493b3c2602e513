"""The table that papers print, and the picture beside it."""

import random
import shutil
import subprocess

import pytest
from matplotlib import pyplot

import cap_toolkit as cap

GRID = [f"sa cooling={cooling} moves_per_step={moves}" for cooling in (0.5, 2) for moves in (40, 400)]
METHODS = [*GRID, "auto", "GA & 50% elite", "tabu_search", "WWW"]


def study_of(values, bound=10, objective="span"):
    """An experiment from the values of each (network, method)."""
    runs = [
        {"network": network, "method": method, "seed": seed, "settings": {}, "span": value, "seconds": 1.5}
        | {"status": "failed" if value is None else "feasible"}
        for (network, method), own in values.items()
        for seed, value in enumerate(own)
    ]
    networks = {network: {"lower_bound": bound, "span": None} for network, _ in values}
    return cap.Experiment(runs, {"objective": objective, "networks": networks, "settings": {"grid": {}}})


def large_study(methods, networks=20):
    chance = random.Random(0)
    return study_of(
        {
            (f"philadelphia-p{network}", method): [1700 + chance.randrange(1 + 9 * k**2) for _ in range(3)]
            for network in range(networks)
            for k, method in enumerate(methods)
        },
        bound=1690,
    )


def test_the_best_of_each_row_is_bold():
    study = study_of({("a", "x"): [12, 16], ("a", "y"): [13, 13], ("b", "x"): [11, None], ("b", "y"): [11, 12]})
    study.manifest["networks"]["b"]["best_known"] = {"value": 12, "source": "Kunz (1991)"}
    best, mean = study.paper_table(), study.paper_table("mean")
    assert best.to_markdown().splitlines()[2:] == ["| a | 10 | 12 | **12** | 13 |", "| b | 10 | 12 | **11** | **11** |"]
    assert (mean.rows, mean.bold) == ([("a", 10, 12, 14, 13), ("b", 10, 12, None, 11.5)], {(0, 4), (1, 4)})
    assert r"a & 10 & 12 & \textbf{12} & 13 \\" in best.to_latex()
    assert ("<b>12</b>" in best._repr_html_(), "*12" in str(best), "*" in best.to_csv()) == (True, True, False)
    assert "Best known for b: Kunz (1991)." in best.caption
    with pytest.raises(cap.InputError, match="tab:spans"):
        best.to_latex(label="a}b")


def test_an_impossible_claim_is_not_the_best():
    table = cap.compare("six-cell", "fea", claim=3).paper_table()
    assert (table.rows, table.bold) == ([("six-cell", 12, 12, 13, None)], {(0, 3)})


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_tables_fit_the_page_of_an_article(tmp_path, size):
    four, eight = large_study(GRID), large_study(METHODS, networks=45)
    tables = [
        four.paper_table(),
        four.paper_table("mean"),
        eight.paper_table("mean"),
        large_study(METHODS[4:], 3).table(),
    ]
    floats = [table.to_latex(caption="100% of A & B", label=f"tab:{k}") for k, table in enumerate(tables)]
    assert [text.count(r"\begin{table}") for text in floats[:2]] == [1, 1]
    body = "".join(floats) + r"See Table~\ref{tab:3}."
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass[{size}]{{article}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert (done.returncode, b"Overfull" in done.stdout, b"too large" in done.stdout) == (0, False, False), done.stdout
    assert r"\newlabel{tab:3}{{4}" in (tmp_path / "paper.aux").read_text()


@pytest.mark.parametrize(("methods", "networks"), [(GRID, 2), (METHODS, 20)])
def test_the_comparison_shows_the_spread_and_every_name(methods, networks):
    ax = cap.plot_comparison(large_study(methods, networks))
    ax.figure.draw_without_rendering()
    legend, page = ax.get_legend(), ax.figure.bbox
    assert [text.get_text() for text in legend.get_texts()] == [*methods, "mean and worst run", "bound"]
    assert all(page.contains(*corner) for corner in legend.get_window_extent().corners())
    assert ax.bbox.height > page.height / 2
    pyplot.close(ax.figure)


def test_many_values_are_drawn_above_their_networks_best():
    values = {(str(k), method): own for k in range(13) for method, own in {"x": [20, 30], "y": [22, None]}.items()}
    ax = cap.plot_comparison(study_of(values))
    assert [set(line.get_ydata()) for line in ax.lines] == [{0}, {10}, {25}]
    assert [collection.get_segments()[0][:, 1].tolist() for collection in ax.collections] == [[0, 50], [-50, -50]]
    pyplot.close(ax.figure)
