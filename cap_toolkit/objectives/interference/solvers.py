"""What `ip` and `toulbar2` share. Each runs in a child, on whole costs of a size that it can tell apart.

Its plan is checked and valued here. Its bound is only its word.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...exact.integer import ask
from ...model.costs import Costs, in_units
from .run import InterferenceRun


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


def ask_in_grains(run: InterferenceRun, name: str, grain: int, job: str, *arguments: Any) -> None:
    """Run a job whose `Answer` has a bound in grains, and take what can be believed of that."""
    answer = ask(run, name, job, *arguments)
    if answer is None and not run.failed:
        run.note(f"{name} was stopped before it answered, so the plan is not its own.")
    if answer is not None and answer.bound is not None:
        units = run.ceiling + 1 if answer.bound == math.inf else int(answer.bound) * grain
        run.prove_units("solver", units, run.network.labels, solver=answer.solver)
        if not run.proved and not answer.timed_out and not answer.doubt:
            run.note(f"The costs have more digits than {answer.solver} can tell apart, so its bound is rounded down.")
