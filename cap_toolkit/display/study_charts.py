"""Standard pictures of an experiment: the performance profile, the time-to-target plot, and convergence."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter

from ..model.errors import InputError
from ..model.objectives import SPAN, objective_named
from ..model.table import Table
from . import style

# These tell the methods apart in print, and where their curves coincide.
_DASHES = ("-", "--", "-.", ":", (0, (8, 2)), (0, (4, 1, 1, 1, 1, 1)))
_SHORT_AXIS_RATIO = 1000  # a logarithmic axis with fewer than three decades needs numbers between the powers of ten
_LEGEND_WIDTH, _LEGEND_KEY_WIDTH = 80, 8  # in characters: a whole row, and the piece of line before each name
_LONGEST_NAME = _LEGEND_WIDTH - 2 * _LEGEND_KEY_WIDTH  # the points of a grid differ only at the end of their names
_FIRST_SECONDS = 1e-4  # a logarithmic axis has no 0
_MARGIN = 0.08  # of the axis, so that each curve's last step can be seen


def plot_performance_profile(experiment: Any, measure: str = SPAN.name, *, ax: Any = None) -> Any:
    """For each method, the share of networks on which it is within a given ratio of the best method.

    This is the profile of Dolan and Moré (2002). A curve's height at 1 is how often its method is the best, and its
    final height is how often it has a result at all. `measure` is the value or "seconds", as in
    `Experiment.performance_ratios`, which has the data.

    >>> from cap_toolkit import experiment
    >>> ax = plot_performance_profile(experiment("six-cell", ["fea", "sa"], seeds=1))
    >>> [line.get_label() for line in ax.lines]
    ['fea', 'sa']
    """
    _require_experiment(experiment, "plot_performance_profile")
    ratios = _by_method(experiment.performance_ratios(measure), "ratio")
    largest = max(_present(ratios), default=1.0)
    ax = style.axes(ax)
    if measure == "seconds":
        end = max(2.0, largest ** (1 + _MARGIN))
        label = "time to the best value known, as a multiple of the fastest method's"
        _logarithmic(ax)
    else:
        label = f"mean {objective_named(experiment.objective).noun}, as a multiple of the best method's"
        end = 1 + max(0.01, (largest - 1) * (1 + _MARGIN))
    _draw_shares(ax, ratios, start=1.0, end=end)
    ax.set(xlabel=label, ylabel="networks within that ratio")
    return ax


def plot_time_to_target(
    experiment: Any,
    target: float | Mapping[str, float] | None = None,
    *,
    within: float = 0.0,
    network: str | None = None,
    ax: Any = None,
) -> Any:
    """For each method, the share of runs that have reached the target value by a given time.

    A run that never reaches it still counts, so a curve may end below 100%. `network` picks one network; by default
    the runs on all are pooled. `target` and `within` are as in `Experiment.times_to_target`, which has the data.

    >>> from cap_toolkit import experiment
    >>> plot_time_to_target(experiment("six-cell", "sa", seeds=2), 13).get_ylabel()
    'runs that reached span 13'
    """
    _require_experiment(experiment, "plot_time_to_target")
    if network is not None and target is not None and not isinstance(target, Mapping):
        target = {network: target}
    table = experiment.times_to_target(target, within=within)
    if network is not None:
        table = _for_network(table, network)
    times = _by_method(table, "seconds")
    reached = _present(times) or [1.0]
    ax = style.axes(ax)
    _logarithmic(ax)
    _draw_shares(ax, times, start=min(reached) / 2, end=max(reached) * 2)
    targets = {row["target"] for row in table.to_dicts()} - {None}
    if len(targets) == 1:
        which = f"that reached {objective_named(experiment.objective).amount(targets.pop())}"
    elif target is None and within:
        which = f"within {100 * within:g}% of the best value"
    else:
        which = "that reached the target"
    ax.set(xlabel="seconds", ylabel=f"runs {which}")
    return ax


def draw_convergence(experiment: Any, network: str | None, ax: Any) -> Any:
    """Each method's median value over time, from when all its runs have a plan. Runs that gave none are left out."""
    _require_experiment(experiment, "plot_progress")
    network = one_network(dict.fromkeys(run["network"] for run in experiment.runs), network)
    samples = [sample for sample in experiment._samples() if sample.network == network]
    end = max(_FIRST_SECONDS, *(run["seconds"] or 0 for sample in samples for run in sample.runs))
    ax, lines = style.axes(ax), []
    for position, sample in enumerate(samples):
        look, traces = _look(position), [np.array(trace) for trace in sample.traces]
        name = style.legend_name(sample.label, _LONGEST_NAME)
        if len(traces) < len(sample.runs):
            name += f" ({len(traces)} of {len(sample.runs)} runs)"
        if not traces:
            lines += ax.plot([], [], label=name, **look)
            continue
        times = np.unique(np.concatenate([[end], *(trace[:, 0] for trace in traces)]))
        times = times[times >= max(trace[0, 0] for trace in traces)]
        values = np.array([trace[np.searchsorted(trace[:, 0], times, side="right") - 1, 1] for trace in traces])
        times = times.clip(min=_FIRST_SECONDS)
        lines += ax.step(times, np.median(values, axis=0), where="post", label=name, marker="o", markevery=[0], **look)
        ax.fill_between(
            times, values.min(axis=0), values.max(axis=0), step="post", color=look["color"], alpha=0.15, linewidth=0
        )
    lines.append(ax.axhline(samples[0].best_known.bound, color="black", linewidth=1, label="bound"))
    _logarithmic(ax)
    if all(value % 1 == 0 for sample in samples for value in sample.values):
        ax.yaxis.set_major_locator(style.whole_numbers())
    ax.set(xlabel="seconds", ylabel=objective_named(experiment.objective).noun)
    _finish(ax, lines)
    return ax


def one_network(networks: Collection[str], network: str | None) -> str:
    """The network that was asked for, or the only one."""
    if network is None and len(networks) == 1:
        return next(iter(networks))
    if network is None or network not in networks:
        raise InputError(f"Name one of the study's networks, as network=. Choose from: {', '.join(networks)}.")
    return network


def _require_experiment(experiment: Any, plot: str) -> None:
    if not hasattr(experiment, "performance_ratios"):
        raise InputError(f"{plot} draws what experiment or load_experiment returned.")
    if not experiment.runs:
        raise InputError("The experiment has no finished runs to draw. Resume it first.")


def _for_network(table: Table, network: str) -> Table:
    rows = [row for row in table.rows if row[0] == network]
    if not rows:
        names = ", ".join(dict.fromkeys(row[0] for row in table.rows))
        raise InputError(f"The experiment has no network {network!r}. Choose from: {names}.")
    return Table(table.columns, rows)


def _by_method(table: Table, column: str) -> dict[str, list[float | None]]:
    values = defaultdict(list)
    for row in table.to_dicts():
        values[row["method"]].append(row[column])
    return values


def _present(values: Mapping[str, list[float | None]]) -> list[float]:
    return [value for own in values.values() for value in own if value is not None]


def _logarithmic(ax: Any) -> None:
    """A logarithmic axis with plain numbers: 0.01, not 10⁻²."""
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())


def _draw_shares(ax: Any, values: Mapping[str, list[float | None]], start: float, end: float) -> None:
    """Draw, for each method, the share of its values that are at most x. A missing value is never reached."""
    lines = []
    for position, (method, own) in enumerate(values.items()):
        steps = sorted(value for value in own if value is not None)
        xs = [start, *(step for step in steps if step > start), end]
        shares = [bisect_right(steps, x) / len(own) for x in xs]
        name = style.legend_name(method, _LONGEST_NAME)
        lines += ax.step(
            xs,
            shares,
            where="post",
            **_look(position),
            label=name if steps else f"{name} (never)",  # the curves along 0% hide each other
        )
    ax.set(xlim=(start, end), ylim=(-0.02, 1.02))
    ax.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    _finish(ax, lines)


def _look(position: int) -> dict[str, Any]:
    colour, dashes = style.PALETTE[position % len(style.PALETTE)], _DASHES[position % len(_DASHES)]
    return {"color": colour, "linestyle": dashes, "linewidth": 2}


def _finish(ax: Any, lines: list[Any]) -> None:
    """Add the numbers of a short logarithmic axis, a grid, and a legend with as many columns as fit."""
    start, end = ax.get_xlim()
    if ax.get_xscale() == "log" and end / start < _SHORT_AXIS_RATIO:
        ax.xaxis.set_minor_locator(LogLocator(subs=(2, 5)))
        ax.xaxis.set_minor_formatter("{x:g}")
        ax.tick_params(axis="x", which="both", length=3.5, pad=3.5)  # so that all the numbers stand in one row
    ax.grid(color=style.LIGHT_GREY, linewidth=0.6)
    column_width = _LEGEND_KEY_WIDTH + max(len(line.get_label()) for line in lines)
    style.legend(ax, lines, columns=max(1, _LEGEND_WIDTH // column_width))
