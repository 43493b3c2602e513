"""What the walk, orders and channels checks share: their separations, and the numbering of their states.

A state says how many channels each cell must still wait before its next call. State 0 is the start: all zeros.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...model.limits import MAX_SEPARATION
from .budget import Budget, array_steps
from .evidence import Evidence, require, whole_numbers
from .subnetwork import Subnetwork

Waits = NDArray[np.int32]
"""A matrix with a row for each state, and a column for each cell."""
Numbers = NDArray[np.int64]

_ENTRIES_PER_BLOCK = 1 << 20
_STEPS_PER_LOOKUP = 5
_BYTES_PER_STATE, _BYTES_PER_WAIT = 150, 40  # its entry in the dictionary; and for each cell, its wait and its arc


def separations(cells: Subnetwork, evidence: Evidence, calls: list[int]) -> Waits:
    """The network's separations, or the lower ones that the certificate gives, which only admit more plans.

    A cell with one call never meets its own co-site separation, so the certificate may give that any value.
    """
    require(cells.size > 0, "it names no cells")
    real, given = cells.matrix(), evidence.get("separations")
    if given is None:
        return np.array(real, dtype=np.int32)
    wrong = "its separations are not a square matrix of whole numbers"
    require(isinstance(given, list) and len(given) == cells.size, wrong)
    gaps = np.array([whole_numbers(row, cells.size, wrong, most=MAX_SEPARATION) for row in given], dtype=np.int32)
    raised = gaps > np.array(real)
    for cell in range(cells.size):
        if calls[cell] <= 1:
            raised[cell, cell] = False
    require(not raised.any(), "it raises a separation of the network")
    return gaps


class StateNumbers:
    """Gives each new state the next number, and hands the states back in that order to be explored."""

    def __init__(self, cells: int, budget: Budget) -> None:
        self._cells, self._budget = cells, budget
        self._states = [np.zeros(cells, dtype=np.int32).tobytes()]
        self._number = {self._states[0]: 0}

    def unexplored(self) -> Iterator[Waits]:
        """Blocks of states, until no new ones are left. Each is small enough to explore all at once."""
        done, most = 0, 1 + _ENTRIES_PER_BLOCK // self._cells**2
        while block := self._states[done : done + most]:
            done += len(block)
            self._budget.spend(array_steps(len(block) * self._cells, operations=12), "states")
            yield np.frombuffer(b"".join(block), dtype=np.int32).reshape(-1, self._cells)

    def of(self, states: Waits) -> Numbers:
        self._budget.spend(_STEPS_PER_LOOKUP * len(states) + array_steps(states.size, operations=3), "states")
        known, numbers = len(self._states), []
        for state in np.ascontiguousarray(states, dtype=np.int32).view(f"V{4 * self._cells}").ravel().tolist():
            number = self._number.setdefault(state, len(self._states))
            if number == len(self._states):
                self._states.append(state)
            numbers.append(number)
        self._budget.hold((len(self._states) - known) * (_BYTES_PER_STATE + _BYTES_PER_WAIT * self._cells), "states")
        return np.array(numbers, dtype=np.int64)
