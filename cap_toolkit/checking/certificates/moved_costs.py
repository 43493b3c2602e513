"""The bound on interference from moved costs, known as soft arc consistency (Cooper and others 2010).

1. Take an amount off what a pair costs whenever its first call is on channel f, and add it to what that call pays by
   itself on f. No plan's total changes. Do so for both calls of each pair, and for each of their channels.
2. No plan costs less than the least entry of each pair, and the least entries of each group of calls, added up.

For example, A pays 3 to leave channel 1, B is fixed on channel 1, and sharing costs 5. Move those 5 to A. Now A
pays 5 on channel 1 and 3 on any other, so every plan costs at least 3.

The amounts count in `grain` units / `scale`. Costs are rounded down to that, and cut off where they are huge.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .budget import Budget, array_steps
from .call_costs import CallCosts, CostReader
from .evidence import LARGEST_PRICE, Evidence, require, whole_number, whole_numbers

LARGEST_COST = 1 << 50  # a sum of a few such entries stays far from 2**63
_STEPS_PER_AMOUNT = 6


def check(reader: CostReader, evidence: Evidence, budget: Budget) -> int:
    costs = reader.read(evidence.get("cells"), budget)
    scale = whole_number(evidence.get("scale"), "its scale is not a positive integer", least=1)
    grain = whole_number(evidence.get("grain"), "its grain is not a positive integer", least=1, most=costs.forbidden)
    if any(len(group.channels) < group.size for group in costs.groups):
        return costs.forbidden
    own = [[units * scale // grain for units in group.own_costs] for group in costs.groups]
    total, seen = costs.constant * scale // grain, set()
    require(isinstance(evidence.get("moves"), list), "its moves are not a list")
    for move in evidence["moves"]:
        wrong = "one of its moves is not two groups that interfere, each with an amount for each of its channels"
        require(isinstance(move, list) and len(move) == 4, wrong)
        one, two = whole_numbers(move[:2], 2, wrong)
        require((one, two) in costs.terms and (one, two) not in seen, wrong)
        seen.add((one, two))
        first, second = costs.groups[one], costs.groups[two]
        budget.spend(steps_to_recheck(costs, one, two), "moves")
        budget.borrow(32 * len(first.channels) * len(second.channels), "channels")
        to_first = whole_numbers(move[2], len(first.channels), wrong, least=-LARGEST_PRICE)
        to_second = whole_numbers(move[3], len(second.channels), wrong, least=-LARGEST_PRICE)
        left = rounded_matrix(costs, one, two, scale, grain) - np.add.outer(_array(to_first), _array(to_second))
        total += first.size * second.size * int(left.min())
        own[one] = [paid + second.size * moved for paid, moved in zip(own[one], to_first, strict=True)]
        own[two] = [paid + first.size * moved for paid, moved in zip(own[two], to_second, strict=True)]
    total += sum(sum(sorted(entries)[: group.size]) for group, entries in zip(costs.groups, own, strict=True))
    return max(0, -(-total * grain // scale))  # a plan costs a whole number of units


def rounded_matrix(costs: CallCosts, one: int, two: int, scale: int, grain: int) -> NDArray[np.int64]:
    """`CallCosts.matrix` in the certificate's own measure. No entry is above the true cost."""
    distance = np.abs(np.subtract.outer(_array(costs.groups[one].channels), _array(costs.groups[two].channels)))
    matrix = np.zeros(distance.shape, dtype=np.int64)
    for low, high, units in costs.terms[one, two]:
        matrix[(low <= distance) & (distance < high)] += min(LARGEST_COST, units * scale // grain)
    return matrix


def _array(numbers: list[int]) -> NDArray[np.int64]:
    return np.array(numbers, dtype=np.int64)


def steps_to_recheck(costs: CallCosts, one: int, two: int) -> int:
    rows, columns = len(costs.groups[one].channels), len(costs.groups[two].channels)
    return _STEPS_PER_AMOUNT * (rows + columns) + array_steps(rows * columns, 6 + 4 * len(costs.terms[one, two]))
