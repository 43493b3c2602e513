"""The integer program of the fewest retunes: those at stake, less one for each of today's channels that is kept."""

from __future__ import annotations

import pulp

from ...checking.objectives import Checker
from ...exact.programs import Program, horizon_of, within_band
from ...heuristics.keeping import roomy_width
from ...model.homes import homes_in, homes_of

FORMULATIONS = ("ip",)


def build(checker: Checker, formulation: str, max_span: int | None) -> Program:
    network = checker.network
    homes = homes_in(network, checker.today or {})
    horizon = horizon_of(network, formulation, roomy_width(network, homes) if max_span is None else max_span)
    program = problem, x, _ = within_band("retunes", network, horizon)
    kept = [own[home] for cell, own in enumerate(x) for home in homes_of(homes, cell) if home in own]
    retunes = problem.add_variable("retunes", 0, None, cat="Integer")
    problem += pulp.lpSum([retunes])
    problem += pulp.lpSum([retunes, *kept]) == int(homes.at_stake.sum()), "count"
    return program
