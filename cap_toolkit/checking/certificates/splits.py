"""The splitting bound: give each call a range of channels, and halve ranges until every case leaves a call no channel.

A range is held as a *head* and a *tail*: the channels of the span that lie below it, and those that lie above it.

1. Narrow a case. If call j has no room to lie above call i, then it lies below: i's head is at least j's head plus
   their separation, and j's tail is at least i's tail plus their separation. No range ends on a closed channel.
2. Drop the case if a range is empty.
3. Otherwise the proof names a call. Its range is halved, which gives two new cases, the lower half first.

The cases are taken in the order in which they arise, so all those of one depth can be narrowed at once.
"""

from __future__ import annotations

import base64
import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.channels import Range
from .budget import Budget, array_steps
from .evidence import Evidence, Refused, claimed_bound, require
from .subnetwork import Subnetwork

MOST_CALLS = 256  # so that a byte names one
LARGEST_SPAN = 10_000  # so that a head, a tail and a separation add up within 16 bits
MOST_SPLITS = 4_000_000

_ENTRIES_PER_BLOCK = 1 << 21
_ROUND_STEPS = 700
_BYTES_PER_ENTRY = 64  # of a block, if every pair of its calls is to be pushed apart
_BYTES_PER_RANGE = 12  # with its copies

Shorts = NDArray[np.int16]


class Calls(NamedTuple):
    """The free calls of some cells within a span, cell after cell. Those of a cell take rising channels.

    Call j needs ``room[i, j]`` channels to lie above call i. That is their separation, ``gaps[i, j]``; or the whole
    span, if j is an earlier call of the same cell. ``open_ends[0, i, h]`` is the least head from h up that ends on a
    channel that is open to call i, and ``open_ends[1]`` has the same for tails. `start` has the first heads and tails.
    """

    span: int
    gaps: Shorts
    room: Shorts
    open_ends: Shorts
    start: Shorts


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    claim = claimed_bound(evidence)
    require(2 <= claim <= LARGEST_SPAN + 1, f"its bound is not from 2 to {LARGEST_SPAN + 1:,}")
    require(0 < sum(cells.free_demand) <= MOST_CALLS, f"its cells do not have from 1 to {MOST_CALLS} free calls")
    require(all(cells.free_demand), "one of its cells has no free call")
    closed = [cells.closed([cell]) for cell in range(cells.size)]
    calls = calls_within(claim - 1, cells.free_demand, np.array(cells.matrix()), closed)
    for _ in follow(calls, _unpacked(evidence.get("proof")), budget):
        pass
    return claim


def calls_within(span: int, demand: Sequence[int], separations: NDArray[Any], closed: list[list[Range]]) -> Calls:
    cell_of = np.repeat(np.arange(len(demand)), demand)
    gaps = separations.clip(max=span)[np.ix_(cell_of, cell_of)].astype(np.int16)
    np.fill_diagonal(gaps, 0)
    room = gaps.copy()
    room[np.tril(cell_of[:, None] == cell_of, k=-1)] = span

    ends = np.tile(np.arange(span + 1, dtype=np.int16), (2, len(demand), 1))
    for cell, ranges in enumerate(closed):
        for low, high in ranges:
            if low < span:
                ends[0, cell, low:high] = ends[1, cell, max(0, span - high) : span - low] = span
    open_ends = np.minimum.accumulate(ends[..., ::-1], axis=2)[..., ::-1]

    start = np.zeros((2, len(cell_of)), dtype=np.int16)
    if not any(low < span for ranges in closed for low, _ in ranges):
        # A plan turned upside down is a plan. In one of the two, the first cell's middle call is in the lower half.
        start[1, (demand[0] - 1) // 2] = span // 2
    return Calls(span, gaps, room, open_ends.take(cell_of, axis=1), start)


def follow(calls: Calls, splits: NDArray[np.uint8], budget: Budget) -> Iterator[None]:
    """Refuse the certificate unless the splits leave no case. It yields now and then, so that a solver can stop."""
    count = len(calls.gaps)
    require(splits.max(initial=0) < count, "its proof splits a call that its cells lack")
    cases_per_block = _ENTRIES_PER_BLOCK // count**2
    budget.hold(_BYTES_PER_ENTRY * _ENTRIES_PER_BLOCK, "cases")
    cases = _narrowed(calls, calls.start[:, None].copy(), np.arange(count), budget)
    while left := cases.shape[1]:
        require(left <= len(splits), "its proof ends before every case is ruled out")
        budget.borrow(2 * _BYTES_PER_RANGE * left * count, "cases")
        blocks = []
        for first in range(0, left, cases_per_block // 2):
            block = slice(first, min(left, first + cases_per_block // 2))
            blocks.append(_narrowed(calls, *_halved(calls, cases[:, block], splits[block]), budget))
            yield
        cases, splits = np.concatenate(blocks, axis=1), splits[left:]


def _halved(calls: Calls, cases: Shorts, splits: NDArray[np.uint8]) -> tuple[Shorts, NDArray[np.intp]]:
    """Step 3. ``cases[0, c, i]`` is call i's head in case c, and ``cases[1]`` has the tails.

    Returns the new cases, and the places of the ranges that changed, each as c times the number of calls plus i.
    """
    halves = cases.repeat(2, axis=1)
    heads, tails = halves.reshape(2, -1)
    changed = np.arange(halves.shape[1]) * len(calls.gaps) + splits.repeat(2)
    lower, upper = changed[::2], changed[1::2]
    middle = (heads[lower] + calls.span - 1 - tails[lower]) // 2
    tails[lower], heads[upper] = calls.span - 1 - middle, middle + 1
    return halves, changed


def _narrowed(calls: Calls, cases: Shorts, changed: NDArray[np.intp], budget: Budget) -> Shorts:
    """Steps 1 and 2. In each round, the calls whose ranges have changed are compared with all the others."""
    span, count = calls.span, len(calls.gaps)
    heads, tails = cases.reshape(2, -1)
    is_dropped = np.zeros(cases.shape[1], dtype=bool)
    while len(changed):
        budget.spend(_ROUND_STEPS + array_steps(cases.size // 16 + len(changed) * (count + 30)), "cases")
        case, call = np.divmod(changed, count)
        head = heads[changed] = calls.open_ends[0].take(call * (span + 1) + np.minimum(heads[changed], span))
        tail = tails[changed] = calls.open_ends[1].take(call * (span + 1) + np.minimum(tails[changed], span))
        is_dropped[case[head + tail >= span]] = True
        left = np.flatnonzero(~is_dropped[case])
        changed, case, call = changed[left], case[left], call[left]

        # From here on, an array has an entry for each changed call i and each call j.
        gap = calls.gaps.take(call, axis=0).ravel()
        own = head[left].repeat(count), tail[left].repeat(count)
        other = cases.take(case, axis=1).reshape(2, -1)
        before = cases.copy()
        # With heads and tails exchanged, the rule for a call that lies below is the rule for one that lies above.
        for head_side, tail_side, room in ((0, 1, calls.room), (1, 0, calls.room.T)):
            least_head, least_tail = other[head_side] + gap, own[tail_side] + gap
            lies_below = own[head_side] + room.take(call, axis=0).ravel() + other[tail_side] >= span
            pairs = np.flatnonzero(lies_below & ((least_head > own[head_side]) | (least_tail > other[tail_side])))
            budget.spend(array_steps(len(pairs), operations=4), "cases")
            row, j = np.divmod(pairs, count)
            np.maximum.at(cases[head_side].ravel(), changed[row], least_head[pairs])
            np.maximum.at(cases[tail_side].ravel(), case[row] * count + j, least_tail[pairs])
        changed = np.flatnonzero((cases[0] != before[0]) | (cases[1] != before[1]))
    return cases[:, ~is_dropped]


def packed(splits: NDArray[np.uint8]) -> str:
    return base64.b64encode(zlib.compress(splits.tobytes())).decode("ascii")


def _unpacked(proof: Any) -> NDArray[np.uint8]:
    """The text is base64, of zlib, of a byte for each split."""
    require(isinstance(proof, str), "its proof is not text")
    require(len(proof) <= 2 * MOST_SPLITS, "it has too many cases to recheck")
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(proof, validate=True), MOST_SPLITS)
    except (ValueError, zlib.error):
        raise Refused("its proof is not a packed list of calls") from None
    return np.frombuffer(data, dtype=np.uint8)
