"""`integer_program`: the PuLP model of a question, for the user to read, extend or solve."""

from __future__ import annotations

from typing import Any

import networkx as nx

from ..model.errors import InputError, suggestion
from ..model.objectives import SPAN, objective_named
from . import part_of
from .methods import require_rules
from .questions import question


def integer_program(
    graph: nx.Graph,
    formulation: str = "ip",
    *,
    max_span: int | None = None,
    objective: str = SPAN.name,
    **arguments: Any,
) -> Any:
    """The PuLP model of an objective. The span has two formulations, "koster" and "ip", and the others have "ip".

    The variable ``x_i_f`` gives the f-th channel to the i-th cell of the graph, counting from 1. The channels go up
    to `max_span`. By default that is the span of a first fit, or for another objective as far as a plan may need.

    >>> from cap_toolkit import load
    >>> model = integer_program(load("six-cell"), "koster")
    >>> "x_5_12" in [variable.name for variable in model.variables()]
    True
    """
    if max_span is not None and "max_span" in objective_named(objective).arguments:
        arguments["max_span"] = max_span
    checker, program = question(graph, objective, **arguments), part_of(objective, "program")
    if formulation not in program.FORMULATIONS:
        raise InputError(f"There is no formulation {formulation!r}. {suggestion(formulation, program.FORMULATIONS)}")
    require_rules(checker.network, formulation, objective)  # each formulation is a method too
    return program.build(checker, formulation, max_span).problem
