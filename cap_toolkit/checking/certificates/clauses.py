"""A formula for a SAT solver, as a numbered list of clauses. It knows nothing of channels.

A *literal* is the number of a variable, or its negative for "not". A *clause* says that one of its literals is true.
Variables and clauses are both numbered from 1, in the order in which they are made.
"""

from __future__ import annotations

from bisect import bisect_right

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .budget import Budget, array_steps

Literals = NDArray[np.int32]
TRUE, FALSE = 1, -1
"""Clause 1 makes variable 1 true, so that constants need no special case."""

_BYTES_PER_BLOCK, _BYTES_PER_LITERAL = 300, 4
_BYTES_PER_VARIABLE = 40  # for the arrays from which its clauses are made. So there are far fewer than 2**31.


class Clauses:
    """Each of the `blocks` has a row for each of its clauses.

    >>> clauses = Clauses(Budget())
    >>> rain, snow = clauses.new_variables(2), clauses.new_variables(2)
    >>> clauses.add(-rain, -snow)
    >>> [clauses.numbered(number) for number in range(1, clauses.count + 1)]
    [[1], [-2, -4], [-3, -5]]
    """

    def __init__(self, budget: Budget) -> None:
        self.variables, self.count = 1, 0
        self.blocks: list[Literals] = []
        self._first_of_block: list[int] = []
        self._budget = budget
        self.add([TRUE])

    def new_variables(self, count: int) -> Literals:
        self._budget.spend(array_steps(count, operations=4), "clauses")
        self._budget.hold(_BYTES_PER_BLOCK + _BYTES_PER_VARIABLE * count, "clauses")
        self.variables += count
        return np.arange(self.variables - count + 1, self.variables + 1, dtype=np.int32)

    def add(self, *columns: ArrayLike) -> None:
        """A clause for each place in some arrays of one shape, row by row. It takes a literal from each array."""
        rows = np.size(columns[0])
        self._budget.spend(array_steps(rows, operations=4 * len(columns)), "clauses")
        self._budget.hold(_BYTES_PER_BLOCK + _BYTES_PER_LITERAL * rows * len(columns), "clauses")
        self.blocks.append(np.array(columns, dtype=np.int32).reshape(len(columns), rows).T)
        self._first_of_block.append(self.count + 1)
        self.count += rows

    def numbered(self, number: int) -> list[int]:
        """The clause with a number from 1 to `count`."""
        block = bisect_right(self._first_of_block, number) - 1
        return self.blocks[block][number - self._first_of_block[block]].tolist()
