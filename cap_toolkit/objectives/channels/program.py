"""The integer programs of the fewest channels. ``y_f`` says that channel f is in use, and their sum is the count."""

from __future__ import annotations

import pulp

from ...checking.objectives.channels import ChannelsChecker
from ...exact import programs
from ...exact.programs import Program
from ...model.network import UNLIMITED, Network

FORMULATIONS = ("ip", "koster")


def build(checker: ChannelsChecker, formulation: str, max_span: int | None) -> Program:
    span = checker.spectrum.horizon(checker.ceiling) if max_span is None else max_span
    return counting(checker.network, formulation, programs.horizon_of(checker.network, formulation, span))


def counting(network: Network, formulation: str, horizon: int) -> Program:
    """`koster` is the paper's program with another objective."""
    program = problem, _, y = (
        programs.koster(network, horizon, 0) if formulation == "koster" else _tight(network, horizon)
    )
    problem.setObjective(pulp.lpSum(y))
    for channel in sorted(set().union(*network.fixed.values())):
        problem += y[channel] >= 1
    return program


def _tight(network: Network, horizon: int) -> Program:
    """The windows of the span's `ip`; and a clique has at most one call on a channel, and none unless it is in use."""
    problem, x, _ = programs.within_band("channels", network, horizon)
    y = [problem.add_variable(f"y_{f + 1}", 0, 1, cat="Binary") for f in range(horizon)]
    for clique, _ in programs.clique_cover(network, spacing=[UNLIMITED] * network.cells):
        for f in sorted(set().union(*(x[cell] for cell in clique))):
            problem += pulp.lpSum(x[cell][f] for cell in clique if f in x[cell]) - y[f] <= 0
    return Program(problem, x, y)
