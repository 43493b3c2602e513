"""Begin a run from a plan and a certificate that the user already has."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..checking.certificates import Refused, certified_bound
from ..checking.plan import span_of, violations
from ..model.attributes import whole
from ..model.bound import Bound
from ..model.errors import InputError
from ..model.network import Plan
from ..runtime.run import Run

_START_ARCS_PER_SECOND = 20_000


def adopt(run: Run, plan: Plan | None, certificate: Any) -> None:
    """Take a valid plan, and its certificate if that holds for this network and is quick to recheck."""
    if plan is not None:
        if fault := next(violations(run.graph, plan), None):
            raise InputError(f"The start is not a valid plan for this network. {fault} Correct it, or leave it out.")
        whole(span_of(run.graph, plan), "The start's span", most=2**50)
        run.offer(run.network.channels(plan), "start", rank=-1)
    if isinstance(certificate, Mapping):
        certificate = certificate.get("checkable", certificate)
        try:
            value = certified_bound(run.graph, certificate, int(_START_ARCS_PER_SECOND * max(1, run.seconds_left)))
            run.prove(Bound({**certificate, "bound": value}))
        except Refused as reason:
            run.note(f"The start's certificate was not used: {reason}.")
