"""The bound on retunes, from prices on sets of slots that cannot all be used. A *slot* is one channel of one cell.

1. Of a set's members, at most k hold in any plan. Either they are slots that all clash, and k is 1; or they are slots
   of one cell that has k free calls; or a refutation shows that they cannot all hold, and k is one less than all.
2. Pay `scale` for each channel that a cell keeps, and charge each member the prices of the sets that it is in.
   A set has k *counts*, "at least m of my members hold" for m from 1 to k, and as many of those hold as of its members.
   So pay each count its set's price, and all charges are paid back. A count may be a member of a later set.
3. No cell does better than to take its best slots, one for each free call. So
   scale·(channels kept) ≤ Σ (the worth of each count, if above 0) + Σ (the worth of each cell's best slots).
4. Channels are kept whole. So this can be rounded down for each group of cells that the sets join.

For example, two cells that clash are both on channel 1 today. With a scale of 1 and a price of 1 on that pair of slots,
no slot is worth more than 0, and the one count is worth 1. So at most one of the two channels is kept.
docs/replanning.md has longer examples.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import networkx as nx

from .budget import Budget
from .clauses import Clauses
from .evidence import Evidence, require, whole_number, whole_numbers
from .keeping_clauses import KeepingClauses
from .refutation import refute
from .subnetwork import Subnetwork

Today = Mapping[Hashable, Sequence[int]]
_STEPS_PER_PAIR = 4


class Slot(NamedTuple):
    """It holds if a free call of the cell is on the channel."""

    cell: int
    channel: int


class Count(NamedTuple):
    """It holds if at least so many members of an earlier set do."""

    set: int
    at_least: int


class PricedSet(NamedTuple):
    """One of a certificate's sets. It is a *refuted* set if it has a list of `active` cells, even an empty one."""

    price: int
    slots: Sequence[Slot]
    counts: Sequence[Count] = ()
    at_most: int = 1
    active: Sequence[int] | None = None

    @property
    def members(self) -> list[Slot | Count]:
        return [*self.slots, *self.counts]

    @property
    def cells(self) -> list[int]:
        return [*(slot.cell for slot in self.slots), *(self.active or ())]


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
    sets = _true_sets(cells, width, certificate, budget)
    charges: list[Counter[int]] = [Counter() for _ in range(cells.size)]
    charges_on_counts: list[Counter[int]] = [Counter() for _ in sets]
    groups, first_cell = nx.utils.UnionFind(range(cells.size)), list[int]()
    for entry in sets:
        joined = [*entry.cells, *(first_cell[count.set] for count in entry.counts)]
        groups.union(*joined)
        first_cell.append(joined[0])
        for cell, channel in entry.slots:
            charges[cell][channel] += entry.price
        for number, at_least in entry.counts:
            charges_on_counts[number][at_least] += entry.price
    income = [0] * cells.size  # the worth of each set's counts is entered under its first cell
    for entry, cell, charged in zip(sets, first_cell, charges_on_counts, strict=True):
        income[cell] += entry.price * entry.at_most - sum(min(entry.price, charge) for charge in charged.values())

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


def all_hold(cells: Subnetwork, width: int, sets: Sequence[PricedSet], budget: Budget) -> Clauses:
    """The clauses that say "a plan meets every member of the last of these sets"."""
    last, counted = sets[-1], set()
    for count in (waiting := list(last.counts)):
        budget.spend(_STEPS_PER_PAIR, "counts")
        if count.set not in counted:
            counted.add(count.set)
            waiting += sets[count.set].counts
    require(width > 0 or not last.active, "it has active cells, but no channel")
    formula = KeepingClauses(cells, width if last.active else 1, budget)
    for cell in last.active or ():
        formula.activate(cell)
    counters: dict[int, list[int]] = {}

    def literals(entry: PricedSet) -> list[int]:
        of_slots = [formula.slot(*slot) for slot in entry.slots]
        return of_slots + [counters[number][at_least] for number, at_least in entry.counts]

    for number in sorted(counted):
        counters[number] = formula.counter(literals(sets[number]))
    formula.clauses.add(literals(last))
    return formula.clauses


def _true_sets(cells: Subnetwork, width: int, certificate: Evidence, budget: Budget) -> list[PricedSet]:
    """Step 1: the sets, if no plan meets more than `at_most` members of any."""
    require(isinstance(certificate.get("sets"), list), "its sets are not a list")
    require(isinstance(certificate.get("proof", ""), str), "its proof is not text")
    proofs = iter(certificate.get("proof", "").split(" ", len(certificate["sets"])))
    sets: list[PricedSet] = []
    for written in certificate["sets"]:
        sets.append(entry := _read_set(written, cells.size, sets, budget))
        if entry.active is not None:
            require(entry.at_most == len(entry.members) - 1, "a refuted set must allow all of its members but one")
            own = Budget(budget.steps_left)  # the work adds up, but each set's memory is freed after it
            refute(all_hold(cells, width, sets, own), next(proofs, ""), own)
            budget.steps_left = own.steps_left
            continue
        require(entry.at_most > 0 and not entry.counts, "a set needs a refutation, but has no list of active cells")
        is_one_cells = len(set(entry.cells)) == 1 and entry.at_most >= cells.free_demand[entry.cells[0]]
        pairs = combinations(entry.slots, 2)
        require(
            is_one_cells or all(abs(f - g) < cells.separation(one, two) for (one, f), (two, g) in pairs),
            "two slots of one of its sets do not clash",
        )
    return sets


def _read_set(written: Any, cells: int, earlier: Sequence[PricedSet], budget: Budget) -> PricedSet:
    wrong = "one of its sets is not a price with a list of [cell, channel]"
    require(isinstance(written, dict) and isinstance(written.get("slots"), list), wrong)
    budget.spend(steps_to_recheck(written["slots"]), "slots")
    slots = [Slot(*whole_numbers(slot, 2, wrong, most=1 << 62)) for slot in written["slots"]]
    require(all(slot.cell < cells for slot in slots), wrong)
    require(len(set(slots)) == len(slots), "one of its sets has a slot twice")
    price = whole_number(written.get("price"), wrong)

    wrong = "a count is not [an earlier set, from 1 to the most that it allows]"
    require(isinstance(written.get("counts", []), list), wrong)
    counts = [Count(*whole_numbers(count, 2, wrong)) for count in written.get("counts", [])]
    require(all(number < len(earlier) and 0 < least <= earlier[number].at_most for number, least in counts), wrong)

    wrong, active = "the active cells of a set are not distinct positions in its cells", written.get("active")
    if active is not None:
        require(isinstance(active, list), wrong)
        require(len(set(whole_numbers(active, len(active), wrong, most=cells - 1))) == len(active), wrong)
    require(slots or counts or active, "one of its sets is empty")
    wrong = "the at_most of a set is not a number of its members"
    at_most = whole_number(written.get("at_most", 1), wrong, least=-1, most=len(slots) + len(counts))
    return PricedSet(price, slots, counts, at_most, active)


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
