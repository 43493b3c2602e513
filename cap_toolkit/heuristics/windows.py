"""An order of calls inside a span, and the window of channels that it leaves to each call.

A call's *head* is the lowest channel that keeps it above the earlier calls that interfere with it. Its
*latest* is the highest that keeps it below the later ones, and inside the span. The order fits when no
head passes its latest; then the heads are a valid plan.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.network import Arrays, Ints, Network
from ..runtime.kernels import Shorts, helper, inline
from .fea import allowed_from, bar_holding
from .lanes import LANES, raise_lanes

_NO_EDGE = -(1 << 14)
_MAX_DENSE_CELLS = 1024


class Windows(NamedTuple):
    """`head` and `latest` go by position in `order`. The other arrays are working memory.

    `rows` is the separation matrix in 16 bits, padded to whole vectors, and `lane_of` is each call's row and
    column in it. It is empty where the network is too sparse or the span too large; the sweep then follows the edges.
    """

    order: Ints
    head: Ints
    latest: Ints
    lane_of: Ints
    rows: Shorts
    dense_ready: Shorts
    ready: Ints


def make_windows(network: Network, span: int, weight: Ints) -> Windows:
    """Windows for any span up to this one. Heavy cells get the first lanes, since often they alone are placed."""
    arrays, cells = network.arrays, network.cells
    width = -(-cells // LANES) * LANES
    fits = span + int(arrays.separation.max()) < -_NO_EDGE and cells <= _MAX_DENSE_CELLS
    if not fits or width // LANES > len(arrays.neighbour) / cells:
        width = 0
    rows, lane = _aligned(cells * width), np.argsort(np.argsort(-weight, kind="stable"))
    if width:
        rows[:] = _NO_EDGE
        rows[np.repeat(lane, np.diff(arrays.first_edge)) * width + lane[arrays.neighbour]] = arrays.separation
    order, head, latest = np.zeros((3, network.free_calls), dtype=np.int64)
    ready = np.zeros(2 * cells, dtype=np.int64)
    return Windows(order, head, latest, lane[arrays.cell_of], rows, _aligned(2 * width), ready)


def _aligned(size: int) -> Shorts:
    """Zeros that start on a cache line: a vector that straddles two is far slower to read back."""
    padded = np.zeros(size + LANES, dtype=np.int16)
    start = -padded.ctypes.data // 2 % LANES
    return padded[start : start + size]


@inline
def allowed_up_to(arrays: Arrays, cell: int, channel: int) -> int:
    """The highest channel, from this one down, that is not barred."""
    bar = bar_holding(arrays, cell, channel)
    return channel if bar < 0 else arrays.barred_low[bar] - 1


@helper
def sweep(arrays: Arrays, windows: Windows, placed: int, span: int) -> None:
    """Refresh the windows of the first `placed` positions. The two directions run together, to overlap their waits."""
    if len(windows.dense_ready):
        _sweep_rows(arrays, windows, placed, span)
    else:
        _sweep_edges(arrays, windows, placed, span)


@inline
def _settle(
    arrays: Arrays, windows: Windows, front: int, back: int, head: int, tail: int, span: int
) -> tuple[int, int]:
    """Move a head up and a tail down past barred channels, and record them. A tail counts from the top of the span."""
    if len(arrays.barred_low):
        head = min(span, allowed_from(arrays, arrays.cell_of[windows.order[front]], head))
        tail = span - 1 - allowed_up_to(arrays, arrays.cell_of[windows.order[back]], span - 1 - tail)
    windows.head[np.uint64(front)], windows.latest[np.uint64(back)] = head, span - 1 - tail
    return head, tail


@helper
def _sweep_rows(arrays: Arrays, windows: Windows, placed: int, span: int) -> None:
    order, lane_of, rows, ready = windows.order, windows.lane_of, windows.rows, windows.dense_ready
    width, last_lane = len(ready) // 2, 0
    for position in range(np.uint64(placed if width > LANES else 0)):
        last_lane = max(last_lane, lane_of[np.uint64(order[position])])
    ready[:] = 0
    for front in range(placed):
        back = placed - 1 - front
        early, late = lane_of[np.uint64(order[np.uint64(front)])], lane_of[np.uint64(order[np.uint64(back)])]
        head, tail = ready[np.uint64(early)] + 0, ready[np.uint64(width + late)] + 0  # + 0 widens to 64 bits
        head, tail = _settle(arrays, windows, front, back, head, tail, span)
        start = 0
        while start <= last_lane:
            raise_lanes(ready, start, rows, early * width + start, head)
            raise_lanes(ready, width + start, rows, late * width + start, tail)
            start += LANES


@helper
def _sweep_edges(arrays: Arrays, windows: Windows, placed: int, span: int) -> None:
    ready, cells = windows.ready, len(windows.ready) // 2
    ready[:] = 0
    for front in range(placed):
        back = placed - 1 - front
        early, late = arrays.cell_of[windows.order[front]], arrays.cell_of[windows.order[back]]
        head, tail = _settle(arrays, windows, front, back, ready[early], ready[cells + late], span)
        _raise_neighbours(arrays, ready, 0, early, head)
        _raise_neighbours(arrays, ready, cells, late, tail)


@inline
def _raise_neighbours(arrays: Arrays, ready: Ints, start: int, cell: int, channel: int) -> None:
    for edge in range(np.uint64(arrays.first_edge[cell]), np.uint64(arrays.first_edge[cell + 1])):
        other = np.uint64(start + arrays.neighbour[edge])
        ready[other] = max(ready[other], channel + arrays.separation[edge])
