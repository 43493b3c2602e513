"""Look-ups, for kernels, in the ranges of channels that are barred to a cell."""

from __future__ import annotations

from ...model.network import Arrays
from ...runtime.jit.kernels import inline


@inline
def bar_holding(arrays: Arrays, cell: int, channel: int) -> int:
    """The cell's barred range that holds a channel, or −1 if the channel is open. Found by bisection."""
    low, high = arrays.first_bar[cell], arrays.end_bar[cell]
    while low < high:
        middle = (low + high) >> 1
        if channel < arrays.barred_low[middle]:
            high = middle
        elif channel >= arrays.barred_high[middle]:
            low = middle + 1
        else:
            return middle
    return -1


@inline
def allowed_from(arrays: Arrays, cell: int, channel: int) -> int:
    """The lowest channel, from this one up, that is not barred."""
    bar = bar_holding(arrays, cell, channel)
    return channel if bar < 0 else arrays.barred_high[bar]


@inline
def allowed_up_to(arrays: Arrays, cell: int, channel: int) -> int:
    """The highest channel, from this one down, that is not barred."""
    bar = bar_holding(arrays, cell, channel)
    return channel if bar < 0 else arrays.barred_low[bar] - 1
