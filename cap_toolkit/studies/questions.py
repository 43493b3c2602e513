"""What every method of a study is asked: a network, an objective, and that objective's arguments."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import networkx as nx

from ..checking.objectives import Checker, checker_for
from ..model.objectives import Objective
from ..model.result import Result
from ..objectives.questions import question


class Question(NamedTuple):
    """Unlike its `checker`, it keeps the graph as the user gave it, and is cheap to send to another process."""

    graph: nx.Graph
    objective: Objective
    arguments: Mapping[str, Any]

    def checker(self) -> Checker:
        return checker_for(self.graph, self.objective.name, **self.arguments)

    def solve(self, method: str = "auto", **options: Any) -> Result:
        from ..objectives.solve import solve  # a process that runs only the user's methods starts sooner without it

        return solve(self.graph, method, objective=self.objective.name, **self.arguments, **options)


def ask(graph: nx.Graph, objective: str, arguments: Mapping[str, Any]) -> Question:
    """Validate a question, and read the files that its arguments name."""
    checker = question(graph, objective, **arguments)
    return Question(graph, checker.objective, checker.arguments)
