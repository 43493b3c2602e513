"""The Cardiff constraint files, .ctr, of Montemanni and Smith.

The line `0 1 R > 2 50` says that the channels of cells 0 and 1 must differ by more than 2: a separation of 3.
The last number is the penalty for breaking the line, which is 1 if it is left out.
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import networkx as nx

from ...model.errors import InputError
from ...model.limits import LIMITS, MAX_SEPARATION, require_within
from .. import costs
from ..numerals import integer
from ..source import Source, counted, listed

_CONSTRAINT = re.compile(
    r"^[ \t]*([0-9]+)[ \t]+([0-9]+)[ \t]+(?:([A-Za-z])[ \t]+)?([>=])[ \t]*(\S+)(?:[ \t]+([0-9.eE+]+))?[ \t]*$",
    re.MULTILINE,
)
_LINES_TO_RECOGNISE_BY = 3


class Constraint(NamedTuple):
    one: int
    two: int
    separation: int
    kind: str
    penalty: Any
    """None if the line has none."""


def recognises(source: Source) -> bool:
    with_content = (line[0] for line in re.finditer(r"^[ \t]*[^\s#%].*", source.start, re.MULTILINE))
    return any(
        _CONSTRAINT.fullmatch(line) for line, _ in zip(with_content, range(_LINES_TO_RECOGNISE_BY), strict=False)
    )


def read(source: Source) -> nx.Graph:
    constraints = _constraints(source)
    named = {cell for constraint in constraints for cell in (constraint.one, constraint.two)}
    graph = nx.Graph()
    graph.add_nodes_from(range(max(named) + 1))
    repeats = 0
    for one, two, separation, kind, penalty in constraints:
        data = {"separation": separation}
        if kind in ("R", ""):  # after CALMA's letters, the last number is a class and not a cost
            data["penalty"] = 1 if penalty is None else penalty
        if one == two:
            graph.nodes[one]["cosite"] = max(separation, graph.nodes[one].get("cosite", 1))
        elif earlier := graph.get_edge_data(one, two):
            repeats += earlier["separation"] != separation
            merge_lines(earlier, data)
        else:
            graph.add_edge(one, two, **data)

    if penalties := sum(constraint.penalty is not None for constraint in constraints):
        source.note(f"The penalties on {counted(penalties, 'line')} count only under the objective 'interference'.")
    if repeats:
        source.note(f"On {counted(repeats, 'line')}, a pair is given again with another distance. The larger holds.")
    if any(constraint.kind != "R" for constraint in constraints):
        source.note("Only this file was read. If a var.txt and a dom.txt limit its channels, those have no effect.")
    if free := [cell for cell in graph if cell not in named]:
        source.note(f"Cells are numbered from 0, so these are cells too, although no line names them: {listed(free)}.")
    return graph


def merge_lines(pair: dict[str, Any], line: dict[str, Any]) -> None:
    """Of two lines for one pair, the larger separation holds. Each line that is broken costs its own penalty."""
    smaller, larger = sorted((dict(pair), line), key=lambda data: data["separation"])
    pair.update(larger)
    if not all(costs.is_cost(data.get("penalty")) for data in (smaller, larger)):
        pair.pop("penalty", None)
    elif smaller["separation"] == larger["separation"]:
        pair["penalty"] = costs.added(smaller["penalty"], larger["penalty"])
    else:
        pair["interference"] = costs.added(pair.get("interference", 0), [smaller["penalty"]] * smaller["separation"])


def _constraints(source: Source) -> list[Constraint]:
    lines = [(place, line) for place, line in source.lines() if line.strip() and line.lstrip()[0] not in "#%"]
    if lines and lines[0][1].strip() == str(len(lines) - 1):  # some copies start with the number of lines
        lines = lines[1:]
    if not lines:
        raise InputError("It has no constraints. Write each as 'a b R > s'.")
    require_within(len(lines), "pairs", "The file")
    return [_constraint(place, line) for place, line in lines]


def _constraint(place: str, line: str) -> Constraint:
    parts = _CONSTRAINT.fullmatch(line)
    if not parts:
        raise InputError(f"{place} is not a constraint. Write it as 'a b R > s', for cells a and b more than s apart.")
    one, two, kind, relation, distance, penalty = parts.groups()
    if relation == "=":
        raise InputError(
            f"{place} has '=': it is one of CALMA's duplex links, whose two channels must be an exact distance apart. "
            "Such a file is read with its frequencies: put it in a folder as ctr.txt, beside var.txt and dom.txt."
        )
    return Constraint(
        one=integer(one, f"{place}: a cell", most=LIMITS["cells"] - 1),
        two=integer(two, f"{place}: a cell", most=LIMITS["cells"] - 1),
        separation=integer(distance, f"{place}: the distance", most=MAX_SEPARATION - 1) + 1,
        kind=(kind or "").upper(),
        penalty=None if penalty is None else costs.from_text(penalty),
    )


def sample() -> str:
    return "0 1 R > 1\n1 2 R > 0\n"
