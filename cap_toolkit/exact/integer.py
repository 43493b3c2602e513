"""Solve an integer program in a child process, whose time limit is enforced from outside."""

from __future__ import annotations

import dataclasses
import time
from typing import Any, NamedTuple

import numpy as np

from ..model.network import Network
from ..runtime.child import Child
from ..runtime.run import Run
from .size import require_buildable

_SECONDS_TO_ANSWER = 0.4


class Job(NamedTuple):
    """`deadline` is on the clock of `time.time`, which both processes share."""

    formulation: str
    network: Network
    horizon: int
    floor: int
    start: list[int] | None
    solver: Any
    nodes: int | None
    deadline: float


class Answer(NamedTuple):
    """What a solver claims. The channels may be no plan at all."""

    solver: str
    channels: list[int]
    bound: int | None
    timed_out: bool


def solve_program(run: Run, formulation: str, solver: Any, *, horizon: int, floor: int, warm: bool) -> None:
    """Search the spans from `floor` to `horizon`. With `warm`, the run's plan is the solver's start."""
    network = run.network
    require_buildable(network, formulation, horizon)
    unlabelled = dataclasses.replace(network, labels=tuple(range(network.cells)))  # labels need not pickle
    start = run.channels.tolist() if warm and run.channels is not None else None
    job = Job(formulation, unlabelled, horizon, floor, start, solver, run.iterations, time.time() + run.seconds_left)
    with Child() as child:
        answer = child.call(
            f"{__package__}.pulp_adapter:run_job", job, cancelled=lambda: run.expired, grace=_SECONDS_TO_ANSWER
        )
    if answer is None:
        return
    channels = np.array(answer.channels, dtype=np.int64)
    borne_out = network.span(channels) if run.offer_checked(channels, answer.solver) else horizon + 1
    if answer.timed_out:
        run.stop("time_limit")
    if answer.bound is None or run.expired:
        return
    if answer.bound == borne_out:
        run.prove_by_solver(answer.solver, answer.bound, np.flatnonzero(network.demand).tolist())
    else:
        run.note(
            f"{answer.solver} claimed a span of {answer.bound} that its plan does not bear out, "
            "so the claim was dropped."
        )
