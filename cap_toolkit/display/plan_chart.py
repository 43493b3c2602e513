"""A plan as a chart: a row for each cell, and a box for each of its channels."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..checking.plan import Violation
from ..model.live_results import counted
from . import style
from .channel_axis import ChannelAxis
from .plan_view import PlanView

_MOST_NAMED_ROWS = 60  # with more cells than this, only about twenty are named
_MOST_VECTOR_BOXES = 5000  # more would make a PDF or an SVG slow to open
_CALL_WIDTH, _CALL_HEIGHT = 0.9, 0.8  # in channels and rows, so that boxes side by side stay apart

Box = tuple[float, float, float, float]  # left, right, top, bottom


def draw_plan(ax: Any, view: PlanView, faults: list[Violation], *, may_leave_calls_out: bool) -> Any:
    ax = style.axes(ax, width=8, height=min(8.0, 1.8 + 0.13 * len(view.cells)))
    axis = view.axis()
    summary = _summary(view, faults, may_leave_calls_out)
    handles = [Patch(color=style.VERMILION if faults else style.BLUE, label=summary)]
    handles += _draw_calls(ax, view)
    handles += _draw_blocked(ax, view, axis)
    if may_leave_calls_out:
        _note_unserved(ax, view)
    _mark_faults(ax, view, faults)
    style.legend(ax, handles)
    _name_rows(ax, view)
    _scale_channels(ax, axis)
    return ax


def _summary(view: PlanView, faults: list[Violation], may_leave_calls_out: bool) -> str:
    if faults:
        return f"invalid: {counted(len(faults), 'violation')}"
    highest = max((cell.channels[-1] for cell in view.cells if cell.channels), default=view.first_channel - 1)
    summary = f"span {highest - view.first_channel + 1}"
    if may_leave_calls_out:
        summary += f", {counted(sum(cell.unserved for cell in view.cells), 'call')} unserved"
    if any(cell.today is not None for cell in view.cells):
        summary += f", {counted(sum(cell.retunes for cell in view.cells), 'retune')}"
    return summary


def _draw_calls(ax: Any, view: PlanView) -> list[Patch]:
    """Draw every call, then the special ones over them. Return the legend's entries for those."""
    _draw_boxes(ax, _call_boxes(cell.channels for cell in view.cells), color=style.BLUE)
    special: list[tuple[str, list[list[int]], dict[str, Any]]] = [
        ("fixed", [cell.fixed for cell in view.cells], {"color": "black"}),
        ("new", [cell.added for cell in view.cells], {"color": style.ORANGE}),
        ("given up", [cell.removed for cell in view.cells], {"facecolor": "none", "edgecolor": style.VERMILION}),
    ]
    handles = []
    for name, channels, look in special:
        if any(channels):
            _draw_boxes(ax, _call_boxes(channels), linewidth=0.8, **look)
            handles.append(Patch(label=name, **look))
    return handles


def _call_boxes(rows: Iterable[list[int]]) -> list[Box]:
    return [
        (channel - _CALL_WIDTH / 2, channel + _CALL_WIDTH / 2, row - _CALL_HEIGHT / 2, row + _CALL_HEIGHT / 2)
        for row, channels in enumerate(rows)
        for channel in channels
    ]


def _draw_blocked(ax: Any, view: PlanView, axis: ChannelAxis) -> list[Patch]:
    """One box for each blocked range, whatever its width."""
    blocked = [(view.blocked, 0, len(view.cells) - 1)]
    blocked += [(cell.blocked, row, row) for row, cell in enumerate(view.cells)]
    boxes = [
        (start - 0.5, end - 0.5, first_row - 0.5, last_row + 0.5)
        for channels, first_row, last_row in blocked
        for start, end in channels.ranges
        if start < axis.knots[-1] and end > axis.knots[0]
    ]
    if not boxes:
        return []
    _draw_boxes(ax, boxes, color=style.LIGHT_GREY, linewidth=0, zorder=0)
    return [Patch(color=style.LIGHT_GREY, label="blocked")]


def _draw_boxes(ax: Any, boxes: list[Box], linewidth: float = 0.3, **look: Any) -> None:
    outlines = [[(left, top), (right, top), (right, bottom), (left, bottom)] for left, right, top, bottom in boxes]
    ax.add_collection(PolyCollection(outlines, linewidth=linewidth, rasterized=len(boxes) > _MOST_VECTOR_BOXES, **look))


def _note_unserved(ax: Any, view: PlanView) -> None:
    """Write the calls left out in the right margin, such as −2."""
    for row, cell in enumerate(view.cells):
        if cell.unserved:
            margin = ax.get_yaxis_transform()
            ax.text(1.005, row, f"−{cell.unserved}", transform=margin, va="center", size=8, color=style.VERMILION)


def _mark_faults(ax: Any, view: PlanView, faults: list[Violation]) -> None:
    """A cross on each channel at fault, and a line between the two that clash."""
    row_of = {cell.cell: row for row, cell in enumerate(view.cells)}
    lines = [
        [(channel, row_of[cell]) for cell, channel in zip(fault.cells, fault.channels, strict=True)]
        for fault in faults
        if fault.channels
    ]
    if lines:
        ax.add_collection(LineCollection(lines, colors=style.VERMILION, linewidths=1))
        channels, rows = zip(*(point for line in lines for point in line), strict=True)
        ax.scatter(
            channels, rows, s=60, marker="X", color=style.VERMILION, edgecolors="white", linewidths=0.6, zorder=3
        )


def _name_rows(ax: Any, view: PlanView) -> None:
    count = len(view.cells)
    rows = range(0, count, 1 if count <= _MOST_NAMED_ROWS else count // 20)
    ax.set_yticks(rows, [style.label(view.cells[row].cell) for row in rows], size=7 if len(rows) > 25 else 9)
    ax.set(ylabel="cell", ylim=(count - 0.3, -0.8))  # the first cell at the top


def _scale_channels(ax: Any, axis: ChannelAxis) -> None:
    ax.set(xlabel="channel", xlim=(axis.knots[0] - 1, axis.knots[-1]))
    if not axis.breaks:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        return
    # Here a channel's box is centred on its number, and there is half a channel of margin at each end.
    channels = np.array([axis.knots[0] - 0.5, *axis.knots, axis.knots[-1] + 0.5], dtype=float) - 0.5
    positions = np.array([-axis.channel_width / 2, *axis.knot_positions, 1 + axis.channel_width / 2])
    ax.set_xscale(
        "function", functions=(lambda x: np.interp(x, channels, positions), lambda x: np.interp(x, positions, channels))
    )
    ax.set_xticks(axis.ticks(), [str(channel) for channel in axis.ticks()])
    for start, end in axis.breaks:
        ax.text((start + end) / 2, 0, "//", transform=ax.get_xaxis_transform(), ha="center", va="center")
