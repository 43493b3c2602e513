"""The commands that make pictures and tables for a study."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from ..errors import InputError, suggestion
from .shared import (
    FAILED,
    INTERRUPTED,
    AsJson,
    Iterations,
    Loader,
    Methods,
    NetworkArgument,
    NetworksArgument,
    Seed,
    TimeLimit,
    reads_networks,
    require_writable,
    say,
    say_json,
    value_lists,
    watching,
)

_KINDS = ("network", "hex", "graph", "plan", "progress", "comparison")


def _headless() -> None:
    import matplotlib

    matplotlib.use("agg")


@reads_networks
def plot(
    load: Loader,
    network: NetworkArgument,
    result: Annotated[
        Path | None, Argument(metavar="[RESULT]", help="A saved result or plan. Without it, the network is solved.")
    ] = None,
    out: Annotated[Path, Option(metavar="FILE", help="A .png, .svg or .pdf file.")] = Path("plot.png"),
    kind: Annotated[
        str | None, Option(metavar="K", help=f"{', '.join(_KINDS)}. Default: plan with a RESULT, else network.")
    ] = None,
    methods: Methods = "fea,sa,auto",
    time_limit: TimeLimit = 5,
) -> None:
    """Draw a network and its bottleneck, a plan, a run's progress, or methods side by side."""
    import cap_toolkit as cap

    from ..plotting.style import picture_format, save_picture

    kind = kind or ("plan" if result else "network")
    if kind not in _KINDS:
        raise InputError(f"There is no kind of picture {kind!r}. {suggestion(kind, _KINDS)}")
    picture_format(out)
    require_writable(out)
    graph = load(network)
    _headless()
    with watching() as progress:

        def outcome() -> Any:
            return cap.load_result(result) if result else cap.solve(graph, time_limit=time_limit, progress=progress)

        if kind == "plan":
            ax = cap.plot_plan(graph, result or outcome())
        elif kind == "progress":
            ax = cap.plot_progress(outcome())
        elif kind == "comparison":
            contenders = [*methods.split(","), *([result] if result else [])]
            ax = cap.plot_comparison(cap.compare(graph, contenders, time_limit=time_limit, progress=progress))
        else:
            ax = cap.plot_network(
                graph, outcome() if result else cap.lower_bound(graph), kind=None if kind == "network" else kind
            )
    save_picture(ax, out)
    say(f"Saved {out}.")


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
    from ..experiments import runner
    from ..formats.text import FORMAT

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
    from ..experiments import paper
    from ..formats.text import FORMAT, write_table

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
        _headless()
        from ..plotting.charts import plot_comparison
        from ..plotting.style import save_picture

        write_table(table, out / "table-4")
        ax = plot_comparison(table)
        for suffix in ("png", "pdf"):
            save_picture(ax, out / f"figure-6.{suffix}")
