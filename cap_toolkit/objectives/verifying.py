"""`verify`: turn whatever the user holds into a plan and its claims, and hand those to the checkers."""

from __future__ import annotations

import dataclasses
from typing import Any

import networkx as nx

from ..checking.counts.results import false_today
from ..checking.verification import Verification, recheck
from ..formats.results import as_result, read_today
from ..model.attributes import require_simple_graph
from ..model.errors import InputError


def verify(graph: nx.Graph, result: Any, *, today: Any = None) -> Verification:
    """Recheck a result's plan, certificate and claims, in exact integers and with no solver.

    `result` comes from `solve`, `replan`, `serve` or `lower_bound`. It may also be a bare plan, or the path of a file
    that holds any of these. A result of `replan` holds a copy of the plan that its retunes are counted from. Give
    your own as `today` to have that copy checked too.

    >>> from cap_toolkit import load, solve
    >>> graph = load("six-cell")
    >>> print(verify(graph, solve(graph)))
    The plan is valid, with span 12.
    The certificate proves that no plan has a span below 12.
    So the plan is optimal.
    """
    require_simple_graph(graph)
    plan, claims = as_result(result, graph)
    found = recheck(graph, plan, claims)
    if today is None:
        return found
    if found.aim != "retunes":
        raise InputError("Today's plan can be checked only against a result of replan, saved as .json. Leave it out.")
    problems = false_today(claims, read_today(today, graph), graph)
    return dataclasses.replace(found, problems=found.problems + problems)
