"""Look at several consecutive channels at a time, so that the bound feels separations above 1.

A *slot* is a cell at one offset in the window. Two slots conflict if their calls would be too near. The calls in any
window then fill a stable set of slots. Slide the window over a plan, and each call passes through each of its cell's
slots once, so a slot has its cell's demand. With a window of one channel, the slots are just the cells.

A window that hangs over an end of the span has offsets that must be empty. For each such window there is an *end
slot*, with a demand of 1, that conflicts with those offsets. So a span of K fills K + window − 1 stable sets.

The slots stand in this order: the ends that hang below by 1, 2, ..., then those above, then each cell's offsets.
"""

from __future__ import annotations

import numpy as np

from ...model.network import Ints
from .pricing import Flags


def end_slots(window: int) -> int:
    return 2 * (window - 1)


def slot_conflicts(separations: Ints, window: int) -> Flags:
    """Which slots conflict, for a square matrix with the co-site separations on its diagonal."""
    ends, cells = end_slots(window), len(separations)
    conflict = np.ones((ends + cells * window,) * 2, dtype=bool)  # a window has at most one end slot
    distance = np.abs(np.arange(window)[:, None] - np.arange(window))
    too_near = separations[:, None, :, None] > distance[None, :, None, :]
    conflict[ends:, ends:] = too_near.reshape(cells * window, cells * window)
    offset, overhang = np.tile(np.arange(window), cells), np.arange(1, window)[:, None]
    conflict[:ends, ends:] = np.concatenate((offset < overhang, offset >= window - overhang))
    conflict[ends:, :ends] = conflict[:ends, ends:].T
    np.fill_diagonal(conflict, False)
    return conflict


def slot_demands(demand: Ints, window: int) -> Ints:
    return np.concatenate((np.ones(end_slots(window), dtype=np.int64), np.repeat(demand, window)))


def mirror_slots(cells: int, window: int) -> Ints:
    """Where each slot goes when the window is read from the top down."""
    ends = end_slots(window)
    offsets = ends + np.arange(cells * window).reshape(cells, window)
    return np.concatenate((np.roll(np.arange(ends), window - 1), offsets[:, ::-1].ravel()))
