"""`verify`: turn whatever the user holds into a plan and its claims, and hand those to the checkers."""

from __future__ import annotations

from typing import Any

import networkx as nx

from ..checking.verification import Verification, recheck
from ..formats.results import as_result
from ..model.attributes import require_simple_graph


def verify(graph: nx.Graph, result: Any) -> Verification:
    """Recheck a result's plan, certificate and claims, in exact integers and with no solver.

    `result` comes from `solve`, `replan`, `serve` or `lower_bound`. It may also be a bare plan, or the path of a file
    that holds any of these.

    >>> from cap_toolkit import load, solve
    >>> graph = load("six-cell")
    >>> print(verify(graph, solve(graph)))
    The plan is valid, with span 12.
    The certificate proves that no plan has a span below 12.
    So the plan is optimal.
    """
    require_simple_graph(graph)
    plan, claims = as_result(result, graph)
    return recheck(graph, plan, claims)
