"""Node-link JSON, as networkx and D3 write it.

The reader is ours because networkx's makes a new cell of a misspelt edge end, and keeps the last of two values.
"""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import networkx as nx

from ...model import attributes, labels
from ...model.errors import InputError, shown
from .. import attribute_values
from ..builder import Builder
from ..documents import expect
from ..source import Row, Source, listed

_EDGE_KEYS = ("links", "edges")  # networkx wrote the first until version 3.6
_KEYS = ("directed", "multigraph", "graph", *_EDGE_KEYS)
_END_KEYS = (("source", "target"), ("from", "to"))

Edge = tuple[str, Hashable, Hashable, dict[str, Any]]


def recognises(source: Source) -> bool:
    return bool(re.match(r'\s*\{\s*"', source.start)) and _node_key(source.document) is not None


def _node_key(document: dict[str, Any]) -> str | None:
    if isinstance(document.get("nodes"), list):
        return "nodes"
    return "vertices" if isinstance(document.get("vertices"), list) and document.keys() & _EDGE_KEYS else None


def read(source: Source) -> nx.Graph:
    document = source.document
    node_key, edge_key = _node_key(document), _edge_key(document)
    if document.get("directed"):
        raise InputError('The graph is directed, but separations hold both ways. Set "directed": false.')
    others = [key for key in document if key not in (node_key, *_KEYS)]
    for key in others:
        if key in attributes.GRAPH_ATTRIBUTES or attributes.meant(key, attributes.GRAPH_ATTRIBUTES):
            raise InputError(f'The key {shown(key)} would have no effect where it is. Move it into "graph".')
    if others:
        source.passed_over += [Row(f"The key {shown(key)}", [f"{key}: {shown(document[key])}"]) for key in others]
        source.note(f"These keys are no part of node-link JSON, and were not read: {listed(others)}.")

    builder = Builder()
    of_graph = expect(document.get("graph") or {}, dict, '"graph"')
    builder.graph.graph.update(attribute_values.from_values(source, of_graph, "The graph"))
    for k, node in enumerate(document[node_key]):
        place = f"{node_key}[{k}]"
        label, data = _label_and_attributes(node, position=k)
        builder.add_cell(place, label, attribute_values.from_values(source, data, place))

    edges = [_edge(entry, f"{edge_key}[{k}]") for k, entry in enumerate(expect(document[edge_key], list, edge_key))]
    for place, one, two, data in _with_positions_resolved(source, edges, list(builder.graph)):
        if document.get("multigraph"):
            data.pop("key", None)
        builder.add_pair(place, one, two, attribute_values.of_pair(source, data, place))
    return attribute_values.finished(source, builder)


def _edge_key(document: dict[str, Any]) -> str:
    keys = [key for key in _EDGE_KEYS if key in document]
    if not keys:
        raise InputError(
            f'It has no "links" and no "edges", only {listed(document)}. Add one, or write the graph with '
            "networkx.node_link_data."
        )
    with_content = [key for key in keys if document[key]]
    if len(with_content) == 2 and document["links"] != document["edges"]:
        raise InputError('It has both "links" and "edges", and they differ. Keep one.')
    return (with_content or keys)[0]


def _label_and_attributes(node: Any, position: int) -> tuple[Hashable, dict[str, Any]]:
    if not isinstance(node, dict):
        return labels.from_json(node), {}
    key = "id" if "id" in node else "name"
    return labels.from_json(node.pop(key, position)), node


def _edge(entry: Any, place: str) -> Edge:
    if isinstance(entry, list) and len(entry) == 2:
        return place, labels.from_json(entry[0]), labels.from_json(entry[1]), {}
    for one, two in _END_KEYS:
        if isinstance(entry, dict) and one in entry and two in entry:
            return place, labels.from_json(entry.pop(one)), labels.from_json(entry.pop(two)), entry
    raise InputError(f'{place} is {shown(entry)}. Write it as {{"source": "A", "target": "B", "separation": 2}}.')


def _with_positions_resolved(source: Source, edges: list[Edge], cells: list[Hashable]) -> list[Edge]:
    """Older files name the ends of an edge by their positions in the list of nodes."""
    ends = {end for _, one, two, _ in edges for end in (one, two)}
    cell_at: dict[Hashable, Hashable] = dict(enumerate(cells))
    could_be_names = {str(end) for end in ends} & {str(cell) for cell in cells}
    if not ends or could_be_names or not ends <= cell_at.keys():
        return edges
    source.note("The ends of each edge were read as positions in the list of nodes, counted from 0.")
    return [(place, cell_at[one], cell_at[two], data) for place, one, two, data in edges]


def sample() -> str:
    return """{"directed": false, "nodes": [{"id": "A", "demand": 1}, {"id": "B"}, {"id": "C"}],
"links": [{"source": "A", "target": "B", "separation": 2}, {"source": "B", "target": "C"}]}
"""
