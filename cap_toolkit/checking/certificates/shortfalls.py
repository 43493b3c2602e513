"""The bound on unserved calls, from subsets of cells that cannot serve all of their calls.

1. Give a subset's cells prices p. If its free calls can earn at most E within the spectrum, then the calls u that
   are left out obey Σ p·u ≥ Σ p·(free calls) − E. E comes from the pass by channel, or from packing a clique.
2. Calls are whole. So both sides may be divided by any number, with every term rounded up (Chvátal 1973).
3. Add these inequalities with whole weights. If no cell's total weight is over `scale`, the sum bounds scale·Σ u.
   A cell whose weight is over it gives back the excess for each of its calls.
4. This can be rounded up for each group of cells that the subsets join.

For example, three cells in a ring have one call each, and one channel. Each pair leaves a call out: u₁ + u₂ ≥ 1, and so
on. With weights of 1 and a scale of 2, these add up to 2·Σ u ≥ 3. So at least two calls are left out.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from operator import mul
from typing import Any, NamedTuple

import networkx as nx

from .budget import Budget
from .channels import most_earned
from .evidence import Evidence, prices_of, require, separation_of, whole_number, whole_numbers
from .subnetwork import Subnetwork

_STEPS_PER_CELL, _STEPS_PER_NEIGHBOUR = 100, 10


class Shortfall(NamedTuple):
    """Σ price·(calls left out) ≥ `least`, over some cells."""

    cells: Sequence[int]
    prices: Sequence[int]
    least: int

    def divided(self, divisor: int) -> Shortfall:
        """Step 2."""
        return Shortfall(self.cells, [_ceiling(price, divisor) for price in self.prices], _ceiling(self.least, divisor))


def certified_unserved(graph: nx.Graph, width: int, certificate: Evidence, budget: Budget | None = None) -> int:
    """The fewest calls that any plan within `width` channels leaves out, by this certificate."""
    budget = budget or Budget()
    labels = certificate.get("cells", ())
    free_demand = Subnetwork(graph, labels, None, budget).free_demand
    scale = whole_number(certificate.get("scale"), "its scale is not a positive integer", least=1)
    require(isinstance(certificate.get("subsets"), list), "its subsets are not a list")
    weighted = []
    for subset in certificate["subsets"]:
        budget = Budget(budget.steps_left)  # the work adds up, but each subset's memory is freed after it
        shortfall = shortfall_of(graph, labels, width, subset, budget)
        weighted.append((whole_number(subset.get("weight"), "a subset's weight is not a whole number"), shortfall))
    return sum(calls for _, calls in unserved_by_group(weighted, scale, free_demand))


def shortfall_of(graph: nx.Graph, labels: Sequence[Any], width: int, subset: Any, budget: Budget) -> Shortfall:
    """Steps 1 and 2 for one subset, whose "members" are positions in `labels`."""
    wrong = "a subset's members are not positions in its cells"
    require(isinstance(subset, dict) and isinstance(subset.get("members"), list) and subset["members"], wrong)
    members = whole_numbers(subset["members"], len(subset["members"]), wrong, most=len(labels) - 1)
    reading = sum(_STEPS_PER_CELL + _STEPS_PER_NEIGHBOUR * len(graph.adj[labels[member]]) for member in members)
    budget.spend(reading, "subsets")
    cells = Subnetwork(graph, [labels[member] for member in members], None, budget)
    if "separation" in subset:
        prices, most = [1] * cells.size, _most_packed(cells, separation_of(subset), width, budget)
    else:
        prices, most = prices_of(subset, cells.size), max(most_earned(cells, subset, width, budget))
    shortfall = Shortfall(members, prices, sum(map(mul, prices, cells.free_demand)) - most)
    return shortfall.divided(whole_number(subset.get("divisor", 1), "a divisor is not a positive integer", least=1))


def unserved_by_group(
    weighted: Sequence[tuple[int, Shortfall]], scale: int, free_demand: Sequence[int]
) -> Iterator[tuple[set[int], int]]:
    """Steps 3 and 4: each group of cells, and the calls that it must leave out."""
    load: Counter[int] = Counter()
    owed: Counter[int] = Counter()  # each inequality's right side is entered under its first cell
    groups = nx.utils.UnionFind()
    for weight, shortfall in weighted:
        groups.union(*shortfall.cells)
        owed[shortfall.cells[0]] += weight * shortfall.least
        for cell, price in zip(shortfall.cells, shortfall.prices, strict=True):
            load[cell] += weight * price
    for group in groups.to_sets():
        total = sum(owed[cell] - max(0, load[cell] - scale) * free_demand[cell] for cell in group)
        yield group, max(0, _ceiling(total, scale))


def _most_packed(cells: Subnetwork, gap: int, width: int, budget: Budget) -> int:
    """How many calls that are all `gap` apart fit on the channels that are open to any of the cells."""
    budget.spend(cells.size**2, "cells")
    with_itself = [(cell, cell) for cell in range(cells.size) if cells.free_demand[cell] > 1]
    pairs = chain(combinations(range(cells.size), 2), with_itself)
    require(all(cells.separation(*pair) >= gap for pair in pairs), f"its calls need not all be {gap} apart")
    closed = cells.closed(range(cells.size))
    budget.spend(_STEPS_PER_NEIGHBOUR * cells.size * len(closed), "blocked channels")
    calls = channel = 0
    for low, high in [*closed, (width, width)]:
        fitting = len(range(channel, min(low, width), gap))
        calls += fitting
        channel = max(channel + fitting * gap, high)
    return min(calls, sum(cells.free_demand))


def _ceiling(number: int, divisor: int) -> int:
    return -(-number // divisor)
