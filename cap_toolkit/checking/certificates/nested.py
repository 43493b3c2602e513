"""The nested bound: list how a plan within one less than the claim can begin, for ever more cells, until none can.

1. An opening places some calls by rising channel, each as low as it can go. Extend each by one call, in every way.
2. Drop it if a cell is ready too late for its own calls.
3. Drop it if it clashes with every ending. Those are the openings without the newest cell, turned upside down.
4. Of two openings with the same calls, drop one if no cell is ready sooner in it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .budget import Budget, array_steps
from .evidence import Evidence, Refused, claimed_bound, require
from .states import Numbers, Waits
from .subnetwork import Subnetwork

_LARGEST_SPAN = 1 << 30  # so that the sum of two channels fits 32 bits
_STEPS_TO_SORT_ONE = 2
_COPIES = 3  # of the openings that are being sorted


class Openings(NamedTuple):
    """`code` has the calls that are placed in each cell as its digits. The others have a column for each cell."""

    code: Numbers
    ready: Waits
    last: Waits

    def only(self, rows: Numbers) -> Openings:
        return Openings(self.code[rows], self.ready.take(rows, axis=0), self.last.take(rows, axis=0))


class Table(NamedTuple):
    """All the openings of some cells, by rising code."""

    code: Numbers
    ready: Waits


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    span = claimed_bound(evidence) - 1
    require(cells.size > 0 and all(cells.demand), "one of its cells has no calls, or it names none")
    gaps = np.array(cells.matrix())
    require(math.prod(demand + 1 for demand in cells.demand) < 2**62, "it has too many openings to recheck")
    require(max(span, gaps.max()) < _LARGEST_SPAN, "its numbers are too large to recheck")
    if span < 1:
        return span + 1
    table = Table(np.zeros(1, dtype=np.int64), np.zeros((1, 0), dtype=np.int32))
    for count in range(1, cells.size + 1):
        found = _table(gaps[:count, :count].astype(np.int32), np.array(cells.demand[:count]), table, span, budget)
        if found is None:
            return span + 1
        table = found
    raise Refused(f"its cells fit a span of {span}")


def _table(gaps: Waits, demand: Numbers, inner: Table, span: int, budget: Budget) -> Table | None:
    """The table of some cells, given that without the last of them; or None if no opening has all their calls."""
    start = np.zeros((1, len(demand)), dtype=np.int32)
    openings = Openings(np.zeros(1, dtype=np.int64), start, start)
    codes, readies, held = [openings.code], [openings.ready], inner.code.nbytes + inner.ready.nbytes
    for _ in range(demand.sum()):
        parts, size = [], 0
        for cell in range(len(demand)):
            budget.borrow(held + _COPIES * (size + _bytes(openings)), "openings")
            longer = _extended(openings, cell, gaps, demand, span, budget)
            parts.append(_able_to_end(longer, inner, demand, span, budget))
            size += _bytes(parts[-1])
        budget.borrow(held + _COPIES * size, "openings")
        openings = _unbeaten(Openings(*map(np.concatenate, zip(*parts, strict=True))), budget)
        if not len(openings.code):
            return None
        codes.append(openings.code)
        readies.append(openings.ready)
        held += openings.code.nbytes + openings.ready.nbytes
    budget.borrow(_COPIES * held, "openings")
    code = np.concatenate(codes)
    ranking = np.argsort(code, kind="stable")
    return Table(code[ranking], np.concatenate(readies)[ranking])


def _bytes(openings: Openings) -> int:
    return sum(column.nbytes for column in openings)


def _extended(openings: Openings, cell: int, gaps: Waits, demand: Numbers, span: int, budget: Budget) -> Openings:
    """Steps 1 and 2. A cell with no calls left counts as ready from channel 0."""
    budget.spend(array_steps(openings.ready.size, operations=5) + array_steps(0, operations=30), "openings")
    place_value = np.cumprod(demand + 1) // (demand + 1)
    code, ready, last = openings.only(
        np.flatnonzero(openings.code // place_value[cell] % (demand[cell] + 1) < demand[cell])
    )
    code += place_value[cell]
    last[:, cell] = ready[:, cell]
    codes, group = np.unique(code, return_inverse=True)
    left = demand - codes[:, None] // place_value % (demand + 1)
    latest = np.where(left > 0, span - 1 - gaps.diagonal() * (left - 1), 0).clip(min=-1).astype(np.int32)
    ready = np.maximum(ready, ready[:, [cell]] + gaps[cell]) * (left > 0)[group]
    return Openings(code, ready, last).only(np.flatnonzero((ready <= latest[group]).all(axis=1)))


def _able_to_end(openings: Openings, inner: Table, demand: Numbers, span: int, budget: Budget) -> Openings:
    """Step 3. Each opening tries the endings that have the rest of the calls, one after another."""
    inner_codes = np.prod(demand[:-1] + 1)
    rest = inner_codes - 1 - openings.code % inner_codes
    ending, stop = np.searchsorted(inner.code, rest, "left"), np.searchsorted(inner.code, rest, "right")
    room = span - 1 - openings.last[:, :-1]
    can_end, trying = np.zeros(len(rest), dtype=bool), np.flatnonzero(ending < stop)
    while len(trying):
        budget.spend(array_steps(len(trying) * len(demand), operations=2) + array_steps(0, operations=10), "openings")
        fits = (inner.ready.take(ending[trying], axis=0) <= room.take(trying, axis=0)).all(axis=1)
        can_end[trying[fits]] = True
        ending[trying] += 1
        trying = trying[~fits & (ending[trying] < stop[trying])]
    return openings.only(np.flatnonzero(can_end))


def _unbeaten(openings: Openings, budget: Budget) -> Openings:
    """Step 4. Of those with one code, the least in sum stays, and drops all that it beats; and so on with the rest."""
    budget.spend(_STEPS_TO_SORT_ONE * len(openings.code) + array_steps(0, operations=10), "openings")
    rows = ranking = np.lexsort((openings.ready.sum(axis=1), openings.code))
    stays = np.zeros(len(rows), dtype=bool)
    while len(rows):
        code, ready = openings.code[rows], openings.ready.take(rows, axis=0)
        budget.spend(array_steps(ready.size, operations=2) + array_steps(0, operations=12), "openings")
        is_first = np.append(True, code[1:] != code[:-1])
        stays[rows[is_first]] = True
        rows = rows[(ready < ready[is_first].take(np.cumsum(is_first) - 1, axis=0)).any(axis=1)]
    return openings.only(ranking[stays[ranking]])
