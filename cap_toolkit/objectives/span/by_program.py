"""What the two integer programs of least span share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...exact.integer import INTEGER_SOLVER, Answer, Settings, ask, borne_out
from ...exact.size import require_buildable
from ...model.network import Network
from ...runtime.run import Run

if TYPE_CHECKING:
    from ...exact.programs import Program


def run_program(run: Run, formulation: str, solver: Any, *, horizon: int, floor: int, warm: bool) -> None:
    """Search the spans from `floor` to `horizon`. With `warm`, the run's plan is the solver's start."""
    network, span_before = run.network, run.span
    require_buildable(network, formulation, horizon)
    start = run.channels.tolist() if warm and run.channels is not None else None
    job = formulation, network.unlabelled(), horizon, floor, start, Settings.of(run, solver)
    answer = ask(run, INTEGER_SOLVER, f"{__name__}:run_job", *job)
    if answer and (bound := borne_out(run, answer, horizon)) is not None:
        run.prove_by_solver(answer.solver, bound, np.flatnonzero(network.demand).tolist())
    if span_before is not None and run.span == span_before and not run.proved:
        run.note("The integer solver did not improve on the plan that set its range of channels.")


def run_job(
    formulation: str, network: Network, horizon: int, floor: int, start: list[int] | None, settings: Settings
) -> Answer:
    from ...exact.programs import FORMULATIONS
    from ...exact.pulp_adapter import answer_to

    program = FORMULATIONS[formulation](network, horizon, floor)
    if start is not None:
        _set_start(program, network.arrays.cell_of.tolist(), start)
    return answer_to(program.problem, program.x, settings, warm=start is not None)


def _set_start(program: Program, cells: list[int], channels: list[int]) -> None:
    """Give the variables a plan, as the cell and the channel of each call. It must use the whole horizon."""
    taken = set(zip(cells, channels, strict=True))
    for cell, own in enumerate(program.x):
        for channel, variable in own.items():
            variable.setInitialValue(int((cell, channel) in taken))
    for variable in program.y:
        variable.setInitialValue(1)
