"""Begin a run from a plan and a certificate that the user already has."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import networkx as nx

from ..checking.certificates import Refused
from ..checking.plan import span_of
from ..formats.results import as_result, network_differences
from ..model.attributes import whole
from ..model.bound import Bound
from ..model.errors import InputError
from ..model.limits import MAX_PLAN_CHANNEL
from ..model.network import Plan
from .runs import ObjectiveRun

_CHECKER_STEPS_PER_SECOND = 1_000_000  # so the recheck takes about a tenth of the time limit at most
_BEFORE_ANY_METHOD = -1  # the rank that keeps the start when another plan is merely as good


def begin_from(run: ObjectiveRun, start: Any, graph: nx.Graph) -> None:
    """Take a valid plan, and its certificate if that holds for this question and is quick to recheck."""
    plan, claims = as_result(start, graph)
    is_same_objective = claims.get("objective", claims.get("aim", "span")) == run.checker.objective.name
    differences = network_differences(graph, run.checker, claims) if is_same_objective else []
    for difference in differences:
        run.note(f"About the start: {difference}")
    if plan is not None:
        _adopt_plan(run, plan, differences)
    if is_same_objective and isinstance(certificate := claims.get("certificate"), Mapping):
        _adopt_certificate(run, certificate.get("checkable", certificate))  # a solver's word is not taken twice


def _adopt_plan(run: ObjectiveRun, plan: Plan, differences: list[str]) -> None:
    fault = next(run.checker.violations(plan), None)
    if fault is not None:
        sentences = ["The start is not a valid plan for this network.", str(fault), *differences]
        raise InputError(f"{' '.join(sentences)} Correct it, or leave it out.")
    whole(span_of(run.graph, plan), "The start's span", most=MAX_PLAN_CHANNEL)
    run.offer(run.network.channels(plan), "start", rank=_BEFORE_ANY_METHOD)


def _adopt_certificate(run: ObjectiveRun, certificate: Any) -> None:
    steps = int(_CHECKER_STEPS_PER_SECOND * max(1, run.seconds_left))
    try:
        units = run.checker.certified_bound(certificate, steps)
    except Refused as reason:
        run.note(f"The start's certificate was not used: {reason}.")
    else:
        run.prove(Bound({**certificate, "bound": min(units, run.ceiling + 1)}))
