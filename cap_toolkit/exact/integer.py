"""Ask an integer solver, or another outside one, in a child process whose time limit is enforced from outside."""

from __future__ import annotations

import math
import time
from typing import Any, NamedTuple

import numpy as np

from ..model.errors import SolverError
from ..runtime.process.child import Child
from ..runtime.run import Run

INTEGER_SOLVER = "The integer solver"
SECONDS_TO_ANSWER = 0.4  # for an interrupted solver to write down its best plan


class Settings(NamedTuple):
    """`solver` is the user's, or None for CBC, which then explores at most `nodes` nodes.

    `deadline` is on the clock of `time.time`, which both processes share.
    """

    solver: Any = None
    nodes: int | None = None
    deadline: float = math.inf

    @classmethod
    def of(cls, run: Run, solver: Any) -> Settings:
        return cls(solver, run.iterations, time.time() + run.seconds_left)


class Answer(NamedTuple):
    """What a solver claims. The channels may be no plan at all. `doubt` says why the solver can give no bound.

    The `bound` is infinite if no plan fits.
    """

    solver: str
    channels: list[int] | None
    bound: float | None
    timed_out: bool
    doubt: str | None = None


def ask(run: Run, name: str, job: str, *arguments: Any) -> Answer | None:
    """Run a job that gives an `Answer`, and offer its plan. Returns the answer without the parts that are not believed.

    A solver that fails, or is stopped too soon, has no answer. It is named as the finder only of a plan that is better
    than the run's, so never of its own start.
    """
    try:
        with Child() as child:
            answer = child.call(job, *arguments, cancelled=lambda: run.expired, grace=SECONDS_TO_ANSWER)
    except SolverError as error:
        run.solver_failed(name, error)
        return None
    if answer is None:
        return None
    if not run.offer_checked(np.array(answer.channels, dtype=np.int64), answer.solver):
        answer = answer._replace(channels=None)
    if run.stop_reason is not None:  # an interrupted solver may claim anything
        answer = answer._replace(bound=None)
    if answer.doubt and not run.proved:
        run.note(f"{answer.solver} can give a plan here, but no proof: {answer.doubt}.")
    if answer.timed_out:
        run.stop("time_limit")
    return answer


def borne_out(run: Run, answer: Answer, ceiling: int) -> int | None:
    """The solver's bound, if it is the value of its own plan; or one above `ceiling`, if it claims that none fits."""
    if answer.bound is None or run.expired:
        return None
    expected = ceiling + 1 if answer.channels is None else run.value_of(np.array(answer.channels, dtype=np.int64))
    if min(answer.bound, ceiling + 1) == expected:
        return expected
    run.note(f"{answer.solver} made a claim that its plan does not bear out, so the claim was dropped.")
    return None
