"""The final check, which turns a finished run into a `Result`."""

from __future__ import annotations

from ..checking.plan import violations
from ..model.bound import Bound, Certificate
from ..model.errors import SolverError
from ..model.network import UNLIMITED, Plan
from ..model.result import Progress, Result, versions
from ..runtime import clock
from ..runtime.run import Run
from ..runtime.supervision import uninterrupted
from .span import METHODS

TRY_SERVE = "To leave out as few calls as possible, use serve(G) or the command cap-toolkit serve."


def checked_result(run: Run, method: str) -> Result:
    """The run's best plan and bound, once the plan has passed the checker. Ctrl-C meanwhile loses nothing."""
    with uninterrupted(run):
        channels, plan_source, bound = run.best()
        if channels is None:
            plan = span = None
            status = "infeasible" if bound.value > run.network.width else "unknown"
            _explain_missing_plan(run, status)
        else:
            plan, span = run.network.plan(channels), run.network.span(channels)
            _require_valid(run, method, plan, span, bound)
            status = "optimal" if span == bound.value else "feasible"
        end = Progress(seconds=clock.now() - run.started, span=span, lower_bound=bound.value)
        return Result(
            method=method,
            status=status,
            span=span,
            lower_bound=bound.value,
            plan=plan,
            certificate=_certificate(run, bound),
            stop_reason=stop_reason(run, METHODS[method].one_pass),
            seconds=end.seconds,
            seed=run.seed,
            versions=versions(),
            trace=(*run.trace, end),
            run_spans=tuple(run.run_spans),
            notes=tuple(run.notes),
            plan_source=plan_source,
        )


def _require_valid(run: Run, method: str, plan: Plan, span: int, bound: Bound) -> None:
    fault: object = next(violations(run.graph, plan), None)
    if fault is None and span < bound.value:
        fault = "It is shorter than a bound."
    if fault is not None:
        raise SolverError(f"The method {method} made a plan that failed its check. {fault} Please report this network.")


def _explain_missing_plan(run: Run, status: str) -> None:
    network = run.network
    if status == "infeasible":
        channels = "1 channel" if network.width == 1 else f"{network.width} channels"
        run.note(f"The spectrum has only {channels}. Widen it, or lower the demand there. {TRY_SERVE}")
        return
    if run.fewest_unplaced:
        calls = int(network.demand.sum())
        run.note(f"The nearest attempt left {run.fewest_unplaced} of {calls} calls without a channel.")
    if network.width < UNLIMITED:
        run.note(f"No plan was found within the spectrum, which may be too small. {TRY_SERVE}")


def _certificate(run: Run, bound: Bound) -> Certificate:
    """A solver's word cannot be rechecked, so it carries the best bound that can."""
    if bound.kind == "solver":
        return {**bound.certificate, "checkable": run.checkable_bound.certificate}
    return bound.certificate


def stop_reason(run: Run, is_one_pass: bool = False) -> str:
    """Why a run ended. A method of one pass uses up no iteration budget."""
    if run.stop_reason == "interrupted":
        return "interrupted"
    if run.proved:
        return "proved"
    if run.expired:
        return run.stop_reason or "time_limit"
    if run.failed:
        return "solver_failed"
    if run.iterations is None or is_one_pass:
        return "finished"
    return "iterations"
