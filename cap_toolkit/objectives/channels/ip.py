"""`ip` and `koster`: the integer programs, through PuLP and CBC. They suit networks of a dozen cells or so."""

from __future__ import annotations

from typing import Any

from ...exact.integer import INTEGER_SOLVER, Answer, Settings, ask, borne_out
from ...exact.size import require_buildable
from ...model.bound import make_bound
from ...model.network import Network
from .first_steps import begin
from .run import ChannelsRun


def solve(run: ChannelsRun, solver: Any = None, formulation: str = "ip") -> None:
    """The program has room for any plan that is as good as the first. The solver's bound is only its word."""
    begin(run)
    if run.over():
        return
    network, horizon = run.network, run.checker.spectrum.horizon(run.value or run.ceiling)
    require_buildable(network, formulation, horizon)
    job = formulation, network.unlabelled(), horizon, Settings.of(run, solver)
    answer = ask(run, INTEGER_SOLVER, f"{__name__}:run_job", *job)
    if answer and (bound := borne_out(run, answer, run.ceiling)) is not None:
        run.prove(make_bound("solver", bound, network.labels, solver=answer.solver))


def solve_koster(run: ChannelsRun, solver: Any = None) -> None:
    solve(run, solver, "koster")


def run_job(formulation: str, network: Network, horizon: int, settings: Settings) -> Answer:
    from ...exact.pulp_adapter import answer_to
    from .program import counting

    problem, x, _ = counting(network, formulation, horizon)
    return answer_to(problem, x, settings)
