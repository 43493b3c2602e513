"""`compare`: each method's value beside the best bound, with a verdict."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

from ..model.attributes import real, whole
from ..model.bound import Bound
from ..model.errors import InputError
from ..model.objectives import SPAN, objective_named
from ..model.result import CountProgress, Progress, Result, relative_gap
from ..model.table import Table, Tabular
from ..objectives.methods import methods_of, require_method
from ..objectives.questions import split_arguments
from ..runtime.progress import live_line
from .best_known import KnownValue, best_known_for, with_best_known
from .contenders.attempts import Attempt, Caller, Offer, attempt, checked_timeout, judge_plan
from .contenders.naming import (
    FinishedPlan,
    is_built_in,
    named_methods,
    named_questions,
    require_programs_can_run,
    usual_methods,
    with_plans_read,
)
from .contenders.programs import OutsideProgram
from .paper_table import paper_table
from .questions import Question
from .verdicts import BestKnown, attempt_of, built_in_attempt, known_from, pass_on_interrupt, verdict_on

_USUAL_METHODS = ("sa", "ip")
_FAULTS = ("contradiction", "failed", "timeout")
_MOST_EXPLAINED_BOUNDS = 3  # with more networks than this, the explanations would bury the table


class Row(NamedTuple):
    """One method on one network. `source` says what gave the bound on `value`, and `plan_source` what found the plan.

    `verdict` is optimal, suboptimal (above a proven optimum), open (above the bound, with the optimum unknown),
    contradiction (an invalid plan, or a value under a bound), failed (it crashed), timeout, infeasible, no plan, or
    refused (the network is too large). `details` has the broken rules, the traceback, or the method's notes.
    """

    network: str
    method: str
    span: float | None
    lower_bound: float
    source: str
    gap: float | None
    seconds: float | None
    verdict: str
    message: str
    details: tuple[str, ...] = ()
    plan_source: str | None = None
    value: float | None = None


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """What `compare` returns. `bounds` has each network's best bound.

    `results` has those of our own methods, and of functions that yield their plans. `best_known` has the value
    and the source for each network of the catalogue that has one.
    """

    rows: list[Row] = field(default_factory=list)
    bounds: dict[str, Bound] = field(default_factory=dict)
    results: dict[tuple[str, str], Result] = field(default_factory=dict)
    interrupted: bool = False
    objective: str = SPAN.name
    _explanations: dict[str, str] = field(default_factory=dict)
    best_known: dict[str, KnownValue] = field(default_factory=dict)
    _best_found: dict[str, float | None] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        """Whether there was no contradiction, crash or hang."""
        return not any(row.verdict in _FAULTS for row in self.rows)

    @property
    def all_optimal(self) -> bool:
        return not self.interrupted and all(row.verdict == "optimal" for row in self.rows)

    def table(self) -> Table:
        """The column "source" says what gave the bound, and "plan by" what found the plan."""
        noun = objective_named(self.objective).noun
        columns = ("network", "method", noun, "bound", "source", "gap", "seconds", "verdict", "plan by")
        fields = ("network", "method", "value", "lower_bound", "source", "gap", "seconds", "message", "plan_source")
        table = Table(columns, list(map(attrgetter(*fields), self.rows)), "\n".join(self._notes()))
        return with_best_known(table, self.best_known)

    def paper_table(self) -> Table:
        """A row for each network, with its bound, its best known value, and each method's value. The best is bold."""
        values = {(row.network, row.method): None if row.verdict in _FAULTS else row.value for row in self.rows}
        bounds = {row.network: row.lower_bound for row in self.rows}
        return paper_table(values, bounds, self._best_found, self.best_known, objective_named(self.objective).noun)

    def _notes(self) -> list[str]:
        notes = []
        if len(self.bounds) <= _MOST_EXPLAINED_BOUNDS:
            details = {detail for row in self.rows for detail in row.details}
            notes += [f"{name}: {why}" for name, why in self._explanations.items() if why and why not in details]
        notes += [f"{row.network}, {row.method}: {detail}" for row in self.rows for detail in row.details]
        if self.interrupted:
            notes.append("Interrupted.")
        return notes

    def to_pandas(self) -> Any:
        return Table(Row._fields, self.rows).to_pandas()

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.rows)} rows: {sum(row.verdict == 'optimal' for row in self.rows)} optimal>"


def compare(
    networks: Any,
    methods: Any = _USUAL_METHODS,
    *,
    objective: str = SPAN.name,
    claim: float | None = None,
    time_limit: float = 10.0,
    timeout: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Comparison:
    """Judge methods against the best bound and the best plan that `auto` finds, once for each network.

    `networks` is a graph, a name, a collection or a path, or a list or dict of them. `methods` is one method, a list,
    or a dict that gives them names. A method is:

    - the name of one of ours, which gets the limits and those of the `options` that it has;
    - a function ``f(graph)`` that returns a plan, or yields ever better ones, and may also name `seed`,
      `time_limit` and the objective's arguments; or ``"ga.py:solve"``;
    - a `program`;
    - a finished plan or result, or a file that holds one.

    With a `timeout`, your functions and programs run in a process of their own. One that takes longer is killed, one
    that raises is recorded, and the rest go on. Without it a function is simply called, and may raise.
    `claim` is a published value to judge.

    The `objective`'s arguments, such as `today`, go among the `options`. Each is one value for all networks, or a dict
    by network's name. An objective that lacks the default methods has all of its own compared.

    >>> compare("six-cell", ["fea", "sa"]).rows[1].message
    'proved optimal'
    """
    arguments, options = split_arguments(objective, options)
    questions = named_questions(networks, objective, arguments)
    contenders = named_methods(usual_methods(methods, objective) if methods is _USUAL_METHODS else methods, objective)
    _require_takers(options, contenders, objective)
    require_programs_can_run(contenders, questions, ("seed", "time_limit"))
    timeout = checked_timeout(timeout)
    if claim is not None:
        if len(questions) != 1:
            raise InputError("A claim is about one network. Compare one at a time.")
        [question] = questions.values()
        claim = real(claim, "claim") if question.checker().decimals else whole(claim, "claim", most=10**15)
    entrants = {name: with_plans_read(contenders, question.graph) for name, question in questions.items()}
    limits = {"time_limit": time_limit, "seed": seed, "iterations": iterations, "workers": workers}
    comparison = Comparison(objective=objective)
    with contextlib.ExitStack() as stack:
        show = stack.enter_context(live_line(progress))
        callers = {name: _caller(method, timeout, stack) for name, method in contenders.items() if callable(method)}
        for name, question in questions.items():
            show(f"{name}: comparing")
            contest = _Contest(name, question, limits, options)
            try:
                contest.run(entrants[name] | callers)
            except KeyboardInterrupt:
                contest.add_to(comparison, claim)  # the methods that ran keep their rows
                return dataclasses.replace(comparison, interrupted=True)
            contest.add_to(comparison, claim)
    return comparison


def _require_takers(options: Mapping[str, Any], contenders: Mapping[str, Any], objective: str) -> None:
    """An option that no method has is a mistake."""
    ours = [method for method in contenders.values() if is_built_in(method)]
    for option in options:
        if not any(option in methods_of(objective)[method].options for method in ours):
            require_method(ours[0] if ours else "auto", [option], objective)


def _caller(method: Any, timeout: float | None, stack: contextlib.ExitStack) -> Callable[..., Attempt]:
    """A function of a question and an offer. A program's failure is recorded with or without a timeout."""
    if timeout is None and not isinstance(method, OutsideProgram):
        return functools.partial(attempt, function=method)
    return stack.enter_context(Caller(method, timeout))


def _result_of_yields(method: str, made: Attempt, strongest: Result) -> Result:
    """A function's plans over time, beside the best bound that any method found."""
    bound, points = strongest.lower_bound, (*made.trace, (made.seconds or 0.0, made.span, made.value))
    trace: list[Any] = [CountProgress(*point, bound) for point in points]
    if isinstance(strongest.trace[-1], Progress):
        trace = [Progress(point.seconds, point.span, bound) for point in trace]
    return Result(
        method=method,
        objective=strongest.objective,
        status="optimal" if made.value == bound else "feasible",
        value=made.value,
        span=made.span,
        plan=made.plan,
        lower_bound=bound,
        certificate=strongest.certificate,
        stop_reason="time_limit" if made.was_stopped else "finished",
        seconds=trace[-1].seconds,
        seed=strongest.seed,
        trace=tuple(trace),
        plan_source=method,
        network=strongest.network,
    )


@dataclass
class _Contest:
    """The methods' attempts on one network."""

    name: str
    question: Question
    limits: dict[str, Any]
    options: Mapping[str, Any]
    reference: Result | None = None
    attempts: dict[str, Attempt] = field(default_factory=dict)
    saved_sources: dict[str, str | None] = field(default_factory=dict)

    def run(self, methods: Mapping[str, Any]) -> None:
        # The reference keeps to the methods' iteration budget and options only if it is one of them.
        own = self._options_of("auto") if "auto" in methods.values() else {"iterations": None}
        self.reference = self.question.solve(**self.limits | own)
        pass_on_interrupt(self.reference)
        for name, method in methods.items():
            if isinstance(method, FinishedPlan):
                made, self.saved_sources[name] = judge_plan(self.question, method.plan), method.source
            elif method == "auto":
                made = attempt_of(self.reference)
            elif is_built_in(method):
                made = built_in_attempt(self.question, method, **self.limits, **self._options_of(method))
            else:
                offered = Offer({"seed": self.reference.seed, "time_limit": self.limits["time_limit"]})
                made = method(self.question, offered=offered)
            self.attempts[name] = made
            pass_on_interrupt(made.result)

    def _options_of(self, method: str) -> dict[str, Any]:
        own = methods_of(self.question.objective.name)[method].options
        return {option: value for option, value in self.options.items() if option in own}

    def add_to(self, comparison: Comparison, claim: float | None) -> None:
        if self.reference is None:
            return
        results = [made.result for made in self.attempts.values() if made.result is not None]
        # Of two equal bounds, the one that can be rechecked is the better.
        strongest = max(
            [self.reference, *results],
            key=lambda each: (each.status == "infeasible", each.lower_bound, each.bound.kind != "solver"),
        )
        known = known_from(strongest).with_value(self.reference.value)
        for made in self.attempts.values():
            known = known.with_value(made.value)
        comparison.bounds[self.name] = strongest.bound
        comparison._best_found[self.name] = known.value
        if listed := best_known_for(self.question):
            comparison.best_known[self.name] = listed
        comparison._explanations[self.name] = strongest.explanation  # which, unlike the bound, names any limit
        for name, made in self.attempts.items():
            if result := made.result or (_result_of_yields(name, made, strongest) if made.trace else None):
                comparison.results[self.name, name] = result
        comparison.rows.extend(self._row(name, made, known, strongest) for name, made in self.attempts.items())
        if claim is not None:  # a claim is no evidence, so it is not part of what is known
            claimed = Attempt("claim", value=claim)
            comparison.rows.append(self._row(f"claimed {self.question.objective.noun}", claimed, known, strongest))

    def _row(self, method: str, made: Attempt, known: BestKnown, strongest: Result) -> Row:
        verdict, message = verdict_on(made, known)
        gap = relative_gap(made.value, known.bound)
        details = (*made.problems, made.evidence) if made.evidence else made.problems
        if made.was_stopped:
            details = ("It was stopped at the timeout, and its last plan counts.",)
        if made.value is not None and verdict == "contradiction":
            gap, details = None, (*details, strongest.explanation)
        return Row(
            network=self.name,
            method=method,
            value=made.value,
            span={self.question.objective.noun: made.value}.get("span", made.span),  # a claim has no plan to measure
            lower_bound=known.bound,
            source=strongest.bound_source,
            gap=gap,
            seconds=made.seconds,
            verdict=verdict,
            message=message,
            details=details,
            plan_source=made.plan_source(self.saved_sources.get(method) or method),
        )
