"""The commands that draw a network or a result, and the one that writes a report."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from ..model.errors import InputError, suggestion
from .options import (
    FAILED,
    Loader,
    Methods,
    NetworkArgument,
    TimeLimit,
    reads_networks,
    require_writable,
    say,
    watching,
)

_KINDS = ("network", "hex", "graph", "plan", "progress", "comparison")


def draw_without_a_screen() -> None:
    """Keep Matplotlib from looking for a window system, which a server does not have."""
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
    from ..display.style import picture_format, save_picture

    kind = kind or ("plan" if result else "network")
    if kind not in _KINDS:
        raise InputError(f"There is no kind of picture {kind!r}. {suggestion(kind, _KINDS)}")
    picture_format(out)  # a wrong extension is refused before any solving
    require_writable(out)
    graph = load(network)
    draw_without_a_screen()
    with watching() as progress:
        if kind == "comparison":
            ax = _draw_comparison(graph, methods, result, time_limit=time_limit, progress=progress)
        elif kind in ("plan", "progress"):
            ax = _draw_run(graph, kind, result, time_limit=time_limit, progress=progress)
        else:
            ax = _draw_map(graph, kind, result)
    save_picture(ax, out)
    say(f"Saved {out}.")


def _draw_comparison(graph: Any, methods: str, saved: Path | None, *, time_limit: float, progress: bool) -> Any:
    from ..display.charts import plot_comparison
    from ..studies.comparison import compare

    contenders: list[Any] = [*methods.split(",")]
    if saved:
        contenders.append(saved)
    return plot_comparison(compare(graph, contenders, time_limit=time_limit, progress=progress))


def _draw_run(graph: Any, kind: str, saved: Path | None, *, time_limit: float, progress: bool) -> Any:
    from ..display.charts import plot_plan, plot_progress
    from ..formats.results import load_result
    from ..objectives.solve import solve

    if saved:
        return plot_plan(graph, saved) if kind == "plan" else plot_progress(load_result(saved))
    result = solve(graph, time_limit=time_limit, progress=progress)
    return plot_plan(graph, result) if kind == "plan" else plot_progress(result)


def _draw_map(graph: Any, kind: str, saved: Path | None) -> Any:
    from ..display.maps import plot_network
    from ..formats.results import load_result
    from ..objectives.solve import lower_bound

    bound = load_result(saved) if saved else lower_bound(graph)
    return plot_network(graph, bound, kind=None if kind == "network" else kind)


@reads_networks
def report(
    load: Loader,
    network: NetworkArgument,
    result: Annotated[Path, Argument(metavar="RESULT", help="What solve, replan or serve saved, or any plan.")],
    out: Annotated[Path, Option(metavar="FILE", help="An .html file.")] = Path("report.html"),
    title: Annotated[str | None, Option(metavar="TEXT", help="The heading. Default: the network's name.")] = None,
) -> None:
    """Recheck a result, and write it up as one HTML page with a map, a chart and tables.

    If the result fails its check, the page says why, and the exit code is 1.
    """
    from ..display.report import report as write_report

    require_writable(out)
    found = write_report(load(network), result, out, title=title)
    say(f"Saved {out}.")
    if not found.ok:
        first_fault = [*found.violations, *found.problems][0]
        say(f"The result fails its check against this network. {first_fault} The report has more.", error=True)
        raise Exit(FAILED)


COMMANDS = (plot, report)
