"""Say which restrictions a bound leans on, so that its certificate and its explanation can name them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import networkx as nx

from .bound import Bound, make_bound
from .channels import closed_channels
from .network import Network


def restricted_bound(
    graph: nx.Graph, network: Network, kind: str, value: int, cells: Sequence[int], **evidence: Any
) -> Bound:
    """A bound on cells that may be kept off some channels below it.

    The neighbours whose fixed channels are in their way are named too, after them. So the cells of the bound need its
    span even when all the others are taken out of the network.
    """
    neighbours = _fixed_neighbours(network, cells, value)
    if neighbours:
        evidence["fixed_neighbours"] = len(neighbours)
    first = network.first_channel
    own_closed = (closed_channels(graph.nodes[network.labels[cell]]).ranges for cell in cells)
    restrictions = {
        "blocked_everywhere": sum(len(range(low, min(high, value))) for low, high in network.blocked_everywhere),
        "blocked_in_cells": any(low < first + value and high > first for ranges in own_closed for low, high in ranges),
        "fixed_in_cells": any(cell in network.fixed for cell in cells),
    }
    if kind in ("sat", "solver") and not network.partners.keys().isdisjoint(cells):  # no other kind counts on them
        restrictions["duplex_pairs"] = True
    if neighbours or any(restrictions.values()):
        evidence["restrictions"] = restrictions
    return make_bound(kind, value, [network.labels[cell] for cell in (*cells, *neighbours)], **evidence)


def _fixed_neighbours(network: Network, cells: Sequence[int], span: int) -> list[int]:
    """The other cells with a fixed channel that closes one below `span` to some of these."""
    found = set()
    for cell in cells if network.fixed else ():
        for other, gap in network.neighbours(cell).items():
            if other in network.fixed and network.fixed[other][0] - gap + 1 < span:
                found.add(other)
        if cell in network.partners and network.partners[cell][0] in network.fixed:
            found.add(network.partners[cell][0])
    return sorted(found.difference(cells))
