"""One call of a user's method on one network, and the check of what it gave."""

from __future__ import annotations

import copy
import inspect
import math
import random
import traceback
from collections.abc import Collection, Iterator, Mapping, MutableSequence
from itertools import islice
from typing import Any, NamedTuple, Self

import networkx as nx
import numpy as np

from ...checking.objectives import Checker
from ...checking.plan import as_lists, span_of
from ...model.attributes import is_whole, real
from ...model.errors import InputError, SolverError, shown
from ...model.result import Result
from ...model.words import counted
from ...runtime.process.child import Child
from ...runtime.process.child_main import in_child, tell_parent
from ...runtime.process.crashes import Crashed, Overran
from ...runtime.process.stopwatch import Stopwatch, timed
from ..questions import Question
from .user_code import Parcel

_LISTED_VIOLATIONS = 10
_MUTABLE = (MutableSequence, set, np.ndarray)


class Attempt(NamedTuple):
    """What a method gave. One of ours gives a whole `result` too.

    `outcome` is valid, invalid, no plan, failed or timeout. Only a valid plan has a `value` and a `span`. For the
    faults, `problems` says what went wrong, `kind` names the broken rule or the exception, and `evidence` has the
    traceback or the end of the error output. A function that yields its plans has a `trace`: the seconds, the span and
    the value of each improvement.
    """

    outcome: str
    plan: dict[Any, list[Any]] | None = None
    value: float | None = None
    span: int | None = None
    seconds: float | None = None
    problems: tuple[str, ...] = ()
    kind: str = ""
    evidence: str = ""
    result: Result | None = None
    trace: tuple[tuple[float, int | None, float | None], ...] = ()
    was_stopped: bool = False

    def plan_source(self, method: str) -> str | None:
        """The part of one of our methods that found the plan; or else the method itself."""
        return None if self.plan is None else method if self.result is None else self.result.plan_source


class Improvements:
    """The ever better plans that a function has yielded. Both its process and the parent keep them."""

    def __init__(self) -> None:
        self.best = Attempt("no plan")
        self._trace: list[Any] = []

    def add(self, valid: Attempt) -> None:
        self.best = valid
        self._trace.append((valid.seconds, valid.span, valid.value))

    def ended(self, seconds: float | None) -> Attempt:
        return self.best._replace(seconds=seconds, trace=tuple(self._trace))

    def cut_short(self, error: SolverError, timeout: float | None) -> Attempt:
        """The record of a process that was killed, or that died. A timeout keeps the last plan, if there is one."""
        if isinstance(error, Crashed):
            return Attempt("failed", problems=(f"The run crashed. {error}",), kind=str(error), evidence=error.output)
        if self._trace:
            return self.ended(max(timeout or 0, self._trace[-1][0]))._replace(was_stopped=True)
        return Attempt("timeout", seconds=timeout, problems=(str(error),))


class NotAPlan(InputError):
    """A method returned, or wrote, something that cannot be read as a plan."""


def checked_timeout(timeout: Any) -> float | None:
    if timeout is None or timeout == math.inf:
        return timeout
    return real(timeout, "timeout", positive=True)


class Offer(NamedTuple):
    """The arguments for a user's function, which gets only those that it names. `values` has the seed among them.

    One that the user has `chosen` for it, as an option or in a grid, goes to its ``**kwargs`` too.
    """

    values: Mapping[str, Any]
    chosen: Collection[str] = ()

    def taken_by(self, function: Any, question: Question) -> dict[str, Any]:
        values = {**self.values, **copy.deepcopy(question.arguments)}
        return {name: values[name] for name in values if (accepts if name in self.chosen else names)(function, name)}


def names(function: Any, name: str) -> bool:
    """Whether a function has an argument of this name."""
    return name in _parameters(function)


def accepts(function: Any, name: str) -> bool:
    """Whether a function has an argument of this name, or takes any."""
    return names(function, name) or any(each.kind is each.VAR_KEYWORD for each in _parameters(function).values())


def _parameters(function: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):  # compiled code may have no signature
        return {}


def judge_plan(question: Question, plan: Any, seconds: float | None = None, checker: Checker | None = None) -> Attempt:
    """Check a plan, or the lack of one."""
    if plan is None:
        return Attempt("no plan", seconds=seconds)
    graph, checker, lists = question.graph, checker or question.checker(), as_lists(plan)
    broken = checker.violations(lists)
    listed = list(islice(broken, _LISTED_VIOLATIONS))
    if not listed:
        plain = {cell: sorted(map(int, lists.get(cell, ()))) for cell in graph}
        return Attempt("valid", plain, checker.value(plain), span_of(graph, plain), seconds)
    problems = [str(violation) for violation in listed]
    problems[0] += _remedy_for_colours(graph, lists)
    if more := sum(1 for _ in broken):
        problems.append(f"… and {counted(more, 'more violation')}.")
    # An invalid plan may hold anything, and must still cross to the caller's process.
    plain_enough = {
        cell if cell in graph or type(cell) in (int, str) else shown(cell): [
            int(channel) if is_whole(channel) else shown(channel) for channel in own
        ]
        for cell, own in lists.items()
    }
    return Attempt("invalid", plain_enough, seconds=seconds, problems=tuple(problems), kind=listed[0].kind)


def _remedy_for_colours(graph: nx.Graph, plan: Mapping[Any, list[Any]]) -> str:
    first = int(graph.graph.get("first_channel", 1))
    lowest = min((channel for own in plan.values() for channel in own if is_whole(channel)), default=None)
    return f" If these are colours counted from 0, add {first} to each." if lowest == 0 < first else ""


def attempt(question: Question, function: Any, offered: Offer) -> Attempt:
    """Call a function here, on a copy of the graph. It may raise."""
    arguments = offered.taken_by(function, question)
    graph, own_graph = question.graph, _copy_to_give_away(question.graph)
    if in_child():  # so that a heuristic that uses the global generators repeats too
        random.seed(offered.values["seed"])
        np.random.seed(offered.values["seed"] % 2**32)
    with timed() as stopwatch:
        returned = function(own_graph, **arguments)
        if inspect.isgenerator(returned):
            return _best_yielded(question, returned, stopwatch)
        plan = _plan_in(returned, graph)  # a plan of generators works only as it is read
    return judge_plan(question, plan, stopwatch.seconds)


def _best_yielded(question: Question, generator: Iterator[Any], stopwatch: Stopwatch) -> Attempt:
    """Check each plan as it comes, up to the first invalid one. The checks do not count toward the plans' times."""

    def every_plan() -> Iterator[Any]:
        yield (yield from generator)  # type: ignore[func-returns-value]  # what it returns is one more

    found, checker, previous, checking_seconds = Improvements(), None, None, 0.0
    for yielded in every_plan():
        plan, now = _plan_in(yielded, question.graph), stopwatch.so_far()
        if plan is not None and repr(plan) != previous:
            checker, previous = checker or question.checker(), repr(plan)
            made = judge_plan(question, plan, max(0.0, now - checking_seconds), checker)
            if made.value is None:
                return made
            if found.best.value is None or (made.value, made.span) < (found.best.value, found.best.span):
                found.add(made)
                tell_parent("news", made)
        checking_seconds += stopwatch.so_far() - now
    return found.ended(max(found.best.seconds or 0.0, stopwatch.so_far() - checking_seconds))


def guarded_attempt(question: Question, function: Any, offered: Offer) -> Attempt:
    """Like `attempt`, but what the function raises is recorded."""
    if isinstance(function, Parcel):
        function = function.open()
    try:
        return attempt(question, function, offered)
    except NotAPlan as error:
        return Attempt("invalid", problems=(str(error),), kind="not a plan")
    except Crashed as error:  # an outside program's failure, to which our own traceback adds nothing
        return Attempt("failed", problems=(str(error),), kind=str(error), evidence=error.output)
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt) and not in_child():
            raise
        return raised(error)


def raised(error: BaseException) -> Attempt:
    """The record of an exception. Its traceback starts where the method does."""
    frames = error.__traceback__
    while frames is not None and frames.tb_frame.f_globals.get("__name__") == __name__:
        frames = frames.tb_next
    kind = type(error).__name__
    evidence = "" if frames is None else "".join(traceback.format_exception(type(error), error, frames)).rstrip()
    return Attempt("failed", problems=(f"{kind}: {error}",), kind=kind, evidence=evidence)


def _copy_to_give_away(graph: nx.Graph) -> nx.Graph:
    """A copy that shares none of its lists, so that a heuristic cannot change what it is checked against."""
    own_graph = graph.copy()
    for data in (own_graph.graph, *own_graph.nodes.values(), *own_graph.edges.values()):
        data.update({name: copy.copy(value) for name, value in data.items() if isinstance(value, _MUTABLE)})
    return own_graph


def _plan_in(returned: Any, graph: nx.Graph) -> dict[Any, list[Any]] | None:
    if returned is None:
        return None
    if not isinstance(returned, Mapping | Result):
        raise NotAPlan(f"The function returned {shown(returned)}. It must return a plan: a dict from cell to channels.")
    if isinstance(returned, Mapping) and all(cell in graph for cell in returned):
        return as_lists(returned)  # the usual case, which need not wait for the file readers to load
    from ...formats.results import as_result

    return as_result(returned, graph)[0]


class Caller:
    """Calls one function again and again, and records its faults.

    With a `timeout` the calls are made in a process of their own, which ends with the `with` block.
    """

    def __init__(self, function: Any, timeout: float | None) -> None:
        self._timeout = timeout
        self._function = function if timeout is None else Parcel(function)
        self._process = Child(one_core=False)

    def __enter__(self) -> Self:
        if self._timeout is not None:
            self._process.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._process.close()

    def __call__(self, question: Question, offered: Offer) -> Attempt:
        if self._timeout is None:
            return guarded_attempt(question, self._function, offered)
        found = Improvements()
        try:
            return self._process.call(
                guarded_attempt, question, self._function, offered, timeout=self._timeout, on_news=found.add
            )
        except (Overran, Crashed) as error:
            return found.cut_short(error, self._timeout)
