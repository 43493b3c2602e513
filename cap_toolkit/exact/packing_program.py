"""A `Packing` as a PuLP model. Runs in a child."""

from __future__ import annotations

import pulp

from .integer import Settings
from .packing import Packing
from .pulp_adapter import solve_problem


def run_job(packing: Packing, settings: Settings) -> tuple[str, list[int], str | None, str | None]:
    """The solver's name, the slots that it chose, and the `proof` and the `doubt` of its `Ending`."""
    problem = pulp.LpProblem("packing", pulp.LpMinimize)
    x = {
        slot: problem.add_variable(f"x_{slot}", 0, 1, cat="Binary") for quota in packing.quotas for slot in quota.slots
    }
    # A variable for the count keeps the objective from being empty. So does this one for a cell with no slots.
    count = problem.add_variable("count", None, packing.cutoff, cat="Integer")
    nothing = problem.add_variable("nothing", 0, 0, cat="Integer")
    problem += pulp.lpSum([count])
    problem += pulp.lpSum([count, nothing, *(x[slot] for slot in packing.rewarded)]) == packing.at_stake
    for quota in packing.quotas:
        taken = pulp.lpSum([x[slot] for slot in quota.slots] or [nothing])
        problem += taken == quota.calls if quota.is_exact else taken <= quota.calls
    for clique in packing.cliques:
        problem += pulp.lpSum([x[slot] for slot in clique]) <= 1
    ending = solve_problem(problem, settings)
    chosen = [slot for slot, variable in x.items() if (variable.value() or 0) > 0.5]
    return ending.solver, chosen, ending.proof, ending.doubt
