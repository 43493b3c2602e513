"""`ip`: the integer program, through PuLP and CBC. It suits networks of a dozen cells or so."""

from __future__ import annotations

import dataclasses
import math
import time
from typing import Any

from ...model.costs import Costs
from ...model.network import Network
from .first_steps import begin
from .run import InterferenceRun
from .solvers import Answer, ask, in_grains

_MOST_GRAINS = 1_000_000  # beyond this, the solver's tolerances could hide a whole grain


def solve(run: InterferenceRun, solver: Any = None) -> None:
    from ...exact.programs import horizon_of
    from .program import require_buildable

    begin(run)
    if run.over():
        return
    require_buildable(run.network, run.checker.costs, horizon_of(run.network, "ip", run.network.width))
    costs, grain = in_grains(run, _MOST_GRAINS)
    network = dataclasses.replace(run.network, labels=tuple(range(run.network.cells)))  # labels need not pickle
    limits = run.iterations, time.time() + run.seconds_left
    ask(run, "The integer solver", grain, f"{__name__}:run_job", network, costs, solver, *limits)


def run_job(network: Network, costs: Costs, solver: Any, nodes: int | None, deadline: float) -> Answer:
    import pulp

    from ...exact.pulp_adapter import solve_problem
    from .program import with_costs

    problem, x, _ = with_costs(network, costs, network.width)
    verdict = solve_problem(problem, solver, nodes, warm=False, deadline=deadline)
    channels = [channel for own in x for channel, taken in own.items() if (taken.value() or 0) > 0.5]
    bound = None
    if verdict.proof:
        bound = round(pulp.value(problem.objective) or 0) if verdict.proof == "Optimal" else math.inf
    return Answer(verdict.solver, channels, bound, verdict.timed_out, verdict.doubt)
