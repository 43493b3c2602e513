"""Turn what a user asks into a `Checker`: a network, an objective, and that objective's arguments."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import networkx as nx

from ..checking.objectives import Checker, checker_for
from ..model.attributes import require_simple_graph, whole
from ..model.errors import InputError
from ..model.limits import MAX_PLAN_CHANNEL
from ..model.objectives import SPAN, objective_named


def split_arguments(objective: str, given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The objective's own arguments, and the rest."""
    names = objective_named(objective).arguments
    own = {name: value for name, value in given.items() if name in names}
    return own, {name: value for name, value in given.items() if name not in names}


def question(graph: nx.Graph, objective: str = SPAN.name, **arguments: Any) -> Checker:
    """Validate all of it. `today` may be a plan, a result, or the path of one."""
    require_simple_graph(graph)
    for name in split_arguments(objective, arguments)[1]:
        raise InputError(f"The objective {objective!r} has no argument {name!r}. Leave it out.")
    if arguments.get("today") is not None:
        from ..formats.results import read_today

        arguments["today"] = read_today(arguments["today"], graph)
    if arguments.get("max_span") is not None:
        arguments["max_span"] = whole(arguments["max_span"], "max_span", most=MAX_PLAN_CHANNEL)
    checker = checker_for(graph, objective, **arguments)
    if checker.unfit:
        raise InputError(checker.unfit)
    return checker
