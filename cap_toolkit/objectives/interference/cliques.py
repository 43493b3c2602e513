"""Find cliques and their prices for the bound from cliques that have more calls than channels.

A linear program sets the prices, with a row for each pair and distance. Its duals say which pairs are used up. New
cliques are grown greedily along the others, and those that would collect more than they use join the program.
A large network is cut into blocks of near cells, whose bounds add up.
"""

from __future__ import annotations

from collections.abc import Generator, Hashable, Iterator
from itertools import combinations
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from ...bounds.highs import LinearProgram
from ...checking.certificates import cliques_on_channels
from ...checking.certificates.budget import Budget
from ...checking.certificates.call_costs import CallCosts, charge
from ...checking.certificates.cliques_on_channels import pairs_that_share, stretches
from ...checking.certificates.evidence import Refused
from ...runtime.tasks import Task
from .run import InterferenceRun

_CELLS_PER_BLOCK, _MOST_BLOCKS = 300, 40
_WIDEST_WINDOW = 5
_MOST_ROUNDS, _MOST_ROWS, _MOST_ENTRIES = 40, 6000, 3_000_000
_LEAST_GAIN = 1.002  # of a round, and of a clique over what it uses
_PRICE_STEPS = 1 << 30
_PIVOTS, _MOST_SLICES, _SECONDS_PER_PIVOT, _SECONDS_PER_MEMBER = 100, 200, 1e-4, 2e-5

Row = tuple[int, int, int]
"""Two groups and a distance."""


class Clique(NamedTuple):
    members: tuple[int, ...]
    window: int


def count_in_cliques(run: InterferenceRun) -> Task:
    reader, cap = run.checker.reader, run.target + 2
    evidence: dict[str, Any] = {"cells": [], "scale": max(1, _PRICE_STEPS // cap), "cliques": []}
    groups = 0
    try:
        for number, labels in zip(range(1, _MOST_BLOCKS + 1), _blocks(run), strict=False):
            block = _Block(reader.read(labels, Budget()), cap)
            priced = yield from block.prices(evidence["scale"])
            evidence["cells"] = evidence["cells"] + labels
            evidence["cliques"] = evidence["cliques"] + [
                {"price": price, "window": window, "members": [groups + member for member in members]}
                for (members, window), price in priced.items()
            ]
            groups += len(block.costs.groups)
            is_last = number == _MOST_BLOCKS or len(evidence["cells"]) == run.network.cells
            if evidence["cliques"] and (is_last or number.bit_count() == 1):
                run.prove_units("cliques", cliques_on_channels.check(reader, evidence, Budget()), **evidence)
    except Refused:  # too large
        return


def _blocks(run: InterferenceRun) -> Iterator[list[Hashable]]:
    graph: nx.Graph = run.checker.rated
    left = dict.fromkeys(graph)
    while left:
        block: list[Hashable] = []
        reached = 0
        while left and len(block) < _CELLS_PER_BLOCK:
            nearest = [cell for cell in graph.adj[block[reached]] if cell in left] if reached < len(block) else None
            reached += nearest is not None
            for cell in ([next(iter(left))] if nearest is None else nearest)[: _CELLS_PER_BLOCK - len(block)]:
                block.append(cell)
                del left[cell]
        yield block


class _Block:
    """Costs are cut off at `cap`, and the program counts them as shares of the dearest that is left."""

    def __init__(self, costs: CallCosts, cap: int) -> None:
        self.costs, self.cap, size = costs, cap, len(costs.groups)
        self.units: dict[Row, int] = {}
        """What each pair costs at each distance, unless that is forbidden."""
        self.joined = np.zeros((_WIDEST_WINDOW, size, size), dtype=bool)
        """Whether two groups pay something at every distance up to each."""
        for (one, two), terms in costs.terms.items():
            for distance in range(_WIDEST_WINDOW):
                if not (units := charge(terms, distance)):
                    break
                self.joined[distance, [one, two], [two, one]] = True
                self.units[one, two, distance] = min(cap, units)
        self.dearest = max(self.units.values(), default=1)
        self.rows: dict[Row, int] = {}
        self.cliques: dict[Clique, list[int]] = {}
        """The rows of each."""

    def prices(self, scale: int) -> Generator[float, None, dict[Clique, int]]:
        program, worth, prices = LinearProgram(), 0.0, np.zeros(0)
        used = np.zeros(self.joined.shape)
        gains: list[int] = []
        for _ in range(_MOST_ROUNDS):
            fresh = yield from self._grow(used)
            if not (added := self._add(program, fresh)):
                break
            gains += added
            solution = yield from program.solve_in_slices(
                _PIVOTS, lambda pivots: pivots * _SECONDS_PER_PIVOT, _MOST_SLICES
            )
            if solution is None:
                break
            before, prices = worth, solution.columns
            if (worth := float(prices @ gains)) < _LEAST_GAIN * before:
                break
            one, two, distance = np.array(list(self.rows), dtype=np.int64).reshape(-1, 3).T
            used[distance, one, two] = used[distance, two, one] = -solution.duals
        return self._whole_prices(prices.tolist(), scale)

    def _grow(self, used: np.ndarray) -> Generator[float, None, dict[Clique, int]]:
        """From each group, add the one that uses least, and keep the best clique on the way, with what it collects."""
        groups, found = self.costs.groups, {}
        for window in range(1, _WIDEST_WINDOW + 1):
            may_join = np.array([group.size == 1 or group.cosite >= window for group in groups], dtype=bool)
            joined, cost = self.joined[window - 1] & may_join, used[:window].sum(axis=0)
            for first in np.flatnonzero(may_join & joined.any(axis=1)).tolist():
                members, channels, calls, spent = [first], set(groups[first].channels), groups[first].size, 0.0
                candidates, extra, best = joined[first].copy(), cost[first].copy(), (_LEAST_GAIN, 0, 0)
                while len(free := np.flatnonzero(candidates)):
                    ties = joined[np.ix_(free, free)].mean(axis=1)  # of equals, the one that leaves most candidates
                    members.append(member := int(free[np.argmin(extra[free] - 1e-3 * ties)]))
                    channels.update(groups[member].channels)
                    calls, spent = calls + groups[member].size, spent + extra[member]
                    candidates, extra = candidates & joined[member], extra + cost[member]
                    if pairs := pairs_that_share(calls, stretches(channels, window)):
                        best = max(best, (pairs / (spent + 1e-6 * len(members) ** 2), len(members), pairs))
                if best[1]:
                    found[Clique(tuple(sorted(members[: best[1]])), window)] = best[2]
                yield _SECONDS_PER_MEMBER * len(members) * (1 + len(groups) / 100)
        return found

    def _add(self, program: LinearProgram, fresh: dict[Clique, int]) -> list[int]:
        """Give the program the new cliques that it has room for. Returns the pairs that each collects on."""
        added: dict[Clique, int] = {}
        known_rows = len(self.rows)
        for clique, pairs in fresh.items():
            rows = [(*pair, distance) for pair in combinations(clique.members, 2) for distance in range(clique.window)]
            is_full = len(self.rows) + len(rows) > _MOST_ROWS or len(added) * len(self.rows) > _MOST_ENTRIES
            if clique not in self.cliques and not is_full:
                self.cliques[clique] = [self.rows.setdefault(row, len(self.rows)) for row in rows]
                added[clique] = pairs
        limits = [self.units[row] / self.dearest for row in list(self.rows)[known_rows:]]
        program.add_sums([[] for _ in limits], most=limits)
        entries = np.zeros((len(added), len(self.rows)), dtype=np.int8)
        for column, clique in enumerate(added):
            entries[column, self.cliques[clique]] = 1
        program.add_columns([-pairs for pairs in added.values()], entries=entries)
        return list(added.values())

    def _whole_prices(self, prices: list[float], scale: int) -> dict[Clique, int]:
        """Round each price, and give it no more than its pairs have left, whatever the program's own errors."""
        left = [self.units[row] * scale for row in self.rows]
        whole = {}
        for (clique, rows), share in zip(self.cliques.items(), prices, strict=False):
            price = min(
                [round(share * _PRICE_STEPS) * self.dearest * scale // _PRICE_STEPS, *(left[row] for row in rows)]
            )
            if price > 0:
                whole[clique] = price
                for row in rows:
                    left[row] -= price
        return whole
