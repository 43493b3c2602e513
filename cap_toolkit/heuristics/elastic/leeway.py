"""An order of calls inside a span, and each call's *leeway*: the channels that the order leaves to it.

A call's *earliest* channel is the lowest that keeps it above the earlier calls that interfere with it. Its *latest*
is the highest that keeps it below the later ones, and inside the span. These are the earliest and latest start
times of the critical path method. The order fits when no leeway is empty; then the earliest channels are a plan.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.network import Arrays, Ints, Network
from ...runtime.jit.kernels import Shorts, helper, inline
from ..inner.bars import allowed_from, allowed_up_to
from ..inner.unsigned import Indices, signed, unsigned
from ..inner.vectors import BLOCK, aligned_zeros, raise_block, whole_blocks

_NO_EDGE = -(1 << 14)  # in the matrix: so low that adding any channel to it leaves it negative
_MOST_CELLS_IN_MATRIX = 1024


class Leeways(NamedTuple):
    """`order` lists calls. `earliest` and `latest` go by position in it; `cell_of` and `row_of` go by call.

    A sweep walks the order from both ends at once. `ready` holds, for each cell, how far from the bottom its next
    call must lie, and then how far from the top. Where the network is dense enough and the span small enough,
    the sweep uses 16-bit vectors instead: `matrix` has the separations, and `ready_rows` stands in for `ready`.
    Otherwise those two are empty.
    """

    order: Indices
    earliest: Ints
    latest: Ints
    cell_of: Indices
    ready: Ints
    row_of: Indices
    matrix: Shorts
    ready_rows: Shorts


def make_leeways(network: Network, span: int, weight: Ints) -> Leeways:
    """Leeways for any span up to this one. Heavy cells get the first rows, since often they alone are placed."""
    arrays, cells, calls = network.arrays, network.cells, network.free_calls
    width = whole_blocks(cells)
    fits_16_bits = span + int(arrays.separation.max()) < -_NO_EDGE
    beats_edge_lists = cells <= _MOST_CELLS_IN_MATRIX and width // BLOCK <= len(arrays.neighbour) / cells
    if not (fits_16_bits and beats_edge_lists):
        width = 0
    row = np.argsort(np.argsort(-weight, kind="stable"))
    matrix = aligned_zeros(cells * width)
    if width:
        matrix[:] = _NO_EDGE
        matrix[np.repeat(row, np.diff(arrays.first_edge)) * width + row[arrays.neighbour]] = arrays.separation
    return Leeways(
        order=np.zeros(calls, dtype=np.uint32),
        earliest=np.zeros(calls, dtype=np.int64),
        latest=np.zeros(calls, dtype=np.int64),
        cell_of=arrays.cell_of.astype(np.uint32),
        ready=np.zeros(2 * cells, dtype=np.int64),
        row_of=row[arrays.cell_of].astype(np.uint32),
        matrix=matrix,
        ready_rows=aligned_zeros(2 * width),
    )


@inline
def cell_at(leeways: Leeways, position: int) -> int:
    return leeways.cell_of[leeways.order[unsigned(position)]]


@helper
def sweep(arrays: Arrays, leeways: Leeways, placed: int, span: int) -> None:
    """Refresh the leeways of the first `placed` positions.

    Each step depends on the one before it. Going up and down together gives the processor two such chains to overlap.
    """
    if len(leeways.ready_rows):
        _sweep_by_matrix(arrays, leeways, placed, span)
    else:
        _sweep_by_edges(arrays, leeways, placed, span)


@inline
def _record(
    arrays: Arrays, leeways: Leeways, front: int, back: int, from_bottom: int, from_top: int, span: int
) -> tuple[int, int]:
    """Push the call at `front` up and the call at `back` down past barred channels, and record where they end."""
    if len(arrays.barred_low):
        from_bottom = min(span, allowed_from(arrays, signed(cell_at(leeways, front)), from_bottom))
        from_top = span - 1 - allowed_up_to(arrays, signed(cell_at(leeways, back)), span - 1 - from_top)
    leeways.earliest[unsigned(front)] = from_bottom
    leeways.latest[unsigned(back)] = span - 1 - from_top
    return from_bottom, from_top


@helper
def _sweep_by_matrix(arrays: Arrays, leeways: Leeways, placed: int, span: int) -> None:
    order, row_of, matrix, ready = leeways.order, leeways.row_of, leeways.matrix, leeways.ready_rows
    width, last_row_in_use = len(ready) // 2, 0
    if width > BLOCK:
        for position in range(unsigned(placed)):
            last_row_in_use = max(last_row_in_use, row_of[order[position]])
    for entry in range(len(ready)):
        ready[entry] = 0
    for front in range(placed):
        back = placed - 1 - front
        front_row, back_row = row_of[order[unsigned(front)]], row_of[order[unsigned(back)]]
        from_bottom, from_top = signed(ready[front_row]), signed(ready[unsigned(width + back_row)])
        from_bottom, from_top = _record(arrays, leeways, front, back, from_bottom, from_top, span)
        start = 0
        while start <= last_row_in_use:
            raise_block(ready, start, matrix, front_row * width + start, from_bottom)
            raise_block(ready, width + start, matrix, back_row * width + start, from_top)
            start += BLOCK


@helper
def _sweep_by_edges(arrays: Arrays, leeways: Leeways, placed: int, span: int) -> None:
    ready, cells = leeways.ready, len(leeways.ready) // 2
    for entry in range(len(ready)):
        ready[entry] = 0
    for front in range(placed):
        back = placed - 1 - front
        front_cell, back_cell = cell_at(leeways, front), cell_at(leeways, back)
        from_bottom, from_top = ready[front_cell], ready[cells + back_cell]
        from_bottom, from_top = _record(arrays, leeways, front, back, from_bottom, from_top, span)
        _raise_neighbours(arrays, ready[:cells], front_cell, from_bottom)
        _raise_neighbours(arrays, ready[cells:], back_cell, from_top)


@inline
def _raise_neighbours(arrays: Arrays, ready: Ints, cell: int, channel: int) -> None:
    for edge in range(unsigned(arrays.first_edge[cell]), unsigned(arrays.first_edge[cell + 1])):
        other = unsigned(arrays.neighbour[edge])
        ready[other] = max(ready[other], channel + arrays.separation[edge])
