"""Judge a plan, or a whole result, against a network. Nothing here comes from a solver."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import networkx as nx

from ..model.live_results import LiveResult
from ..model.network import compile_graph
from ..model.result import Result
from .certificates import certified_bound
from .counts.results import recheck_replanning, recheck_service
from .findings import Verification, false_bound, false_span, false_status, recheck_certificate
from .plan import Violation, as_lists, span_of, violations

__all__ = ["Verification", "check", "recheck"]


def check(graph: nx.Graph, plan: Mapping[Any, Any]) -> list[Violation]:
    """Everything that is wrong with a plan, {cell: [channels]}. The list is empty when the plan is valid.

    >>> print(*check(nx.path_graph(2), {0: [1], 1: [1]}))
    Channel 1 of cell 0 and channel 1 of cell 1 are 0 apart but need 1.
    """
    compile_graph(graph)  # the plan checker assumes a valid graph
    if isinstance(plan, Result | LiveResult):
        plan = plan.plan or {}
    return list(violations(graph, plan))


def recheck(graph: nx.Graph, plan: Mapping[Any, Any] | None, claims: Mapping[str, Any]) -> Verification:
    """Judge a plan and what is claimed for it. The claims have the keys of a saved result, and all are optional."""
    width = compile_graph(graph).width
    if claims.get("aim") == "retunes":
        return recheck_replanning(graph, width, plan, claims)
    if claims.get("aim") == "unserved":
        return recheck_service(graph, width, plan, claims)

    faults = [] if plan is None else list(violations(graph, plan))
    span = None if plan is None or faults else span_of(graph, as_lists(plan))
    proof = recheck_certificate(claims.get("certificate"), partial(certified_bound, graph))
    problems = proof.problems
    if not problems and not faults:
        problems = _false_claims(claims, span, proof.supported, width)
    return Verification(span, proof.proven, faults, problems, proof.unchecked, infeasible=proof.proven > width)


def _false_claims(claims: Mapping[str, Any], span: int | None, bound: int, width: int) -> list[str]:
    problems = false_span(claims, span) + false_bound(claims.get("lower_bound", 0), bound)
    if span is not None and span < bound:
        problems.append(f"Its valid plan, of span {span}, contradicts its bound of {bound}.")
    return problems + false_status(
        claims, has_plan=span is not None, is_optimal=span == bound, is_infeasible=bound > width
    )
