"""GraphML. The reader is ours because networkx's ignores defaults, and makes a new cell of a misspelt edge end."""

from __future__ import annotations

import contextlib
import re
from typing import Any
from xml.etree import ElementTree

import networkx as nx

from ..model import labels
from ..model.attributes import CELL_ATTRIBUTES, GRAPH_ATTRIBUTES, PAIR_ATTRIBUTES
from ..model.errors import InputError, shown
from ..model.limits import require_within
from .builder import Builder, flat, parsed
from .text import FORMAT, integer, require_format

_FORMAT_KEY = "cap_toolkit_format"
_MODEL = {*CELL_ATTRIBUTES, *GRAPH_ATTRIBUTES, *PAIR_ATTRIBUTES, "x", "y"}
_TYPES: dict[str | None, Any] = {
    "int": int,
    "long": int,
    "float": float,
    "double": float,
    "boolean": lambda text: text.lower() in ("true", "1"),
}
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def read(text: str) -> nx.Graph:
    root = _tree(text)
    graphs = [element for element in root.iter() if element.tag.endswith("graph")]
    if len(graphs) != 1:
        raise InputError(f"It holds {len(graphs)} <graph> elements. Save one flat graph in each file.")
    keys = {key.get("id"): key for key in root.findall("{*}key")}
    defaults = {
        scope: {
            name: key.findtext("{*}default", "")
            for name, key in keys.items()
            if key.get("for", "all") in (scope, "all")
        }
        for scope in ("graph", "node", "edge")
    }

    edge_data: dict[tuple[Any, ...], dict[str, Any]] = {}  # most edges repeat a few values

    def data_of(element: ElementTree.Element, scope: str, place: str) -> dict[str, Any]:
        given = tuple([(entry.get("key"), entry.text or "") for entry in element if entry.tag.endswith("data")])
        if scope != "edge":
            return converted(given, scope, place)
        if given not in edge_data:
            edge_data[given] = converted(given, scope, place)
        return edge_data[given].copy()

    def converted(given: tuple[Any, ...], scope: str, place: str) -> dict[str, Any]:
        fields, extras = {}, {}
        for key, value in (defaults[scope] | dict(given)).items():
            if key not in keys:
                raise InputError(f"{place} uses the key {shown(key)}, which is not declared. Add a <key> for it.")
            name = keys[key].get("attr.name") or str(key)
            if name.lower() in _MODEL:
                fields[name.lower()] = value.strip()
            elif value.strip():
                extras[name] = value
                with contextlib.suppress(ValueError):
                    extras[name] = _TYPES.get(keys[key].get("attr.type"), str)(value)
        return parsed(fields, place) | extras

    builder = Builder()
    builder.graph.graph.update(data_of(graphs[0], "graph", "The graph"))
    require_format(integer(str(builder.graph.graph.pop(_FORMAT_KEY, FORMAT)).strip(), "The format"), "The graph")
    for number, node in enumerate(graphs[0].findall("{*}node"), 1):
        place = f"Node {number} ({shown(node.get('id'))})"
        builder.add_cell(place, _label(node, "id", place), data_of(node, "node", place))
    for number, edge in enumerate(graphs[0].findall("{*}edge"), 1):
        place = f"Edge {number}"
        if edge.get("directed", str(graphs[0].get("edgedefault") == "directed")).lower() == "true":
            raise InputError(f'{place} is directed, but separations hold both ways. Set edgedefault="undirected".')
        builder.add_pair(
            place, _label(edge, "source", place), _label(edge, "target", place), data_of(edge, "edge", place)
        )
    return builder.graph


def _label(element: ElementTree.Element, name: str, place: str) -> Any:
    if name not in element.attrib:
        raise InputError(f"{place} has no {name}. Add one.")
    return labels.from_field(element.attrib[name])


def _tree(text: str) -> ElementTree.Element:
    if "<!ENTITY" in text:
        raise InputError("It declares XML entities, which can grow without limit. Remove the DOCTYPE.")
    parser: Any = ElementTree.XMLPullParser(("start", "end"))
    depth, element, body = 0, None, text.lstrip()
    try:
        for start in range(0, len(body), 1 << 16):
            parser.feed(body[start : start + (1 << 16)])
            for event, element in parser.read_events():  # noqa: B007  (the last is the root)
                depth += 1 if event == "start" else -1
                require_within(depth, "levels of nesting", "The XML")
        parser.close()
    except (ElementTree.ParseError, UnicodeError) as error:
        raise InputError(f"It is not valid XML: {error}. Correct it there.") from None
    assert element is not None
    return element


def write(graph: nx.Graph) -> str:
    def simple(data: Any, place: str) -> dict[str, Any]:
        return {
            name: value
            for name, value in flat(data, place).items()
            if isinstance(name, str) and type(value) in (str, int, float, bool)
        }

    names = {label: labels.to_field(label) for label in graph}
    copy = nx.Graph()
    copy.graph.update(simple(graph.graph, "The graph") | {_FORMAT_KEY: FORMAT})
    copy.add_nodes_from((names[label], simple(data, f"Cell {shown(label)}")) for label, data in graph.nodes(data=True))
    copy.add_edges_from((names[one], names[two], simple(data, "An edge")) for one, two, data in graph.edges(data=True))
    for label, name in names.items():
        if _NOT_XML.search(name):
            raise InputError(
                f"The label {shown(label)} holds a character that XML cannot. Save as .json, or rename the cell."
            )
    return '<?xml version="1.0" encoding="utf-8"?>\n' + "\n".join(nx.generate_graphml(copy, named_key_ids=False)) + "\n"
