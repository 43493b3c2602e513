"""The two bounds that need no evidence."""

from __future__ import annotations

from .budget import Budget
from .evidence import Evidence
from .subnetwork import Subnetwork


def any_call(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    """A network with a call needs a channel."""
    return int(any(demand for _, demand in cells.graph.nodes(data="demand", default=1)))


def highest_fixed_channel(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    """Every plan reaches each fixed channel."""
    return max((channel + 1 for cell in range(cells.size) for channel in cells.fixed(cell)), default=0)
