"""The two integer programs, as PuLP models. models/README.md has them in mathematics.

``x_i_f`` says that the i-th cell of the graph takes the f-th channel of the spectrum, both counted from 1.
Fixed channels have no variables: they lower a cell's demand, and narrow the channels open to its neighbours.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pulp

from ..model.attributes import whole
from ..model.errors import InputError, suggestion
from ..model.network import UNLIMITED, Network, compile_graph
from .reductions import fit, joined
from .size import require_buildable


class Program(NamedTuple):
    """``x[cell][channel]`` and ``y[channel]`` count from 0."""

    problem: Any
    x: list[dict[int, Any]]
    y: list[Any]


def integer_program(graph: nx.Graph, formulation: str = "ip", *, max_span: int | None = None) -> Any:
    """The PuLP model that the method `koster` or `ip` solves. Its objective is the span.

    The variable ``x_i_f`` gives the f-th channel to the i-th cell of the graph, counting from 1.
    The channels go up to `max_span`, which by default is the span of a first fit.
    """
    if formulation not in FORMULATIONS:
        raise InputError(f"There is no formulation {formulation!r}. {suggestion(formulation, FORMULATIONS)}")
    network = compile_graph(graph)
    if max_span is None:
        require_buildable(network, formulation, int(network.free_demand.max(initial=0)))
        placed: dict[int, list[int]] = {}
        for cell in np.argsort(-network.demand, kind="stable").tolist():
            placed[cell] = fit(network, cell, placed)
        max_span = network.span(joined(placed))
    horizon = min(whole(max_span, "max_span", network.fixed_span), network.width)
    require_buildable(network, formulation, horizon)
    return FORMULATIONS[formulation](network, horizon, network.fixed_span).problem


def koster(network: Network, horizon: int, floor: int) -> Program:
    """Constraints 1 to 7 as printed, less the pair of a variable with itself."""
    problem, x, y = _with_demands("koster", network, horizon)
    z = problem.add_variable("z", floor, None, cat="Integer")
    problem += pulp.lpSum([z])
    for cell, own in enumerate(x):
        for other, gap in {cell: int(network.cosite[cell]), **network.neighbours(cell)}.items():
            for f in own if other >= cell else ():
                for g in range(f + 1 if other == cell else max(0, f - gap + 1), min(horizon, f + gap)):
                    if g in x[other]:
                        problem += own[f] + x[other][g] <= 1
        for f, variable in own.items():
            problem += variable - y[f] <= 0
    for f, used in enumerate(y):
        problem += z - (f + 1) * used >= 0
    return Program(problem, x, y)


def tight(network: Network, horizon: int, floor: int) -> Program:
    """y_f says that the span reaches f. A window of s channels holds at most one call of a clique of separation s."""
    problem, x, y = _with_demands("ip", network, horizon)
    problem += pulp.lpSum(y)

    def window(cell: int, low: int, high: int) -> list[Any]:
        return [x[cell][f] for f in range(low, min(horizon, high)) if f in x[cell]]

    for f in range(horizon):
        if f < floor:
            problem += y[f] >= 1
        elif f:
            problem += y[f - 1] - y[f] >= 0
    apart = np.where(network.free_demand > 1, network.cosite, UNLIMITED).tolist()
    for (clique, gap), f in product(_clique_cover(network, apart), range(horizon)):
        if calls := [variable for cell in clique for variable in window(cell, f, f + gap)]:
            problem += pulp.lpSum(calls) - y[f] <= 0
    for cell, own in enumerate(x):
        for other, gap in network.neighbours(cell).items():
            if other > cell and min(apart[cell], apart[other]) < gap:  # one window could hold two calls of a cell
                for f in own:
                    for low in range(max(0, f - gap + 1), min(horizon, f + gap), apart[other]):
                        problem += pulp.lpSum([own[f], *window(other, low, min(low + apart[other], f + gap))]) <= 1
    return Program(problem, x, y)


def _with_demands(name: str, network: Network, horizon: int) -> Program:
    problem = pulp.LpProblem(name, pulp.LpMinimize)
    y = [problem.add_variable(f"y_{f + 1}", 0, 1, cat="Binary") for f in range(horizon)]
    x = []
    for cell, demand in enumerate(network.free_demand.tolist()):
        allowed = network.allowed(cell, horizon) if demand else []
        x.append({f: problem.add_variable(f"x_{cell + 1}_{f + 1}", 0, 1, cat="Binary") for f in allowed})
        if demand:
            # A cell with no open channel still needs a row that the solver can find infeasible.
            terms = list(x[cell].values()) or [problem.add_variable(f"none_{cell + 1}", 0, 0, cat="Integer")]
            problem += pulp.lpSum(terms) == demand, f"demand_{cell + 1}"
    return Program(problem, x, y)


def _clique_cover(network: Network, apart: list[int]) -> Iterator[tuple[list[int], int]]:
    """Each cell alone, and greedy cliques that cover each pair whose cells keep their own calls as far `apart`."""
    cells = [cell for cell in np.argsort(-network.free_demand, kind="stable").tolist() if network.free_demand[cell]]
    rank = {cell: k for k, cell in enumerate(cells)}
    gaps = {cell: {other: gap for other, gap in network.neighbours(cell).items() if other in rank} for cell in cells}
    covered: set[tuple[int, int, int]] = set()
    for cell in cells:
        yield [cell], int(network.cosite[cell])
        for other, gap in gaps[cell].items():
            if (cell, other, gap) in covered or min(apart[cell], apart[other]) < gap:
                continue
            clique = [cell, other]
            for candidate in sorted(gaps[cell], key=rank.__getitem__):
                if apart[candidate] >= gap and all(gaps[candidate].get(member, 0) >= gap for member in clique):
                    clique.append(candidate)
            covered.update(product(clique, clique, [gap]))
            yield sorted(clique), gap


FORMULATIONS = {"koster": koster, "ip": tight}
