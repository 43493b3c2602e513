"""`validate`: judge a heuristic on many small networks, and shrink the one that shows its worst fault."""

from __future__ import annotations

import contextlib
import html
import inspect
import statistics
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from ...model.attributes import real, whole
from ...model.errors import InputError
from ...model.objectives import SPAN, objective_named
from ...model.result import relative_gap
from ...model.table import Table, Tabular
from ...model.words import counted
from ...objectives.methods import require_method
from ...objectives.questions import split_arguments
from ...runtime.progress import live_line
from ..contenders.attempts import Caller, Offer, accepts, checked_timeout
from ..contenders.naming import (
    is_built_in,
    named_methods,
    named_questions,
    require_programs_can_run,
    require_runnable,
)
from ..contenders.programs import OutsideProgram
from ..questions import Question
from .cases import FAULTS, Case, describe
from .examiner import MOST_HANGS, Examiner
from .small_networks import posed, small_networks

_VERDICTS = ("optimal", "suboptimal", "open", "infeasible", "no plan", "refused", *FAULTS, "skipped")
_DEFAULT_TIME_LIMIT = 1.0


@dataclass(frozen=True, repr=False)
class Validation(Tabular):
    """What `validate` returns. `str` gives its report, and `table` a row for each network."""

    method: str
    interrupted: bool = False
    _cases: list[Case] = field(default_factory=list)
    _skipped: int = 0
    _smallest: Case | None = None
    _call_again: str = ""
    _goal: str = ""
    objective: str = SPAN.name

    @property
    def counts(self) -> Counter[str]:
        """The number of networks for each verdict; 0 for one that did not occur.

        The faults are invalid, failed (it crashed) and timeout. The others are optimal, suboptimal, open (the optimum
        is unknown), infeasible (rightly no plan), no plan, refused (too large), and skipped (after ten hangs).
        """
        counts = Counter(case.verdict for case in self._cases) + Counter(skipped=self._skipped)
        return Counter({verdict: counts[verdict] for verdict in _VERDICTS if counts[verdict]})

    @property
    def ok(self) -> bool:
        """Whether there was no invalid plan, crash or hang. A poor plan is no fault; never to give a plan is one."""
        return not (self.interrupted or self._never_gave_a_plan or any(self.counts[fault] for fault in FAULTS))

    @property
    def counterexample(self) -> nx.Graph | None:
        """The smallest network found with the worst verdict: an invalid plan, a crash, a hang, no plan, a poor plan."""
        return None if self._smallest is None else self._smallest.question.graph

    @property
    def counterexample_arguments(self) -> dict[str, Any]:
        """The objective's arguments that go with that network, such as `today`."""
        return {} if self._smallest is None else self._smallest.arguments

    @property
    def _never_gave_a_plan(self) -> bool:
        return self.counts["no plan"] > 0 and all(case.attempt.plan is None for case in self._cases)

    @property
    def _networks(self) -> str:
        return counted(self.counts.total(), "network") + self._goal

    def table(self) -> Table:
        rows = []
        for case in self._cases:
            assert case.reference is not None
            value, known = case.attempt.value, case.reference.known
            figures = (len(case.question.graph), value, known.bound, relative_gap(value, known.bound))
            rows.append((case.name, *figures, case.verdict, case.attempt.plan_source(self.method), known.bound_source))
        noun = objective_named(self.objective).noun
        columns = ("network", "cells", noun, "bound", "gap", "verdict", "plan by", "bound by")
        return Table(columns, rows, self._headline())

    def report(self, how_to_repeat: str | None = None) -> str:
        """The counts, and the counterexample with all that is needed to debug it. It has no times, so it repeats."""
        if self._smallest is None:
            return self._headline()
        how_to_repeat = how_to_repeat or f"To run this case again: {self._call_again}"
        return f"{self._headline()}\n\n{describe(self._smallest)}\n{how_to_repeat}"

    def _headline(self) -> str:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items()) or "no verdict"
        standing = "was interrupted" if self.interrupted else "passed" if self.ok else "FAILED"
        lines = [f"{self.method} {standing} on {self._networks}: {counts}."]
        if self._never_gave_a_plan:
            lines.append("It never gave a plan. A function must return one, and a program must write one.")
        if self._skipped and not self.interrupted:
            lines.append(f"The rest were skipped after {MOST_HANGS} hangs. If it is only slow, raise the timeout.")
        if self.counts["suboptimal"]:
            lines.append(self._distance_from_the_optimum())
        return "\n".join(lines)

    def _distance_from_the_optimum(self) -> str:
        """As a share of the optimum, unless a plan misses an optimum of 0."""
        pairs = [
            (case.attempt.value or 0, case.reference.known.bound)
            for case in self._cases
            if case.reference is not None and case.verdict in ("optimal", "suboptimal")
        ]
        if any(value > optimum == 0 for value, optimum in pairs):
            gaps, style = [value - optimum for value, optimum in pairs], "{:,.4g}"
        else:
            gaps, style = [relative_gap(*pair) or 0.0 for pair in pairs], "{:.1%}"
        mean, most = style.format(statistics.fmean(gaps)), style.format(max(gaps))
        return f"Its valid plans are {mean} above the optimum on average, and {most} at most."

    def __str__(self) -> str:
        return self.report()

    def _repr_html_(self) -> str:
        return f'<pre class="tex2jax_ignore mathjax_ignore">{html.escape(self.report())}</pre>'

    def __repr__(self) -> str:
        return f"<Validation of {self.method} on {self._networks}: {'ok' if self.ok else 'not ok'}>"


def validate(
    method: Any,
    count: int = 200,
    seed: int = 0,
    timeout: float | None = 5,
    *,
    objective: str = SPAN.name,
    networks: Any = None,
    restrictions: bool = False,
    allowed_lists: bool = False,
    duplex: bool = False,
    odd_labels: bool = False,
    time_limit: float | None = None,
    shrink: bool = True,
    progress: bool = False,
    **options: Any,
) -> Validation:
    """Judge a heuristic against the proved optimum of many small networks, and find the smallest on which it errs.

    `method` is a function from a graph to a plan, ``"ga.py:solve"``, a `program`, or the name of one of ours. It gets
    the `options`, and `seed` and `time_limit` if it names them. `time_limit` is 1 s, or half a shorter timeout.

    The `count` networks have isolated cells, zero demands, co-site separations above and below the others, and wide
    separations. `restrictions` adds blocked and fixed channels and a spectrum; `allowed_lists` gives cells lists of
    allowed channels; `duplex` adds duplex pairs; `odd_labels` adds labels other than 1 to n. `networks` gives your
    own instead, as to `compare`. The same `seed` gives the same report.

    The networks are made to suit the `objective`, and its arguments, such as `today`, are made up with them. A
    function gets those that it names. For your own networks, give them as to `compare`.

    Your method runs in a process of its own, and is killed if a call takes more than `timeout` seconds. With
    ``timeout=None`` it runs in this process, where a debugger can follow it.

    >>> def ignores_cosite(G):
    ...     return {cell: range(1000 * cell, 1000 * cell + demand) for cell, demand in G.nodes(data="demand")}
    >>> found = validate(ignores_cosite, count=5)
    >>> found.ok, list(found.counterexample.nodes(data=True))
    (False, [(1, {'demand': 2, 'cosite': 2})])
    """
    arguments, options = split_arguments(objective, options)
    name, runnable = _one_method(method, options, objective)
    seed, timeout = whole(seed, "seed", most=2**63), checked_timeout(timeout)
    extras = {"restrictions": restrictions, "allowed_lists": allowed_lists, "duplex": duplex, "odd_labels": odd_labels}
    questions = _questions(networks, count, seed, extras, objective, arguments)
    offer = Offer({"seed": seed, "time_limit": _time_limit(time_limit, timeout), **options}, tuple(options))
    require_programs_can_run({name: runnable}, questions, offer.values)
    if not is_built_in(runnable):
        _require_callable_with(offer.taken_by(runnable, next(iter(questions.values()))), name, runnable)
    with contextlib.ExitStack() as stack:
        show = stack.enter_context(live_line(progress))
        if not is_built_in(runnable):
            runnable = stack.enter_context(Caller(runnable, timeout))
        examiner = Examiner(runnable, offer)
        interrupted = False
        try:
            examiner.judge_all(questions, show)
            if shrink:
                examiner.shrink(show)
            # A part of the user's own network may be outside what the heuristic claims. A part of ours is not.
            if examiner.stray_fault is not None and networks is None:
                examiner.add(examiner.stray_fault)
                examiner.shrink(show)
        except KeyboardInterrupt:
            interrupted = True
    given = {"objective": objective, "seed": seed, "timeout": timeout, "time_limit": time_limit}
    unusual = {keyword: value for keyword, value in given.items() if value != _DEFAULTS[keyword].default}
    keywords = [f"{keyword}={value!r}" for keyword, value in (unusual | options).items()]
    keywords += [f"{keyword}={keyword}" for keyword in (examiner.smallest.arguments if examiner.smallest else ())]
    return Validation(
        method=name,
        interrupted=interrupted,
        objective=objective,
        _goal=f" for {objective_named(objective).goal}" if "objective" in unusual else "",
        _cases=examiner.cases,
        _skipped=max(0, len(questions) - len(examiner.cases)),
        _smallest=examiner.smallest,
        _call_again=f"cap.validate({', '.join([_as_written(method, name), 'networks=G', *keywords])})",
    )


_DEFAULTS = inspect.signature(validate).parameters


def _one_method(method: Any, options: Iterable[str], objective: str) -> tuple[str, Any]:
    if isinstance(method, nx.Graph):
        raise InputError("validate takes the method first: validate(my_heuristic, networks=G).")
    methods = named_methods([method] if isinstance(method, str) else method, objective)
    if len(methods) != 1:
        raise InputError("validate takes one method. Call it for each, or use compare.")
    require_runnable(methods)
    [(name, runnable)] = methods.items()
    for option in options:
        if is_built_in(runnable):
            if option not in ("iterations", "workers"):
                require_method(runnable, [option], objective)
        elif not accepts(runnable, option):
            raise InputError(f"Neither validate nor {name} has the argument {option!r}. Correct it, or leave it out.")
    return name, runnable


def _require_callable_with(arguments: Mapping[str, Any], name: str, function: Any) -> None:
    """A function that needs other arguments would fail on every network, which says nothing about the heuristic."""
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled code may have none
        return
    try:
        signature.bind("the graph", **arguments)
    except TypeError as error:
        raise InputError(
            f"{name} cannot be called with a graph: {error}. It must take the graph first. Give its other arguments "
            "as keywords to validate, or with --set NAME=VALUE."
        ) from None


def _questions(
    networks: Any, count: int, seed: int, extras: Mapping[str, bool], objective: str, arguments: Mapping[str, Any]
) -> dict[str, Question]:
    if networks is None:
        for name in arguments:
            raise InputError(f"{name} is made up for each generated network. Leave it out, or give your own networks.")
        drawn = {name: is_wanted for name, is_wanted in extras.items() if name != "duplex"}
        graphs = small_networks(whole(count, "count", least=1, most=10**6), seed, **drawn)
        return {graph.name: posed(graph, objective, seed, duplex=extras["duplex"]) for graph in graphs}
    if asked := [name for name in extras if extras[name]]:
        raise InputError(f"{asked[0]} is for generated networks. Leave it out, or leave out your own networks.")
    if questions := named_questions(networks, objective, arguments):
        return questions
    raise InputError("There are no networks to validate on. Give some, or leave networks out.")


def _time_limit(time_limit: float | None, timeout: float | None) -> float:
    if time_limit is not None:
        return real(time_limit, "time_limit")
    return _DEFAULT_TIME_LIMIT if timeout is None else min(_DEFAULT_TIME_LIMIT, timeout / 2)


def _as_written(method: Any, name: str) -> str:
    """The method as the user would write it again."""
    if isinstance(method, str | OutsideProgram):
        return repr(method)
    return name if getattr(method, "__name__", None) == name else "method"
