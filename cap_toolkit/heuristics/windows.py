"""An order of calls inside a span, and the window of channels that it leaves to each call.

A call's *head* is the lowest channel that keeps it above the earlier calls that interfere with it. Its
*latest* is the highest that keeps it below the later ones, and inside the span. The order fits when no
head passes its latest; then the heads are a valid plan.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import Shorts, helper, inline
from ..network import Arrays, Ints, Network
from .fea import allowed_from, bar_holding
from .lanes import LANES, raise_lanes

_NO_EDGE = -(1 << 14)
_MAX_DENSE_CELLS = 1024


class Windows(NamedTuple):
    """`head` and `latest` go by position in `order`. The other arrays are working memory.

    `rows` is the separation matrix in 16 bits, padded to whole vectors. It is empty where the network is
    too sparse or the span too large for it, and the sweep then follows the edges.
    """

    order: Ints
    head: Ints
    latest: Ints
    rows: Shorts
    dense_ready: Shorts
    ready: Ints


def make_windows(network: Network, span: int) -> Windows:
    """Windows for any span up to this one."""
    arrays, cells = network.arrays, network.cells
    width = -(-cells // LANES) * LANES
    fits = span + int(arrays.separation.max()) < -_NO_EDGE and cells <= _MAX_DENSE_CELLS
    if not fits or width // LANES > len(arrays.neighbour) / cells:
        width = 0
    rows = _aligned(cells * width)
    if width:
        rows[:] = _NO_EDGE
        rows[np.repeat(np.arange(cells), np.diff(arrays.first_edge)) * width + arrays.neighbour] = arrays.separation
    order, head, latest = np.zeros((3, network.free_calls), dtype=np.int64)
    return Windows(order, head, latest, rows, _aligned(2 * width), np.zeros(2 * cells, dtype=np.int64))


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
    order, rows, dense, ready = windows.order, windows.rows, windows.dense_ready, windows.ready
    width, cells, top = len(dense) // 2, len(ready) // 2, span - 1
    restricted = len(arrays.barred_low) > 0
    if width:
        dense[:] = 0
    else:
        ready[:] = 0
    for step in range(placed):
        front, back = np.uint64(step), np.uint64(placed - 1 - step)
        early, late = arrays.cell_of[np.uint64(order[front])], arrays.cell_of[np.uint64(order[back])]
        if width:
            head, tail = int(dense[np.uint64(early)]), int(dense[np.uint64(width + late)])
        else:
            head, tail = ready[np.uint64(early)], ready[np.uint64(cells + late)]
        if restricted:
            head, tail = min(span, allowed_from(arrays, early, head)), top - allowed_up_to(arrays, late, top - tail)
        windows.head[front], windows.latest[back] = head, top - tail
        if width:
            for start in range(0, width, LANES):
                raise_lanes(dense, start, rows, early * width + start, head)
                raise_lanes(dense, width + start, rows, late * width + start, tail)
        else:
            _raise_neighbours(arrays, ready, 0, early, head)
            _raise_neighbours(arrays, ready, cells, late, tail)


@inline
def _raise_neighbours(arrays: Arrays, ready: Ints, start: int, cell: int, channel: int) -> None:
    for edge in range(np.uint64(arrays.first_edge[cell]), np.uint64(arrays.first_edge[cell + 1])):
        other = np.uint64(start + arrays.neighbour[edge])
        ready[other] = max(ready[other], channel + arrays.separation[edge])
