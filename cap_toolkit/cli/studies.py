"""The commands that set methods side by side."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ..model.errors import InputError
from .options import (
    FAILED,
    INTERRUPTED,
    METHOD_NAMES,
    AsJson,
    Iterations,
    Loader,
    Methods,
    NetworksArgument,
    Runs,
    Seed,
    Settings,
    TimeLimit,
    Workers,
    method_options,
    reads_networks,
    say,
    say_json,
    value_lists,
    watching,
)
from .pictures import draw_without_a_screen


@reads_networks
def compare(
    load: Loader,
    networks: NetworksArgument,
    methods: Annotated[str | None, Option(metavar="A,B", help=METHOD_NAMES)] = None,
    plans: Annotated[
        list[Path] | None, Option("--plan", metavar="FILE", help="Another tool's plan to judge (.json, .csv).")
    ] = None,
    claim: Annotated[int | None, Option(metavar="SPAN", help="A published span to judge.")] = None,
    require_optimal: Annotated[
        bool, Option("--require-optimal", help="Exit with 1 unless every row is proved optimal.")
    ] = False,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    runs: Runs = None,
    iterations: Iterations = None,
    workers: Workers = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Judge methods, plans or a claim against the best bound. The default methods are sa and ip."""
    from ..formats.result_documents import bound_document
    from ..formats.text import FORMAT
    from ..studies import comparison

    if methods is None:
        methods = "" if plans or claim is not None else "sa,ip"
    contenders = [*filter(None, map(str.strip, methods.split(","))), *(plans or ())]
    with watching() as progress:
        outcome = comparison.compare(
            list(map(load, networks)), contenders, claim=claim, time_limit=time_limit, seed=seed, iterations=iterations,
            workers=workers, progress=progress, **method_options(settings, runs),
        )  # fmt: skip
    if as_json:
        bounds = {name: bound_document(bound) for name, bound in outcome.bounds.items()}
        say_json(
            {"format": FORMAT, "ok": outcome.ok, "rows": [row._asdict() for row in outcome.rows], "bounds": bounds}
        )
    else:
        say(outcome)
    passed = outcome.all_optimal if require_optimal else outcome.ok
    raise Exit(INTERRUPTED if outcome.interrupted else FAILED * (not passed))


@reads_networks
def experiment(
    load: Loader,
    networks: NetworksArgument,
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder for runs.jsonl and the summaries. The same command resumes.")
    ],
    methods: Methods = "sa,search",
    seeds: Annotated[int, Option(metavar="N", help="Use the seeds 0 to N - 1.")] = 10,
    grid: Annotated[
        list[str] | None, Option(metavar="NAME=A,B", help="Values of a setting to try, such as cooling=0.5,1.")
    ] = None,
    time_limit: TimeLimit = 30,
    iterations: Iterations = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Runs at a time. Default: one for each core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")] = None,
    as_json: AsJson = False,
) -> None:
    """Run methods on networks over many seeds, and summarise them."""
    from ..formats.text import FORMAT
    from ..studies import experiments as runner

    with watching() as progress:
        outcome = runner.experiment(
            list(map(load, networks)), methods, seeds=seeds, out=out, grid=value_lists(grid), time_limit=time_limit,
            iterations=iterations, jobs=jobs, client=scheduler, progress=progress,
        )  # fmt: skip
    if as_json:
        say_json({"format": FORMAT, "summary": outcome.table().to_dicts()})
    else:
        say(outcome)
    raise Exit(INTERRUPTED if outcome.interrupted else FAILED * any(run["status"] == "failed" for run in outcome.runs))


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
    from ..studies import reproduction as paper

    if out:
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{out} cannot be made: {error.strerror}. Choose another folder.") from None
    with watching() as progress:
        table = paper.reproduce(runs=runs, seed=seed, progress=progress)
    if as_json:
        say_json({"format": FORMAT, "rows": table.to_dicts()})
    else:
        say(table if out else f"{table}\nAdd --out DIR to save this table and Figure 6.")
    if out:
        draw_without_a_screen()
        from ..display.charts import plot_comparison
        from ..display.style import save_picture

        write_table(table, out / "table-4")
        ax = plot_comparison(table)
        for suffix in ("png", "pdf"):
            save_picture(ax, out / f"figure-6.{suffix}")


COMMANDS = (compare, experiment, reproduce)
