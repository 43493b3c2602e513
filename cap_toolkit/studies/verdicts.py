"""The verdict on one attempt, given all that is known about its question. `compare` and `validate` share it."""

from __future__ import annotations

from decimal import Decimal
from typing import Any, NamedTuple

from ..exact.size import TooLarge
from ..model.result import Result
from ..model.rules import NotHonoured
from ..model.words import figure
from .contenders.attempts import Attempt
from .questions import Question

_FAULTS = {
    "invalid": ("contradiction", "contradiction: the plan is invalid"),
    "failed": ("failed", "failed: it crashed"),
    "timeout": ("timeout", "timeout: it was killed"),
    "refused": ("refused", "refused: too large"),
}


class BestKnown(NamedTuple):
    """The best bound on a question, the value of its best valid plan, and whether it is proved that no plan fits."""

    bound: float
    bound_source: str | None
    value: float | None
    infeasible: bool = False

    def with_value(self, value: float | None) -> BestKnown:
        """What is known once there is a valid plan of this value too."""
        if value is None or (self.value is not None and self.value <= value):
            return self
        return self._replace(value=value)


def known_from(result: Result) -> BestKnown:
    return BestKnown(result.lower_bound, result.bound_source, result.value, result.status == "infeasible")


def built_in_attempt(question: Question, method: str, **options: Any) -> Attempt:
    """Run one of our own methods. Besides the outcomes of a user's, it may refuse the network's size or its rules."""
    try:
        return attempt_of(question.solve(method, **options))
    except (TooLarge, NotHonoured) as refusal:
        return Attempt("refused", problems=(str(refusal),))


def attempt_of(result: Result) -> Attempt:
    outcome = "no plan" if result.plan is None else "valid"
    return Attempt(outcome, result.plan, result.value, result.span, result.seconds, result.notes, result=result)


def verdict_on(attempt: Attempt, known: BestKnown) -> tuple[str, str]:
    """One word for programs, and a phrase for people. The outcome "claim" is a published value, with no plan."""
    if attempt.outcome in _FAULTS:
        return _FAULTS[attempt.outcome]
    if attempt.value is None:
        return ("infeasible", "proved infeasible") if known.infeasible else ("no plan", "no plan")
    excess = Decimal(str(attempt.value)) - Decimal(str(known.bound))  # in floats, 0.3 − 0.1 is not 0.2
    distance = figure(float(abs(excess)))
    if excess < 0:
        heading = "impossible" if attempt.outcome == "claim" else "contradiction"
        return "contradiction", f"{heading}: {distance} under the bound"
    if known.infeasible:
        return "contradiction", "impossible: no plan fits the spectrum"
    if known.value == known.bound:
        return ("suboptimal", f"{distance} above the optimum") if excess else ("optimal", "proved optimal")
    if excess == 0:
        return "open", "at the bound, but no such plan is known"
    return "open", f"{distance} above the bound; optimum unknown"


def pass_on_interrupt(result: Result | None) -> None:
    """`solve` answers Ctrl-C with its best so far. The study that called it must stop too."""
    if result is not None and result.stop_reason == "interrupted":
        raise KeyboardInterrupt
