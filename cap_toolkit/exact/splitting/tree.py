"""The tree of cases for one span. Any number of threads may explore it, a slice at a time."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...checking.certificates.splits import Calls
from ...model.network import Ints
from ...runtime.jit.kernels import Shorts
from . import kernel

_COMPARISONS_PER_SLICE = 300_000
_SECONDS_PER_SLICE, _SECONDS_PER_COMPARISON, _SECONDS_PER_ENTRY = 4e-5, 3.5e-8, 3e-10


class Case(NamedTuple):
    """The cases of one depth are in the certificate's order when sorted by `place`."""

    place: tuple[int, ...]
    depth: int
    ends: Shorts


class _Splits(NamedTuple):
    """Those that one slice made, below the case at `place`."""

    place: tuple[int, ...]
    calls: NDArray[np.uint8]
    depths: Shorts


class Tree:
    """`failures` counts how often each call has been left with no channel. The search adds to it, and follows it."""

    def __init__(self, calls: Calls, failures: Ints) -> None:
        self.calls, self.failures = calls, failures
        self.channels: list[int] | None = None
        """Those of a plan, once one is found."""
        self.splits, self.seconds = 0, 0.0
        self._tables = kernel.tables_of(calls)
        self._open = [Case((), 0, kernel.padded(calls.start))]
        self._in_hand = 0
        self._made: list[_Splits] = []
        self._lock = threading.Lock()

    def take(self) -> Case | None:
        """The last open case, which the caller must `explore`."""
        with self._lock:
            self._in_hand += bool(self._open)
            return self._open.pop() if self._open else None

    def explore(self, case: Case) -> tuple[float, bool]:
        """Returns the estimated seconds, and whether that closed the tree."""
        tables, work = self._tables, kernel.work_on(self._tables, case.ends)
        has_plan = kernel.search(tables, work, self.failures, _COMPARISONS_PER_SLICE)
        stacked, splits, comparisons = work.tally.tolist()
        cases = work.cases.reshape(-1, len(case.ends))[:stacked].copy()
        seconds = _SECONDS_PER_SLICE + comparisons * (_SECONDS_PER_COMPARISON + _SECONDS_PER_ENTRY * tables.width)
        with self._lock:
            self._in_hand -= 1
            if has_plan:
                self.channels = cases[-1, : tables.calls].tolist()
            self.splits += splits
            self.seconds += seconds
            depths = work.split_depth[:splits] + np.int16(case.depth)
            self._made.append(_Splits(case.place, work.split_call[:splits].copy(), depths))
            self._open += [
                Case((*case.place, stacked - k), case.depth + int(work.depth[k]), cases[k]) for k in range(stacked)
            ]
            return seconds, not self._open and not self._in_hand

    def proof(self) -> NDArray[np.uint8]:
        """The call of each split, depth by depth."""
        _, calls, depths = zip(*sorted(self._made, key=lambda made: made.place), strict=True)
        return np.concatenate(calls)[np.argsort(np.concatenate(depths), kind="stable")]
