"""The history of a run of the paper's annealer."""

from __future__ import annotations

from typing import Any

from matplotlib.ticker import PercentFormatter

from ..model.errors import InputError
from ..model.result import Result
from . import style


def plot_annealing(result: Result, *, ax: Any = None) -> Any:
    """The current and the best span at each step of `sa`. It returns their axes.

    A panel below has the temperature, and the share of moves accepted. `result.history` has the data.

    >>> import cap_toolkit as cap
    >>> ax = plot_annealing(cap.solve(cap.load("dias-12"), "sa", iterations=400))
    >>> [line.get_label() for line in ax.lines]
    ['current span', 'best span', 'bound']
    """
    history = getattr(result, "history", None)
    if history is None:
        raise InputError("plot_annealing draws a run of the annealer for the span: solve(G, 'sa').")
    if not history.rows:
        raise InputError(
            "This run made no move. If first fit met the bound, give stop_at_bound=False; or else give it more time."
        )
    steps, temperatures, current, best, accepted = zip(*history.rows, strict=True)
    marker = "o" if len(steps) == 1 else ""
    ax, below = _two_panels(ax)
    lines = ax.plot(steps, current, color=style.SKY, linewidth=1, marker=marker, label="current span")
    lines += ax.step(steps, best, where="post", color=style.BLUE, linewidth=2, marker=marker, label="best span")
    lines.append(ax.axhline(result.lower_bound, color="black", linestyle="--", linewidth=1, label="bound"))
    ax.yaxis.set_major_locator(style.whole_numbers(6))
    ax.set_ylabel("span")
    ax.tick_params(labelbottom=False)
    style.legend(ax, lines)

    below.plot(steps, accepted, color=style.GREEN, linewidth=1, marker=marker)
    below.set(xlabel="step", ylim=(0, 1.05))
    below.set_ylabel("moves accepted", color=style.GREEN)
    below.xaxis.set_major_locator(style.whole_numbers())
    below.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    heat = below.twinx()
    heat.plot(steps, temperatures, color=style.VERMILION, linewidth=2, marker=marker)
    heat.spines["top"].set_visible(False)
    heat.set_ylabel("temperature", color=style.VERMILION)
    heat.set_ylim(bottom=0)
    return ax


def _two_panels(ax: Any) -> tuple[Any, Any]:
    """The caller's axes give up their lowest third, so that the picture stays within its place in a figure."""
    ax = style.axes(ax, height=5.0)
    if (place := ax.get_subplotspec()) is None:
        left, bottom, width, height = ax.get_position().bounds
        ax.set_position((left, bottom + 0.38 * height, width, 0.62 * height))
        return ax, style.axes(ax.figure.add_axes((left, bottom, width, 0.32 * height), sharex=ax))
    upper, lower = place.subgridspec(2, 1, height_ratios=(2, 1))
    ax.set_subplotspec(upper)
    return ax, style.axes(ax.figure.add_subplot(lower, sharex=ax))
