"""The commands that make the tables and plots of a paper."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..model.errors import InputError
from .options import AsJson, Seed, say, say_json, watching
from .pictures import draw_without_a_screen


def statistics(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of an experiment.")],
    alpha: Annotated[float, Option(metavar="P", help="The level of the rank tests.")] = 0.05,
    confidence: Annotated[float, Option(metavar="P", help="The level of the intervals.")] = 0.95,
    within: Annotated[
        float, Option(metavar="X", help="For time to target: accept a value this share above the best, such as 0.02.")
    ] = 0.0,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save these tables, the paper's table and the plots here.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Give an experiment's confidence intervals and rank tests, and draw its plots."""
    from ..formats.text import FORMAT, write_table
    from ..studies.experiments.store import load_experiment

    study = load_experiment(folder)
    if not study.runs:
        raise InputError(f"{folder} has no finished runs. Resume the experiment first.")
    tables = {"confidence_intervals": study.confidence_intervals(confidence=confidence)}
    if len({row["method"] for row in study.performance_ratios().to_dicts()}) > 1:
        tables["rank_tests"] = study.rank_tests(alpha=alpha)
    if as_json:
        say_json(
            {
                "format": FORMAT,
                "objective": study.objective,
                **{name: table.to_dicts() for name, table in tables.items()},
            }
        )
    else:
        say("\n\n".join(map(str, tables.values())))
    if out:
        _make_folder(out)
        draw_without_a_screen()
        from ..display.comparison_chart import plot_comparison
        from ..display.study_charts import plot_performance_profile, plot_time_to_target

        for name, table in tables.items():
            write_table(table, out / name.replace("_", "-"))
        for measure in ("best", "mean"):
            write_table(study.paper_table(measure), out / f"paper-{measure}")
        _save_for_screen_and_print(plot_comparison(study), out / "comparison")
        _save_for_screen_and_print(plot_time_to_target(study, within=within), out / "time-to-target")
        for measure in (study.objective, "seconds"):
            _save_for_screen_and_print(plot_performance_profile(study, measure), out / f"profile-{measure}")


def reproduce(
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save the table (CSV, Markdown, LaTeX) and Figure 6 here.")
    ] = None,
    runs: Annotated[int, Option(metavar="N", help="Runs of the annealer on each network.")] = 10,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Reproduce the paper's Table 4 and Figure 6, beside the proved optima."""
    from ..formats.text import FORMAT, write_table
    from ..studies import reproduction

    if out:
        _make_folder(out)
    with watching() as progress:
        table = reproduction.reproduce(runs=runs, seed=seed, progress=progress)
    if as_json:
        say_json({"format": FORMAT, "rows": table.to_dicts()})
    else:
        say(table if out else f"{table}\nAdd --out DIR to save this table and Figure 6.")
    if out:
        draw_without_a_screen()
        from ..display.comparison_chart import plot_comparison

        write_table(table, out / "table-4")
        _save_for_screen_and_print(plot_comparison(table), out / "figure-6")


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be made: {error.strerror}. Choose another folder.") from None


def _save_for_screen_and_print(ax: Any, stem: Path) -> None:
    from ..display.style import save_picture

    for suffix in (".png", ".pdf"):
        save_picture(ax, stem.with_suffix(suffix))


COMMANDS = (statistics, reproduce)
