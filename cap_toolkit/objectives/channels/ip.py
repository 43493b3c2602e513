"""`ip` and `koster`: the integer programs, through PuLP and CBC. They suit networks of a dozen cells or so."""

from __future__ import annotations

import dataclasses
import time
from typing import Any

import numpy as np

from ...exact.integer import Answer, Job
from ...exact.size import require_buildable
from ...model.bound import make_bound
from ...model.errors import SolverError
from ...runtime.process.child import Child
from .first_steps import begin
from .run import ChannelsRun

_SECONDS_TO_ANSWER = 0.4  # for an interrupted solver to write down its best plan


def solve(run: ChannelsRun, solver: Any = None, formulation: str = "ip") -> None:
    """The program has room for any plan that is as good as the first. The solver's bound is only its word."""
    begin(run)
    if run.over():
        return
    network, horizon = run.network, run.checker.spectrum.horizon(run.value or run.ceiling)
    require_buildable(network, formulation, horizon)
    numbered = dataclasses.replace(network, labels=tuple(range(network.cells)))  # the user's labels need not pickle
    job = Job(formulation, numbered, horizon, 0, None, solver, run.iterations, time.time() + run.seconds_left)
    try:
        with Child() as child:
            answer = child.call(f"{__name__}:run_job", job, cancelled=lambda: run.expired, grace=_SECONDS_TO_ANSWER)
    except SolverError as error:
        run.solver_failed("The integer solver", error)
        return
    if answer is not None:
        _take_answer(run, answer)


def solve_koster(run: ChannelsRun, solver: Any = None) -> None:
    solve(run, solver, "koster")


def _take_answer(run: ChannelsRun, answer: Answer) -> None:
    channels = np.array(answer.channels, dtype=np.int64)
    expected = run.value_of(channels) if run.offer_checked(channels, answer.solver) else run.ceiling + 1
    if answer.doubt:
        run.note(f"{answer.solver} can give a plan here, but no proof: {answer.doubt}.")
    if answer.timed_out:
        run.stop("time_limit")
    if answer.bound is None or run.expired:  # an interrupted solver may claim anything
        return
    if min(answer.bound, run.ceiling + 1) == expected:
        run.prove(make_bound("solver", expected, run.network.labels, solver=answer.solver))
    else:
        run.note(f"{answer.solver} made a claim that its plan does not bear out, so the claim was dropped.")


def run_job(job: Job) -> Answer:
    import pulp

    from ...exact.pulp_adapter import solve_problem
    from .program import counting

    problem, x, _ = counting(job.network, job.formulation, job.horizon)
    verdict = solve_problem(problem, job.solver, job.nodes, warm=False, deadline=job.deadline)
    channels = [channel for own in x for channel, taken in own.items() if (taken.value() or 0) > 0.5]
    bound = None
    if verdict.proof:
        bound = round(pulp.value(problem.objective)) if verdict.proof == "Optimal" else job.network.width + 1
    return Answer(verdict.solver, channels, bound, verdict.timed_out, verdict.doubt)
