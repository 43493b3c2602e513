"""The table of a subset: the ways in which a plan within some span can begin.

An *opening* places some of the calls by rising channel, each as low as it can go. It says on which channel each cell
had its `last` call, and from which it is `ready` for the next. Openings with the same calls form a *group*, whose code
has the calls of each cell as its digits. Placing a call raises the code, so the groups are built by rising code.

A plan turned upside down is a plan. So the table without the newest cell also says how a plan can end.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...model.network import Ints
from ...runtime.jit.kernels import Int32s, inline, kernel

MOST_CELLS = 16  # every row is this long, so that it takes a few vector instructions

_MOST_WORK = 140_000_000  # for a table and all within it; the checker takes up to about a step for each unit
_WORK_PER_SLICE = 500_000
_SECONDS_PER_WORK = 1e-8
_WORK_PER_OPENING = 4  # and one for each comparison of two rows
_GROUPS, _OPENINGS, _LEAST_SPAN, _WORK = range(4)
_GOING, _DONE, _FULL = range(3)


class Table(NamedTuple):
    """Group g has the openings from ``first[g]`` to ``first[g + 1]``, and each of those has a row of `ready`."""

    code: Ints
    first: Ints
    ready: Int32s


class Subset(NamedTuple):
    """Some cells, the newest last. `gaps` has a row for each, and `place_value` one entry more than there are cells."""

    demand: Ints
    gaps: Int32s
    place_value: Ints


class Scratch(NamedTuple):
    """`parent` has the next group to extend by each cell. `latest` is a row: how late each cell may be ready."""

    last: Int32s
    parent: Ints
    left: Ints
    latest: Int32s
    status: Ints


class Level(NamedTuple):
    """A finished table. `least_span` is that of the subset's best plan, or one more than was asked if none fits."""

    table: Table
    least_span: int
    work: int

    @property
    def size(self) -> int:
        return len(self.table.ready) // MOST_CELLS


NO_CELLS = Level(Table(np.array([0]), np.array([0, 1]), np.zeros(MOST_CELLS, dtype=np.int32)), least_span=0, work=0)


def build(
    gaps: Ints, demand: Ints, inner: Level, span: int, most_openings: int
) -> Generator[float, None, Level | None]:
    """The level of some cells, or None if it is too large. `inner` lacks the last cell, and has this span or more."""
    rows = np.zeros((len(demand), MOST_CELLS), dtype=np.int32)
    rows[:, : len(demand)] = gaps
    subset = Subset(demand, rows.ravel(), np.cumprod(np.append(1, demand + 1)))
    code, first = (np.empty(most_openings + 2, dtype=np.int64) for _ in range(2))
    ready, last = (np.empty((most_openings + 1) * MOST_CELLS, dtype=np.int32) for _ in range(2))
    code[0], first[:2], ready[:MOST_CELLS], last[:MOST_CELLS] = 0, (0, 1), 0, 0
    status = np.array([1, 1, span + 1, 0])
    scratch = Scratch(last, np.zeros_like(demand), np.zeros_like(demand), np.zeros(MOST_CELLS, dtype=np.int32), status)
    verdict = _GOING
    while verdict == _GOING:
        before = int(status[_WORK])
        verdict = _add_groups(subset, inner.table, Table(code, first, ready), scratch, span, before + _WORK_PER_SLICE)
        yield (int(status[_WORK]) - before) * _SECONDS_PER_WORK + 1e-4
        if verdict == _FULL or inner.work + status[_WORK] > _MOST_WORK:
            return None
    groups, openings, least_span, work = status.tolist()
    return Level(
        Table(code[:groups], first[: groups + 1], ready[: openings * MOST_CELLS]), least_span, inner.work + work
    )


@kernel
def _add_groups(subset: Subset, inner: Table, table: Table, scratch: Scratch, span: int, most_work: int) -> int:
    """Each cell extends the groups in turn, so the next code is the least that any cell has to offer."""
    cells, status, parent, value = len(subset.demand), scratch.status, scratch.parent, subset.place_value
    while status[_WORK] < most_work:
        groups, code = status[_GROUPS], value[cells]
        for cell in range(cells):
            if parent[cell] < groups:
                code = min(code, table.code[parent[cell]] + value[cell])
        if code == value[cells]:
            return _DONE
        status[_WORK] += _WORK_PER_OPENING
        endings = _group_of(inner, value[cells - 1] - 1 - code % value[cells - 1])
        if endings >= 0:
            _count_calls_left(subset, scratch, code, span)
        for cell in range(cells):
            if parent[cell] < groups and table.code[parent[cell]] + value[cell] == code:
                parent[cell] += 1
                if endings < 0 or scratch.left[cell] == subset.demand[cell]:  # a carry: the parent had no call left
                    continue
                for opening in range(table.first[parent[cell] - 1], table.first[parent[cell]]):
                    if status[_OPENINGS] * MOST_CELLS + MOST_CELLS == len(table.ready):
                        return _FULL
                    if _extend(subset, table, scratch, opening, cell) and _can_end(inner, endings, scratch, span):
                        if code == value[cells] - 1:
                            status[_LEAST_SPAN] = min(status[_LEAST_SPAN], table.ready[opening * MOST_CELLS + cell] + 1)
                        _keep_unless_beaten(table, scratch)
        if status[_OPENINGS] > table.first[groups]:
            table.code[groups], table.first[groups + 1] = code, status[_OPENINGS]
            status[_GROUPS] += 1
    return _GOING


@inline
def _group_of(table: Table, code: int) -> int:
    """By bisection; −1 if there is none."""
    low, count = 0, len(table.code)
    while count > 1:
        half = count // 2
        low += half if table.code[low + half] <= code else 0
        count -= half
    return low if table.code[low] == code else -1


@inline
def _count_calls_left(subset: Subset, scratch: Scratch, code: int, span: int) -> None:
    """A cell must be ready in time for its own calls. A `latest` of −1 marks a cell that has none left."""
    for cell in range(len(subset.demand)):
        left = subset.demand[cell] - code % (subset.demand[cell] + 1)
        code //= subset.demand[cell] + 1
        scratch.left[cell] = left
        scratch.latest[cell] = max(0, span - 1 - subset.gaps[cell * MOST_CELLS + cell] * (left - 1)) if left else -1
    for cell in range(len(subset.demand), MOST_CELLS):
        scratch.latest[cell] = -1


@inline
def _extend(subset: Subset, table: Table, scratch: Scratch, opening: int, cell: int) -> bool:
    """Write the opening with one more call into the first free row. Returns whether every cell is ready in time."""
    old, new = opening * MOST_CELLS, scratch.status[_OPENINGS] * MOST_CELLS
    ready, longer, gaps = table.ready[old:], table.ready[new:], subset.gaps[cell * MOST_CELLS :]
    channel, is_late = ready[cell], False
    for j in range(MOST_CELLS):
        longer[j] = max(ready[j], channel + gaps[j]) if scratch.latest[j] >= 0 else 0
        is_late |= longer[j] > max(0, scratch.latest[j])
    _copy_row(scratch.last, old, new)
    scratch.last[new + cell] = channel
    scratch.status[_WORK] += _WORK_PER_OPENING
    return not is_late


@inline
def _can_end(inner: Table, endings: int, scratch: Scratch, span: int) -> bool:
    """Whether some opening of the other calls, turned upside down, keeps clear of the new one."""
    last = scratch.last[scratch.status[_OPENINGS] * MOST_CELLS :]
    for ending in range(inner.first[endings], inner.first[endings + 1]):
        scratch.status[_WORK] += 1
        ready, clashes = inner.ready[ending * MOST_CELLS :], False
        for j in range(MOST_CELLS):
            clashes |= bool(np.int32(last[j] + ready[j]) >= np.int32(span))  # 32 bits make shorter vectors
        if not clashes:
            return True
    return False


@inline
def _keep_unless_beaten(table: Table, scratch: Scratch) -> None:
    """An opening beats another of its group if no cell is ready later. The new one replaces those that it beats."""
    status = scratch.status
    new = kept = status[_OPENINGS]
    for other in range(new - 1, table.first[status[_GROUPS]] - 1, -1):
        status[_WORK] += 1
        mine, theirs = table.ready[new * MOST_CELLS :], table.ready[other * MOST_CELLS :]
        is_sooner = is_later = False
        for j in range(MOST_CELLS):
            is_sooner |= mine[j] < theirs[j]
            is_later |= mine[j] > theirs[j]
        if not is_sooner:  # then it has beaten none, as no opening in the group beats another
            return
        if not is_later:
            kept -= 1
            _move(table, scratch, kept, other)
    _move(table, scratch, new, kept)
    status[_OPENINGS] = kept + 1


@inline
def _move(table: Table, scratch: Scratch, source: int, target: int) -> None:
    if source != target:
        _copy_row(table.ready, source * MOST_CELLS, target * MOST_CELLS)
        _copy_row(scratch.last, source * MOST_CELLS, target * MOST_CELLS)


@inline
def _copy_row(rows: Int32s, source: int, target: int) -> None:
    old, new = rows[source:], rows[target:]
    for j in range(MOST_CELLS):
        new[j] = old[j]
