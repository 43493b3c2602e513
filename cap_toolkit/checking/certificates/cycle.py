"""The cycle bound: around a cycle of n cells that are g apart, any g channels in a row hold at most ⌊n / 2⌋ calls.

So five cells in a ring, with one call each, need three such windows, and a span of at least 2·g + 1.
"""

from __future__ import annotations

from .budget import Budget
from .evidence import Evidence, require, separation_of
from .subnetwork import Subnetwork


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    gap, ring = separation_of(evidence), range(cells.size)
    require(cells.size >= 3, "its cells are too few to form a cycle")
    require(
        all(cells.separation(cell, (cell + 1) % cells.size) >= gap for cell in ring),
        f"its cells do not form a cycle with separations of {gap}",
    )
    # A cell whose own calls may share a window counts only one of them.
    calls = sum(cells.demand[cell] if cells.cosite[cell] >= gap else min(1, cells.demand[cell]) for cell in ring)
    windows = -(-calls // (cells.size // 2))
    return max(0, gap * (windows - 1) + 1)
