"""Say which restrictions a bound leans on, so that its explanation can name them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..model.bound import Bound, make_bound
from ..model.channels import ChannelSet, channel_set, closed_channels
from ..runtime.run import Run


def restricted_bound(run: Run, kind: str, value: int, cells: Sequence[int], **evidence: Any) -> Bound:
    """A bound on cells that are kept off some channels below it.

    The neighbours whose fixed channels are in their way are named too, after them. So the cells of the bound need its
    span even when all the others are taken out of the network.
    """
    network = run.network
    neighbours = _fixed_neighbours(run, cells, value)
    if neighbours:
        evidence["fixed_neighbours"] = len(neighbours)
    own_blocked = (closed_channels(run.graph.nodes[network.labels[cell]]) for cell in cells)
    evidence["restrictions"] = {
        "blocked_everywhere": _count_below(run, channel_set(run.graph.graph.get("blocked")), value),
        "blocked_in_cells": any(_count_below(run, blocked, value) for blocked in own_blocked),
        "fixed_in_cells": any(cell in network.fixed for cell in cells),
    }
    return make_bound(kind, value, [network.labels[cell] for cell in (*cells, *neighbours)], **evidence)


def _fixed_neighbours(run: Run, cells: Sequence[int], span: int) -> list[int]:
    """The other cells with a fixed channel that closes one below `span` to some of these."""
    network, found = run.network, set()
    for cell in cells if network.fixed else ():
        for other, gap in network.neighbours(cell).items():
            if other in network.fixed and network.fixed[other][0] - gap + 1 < span:
                found.add(other)
    return sorted(found.difference(cells))


def _count_below(run: Run, blocked: ChannelSet, span: int) -> int:
    first = run.network.first_channel
    return sum(len(range(max(low, first), min(high, first + span))) for low, high in blocked.ranges)
