"""First fit where there are duplex pairs: a pair takes its two channels in one step."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .channels import Range
from .duplex import lowest_pair
from .network import Ints, Network


def first_fit_with_pairs(network: Network, kept: Mapping[int, list[int]] | None = None) -> Ints:
    """The channel of each free call. Those that find no room lie past the spectrum, where they may break any rule.

    The cells with the fewest open channels go first. Some calls may be `kept` on channels, though never half a pair.

    >>> import networkx as nx
    >>> from .compiling import compile_graph
    >>> first_fit_with_pairs(compile_graph(nx.Graph([("up", "down", {"duplex": 5}), ("up", "other")]))).tolist()
    [0, 5, 1]
    """
    placed = dict(kept or {})

    def closed(cell: int) -> list[Range]:
        near = (
            (f - gap + 1, f + gap) for other, gap in network.neighbours(cell).items() for f in placed.get(other, ())
        )
        return [*network.closed(cell), *near]

    is_tied = [cell in network.partners and network.partners[cell][0] in network.fixed for cell in range(network.cells)]
    for cell in np.lexsort((-network.demand, -network.barred_counts(), np.logical_not(is_tied))).tolist():
        own = placed.get(cell, [])
        if not (calls := int(network.free_demand[cell]) - len(own)):
            continue
        if cell not in network.partners:
            placed[cell] = own + network.lowest_channels(cell, calls, lambda other: placed.get(other, ()))
        elif is_tied[cell]:
            placed[cell] = [min(network.width, lowest_pair(closed(cell), closed(cell), 0)[0])]
        else:
            other, distance = network.partners[cell]
            placed[cell], placed[other] = ([f] for f in lowest_pair(closed(cell), closed(other), distance))
    return np.array([channel for cell in sorted(placed) for channel in placed[cell]], dtype=np.int64)
