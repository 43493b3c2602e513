"""The integer programs, as PuLP models. models/README.md has them in mathematics.

``x_i_f`` says that the i-th cell of the graph takes the f-th channel of the spectrum, both counted from 1.
Fixed channels have no variables: they lower a cell's demand, and narrow the channels open to its neighbours.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pulp

from ..model.attributes import whole
from ..model.errors import InputError, suggestion
from ..model.network import UNLIMITED, Network
from ..model.pair_fit import first_fit_with_pairs
from .reductions import fit, joined
from .size import require_buildable


class Program(NamedTuple):
    """``x[cell][channel]`` and ``y[channel]`` count from 0."""

    problem: Any
    x: list[dict[int, Any]]
    y: list[Any]


def span_program(network: Network, formulation: str, max_span: int | None = None) -> Program:
    """The channels go up to `max_span`, which by default is the span of a first fit."""
    if formulation not in FORMULATIONS:
        raise InputError(f"There is no formulation {formulation!r}. {suggestion(formulation, FORMULATIONS)}")
    if max_span is None:
        require_buildable(network, formulation, int(network.free_demand.max(initial=0)))
        max_span = _first_fit_span(network)
    return FORMULATIONS[formulation](network, horizon_of(network, formulation, max_span), network.fixed_span)


def _first_fit_span(network: Network) -> int:
    """The span when the cells, by falling demand, each take their lowest channels."""
    if network.duplex:
        return min(network.span(first_fit_with_pairs(network)), network.width)
    placed: dict[int, list[int]] = {}
    for cell in np.argsort(-network.demand, kind="stable").tolist():
        placed[cell] = fit(network, cell, placed)
    return network.span(joined(placed))


def horizon_of(network: Network, formulation: str, max_span: int) -> int:
    """The channels that a user's program covers. One that would be too large is refused."""
    horizon = min(whole(max_span, "max_span", network.fixed_span, UNLIMITED), network.width)
    require_buildable(network, formulation, horizon)
    return horizon


def koster(network: Network, horizon: int, floor: int) -> Program:
    """Constraints 1 to 7 as printed, less the pair of a variable with itself. The span is from `floor` to `horizon`."""
    problem, x, y = _with_demands("koster", network, horizon)  # (1)
    z = problem.add_variable("z", floor, None, cat="Integer")
    problem += pulp.lpSum([z])
    for cell, own in enumerate(x):
        for one, two in _clashing_variables(network, x, cell, horizon):
            problem += one + two <= 1  # (2)
        for f, variable in own.items():
            problem += variable - y[f] <= 0  # (3)
    for f, used in enumerate(y):
        problem += z - (f + 1) * used >= 0  # (4)
    return Program(problem, x, y)


def _clashing_variables(
    network: Network, x: list[dict[int, Any]], cell: int, horizon: int
) -> Iterator[tuple[Any, Any]]:
    """Each pair of a cell's variable with a clashing one, of its own or of a later cell."""
    gaps = {cell: int(network.cosite[cell]), **network.neighbours(cell)}
    for other, gap in gaps.items():
        if other < cell:
            continue
        for f, variable in x[cell].items():
            lowest = f + 1 if other == cell else max(0, f - gap + 1)
            for other_variable in _window(x[other], lowest, min(horizon, f + gap)):
                yield variable, other_variable


def tight(network: Network, horizon: int, floor: int) -> Program:
    """y_f says that the span reaches f. A window of s channels holds at most one call of a clique of separation s."""
    program = problem, _, y = _with_demands("ip", network, horizon)
    problem += pulp.lpSum(y)
    for f in range(horizon):
        if f < floor:
            problem += y[f] >= 1
        elif f > 0:
            problem += y[f - 1] - y[f] >= 0
    _separate(program, network)
    return program


def within_band(name: str, network: Network, horizon: int, *, may_leave_out: bool = False) -> Program:
    """The demands and the separations of `tight`, with every y_f at 1 and no objective yet."""
    problem, x, _ = _with_demands(name, network, horizon, may_leave_out=may_leave_out, has_y=False)
    program = Program(problem, x, [1] * horizon)
    _separate(program, network)
    return program


def _separate(program: Program, network: Network) -> None:
    problem, x, y = program
    horizon = len(y)
    # How far apart a cell keeps its own calls. With a single call, no window is too wide.
    spacing = np.where(network.free_demand > 1, network.cosite, UNLIMITED).tolist()
    for clique, gap in clique_cover(network, spacing):
        # A window that starts on no cell's channel says no more than the next that does.
        for f in sorted(set().union(*(x[cell] for cell in clique))) if network.goes_by_lists else range(horizon):
            calls = [variable for cell in clique for variable in _window(x[cell], f, min(horizon, f + gap))]
            if calls:
                problem += pulp.lpSum(calls) - y[f] <= 0
    for cell in range(network.cells):
        for other, gap in network.neighbours(cell).items():
            if other > cell and min(spacing[cell], spacing[other]) < gap:
                _separate_pair(program, cell, other, gap, spacing[other])


def _separate_pair(program: Program, cell: int, other: int, gap: int, other_spacing: int) -> None:
    """For a pair that no clique covers, since a window as wide as their separation could hold two calls of one cell.

    The channels too near f are cut into windows that can hold only one call of the other cell.
    """
    problem, x, y = program
    for f, variable in x[cell].items():
        end = min(len(y), f + gap)
        for start in range(max(0, f - gap + 1), end, other_spacing):
            problem += pulp.lpSum([variable, *_window(x[other], start, min(start + other_spacing, end))]) <= 1


def _window(own: dict[int, Any], start: int, end: int) -> list[Any]:
    """A cell's variables for the channels from `start` to `end` − 1."""
    return [own[f] for f in (own if len(own) < end - start else range(start, end)) if f in own and start <= f < end]


def _with_demands(
    name: str, network: Network, horizon: int, *, may_leave_out: bool = False, has_y: bool = True
) -> Program:
    """What all programs share: the variables, and that each cell gets as many channels as it needs, in its pair."""
    problem = pulp.LpProblem(name, pulp.LpMinimize)
    y = [problem.add_variable(f"y_{f + 1}", 0, 1, cat="Binary") for f in range(horizon if has_y else 0)]
    x = []
    for cell, demand in enumerate(network.free_demand.tolist()):
        allowed = network.allowed(cell, horizon) if demand else []
        x.append({f: problem.add_variable(f"x_{cell + 1}_{f + 1}", 0, 1, cat="Binary") for f in allowed})
        if demand:
            # A cell with no open channel still needs a row that the solver can find infeasible.
            terms = list(x[cell].values()) or [problem.add_variable(f"none_{cell + 1}", 0, 0, cat="Integer")]
            taken = pulp.lpSum(terms)
            problem += taken <= demand if may_leave_out else taken == demand, f"demand_{cell + 1}"
    for cell, (other, distance) in network.partners.items():
        if other in network.fixed:  # then the cell has no variable for another distance
            continue
        for f, variable in x[cell].items():
            matching = [x[other][g] for g in sorted({f - distance, f + distance}) if g in x[other]]
            is_served = pulp.lpSum(x[other].values()) if may_leave_out else 1
            problem += variable + is_served - pulp.lpSum(matching) <= 1, f"duplex_{cell + 1}_{f + 1}"
    return Program(problem, x, y)


def clique_cover(network: Network, spacing: list[int]) -> Iterator[tuple[list[int], int]]:
    """Sets of cells whose calls are all some separation apart, each with that separation.

    They are each cell alone, and greedy cliques that cover every pair whose own `spacing` is at least its separation.
    """
    cells = [cell for cell in np.argsort(-network.free_demand, kind="stable").tolist() if network.free_demand[cell]]
    rank = {cell: k for k, cell in enumerate(cells)}
    gaps = {cell: {other: gap for other, gap in network.neighbours(cell).items() if other in rank} for cell in cells}
    covered: set[tuple[int, int, int]] = set()
    for cell in cells:
        yield [cell], int(network.cosite[cell])
        candidates = sorted(gaps[cell], key=rank.__getitem__)
        for other, gap in gaps[cell].items():
            if (cell, other, gap) in covered or min(spacing[cell], spacing[other]) < gap:
                continue
            clique = [cell, other]
            for candidate in candidates:
                if spacing[candidate] >= gap and all(gaps[candidate].get(member, 0) >= gap for member in clique):
                    clique.append(candidate)
            covered.update(product(clique, clique, [gap]))
            yield sorted(clique), gap


FORMULATIONS = {"koster": koster, "ip": tight}
