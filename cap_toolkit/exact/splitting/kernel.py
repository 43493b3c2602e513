"""A depth-first search through the cases of checking/certificates/splits.py, which explains heads and tails.

Which call is split decides the size of the tree. The search tries both halves of the most promising calls, and takes
the call whose halves narrow the other ranges most. A call is promising if its range is short, if it is close to many
others, and if it has often been left without a channel (Boussemart, Hemery, Lecoutre and Sais 2004).

A *case* is a row of heads and then a row of tails. Rows are padded to a multiple of `_LANES`, with calls that interfere
with nothing, so that the loops over all calls need only vector instructions.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...checking.certificates.splits import MOST_CALLS, Calls
from ...model.network import Ints
from ...runtime.jit.kernels import Shorts, helper, inline, kernel

_LANES = 32
_CALLS_TRIED = 14
_SIZE_OFFSET = 0.15  # of the span. It keeps the very shortest ranges from always coming first.
_MOST_SPLITS = 8192  # in one call of the kernel
_GAIN_IF_EMPTY = 2.0**100  # more than any narrowing
_NO_CALL = -1
_COUNTDOWN = np.arange(MOST_CALLS, 0, -1, dtype=np.int16)  # finds the first waiting call as a maximum


class Tables(NamedTuple):
    """The `Calls`, flat and padded to `width`."""

    span: int
    calls: int
    width: int
    gaps: Shorts
    room_above: Shorts
    room_below: Shorts
    open_ends: Shorts


class Work(NamedTuple):
    """What the search works on. The stack holds `cases`, each with its `depth`.

    `split_call` and `split_depth` record the splits, and `tally` has the three counts below. `trial` is a case to work
    in. A call is `waiting` (1) if its range can be narrowed. `untried` has each call's `promise` times `MOST_CALLS`,
    plus its number, so that the largest names the best call.
    """

    cases: Shorts
    depth: Ints
    split_call: NDArray[np.uint8]
    split_depth: Shorts
    tally: Ints
    trial: Shorts
    waiting: Shorts
    promise: Ints
    untried: Ints


STACKED, SPLITS, COMPARISONS = range(3)


def padded(rows: Shorts) -> Shorts:
    return np.pad(rows, ((0, 0), (0, -rows.shape[1] % _LANES))).ravel()


def tables_of(calls: Calls) -> Tables:
    count, gaps = len(calls.gaps), padded(calls.gaps)
    rooms = padded(calls.room), padded(calls.room.T)
    return Tables(calls.span, count, len(gaps) // count, gaps, *rooms, calls.open_ends.ravel())


def work_on(tables: Tables, case: Shorts) -> Work:
    """Each call starts out waiting, since the case need not be narrowed."""
    width, deepest = tables.width, tables.span.bit_length() * tables.calls + 2
    work = Work(
        cases=np.empty(deepest * 2 * width, dtype=np.int16),
        depth=np.empty(deepest, dtype=np.int64),
        split_call=np.empty(_MOST_SPLITS, dtype=np.uint8),
        split_depth=np.empty(_MOST_SPLITS, dtype=np.int16),
        tally=np.zeros(3, dtype=np.int64),
        trial=np.empty(2 * width, dtype=np.int16),
        waiting=np.zeros(width, dtype=np.int16),
        promise=np.zeros(width, dtype=np.int64),
        untried=np.zeros(width, dtype=np.int64),
    )
    work.cases[: 2 * width], work.depth[0], work.waiting[: tables.calls] = case, 0, 1
    return work


@kernel
def search(tables: Tables, work: Work, failures: Ints, most_comparisons: int) -> bool:
    """Explore from the one case on the stack, which need not be narrowed. What is left stays on the stack.

    Returns True if the heads of the top case are a plan.
    """
    size, tally = 2 * tables.width, work.tally
    tally[STACKED] = _narrow(tables, work, work.cases, 0) == _NO_CALL
    while tally[STACKED] and tally[COMPARISONS] < most_comparisons and tally[SPLITS] < len(work.split_call):
        top = tally[STACKED] - 1
        case, depth = work.cases[top * size :], work.depth[top]
        call = _best_split(tables, work, case, failures)
        if call == _NO_CALL:
            return True
        work.split_call[tally[SPLITS]], work.split_depth[tally[SPLITS]] = call, depth
        tally[SPLITS] += 1
        _copy(case, work.trial, size)
        stacked = top
        for half in range(1, -1, -1):  # so that the lower one is on top
            stacked += _halve(tables, work, work.trial, call, half, work.cases[stacked * size :]) == _NO_CALL
        for place in range(top, stacked):
            work.depth[place] = depth + 1
        tally[STACKED] = stacked
    return False


@helper
def _best_split(tables: Tables, work: Work, case: Shorts, failures: Ints) -> int:
    """The call to split, or `_NO_CALL` if no two calls can clash. A split is best if it leaves no case, or only one."""
    _rate_calls(tables, work, case, failures)
    best, best_gain = _NO_CALL, 0.0
    for _ in range(_CALLS_TRIED):
        most = 0
        for other in range(tables.width):
            most = max(most, work.untried[other])
        if not most:
            break
        call, gain = most % MOST_CALLS, 1.0
        work.untried[call] = 0
        for half in range(2):
            emptied = _halve(tables, work, case, call, half, work.trial)
            if emptied != _NO_CALL:
                failures[emptied] += 1
                failures[call] += 1
                gain *= _GAIN_IF_EMPTY
            else:
                gain *= _narrowing(tables, work.promise, case, work.trial)
        if gain == _GAIN_IF_EMPTY * _GAIN_IF_EMPTY:
            return call
        if best == _NO_CALL or gain > best_gain:
            best, best_gain = call, gain
    return best


@inline
def _rate_calls(tables: Tables, work: Work, case: Shorts, failures: Ints) -> None:
    """A call's *crowd* is the sum of its separations from the calls that it may still clash with."""
    span, width = tables.span, tables.width
    heads, tails = case[:width], case[width:]
    for call in range(tables.calls):
        size, gaps, crowd = span - heads[call] - tails[call], tables.gaps[call * width :], np.int32(0)
        below, above = np.int16(heads[call] - span + 1), np.int16(tails[call] - span + 1)
        for other in range(width if size > 1 else 0):
            gap = gaps[other]
            may_clash = (np.int16(gap - tails[other]) > below) & (np.int16(gap - heads[other]) > above)
            crowd = np.int32(crowd + (gap if may_clash else np.int16(0)))
        work.promise[call] = 1 + int(failures[call] * crowd / (size / span + _SIZE_OFFSET))
        work.untried[call] = work.promise[call] * MOST_CALLS + call if crowd else 0
    work.tally[COMPARISONS] += tables.calls


@inline
def _narrowing(tables: Tables, promise: Ints, before: Shorts, after: Shorts) -> int:
    """The channels that the ranges have lost, each weighted by its call's promise."""
    width, total = tables.width, 0
    tails_before, tails_after = before[width:], after[width:]
    for call in range(width):
        total += promise[call] * np.int16(after[call] - before[call] + tails_after[call] - tails_before[call])
    return total


@helper
def _halve(tables: Tables, work: Work, case: Shorts, call: int, half: int, into: Shorts) -> int:
    """Make the narrowed case for the lower half (0) or the upper (1). Returns what `_narrow` does."""
    width = tables.width
    _copy(case, into, 2 * width)
    middle = (case[call] + tables.span - 1 - case[width + call]) // 2
    if half:
        into[call] = middle + 1
    else:
        into[width + call] = tables.span - 1 - middle
    return _narrow(tables, work, into, call)


@helper
def _narrow(tables: Tables, work: Work, case: Shorts, call: int) -> int:
    """Narrow a call and those that are `waiting`, and so on. Returns a call that has no channel left, or _NO_CALL."""
    span, width, waiting = tables.span, tables.width, work.waiting
    heads, tails = case[:width], case[width:]
    while call != _NO_CALL:
        work.tally[COMPARISONS] += 1  # of one call with all the others
        row = call * width
        gaps, room_above, room_below = tables.gaps[row:], tables.room_above[row:], tables.room_below[row:]
        head, tail, is_settled = heads[call], tails[call], False
        while not is_settled:
            head = tables.open_ends[call * (span + 1) + min(head, span)]
            tail = tables.open_ends[(tables.calls + call) * (span + 1) + min(tail, span)]
            if head + tail >= span:
                waiting[:] = 0
                return call
            over_head, over_tail, least_head, least_tail = np.int16(span - head), np.int16(span - tail), head, tail
            for other in range(width):
                past_head, past_tail = np.int16(heads[other] + gaps[other]), np.int16(tails[other] + gaps[other])
                lies_below = np.int16(tails[other] + room_above[other]) >= over_head
                lies_above = np.int16(heads[other] + room_below[other]) >= over_tail
                least_head = max(least_head, past_head if lies_below else np.int16(0))
                least_tail = max(least_tail, past_tail if lies_above else np.int16(0))
            is_settled = least_head == head and least_tail == tail
            head, tail = least_head, least_tail
        heads[call], tails[call], waiting[call] = head, tail, 0

        first = np.int16(0)
        for other in range(width):
            lies_below = np.int16(tails[other] + room_above[other]) >= over_head
            lies_above = np.int16(heads[other] + room_below[other]) >= over_tail
            is_pushed_down = lies_below & (np.int16(tail + gaps[other]) > tails[other])
            is_pushed_up = lies_above & (np.int16(head + gaps[other]) > heads[other])
            waiting[other] = waiting[other] | np.int16(is_pushed_down | is_pushed_up)
            first = max(first, np.int16(waiting[other] * _COUNTDOWN[other]))
        call = MOST_CALLS - int(first) if first else _NO_CALL
    return _NO_CALL


@inline
def _copy(source: Shorts, target: Shorts, size: int) -> None:
    for place in range(size):
        target[place] = source[place]
