"""Interference: the sum of the ratings, the penalties and the retune costs that a plan incurs."""

from __future__ import annotations

import heapq
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import networkx as nx
import numpy as np

from ...model.attributes import require_simple_graph
from ...model.costs import compile_costs, cost, current_plan, decimals_of, hard_rules, in_units, terms_of
from ...model.fingerprint import fingerprint, label_hashes
from ...model.network import UNLIMITED, Plan
from ...model.objectives import OBJECTIVES, from_units
from ...model.retunes import changes_between, retunes_of
from ...model.table import Table
from ...model.twins import hash_pairs
from ..certificates import cliques_on_channels, moved_costs, nested_search
from ..certificates.call_costs import CostReader
from .checker import Checker

_WORST = 10  # pairs and cells in a result's details
Pair = tuple[Hashable, Hashable]


class InterferenceChecker(Checker):
    """`graph` has only the hard rules, and `rated` is the user's own. A plan is scored from that, pair by pair."""

    objective = OBJECTIVES["interference"]
    keeps_every_separation = False

    def __init__(self, graph: nx.Graph) -> None:
        require_simple_graph(graph)
        super().__init__(hard_rules(graph))
        self.rated, self.costs = graph, compile_costs(graph)
        self.today = current_plan(graph) or None
        self.decimals = decimals_of(self.costs.amounts())
        self._last: tuple[Plan, Counter[Pair]] | None = None
        has_lists = all(data.get("allowed") is not None or not data.get("demand", 1) for data in graph.nodes.values())
        if graph.graph.get("last_channel") is None and (not has_lists or self.network.width == UNLIMITED) and graph:
            self.unfit = (
                "This network has no last channel, so no two calls need interfere. Give it a band, with --band 1-40 or "
                'load(..., band="1-40") or G.graph["last_channel"] = 40; or give each cell its allowed channels.'
            )

    @cached_property
    def ceiling(self) -> int:
        """As if every pair of calls were charged the dearest cost of every term."""
        costs, demand = self.costs, self.network.demand.astype(float)
        charges = int(2 * (demand[costs.one] * demand[costs.two]).sum() + demand.sum())  # twice, against rounding
        dearest = max([float(costs.amount.max(initial=0)), *(each.amount for each in costs.retunings)])
        return charges * in_units(dearest, self.decimals)

    def units(self, plan: Plan) -> int:
        return self._by_pair(plan).total() + self._by_retuning(plan).total()

    def shares(self, plan: Plan) -> dict[Hashable, float]:
        """A pair's cost counts for both of its cells."""
        units = self._by_retuning(plan)
        for pair, amount in self._by_pair(plan).items():
            for cell in pair:
                units[cell] += amount
        return {cell: from_units(units[cell], self.decimals) for cell in self.graph if units[cell]}

    def pair_shares(self, plan: Plan) -> dict[Pair, float]:
        charged = self._by_pair(plan)
        pairs = ((one, two) for one, two, data in self.rated.edges(data=True) if any(terms_of(data)))
        return {pair: from_units(charged[pair], self.decimals) for pair in pairs}

    def tables(self, plan: Plan) -> dict[str, Table]:
        def channels(cell: Hashable) -> str:
            return " ".join(map(str, sorted(plan.get(cell, ()))))

        # Ties go by name, so that the tables do not depend on the order of the cells.
        named: Any = ((amount, *sorted(pair, key=str)) for pair, amount in self._by_pair(plan).items())
        pairs = heapq.nsmallest(_WORST, named, key=lambda row: (-row[0], str(row[1]), str(row[2])))
        cells = heapq.nsmallest(_WORST, self.shares(plan).items(), key=lambda row: (-row[1], str(row[0])))
        tables = {
            "worst pairs": Table(
                ("cell", "channels", "other cell", "its channels", "cost"),
                [
                    (one, channels(one), two, channels(two), from_units(units, self.decimals))
                    for units, one, two in pairs
                ],
            ),
            "worst cells": Table(
                ("cell", "channels", "cost"), [(cell, channels(cell), share) for cell, share in cells]
            ),
        }
        return tables if self.today is None else tables | self._beside_today(plan, self.today)

    def _beside_today(self, plan: Plan, today: Plan) -> dict[str, Table]:
        changes = changes_between(today, {cell: plan.get(cell, []) for cell in sorted(self.graph, key=str)})
        new = self._by_pair(plan).total(), self._by_retuning(plan).total()
        rows = [
            (
                "today's",
                from_units(self._by_pair(today).total(), self.decimals),
                0,
                0,
                sum(1 for _ in self.violations(today)),
            ),
            (
                "this one",
                from_units(new[0], self.decimals),
                sum(row[1] for row in changes.rows),
                from_units(new[1], self.decimals),
                0,
            ),
        ]
        columns = ("plan", "cost of the pairs", "retunes", "cost of the retunes", "hard rules broken")
        return {"beside today's plan": Table(columns, rows), "changes": changes}

    def _by_pair(self, plan: Plan) -> Counter[Pair]:
        """The units of each pair that has any. The last answer is kept, since a result asks for it several times."""
        plan = {cell: sorted(own) for cell, own in plan.items()}
        if self._last is None or self._last[0] != plan:
            self._last = plan, Counter(dict(self._charged_pairs(plan)))
        return self._last[1]

    def _charged_pairs(self, plan: Plan) -> Iterator[tuple[Pair, int]]:
        reach = int(self.costs.high.max(initial=0))
        for one, two, data in self.rated.edges(data=True):
            theirs = plan.get(two, ())
            distances = [
                abs(channel - other)
                for channel in plan.get(one, ())
                for other in theirs[bisect_left(theirs, channel - reach + 1) : bisect_left(theirs, channel + reach)]
            ]
            if distances and (units := self._charge(data, distances)):
                yield (one, two), units

    def _charge(self, data: Mapping[str, Any], distances: list[int]) -> int:
        return sum(
            in_units(amount, self.decimals)
            for low, high, amount in terms_of(data)
            for distance in distances
            if low <= distance < high
        )

    def _by_retuning(self, plan: Plan) -> Counter[Hashable]:
        units: Counter[Hashable] = Counter()
        for cell, today in (self.today or {}).items():
            price = in_units(cost(self.rated.nodes[cell].get("retune_cost", 0), "retune_cost"), self.decimals)
            units[cell] = price * retunes_of(today, plan.get(cell, ()))
        return units

    @property
    def reader(self) -> CostReader:
        return CostReader(self.rated, self.network.width, self.decimals, self.ceiling)

    def _kinds(self) -> Mapping[str, Callable[..., int]]:
        checks = {"moved": moved_costs.check, "cliques": cliques_on_channels.check, "search": nested_search.check}
        return {kind: partial(check, self.reader) for kind, check in checks.items()}

    def fingerprint(self) -> str:
        costs, names = self.costs, label_hashes(self.network)
        pairs = hash_pairs(
            np.minimum(names[costs.one], names[costs.two]), np.maximum(names[costs.one], names[costs.two])
        )
        charges = hash_pairs(hash_pairs(costs.low, costs.high).view(np.int64), costs.amount.view(np.int64))
        terms = int(hash_pairs(pairs.view(np.int64), charges.view(np.int64)).sum())
        return fingerprint(self.network, (terms, sorted((int(names[cell]), *rest) for cell, *rest in costs.retunings)))


CHECKER = InterferenceChecker
