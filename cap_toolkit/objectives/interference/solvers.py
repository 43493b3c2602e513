"""What `ip` and `toulbar2` share. Each runs in a child, on whole costs of a size that it can tell apart.

Its plan is checked and valued here. Its bound is only its word.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...model.costs import Costs, in_units
from ...model.errors import SolverError
from ...runtime.process.child import Child
from .run import InterferenceRun

_SECONDS_TO_ANSWER = 0.4  # for an interrupted solver to write down its best plan


class Answer(NamedTuple):
    """`channels` may be no plan at all. No plan costs fewer grains than `bound`, which is infinite if none fits."""

    solver: str
    channels: list[int]
    bound: float | None
    timed_out: bool
    doubt: str | None = None


def in_grains(run: InterferenceRun, most_grains: int) -> tuple[Costs, int]:
    """The costs as whole numbers of *grains*, rounded down, and the units in a grain. So a bound on them is a bound.

    A cost above that of the plan in hand is cut off there, since no better plan pays it.
    """
    costs, cap = run.checker.costs, run.target + 1
    units = {amount: min(cap, in_units(amount, run.checker.decimals)) for amount in costs.amounts()}
    exact = math.gcd(*(each for each in units.values() if each < cap)) or cap
    grain = max(1, exact, -(-max(units.values(), default=0) // most_grains))
    grains = {amount: float(each // grain) for amount, each in units.items()}
    rounded = costs._replace(
        amount=np.array([grains[amount] for amount in costs.amount.tolist()]),
        retunings=[each._replace(amount=grains[each.amount]) for each in costs.retunings],
    )
    return rounded, grain


def ask(run: InterferenceRun, name: str, grain: int, job: str, *arguments: Any) -> None:
    """Run a job that gives an `Answer`, and take what can be believed of that."""
    try:
        with Child() as child:
            answer = child.call(job, *arguments, cancelled=lambda: run.expired, grace=_SECONDS_TO_ANSWER)
    except SolverError as error:
        run.solver_failed(name, error)
        return
    if answer is None:
        run.note(f"{name} was stopped before it answered, so the plan is not its own.")
        return
    run.offer_checked(np.array(answer.channels, dtype=np.int64), answer.solver)
    if answer.doubt:
        run.note(f"{answer.solver} can give a plan here, but no proof: {answer.doubt}.")
    if answer.bound is not None and run.stop_reason is None:  # an interrupted solver may claim anything
        units = run.ceiling + 1 if answer.bound == math.inf else int(answer.bound) * grain
        run.prove_units("solver", units, run.network.labels, solver=answer.solver)
        if not run.proved and not answer.timed_out and not answer.doubt:
            run.note(f"The costs have more digits than {answer.solver} can tell apart, so its bound is rounded down.")
    if answer.timed_out:
        run.stop("time_limit")
