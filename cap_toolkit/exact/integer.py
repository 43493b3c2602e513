"""Solve an integer program in a child process, whose time limit is enforced from outside."""

from __future__ import annotations

import dataclasses
import time
from typing import Any, NamedTuple

import numpy as np

from ..model.network import Network
from ..runtime.process.child import Child
from ..runtime.run import Run
from .size import require_buildable

_SECONDS_TO_ANSWER = 0.4  # for an interrupted solver to write down its best plan


class Job(NamedTuple):
    """What the child needs: the program for the spans from `floor` to `horizon`, a plan to `start` from, and limits.

    `deadline` is on the clock of `time.time`, which both processes share.
    """

    formulation: str
    network: Network
    horizon: int
    floor: int
    start: list[int] | None
    solver: Any
    nodes: int | None
    deadline: float


class Answer(NamedTuple):
    """What a solver claims. The channels may be no plan at all. `doubt` says why the solver can give no bound."""

    solver: str
    channels: list[int]
    bound: int | None
    timed_out: bool
    doubt: str | None = None


def solve_program(run: Run, formulation: str, solver: Any, *, horizon: int, floor: int, warm: bool) -> None:
    """Search the spans from `floor` to `horizon`. With `warm`, the run's plan is the solver's start."""
    network = run.network
    require_buildable(network, formulation, horizon)
    job = Job(
        formulation=formulation,
        network=dataclasses.replace(network, labels=tuple(range(network.cells))),  # the user's labels need not pickle
        horizon=horizon,
        floor=floor,
        start=run.channels.tolist() if warm and run.channels is not None else None,
        solver=solver,
        nodes=run.iterations,
        deadline=time.time() + run.seconds_left,
    )
    with Child() as child:
        answer = child.call(
            f"{__package__}.pulp_adapter:run_job", job, cancelled=lambda: run.expired, grace=_SECONDS_TO_ANSWER
        )
    if answer is not None:
        _take_answer(run, answer, horizon)


def _take_answer(run: Run, answer: Answer, horizon: int) -> None:
    """Keep the plan if it is valid, and the bound if it agrees with the plan.

    The solver is named as the finder only of a plan that is shorter than the run's, so never of its own start.
    """
    channels = np.array(answer.channels, dtype=np.int64)
    has_plan = run.offer_checked(channels, answer.solver)
    if answer.doubt and not run.proved:
        run.note(f"{answer.solver} can give a plan here, but no proof: {answer.doubt}.")
    if answer.timed_out:
        run.stop("time_limit")
    if answer.bound is None or run.expired:  # an interrupted solver may claim anything
        return
    expected_bound = run.network.span(channels) if has_plan else horizon + 1
    if answer.bound == expected_bound:
        run.prove_by_solver(answer.solver, answer.bound, np.flatnonzero(run.network.demand).tolist())
    else:
        run.note(
            f"{answer.solver} claimed a span of {answer.bound} that its plan does not bear out, "
            "so the claim was dropped."
        )
