"""The answer that `validate` holds a heuristic against."""

from __future__ import annotations

from typing import NamedTuple

import networkx as nx

from ...checking.plan import violations
from ...exact.exhaustive import exhaustive_optimum
from ...model.errors import SolverError
from ...model.network import Plan, compile_graph
from ...objectives.solve import solve
from ..verdicts import Knowledge, pass_on_interrupt

_EXHAUSTIVE = "exhaustive search"
_PROOF_SECONDS = 10.0
_AMPLE_ITERATIONS = 10**12  # never reached; but under any budget `solve` repeats itself, and so the report does


class Reference(NamedTuple):
    """The best plan and bound that the toolkit finds, and what found each. The plan has been checked."""

    plan: Plan | None
    span: int | None
    bound: int
    infeasible: bool
    plan_source: str | None
    bound_source: str

    @property
    def knowledge(self) -> Knowledge:
        return Knowledge(bound=self.bound, best_span=self.span, infeasible=self.infeasible)


def reference_for(graph: nx.Graph) -> Reference:
    """By exhaustive search, which is the quicker on a tiny network and compiles nothing; or else by `solve`."""
    network = compile_graph(graph)
    optimum = exhaustive_optimum(network)
    if optimum is None or optimum.span > network.width:
        return _solved(graph)
    plan = network.plan(optimum.channels)
    if fault := next(violations(graph, plan), None):
        raise SolverError(f"Exhaustive search made a plan that failed its check. {fault} Please report this network.")
    return Reference(
        plan=plan,
        span=optimum.span,
        bound=optimum.span,
        infeasible=False,
        plan_source=_EXHAUSTIVE,
        bound_source=_EXHAUSTIVE,
    )


def _solved(graph: nx.Graph) -> Reference:
    result = solve(graph, time_limit=_PROOF_SECONDS, iterations=_AMPLE_ITERATIONS, workers=1)
    pass_on_interrupt(result)
    return Reference(
        plan=result.plan,
        span=result.span,
        bound=result.lower_bound,
        infeasible=result.status == "infeasible",
        plan_source=result.plan_source,
        bound_source=result.bound_source,
    )
