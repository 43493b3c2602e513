"""The co-site and clique bounds: calls that are all g apart reach at least as high as their lowest packing.

Four calls that are 3 apart take the channels 0, 3, 6 and 9 at best. If 3 and 4 are closed, they take 0, 5, 8 and 11.
The work grows only with the network's own size, so this check needs no budget.
"""

from __future__ import annotations

from ...model.channels import Range
from .budget import Budget
from .evidence import Evidence, require, separation_of
from .subnetwork import Subnetwork


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    gap = separation_of(evidence)
    require(all(keeps_apart(cells, cell, gap) for cell in range(cells.size)), f"its calls need not all be {gap} apart")
    calls = sum(cells.free_demand)
    if not calls:
        return 0
    return _last_channel_packed(calls, gap, cells.closed(range(cells.size))) + 1


def keeps_apart(cells: Subnetwork, cell: int, gap: int) -> bool:
    """Whether a cell's free calls are `gap` from each other, and from those of every other cell."""
    to_others = cells.neighbours[cell].values()
    if len(to_others) < cells.size - 1 or any(separation < gap for separation in to_others):
        return False
    return cells.free_demand[cell] <= 1 or cells.cosite[cell] >= gap


def _last_channel_packed(calls: int, gap: int, closed: list[Range]) -> int:
    """Fill each open stretch in turn, from channel 0 up."""
    channel = 0  # the lowest that the next call may take
    for low, high in closed:
        fitting = len(range(channel, low, gap))
        if fitting >= calls:
            break
        calls -= fitting
        channel = max(channel + fitting * gap, high)
    return channel + gap * (calls - 1)
