"""The work behind `validate`: judge one method on network after network, and then shrink its worst case."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from ...model.errors import SolverError
from ...model.network import UNLIMITED
from ...model.words import counted
from ...runtime import clock
from ..contenders.attempts import Caller, Offer
from ..questions import Question
from ..verdicts import built_in_attempt, pass_on_interrupt, verdict_on
from .cases import FAULTS, WORTH_SHOWING, Case
from .references import Reference, reference_for
from .shrinking import identity_of, simpler_questions, size_of

MOST_HANGS = 10  # each costs a whole timeout, and more of them tell nothing new
_SHRINKING_SECONDS = 60.0  # besides hangs; small networks need a few
_STARTS = 3  # shrinking may stop short of the smallest case, so it starts from several networks
_TRIES_FOR_ANOTHER_START = 200  # but only while that is cheap


class Examiner:
    """`cases` has the networks judged so far, and `smallest` the smallest case found with the worst verdict.

    `method` is the name of one of ours, or the caller of a user's. `stray_fault` is the first invalid plan, crash or
    hang that turned up while a mere suboptimal or missing plan was being shrunk.
    """

    def __init__(self, method: str | Caller, arguments: Offer) -> None:
        self.cases: list[Case] = []
        self.smallest: Case | None = None
        self.stray_fault: Case | None = None
        self.hangs = 0
        self._method, self._arguments = method, arguments
        self._tried: set[int] = set()
        self._deadline = math.inf  # of shrinking

    def judge_all(self, questions: Mapping[str, Question], show: Callable[[str], None]) -> None:
        """Solve each network, run the method on it, and add the case."""
        for number, (name, question) in enumerate(questions.items(), 1):
            show(f"network {number} of {len(questions)}")
            self.add(self._case(name, question, reference=reference_for(question)))
            if self.hangs >= MOST_HANGS:
                return

    def add(self, case: Case) -> None:
        self.cases.append(case)
        self._consider(case)

    def shrink(self, show: Callable[[str], None]) -> None:
        """Look for a smaller network with the worst verdict."""
        if self.smallest is None:
            return
        verdict = self.smallest.verdict
        worst = sorted(
            (case for case in self.cases if case.verdict == verdict), key=lambda case: size_of(case.question)
        )
        self.hangs = 0
        self._tried.clear()
        self._deadline = clock.now() + _SHRINKING_SECONDS
        for case in worst[: 1 if verdict == "timeout" else _STARTS]:
            smaller: Case | None = case
            while smaller is not None:
                self._consider(smaller)
                show(f"shrinking: {counted(len(smaller.question.graph), 'cell')}")
                smaller = self._one_step_smaller(smaller)
            if len(self.smallest.question.graph) == 1 or len(self._tried) > _TRIES_FOR_ANOTHER_START:
                return

    def _one_step_smaller(self, case: Case) -> Case | None:
        """The first simpler network with the same symptom, if there is one."""
        for question in simpler_questions(case.question):
            if self.hangs >= MOST_HANGS or clock.now() > self._deadline:
                break
            if (identity := identity_of(question)) in self._tried:
                continue
            self._tried.add(identity)
            reference = None if case.verdict in FAULTS else reference_for(question)
            candidate = self._case(question.graph.name, question, reference)
            if candidate.verdict == "timeout":
                self._deadline += candidate.attempt.seconds or 0.0
            if candidate.symptom == case.symptom and (_has_room(candidate) or not _has_room(case)):
                return candidate
            if candidate.verdict in FAULTS and case.verdict not in FAULTS:
                self.stray_fault = self.stray_fault or candidate
        return None

    def _consider(self, case: Case) -> None:
        if case.verdict in WORTH_SHOWING and (self.smallest is None or _rank(case) < _rank(self.smallest)):
            self.smallest = case

    def _case(self, name: str, question: Question, reference: Reference | None) -> Case:
        if isinstance(self._method, Caller):
            attempt = self._method(question, self._arguments)
        else:
            attempt = built_in_attempt(question, self._method, **{"workers": 1, **self._arguments.values})
            pass_on_interrupt(attempt.result)
        if attempt.outcome == "timeout":
            self.hangs += 1
        if attempt.outcome in FAULTS or reference is None:
            verdict = attempt.outcome
        else:
            verdict, _ = verdict_on(attempt, reference.known.with_value(attempt.value))
        if verdict == "contradiction":
            raise SolverError(f"A valid plan for the network {name} is better than a bound. Please report it.")
        return Case(name, question, verdict, attempt, reference)


def _has_room(case: Case) -> bool:
    """Whether a plan may fit. To fail where none does is another fault, so shrinking must not slip into that."""
    if case.question.checker().network.width == UNLIMITED:
        return True
    return not (case.reference or reference_for(case.question)).known.infeasible


def _rank(case: Case) -> tuple[int, tuple[float, ...]]:
    """The worse verdict comes first, and then the smaller network."""
    return WORTH_SHOWING.index(case.verdict), size_of(case.question)
