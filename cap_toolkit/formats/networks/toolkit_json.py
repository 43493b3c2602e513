"""Our own JSON, which keeps every attribute."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import networkx as nx

from ...model import attributes, labels
from ...model.errors import InputError, shown, suggestion
from .. import attribute_values, documents
from ..builder import Builder
from ..documents import expect
from ..source import Source
from ..text import FORMAT, require_format

_KEYS = ("format", "graph", "cells", "pairs")


def recognises(source: Source) -> bool:
    if not re.match(r'\s*\{\s*"', source.start):
        return False
    document = source.document
    has_matrix = any(
        isinstance(value, list) and value and isinstance(value[0], list)
        for key, value in document.items()
        if key not in _KEYS
    )
    is_list_of_cells = isinstance(document.get("cells"), list) and not has_matrix
    return "plan" in document or "certificate" in document or is_list_of_cells


def read(source: Source) -> nx.Graph:
    document = source.document
    if not isinstance(document, dict) or (document and not document.keys() & {*_KEYS, "plan", "certificate"}):
        source.looks_like = "JSON"
        raise InputError(
            'It has no list of "cells" or "nodes", and no matrix as a list of rows. '
            "Save a table or a DataFrame as CSV, and a graph with networkx.node_link_data."
        )
    if "plan" in document or "certificate" in document:
        raise InputError("It holds a result, not a network. Give the network's file or name here.")
    require_format(document.get("format", FORMAT), "The document")
    for key in document:
        if key in (*attributes.GRAPH_ATTRIBUTES, "name"):
            raise InputError(f'The key {shown(key)} is not part of a network. Move it into "graph".')
        if key not in _KEYS:
            raise InputError(f"The key {shown(key)} is not part of a network. {suggestion(key, _KEYS)}")

    builder = Builder()
    of_graph = expect(document.get("graph", {}), dict, '"graph"')
    builder.graph.graph.update(attribute_values.from_values(source, of_graph, "The graph"))
    add_cells(source, builder, expect(document.get("cells"), list, '"cells"'))
    for k, entry in enumerate(expect(document.get("pairs", []), list, '"pairs"')):
        place = f"pairs[{k}]"
        ends = expect(entry, dict, place).pop("cells", None)
        if not isinstance(ends, list) or len(ends) != 2:
            raise InputError(f'{place} needs two "cells", as in {{"cells": ["A", "B"], "separation": 2}}.')
        one, two = ends
        if type(one) in (list, dict) or type(two) in (list, dict):
            one, two = labels.from_json(one), labels.from_json(two)
        if source.options.rename or type(entry.get("separation")) is not int or "duplex" in entry:  # for speed
            entry = attribute_values.of_pair(source, entry, place)
        builder.add_pair(place, one, two, entry)
    return attribute_values.finished(source, builder)


def add_cells(source: Source, builder: Builder, entries: list[Any]) -> None:
    for k, entry in enumerate(entries):
        place = f"cells[{k}]"
        if "cell" not in expect(entry, dict, place):
            raise InputError(f'{place} has no "cell". Give it a label, as in {{"cell": "A", "demand": 2}}.')
        label = labels.from_json(entry.pop("cell"))
        builder.add_cell(place, label, attribute_values.from_values(source, entry, place))


def write(graph: nx.Graph, suffix: str, layout: str | None) -> str:
    return documents.dumps(network_document(graph))


def network_document(graph: nx.Graph) -> dict[str, Any]:
    names = {label: labels.to_json(label) for label in graph}
    return {
        "format": FORMAT,
        "graph": attribute_values.to_values(graph.graph, "The graph"),
        "cells": [_entry("cell", names[label], data) for label, data in graph.nodes(data=True)],
        "pairs": [_entry("cells", [names[one], names[two]], data) for one, two, data in graph.edges(data=True)],
    }


def _entry(key: str, name: Any, data: Mapping[str, Any]) -> dict[str, Any]:
    if key in data:
        raise InputError(f"{shown(name)} has an attribute named {key!r}, which the format keeps for labels. Rename it.")
    return {key: name, **attribute_values.to_values(data, key)}


def sample() -> str:
    return """{"format": 1, "cells": [{"cell": "A", "demand": 1}, {"cell": "B"}, {"cell": "C"}],
"pairs": [{"cells": ["A", "B"], "separation": 2}, {"cells": ["B", "C"]}]}
"""
