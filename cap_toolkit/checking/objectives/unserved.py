"""Unserved calls: a cell may get fewer channels than its demand, and every other rule holds."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial
from typing import Any

import networkx as nx

from ...model.network import UNLIMITED, Plan
from ...model.objectives import OBJECTIVES
from ..certificates.shortfalls import certified_unserved
from ..certificates.too_narrow import if_too_narrow
from ..plan import Violation, as_lists
from .checker import Checker


class UnservedChecker(Checker):
    objective = OBJECTIVES["unserved"]
    bound_names = ("lower_bound", "unserved_bound")
    places_every_call = False

    def __init__(self, graph: nx.Graph) -> None:
        super().__init__(graph)
        if self.network.width == UNLIMITED:
            self.unfit = (
                "This network has no last channel, so every call can be served. Give it a band, with "
                '--band 1-40 or load(..., band="1-40") or G.graph["last_channel"] = 40; or ask for the least span.'
            )

    @property
    def ceiling(self) -> int:
        return self.network.free_calls

    def violations(self, plan: Any) -> Iterator[Violation]:
        plan = as_lists(plan)
        short = self.shares(plan)
        return (fault for fault in super().violations(plan) if fault.kind != "demand" or fault.cells[0] not in short)

    def units(self, plan: Plan) -> int:
        return int(sum(self.shares(plan).values()))

    def shares(self, plan: Plan) -> dict[Hashable, float]:
        demands = self.graph.nodes(data="demand", default=1)
        return {cell: calls for cell, demand in demands if (calls := int(demand) - len(plan.get(cell, ()))) > 0}

    def figures(self, plan: Plan | None) -> dict[str, Any]:
        if plan is None:
            return {"unserved": None, "total_unserved": None}
        return {"unserved": self.shares(plan), "total_unserved": self.units(plan)}

    def _kinds(self) -> Mapping[str, Callable[..., int]]:
        graph, width = self.graph, self.network.width
        return {"subsets": partial(certified_unserved, graph, width), "span": partial(if_too_narrow, graph, width, 1)}


CHECKER = UnservedChecker
