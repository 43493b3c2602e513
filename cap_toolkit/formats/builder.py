"""A graph built from a file, line by line, and the model's attributes as the text of a file."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

from ..model import attributes
from ..model.errors import InputError, shown, suggestion
from ..model.limits import LIMITS, MAX_CHANNEL, MAX_SEPARATION, require_within
from . import text


class Builder:
    """Refuses a cell given twice, a pair of unknown cells, and a pair given twice with different values."""

    def __init__(self) -> None:
        self.graph = nx.Graph()
        self._pairs = 0

    def add_cell(self, place: str, label: Hashable, data: Mapping[str, Any]) -> None:
        if label is None or label in self.graph:
            fault = "has no name" if label is None else "is given twice"
            raise InputError(f"{place}: cell {shown(label)} {fault}. Give each cell one entry, with a name of its own.")
        require_within(len(self.graph) + 1, "cells", place)
        self.graph.add_nodes_from([(label, data)])

    def add_pair(self, place: str, one: Hashable, two: Hashable, data: dict[str, Any]) -> None:
        """The graph keeps `data` itself. A cell paired with itself sets its co-site separation."""
        adjacency = self.graph._adj  # add_edge would take most of the time of loading a large file
        if one not in adjacency or two not in adjacency:
            stranger = two if one in adjacency else one
            hint = suggestion(stranger, map(str, adjacency)) if len(adjacency) <= 12 else ""
            raise InputError(
                f"{place}: there is no cell {shown(stranger)}. Add it to the cells, or correct the name. {hint}".strip()
            )
        self._pairs += 1
        if self._pairs > LIMITS["pairs"]:
            require_within(self._pairs, "pairs", place)
        if one != two and two not in adjacency[one]:
            adjacency[one][two] = adjacency[two][one] = data
            return
        gap = data.get("separation", 1)
        earlier = (
            self.graph.nodes[one].setdefault("cosite", gap) if one == two else adjacency[one][two].get("separation", 1)
        )
        if earlier != gap:
            raise InputError(
                f"{place}: the pair {shown(one)} – {shown(two)} has separation {shown(gap)} here but {shown(earlier)} "
                "before. "
                "Keep one value: separations hold both ways."
            )


def parsed(fields: Mapping[str, str], place: str) -> dict[str, Any]:
    """Attributes from text. An empty field is left out, and one that the model does not know stays text."""
    data: dict[str, Any] = {}
    for name, value in fields.items():
        if not value:
            continue
        what = f"{place}: {name}"
        if name in ("cosite", "separation", "demand"):
            data[name] = text.integer(value, what, most=LIMITS["calls"] if name == "demand" else MAX_SEPARATION)
        elif name in ("first_channel", "last_channel"):
            data[name] = text.integer(value, what, -MAX_CHANNEL)
        elif name in ("blocked", "fixed"):
            data[name] = text.channels(value, what)
        elif name != "pos":
            data[name] = value
    if "x" in data or "y" in data:
        data["pos"] = tuple(text.decimal(data.pop(axis, ""), f"{place}: {axis}") for axis in "xy")
    return data


def plain(data: Mapping[str, Any], place: str) -> dict[str, Any]:
    """A valid graph's attributes, with those of the model as plain Python values. Unset ones are left out."""
    values = dict(data)
    for name, value in data.items():
        if value is None and name in (*attributes.CELL_ATTRIBUTES, *attributes.GRAPH_ATTRIBUTES):
            del values[name]
        elif name in ("demand", "cosite", "separation", "first_channel", "last_channel") and attributes.is_whole(value):
            values[name] = int(value)
        elif name in ("blocked", "fixed"):
            values[name] = attributes.channel_list(value, f"{place}: {name}")
        elif name == "pos":
            values[name] = attributes.position(value, f"{place}: pos")
    return values


def flat(data: Mapping[str, Any], place: str) -> dict[str, Any]:
    """The inverse of `parsed`: channel lists as text, and the position as x and y."""
    values = plain(data, place)
    for name in ("blocked", "fixed"):
        if name in values:
            values[name] = " ".join(map(str, values[name]))
    if "pos" in values:
        values["x"], values["y"] = values.pop("pos")
    elif not all(isinstance(values.get(axis), int | float) for axis in "xy"):
        values = {name: value for name, value in values.items() if name not in ("x", "y")}
    return values


def refuse_restrictions(graph: nx.Graph, kind: str) -> None:
    """For formats that hold only demands and separations."""
    holders = [graph.graph, *(data for _, data in graph.nodes(data=True))]
    listed = any(attributes.channel_list(data.get(name), name) for data in holders for name in ("blocked", "fixed"))
    if listed or graph.graph.get("first_channel", 1) != 1 or graph.graph.get("last_channel") is not None:
        raise InputError(
            f"{kind} cannot hold a spectrum, or blocked or fixed channels. Save as .json or .graphml instead."
        )
