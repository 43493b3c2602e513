"""What `verify` finds, and the step that every kind of result shares: the recheck of one certificate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..model.errors import shown
from ..model.live_results import counted
from .certificates.evidence import Refused, claimed_bound, require
from .plan import Violation

_MOST_VIOLATIONS_LISTED = 50


@dataclass(frozen=True, repr=False)
class Verification:
    """What `verify` found. It is true when nothing is wrong.

    Its figures are recomputed, not read. `violations` are the rules that the plan breaks, `problems` are the claims
    that are false, and `unchecked` are those that rest on a solver's word.

    `aim` is what the result minimises: "span", "retunes" or "unserved". For the last two, `count` is the plan's
    retunes or its unserved calls, and `count_bound` is the bound on them that was rechecked.
    `max_span` is the limit that a re-plan was asked to keep: its bound holds only within that.
    `infeasible` says that a rechecked certificate rules out every plan.
    """

    span: int | None
    lower_bound: int
    violations: list[Violation]
    problems: list[str]
    unchecked: list[str]
    aim: str = field(default="span", kw_only=True)
    count: int | None = field(default=None, kw_only=True)
    count_bound: int = field(default=0, kw_only=True)
    max_span: int | None = field(default=None, kw_only=True)
    infeasible: bool = field(default=False, kw_only=True)

    @property
    def ok(self) -> bool:
        return not self.violations and not self.problems

    @property
    def optimal(self) -> bool:
        """Whether the plan is valid, and meets a bound on its aim that was rechecked here."""
        if self.aim == "span":
            return self.ok and self.span == self.lower_bound
        return self.ok and self.count == self.count_bound

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if not self.ok:
            return "\n".join(["Refused.", *self._faults()])
        lines = [self._about_the_plan(), *self._about_the_bounds()]
        if self.optimal:
            lines.append(
                "So the plan is optimal in its retunes." if self.aim == "retunes" else "So the plan is optimal."
            )
        return "\n".join(lines + self.unchecked)

    def __repr__(self) -> str:
        verdict = "ok" if self.ok else "refused"
        if self.aim == "span":
            return f"<Verification {verdict}: span {self.span}, rechecked bound {self.lower_bound}>"
        return f"<Verification {verdict}: {self.aim} {self.count}, rechecked bound {self.count_bound}>"

    def _faults(self) -> list[str]:
        lines = [str(violation) for violation in self.violations[:_MOST_VIOLATIONS_LISTED]] + self.problems
        if len(self.violations) > _MOST_VIOLATIONS_LISTED:
            lines.append(f"… and {len(self.violations) - _MOST_VIOLATIONS_LISTED:,} more violations.")
        return lines

    def _about_the_plan(self) -> str:
        if self.span is None:
            return "There is no plan."
        if self.count is None:
            return f"The plan is valid, with span {self.span}."
        if self.aim == "unserved":
            return f"The plan leaves out {counted(self.count, 'call')}, and breaks no other rule."
        return (
            f"The plan is valid, with span {self.span}. "
            f"It needs {counted(self.count, 'retune')}, counted from the result's own copy of today's plan."
        )

    def _about_the_bounds(self) -> list[str]:
        lines = []
        if self.lower_bound > 0:
            lines.append(f"The certificate proves that no plan has a span below {self.lower_bound}.")
        within = "" if self.max_span is None else f" within a span of {self.max_span}"
        if self.infeasible:
            lines.append(f"So no plan fits{within}." if lines else f"The certificate proves that no plan fits{within}.")
        elif self.count_bound:
            verb, noun = ("needs", "retune") if self.aim == "retunes" else ("leaves out", "call")
            least = counted(self.count_bound, noun)
            lines.append(f"The certificate proves that any plan{within} {verb} at least {least}.")
        return lines


class Proof(NamedTuple):
    """What a certificate comes to. `proven` was rechecked, and `supported` also counts a solver's word."""

    proven: int
    supported: int
    problems: list[str]
    unchecked: list[str]


def recheck_certificate(certificate: Any, proves: Callable[[Any], int]) -> Proof:
    """Hold a certificate to its claim. `proves` gives the bound that one proves, or raises `Refused`.

    A solver's word cannot be rechecked, but it may carry a weaker certificate that can.
    """
    proven = granted = 0
    unchecked = []
    try:
        if isinstance(certificate, dict) and certificate.get("kind") == "solver":
            granted = claimed_bound(certificate)
            solver = shown(certificate.get("solver"))
            unchecked.append(f"Not rechecked: the bound of {granted} rests on the word of {solver}.")
            certificate = certificate.get("checkable")
        if certificate is not None:
            proven = proves(certificate)
            claimed = claimed_bound(certificate)
            require(claimed <= proven, f"it claims {claimed} but proves only {proven}")
    except Refused as reason:
        return Proof(proven, proven, [f"The certificate does not hold: {reason}."], unchecked)
    return Proof(proven, max(proven, granted), [], unchecked)


def false_status(claims: Any, *, has_plan: bool, is_optimal: bool, is_infeasible: bool) -> list[str]:
    """The problem with a result's status, if it has one that the facts do not bear out."""
    holds = {"optimal": is_optimal, "feasible": has_plan, "infeasible": is_infeasible, "unknown": not has_plan}
    if "status" not in claims or (isinstance(claims["status"], str) and holds.get(claims["status"])):
        return []
    return [f"Its status is {shown(claims['status'])}, which its plan and certificate do not support."]


def false_span(claims: Any, span: int | None) -> list[str]:
    if claims.get("span", span) == span:
        return []
    return [f"It claims a span of {shown(claims['span'])}, but the plan's span is {span}."]


def false_bound(claimed: Any, supported: int) -> list[str]:
    if type(claimed) is int and claimed <= supported:
        return []
    return [f"It claims a lower bound of {shown(claimed)}, but the certificate supports only {supported}."]
