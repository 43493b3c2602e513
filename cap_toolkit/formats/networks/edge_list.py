"""An edge list that its suffix or its content shows to be one, such as `networkx.write_edgelist` makes.

Bare rows of two or three fields under any other name come to the reader of tables, which must rule out a matrix.
"""

from __future__ import annotations

import ast
import re
import warnings
from typing import Any

import networkx as nx

from ...model import labels
from ...model.errors import InputError
from .. import attribute_values
from ..builder import Builder, note_similar_names
from ..paths import EDGE_LISTS
from ..source import Source
from ..tables import bare_pairs, delimited, pair_notation, reading
from ..tables.headings import role
from ..tables.sections import Sections

_WITH_ATTRIBUTES = re.compile(r"^[ \t]*([^\s,{#]+)[ \t,]+([^\s,{]+)[ \t,]+(\{(?:'.*)?\})[ \t]*$", re.MULTILINE)


def recognises(source: Source) -> bool:
    return source.suffix in EDGE_LISTS or _has_attributes(source) or pair_notation.is_list_of_named_pairs(source.text)


def _has_attributes(source: Source) -> bool:
    first_line = re.search(r"^[ \t]*[^\s#].*", source.start, re.MULTILINE)
    return bool(first_line and _WITH_ATTRIBUTES.fullmatch(first_line[0]))


def read(source: Source) -> nx.Graph:
    if _has_attributes(source):
        return _read_with_attributes(source)
    is_list = pair_notation.is_list_of_named_pairs(source.text)
    rows = pair_notation.rows_of_list(source.text) if is_list else delimited.rows_of(source)
    has_header = any({"from", "to"} <= set(map(role, row.fields)) for row in rows[:5])
    pairs = None if has_header else bare_pairs.as_table(source, rows, is_certain=True)
    if pairs is None:
        return reading.read(source, [rows])
    return reading.complete_network(source, Sections(pair_tables=[pairs]))


def _read_with_attributes(source: Source) -> nx.Graph:
    """Each line is like: A B {'separation': 2}"""
    edges = []
    for place, line in source.lines():
        if line.strip() and not line.lstrip().startswith("#"):
            parts = _WITH_ATTRIBUTES.fullmatch(line)
            data = _as_dict(parts[3]) if parts else None
            if not parts or data is None:
                raise InputError(f"{place} is not like the first. Write it as: A B {{'separation': 2}}")
            edges.append((place, labels.from_field(parts[1]), labels.from_field(parts[2]), data))

    builder = Builder()
    cells: list[Any] = list(dict.fromkeys(cell for _, one, two, _ in edges for cell in (one, two)))
    for cell in sorted(cells) if all(isinstance(cell, int) for cell in cells) else cells:
        builder.add_cell_if_new("The list", cell)
    for place, one, two, data in edges:
        builder.add_pair(place, one, two, attribute_values.of_pair(source, data, place))
    note_similar_names(source, builder.graph)
    source.require_demands()
    return attribute_values.finished(source, builder)


def _as_dict(text: str) -> dict[str, Any] | None:
    plain = re.sub(r"np\.(?:int|float)[0-9]+\(([^()]*)\)", r"\1", text)  # as NumPy 2 prints its numbers
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about odd escapes in a string
            value = ast.literal_eval(plain)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None
    return value if isinstance(value, dict) and all(isinstance(name, str) for name in value) else None


def sample() -> str:
    return "A B {'separation': 2}\nB C {}\n"
