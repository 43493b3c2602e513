"""What `replan` and `serve` do around their work: check the options, watch the run, and fill in the result."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from ...display.progress import live_line
from ...model.errors import InputError, SolverError, shown, suggestion
from ...model.live_results import CountProgress
from ...model.result import versions
from ...runtime.counting import CountRun
from ...runtime.supervision import supervise
from ..outcome import stop_reason

Callback = Callable[[CountProgress], object]
_METHODS = ("auto", "ip")


def require_options(method: object, solver: Any, callback: object) -> None:
    if not isinstance(method, str) or method not in _METHODS:
        raise InputError(f"There is no method {shown(method)} for this. {suggestion(method, _METHODS)}")
    if solver is not None and not hasattr(solver, "actualSolve"):
        raise InputError("solver must be a PuLP solver, such as pulp.HiGHS(msg=False).")
    if callback is not None and not callable(callback):
        raise InputError("callback must be a function that takes the run's progress.")


def watch(run: CountRun, work: Callable[[], None], noun: str, callback: Callback | None, progress: bool) -> None:
    """Do the work under supervision. The live line calls the count by `noun`."""
    with live_line(progress) as show:

        def tick() -> None:
            show(run.progress().describe(noun))
            if callback and callback(run.progress()) is True:
                run.stop("callback")

        supervise(run, work, tick)


def require_sound(faults: Iterable[object], count: int, bound: int) -> None:
    """The final check. `faults` are the rules that the plan breaks."""
    fault = next(iter(faults), None)
    if fault is None and count < bound:
        fault = "It is better than a bound."
    if fault is not None:
        raise SolverError(f"A plan failed its check. {fault} Please report this network.")


def common_fields(run: CountRun, span: int | None, count: int | None, bound: int) -> dict[str, Any]:
    """The fields of a `LiveResult` that say how the run went."""
    end = CountProgress(run.progress().seconds, span, count, bound)
    return {
        "span": span,
        "stop_reason": stop_reason(run),
        "seconds": end.seconds,
        "seed": run.seed,
        "versions": versions(),
        "trace": (*run.trace, end),
        "notes": tuple(run.notes),
    }
