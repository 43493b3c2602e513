"""A plan as a chart: a row for each cell, and a box for each of its channels."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..checking.plan import Violation
from ..model.words import counted
from . import style
from .channel_axis import ChannelAxis
from .plan_view import PlanView

_MOST_NAMED_ROWS = 60  # with more cells than this, only a sample is named
_NAMES_IN_SAMPLE = 20
_MOST_ROWS_IN_LARGE_TYPE = 25
_MOST_JOINED_CLASHES = 40  # more lines would hide the plan
_MOST_VECTOR_BOXES = 5000  # more would make a PDF or an SVG slow to open
_LONGEST_BAR = 0.06  # of the chart's width
_TIE_OPACITY = 0.6
_CALL_WIDTH, _CALL_HEIGHT = 0.9, 0.8  # in channels and rows, so that boxes side by side stay apart

Box = tuple[float, float, float, float]  # left, right, top, bottom


def draw_plan(ax: Any, view: PlanView) -> Any:
    ax = style.axes(ax, width=8, height=min(8.0, 1.8 + 0.13 * len(view.cells)))
    axis, faults, value = view.axis(), view.found.violations, view.found.value
    _stripe_rows(ax, view)
    summary = f"invalid: {counted(len(faults), 'violation')}" if value is None else view.objective.amount(value)
    handles: list[Any] = [Patch(color=style.VERMILION if faults else "none", label=summary)]
    handles += _draw_calls(ax, view)
    handles += _tie_duplex_pairs(ax, view)
    handles += _draw_closed(ax, view, axis)
    handles += _note_margin(ax, view)
    _mark_faults(ax, view, faults)
    style.legend(ax, handles)
    _name_rows(ax, view)
    _scale_channels(ax, axis)
    return ax


def _has_tall_rows(view: PlanView) -> bool:
    return len(view.cells) <= _MOST_NAMED_ROWS


def _stripe_rows(ax: Any, view: PlanView) -> None:
    """Shade every other row, to lead the eye from a name to its channels."""
    if _has_tall_rows(view):
        for row in range(1, len(view.cells), 2):
            ax.axhspan(row - 0.5, row + 0.5, color=style.NEAR_WHITE, linewidth=0, zorder=-1)


def _draw_calls(ax: Any, view: PlanView) -> list[Patch]:
    """Draw every call, then the special ones over them. Return the legend's entries for those."""
    # In a low row, a box is mostly its outline. A wider one keeps it visible, and makes a change stand out.
    outline, special_outline = (0.3, 0.8) if _has_tall_rows(view) else (0.8, 2.0)
    _draw_boxes(ax, _call_boxes(cell.channels for cell in view.cells), linewidth=outline, color=style.BLUE)
    special: list[tuple[str, list[list[int]], dict[str, Any]]] = [
        ("fixed", [cell.fixed for cell in view.cells], {"color": "black"}),
        ("new", [cell.added for cell in view.cells], {"color": style.ORANGE}),
        ("given up", [cell.removed for cell in view.cells], {"facecolor": "none", "edgecolor": style.VERMILION}),
    ]
    handles = []
    for name, channels, look in special:
        if any(channels):
            _draw_boxes(ax, _call_boxes(channels), linewidth=special_outline, **look)
            handles.append(Patch(label=name, **look))
    return handles


def _tie_duplex_pairs(ax: Any, view: PlanView) -> list[Line2D]:
    if not (ties := view.duplex_ties()):
        return []
    width = 1.0 if _has_tall_rows(view) else 0.25
    ax.add_collection(LineCollection(ties, colors=style.BLUE, linewidths=width, alpha=_TIE_OPACITY, zorder=0.5))
    return [Line2D([], [], color=style.BLUE, linewidth=1, alpha=_TIE_OPACITY, label="duplex pair")]


def _call_boxes(rows: Iterable[list[int]]) -> list[Box]:
    return [
        (channel - _CALL_WIDTH / 2, channel + _CALL_WIDTH / 2, row - _CALL_HEIGHT / 2, row + _CALL_HEIGHT / 2)
        for row, channels in enumerate(rows)
        for channel in channels
    ]


def _draw_closed(ax: Any, view: PlanView, axis: ChannelAxis) -> list[Patch]:
    """One box for each range that is blocked or not allowed, whatever its width."""
    low, high = axis.knots[0], axis.knots[-1]
    closed = [(view.blocked, 0, len(view.cells) - 1)]
    closed += [(cell.closed, row, row) for row, cell in enumerate(view.cells)]
    boxes = [
        (max(start, low) - 0.5, min(end, high) - 0.5, first_row - 0.5, last_row + 0.5)
        for channels, first_row, last_row in closed
        for start, end in channels.ranges
        if start < high and end > low
    ]
    if not boxes:
        return []
    _draw_boxes(ax, boxes, color=style.LIGHT_GREY, linewidth=0, zorder=0)
    return [Patch(color=style.LIGHT_GREY, label=view.closed_in_words())]


def _draw_boxes(ax: Any, boxes: list[Box], **look: Any) -> None:
    outlines = [[(left, top), (right, top), (right, bottom), (left, bottom)] for left, right, top, bottom in boxes]
    ax.add_collection(PolyCollection(outlines, rasterized=len(boxes) > _MOST_VECTOR_BOXES, **look))


def _note_margin(ax: Any, view: PlanView) -> list[Patch]:
    """A bar in the right margin for each cell's share of the value. With an invalid plan, for the calls it lacks."""
    amounts = [cell.share if view.has_shares else cell.missing for cell in view.cells]
    if not (most := max(amounts, default=0)):
        return []
    bars = [
        (1.01, 1.01 + _LONGEST_BAR * size / most, row - 0.15, row + 0.15) for row, size in enumerate(amounts) if size
    ]
    in_margin = {"transform": ax.get_yaxis_transform(), "color": style.VERMILION, "clip_on": False}
    _draw_boxes(ax, bars, linewidth=1, **in_margin)
    for row in range(len(amounts)) if _has_tall_rows(view) else [amounts.index(most)]:
        if amounts[row]:
            ax.text(1.02 + _LONGEST_BAR, row, style.rounded(amounts[row]), va="center", size=8, **in_margin)
    return [
        Patch(color=style.VERMILION, label=f"{view.objective.noun if view.has_shares else 'calls missing'} by cell")
    ]


def _mark_faults(ax: Any, view: PlanView, faults: list[Violation]) -> None:
    """A cross on each channel at fault, and a line between the two that clash."""
    row_of = {cell.cell: row for row, cell in enumerate(view.cells)}
    lines = [
        [(channel, row_of[cell]) for cell, channel in zip(fault.cells, fault.channels, strict=True)]
        for fault in faults
        if fault.channels
    ]
    if not lines:
        return
    few = len(lines) <= _MOST_JOINED_CLASHES
    if few:
        ax.add_collection(LineCollection(lines, colors=style.VERMILION, linewidths=1))
    channels, rows = zip(*(point for line in lines for point in line), strict=True)
    look = {"marker": "X", "color": style.VERMILION, "edgecolors": "white", "linewidths": 0.5}
    ax.scatter(channels, rows, s=60 if few else 25, zorder=3, **look)


def _name_rows(ax: Any, view: PlanView) -> None:
    count = len(view.cells)
    rows = range(0, count, 1 if _has_tall_rows(view) else count // _NAMES_IN_SAMPLE)
    font_size = 9 if len(rows) <= _MOST_ROWS_IN_LARGE_TYPE else 7
    ax.set_yticks(rows, [style.label(view.cells[row].cell) for row in rows], size=font_size)
    ax.set(ylabel="cell", ylim=(count - 0.3, -0.8))  # the first cell at the top


def _scale_channels(ax: Any, axis: ChannelAxis) -> None:
    ax.set(xlabel="channel", xlim=(axis.knots[0] - 1, axis.knots[-1]))
    if axis.breaks:
        _cut_out_breaks(ax, axis)
    ax.set_xticks(axis.ticks(), [str(channel) for channel in axis.ticks()])


def _cut_out_breaks(ax: Any, axis: ChannelAxis) -> None:
    # Here a channel's box is centred on its number, and there is half a channel of margin at each end.
    channels = np.array([axis.knots[0] - 0.5, *axis.knots, axis.knots[-1] + 0.5], dtype=float) - 0.5
    positions = np.array([-axis.channel_width / 2, *axis.knot_positions, 1 + axis.channel_width / 2])
    ax.set_xscale(
        "function", functions=(lambda x: np.interp(x, channels, positions), lambda x: np.interp(x, positions, channels))
    )
    for start, end in axis.breaks:
        ax.text((start + end) / 2, 0, "//", transform=ax.get_xaxis_transform(), ha="center", va="center")
