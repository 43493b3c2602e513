"""The verdict on one span, given all that is known about its network. `compare` and `validate` share it."""

from __future__ import annotations

from typing import Any, NamedTuple

import networkx as nx

from ..exact.size import TooLarge
from ..model.result import Result
from ..objectives.solve import solve
from .contenders.attempts import Attempt


class Knowledge(NamedTuple):
    """The best bound on a network, the shortest valid plan's span, and whether it is proved that no plan fits."""

    bound: int
    best_span: int | None
    infeasible: bool

    def with_span(self, span: int | None) -> Knowledge:
        """What is known once there is a valid plan of this span too."""
        if span is None or (self.best_span is not None and self.best_span <= span):
            return self
        return self._replace(best_span=span)


class Verdict(NamedTuple):
    """One word for programs, and a phrase for people."""

    word: str
    message: str


_FAULTS = {
    "invalid": Verdict("contradiction", "contradiction: the plan is invalid"),
    "failed": Verdict("failed", "failed: it crashed"),
    "timeout": Verdict("timeout", "timeout: it was killed"),
    "refused": Verdict("refused", "refused: too large"),
}


def built_in_attempt(graph: nx.Graph, method: str, **arguments: Any) -> tuple[Attempt, Result | None]:
    """Run one of our own methods. Besides the outcomes of a user's, it may have refused the network as too large."""
    try:
        result = solve(graph, method, **arguments)
    except TooLarge as refusal:
        return Attempt("refused", problems=(str(refusal),)), None
    return attempt_of(result), result


def attempt_of(result: Result) -> Attempt:
    outcome = "no plan" if result.plan is None else "valid"
    return Attempt(outcome, plan=result.plan, span=result.span, seconds=result.seconds, problems=result.notes)


def verdict_on(attempt: Attempt, known: Knowledge) -> Verdict:
    """Judge an attempt. One whose outcome is "claim" is a published span, with no plan behind it."""
    if attempt.outcome in _FAULTS:
        return _FAULTS[attempt.outcome]
    if attempt.span is None:
        return Verdict("infeasible", "proved infeasible") if known.infeasible else Verdict("no plan", "no plan")
    excess = attempt.span - known.bound
    if excess < 0:
        heading = "impossible" if attempt.outcome == "claim" else "contradiction"
        return Verdict("contradiction", f"{heading}: {-excess} under the bound")
    if known.infeasible:
        return Verdict("contradiction", "impossible: no plan fits the spectrum")
    optimum_is_known = known.best_span == known.bound
    if optimum_is_known and excess == 0:
        return Verdict("optimal", "proved optimal")
    if optimum_is_known:
        return Verdict("suboptimal", f"{excess} above the optimum")
    if excess == 0:
        return Verdict("open", "at the bound, but no such plan is known")
    return Verdict("open", f"{excess} above the bound; optimum unknown")


def pass_on_interrupt(result: Result) -> None:
    """`solve` answers Ctrl-C with its best so far. The study that called it must stop too."""
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
