"""The commands that draw a network or a result."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..model.errors import InputError, suggestion
from .options import (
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
    from ..display.charts import plot_comparison, plot_plan, plot_progress
    from ..display.maps import plot_network
    from ..display.style import picture_format, save_picture
    from ..formats.results import load_result
    from ..solving.solve import lower_bound, solve
    from ..studies.comparison import compare

    kind = kind or ("plan" if result else "network")
    if kind not in _KINDS:
        raise InputError(f"There is no kind of picture {kind!r}. {suggestion(kind, _KINDS)}")
    picture_format(out)
    require_writable(out)
    graph = load(network)
    draw_without_a_screen()
    with watching() as progress:

        def outcome() -> Any:
            return load_result(result) if result else solve(graph, time_limit=time_limit, progress=progress)

        if kind == "plan":
            ax = plot_plan(graph, result or outcome())
        elif kind == "progress":
            ax = plot_progress(outcome())
        elif kind == "comparison":
            contenders = [*methods.split(","), *([result] if result else [])]
            ax = plot_comparison(compare(graph, contenders, time_limit=time_limit, progress=progress))
        else:
            ax = plot_network(
                graph, outcome() if result else lower_bound(graph), kind=None if kind == "network" else kind
            )
    save_picture(ax, out)
    say(f"Saved {out}.")


COMMANDS = (plot,)
