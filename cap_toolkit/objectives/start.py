"""Begin a run from a plan and a certificate that the user already has."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..checking.certificates import Refused, certified_bound
from ..checking.plan import span_of, violations
from ..model.attributes import whole
from ..model.bound import Bound
from ..model.errors import InputError
from ..model.limits import MAX_PLAN_CHANNEL
from ..model.network import Plan
from ..runtime.run import Run

_CHECKER_STEPS_PER_SECOND = 1_000_000  # so the recheck takes about a tenth of the time limit at most
_BEFORE_ANY_METHOD = -1  # the rank that keeps the start when another plan is merely as good


def adopt(run: Run, plan: Plan | None, certificate: Any) -> None:
    """Take a valid plan, and its certificate if that holds for this network and is quick to recheck."""
    if plan is not None:
        _adopt_plan(run, plan)
    if isinstance(certificate, Mapping):
        _adopt_certificate(run, certificate.get("checkable", certificate))  # a solver's word is not taken twice


def _adopt_plan(run: Run, plan: Plan) -> None:
    fault = next(violations(run.graph, plan), None)
    if fault is not None:
        raise InputError(f"The start is not a valid plan for this network. {fault} Correct it, or leave it out.")
    whole(span_of(run.graph, plan), "The start's span", most=MAX_PLAN_CHANNEL)
    run.offer(run.network.channels(plan), "start", rank=_BEFORE_ANY_METHOD)


def _adopt_certificate(run: Run, certificate: Any) -> None:
    budget = int(_CHECKER_STEPS_PER_SECOND * max(1, run.seconds_left))
    try:
        value = certified_bound(run.graph, certificate, budget)
    except Refused as reason:
        run.note(f"The start's certificate was not used: {reason}.")
    else:
        run.prove(Bound({**certificate, "bound": value}))
