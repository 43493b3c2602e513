"""`validate`: judge a heuristic on many small networks, and shrink the one that shows its worst fault."""

from __future__ import annotations

import contextlib
import html
import inspect
import statistics
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from ...model.attributes import real, whole
from ...model.errors import InputError
from ...model.result import relative_gap
from ...model.table import Table, Tabular
from ...objectives.methods import require_method
from ...runtime.progress import live_line
from ..contenders.attempts import Caller, Offer, accepts, checked_timeout
from ..contenders.naming import is_built_in, named_methods, named_networks, require_programs_can_run, require_runnable
from ..contenders.programs import Program
from .cases import FAULTS, Case, describe
from .examiner import MOST_HANGS, Examiner
from .small_networks import small_networks

_VERDICTS = ("optimal", "suboptimal", "open", "infeasible", "no plan", "refused", *FAULTS, "skipped")
_COLUMNS = ("network", "cells", "span", "bound", "gap", "verdict", "plan by", "bound by")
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
        """Whether there was no invalid plan, crash or hang. A long plan is no fault; never to give a plan is one."""
        return not (self.interrupted or self._never_gave_a_plan or any(self.counts[fault] for fault in FAULTS))

    @property
    def counterexample(self) -> nx.Graph | None:
        """The smallest network found with the worst verdict: an invalid plan, a crash, a hang, no plan, a long plan."""
        return None if self._smallest is None else self._smallest.graph

    @property
    def _never_gave_a_plan(self) -> bool:
        return self.counts["no plan"] > 0 and all(case.attempt.plan is None for case in self._cases)

    @property
    def _networks(self) -> str:
        return "1 network" if self.counts.total() == 1 else f"{self.counts.total()} networks"

    def table(self) -> Table:
        rows = []
        for case in self._cases:
            assert case.reference is not None
            span, bound = case.attempt.span, case.reference.bound
            figures = (len(case.graph), span, bound, relative_gap(span, bound))
            rows.append((case.name, *figures, case.verdict, case.plan_source, case.reference.bound_source))
        return Table(_COLUMNS, rows, self._headline())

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
            gaps = [
                relative_gap(case.attempt.span, case.reference.bound) or 0.0
                for case in self._cases
                if case.reference is not None and case.verdict in ("optimal", "suboptimal")
            ]
            lines.append(
                f"Its valid plans are {statistics.fmean(gaps):.1%} above the optimum on average, "
                f"and {max(gaps):.1%} at most."
            )
        return "\n".join(lines)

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
    networks: Any = None,
    restrictions: bool = False,
    allowed_lists: bool = False,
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
    allowed channels; `odd_labels` adds labels other than 1 to n. `networks` gives your own instead, as to `compare`.
    The same `seed` gives the same report.

    Your method runs in a process of its own, and is killed if a call takes more than `timeout` seconds. With
    ``timeout=None`` it runs in this process, where a debugger can follow it.

    >>> def ignores_cosite(G):
    ...     return {cell: range(1000 * cell, 1000 * cell + demand) for cell, demand in G.nodes(data="demand")}
    >>> found = validate(ignores_cosite, count=5)
    >>> found.ok, list(found.counterexample.nodes(data=True))
    (False, [(1, {'demand': 2, 'cosite': 2})])
    """
    name, runnable = _one_method(method, options)
    seed, timeout = whole(seed, "seed", most=2**63), checked_timeout(timeout)
    graphs = _networks(
        networks, count, seed, restrictions=restrictions, allowed_lists=allowed_lists, odd_labels=odd_labels
    )
    arguments = Offer({"seed": seed, "time_limit": _time_limit(time_limit, timeout), **options}, tuple(options))
    require_programs_can_run({name: runnable}, graphs, arguments.values)
    if not is_built_in(runnable):
        _require_callable_with(arguments, name, runnable)
    with contextlib.ExitStack() as stack:
        show = stack.enter_context(live_line(progress))
        if not is_built_in(runnable):
            runnable = stack.enter_context(Caller(runnable, timeout))
        examiner = Examiner(name, runnable, arguments)
        interrupted = False
        try:
            examiner.judge_all(graphs, show)
            if shrink:
                examiner.shrink(show)
            # A part of the user's own network may be outside what the heuristic claims. A part of ours is not.
            if examiner.stray_fault is not None and networks is None:
                examiner.add(examiner.stray_fault)
                examiner.shrink(show)
        except KeyboardInterrupt:
            interrupted = True
    unusual = _unusual_arguments(seed=(seed, 0), timeout=(timeout, 5), time_limit=(time_limit, None))
    keywords = [f"{keyword}={value!r}" for keyword, value in (unusual | options).items()]
    return Validation(
        method=name,
        interrupted=interrupted,
        _cases=examiner.cases,
        _skipped=max(0, len(graphs) - len(examiner.cases)),
        _smallest=examiner.smallest,
        _call_again=f"cap.validate({', '.join([_as_written(method, name), 'networks=G', *keywords])})",
    )


def _one_method(method: Any, options: Iterable[str]) -> tuple[str, Any]:
    if isinstance(method, nx.Graph):
        raise InputError("validate takes the method first: validate(my_heuristic, networks=G).")
    methods = named_methods([method] if isinstance(method, str) else method)
    if len(methods) != 1:
        raise InputError("validate takes one method. Call it for each, or use compare.")
    require_runnable(methods)
    [(name, runnable)] = methods.items()
    for option in options:
        if is_built_in(runnable):
            if option not in ("iterations", "workers"):
                require_method(runnable, [option])
        elif not accepts(runnable, option):
            raise InputError(f"Neither validate nor {name} has the argument {option!r}. Correct it, or leave it out.")
    return name, runnable


def _require_callable_with(arguments: Offer, name: str, function: Any) -> None:
    """A function that needs other arguments would fail on every network, which says nothing about the heuristic."""
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled code may have none
        return
    try:
        signature.bind("the graph", **arguments.taken_by(function))
    except TypeError as error:
        raise InputError(
            f"{name} cannot be called with a graph: {error}. It must take the graph first. Give its other arguments "
            "as keywords to validate, or with --set NAME=VALUE."
        ) from None


def _networks(networks: Any, count: int, seed: int, **extras: bool) -> dict[str, nx.Graph]:
    if networks is None:
        count = whole(count, "count", least=1, most=10**6)
        networks = small_networks(count, seed, **extras)
    elif asked := [name for name in extras if extras[name]]:
        raise InputError(f"{asked[0]} is for generated networks. Leave it out, or leave out your own networks.")
    graphs = named_networks(networks)
    if not graphs:
        raise InputError("There are no networks to validate on. Give some, or leave networks out.")
    return graphs


def _time_limit(time_limit: float | None, timeout: float | None) -> float:
    if time_limit is not None:
        return real(time_limit, "time_limit")
    return _DEFAULT_TIME_LIMIT if timeout is None else min(_DEFAULT_TIME_LIMIT, timeout / 2)


def _unusual_arguments(**values_and_defaults: tuple[Any, Any]) -> dict[str, Any]:
    return {name: value for name, (value, default) in values_and_defaults.items() if value != default}


def _as_written(method: Any, name: str) -> str:
    """The method as the user would write it again."""
    if isinstance(method, str | Program):
        return repr(method)
    return name if getattr(method, "__name__", None) == name else "method"
