"""The work and the memory that one recheck may use, so that no certificate can keep the checker busy.

Work is counted, not timed, so a certificate gets the same verdict on every machine. A check pays before it works.
Reading the named cells from the network is free, since the network is the user's own.
"""

from __future__ import annotations

from .evidence import require

# A step is one turn of a simple Python loop. So the longest recheck takes some 15 seconds.
SECONDS_PER_STEP = 1e-7
MOST_STEPS = 150_000_000
MOST_BYTES = 400_000_000
MOST_PROOF_STEPS = MOST_STEPS * 9 // 10  # what a solver lets its proof take, since `verify` reads the network too

_ENTRIES_PER_STEP = 32  # NumPy handles about this many entries of an array in the time of one step
_STEPS_PER_ARRAY = 15  # and takes this long to begin


def array_steps(entries: int, operations: int = 1) -> int:
    """The cost of some NumPy operations on arrays of a given size."""
    return operations * (_STEPS_PER_ARRAY + entries // _ENTRIES_PER_STEP)


class Budget:
    """What is left for one recheck. `what` names the things that are too many, such as "states"."""

    def __init__(self, steps: int = MOST_STEPS, memory: int = MOST_BYTES) -> None:
        self.steps_left = steps
        self.bytes_left = memory

    def spend(self, steps: int, what: str) -> None:
        self.steps_left -= steps
        require(self.steps_left >= 0, f"it has too many {what} to recheck")

    def hold(self, size: int, what: str) -> None:
        """Set some bytes aside until the recheck ends."""
        self.borrow(size, what)
        self.bytes_left -= size

    def borrow(self, size: int, what: str) -> None:
        """Make sure of some bytes that are needed only for a moment."""
        require(size <= self.bytes_left, f"it has too many {what} to recheck")
