"""Judge a result of `replan` or `serve`: recompute its count from its plan, and its bound from its certificate."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, TypeGuard

import networkx as nx

from ...model.errors import shown
from ...model.live_results import changes_between, total_retunes
from ..certificates import certified_bound
from ..certificates.evidence import require
from ..findings import Proof, Verification, false_bound, false_span, false_status, recheck_certificate
from ..plan import as_lists, span_of, violations
from .retunes import Today, certified_retunes
from .unserved import certified_unserved

Claims = Mapping[str, Any]


def recheck_replanning(graph: nx.Graph, width: int, plan: Mapping[Any, Any] | None, claims: Claims) -> Verification:
    """`width` is the graph's own. The bound on retunes holds within that, and within the result's `max_span`."""
    today, max_span = claims.get("today"), claims.get("max_span")
    faults = [] if plan is None else list(violations(graph, plan))
    valid_plan = None if plan is None or faults else as_lists(plan)
    span = None if valid_plan is None else span_of(graph, valid_plan)
    if not _is_plan(today) or not _is_span_limit(max_span):
        problem = "It does not hold today's plan, or its max_span, in whole channels. So its retunes cannot be counted."
        return Verification(span, 0, faults, [problem], [], aim="retunes")
    width = width if max_span is None else min(width, max_span)
    count = None if valid_plan is None else total_retunes(today, valid_plan)

    proof = _recheck(claims, {"clashes": partial(certified_retunes, graph, today, width)})
    span_proof = recheck_certificate(claims.get("span_certificate"), partial(certified_bound, graph))
    most_retunes = _most_retunes(graph, today)  # a bound above this leaves no plan at all

    problems = proof.problems + span_proof.problems
    if not problems and not faults:
        is_infeasible = span is None and (span_proof.supported > width or proof.supported > most_retunes)
        problems = [
            *_false_count(claims.get("retunes", count), count, "retunes"),
            *_false_count_bound(claims.get("retunes_bound", 0), count, proof),
            *false_span(claims, span),
            *false_status(
                claims, has_plan=span is not None, is_optimal=count == proof.supported, is_infeasible=is_infeasible
            ),
        ]
        if span is not None and span > width:
            problems.append(f"Its plan has a span of {span}, which is over its max_span of {max_span}.")
        if "changes" in claims and claims["changes"] != changes_between(today, valid_plan).to_dicts():
            problems.append("Its list of changes is not the difference between its plan and today's.")
    return Verification(
        span=span,
        lower_bound=span_proof.proven,
        violations=faults,
        problems=problems,
        unchecked=proof.unchecked + span_proof.unchecked,
        aim="retunes",
        count=count,
        count_bound=proof.proven,
        max_span=max_span,
        infeasible=span_proof.proven > width or proof.proven > most_retunes,
    )


def recheck_service(graph: nx.Graph, width: int, plan: Mapping[Any, Any] | None, claims: Claims) -> Verification:
    """The plan may give a cell fewer channels than its demand. It must keep every other rule."""
    span = count = unserved = None
    faults = []
    if plan is not None:
        plan = as_lists(plan)
        unserved = unserved_in(graph, plan)
        faults = service_violations(graph, plan, unserved)
        if not faults:
            span, count = span_of(graph, plan), sum(unserved.values())

    kinds = {"subsets": partial(certified_unserved, graph, width), "span": partial(_one_call_at_least, graph, width)}
    proof = _recheck(claims, kinds)
    problems = proof.problems
    if not problems and not faults:
        problems = [
            *_false_count(claims.get("total_unserved", count), count, "unserved calls"),
            *_false_count_bound(claims.get("unserved_bound", 0), count, proof),
            *false_span(claims, span),
            *false_status(claims, has_plan=span is not None, is_optimal=count == proof.supported, is_infeasible=False),
        ]
        if claims.get("unserved", unserved) != unserved:
            problems.append(f"Its unserved calls are not those that its plan leaves out, which number {count}.")
    return Verification(
        span=span,
        lower_bound=0,
        violations=faults,
        problems=problems,
        unchecked=proof.unchecked,
        aim="unserved",
        count=count,
        count_bound=proof.proven,
    )


def false_today(claims: Claims, today: Today, graph: nx.Graph) -> list[str]:
    """The problem with a result's copy of today's plan, if it differs from the true one in a cell of the network."""
    copy = claims.get("today")
    if _is_plan(copy):  # otherwise `recheck_replanning` has refused it
        for cell in graph:
            if sorted(copy.get(cell, ())) != sorted(today.get(cell, ())):
                return [f"It counts from another plan than today's: the two differ in cell {shown(cell)}."]
    return []


def unserved_in(graph: nx.Graph, plan: Mapping[Any, list[Any]]) -> dict[Hashable, int]:
    """The calls that a plan leaves out, for each cell that has any."""
    short = {cell: int(demand) - len(plan.get(cell, ())) for cell, demand in graph.nodes(data="demand", default=1)}
    return {cell: calls for cell, calls in short.items() if calls > 0}


def service_violations(graph: nx.Graph, plan: Mapping[Any, Any], unserved: Mapping[Hashable, int]) -> list[Any]:
    """The rules that a plan breaks, except that its `unserved` cells have too few channels."""
    return [fault for fault in violations(graph, plan) if fault.kind != "demand" or fault.cells[0] not in unserved]


def _recheck(claims: Claims, kinds: Mapping[str, Callable[[Any], int]]) -> Proof:
    """Recheck the bound on a count. `kinds` has the checker of each kind of certificate that can prove one."""

    def proves(certificate: Any) -> int:
        require(isinstance(certificate, dict), "it is not an object")
        kind = certificate.get("kind")
        if kind == "trivial":
            return 0
        require(isinstance(kind, str) and kind in kinds, "its kind is unknown")
        return kinds[kind](certificate)

    return recheck_certificate(claims.get("certificate"), proves)


def _one_call_at_least(graph: nx.Graph, width: int, certificate: Claims) -> int:
    """If some cells need a wider span than there is, they leave a call out."""
    require(isinstance(certificate.get("evidence"), dict), "its evidence is not an object")
    span = certified_bound(graph, {**certificate["evidence"], "cells": certificate.get("cells")})
    return 1 if span > width else 0


def _is_span_limit(max_span: Any) -> bool:
    return max_span is None or (type(max_span) is int and max_span >= 0)


def _is_plan(today: Any) -> TypeGuard[Today]:
    return isinstance(today, Mapping) and all(
        isinstance(channels, list) and all(type(channel) is int for channel in channels) for channels in today.values()
    )


def _most_retunes(graph: nx.Graph, today: Today) -> int:
    """The retunes of a plan that keeps nothing but its fixed channels."""
    most = 0
    for cell, data in graph.nodes(data=True):
        held = today.get(cell, ())
        fixed = () if data.get("fixed") is None else map(int, data["fixed"])
        most += min(int(data.get("demand", 1)), len(held)) - len(set(held).intersection(fixed))
    return most


def _false_count(claimed: Any, count: int | None, noun: str) -> list[str]:
    if claimed == count:
        return []
    return [f"It claims {shown(claimed)} {noun}, but its plan has {count}."]


def _false_count_bound(claimed: Any, count: int | None, proof: Proof) -> list[str]:
    problems = false_bound(claimed, proof.supported)
    if count is not None and count < proof.supported:
        problems.append(f"Its valid plan, with a count of {count}, contradicts its bound of {proof.supported}.")
    return problems
