"""The final check, which turns a finished run into a `Result`."""

from __future__ import annotations

from ..checking.plan import violations
from ..model.errors import SolverError
from ..model.result import Progress, Result, versions
from ..runtime import clock
from ..runtime.run import Run
from .methods import METHODS


def checked_result(run: Run, method: str) -> Result:
    network, channels, bound = run.network, run.channels, run.bound
    plan = span = None
    if channels is not None:
        plan, span = network.plan(channels), network.span(channels)
        if fault := next(violations(run.graph, plan), None) or (span < bound.value and "It is shorter than a bound."):
            raise SolverError(
                f"The method {method} made a plan that failed its check. {fault} Please report this network."
            )
        status = "optimal" if span == bound.value else "feasible"
    elif bound.value > network.width:
        status = "infeasible"
        run.note(f"The spectrum has only {network.width} channels. Widen it, or lower the demands of those cells.")
    else:
        status = "unknown"
        if run.fewest_unplaced:
            run.note(
                f"The nearest attempt left {run.fewest_unplaced} of {int(network.demand.sum())} calls without a "
                "channel."
            )
    certificate = bound.certificate
    if bound.kind == "solver":
        certificate = {**certificate, "checkable": run.checkable_bound.certificate}
    last = Progress(clock.now() - run.started, span, bound.value)
    return Result(
        method=method,
        status=status,
        span=span,
        lower_bound=bound.value,
        plan=plan,
        certificate=certificate,
        stop_reason=_stop_reason(run, method),
        seconds=last.seconds,
        seed=run.seed,
        versions=versions(),
        trace=(*run.trace, last),
        run_spans=tuple(run.run_spans),
        notes=tuple(run.notes),
        plan_source=run.plan_source,
    )


def _stop_reason(run: Run, method: str) -> str:
    if run.stop_reason == "interrupted":
        return run.stop_reason
    if run.proved:
        return "proved"
    if run.expired:
        return run.stop_reason or "time_limit"
    if run.failed:
        return "solver_failed"
    return "finished" if run.iterations is None or METHODS[method].one_pass else "iterations"
