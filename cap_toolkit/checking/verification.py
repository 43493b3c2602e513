"""Judge a plan, or a whole result, against a network. Nothing here comes from a solver."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import networkx as nx

from ..model.band import band_in_words
from ..model.errors import shown
from ..model.network import Plan
from ..model.objectives import SPAN, objective_named, value_and_bound
from ..model.result import Result
from .certificates import certified_bound
from .claims import Claims, false_bounds, false_figures, false_status, recheck_certificate, recheck_least_span
from .findings import Verification
from .objectives import Checker, checker_for
from .plan import Violation, as_lists, span_of

__all__ = ["Verification", "check", "checker_of", "recheck"]


def check(graph: nx.Graph, plan: Mapping[Any, Any], *, objective: str = SPAN.name) -> list[Violation]:
    """Everything that is wrong with a plan, {cell: [channels]}. The list is empty when the plan is valid.

    The `objective` says which rules are hard: "unserved" lets a cell have too few channels, for one.

    >>> print(*check(nx.path_graph(2), {0: [1], 1: [1]}))
    Channel 1 of cell 0 and channel 1 of cell 1 are 0 apart but need 1.
    """
    checker = checker_for(graph, objective)
    return list(checker.violations(plan.plan or {} if isinstance(plan, Result) else plan))


def checker_of(graph: nx.Graph, claims: Claims) -> Checker:
    """The checker of the question that a result says it answers. With no word on that, it is the span's."""
    name = claims.get("objective", claims.get("aim", SPAN.name))
    arguments = {key: claims[key] for key in objective_named(name).arguments if key in claims}
    checker = checker_for(graph, name, **arguments)
    if claims.get("aim", name) != name:
        checker.unfit = f"It names two objectives, {shown(name)} and {shown(claims['aim'])}."
    return checker


def recheck(checker: Checker, plan: Mapping[Any, Any] | None, claims: Claims, *, strict: bool = False) -> Verification:
    """Judge a plan and what is claimed for it. The claims have the keys of a saved result, and all are optional."""
    plan = None if plan is None else as_lists(plan)  # once only, since a cell's channels may be an iterator
    faults = [] if plan is None else list(checker.violations(plan))
    valid: Plan | None = None if plan is None or faults else {cell: list(map(int, own)) for cell, own in plan.items()}
    span, units = (None, None) if valid is None else (span_of(checker.graph, valid), checker.units(valid))

    width, ceiling = checker.network.width, checker.ceiling
    proof = recheck_certificate(claims.get("certificate"), checker.certified_bound, checker.decimals)
    on_span = claims.get("span_certificate") if checker.places_every_call else None
    span_proof = recheck_certificate(on_span, partial(certified_bound, checker.graph))
    problems = proof.problems + span_proof.problems
    if not problems and not faults:
        fits_nowhere = proof.supported > ceiling or span_proof.supported > width
        problems = [
            *false_figures(checker, claims, valid, span, units),
            *false_bounds(checker, claims, units, proof.supported),
            *false_status(
                claims,
                has_plan=valid is not None,
                is_optimal=units == proof.supported,
                is_infeasible=valid is None and fits_nowhere,
            ),
        ]
    shortest, unchecked = False, proof.unchecked + span_proof.unchecked
    if span is not None and units is not None and not problems and not checker.unfit:
        shortest, problems, words = recheck_least_span(checker, claims.get("least_span_certificate"), span, units)
        unchecked += words
    found = Verification(
        span=span,
        lower_bound=span_proof.proven,
        violations=faults,
        problems=list(dict.fromkeys([checker.unfit, *problems] if checker.unfit else problems)),
        unchecked=unchecked,
        shortest=shortest,
        aim=checker.objective.name,
        max_span=checker.arguments.get("max_span"),
        infeasible=proof.proven > ceiling or span_proof.proven > width,
        band=band_in_words(checker.graph.graph),
    )
    if checker.objective is SPAN:
        found = replace(found, lower_bound=max(proof.proven, span_proof.proven))
    else:
        count, count_bound = value_and_bound(units, proof.proven, checker.decimals)
        found = replace(found, count=count, count_bound=count_bound)
    return _held_strictly(found, claims.get("status")) if strict and found.ok else found


def _held_strictly(found: Verification, status: Any) -> Verification:
    """A solver's word may raise the bound of a result, but its status may not depend on that."""
    rechecked = {"optimal": found.optimal, "infeasible": found.infeasible, None: not found.unchecked}
    if rechecked.get(status, True):
        return found
    claim = "Its bound" if status is None else f"Its status, {status},"
    return replace(found, problems=[f"{claim} was not rechecked in full, as a strict check demands.", *found.unchecked])
