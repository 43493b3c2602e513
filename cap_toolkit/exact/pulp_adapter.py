"""Build and solve a program under PuLP 3 or 4, and trust as little of the answer as possible. Runs in a child."""

from __future__ import annotations

import time
from typing import Any

import pulp

from .integer import Answer, Job
from .programs import FORMULATIONS, Program

_IS_PULP_3 = hasattr(pulp, "PULP_CBC_CMD")
_LARGEST_EXACT_SPAN = 5_000  # above it, a solver's default relative gap of 1e-4 could hide a channel
_HARMLESS_OPTIONS = {"gapRel", "gapAbs", "threads", "warmStart", "path", "logPath", "timeMode", "maxNodes", "keepFiles"}


def run_job(job: Job) -> Answer:
    program = FORMULATIONS[job.formulation](job.network, job.horizon, job.floor)
    if job.start is not None:
        _set_start(program, job.network.arrays.cell_of.tolist(), job.start)
    solver = job.solver or _cbc(job.nodes, job.start is not None)
    solver.timeLimit = min(solver.timeLimit or 1e7, max(0.1, job.deadline - time.time()))
    started = time.perf_counter()
    outcome = program.problem.solve(solver)
    # CBC calls a run optimal, or infeasible, when its time ends in the wrong phase.
    timed_out = time.perf_counter() - started > 0.95 * solver.timeLimit
    channels = [f for own in program.x for f, variable in own.items() if (variable.value() or 0) > 0.5]
    verdict, bound = _verdict(program.problem, outcome), None
    if not timed_out and _is_exact(solver) and (job.solver is None or job.horizon <= _LARGEST_EXACT_SPAN):
        if verdict == "Optimal":
            bound = round(pulp.value(program.problem.objective))
        elif verdict == "Infeasible":
            bound = job.horizon + 1
    return Answer("CBC" if job.solver is None else str(solver.name), channels, bound, timed_out)


def _cbc(nodes: int | None, warm: bool) -> Any:
    path = pulp.PULP_CBC_CMD.pulp_cbc_path if _IS_PULP_3 else None
    solver = pulp.COIN_CMD(path=path, msg=False, warmStart=warm, maxNodes=nodes)
    if not solver.available():
        raise RuntimeError('CBC is missing. Install it with: pip install "pulp[cbc]"')
    return solver


def _verdict(problem: Any, outcome: Any) -> str:
    if not _IS_PULP_3:
        # The newer CBC says that it stopped at a gap even when that gap is zero.
        is_closed = outcome.status.name == "GapLimit" and (outcome.best_bound or 0) > outcome.objective - 0.5
        return "Optimal" if is_closed else outcome.status.name
    if outcome == pulp.LpStatusOptimal:  # PuLP 3 says so for any run that ends with a plan
        return "Optimal" if problem.sol_status == pulp.LpSolutionOptimal else "Stopped"
    return pulp.LpStatus[outcome]


def _is_exact(solver: Any) -> bool:
    """A gap, a relaxation or an option that we cannot read lets a solver say optimal without proof."""
    gaps = (getattr(solver, name, None) or solver.optionsDict.get(name) for name in ("gapRel", "gapAbs"))
    unread = [name for name, value in solver.optionsDict.items() if name not in _HARMLESS_OPTIONS and value is not None]
    return solver.mip and not solver.options and not unread and not any(gaps)


def _set_start(program: Program, cells: list[int], channels: list[int]) -> None:
    """The start must use the whole horizon."""
    taken = set(zip(cells, channels, strict=True))
    for cell, own in enumerate(program.x):
        for f, variable in own.items():
            variable.setInitialValue(int((cell, f) in taken))
    for variable in program.y:
        variable.setInitialValue(1)
