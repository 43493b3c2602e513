"""`ip`: the integer program, through PuLP and CBC. It suits networks of a dozen cells or so."""

from __future__ import annotations

from typing import Any

from ...exact.integer import INTEGER_SOLVER, Answer, Settings
from ...model.costs import Costs
from ...model.network import Network
from .first_steps import begin
from .run import InterferenceRun
from .solvers import ask_in_grains, in_grains

_MOST_GRAINS = 1_000_000  # beyond this, the solver's tolerances could hide a whole grain


def solve(run: InterferenceRun, solver: Any = None) -> None:
    from ...exact.programs import horizon_of
    from .program import require_buildable

    begin(run)
    if run.over():
        return
    require_buildable(run.network, run.checker.costs, horizon_of(run.network, "ip", run.network.width))
    costs, grain = in_grains(run, _MOST_GRAINS)
    job = run.network.unlabelled(), costs, Settings.of(run, solver)
    ask_in_grains(run, INTEGER_SOLVER, grain, f"{__name__}:run_job", *job)


def run_job(network: Network, costs: Costs, settings: Settings) -> Answer:
    from ...exact.pulp_adapter import answer_to
    from .program import with_costs

    problem, x, _ = with_costs(network, costs, network.width)
    return answer_to(problem, x, settings)
