"""`verify`: turn whatever the user holds into a plan and its claims, and hand those to the checkers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import networkx as nx

from ..checking.objectives import Checker
from ..checking.verification import Verification, checker_of, recheck
from ..formats.results import Claims, UncheckedPlan, as_result, network_differences, read_today
from ..model.attributes import require_simple_graph
from ..model.errors import InputError, shown
from ..model.objectives import objective_named


def verify(
    graph: nx.Graph, result: Any, *, today: Any = None, objective: str | None = None, strict: bool = False
) -> Verification:
    """Recheck a result's plan, certificate and claims, in exact integers and with no solver.

    `result` comes from `solve` or `lower_bound`. It may also be a bare plan, or the path of a file that holds any of
    these. A bare plan is scored under the `objective`, and a result for another objective is refused. A `strict` check
    also refuses a status that rests on a solver's word.

    A re-plan holds a copy of the plan that its retunes are counted from. Give your own as `today` to have that copy
    checked too, or to count the retunes of a bare plan.

    >>> from cap_toolkit import load, solve
    >>> graph = load("six-cell")
    >>> print(verify(graph, solve(graph)))
    Objective: the least span, on channels 1 and up.
    The plan is valid, with span 12.
    The certificate proves that no plan has a span below 12.
    So the plan is optimal.
    """
    return examine(graph, result, today=today, objective=objective, strict=strict).found


class Examined(NamedTuple):
    """What `verify` found, with the question, the plan and the claims that it judged."""

    found: Verification
    checker: Checker
    plan: UncheckedPlan | None
    claims: Claims


def examine(
    graph: nx.Graph, result: Any, *, today: Any = None, objective: str | None = None, strict: bool = False
) -> Examined:
    require_simple_graph(graph)
    expected = None if objective is None else objective_named(objective)
    plan, claims = as_result(result, graph)
    if expected and not claims.keys() & {"objective", "aim", "status", "certificate", "lower_bound"}:
        claims = {**claims, "objective": expected.name}
    if today is not None:
        today = read_today(today, graph)
        claims = {"today": today, **claims}
    checker = checker_of(graph, claims)
    problems = [] if today is None else _false_today(checker, today)
    if expected and expected is not checker.objective:
        problems.append(f"It is a result for {checker.objective.goal}, and not for {expected.goal}.")
    found = recheck(checker, plan, claims, strict=strict)
    found = replace(found, problems=problems + found.problems, notes=network_differences(graph, checker, claims))
    return Examined(found, checker, plan, claims)


def _false_today(checker: Checker, today: Mapping[Any, list[int]]) -> list[str]:
    """The problem with a result's copy of today's plan, if it differs from the true one in a cell of the network."""
    if "today" not in checker.objective.arguments:
        raise InputError(
            "Today's plan can be checked only against a result of replan, saved as .json. "
            "Leave it out, or give the objective 'retunes' to count the retunes of a bare plan."
        )
    copy = checker.arguments["today"]
    for cell in () if checker.unfit else checker.graph:
        if sorted(copy.get(cell, ())) != sorted(today.get(cell, ())):
            return [f"It counts from another plan than today's: the two differ in cell {shown(cell)}."]
    return []
