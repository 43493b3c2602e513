"""The work behind `validate`: judge one method on network after network, and then shrink its worst case."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import networkx as nx

from ...model.errors import SolverError
from ...model.result import Result
from ...runtime import clock
from ..contenders.attempts import Attempt, Caller, Offer
from ..verdicts import built_in_attempt, pass_on_interrupt, verdict_on
from .cases import FAULTS, WORTH_SHOWING, Case
from .references import Reference, reference_for
from .shrinking import identity_of, simpler_networks, size_of

MOST_HANGS = 10  # each costs a whole timeout, and more of them tell nothing new
_SHRINKING_SECONDS = 60.0  # besides hangs; small networks need a few
_STARTS = 3  # shrinking may stop short of the smallest case, so it starts from several networks
_TRIES_FOR_ANOTHER_START = 200  # but only while that is cheap


class Examiner:
    """`cases` has the networks judged so far, and `smallest` the smallest case found with the worst verdict.

    `method` is the name of one of ours, or the caller of a user's. `stray_fault` is the first invalid plan, crash or
    hang that turned up while a mere long or missing plan was being shrunk.
    """

    def __init__(self, name: str, method: str | Caller, arguments: Offer) -> None:
        self.cases: list[Case] = []
        self.smallest: Case | None = None
        self.stray_fault: Case | None = None
        self.hangs = 0
        self._name, self._method, self._arguments = name, method, arguments
        self._tried: set[int] = set()
        self._deadline = math.inf  # of shrinking

    def judge_all(self, graphs: Mapping[str, nx.Graph], show: Callable[[str], None]) -> None:
        """Solve each network, run the method on it, and add the case."""
        for number, (name, graph) in enumerate(graphs.items(), 1):
            show(f"network {number} of {len(graphs)}")
            self.add(self._case(name, graph, reference=reference_for(graph)))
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
        worst = sorted((case for case in self.cases if case.verdict == verdict), key=lambda case: size_of(case.graph))
        self.hangs = 0
        self._tried.clear()
        self._deadline = clock.now() + _SHRINKING_SECONDS
        for case in worst[: 1 if verdict == "timeout" else _STARTS]:
            smaller: Case | None = case
            while smaller is not None:
                self._consider(smaller)
                show(f"shrinking: {len(smaller.graph)} cells")
                smaller = self._one_step_smaller(smaller)
            if len(self.smallest.graph) == 1 or len(self._tried) > _TRIES_FOR_ANOTHER_START:
                return

    def _one_step_smaller(self, case: Case) -> Case | None:
        """The first simpler network with the same symptom, if there is one."""
        unnamed = case.graph.copy()
        unnamed.graph["name"] = "counterexample"
        for graph in simpler_networks(unnamed):
            if self.hangs >= MOST_HANGS or clock.now() > self._deadline:
                break
            if (identity := identity_of(graph)) in self._tried:
                continue
            self._tried.add(identity)
            candidate = self._case(
                graph.name, graph, reference=None if case.verdict in FAULTS else reference_for(graph)
            )
            if candidate.verdict == "timeout":
                self._deadline += candidate.attempt.seconds or 0.0
            if candidate.symptom == case.symptom:
                return candidate
            if candidate.verdict in FAULTS and case.verdict not in FAULTS:
                self.stray_fault = self.stray_fault or candidate
        return None

    def _consider(self, case: Case) -> None:
        if case.verdict in WORTH_SHOWING and (self.smallest is None or _rank(case) < _rank(self.smallest)):
            self.smallest = case

    def _case(self, name: str, graph: nx.Graph, reference: Reference | None) -> Case:
        plan_source: str | None
        if isinstance(self._method, Caller):
            attempt = self._method(graph, self._arguments)
            plan_source = None if attempt.plan is None else self._name
        else:
            attempt, result = self._built_in_attempt(self._method, graph)
            plan_source = None if result is None else result.plan_source
        if attempt.outcome == "timeout":
            self.hangs += 1
        if attempt.outcome in FAULTS or reference is None:
            verdict = attempt.outcome
        else:
            verdict = verdict_on(attempt, reference.knowledge.with_span(attempt.span)).word
        if verdict == "contradiction":
            raise SolverError(f"A valid plan for the network {name} is shorter than a bound. Please report it.")
        return Case(
            name=name, graph=graph, verdict=verdict, attempt=attempt, plan_source=plan_source, reference=reference
        )

    def _built_in_attempt(self, method: str, graph: nx.Graph) -> tuple[Attempt, Result | None]:
        attempt, result = built_in_attempt(graph, method, **{"workers": 1, **self._arguments.values})
        if result is not None:
            pass_on_interrupt(result)
        return attempt, result


def _rank(case: Case) -> tuple[int, tuple[int, ...]]:
    """The worse verdict comes first, and then the smaller network."""
    return WORTH_SHOWING.index(case.verdict), size_of(case.graph)
