"""Hold what a result claims to what was recomputed. Claims may hold anything at all, and each is optional."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from ..model.errors import shown
from ..model.limits import MAX_PLAN_CHANNEL
from ..model.network import Plan
from ..model.objectives import from_units
from ..model.words import figure
from .certificates.evidence import Refused, require
from .objectives import Checker

Claims = Mapping[str, Any]
_MOST_UNITS = 10**700  # above the sum of any costs that a float can hold, in the smallest unit that one can have


class Proof(NamedTuple):
    """What a certificate comes to, in units. `proven` was rechecked, and `supported` also counts a solver's word."""

    proven: int
    supported: int
    problems: list[str]
    unchecked: list[str]


def recheck_certificate(certificate: Any, proves: Callable[[Any], int], decimals: int = 0) -> Proof:
    """Hold a certificate to its claim. `proves` gives the bound that one proves, or raises `Refused`.

    A solver's word cannot be rechecked, but it may carry a weaker certificate that can.
    """

    def claim_of(evidence: Mapping[str, Any]) -> int:
        claim = evidence.get("bound")
        require(type(claim) is int and 0 <= claim <= _MOST_UNITS, "its bound is not a whole number")
        require(not claim or evidence.get("decimals", 0) == decimals, "it counts in other units than this network")
        require(evidence["bound"] < 10 ** (decimals + 300), "its bound is too large")
        return evidence["bound"]

    def said(units: int) -> str:
        return figure(from_units(units, decimals))

    proven = granted = 0
    unchecked = []
    try:
        if isinstance(certificate, dict) and certificate.get("kind") == "solver":
            granted, solver = claim_of(certificate), certificate.get("solver")
            require(isinstance(solver, str) and solver.strip(), "it rests on a solver's word, but names no solver")
            unchecked.append(f"Not rechecked: the bound of {said(granted)} rests on the word of {shown(solver)}.")
            certificate = certificate.get("checkable")
        if certificate is not None:
            proven = proves(certificate)
            claimed = claim_of(certificate)
            if proven >= MAX_PLAN_CHANNEL * 10**decimals // 2:  # a full list of allowed channels proves any bound
                proven = min(proven, claimed)
            require(claimed <= proven, f"it claims {said(claimed)} but proves only {said(proven)}")
    except Refused as reason:
        return Proof(proven, proven, [f"The certificate does not hold: {reason}."], unchecked)
    return Proof(proven, max(proven, granted), [], unchecked)


def recheck_least_span(checker: Checker, certificate: Any, span: int, units: int) -> tuple[bool, list[str], list[str]]:
    """Whether a certificate proves that any shorter plan has a higher value; its problems; and what is unchecked.

    It is an ordinary bound on the objective, for a spectrum of one channel less than the plan's span.
    """
    narrower = None if certificate is None else checker.within(span - 1)
    if narrower is None:
        return False, [], []
    proof = recheck_certificate(certificate, narrower.certified_bound, checker.decimals)
    if proof.problems:
        return False, [f"On the least span: {problem}" for problem in proof.problems], []
    if proof.supported <= units:
        return False, ["Its certificate on the least span does not rule out a shorter plan that is as good."], []
    if proof.proven <= units:
        solver = shown(certificate["solver"])
        return False, [], [f"Not rechecked: that no shorter plan is as good rests on the word of {solver}."]
    return True, [], []


def false_figures(
    checker: Checker, claims: Claims, plan: Plan | None, span: int | None, units: int | None
) -> Iterator[str]:
    """The claims about a valid plan, or about having none, that are not so."""
    value = None if units is None else from_units(units, checker.decimals)
    facts = {"span": span, **checker.figures(plan), "value": value}
    if claims.get("details"):
        facts["details"] = {} if plan is None else checker.tables(plan)
    for name, fact in facts.items():
        if claims.get(name, fact) == fact:
            continue
        if isinstance(fact, list | dict):
            yield f"What it lists under {name!r} does not follow from its plan."
        else:
            yield f"It claims {shown(claims[name])} under {name!r}, but its plan has {fact}."


def false_bounds(checker: Checker, claims: Claims, units: int | None, supported: int) -> Iterator[str]:
    """A claimed bound that is too high, and any value, in the plan or in the run's history, that is under the bound."""
    bound = from_units(supported, checker.decimals)
    for claimed in (claims[name] for name in checker.bound_names if name in claims):
        if type(claimed) not in (int, type(bound)) or not claimed <= bound:
            yield f"It claims a lower bound of {shown(claimed)}, but the certificate supports only {figure(bound)}."
    if units is not None and units < supported:
        value = checker.objective.predicate(from_units(units, checker.decimals))
        yield f"Its valid plan {value}, which contradicts its bound of {figure(bound)}."
    elif (least := min(_earlier_values(claims), default=bound)) < bound:
        yield f"Its history has a plan of value {figure(least)}, which contradicts its bound of {figure(bound)}."


def _earlier_values(claims: Claims) -> list[float]:
    """The spans of its runs, and the value at each point of its trace, which comes just before that point's bound."""
    runs, trace = (
        claims[name] if isinstance(claims.get(name), list | tuple) else () for name in ("run_spans", "trace")
    )
    values = [*runs, *(point[-2] for point in trace if isinstance(point, list | tuple) and len(point) > 2)]
    return [value for value in values if type(value) in (int, float)]


def false_status(claims: Claims, *, has_plan: bool, is_optimal: bool, is_infeasible: bool) -> Iterator[str]:
    holds = {"optimal": is_optimal, "feasible": has_plan, "infeasible": is_infeasible, "unknown": not has_plan}
    if "status" in claims and not (isinstance(claims["status"], str) and holds.get(claims["status"])):
        yield f"Its status is {shown(claims['status'])}, which its plan and certificate do not support."
