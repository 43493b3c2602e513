"""The integer program of the least interference. docs/interference.md has it in mathematics.

Beside the x_i_f of every program, ``z_i_j_f_g`` is 1 if cell i is on channel f and cell j on channel g.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import pulp

from ...checking.objectives.interference import InterferenceChecker
from ...exact.programs import Program, horizon_of, within_band
from ...model.costs import Costs
from ...model.errors import InputError
from ...model.network import Network

FORMULATIONS = ("ip",)
_MOST_PRODUCTS = 300_000


def build(checker: InterferenceChecker, formulation: str, max_span: int | None) -> Program:
    network = checker.network
    horizon = horizon_of(network, formulation, network.width if max_span is None else max_span)
    require_buildable(network, checker.costs, horizon)
    return with_costs(network, checker.costs, horizon)


def require_buildable(network: Network, costs: Costs, horizon: int) -> None:
    choices = (horizon - network.barred_counts(horizon) + network.demand - network.free_demand).astype(float)
    near = 2 * (costs.high.clip(max=horizon) - costs.low).clip(min=0)
    products = int(choices[costs.one] @ near.clip(max=choices[costs.two].astype(int)))
    if products > _MOST_PRODUCTS:
        raise InputError(
            f"The integer program would have about {products:,} variables for pairs of channels, and the limit is "
            f"{_MOST_PRODUCTS:,}. Use the method 'auto'."
        )


def with_costs(network: Network, costs: Costs, horizon: int) -> Program:
    program = problem, x, _ = within_band("interference", network, horizon)
    one = problem.add_variable("one", 1, 1)  # carries the costs that no plan can avoid, which some solvers would drop
    is_on = [own | dict.fromkeys(network.fixed.get(cell, ()), one) for cell, own in enumerate(x)]
    objective: list[Any] = [0 * one]
    for (first, second), by_distance in _costs_by_distance(costs, horizon).items():
        for f, taken in is_on[first].items():
            for g in {f + sign * distance for distance in by_distance for sign in (1, -1)} & is_on[second].keys():
                both = problem.add_variable(f"z_{first + 1}_{second + 1}_{f + 1}_{g + 1}", 0, 1)
                problem += taken + is_on[second][g] - both <= 1
                objective.append(by_distance[abs(f - g)] * both)
    for cell, today, at_stake, amount in costs.retunings:
        objective += [amount * at_stake * one, *(-amount * is_on[cell][f] for f in today if f in is_on[cell])]
    problem += one >= 1
    problem += pulp.lpSum(objective)
    return program


def _costs_by_distance(costs: Costs, horizon: int) -> dict[tuple[int, int], defaultdict[int, float]]:
    found: dict[tuple[int, int], defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
    for first, second, low, high, amount in costs.terms():
        for distance in range(low, min(high, horizon)):
            found[first, second][distance] += amount
    return found
