"""An adjacency list: each cell, and then its neighbours. Every separation is 1.

    A: B C          A B C           {"A": ["B", "C"],
    B: A            B                "B": ["A"],
    C: A            C                "C": ["A"]}

The second is what `networkx.write_adjlist` makes. It has the shape of a triangle of a matrix or of an edge list, so
only its suffix or networkx's comment shows it for what it is, unless each pair is listed from both of its cells.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import networkx as nx

from ...model import labels
from ...model.errors import InputError
from ..builder import Builder, note_similar_names
from ..source import Source, counted

_COMMENT_OF_NETWORKX = re.compile(r"\s*#.*\n# GMT ")
_NAME = r"""(?:"[^"\n]*"|'[^'\n]*'|[^\s,:"'\[\]{}]++)"""
_ENTRY = re.compile(rf"({_NAME})\s*+:\s*+\[([^\[\]]*+)\]")
_DICTIONARY = re.compile(rf"\s*+(?:\w+\s*+=\s*+)?\{{(?:\s*+{_ENTRY.pattern}\s*+,?)++\s*+\}}\s*+")
_WITH_COLON = re.compile(rf"({_NAME})\s*+:([^:]*)")
_FEWEST_BARE_ROWS = 4
_MOST_BARE_ROWS = 2000  # so that a large file of another format is not split into names in vain


class Entry(NamedTuple):
    place: str
    cell: str
    neighbours: list[str]


def recognises(source: Source) -> bool:
    if source.suffix == ".adjlist" or _COMMENT_OF_NETWORKX.match(source.start):
        return True
    entries, is_marked = _entries(source)
    neighbours_of = {entry.cell: set(entry.neighbours) for entry in entries}
    if len(neighbours_of) < len(entries) or not any(neighbours_of.values()):
        return False
    # No matrix passes this test: a row with an entry for each cell would repeat a name, or have its own.
    for _, cell, neighbours in entries:
        if len({cell, *neighbours}) <= len(neighbours) or not all(name in neighbours_of for name in neighbours):
            return False
    if is_marked:
        return True
    is_ragged = len({len(entry.neighbours) for entry in entries}) > 1
    is_mutual = all(cell in neighbours_of[name] for _, cell, neighbours in entries for name in neighbours)
    return is_ragged and is_mutual and len(entries) >= _FEWEST_BARE_ROWS


def read(source: Source) -> nx.Graph:
    entries, is_marked = _entries(source, is_certain=True)
    if not entries:
        raise InputError("It has no cells. Write each on a line with its neighbours, as 'A: B C'.")
    if not is_marked and "{" in source.text:
        raise InputError("Its edges have attributes. Write the graph with networkx.write_edgelist or write_graphml.")
    names = dict.fromkeys([entry.cell for entry in entries] + [name for entry in entries for name in entry.neighbours])
    cell_for = {name: labels.from_field(name) for name in names}
    builder = Builder()
    for cell in cell_for.values():
        builder.add_cell_if_new("The list", cell)
    for place, name, neighbours in entries:
        for neighbour in neighbours:
            builder.add_pair(place, cell_for[name], cell_for[neighbour], {"separation": 1})
    graph = builder.graph
    source.defaults.add("separation")
    source.note(f"It was read as an adjacency list of {counted(len(graph), 'cell')}, with every separation 1.")
    note_similar_names(source, graph)
    source.require_demands(graph, "Give them as an option (--demands 1 for one each).")
    return graph


def _entries(source: Source, *, is_certain: bool = False) -> tuple[list[Entry], bool]:
    """The entries, and whether a colon marks each as one."""
    if _DICTIONARY.fullmatch(source.text):
        return [Entry("The list", cell.strip("\"'"), _names(rest)) for cell, rest in _ENTRY.findall(source.text)], True
    entries, is_marked = [], True
    for place, whole_line in source.lines():
        line = whole_line.partition("#")[0].strip()
        with_colon = _WITH_COLON.fullmatch(line)
        if names := _names(" ".join(with_colon.groups()) if with_colon else line):
            entries.append(Entry(place, names[0], names[1:]))
            is_marked = is_marked and bool(with_colon)
            is_hopeless = len(entries) > _MOST_BARE_ROWS or len(set(names)) < len(names)
            if is_hopeless and not (is_certain or is_marked):
                return [], False
    return entries, is_marked


def _names(text: str) -> list[str]:
    return [name.strip("\"'") for name in re.findall(r""""[^"]*"|'[^']*'|[^\s,\[\]]+""", text)]


def sample() -> str:
    return "A: B\nB: A C\nC: B\n"
