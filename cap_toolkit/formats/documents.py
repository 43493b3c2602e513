"""JSON, and the toolkit's own form of a network in it."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np

from ..model import attributes, labels
from ..model.errors import InputError, shown, suggestion
from ..model.limits import require_within
from .builder import Builder, plain
from .text import FORMAT, require_format

_NETWORK_KEYS = ("format", "graph", "cells", "pairs")


def parse(text: str) -> Any:
    brackets = np.frombuffer(re.sub(r'"(?:[^"\\]++|\\.?)*+"?|[^"\[\]{}]++', "", text).encode(), dtype=np.uint8)
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1).astype(np.int32), dtype=np.int32)
    require_within(int(depth.max(initial=0)), "levels of nesting", "The JSON")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}. Correct it there."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("It holds a number with thousands of digits. Correct it.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"The key {shown(key)} is given twice in {shown(entry)}. Keep one.")
    return entry


def dumps(document: Mapping[str, Any]) -> str:
    """One line for each key, and for each entry of a list of objects."""

    def value(item: Any) -> str:
        if isinstance(item, list) and item and isinstance(item[0], dict):
            return "[\n    " + ",\n    ".join(map(one_line, item)) + "\n  ]"
        return one_line(item)

    return "{\n" + ",\n".join(f"  {one_line(key)}: {value(item)}" for key, item in document.items()) + "\n}\n"


def one_line(value: Any) -> str:
    try:
        return _ENCODER.encode(value)
    except (TypeError, ValueError):
        raise InputError(
            f"{shown(value)} cannot be saved as JSON. Remove that attribute, or make it text or a number."
        ) from None


def _as_plain(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError
    return value.tolist()


_ENCODER = json.JSONEncoder(allow_nan=False, default=_as_plain)


def expect(value: Any, kind: type, what: str) -> Any:
    if not isinstance(value, kind):
        raise InputError(f"{what} is {shown(value)}. It must be {'a list' if kind is list else 'an object'}.")
    return value


def read_network(document: Any) -> nx.Graph:
    expect(document, dict, "The document")
    if "plan" in document:
        raise InputError("It holds a result, not a network. Give the network's file or name here.")
    require_format(document.get("format", FORMAT), "The document")
    for key in document:
        if key not in _NETWORK_KEYS:
            remedy = (
                'Move it into "graph".'
                if key in (*attributes.GRAPH_ATTRIBUTES, "name")
                else suggestion(key, _NETWORK_KEYS)
            )
            raise InputError(f"The key {shown(key)} is not part of a network. {remedy}")
    builder = Builder()
    builder.graph.graph.update(expect(document.get("graph", {}), dict, '"graph"'))
    for k, entry in enumerate(expect(document.get("cells"), list, '"cells"')):
        place = f"cells[{k}]"
        if "cell" not in expect(entry, dict, place):
            raise InputError(f'{place} has no "cell". Give it a label, as in {{"cell": "A", "demand": 2}}.')
        if entry.get("pos") is not None:
            entry["pos"] = attributes.position(entry["pos"], f"{place}: pos")
        builder.add_cell(place, labels.from_json(entry.pop("cell")), entry)
    for k, entry in enumerate(expect(document.get("pairs", []), list, '"pairs"')):
        place = f"pairs[{k}]"
        ends = expect(entry, dict, place).pop("cells", None)
        if not isinstance(ends, list) or len(ends) != 2:
            raise InputError(f'{place} needs two "cells", as in {{"cells": ["A", "B"], "separation": 2}}.')
        if "separation" not in entry:
            attributes.refuse_misspelt(entry, attributes.PAIR_ATTRIBUTES, place)
        builder.add_pair(place, labels.from_json(ends[0]), labels.from_json(ends[1]), entry)
    return builder.graph


def network_document(graph: nx.Graph) -> dict[str, Any]:
    names = {label: labels.to_json(label) for label in graph}

    def entry(key: str, name: Any, data: Mapping[str, Any]) -> dict[str, Any]:
        if key in data:
            raise InputError(
                f"{shown(name)} has an attribute named {key!r}, which the format keeps for labels. Rename it."
            )
        return {key: name, **plain(data, key)}

    return {
        "format": FORMAT,
        "graph": plain(graph.graph, "The graph"),
        "cells": [entry("cell", names[label], data) for label, data in graph.nodes(data=True)],
        "pairs": [entry("cells", [names[one], names[two]], data) for one, two, data in graph.edges(data=True)],
    }
