"""The bound on retunes, from prices on sets of slots that clash. A *slot* is one channel of one cell.

1. The slots of a set all clash with each other, so a plan uses at most one of them.
2. Pay `scale` for each channel that a cell keeps, and charge each slot the prices of the sets that it is in.
   By step 1, a plan is charged at most the sum of all prices.
3. No cell does better than to take its best slots, one for each free call. So
   scale·(channels kept) ≤ Σ prices + Σ (the worth of each cell's best slots).
4. Channels are kept whole. So this can be rounded down for each group of cells that the sets join.

For example, two cells that clash are both on channel 1 today. With a scale of 1 and a price of 1 on that pair of slots,
no slot is worth more than 0. So at most one of the two channels is kept. docs/replanning.md has a longer example.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import networkx as nx

from .budget import Budget
from .evidence import Evidence, require, whole_number
from .subnetwork import Subnetwork

Slot = tuple[int, int]
Today = Mapping[Hashable, Sequence[int]]
_STEPS_PER_PAIR = 4


def certified_retunes(
    graph: nx.Graph, today: Today, width: int, certificate: Evidence, budget: Budget | None = None
) -> int:
    """The fewest retunes that any plan within `width` channels can have, by this certificate."""
    return sum(retunes for _, retunes in retunes_by_group(graph, today, width, certificate, budget))


def retunes_by_group(
    graph: nx.Graph, today: Today, width: int, certificate: Evidence, budget: Budget | None = None
) -> Iterator[tuple[list[int], int]]:
    """Each group of the certificate's cells, by position, and the retunes that it needs."""
    budget = budget or Budget()
    cells = Subnetwork(graph, certificate.get("cells"), None, budget)
    scale = whole_number(certificate.get("scale"), "its scale is not a positive integer", least=1)
    require(isinstance(certificate.get("sets"), list), "its sets are not a list")
    charges: list[Counter[int]] = [Counter() for _ in range(cells.size)]
    income = [0] * cells.size  # each set's price is entered under the cell of its first slot
    groups = nx.utils.UnionFind(range(cells.size))
    for entry in certificate["sets"]:
        price, slots = _clashing_set(cells, entry, budget)
        income[slots[0][0]] += price
        groups.union(*(cell for cell, _ in slots))
        for cell, channel in slots:
            charges[cell][channel] += price

    first_channel = int(graph.graph.get("first_channel", 1))
    for group in groups.to_sets():
        at_stake = worth = 0
        for cell in group:
            held = [channel - first_channel for channel in today.get(certificate["cells"][cell], ())]
            at_stake += min(cells.demand[cell], len(held)) - len(set(held).intersection(cells.fixed(cell)))
            worth += income[cell] + _best_slots(cells, cell, dict.fromkeys(held, scale), charges[cell], width)
        yield sorted(group), max(0, at_stake - worth // scale)


def steps_to_recheck(slots: Sequence[Any]) -> int:
    """What one set costs of the checker's budget."""
    return _STEPS_PER_PAIR * len(slots) ** 2


def _clashing_set(cells: Subnetwork, entry: Any, budget: Budget) -> tuple[int, list[Slot]]:
    """Step 1: the price and the slots of a set, if they do all clash."""
    wrong = "one of its sets is not a price with a list of [cell, channel]"
    require(isinstance(entry, dict) and isinstance(entry.get("slots"), list) and entry["slots"], wrong)
    budget.spend(steps_to_recheck(entry["slots"]), "slots")
    slots = []
    for slot in entry["slots"]:
        require(isinstance(slot, list) and len(slot) == 2, wrong)
        slots.append((whole_number(slot[0], wrong, most=cells.size - 1), whole_number(slot[1], wrong, most=1 << 62)))
    require(len(set(slots)) == len(slots), "one of its sets has a slot twice")
    require(
        all(
            abs(channel - other) < cells.separation(one, two) for (one, channel), (two, other) in combinations(slots, 2)
        ),
        "two slots of one of its sets do not clash",
    )
    return whole_number(entry.get("price"), wrong), slots


def _best_slots(cells: Subnetwork, cell: int, pay: dict[int, int], charges: Counter[int], width: int) -> int:
    """Steps 2 and 3: the worth of a cell's best open slots. A slot that is neither paid nor charged is worth 0."""
    closed = cells.closed([cell])
    starts = [low for low, _ in closed]

    def is_open(channel: int) -> bool:
        last_begun = bisect_right(starts, channel) - 1
        return 0 <= channel < width and (last_begun < 0 or closed[last_begun][1] <= channel)

    worths = [pay.get(channel, 0) - charges[channel] for channel in {*pay, *charges} if is_open(channel)]
    open_channels = width - sum(min(high, width) - low for low, high in closed if low < width)
    calls = cells.free_demand[cell]
    worths += [0] * min(calls, open_channels - len(worths))
    return sum(sorted(worths, reverse=True)[:calls])
