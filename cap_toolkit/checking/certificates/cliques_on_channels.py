"""The bound on interference from cliques that have more calls than channels.

1. Cut the channels that a clique may use into k stretches, each narrower than `window`. However its n calls spread
   over them, some pairs fall into one stretch; they are fewest when the calls spread evenly. Four calls on three
   channels make at least one such pair, and seven make five.
2. Each clique charges its `price` for each of those pairs.
3. If no pair is charged more than it really costs, at any distance, a plan costs at least what the cliques collect.

Prices count in units / `scale`. Two calls that may not be so near can be charged any amount.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations

from .budget import Budget
from .call_costs import CallCosts, CostReader, charge
from .evidence import Evidence, require, whole_number, whole_numbers

_STEPS_PER_PAIR = 6
WIDEST_WINDOW = 16


def check(reader: CostReader, evidence: Evidence, budget: Budget) -> int:
    costs = reader.read(evidence.get("cells"), budget)
    scale = whole_number(evidence.get("scale"), "its scale is not a positive integer", least=1)
    require(isinstance(evidence.get("cliques"), list), "its cliques are not a list")
    charged: defaultdict[tuple[int, int], Counter[int]] = defaultdict(Counter)  # for each pair, by window
    collected = 0
    for clique in evidence["cliques"]:
        wrong = "one of its cliques is not a price, a window and a list of different groups"
        require(isinstance(clique, dict) and isinstance(clique.get("members"), list), wrong)
        budget.spend(_STEPS_PER_PAIR * len(clique["members"]) ** 2, "cliques")
        members = sorted(whole_numbers(clique["members"], len(clique["members"]), wrong, most=len(costs.groups) - 1))
        require(len(set(members)) == len(members), wrong)
        price = whole_number(clique.get("price"), wrong, most=scale * costs.forbidden)
        window = whole_number(clique.get("window"), wrong, least=1, most=WIDEST_WINDOW)
        groups = [costs.groups[member] for member in members]
        require(all(group.size == 1 or group.cosite >= window for group in groups), "a window is too wide for a cell")
        budget.spend(sum(len(group.channels) for group in groups), "channels")
        channels = {channel for group in groups for channel in group.channels}
        collected += price * pairs_that_share(sum(group.size for group in groups), stretches(channels, window))
        for pair in combinations(members, 2):
            require(pair in costs.terms, "two members of one of its cliques do not interfere")
            charged[pair][window] += price
    for pair, prices in charged.items():
        budget.spend(_STEPS_PER_PAIR * max(prices) * (len(prices) + len(costs.terms[pair])), "pairs")
        require(_can_pay(costs, pair, prices, scale), "it charges a pair more than that pair costs")
    return -(-collected // scale)  # a plan costs a whole number of units


def stretches(channels: Iterable[int], window: int) -> int:
    """How many stretches, each narrower than the window, hold these channels.

    >>> stretches([1, 6, 11], window=5), stretches(range(1, 12), window=5)
    (3, 3)
    """
    count, end = 0, None
    for channel in sorted(channels):
        if end is None or channel >= end:
            count, end = count + 1, channel + window
    return count


def pairs_that_share(calls: int, places: int) -> int:
    """Step 1.

    >>> pairs_that_share(4, 3), pairs_that_share(7, 3)
    (1, 5)
    """
    each, fuller = divmod(calls, max(1, places))
    return max(1, places) * each * (each - 1) // 2 + fuller * each


def _can_pay(costs: CallCosts, pair: tuple[int, int], prices: Counter[int], scale: int) -> bool:
    """Step 3. At a distance d, a pair is charged by each clique whose window is wider than d."""
    for distance in range(max(prices)):
        cost = charge(costs.terms[pair], distance)
        if (
            cost < costs.forbidden
            and sum(price for window, price in prices.items() if window > distance) > scale * cost
        ):
            return False
    return True
