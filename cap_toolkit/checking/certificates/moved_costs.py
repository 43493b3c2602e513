"""The bound on interference from moved costs, known as soft arc consistency (Cooper and others 2010).

1. Take an amount off what a pair costs whenever its first call is on channel f, and add it to what that call pays by
   itself on f. No plan's total changes. Do so for both calls of each pair, and for each of their channels.
2. No plan costs less than the least entry of each pair, and the least entries of each group of calls, added up.

For example, A pays 3 to leave channel 1, B is fixed on channel 1, and sharing costs 5. Move those 5 to A. Now A
pays 5 on channel 1 and 3 on any other, so every plan costs at least 3.

A duplex pair counts as one call, whose channels are its pairs of channels: see `choices`.
The amounts count in `grain` units / `scale`. Costs are rounded down to that, and cut off where they are huge.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .budget import Budget, array_steps
from .call_costs import CostReader
from .choices import ChoiceCosts, read_choices
from .evidence import LARGEST_PRICE, Evidence, require, whole_number, whole_numbers

LARGEST_COST = 1 << 50  # a sum of a few such entries stays far from 2**63
_STEPS_PER_AMOUNT = 6


def check(reader: CostReader, evidence: Evidence, budget: Budget) -> int:
    costs = read_choices(reader, evidence.get("cells"), budget)
    choosers, forbidden = costs.choosers, costs.calls.forbidden
    scale = whole_number(evidence.get("scale"), "its scale is not a positive integer", least=1)
    grain = whole_number(evidence.get("grain"), "its grain is not a positive integer", least=1, most=forbidden)
    if any(chooser.choices < chooser.size for chooser in choosers):
        return forbidden
    own = [[units * scale // grain for units in chooser.own_costs] for chooser in choosers]
    total, seen = costs.calls.constant * scale // grain, set()
    require(isinstance(evidence.get("moves"), list), "its moves are not a list")
    for move in evidence["moves"]:
        wrong = "one of its moves is not two groups that interfere, each with an amount for each of its channels"
        require(isinstance(move, list) and len(move) == 4, wrong)
        one, two = whole_numbers(move[:2], 2, wrong)
        require((one, two) in costs.edges and (one, two) not in seen, wrong)
        seen.add((one, two))
        first, second = choosers[one], choosers[two]
        budget.spend(steps_to_recheck(costs, one, two), "moves")
        budget.borrow(32 * first.choices * second.choices, "channels")
        to_first = whole_numbers(move[2], first.choices, wrong, least=-LARGEST_PRICE)
        to_second = whole_numbers(move[3], second.choices, wrong, least=-LARGEST_PRICE)
        left = rounded_matrix(costs, one, two, scale, grain) - np.add.outer(_array(to_first), _array(to_second))
        total += first.size * second.size * int(left.min())
        own[one] = [paid + second.size * moved for paid, moved in zip(own[one], to_first, strict=True)]
        own[two] = [paid + first.size * moved for paid, moved in zip(own[two], to_second, strict=True)]
    total += sum(sum(sorted(entries)[: chooser.size]) for chooser, entries in zip(choosers, own, strict=True))
    return max(0, -(-total * grain // scale))  # a plan costs a whole number of units


def rounded_matrix(costs: ChoiceCosts, one: int, two: int, scale: int, grain: int) -> NDArray[np.int64]:
    """A pair's costs in the certificate's own measure. No entry is above the true cost."""
    return costs.matrix(one, two, lambda units: min(LARGEST_COST, units * scale // grain))


def _array(numbers: list[int]) -> NDArray[np.int64]:
    return np.array(numbers, dtype=np.int64)


def steps_to_recheck(costs: ChoiceCosts, one: int, two: int) -> int:
    rows, columns = costs.choosers[one].choices, costs.choosers[two].choices
    operations = 3 + 3 * len(costs.edges[one, two]) + 4 * costs.count_terms(one, two)
    return _STEPS_PER_AMOUNT * (rows + columns) + array_steps(rows * columns, operations)
