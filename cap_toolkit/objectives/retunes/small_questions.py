"""Small questions about retunes, for `validate`."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Hashable
from itertools import combinations
from typing import Any

import networkx as nx

from ...checking.objectives import Checker
from ...checking.plan import violations
from ...exact.exhaustive import exhaustive_optimum
from ...model.attributes import channel_list
from ...model.compiling import compile_graph
from ...model.errors import InputError
from ...model.network import Plan
from ..solve import fea

_MOST_CALLS = 24
_MOST_TRIES = 250


def pose(graph: nx.Graph, chance: random.Random) -> dict[str, Any]:
    """Today's plan is a first fit in which some calls have drifted, and some are new."""
    today = {
        cell: sorted(channel + chance.choice((0, 0, -1, 1)) for channel in channels if chance.random() < 0.85)
        for cell, channels in fea(graph).items()
    }
    return {"today": today}


def exhaustive_plan(checker: Checker) -> Plan | None:
    """An optimal plan, by trying each set of today's calls that could stay, from the largest. None if that fails."""
    graph, today = checker.graph, checker.today or {}
    calls = [(cell, channel) for cell in graph for channel in sorted(set(today.get(cell, ())))]
    if max(len(calls), len(graph)) > _MOST_CALLS:
        return None

    def can_stay(*chosen: int) -> bool:
        plan = dict(_with_fixed(graph, [calls[k] for k in chosen]).nodes(data="fixed"))
        return all(fault.kind == "demand" for fault in violations(graph, plan))

    compatible = nx.empty_graph(list(filter(can_stay, range(len(calls)))))
    compatible.add_edges_from(pair for pair in combinations(list(compatible), 2) if can_stay(*pair))
    sets = {tuple(sorted(clique)) for clique in nx.find_cliques(compatible)} or {()}
    for _ in range(_MOST_TRIES):
        staying = max(sets, key=lambda each: (len(each), each))
        with contextlib.suppress(InputError):  # a cell may have had more channels than it now needs
            network = compile_graph(_with_fixed(graph, [calls[k] for k in staying]))
            if (optimum := exhaustive_optimum(network)) is None:
                break
            widest = checker.arguments["max_span"]
            if optimum.span <= network.width and (widest is None or optimum.span <= widest):
                return network.plan(optimum.channels)
        if not staying:
            break
        sets = (sets - {staying}) | set(combinations(staying, len(staying) - 1))
    return None


def _with_fixed(graph: nx.Graph, calls: list[tuple[Hashable, int]]) -> nx.Graph:
    """A copy in which these calls are fixed too."""
    copy = graph.copy()
    for cell, data in copy.nodes(data=True):
        own = channel_list(data.get("fixed"), "fixed")
        data["fixed"] = sorted({*own, *(channel for owner, channel in calls if owner == cell)})
    return copy
