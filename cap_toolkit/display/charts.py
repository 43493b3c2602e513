"""A plan, and a run's progress."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any, NamedTuple

import networkx as nx

from ..model.errors import InputError
from ..model.objectives import OBJECTIVES
from ..model.result import Result
from . import style
from .plan_chart import draw_plan
from .plan_view import PlanView
from .study_charts import draw_convergence, one_network

_FIRST_INSTANT = 1 / 20  # of a run's time
_WIDEST_LINEAR_SCALE = 30  # the ratio of the highest value to the lowest
_LOWEST_BOUND_DRAWN = 2 / 3  # of the final bound


def plot_plan(graph: nx.Graph, plan: Any, *, objective: str | None = None, today: Any = None, ax: Any = None) -> Any:
    """Cells against channels, with closed and fixed channels and each clash marked. It returns the axes.

    `plan`, `objective` and `today` are as for `verify`. The chart shows the changes from today's plan, if there is one,
    and what each cell adds to the value.

    >>> ax = plot_plan(nx.path_graph(3), {0: [1], 1: [2], 2: [1]})
    >>> ax.get_legend().get_texts()[0].get_text()
    'span 2'
    """
    view = PlanView(graph, plan, objective, today)
    if not view.has_plan:
        raise InputError("The result has no plan to draw. plot_network shows the cells behind its bound.")
    ax = draw_plan(ax, view)
    style.caption(ax, view.warn())
    return ax


class _Curves(NamedTuple):
    """A run's best value and its bound, each as (seconds, value) points."""

    quantity: str
    best: list[tuple[float, float]]
    bounds: list[tuple[float, float]]


def plot_progress(results: Any, *, network: str | None = None, ax: Any = None) -> Any:
    """The best value (solid) and the bound (dashed) against time, for one result or several. It returns the axes.

    The keys of a dict name the lines. It also draws one `network` of a comparison, or of an experiment: there each
    method has its median over the seeds, and a band from its best run to its worst.

    >>> import cap_toolkit as cap
    >>> plot_progress(cap.solve(cap.load("six-cell"), "fea")).get_ylabel()
    'span'
    """
    if hasattr(results, "performance_ratios"):
        return draw_convergence(results, network, ax)
    if hasattr(results, "all_optimal"):
        network = one_network(results.bounds, network)
        results = {method: result for (name, method), result in results.results.items() if name == network}
        if not results:
            raise InputError("None of these methods has a progress to draw. Have yours yield each better plan.")
    runs = [(name, _curves(result)) for name, result in _named_results(results)]
    quantities = {curves.quantity for _, curves in runs}
    if len(quantities) > 1:
        raise InputError(f"These results minimise different things: {', '.join(sorted(quantities))}. Draw them apart.")
    ax = style.axes(ax)
    lines = []
    for (name, curves), colour in zip(runs, cycle(style.PALETTE)):
        for points, what, dashes in ((curves.best, curves.quantity, "-"), (curves.bounds, "bound", "--")):
            if points:
                seconds, values = zip(*points, strict=True)
                text = f"{style.legend_name(name)} {what} {style.rounded(values[-1])}"
                lines += ax.step(
                    seconds, values, dashes, where="post", color=colour, label=text, marker="o", markevery=[-1]
                )
    drawn = [value for line in lines for value in line.get_ydata()]
    if max(drawn, default=0) > _WIDEST_LINEAR_SCALE * (least := min(filter(None, drawn), default=1)):
        ax.set_yscale("symlog", linthresh=least)  # or the first plans would flatten the rest
        ax.set_ylim(bottom=min(drawn) - least / 10)
    elif all(value == round(value) for value in drawn):
        ax.yaxis.set_major_locator(style.whole_numbers())
    ax.set(xlabel="seconds", ylabel="".join(quantities))
    ax.set_xlim(left=0)
    style.legend(ax, lines, columns=3 if len(runs) > 2 else 2)
    return ax


def _named_results(results: Any) -> list[tuple[Any, Result]]:
    if isinstance(results, Mapping):
        names, listed = list(results), list(results.values())
    else:
        names, listed = [], list(results) if isinstance(results, Iterable) else [results]
    if not all(isinstance(result, Result) for result in listed):
        raise InputError(
            "plot_progress draws what solve, replan or serve returned, a list or dict of such results, or a study."
        )
    return list(zip(names or [result.method for result in listed], listed, strict=True))


def _curves(result: Result) -> _Curves:
    # The cheapest bounds come in the first instant, and are so low that they would flatten the rest of the chart.
    early = [point.lower_bound for point in result.trace if point.seconds <= _FIRST_INSTANT * result.seconds]
    lowest_drawn = max([_LOWEST_BOUND_DRAWN * result.lower_bound, *early])
    return _Curves(
        quantity=OBJECTIVES[result.objective].noun,
        best=[(point.seconds, point.value) for point in result.trace if point.value is not None],
        bounds=[(point.seconds, point.lower_bound) for point in result.trace if point.lower_bound >= lowest_drawn],
    )
