"""The final check, which turns a finished run into a `Result`."""

from __future__ import annotations

from typing import Any

from ..formats.reading_record import reading_options
from ..model.bound import Bound, Certificate
from ..model.errors import SolverError
from ..model.live_results import result_class
from ..model.network import Plan
from ..model.objectives import value_and_bound
from ..model.result import Result, versions
from ..runtime.run import Run
from ..runtime.supervision import uninterrupted
from .methods import methods_of
from .runs import ObjectiveRun


def checked_result(run: ObjectiveRun, method: str, graph: Any) -> Result:
    """The run's best plan and bound, once the plan has passed the checker. Ctrl-C meanwhile loses nothing."""
    with uninterrupted(run):
        checker = run.checker
        channels, plan_source, bound, end = run.best()
        plan = None if channels is None else run.network.plan(channels)
        units = None if plan is None else _checked_value(run, method, plan, bound)
        if plan is None:
            status = "infeasible" if run.infeasible else "unknown"
        else:
            status = "optimal" if units == bound.units else "feasible"
        run.add_last_notes(status)
        value, lower_bound = value_and_bound(units, bound.units, checker.decimals)
        return result_class(checker.objective.name)(
            objective=checker.objective.name,
            method=method,
            status=status,
            value=value,
            span=end.span,
            plan=plan,
            certificate=_certificate(run, bound),
            span_certificate=run.span_certificate() if plan is None else None,
            details={} if plan is None else checker.tables(plan),
            stop_reason=stop_reason(run, methods_of(checker.objective.name)[method].one_pass),
            seed=run.seed,
            versions=versions(),
            trace=(*run.trace, end),
            run_spans=tuple(run.run_spans),
            history=run.history,
            notes=tuple(run.notes),
            plan_source=plan_source,
            network={"fingerprint": checker.fingerprint(), "options": reading_options(graph)},
            **run.own_fields(plan, lower_bound),
            seconds=run.progress().seconds,
        )


def _checked_value(run: ObjectiveRun, method: str, plan: Plan, bound: Bound) -> int:
    """The checker's own value of the plan. No method's figure reaches the user."""
    fault: object = next(run.checker.violations(plan), None)
    if fault is None and (units := run.checker.units(plan)) >= bound.units:
        return units
    raise SolverError(
        f"The method {method} made a plan that failed its check. "
        f"{fault or 'It is better than a bound.'} Please report this network."
    )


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
