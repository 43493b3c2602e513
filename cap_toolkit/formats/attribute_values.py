"""The model's attributes on their way from a file and to one, and a word to the user about all other attributes."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterable, Mapping
from copy import copy
from typing import Any

import networkx as nx

from ..model import attributes
from ..model.attributes import CELL_ATTRIBUTES, GRAPH_ATTRIBUTES, PAIR_ATTRIBUTES
from ..model.channels import ChannelSet, channel_set
from ..model.errors import InputError, shown
from ..model.limits import LIMITS, MAX_CHANNEL, MAX_SEPARATION
from . import costs, numerals, positions
from .builder import Builder
from .source import Source, listed
from .tables.headings import could_count, how_to_use, site_heading

_WHOLE_NUMBER_LIMITS = {
    "demand": (0, LIMITS["calls"]),
    "cosite": (0, MAX_SEPARATION),
    "separation": (0, MAX_SEPARATION),
    "first_channel": (-MAX_CHANNEL, MAX_CHANNEL),
    "last_channel": (-MAX_CHANNEL, MAX_CHANNEL),
}
CHANNEL_LISTS = ("blocked", "allowed", "fixed")
_IF_BLANK: dict[str, Any] = {"blocked": [], "fixed": [], "allowed": None}


def from_text(fields: Mapping[str, str], place: str, other_names: tuple[str, ...] = ()) -> dict[str, Any]:
    """Attributes from text. An empty field is left out, and one that the model does not know stays text.

    `other_names` are names of the model that mean nothing here, such as a demand among pairs. They are left out.

    >>> from_text({"demand": "3", "blocked": "7-9", "fixed": "", "x": "1", "y": "2,5"}, "Line 2")
    {'demand': 3, 'blocked': [7, 8, 9], 'pos': (1.0, 2.5)}
    """
    data: dict[str, Any] = {}
    for name, value in fields.items():
        if not value or name in other_names:
            continue
        what = f"{place}: {name}"
        if name in _WHOLE_NUMBER_LIMITS:
            data[name] = numerals.integer(value, what, *_WHOLE_NUMBER_LIMITS[name])
        elif name in ("blocked", "allowed"):
            data[name] = ChannelSet(numerals.channel_ranges(value, what)).as_attribute()
        elif name == "fixed":
            data[name] = numerals.channels(value, what)
        elif name == "duplex":
            data[name] = value
            with contextlib.suppress(InputError):  # the model objects to it on a pair, but a cell may say "FDD"
                data[name] = numerals.integer(value, what, 0, MAX_SEPARATION)
        elif name == "current":
            data[name] = value
            with contextlib.suppress(InputError):  # like a cost, it matters to one objective only
                data[name] = numerals.channels(value, what)
        elif name in (*costs.PAIR_COSTS, "retune_cost"):
            data[name] = costs.from_text(value)
        else:
            data[name] = value
    if "x" in data or "y" in data:
        data["pos"] = tuple(numerals.decimal(data.pop(axis, ""), f"{place}: {axis}") for axis in "xy")
    return data


def from_values(source: Source, data: dict[str, Any], place: str) -> dict[str, Any]:
    """Attributes from a format with numbers and lists of its own. Numbers and ranges may be text all the same."""
    if source.options.rename:
        data = _renamed(source, data.items(), place)
    if data.get("pos") is not None:
        is_text = isinstance(data["pos"], str)
        data["pos"] = (
            position_in_text(source, data["pos"]) if is_text else attributes.position(data["pos"], f"{place}: pos")
        )
    for name in ("demand", "cosite", "first_channel", "last_channel", *CHANNEL_LISTS):
        value = data.get(name)
        if value is None or type(value) is int:
            continue
        if isinstance(value, list) and any(isinstance(entry, str) for entry in value):
            value = ",".join(map(str, value))
        if isinstance(value, str):
            data[name] = from_text({name: value.strip()}, place).get(name, copy(_IF_BLANK.get(name, value)))
    if isinstance(data.get("current"), str | int):
        data |= from_text({"current": str(data["current"])}, place)
    return data


def of_pair(source: Source, data: dict[str, Any], place: str) -> dict[str, Any]:
    """A pair's attributes, from a format with numbers of its own."""
    if source.options.rename:
        data = _renamed(source, data.items(), place)
    if "separation" not in data:
        attributes.refuse_misspelt(data, PAIR_ATTRIBUTES, place)
    elif isinstance(data["separation"], str):
        data |= from_text({"separation": data["separation"].strip()}, place)
    if isinstance(data.get("duplex"), str):
        data |= from_text({"duplex": data.pop("duplex").strip()}, place)
    return data


def position_in_text(source: Source, text: str) -> tuple[float, float] | None:
    """A position that a drawing program wrote, such as "(1.5, 2)". One that cannot be read costs only the map."""
    try:
        return attributes.position(text.strip("[]()! ").replace(",", " ").split(), "pos")
    except InputError:
        source.note("A 'pos' that is not two numbers was left out.")
        return None


def _renamed(source: Source, items: Iterable[tuple[str, Any]], place: str) -> dict[str, Any]:
    """Attributes under the names that the option `rename` gives them."""
    data: dict[str, Any] = {}
    for name, value in items:
        name = source.options.new_name(name)
        if name in data and data[name] != value:
            raise InputError(f"{place} has two values for {shown(name)}: {listed([data[name], value])}. Keep one.")
        data[name] = value
    return data


def finished(source: Source, builder: Builder) -> nx.Graph:
    """The graph of a format with free attributes. Coordinates become positions, and the user hears of the rest."""
    _note_unused_attributes(source, builder)
    positions.locate(source, builder.graph)
    return builder.graph


def _note_unused_attributes(source: Source, builder: Builder) -> None:
    """Name the attributes that have no effect on a plan, and say how to use one that could be meant to."""
    graph = builder.graph
    of_cells = _examples(data for _, data in graph.nodes(data=True))
    of_pairs = _examples(data for neighbours in graph._adj.values() for data in neighbours.values())
    of_pairs |= builder.dropped_attributes
    of_graph = {name: value for name, value in graph.graph.items() if value != {}}

    used_by_cells = (*CELL_ATTRIBUTES, *costs.CELL_COSTS, *positions.coordinate_names(graph))
    if source.options.site_separation is not None:
        used_by_cells += (site_heading(of_cells) or "site",)
    for owner, names, used, likely_meaning in (
        ("pairs", of_pairs, (*PAIR_ATTRIBUTES, *costs.PAIR_COSTS), "separation"),
        ("cells", of_cells, used_by_cells, "demand"),
        ("network", of_graph, (*GRAPH_ATTRIBUTES, "name", "pos_unit"), None),
    ):
        unused = [name for name in names if name not in used]
        if not unused:
            continue
        message = f"These attributes of the {owner} have no effect on a plan: {listed(unused)}."
        numeric = [name for name in unused if could_count(str(name), [str(names[name])])]
        is_replaced = likely_meaning == "demand" and source.options.demands_given
        if likely_meaning and likely_meaning not in names and numeric and not is_replaced:
            candidate = "weight" if "weight" in numeric else numeric[0]
            message += f" Each {likely_meaning} is 1. {how_to_use(candidate, likely_meaning)}"
        source.note(message)


def _examples(holders: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """Each attribute's name, with one of its values."""
    examples: dict[str, Any] = {}
    for data in holders:
        examples.update(data)
    return examples


def to_values(data: Mapping[str, Any], place: str) -> dict[str, Any]:
    """A valid graph's attributes, with those of the model as plain Python values. Unset ones are left out."""
    values = dict(data)
    for name, value in data.items():
        if value is None and name in (*CELL_ATTRIBUTES, *GRAPH_ATTRIBUTES, "duplex"):
            del values[name]
        elif name in (*_WHOLE_NUMBER_LIMITS, "duplex") and attributes.is_whole(value):
            values[name] = int(value)
        elif name == "blocked" or (name == "allowed" and not isinstance(value, str | int | float)):
            values[name] = numerals.channels_to_write(channel_set(value, f"{place}: {name}"))
        elif name == "fixed":
            values[name] = attributes.channel_list(value, f"{place}: fixed")
        elif name in (*costs.PAIR_COSTS, *costs.CELL_COSTS):
            values[name] = costs.as_plain(value)
        elif name == "pos":
            values[name] = attributes.position(value, f"{place}: pos")
    return values


def to_fields(data: Mapping[str, Any], place: str) -> dict[str, Any]:
    """The inverse of `from_text`: each list of channels is text, and the position is x and y."""
    values = to_values(data, place)
    for name in CHANNEL_LISTS:
        if isinstance(values.get(name), list):
            values[name] = " ".join(map(str, values[name]))
    for name in values.keys() & {*costs.PAIR_COSTS, *costs.CELL_COSTS}:
        values[name] = costs.as_field(values[name])
    if values.get("allowed") == "":
        values["allowed"] = "[]"  # a blank would allow every channel
    if "pos" in values:
        values["x"], values["y"] = values.pop("pos")
    elif not all(isinstance(values.get(axis), int | float) for axis in "xy"):
        # The user's own x or y would be read back as half a position.
        values.pop("x", None)
        values.pop("y", None)
    return values


def refuse_restrictions(graph: nx.Graph, format_name: str) -> None:
    """For the formats that hold only demands and separations."""
    holders = [graph.graph, *(data for _, data in graph.nodes(data=True))]
    lists_channels = any(channel_set(data.get(name), name) for data in holders for name in ("blocked", "fixed"))
    has_spectrum = graph.graph.get("first_channel", 1) != 1 or graph.graph.get("last_channel") is not None
    has_allowed = any(allowed is not None for _, allowed in graph.nodes(data="allowed"))
    if lists_channels or has_spectrum or has_allowed:
        raise InputError(
            f"{format_name} cannot hold a spectrum, or blocked, allowed or fixed channels. "
            "Save as .json or .graphml instead."
        )
    if any(distance is not None for _, _, distance in graph.edges(data="duplex")):
        raise InputError(f"{format_name} cannot hold duplex pairs. Save as .json or .graphml instead.")
    names = _examples(holders[1:]).keys() | _examples(data for _, _, data in graph.edges(data=True)).keys()
    if lost := [name for name in (*costs.PAIR_COSTS, *costs.CELL_COSTS) if name in names]:
        warnings.warn(f"{format_name} cannot hold {listed(lost)}. To keep them, save as .json or .csv.", stacklevel=2)
