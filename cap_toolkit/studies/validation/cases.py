"""A case is what a heuristic did on one network. This file also puts a case into words."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx

from ...model.attributes import CELL_ATTRIBUTES, GRAPH_ATTRIBUTES, PAIR_ATTRIBUTES
from ...model.channels import ChannelSet
from ..contenders.attempts import Attempt
from .references import Reference

FAULTS = ("invalid", "failed", "timeout")
_HEADINGS = {
    "invalid": "its plan is invalid",
    "failed": "it crashes",
    "timeout": "it hangs",
    "no plan": "it misses the plan that exists",
    "suboptimal": "its plan is longer than the optimum",
}
WORTH_SHOWING = tuple(_HEADINGS)  # from the worst
_MOST_LINES_OF_NETWORK = 40
_LONGEST_PLAN_TEXT = 400
_INDENT = "    "
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")  # as in <Plan object at 0x7f…>, which differs from run to run


@dataclass(frozen=True)
class Case:
    """`reference` is the toolkit's own answer. It is None where a fault made that needless."""

    name: str
    graph: nx.Graph
    verdict: str
    attempt: Attempt
    plan_source: str | None
    reference: Reference | None

    @property
    def symptom(self) -> tuple[str, str]:
        """What must stay the same while the network shrinks, so that one fault is not swapped for another."""
        return self.verdict, self.attempt.kind


def describe(case: Case) -> str:
    """The network as Python, the heuristic's plan, and the broken rule or an optimal plan."""
    cells = f"{len(case.graph)} cell" if len(case.graph) == 1 else f"{len(case.graph)} cells"
    lines = [f"The smallest network found on which {_HEADINGS[case.verdict]} has {cells}:", ""]
    lines += [textwrap.indent(as_python(case.graph), _INDENT), ""]
    made, reference = case.attempt, case.reference
    if made.span is not None:
        lines.append(f"Its plan has a span of {made.span}: {_plan_text(made.plan)}")
    elif made.plan is not None:
        lines.append(f"Its plan: {_plan_text(made.plan)}")
    if case.verdict in FAULTS:
        if not made.evidence.startswith("Traceback"):  # which ends with the same words
            lines += made.problems
        if made.evidence:
            lines.append(made.evidence if made.evidence.startswith("Traceback") else _output(made.evidence))
    elif reference is not None:
        quality = "An optimal" if reference.span == reference.bound else "A valid"
        lines.append(f"{quality} plan has a span of {reference.span}: {_plan_text(reference.plan)}")
        lines.append(f"Plan by: {reference.plan_source}. Bound by: {reference.bound_source}.")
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
    lines = [f"G = nx.Graph({_arguments((), graph.graph, GRAPH_ATTRIBUTES)})"]
    for cell, data in graph.nodes(data=True):
        lines.append(f"G.add_node({_arguments((cell,), data, CELL_ATTRIBUTES)})")
    for one, two, data in graph.edges(data=True):
        lines.append(f"G.add_edge({_arguments((one, two), data, PAIR_ATTRIBUTES)})")
    if len(lines) > _MOST_LINES_OF_NETWORK:
        lines[_MOST_LINES_OF_NETWORK:] = [f"# … and {len(lines) - _MOST_LINES_OF_NETWORK:,} more cells and pairs"]
    return "\n".join(lines)


def _arguments(cells: tuple[Any, ...], data: Mapping[str, Any], names: tuple[str, ...]) -> str:
    keywords = [f"{name}={_literal(data[name])}" for name in names if name in data]
    return ", ".join([*map(repr, cells), *keywords])


def _literal(value: Any) -> str:
    if isinstance(value, ChannelSet):
        return "[" + ", ".join(f"*range({start}, {end})" for start, end in value.ranges) + "]"
    return repr(value.tolist() if hasattr(value, "tolist") else value)
