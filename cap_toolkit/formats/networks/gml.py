"""GML, the Graph Modelling Language. networkx parses it, and the checks are ours."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import networkx as nx

from ...model import labels
from ...model.errors import InputError, shown
from .. import attribute_values
from ..builder import Builder
from ..source import Source

_GRAPH_OPENS = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
# igraph and Gephi write NaN and Inf, which networkx reads only in capitals. A key may have such a name too.
_NOT_FINITE = re.compile(
    r'(?P<string>"[^"]*")|(?<=[\w][ \t])(?P<sign>[ \t]*[+-]?)(?P<word>NaN|nan|Inf(?:inity)?)(?=\s*[]A-Za-z_])'
)
_LONGEST_REASON = 120  # characters


def recognises(source: Source) -> bool:
    return bool(_GRAPH_OPENS.search(source.start) and re.search(r"\bnode\s*\[", source.start))


def read(source: Source) -> nx.Graph:
    parsed = _parse(source.text)
    if parsed.is_directed():
        raise InputError("The graph is directed, but separations hold both ways. Write 'directed 0'.")
    builder = Builder()
    builder.graph.graph.update(_attributes(source, parsed.graph, "The graph"))
    cell_for = _cells_by_id(source, parsed)
    for node, data in parsed.nodes(data=True):
        place = f"Node {shown(node)}"
        builder.add_cell(place, cell_for[node], _attributes(source, data, place))
    for one, two, data in parsed.edges(data=True):
        place = f"The edge from node {shown(one)} to {shown(two)}"
        builder.add_pair(place, cell_for[one], cell_for[two], attribute_values.of_pair(source, data, place))
    return attribute_values.finished(source, builder)


def _parse(text: str) -> nx.Graph:
    if not re.search(r"\bmultigraph\s+[0-9]", text):  # many files give each edge in both directions
        text = _GRAPH_OPENS.sub(r"\g<0> multigraph 1 ", text, count=1)
    text = _NOT_FINITE.sub(lambda found: found["string"] or found["sign"] + found["word"][:3].upper(), text)
    try:
        return nx.parse_gml(text.split("\n"), label=None)
    except MemoryError:
        raise
    except Exception as error:  # on a malformed file, networkx also raises TypeError, IndexError and others
        reason = str(error).partition("\n")[0]
        where = re.search(r" at \(([0-9]+), [0-9]+\)", reason)
        place = f"Line {where[1]}" if where else "It"
        reason = reason[: where.start()] if where else reason
        raise InputError(f"{place} is not valid GML: {reason[:_LONGEST_REASON]}. Correct it there.") from None


def _cells_by_id(source: Source, parsed: nx.Graph) -> dict[Hashable, Hashable]:
    """The cells are named by their labels if each has one of its own, and else by their ids."""
    given = {node: data["label"] for node, data in parsed.nodes(data=True) if "label" in data}
    named = {node: labels.from_field(str(label)) for node, label in given.items()}
    if len(set(named.values())) < len(parsed):
        if given:
            source.note("Some labels are missing or repeated, so the cells are named by their ids.")
        return {node: node for node in parsed}
    for _, data in parsed.nodes(data=True):
        del data["label"]
    return named


def _attributes(source: Source, data: dict[str, Any], place: str) -> dict[str, Any]:
    """GML writes a list by repeating its key, so a list of one channel is a bare number."""
    data = attribute_values.from_values(source, data, place)
    for name in attribute_values.CHANNEL_LISTS:
        if isinstance(data.get(name), int | float):
            data[name] = [data[name]]
    return data


def sample() -> str:
    return """graph [
  node [ id 0 label "A" demand 1 ]
  node [ id 1 label "B" ]
  node [ id 2 label "C" ]
  edge [ source 0 target 1 separation 2 ]
  edge [ source 1 target 2 ]
]
"""
