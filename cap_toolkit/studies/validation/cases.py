"""A case is what a heuristic did on one network. This file also puts a case into words."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from ...model.attributes import CELL_ATTRIBUTES, GRAPH_ATTRIBUTES
from ...model.channels import ChannelSet
from ...model.words import counted
from ..contenders.attempts import Attempt
from ..questions import Question
from .references import Reference

FAULTS = ("invalid", "failed", "timeout")
_HEADINGS = {
    "invalid": "its plan is invalid",
    "failed": "it crashes",
    "timeout": "it hangs",
    "no plan": "it misses the plan that exists",
    "suboptimal": "its plan is {worse} than the optimum",
}
WORTH_SHOWING = tuple(_HEADINGS)  # from the worst
_MOST_LINES_OF_NETWORK = 40
_LONGEST_PLAN_TEXT = 400
_PLAIN = (Real, Sequence, np.ndarray)
_INDENT = "    "
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")  # as in <Plan object at 0x7f…>, which differs from run to run


@dataclass(frozen=True)
class Case:
    """`reference` is the toolkit's own answer. It is None where a fault made that needless."""

    name: str
    question: Question
    verdict: str
    attempt: Attempt
    reference: Reference | None

    @property
    def arguments(self) -> dict[str, Any]:
        """Those of the objective's arguments that are set."""
        return {name: value for name, value in self.question.arguments.items() if value is not None}

    @property
    def symptom(self) -> tuple[str, str]:
        """What must stay the same while the network shrinks, so that one fault is not swapped for another."""
        return self.verdict, self.attempt.kind


def describe(case: Case) -> str:
    """The network as Python, the heuristic's plan, and the broken rule or an optimal plan."""
    graph, objective, _ = case.question
    heading = _HEADINGS[case.verdict].format(worse=objective.worse)
    code = [as_python(graph), *(f"{name} = {_plan_text(value)}" for name, value in case.arguments.items())]
    lines = [f"The smallest network found on which {heading} has {counted(len(graph), 'cell')}:", ""]
    lines += [textwrap.indent("\n".join(code), _INDENT), ""]
    made, reference = case.attempt, case.reference
    if made.value is not None:
        lines.append(f"Its plan {objective.predicate(made.value)}: {_plan_text(made.plan)}")
    elif made.plan is not None:
        lines.append(f"Its plan: {_plan_text(made.plan)}")
    if case.verdict in FAULTS:
        if not made.evidence.startswith("Traceback"):  # which ends with the same words
            lines += made.problems
        if made.evidence:
            lines.append(made.evidence if made.evidence.startswith("Traceback") else _output(made.evidence))
    elif reference is not None and reference.known.value is not None:
        quality = "An optimal" if reference.known.value == reference.known.bound else "A valid"
        lines.append(f"{quality} plan {objective.predicate(reference.known.value)}: {_plan_text(reference.plan)}")
        lines.append(f"Plan by: {reference.plan_source}. Bound by: {reference.known.bound_source}.")
    return _ADDRESS.sub("", "\n".join(lines))


def _output(last_lines: str) -> str:
    return "The end of its error output:\n" + textwrap.indent(last_lines, _INDENT)


def _plan_text(plan: Any) -> str:
    text = repr(plan)
    return text if len(text) <= _LONGEST_PLAN_TEXT else text[:_LONGEST_PLAN_TEXT] + " …"


def as_python(graph: nx.Graph) -> str:
    """Statements that build the network as `G`.

    >>> from cap_toolkit import from_matrix
    >>> print(as_python(from_matrix([[1, 3], [3, 2]], demands=[1, 2])))
    G = nx.Graph()
    G.add_node(1, demand=1, cosite=1)
    G.add_node(2, demand=2, cosite=2)
    G.add_edge(1, 2, separation=3)
    """
    lines = [f"G = nx.Graph({_arguments((), graph.graph)})"]
    for cell, data in graph.nodes(data=True):
        lines.append(f"G.add_node({_arguments((cell,), data)})")
    for one, two, data in graph.edges(data=True):
        lines.append(f"G.add_edge({_arguments((one, two), data)})")
    if len(lines) > _MOST_LINES_OF_NETWORK:
        lines[_MOST_LINES_OF_NETWORK:] = [f"# … and {len(lines) - _MOST_LINES_OF_NETWORK:,} more cells and pairs"]
    return "\n".join(lines)


def _arguments(cells: tuple[Any, ...], data: Mapping[Any, Any]) -> str:
    """The model's attributes come first. Of the others, which an objective or a method may read, the plain ones."""
    known = [name for name in (CELL_ATTRIBUTES if cells else GRAPH_ATTRIBUTES) if name in data]
    others = [name for name in data if name not in (*known, "name") and isinstance(data[name], _PLAIN)]
    keywords = [f"{name}={_literal(data[name])}" for name in known + others if str(name).isidentifier()]
    return ", ".join([*map(repr, cells), *keywords])


def _literal(value: Any) -> str:
    if isinstance(value, ChannelSet):
        return "[" + ", ".join(f"*range({start}, {end})" for start, end in value.ranges) + "]"
    return repr(value.tolist() if hasattr(value, "tolist") else value)
