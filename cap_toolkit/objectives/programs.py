"""`integer_program` and `plan_of`: the PuLP model of a question, for the user to extend and solve, and its plan."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import networkx as nx
import pulp

from ..checking.objectives import Checker
from ..model.attributes import is_whole
from ..model.errors import InputError, shown, suggestion
from ..model.network import Plan
from ..model.objectives import SPAN, objective_named
from . import part_of
from .methods import require_rules
from .questions import question

_TOLERANCE = 1e-4  # a solver's 1 may be 0.99999


class Assignments(dict[tuple[Hashable, int], Any]):
    """``model.x``. A fixed channel is the constant 1, and one that the cell cannot take is the constant 0."""

    def __init__(self, checker: Checker, variables: list[dict[int, Any]]) -> None:
        self.checker, network = checker, checker.network
        for cell, (label, own) in enumerate(zip(network.labels, variables, strict=True)):
            fixed = {channel: pulp.lpSum([1]) for channel in network.fixed.get(cell, ())}
            for channel in sorted(own | fixed):
                self[label, channel + network.first_channel] = (own if channel in own else fixed)[channel]

    def __missing__(self, key: Any) -> Any:
        if not (isinstance(key, tuple) and len(key) == 2 and key[0] in self.checker.graph and is_whole(key[1])):
            raise KeyError(f"model.x takes a cell of the network and a channel number, and not {shown(key)}.")
        return pulp.lpSum([0])


def integer_program(
    graph: nx.Graph,
    formulation: str = "ip",
    *,
    max_span: int | None = None,
    objective: str = SPAN.name,
    **arguments: Any,
) -> Any:
    """The PuLP model of an objective. The span has two formulations, "koster" and "ip", and the others have "ip".

    ``model.x[cell, channel]`` is 1 if the cell takes the channel. The channels go up to `max_span`. By default that is
    the span of a first fit, or for another objective as far as a plan may need. A constraint of your own may need more.

    >>> from cap_toolkit import load
    >>> model = integer_program(load("six-cell"), "koster")
    >>> model.x[5, 12].name
    'x_5_12'
    """
    if max_span is not None and "max_span" in objective_named(objective).arguments:
        arguments["max_span"] = max_span
    checker, program = question(graph, objective, **arguments), part_of(objective, "program")
    if formulation not in program.FORMULATIONS:
        raise InputError(f"There is no formulation {formulation!r}. {suggestion(formulation, program.FORMULATIONS)}")
    require_rules(checker.network, formulation, objective)  # each formulation is a method too
    built = program.build(checker, formulation, max_span)
    built.problem.x = Assignments(checker, built.x)
    return built.problem


def plan_of(model: Any) -> Plan:
    """The plan in a model from `integer_program`, once you have solved it.

    It is checked against the network, and against every constraint of the model, your own included.
    That it is optimal rests on your solver's word.
    """
    x = getattr(model, "x", None)
    if not isinstance(x, Assignments):
        raise InputError("plan_of takes the model that integer_program returned, and not a copy or a file of it.")
    values = {key: variable.value() for key, variable in x.items()}
    is_whole_plan = all(value is not None and abs(value - round(value)) < _TOLERANCE for value in values.values())
    if not is_whole_plan or not all(row.value() is not None and row.valid(_TOLERANCE) for row in model.constraints()):
        highest = max((channel for _, channel in x), default=x.checker.network.first_channel)
        raise InputError(
            "The model holds no solution. Call model.solve() first. If that found it infeasible, mind that its "
            f"channels end at {highest}: a constraint of your own may need a larger max_span."
        )
    plan: Plan = {cell: [] for cell in x.checker.graph}
    for (cell, channel), value in values.items():
        if round(value):
            plan[cell].append(channel)
    if fault := next(x.checker.violations(plan), None):
        raise InputError(f"The model's solution is no valid plan. {fault} Keep all of the program's constraints.")
    return plan
