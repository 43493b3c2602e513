"""A plan, a run's progress, and methods side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any, NamedTuple

import networkx as nx
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch

from ..model.errors import InputError
from ..model.objectives import OBJECTIVES, SPAN
from ..model.result import Result
from ..model.table import Table, Tabular
from . import style
from .plan_chart import draw_plan
from .plan_view import PlanView
from .study_charts import draw_convergence, one_network

_FIRST_INSTANT = 1 / 20  # of a run's time
_WIDEST_LINEAR_SCALE = 30  # the ratio of the highest value to the lowest
_LOWEST_BOUND_DRAWN = 2 / 3  # of the final bound
_PAPER_COLUMNS = ("Chakraborty", "Kendall", "paper SA", "our SA")
_GROUP_WIDTH = 0.8  # of a network's bars together; the next network's are 1 further on
_LEVEL_WIDTH = 0.9  # of the line at its bound
_MOST_NUMBERED_BARS = 20
_MOST_LEVEL_NAMES = 5  # with more networks, their names slant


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


def plot_comparison(comparison: Tabular | Table, *, ax: Any = None) -> Any:
    """A bar for each method on each network, and a line at the bound, as in the paper's Figure 6.

    It draws what `compare`, `experiment` (its best values) or `reproduce` returned, and returns the axes.

    >>> table = Table(("network", "method", "span", "bound"), [("town", "sa", 19, 17), ("town", "ip", 17, 17)])
    >>> [int(bar.get_height()) for bar in plot_comparison(table).patches]
    [19, 17]
    """
    table = comparison.table() if isinstance(comparison, Tabular) else comparison
    if not isinstance(table, Table) or not _compares_methods(table):
        raise InputError("plot_comparison draws what compare, experiment or reproduce returned.")
    values = _values_by_method(table)
    bounds = {row["network"]: row.get("bound", row.get("optimum")) for row in table.to_dicts()}
    group_at = {network: k for k, network in enumerate(bounds)}

    ax = style.axes(ax, width=min(12.0, max(6.0, 0.14 * len(group_at) * len(values))))
    handles = _draw_bars(ax, values, group_at)
    levels = [
        [(group_at[network] - _LEVEL_WIDTH / 2, bound), (group_at[network] + _LEVEL_WIDTH / 2, bound)]
        for network, bound in bounds.items()
        if bound is not None
    ]
    level_name = "bound" if "bound" in table.columns else "proved optimum"
    handles.append(ax.add_collection(LineCollection(levels, colors="black", linewidths=1.2, label=level_name)))

    slant = {"rotation": 45, "ha": "right"} if len(group_at) > _MOST_LEVEL_NAMES else {}
    ax.set_xticks(list(group_at.values()), [style.label(network) for network in group_at], **slant)
    if all(value % 1 == 0 for own in values.values() for value in own.values() if value is not None):
        ax.yaxis.set_major_locator(style.whole_numbers())
    ax.set_ylabel(_noun_of(table))
    ax.margins(y=0.08)  # for the number above the highest bar
    style.legend(ax, handles, columns=5)
    return ax


def _noun_of(table: Table, default: str = SPAN.name) -> str:
    """What the bars measure. The table of `compare` has that as a heading, and that of `experiment` in its caption."""
    for objective in OBJECTIVES.values():
        if objective.noun in table.columns or table.caption.startswith(f"The objective is {objective.goal}."):
            return objective.noun
    return OBJECTIVES[default].noun


def _compares_methods(table: Table) -> bool:
    columns = set(table.columns)
    return "network" in columns and ("method" in columns or columns.issuperset(_PAPER_COLUMNS))


def _values_by_method(table: Table) -> dict[str, dict[str, float | None]]:
    """{method: {network: value}}. The table of `reproduce` has a column for each method, and the others a row."""
    values: dict[str, dict[str, float | None]] = {}
    for row in table.to_dicts():
        if "method" in row:
            method = f"{row['method']} {row.get('settings', '')}".strip()
            values.setdefault(method, {})[row["network"]] = row["best" if "best" in row else table.columns[2]]
        else:
            for method in _PAPER_COLUMNS:
                values.setdefault(method, {})[row["network"]] = row[method]
    return values


def _draw_bars(ax: Any, values: dict[str, dict[str, float | None]], group_at: dict[str, int]) -> list[Any]:
    """Draw each method's bars, and return the legend's entries."""
    bar_width = _GROUP_WIDTH / max(1, len(values))
    handles = []
    for k, (method, value_on) in enumerate(values.items()):
        rounds_of_palette, colour_number = divmod(k, len(style.PALETTE))
        look: dict[str, Any] = {"facecolor": style.PALETTE[colour_number], "hatch": "//" * rounds_of_palette}
        offset = (k + 0.5) * bar_width - _GROUP_WIDTH / 2
        heights = {}
        for network, value in value_on.items():
            x = group_at[network] + offset
            if value is None:
                ax.text(x, 0, " no valid plan", rotation=90, ha="center", va="bottom", size=8)
            else:
                heights[x] = value
        bars = ax.bar(list(heights), list(heights.values()), bar_width, **look)
        if len(group_at) * len(values) <= _MOST_NUMBERED_BARS:
            ax.bar_label(bars, padding=2, size=9)
        handles.append(Patch(label=style.legend_name(method), **look))
    return handles
