"""What `verify` finds, and how it says so."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field

from ..model.objectives import OBJECTIVES, SPAN
from ..model.result import is_wide_gap
from .plan import Violation

_MOST_VIOLATIONS_LISTED = 50


@dataclass(frozen=True, repr=False)
class Verification:
    """What `verify` found. It is true when nothing is wrong.

    Its figures are recomputed, not read: the plan's `value` under the `objective`, and the `value_bound` that the
    certificate proves. `infeasible` says that a rechecked certificate rules out every plan. All of this holds within
    the `band`, and within `max_span` if a re-plan was given that limit. `shortest` says that a rechecked certificate
    gives any plan with a shorter span a higher value.

    `violations` are the rules that the plan breaks, `problems` are the claims that are false, and `unchecked` are those
    that rest on a solver's word. `notes` say if the result was made for another network.

    `span` and `lower_bound` are about the span, whatever the objective. `aim` is another name for `objective`, and
    `count` and `count_bound` hold the value and its bound for every objective but the span.
    """

    span: int | None
    lower_bound: int
    violations: list[Violation]
    problems: list[str]
    unchecked: list[str]
    _: KW_ONLY
    aim: str = "span"
    count: float | None = None
    count_bound: float = 0
    max_span: int | None = None
    infeasible: bool = False
    shortest: bool = False
    band: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def objective(self) -> str:
        return self.aim

    @property
    def value(self) -> float | None:
        return self.span if self.aim == SPAN.name else self.count

    @property
    def value_bound(self) -> float:
        return self.lower_bound if self.aim == SPAN.name else self.count_bound

    @property
    def ok(self) -> bool:
        return not self.violations and not self.problems

    @property
    def optimal(self) -> bool:
        """Whether the plan is valid, and its value meets a bound that was rechecked here."""
        return self.ok and self.value == self.value_bound

    @property
    def gap_is_wide(self) -> bool:
        return is_wide_gap(self.value, self.value_bound)

    @property
    def question(self) -> str:
        """The objective and its limits, such as "the least span, on channels 1-40"."""
        band = f", on {self.band}" if self.band else ""
        return f"{OBJECTIVES[self.aim].goal}{band}{self.within and ',' + self.within}"

    @property
    def within(self) -> str:
        """Words to follow "any plan", where a bound holds only within a limit on the span."""
        return "" if self.max_span is None else f" within a span of {self.max_span}"

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        question = f"Objective: {self.question}."
        if not self.ok:
            return "\n".join(["Refused.", question, *self.notes, *self._faults()])
        lines = [question, *self.notes, self._about_the_plan(), *self._about_the_bounds()]
        if self.optimal:
            lines.append("So the plan is optimal.")
        if self.shortest:
            more = OBJECTIVES[self.aim].predicate((self.count or 0) + 1, at_least=True)
            lines.append(f"A second certificate proves that any plan with a span below {self.span} {more}.")
        return "\n".join(lines + self.unchecked)

    def __repr__(self) -> str:
        verdict = "ok" if self.ok else "refused"
        return f"<Verification {verdict}: {self.aim} {self.value}, rechecked bound {self.value_bound}>"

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
        return f"The plan {OBJECTIVES[self.aim].predicate(self.count)}. It is valid, with span {self.span}."

    def _about_the_bounds(self) -> list[str]:
        lines, within = [], self.within
        if self.lower_bound > 0:
            lines.append(f"The certificate proves that no plan has a span below {self.lower_bound}.")
        if self.infeasible:
            lines.append(f"So no plan fits{within}." if lines else f"The certificate proves that no plan fits{within}.")
        elif self.count_bound:
            least = OBJECTIVES[self.aim].predicate(self.count_bound, at_least=True)
            lines.append(f"The certificate proves that any plan{within} {least}.")
        return lines
