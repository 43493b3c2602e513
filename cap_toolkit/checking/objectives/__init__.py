"""A `Checker` for each objective, in a file of the objective's name. Each is imported only when it is asked for."""

from __future__ import annotations

from importlib import import_module
from typing import Any

import networkx as nx

from ...model.objectives import SPAN, objective_named
from .checker import Checker

__all__ = ["Checker", "checker_for"]


def checker_for(graph: nx.Graph, objective: str = SPAN.name, **arguments: Any) -> Checker:
    """The checker of one question. It validates the graph. If the question makes no sense, its `unfit` says why.

    >>> checker_for(nx.path_graph(2), "retunes", today={0: [1], 1: [1]}).value({0: [1], 1: [2]})
    1
    """
    return import_module(f".{objective_named(objective).name}", __name__).CHECKER(graph, **arguments)
