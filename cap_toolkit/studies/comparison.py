"""`compare`: each method's span beside the best bound, with a verdict."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import networkx as nx

from ..model.attributes import whole
from ..model.bound import Bound
from ..model.errors import InputError
from ..model.result import Result, relative_gap
from ..model.table import Table, Tabular
from ..objectives.methods import require_method
from ..objectives.solve import solve
from ..objectives.span import METHODS
from ..runtime.progress import live_line
from .contenders.attempts import Attempt, Caller, Offer, attempt, checked_timeout, judge_plan
from .contenders.naming import (
    FinishedPlan,
    is_built_in,
    named_methods,
    named_networks,
    require_programs_can_run,
    with_plans_read,
)
from .contenders.programs import Program
from .verdicts import Knowledge, attempt_of, built_in_attempt, pass_on_interrupt, verdict_on

_COLUMNS = ("network", "method", "span", "bound", "source", "gap", "seconds", "verdict", "plan by")
_FAULTS = ("contradiction", "failed", "timeout")
_MOST_EXPLAINED_BOUNDS = 3  # with more networks than this, the explanations would bury the table


class Row(NamedTuple):
    """One method on one network. `source` says what gave the bound, and `plan_source` what found the plan.

    `verdict` is optimal, suboptimal (above a proven optimum), open (above the bound, with the optimum unknown),
    contradiction (an invalid plan, or a span under a bound), failed (it crashed), timeout, infeasible, no plan, or
    refused (the network is too large). `details` has the broken rules, the traceback, or the method's notes.
    """

    network: str
    method: str
    span: int | None
    lower_bound: int
    source: str
    gap: float | None
    seconds: float | None
    verdict: str
    message: str
    details: tuple[str, ...] = ()
    plan_source: str | None = None


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """What `compare` returns. `bounds` has each network's best bound, and `results` our own methods' results."""

    rows: list[Row] = field(default_factory=list)
    bounds: dict[str, Bound] = field(default_factory=dict)
    results: dict[tuple[str, str], Result] = field(default_factory=dict)
    interrupted: bool = False

    @property
    def ok(self) -> bool:
        """Whether there was no contradiction, crash or hang."""
        return not any(row.verdict in _FAULTS for row in self.rows)

    @property
    def all_optimal(self) -> bool:
        return not self.interrupted and all(row.verdict == "optimal" for row in self.rows)

    def table(self) -> Table:
        """The column "source" says what gave the bound, and "plan by" what found the plan."""
        rows = [
            (
                row.network,
                row.method,
                row.span,
                row.lower_bound,
                row.source,
                row.gap,
                row.seconds,
                row.message,
                row.plan_source,
            )
            for row in self.rows
        ]
        return Table(_COLUMNS, rows, "\n".join(self._notes()))

    def _notes(self) -> list[str]:
        notes = []
        if len(self.bounds) <= _MOST_EXPLAINED_BOUNDS:
            details = {detail for row in self.rows for detail in row.details}
            notes += [f"{name}: {bound}" for name, bound in self.bounds.items() if str(bound) not in details]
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
    methods: Any = ("sa", "ip"),
    *,
    claim: int | None = None,
    time_limit: float = 10.0,
    timeout: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Comparison:
    """Judge methods against the best bound and the best plan that `auto` finds, once for each network.

    `networks` is a graph, a name or a path, or a list or dict of them. `methods` is one method, a list, or a dict
    that gives them names. A method is:

    - the name of one of ours, which gets the limits and those of the `options` that it has;
    - a function ``f(graph)`` that returns a plan, and may also take `seed` and `time_limit`; or ``"ga.py:solve"``;
    - a `program`;
    - a finished plan or result, or a file that holds one.

    With a `timeout`, your functions and programs run in a process of their own. One that takes longer is killed, one
    that raises is recorded, and the rest go on. Without it a function is simply called, and may raise.
    `claim` is a published span to judge.

    >>> compare("six-cell", ["fea", "sa"]).rows[1].message
    'proved optimal'
    """
    graphs, contenders = named_networks(networks), named_methods(methods)
    _require_takers(options, contenders)
    require_programs_can_run(contenders, graphs, ("seed", "time_limit"))
    timeout = checked_timeout(timeout)
    if claim is not None:
        claim = whole(claim, "claim")
        if len(graphs) != 1:
            raise InputError("A claim is about one network. Compare one at a time.")
    entrants = {name: with_plans_read(contenders, graph) for name, graph in graphs.items()}
    limits = {"time_limit": time_limit, "seed": seed, "iterations": iterations, "workers": workers}
    comparison = Comparison()
    with contextlib.ExitStack() as stack:
        show = stack.enter_context(live_line(progress))
        callers = {name: _caller(method, timeout, stack) for name, method in contenders.items() if callable(method)}
        for name, graph in graphs.items():
            show(f"{name}: comparing")
            contest = _Contest(name, graph, limits, options)
            try:
                contest.run(entrants[name] | callers)
            except KeyboardInterrupt:
                contest.add_to(comparison, claim)  # the methods that ran keep their rows
                return dataclasses.replace(comparison, interrupted=True)
            contest.add_to(comparison, claim)
    return comparison


def _require_takers(options: Mapping[str, Any], contenders: Mapping[str, Any]) -> None:
    """An option that no method has is a mistake."""
    ours = [method for method in contenders.values() if is_built_in(method)]
    for option in options:
        if not any(option in METHODS[method].options for method in ours):
            require_method(ours[0] if ours else "auto", [option])


def _caller(method: Any, timeout: float | None, stack: contextlib.ExitStack) -> Callable[..., Attempt]:
    """A function of a graph and the arguments on offer. A program's failure is recorded with or without a timeout."""
    if timeout is None and not isinstance(method, Program):
        return functools.partial(attempt, function=method)
    return stack.enter_context(Caller(method, timeout))


@dataclass
class _Contest:
    """The methods' attempts on one network."""

    name: str
    graph: nx.Graph
    limits: dict[str, Any]
    options: Mapping[str, Any]
    reference: Result | None = None
    attempts: dict[str, Attempt] = field(default_factory=dict)
    results: dict[str, Result] = field(default_factory=dict)
    plan_sources: dict[str, str | None] = field(default_factory=dict)

    def run(self, methods: Mapping[str, Any]) -> None:
        # The reference keeps to the methods' iteration budget only if it is one of them.
        limits = self.limits if "auto" in methods.values() else self.limits | {"iterations": None}
        self.reference = solve(self.graph, "auto", **limits)
        pass_on_interrupt(self.reference)
        for name, method in methods.items():
            if isinstance(method, FinishedPlan):
                self.attempts[name] = judge_plan(self.graph, method.plan)
                self.plan_sources[name] = method.source or name
            elif is_built_in(method):
                self._run_built_in(name, method, self.reference)
            else:
                offered = Offer({"seed": self.reference.seed, "time_limit": self.limits["time_limit"]})
                self.attempts[name] = method(self.graph, offered=offered)
                self.plan_sources[name] = name

    def _run_built_in(self, name: str, method: str, reference: Result) -> None:
        result: Result | None
        if method == "auto":
            self.attempts[name], result = attempt_of(reference), reference
        else:
            options = {option: value for option, value in self.options.items() if option in METHODS[method].options}
            self.attempts[name], result = built_in_attempt(self.graph, method, **self.limits, **options)
        if result is not None:
            self.results[name] = result
            self.plan_sources[name] = result.plan_source
            pass_on_interrupt(result)

    def add_to(self, comparison: Comparison, claim: int | None) -> None:
        if self.reference is None:
            return
        results = [self.reference, *self.results.values()]
        # Of two equal bounds, the one that can be rechecked is the better.
        bound = max((result.bound for result in results), key=lambda each: (each.value, each.kind != "solver"))
        infeasible = any(result.status == "infeasible" for result in results)
        known = Knowledge(bound=bound.value, best_span=self.reference.span, infeasible=infeasible)
        for made in self.attempts.values():
            known = known.with_span(made.span)
        comparison.bounds[self.name] = bound
        comparison.results.update({(self.name, name): result for name, result in self.results.items()})
        comparison.rows.extend(self._row(name, made, known, bound) for name, made in self.attempts.items())
        if claim is not None:  # a claim is no evidence, so it is not part of what is known
            comparison.rows.append(self._row("claimed span", Attempt("claim", span=claim), known, bound))

    def _row(self, method: str, made: Attempt, known: Knowledge, bound: Bound) -> Row:
        verdict = verdict_on(made, known)
        gap = relative_gap(made.span, bound.value)
        details = (*made.problems, made.evidence) if made.evidence else made.problems
        if made.span is not None and verdict.word == "contradiction":
            gap, details = None, (*details, bound.explanation)
        return Row(
            network=self.name,
            method=method,
            span=made.span,
            lower_bound=bound.value,
            source=bound.source,
            gap=gap,
            seconds=made.seconds,
            verdict=verdict.word,
            message=verdict.message,
            details=details,
            plan_source=None if made.plan is None else self.plan_sources.get(method),
        )
