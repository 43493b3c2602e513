"""GraphML. The reader is ours because networkx's ignores defaults, and makes a new cell of a misspelt edge end."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import networkx as nx

from ...model import labels
from ...model.attributes import CELL_ATTRIBUTES, GRAPH_ATTRIBUTES, PAIR_ATTRIBUTES
from ...model.errors import InputError, shown
from ...model.limits import require_within
from .. import attribute_values
from ..builder import Builder
from ..costs import CELL_COSTS, PAIR_COSTS
from ..numerals import integer
from ..source import Source, listed
from ..text import FORMAT, require_format

_FORMAT_KEY = "cap_toolkit_format"
_MODEL = {*CELL_ATTRIBUTES, *GRAPH_ATTRIBUTES, *PAIR_ATTRIBUTES, *PAIR_COSTS, *CELL_COSTS, "x", "y"}
_CONVERTERS: dict[str | None, Callable[[str], Any]] = {
    "int": int,
    "long": int,
    "float": float,
    "double": float,
    "boolean": lambda text: text.lower() in ("true", "1"),
}
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_CHUNK_CHARACTERS = 1 << 16

Data = tuple[tuple[str | None, str], ...]
"""The key and the text of each <data> in an element."""


class Key(NamedTuple):
    """The declaration of an attribute. networkx declares one name twice if its values are of two types."""

    name: str
    scope: str
    type: str | None
    default: str


def recognises(source: Source) -> bool:
    return source.start.lstrip().startswith("<") and bool(re.search(r"<(\w+:)?graphml\b", source.start))


def read(source: Source) -> nx.Graph:
    root = _tree(source.text)
    graph = _only_graph(root)
    keys = _keys(source, root.findall("{*}key") + graph.findall("{*}key"))
    if root.find("{*}data") is not None:
        source.note("The <data> outside the <graph> was not read.")

    builder = Builder()
    builder.graph.graph.update(_attributes(source, keys, _data(graph), "graph", "The graph"))
    require_format(integer(str(builder.graph.graph.pop(_FORMAT_KEY, FORMAT)).strip(), "The format"), "The graph")
    for number, node in enumerate(graph.findall("{*}node"), 1):
        place = f"Node {number} ({shown(node.get('id'))})"
        builder.add_cell(place, _label(node, "id", place), _attributes(source, keys, _data(node), "node", place))

    attributes_for: dict[Data, dict[str, Any]] = {}  # most edges repeat a few values
    directed_by_default = str(graph.get("edgedefault") == "directed")
    for number, edge in enumerate(graph.findall("{*}edge"), 1):
        place = f"Edge {number}"
        if edge.get("directed", directed_by_default).strip().lower() in ("true", "1"):
            raise InputError(f'{place} is directed, but separations hold both ways. Set edgedefault="undirected".')
        data = _data(edge)
        if data not in attributes_for or "interference" in attributes_for[data]:  # each edge needs a list of its own
            attributes_for[data] = _attributes(source, keys, data, "edge", place)
        one, two = _label(edge, "source", place), _label(edge, "target", place)
        builder.add_pair(place, one, two, attributes_for[data].copy())
    return attribute_values.finished(source, builder)


def _tree(text: str) -> Element:
    if "<!ENTITY" in text:
        raise InputError("It declares XML entities, which can grow without limit. Remove the DOCTYPE.")
    parser: Any = ElementTree.XMLPullParser(("start", "end"))
    body = text.lstrip()
    depth, root = 0, None
    try:
        for start in range(0, len(body), _CHUNK_CHARACTERS):
            parser.feed(body[start : start + _CHUNK_CHARACTERS])
            for event, element in parser.read_events():
                root = element if root is None else root
                depth += 1 if event == "start" else -1
                require_within(depth, "levels of nesting", "The XML")
        parser.close()
    except ElementTree.ParseError as error:
        line = error.position[0] + text[: len(text) - len(body)].count("\n")
        raise InputError(f"Line {line} is not valid XML: {str(error).partition(':')[0]}. Correct it there.") from None
    except UnicodeError as error:
        raise InputError(f"It is not valid XML: {error}. Save it as UTF-8.") from None
    assert root is not None  # or closing the parser would have failed
    return root


def _only_graph(root: Element) -> Element:
    in_file = _count_tags(root.iter())
    if in_file["graph"] != 1:
        raise InputError(f"It holds {in_file['graph']} <graph> elements. Save one flat graph in each file.")
    graph = next(element for element in root.iter() if element.tag.rpartition("}")[2] == "graph")
    in_graph = _count_tags(graph)
    if strangers := sorted(in_graph.keys() - {"node", "edge", "data", "desc", "key"}):
        raise InputError(f"The graph holds <{strangers[0]}>, which cannot be read. Use only <node> and <edge>.")
    for tag in ("node", "edge"):
        if in_file[tag] > in_graph[tag]:
            raise InputError(f"A <{tag}> is not directly inside the <graph>. Move it there.")
    return graph


def _count_tags(elements: Iterable[Element]) -> Counter[str]:
    """How often each tag occurs, whatever its namespace."""
    counts: Counter[str] = Counter()
    for tag, count in Counter(element.tag for element in elements).items():
        counts[tag.rpartition("}")[2]] += count
    return counts


def _keys(source: Source, declarations: list[Element]) -> dict[str | None, Key]:
    keys: dict[str | None, Key] = {}
    for element in declarations:
        identifier = element.get("id")
        name = source.options.new_name(element.get("attr.name") or element.get("yfiles.type") or str(identifier))
        key = Key(
            name=name.lower() if name.lower() in _MODEL else name,
            scope=element.get("for", "all"),
            type=element.get("attr.type"),
            default=element.findtext("{*}default", ""),
        )
        earlier = keys.setdefault(identifier, key)
        if earlier.name != key.name:
            raise InputError(f"The key {shown(identifier)} stands for {listed([earlier.name, key.name])}. Keep one.")
        if earlier != key:  # one id for the nodes' and the edges' attribute of one name
            keys[f"{identifier} for {key.scope}"] = key
    return keys


def _data(element: Element) -> Data:
    """Markup inside a <data>, such as a drawing program's, is kept only as a sign that something was there."""
    entries = [entry for entry in element if entry.tag.endswith("data")]
    return tuple([(entry.get("key"), "<…>" if len(entry) else entry.text or "") for entry in entries])


def _attributes(source: Source, keys: Mapping[str | None, Key], data: Data, scope: str, place: str) -> dict[str, Any]:
    for identifier, _ in data:
        if identifier not in keys:
            raise InputError(f"{place} uses the key {shown(identifier)}, which is not declared. Add a <key> for it.")
    given = _by_name(((keys[identifier], text) for identifier, text in data), place)
    with_default = (key for key in keys.values() if key.scope in (scope, "all") and key.name not in given)
    values = _by_name(((key, key.default) for key in with_default), place) | given

    of_model = {name: text.strip() for name, (_, text) in values.items() if name in _MODEL}
    others: dict[str, Any] = {}
    for name, (key, text) in values.items():
        if name not in _MODEL:
            others[name] = text
            with contextlib.suppress(ValueError):
                others[name] = _CONVERTERS.get(key.type, str)(text)
    if "pos" in of_model:
        others["pos"] = attribute_values.position_in_text(source, of_model.pop("pos"))
    return others | attribute_values.from_text(of_model, place)


def _by_name(entries: Iterable[tuple[Key, str]], place: str) -> dict[str, tuple[Key, str]]:
    """The values that are not blank. Two of one name must agree, if the model uses that name."""
    values: dict[str, tuple[Key, str]] = {}
    for key, text in entries:
        if text.strip():
            _, earlier = values.setdefault(key.name, (key, text))
            if key.name in _MODEL and earlier.strip().removesuffix(".0") != text.strip().removesuffix(".0"):
                raise InputError(f"{place} has two values for {shown(key.name)}: {listed([earlier, text])}. Keep one.")
    return values


def _label(element: Element, name: str, place: str) -> Hashable:
    if name not in element.attrib:
        raise InputError(f"{place} has no {name}. Add one.")
    return labels.from_field(element.attrib[name])


def write(graph: nx.Graph, suffix: str, layout: str | None) -> str:
    id_of = {label: labels.to_field(label) for label in graph}
    for label, identifier in id_of.items():
        if _NOT_XML.search(identifier):
            raise InputError(
                f"The label {shown(label)} holds a character that XML cannot. Save as .json, or rename the cell."
            )
    plain = nx.Graph()
    plain.graph.update(_writable(graph.graph, "The graph") | {_FORMAT_KEY: FORMAT})
    for label, data in graph.nodes(data=True):
        plain.add_nodes_from([(id_of[label], _writable(data, f"Cell {shown(label)}"))])
    plain.add_edges_from((id_of[one], id_of[two], _writable(data, "An edge")) for one, two, data in graph.edges.data())
    return "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *nx.generate_graphml(plain, named_key_ids=False), ""])


def _writable(data: Mapping[Any, Any], place: str) -> dict[str, Any]:
    """GraphML holds only text and numbers."""
    fields = attribute_values.to_fields(data, place)
    return {
        name: value
        for name, value in fields.items()
        if isinstance(name, str) and type(value) in (str, int, float, bool)
    }


def sample() -> str:
    return """<graphml>
<key id="s" for="edge" attr.name="separation" attr.type="int"><default>1</default></key>
<graph edgedefault="undirected">
<node id="A"/><node id="B"/><node id="C"/>
<edge source="A" target="B"><data key="s">2</data></edge><edge source="B" target="C"/>
</graph></graphml>
"""
