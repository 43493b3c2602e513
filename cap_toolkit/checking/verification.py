"""Judge a plan, or a whole result, against a network. Nothing here comes from a solver."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx

from ..model.errors import shown
from ..model.network import compile_graph
from ..model.result import Result
from .certificates import Refused, certified_bound
from .plan import Violation, as_lists, span_of, violations

_LISTED = 50


def check(graph: nx.Graph, plan: Mapping[Any, Any]) -> list[Violation]:
    """Everything that is wrong with a plan, {cell: [channels]}. The list is empty when the plan is valid.

    >>> print(*check(nx.path_graph(2), {0: [1], 1: [1]}))
    Channel 1 of cell 0 and channel 1 of cell 1 are 0 apart but need 1.
    """
    compile_graph(graph)
    return list(violations(graph, plan.plan or {} if isinstance(plan, Result) else plan))


@dataclass(frozen=True, repr=False)
class Verification:
    """What `verify` found. It is true when nothing is wrong.

    `span` and `lower_bound` are recomputed, not read. `unchecked` lists the claims that rest on a solver's word.
    """

    span: int | None
    lower_bound: int
    violations: list[Violation]
    problems: list[str]
    unchecked: list[str]

    @property
    def ok(self) -> bool:
        return not self.violations and not self.problems

    @property
    def optimal(self) -> bool:
        """Whether the plan is valid and meets a bound that was rechecked here."""
        return self.ok and self.span == self.lower_bound

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if not self.ok:
            faults = [*map(str, self.violations[:_LISTED]), *self.problems]
            more = [f"… and {len(self.violations) - _LISTED:,} more violations."] * (len(self.violations) > _LISTED)
            return "\n".join(["Refused.", *faults, *more])
        plan = "There is no plan." if self.span is None else f"The plan is valid, with span {self.span}."
        bound = [f"The certificate proves that no plan has a span below {self.lower_bound}."] * (self.lower_bound > 0)
        return "\n".join([plan, *bound, *["So the plan is optimal."] * self.optimal, *self.unchecked])

    def __repr__(self) -> str:
        return f"<Verification {'ok' if self.ok else 'refused'}: span {self.span}, rechecked bound {self.lower_bound}>"


def recheck(graph: nx.Graph, plan: Mapping[Any, Any] | None, claims: Mapping[str, Any]) -> Verification:
    """Judge a plan and what is claimed for it: its status, span, lower bound and certificate."""
    width = compile_graph(graph).width
    faults = [] if plan is None else list(violations(graph, plan))
    span = None if plan is None or faults else span_of(graph, as_lists(plan))
    problems: list[str] = []
    unchecked: list[str] = []
    certificate, proven, granted = claims.get("certificate"), 0, 0
    try:
        if isinstance(certificate, dict) and certificate.get("kind") == "solver":
            granted = _claimed(certificate)
            unchecked.append(
                f"Not rechecked: the bound of {granted} rests on the word of {shown(certificate.get('solver'))}."
            )
            certificate = certificate.get("checkable")
        if certificate is not None:
            proven = certified_bound(graph, certificate)
            if _claimed(certificate) > proven:
                raise Refused(f"it claims {certificate['bound']} but proves only {proven}")
    except Refused as reason:
        problems.append(f"The certificate does not hold: {reason}.")
    if not problems and not faults:
        problems += _false_claims(claims, span, max(proven, granted), width)
    return Verification(span, proven, faults, problems, unchecked)


def _claimed(certificate: dict[str, Any]) -> int:
    if type(certificate.get("bound")) is not int:
        raise Refused("its bound is not an integer")
    return certificate["bound"]


def _false_claims(claims: Mapping[str, Any], span: int | None, bound: int, width: int) -> list[str]:
    false = []
    if claims.get("span", span) != span:
        false.append(f"It claims a span of {shown(claims['span'])}, but the plan's span is {span}.")
    if type(claimed := claims.get("lower_bound", 0)) is not int or claimed > bound:
        false.append(f"It claims a lower bound of {shown(claimed)}, but the certificate supports only {bound}.")
    if span is not None and span < bound:
        false.append(f"Its valid plan, of span {span}, contradicts its bound of {bound}.")
    holds = {
        "optimal": span == bound,
        "feasible": span is not None,
        "infeasible": bound > width,
        "unknown": span is None,
    }
    if "status" in claims and not holds.get(str(claims["status"])):
        false.append(f"Its status is {shown(claims['status'])}, which its plan and certificate do not support.")
    return false
