"""How each loaded graph was read.

The record lies beside the graph, not in it. So it is never saved, compared or copied with the network.
"""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import networkx as nx


class Reading(NamedTuple):
    name: str
    """The name of the file, without its folder; or that of a built-in network."""
    format: str
    """A value of the option `format`, or "" for a built-in network."""
    options: Mapping[str, Any]
    """Those of `load` that were given."""
    defaults: frozenset[str] = frozenset()
    """The attributes that the reader set to 1 because the file says nothing of them."""


READINGS: WeakKeyDictionary[nx.Graph, Reading] = WeakKeyDictionary()


def reading_options(graph: nx.Graph) -> dict[str, Any]:
    """The options that `load` was given for this graph, as JSON values; {} for a graph that was made or copied.

    >>> from cap_toolkit import load
    >>> reading_options(load("six-cell", cosite=3, band=range(10, 41)))
    {'cosite': 3, 'band': '10-40'}
    """
    reading = READINGS.get(graph)
    return json.loads(json.dumps(reading.options)) if reading else {}


def given_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not at their default, as JSON values. A file goes by its name alone."""
    given = {name: _plain(value) for name, value in options.items() if value is not None and value is not False}
    for name in given.keys() & {"demands", "pairs"}:
        if isinstance(given[name], str):
            given[name] = os.path.basename(given[name])
    return {name: value for name, value in given.items() if value != {}}


def _plain(value: Any) -> Any:
    if hasattr(value, "items"):  # a dict, or a Series
        return {str(key): _plain(entry) for key, entry in value.items()}
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple | range):
        return [_plain(entry) for entry in value]
    return value if isinstance(value, str | int | float) else str(value)
