"""A plan, a run's progress, and methods side by side."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import networkx as nx
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..checking.verification import check
from ..formats.results import as_result
from ..model.attributes import is_whole
from ..model.errors import InputError
from ..model.result import Result
from ..model.table import Table, Tabular
from . import style

_MAX_NAMED_ROWS = 60
_PAPER_COLUMNS = ("Chakraborty", "Kendall", "paper SA", "our SA")


def plot_plan(graph: nx.Graph, plan: Any, *, ax: Any = None) -> Any:
    """Cells against channels, with each clash marked. `plan` is a plan, a result, or the path of one."""
    held, _ = as_result(plan, graph)
    if held is None:
        raise InputError("The result has no plan to draw. plot_network shows the cells behind its bound.")
    faults = check(graph, held)
    row = {cell: k for k, cell in enumerate(graph)}
    calls = [
        (int(channel), row[cell]) for cell, own in held.items() if cell in row for channel in own if is_whole(channel)
    ]
    ax = style.axes(ax, 8, min(8.0, 1.8 + 0.13 * len(graph)))
    boxes = [[(x - 0.45, y - 0.4), (x + 0.45, y - 0.4), (x + 0.45, y + 0.4), (x - 0.45, y + 0.4)] for x, y in calls]
    ax.add_collection(PolyCollection(boxes, color=style.BLUE, linewidths=0.3, rasterized=len(boxes) > 5000))
    marks = [
        [(channel, row[cell]) for cell, channel in zip(fault.cells, fault.channels, strict=True)]
        for fault in faults
        if fault.channels
    ]
    if marks:
        ax.add_collection(LineCollection(marks, colors=style.VERMILION, linewidths=1))
        ax.scatter(
            *zip(*(point for mark in marks for point in mark), strict=True),
            marker="X",
            edgecolors="white",
            linewidths=0.6,
            s=60,
            color=style.VERMILION,
            zorder=3,
        )
    first = graph.graph.get("first_channel", 1)
    highest = max((x for x, _ in calls), default=first - 1)
    verdict = f"invalid: {len(faults)} violation{'s' * (len(faults) > 1)}" if faults else f"span {highest - first + 1}"
    style.legend(ax, [Patch(color=style.VERMILION if faults else style.BLUE, label=verdict)])
    named = list(row.items())[:: 1 if len(row) <= _MAX_NAMED_ROWS else len(row) // 20]
    ax.set_yticks([k for _, k in named], [style.label(cell) for cell, _ in named], size=7 if len(named) > 25 else 9)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(
        xlabel="channel",
        ylabel="cell",
        xlim=(min([first, *(x for x, _ in calls)]) - 1, max(first, highest) + 1),
        ylim=(len(row) - 0.3, -0.8),
    )
    return ax


def plot_progress(results: Result | list[Result] | Mapping[str, Result], *, ax: Any = None) -> Any:
    """The best span (solid) and the bound (dashed) against time, for one result or several."""
    listed = (
        [results]
        if isinstance(results, Result)
        else list(results.values() if isinstance(results, Mapping) else results)
    )
    if not all(isinstance(result, Result) for result in listed):
        raise InputError("plot_progress draws a Result from solve, or a list or dict of them.")
    names = list(results) if isinstance(results, Mapping) else [result.method for result in listed]
    ax = style.axes(ax)
    lines = []
    for name, result, colour in zip(names, listed, cycle(style.PALETTE)):
        # The cheapest bounds come in the first instant, and would flatten the rest.
        settled = max((point.lower_bound for point in result.trace if point.seconds <= result.seconds / 20), default=0)
        floor = max(settled, result.lower_bound * 2 // 3)
        spans = [(point.seconds, point.span) for point in result.trace if point.span is not None]
        bounds = [(point.seconds, point.lower_bound) for point in result.trace if point.lower_bound >= floor]
        for points, what, dashes in ((spans, "span", "-"), (bounds, "bound", "--")):
            if points:
                text = f"{style.label(name).lstrip('_')} {what} {points[-1][1]}"
                lines += ax.step(
                    *zip(*points, strict=True),
                    dashes,
                    where="post",
                    color=colour,
                    label=text,
                    marker="o",
                    markevery=[-1],
                )
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="seconds", ylabel="channels")
    ax.set_xlim(left=0)
    style.legend(ax, lines, min(3, len(listed)) if len(listed) > 1 else 2)
    return ax


def plot_comparison(comparison: Tabular | Table, *, ax: Any = None) -> Any:
    """A bar for each method on each network, and a line at the bound, as in the paper's Figure 6.

    It draws what `compare`, `experiment` (its best spans) or `reproduce` returned.
    """
    table = comparison.table() if isinstance(comparison, Tabular) else comparison
    if not isinstance(table, Table) or "network" not in table.columns:
        raise InputError("plot_comparison draws what compare, experiment or reproduce returned.")
    spans: dict[str, dict[str, int | None]] = {}
    bounds = {}
    for row in table.to_dicts():
        bounds[row["network"]] = row.get("bound", row.get("optimum"))
        own = (
            {f"{row['method']} {row.get('settings', '')}".strip(): row.get("span", row.get("best"))}
            if "method" in row
            else {name: row[name] for name in _PAPER_COLUMNS}
        )
        for method, span in own.items():
            spans.setdefault(method, {})[row["network"]] = span
    at = {network: k for k, network in enumerate(bounds)}
    ax = style.axes(ax, min(12.0, max(6.0, 0.14 * len(at) * len(spans))))
    width, handles = 0.8 / max(1, len(spans)), []
    for k, ((method, own), colour) in enumerate(zip(spans.items(), cycle(style.PALETTE))):
        drawn = {network: span for network, span in own.items() if span is not None}
        hatch = "//" * (k // len(style.PALETTE))
        bars = ax.bar(
            [at[network] - 0.4 + (k + 0.5) * width for network in drawn],
            list(drawn.values()),
            width,
            color=colour,
            hatch=hatch,
        )
        if len(at) * len(spans) <= 20:
            ax.bar_label(bars, padding=2, size=9)
        for network in own.keys() - drawn.keys():
            ax.text(
                at[network] - 0.4 + (k + 0.5) * width,
                0,
                " no valid plan",
                rotation=90,
                ha="center",
                va="bottom",
                size=8,
            )
        handles.append(Patch(facecolor=colour, hatch=hatch, label=style.label(method).lstrip("_")))
    levels = [
        [(at[network] - 0.45, bound), (at[network] + 0.45, bound)]
        for network, bound in bounds.items()
        if bound is not None
    ]
    handles.append(
        ax.add_collection(
            LineCollection(
                levels, colors="black", linewidths=1.2, label="bound" if "bound" in table.columns else "proved optimum"
            )
        )
    )
    slant = {"rotation": 45, "ha": "right"} if len(at) > 5 else {}
    ax.set_xticks(list(at.values()), [style.label(network) for network in at], **slant)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_ylabel("span")
    style.legend(ax, handles, 5)
    return ax
