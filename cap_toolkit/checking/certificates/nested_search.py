"""The least interference of a few cells, by Russian doll search (Verfaillie, Lemaître and Schiex 1996).

The certificate only names the cells, in an order. The checker tries every channel for each call in that order, and
gives up a branch once these three add up to the best plan so far:

1. what the calls with a channel cost, by themselves and among each other;
2. the least that each later call would pay, by itself and toward those calls;
3. the least that the later calls cost among each other. That is known, since the same search has been run on the last
   call, on the last two, and so on.

Two symmetries are broken. The calls of a cell take rising channels. And if all channels are alike, a call takes no
channel beyond the first that is still unused.

A duplex pair counts as one call, whose channels are its pairs of channels: see `choices`.
"""

from __future__ import annotations

from collections.abc import Generator
from operator import add
from typing import NamedTuple

from .budget import Budget, array_steps
from .call_costs import CostReader
from .choices import ChoiceCosts, read_choices
from .evidence import Evidence, require

MOST_CALLS = 60
_STEPS_PER_NODE, _STEPS_PER_ROW, _ENTRIES_PER_STEP, _BYTES_PER_ENTRY = 25, 6, 2, 50

Rows = list[list[int]]


class Best(NamedTuple):
    """The least units, and for each call its choice among those of its chooser. None if no plan fits."""

    units: int
    choices: list[int] | None


def check(reader: CostReader, evidence: Evidence, budget: Budget) -> int:
    search = NestedSearch(read_choices(reader, evidence.get("cells"), budget), budget).run()
    while True:
        try:
            next(search)
        except StopIteration as end:
            return end.value.units


class NestedSearch:
    """`run` yields now and then, so that a solver can do other work meanwhile."""

    def __init__(self, costs: ChoiceCosts, budget: Budget) -> None:
        require(sum(group.size for group in costs.calls.groups) <= MOST_CALLS, "it has too many calls to recheck")
        self.costs, self.budget = costs, budget
        self.chooser_of = [number for number, chooser in enumerate(costs.choosers) for _ in range(chooser.size)]
        pairs = [*costs.edges, *((number, number) for number, chooser in enumerate(costs.choosers) if chooser.size > 1)]
        entries = sum(costs.choosers[one].choices * costs.choosers[two].choices for one, two in pairs)
        budget.spend(3 * entries * max((costs.count_terms(*pair) for pair in pairs), default=1), "channels")
        budget.spend(sum(array_steps(0, 4 * costs.count_terms(*pair)) for pair in pairs), "pairs")
        budget.hold(_BYTES_PER_ENTRY * entries, "channels")
        self._matrices = {pair: costs.matrix(*pair).tolist() for pair in pairs}
        self._channels_are_alike = self._are_channels_alike()
        for (one, two), matrix in self._matrices.items():
            for position, row in enumerate(matrix if one == two else ()):
                row[:position] = [costs.calls.forbidden] * position  # rising channels
        calls = len(self.chooser_of)
        self._later = [
            [
                (other, self._matrices[pair])
                for other in range(call + 1, calls)
                if (pair := (chooser, self.chooser_of[other])) in self._matrices
            ]
            for call, chooser in enumerate(self.chooser_of)
        ]
        self._among = [0] * (calls + 1)  # step 3, for the calls from each one on
        self._choices = [0] * calls
        self._best = Best(0, None)

    def _are_channels_alike(self) -> bool:
        """Whether it matters only which calls share a channel."""
        choosers = self.costs.choosers
        if any(chooser.channels != choosers[0].channels or any(chooser.own_costs) for chooser in choosers):
            return False
        return all(
            entry == (matrix[0][0] if row == column else 0)
            for matrix in self._matrices.values()
            for row, entries in enumerate(matrix)
            for column, entry in enumerate(entries)
        )

    def run(self) -> Generator[None, None, Best]:
        costs = self.costs
        own = [costs.choosers[chooser].own_costs for chooser in self.chooser_of]
        if not all(own):
            return Best(costs.calls.forbidden, None)
        for first in reversed(range(1, len(own))):
            yield from self._least(first, [[0] * len(row) for row in own], constant=0)
            self._among[first] = self._best.units
            if self._best.choices is None:
                return self._best
        yield from self._least(0, own, costs.calls.constant)
        return self._best

    def _least(self, first: int, paying: Rows, constant: int) -> Generator[None, None, None]:
        self._best = Best(self.costs.calls.forbidden, None)
        yield from self._extend(first, paying, constant, sum(map(min, paying[first:])), used=0)

    def _extend(self, call: int, paying: Rows, so_far: int, least_left: int, used: int) -> Generator[None, None, None]:
        """``paying[k]`` has what call k would pay on each channel, and `least_left` the sum of step 2."""
        if call == len(paying):
            self._best = Best(so_far, self._choices.copy())
            return
        yield
        own, later = paying[call], self._later[call]
        least_later = least_left - min(own)
        steps = _STEPS_PER_NODE + sum(_STEPS_PER_ROW + len(matrix[0]) // _ENTRIES_PER_STEP for _, matrix in later)
        self.budget.spend(_STEPS_PER_NODE + len(own), "cases")
        for choice in sorted(
            range(min(len(own), used + 1) if self._channels_are_alike else len(own)), key=own.__getitem__
        ):
            paid = so_far + own[choice]
            if paid + least_later + self._among[call + 1] >= self._best.units:
                break  # the other channels cost no less
            self.budget.spend(steps, "cases")
            after, least = paying.copy(), least_later
            for other, matrix in later:
                row = after[other] = list(map(add, paying[other], matrix[choice]))
                least += min(row) - min(paying[other])
            if paid + least + self._among[call + 1] < self._best.units:
                self._choices[call] = choice
                yield from self._extend(call + 1, after, paid, least, max(used, choice + 1))
