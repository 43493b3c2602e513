"""The answer that `validate` holds a heuristic against."""

from __future__ import annotations

from typing import NamedTuple

from ...model.errors import SolverError
from ...model.network import Plan
from ...objectives import part_of
from ..questions import Question
from ..verdicts import BestKnown, known_from, pass_on_interrupt

_EXHAUSTIVE = "exhaustive search"
_PROOF_SECONDS = 10.0
_AMPLE_ITERATIONS = 10**12  # never reached; but under any budget `solve` repeats itself, and so the report does


class Reference(NamedTuple):
    """The best plan and bound that the toolkit finds. The plan has been checked."""

    plan: Plan | None
    plan_source: str | None
    known: BestKnown


def reference_for(question: Question) -> Reference:
    """By the objective's exhaustive search, if it has one: on a tiny network that is quicker than `solve`."""
    checker = question.checker()
    search = getattr(part_of(question.objective.name, "small_questions"), "exhaustive_plan", None)
    if search is None or (plan := search(checker)) is None:
        result = question.solve(time_limit=_PROOF_SECONDS, iterations=_AMPLE_ITERATIONS, workers=1)
        pass_on_interrupt(result)
        return Reference(result.plan, result.plan_source, known_from(result))
    if fault := next(checker.violations(plan), None):
        raise SolverError(f"Exhaustive search made a plan that failed its check. {fault} Please report this network.")
    value = checker.value(plan)
    return Reference(plan, _EXHAUSTIVE, BestKnown(bound=value, bound_source=_EXHAUSTIVE, value=value))
