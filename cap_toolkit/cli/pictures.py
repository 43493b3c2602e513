"""The commands that draw a network or a result, and the one that writes a report."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from ..model.errors import InputError, suggestion
from ..model.objectives import OBJECTIVES, SPAN
from .options import (
    FAILED,
    Loader,
    Methods,
    NetworkArgument,
    TimeLimit,
    TodayFile,
    given,
    reads_networks,
    require_writable,
    say,
    watching,
)

ExpectedObjective = Annotated[
    str | None,
    Option("--objective", metavar="NAME", help=f"One of {', '.join(OBJECTIVES)}. Default: the result's own, or span."),
]
_KINDS = ("network", "hex", "graph", "plan", "progress", "comparison")
_USUAL_METHODS = "fea,sa,auto"  # of these, an objective compares those that it has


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
    methods: Methods = _USUAL_METHODS,
    time_limit: TimeLimit = 5,
    objective: ExpectedObjective = None,
    today: TodayFile = None,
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
    question = given(objective=objective, today=today)
    with watching() as progress:
        limits: dict[str, Any] = {"time_limit": time_limit, "progress": progress}
        if kind == "comparison":
            ax = _draw_comparison(graph, methods, result, **limits, **question)
        elif result:
            ax = _draw(graph, kind, result, **question)
        else:
            from ..objectives.solve import lower_bound, solve

            needs_a_plan = question or kind in ("plan", "progress")
            ax = _draw(graph, kind, solve(graph, **limits, **question) if needs_a_plan else lower_bound(graph))
    save_picture(ax, out)
    say(f"Saved {out}.")


def _draw_comparison(graph: Any, methods: str, saved: Path | None, **arguments: Any) -> Any:
    from ..display.comparison_chart import plot_comparison
    from ..objectives.methods import methods_of
    from ..studies.comparison import compare

    known = methods_of(arguments.get("objective", SPAN.name))
    contenders: list[Any] = [name for name in methods.split(",") if name in known or methods != _USUAL_METHODS]
    if saved:
        contenders.append(saved)
    return plot_comparison(compare(graph, contenders, **arguments))


def _draw(graph: Any, kind: str, result: Any, **question: Any) -> Any:
    from ..display import charts, maps, plan_view, style
    from ..formats.results import load_result

    if kind == "plan":
        return charts.plot_plan(graph, result, **question)
    if kind != "progress":
        return maps.plot_network(graph, result, kind=None if kind == "network" else kind, **question)
    ax = charts.plot_progress(load_result(result) if isinstance(result, Path) else result)
    style.caption(ax, plan_view.PlanView(graph, result, **question).warn())
    return ax


@reads_networks
def report(
    load: Loader,
    network: NetworkArgument,
    result: Annotated[Path, Argument(metavar="RESULT", help="What solve, replan or serve saved, or any plan.")],
    out: Annotated[Path, Option(metavar="FILE", help="An .html file.")] = Path("report.html"),
    title: Annotated[str | None, Option(metavar="TEXT", help="The heading. Default: the network's name.")] = None,
    objective: ExpectedObjective = None,
    today: TodayFile = None,
) -> None:
    """Recheck a result, and write it up as one HTML page with a map, a chart and tables.

    If the result fails its check, the page says why, and the exit code is 1.
    """
    from ..display.report import report as write_report

    require_writable(out)
    found = write_report(load(network), result, out, title=title, objective=objective, today=today)
    say(f"Saved {out}.")
    if not found.ok:
        first_fault = [*found.violations, *found.problems][0]
        say(f"The result fails its check against this network. {first_fault} The report has more.", error=True)
        raise Exit(FAILED)


COMMANDS = (plot, report)
