"""Where demands are even, a short cyclic plan can be repeated: m repeats of a period P fit a span of m·P."""

from __future__ import annotations

import numpy as np

from ..model.network import Arrays, Ints, Network, freeze

_MAX_WASTE = 1.08
_MAX_CHOICES = 4


def repeat_counts(network: Network) -> list[int]:
    """The numbers of repeats that round the demands up least, the largest first."""
    if network.restricted:
        return []
    demand, cells = np.unique(network.free_demand, return_counts=True)
    most = int(demand[-1])
    counts = sorted({-(-most // per_period) for per_period in range(1, 65)} - {1}, reverse=True)
    waste = {count: (-(-demand // count) * count) @ cells / network.free_calls for count in counts}
    return [count for count in counts if waste[count] <= _MAX_WASTE][:_MAX_CHOICES]


def one_period(network: Network, repeats: int) -> Arrays:
    demand = -(-network.free_demand // repeats)
    first_call = np.concatenate(([0], np.cumsum(demand)))
    return freeze(network.arrays._replace(first_call=first_call, cell_of=np.repeat(np.arange(network.cells), demand)))


def repeated(network: Network, ring: Arrays, channels: Ints, period: int) -> Ints:
    """Each cell takes the channels of the cyclic plan in rising order, period after period, until it has enough."""
    cell = network.arrays.cell_of
    rising = channels[np.lexsort((channels, ring.cell_of))]
    turn, k = np.divmod(np.arange(len(cell)) - network.arrays.first_call[cell], np.diff(ring.first_call)[cell])
    return rising[ring.first_call[cell] + k] + turn * period
