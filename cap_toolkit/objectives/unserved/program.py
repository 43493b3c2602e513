"""The integer program of the fewest unserved calls: the free calls, less one for each that gets a channel."""

from __future__ import annotations

import pulp

from ...checking.objectives import Checker
from ...exact.programs import Program, horizon_of, within_band

FORMULATIONS = ("ip",)


def build(checker: Checker, formulation: str, max_span: int | None) -> Program:
    network = checker.network
    horizon = horizon_of(network, formulation, network.width if max_span is None else max_span)
    program = problem, x, _ = within_band("unserved", network, horizon, may_leave_out=True)
    unserved = problem.add_variable("unserved", 0, None, cat="Integer")
    problem += pulp.lpSum([unserved])
    problem += pulp.lpSum([unserved, *(taken for own in x for taken in own.values())]) == network.free_calls, "count"
    return program
