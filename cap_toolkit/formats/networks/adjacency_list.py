"""An adjacency list: each cell, and then its neighbours. Every separation is 1.

    A: B C          A B C           {"A": ["B", "C"],
    B: A            B                "B": ["A"],
    C: A            C                "C": ["A"]}

The second is what `networkx.write_adjlist` makes. It has the shape of a triangle of a matrix or of an edge list, so
it is read only if something shows it for what it is: its format, its suffix, networkx's comment, or that each pair
is listed from both of its cells.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import networkx as nx

from ...model import labels
from ...model.errors import InputError
from ..builder import Builder, note_similar_names
from ..passed_over import counts_in, note_passed_over
from ..source import Doubt, Row, Source, counted
from ..tables.headings import likely_role

_COMMENT_OF_NETWORKX = re.compile(r"\s*#.*\n# GMT ")
_NAME = r"""(?:"[^"\n]*"|'[^'\n]*'|[^\s,:"'\[\]{}]++)"""
_ENTRY = re.compile(rf"({_NAME})\s*+:\s*+\[([^\[\]]*+)\]")
_DICTIONARY = re.compile(rf"\s*+(?:\w+\s*+=\s*+)?\{{(?:\s*+{_ENTRY.pattern}\s*+,?)++\s*+\}}\s*+")
_WITH_COLON = re.compile(rf"({_NAME})\s*+:([^:]*)")
_FEWEST_BARE_ROWS = 4
_MOST_BARE_ROWS = 2000  # so that a large file of another format is not split into names in vain
_MOST_TITLE_ROWS = 5


class Entry(NamedTuple):
    place: str
    cell: str
    neighbours: list[str]
    is_marked: bool = True
    """Whether a colon follows the cell."""

    @property
    def row(self) -> Row:
        return Row(self.place, [self.cell, *self.neighbours])


def recognises(source: Source) -> bool:
    if _is_certain(source):
        return True
    above, entries = _entries(source)
    if not _is_sensible(entries):
        return False
    if all(entry.is_marked for entry in entries) or _is_evident(entries):
        return True
    if any(likely_role(name) == "neighbours" for line in above for name in line.neighbours):
        return False  # a table, with its header
    # The rest may as well be a matrix or an edge list, so `read` refuses them. But plain pairs are the same either way.
    cells = [entry.cell for entry in entries]
    is_numbered = all(map(str.isdecimal, cells))
    is_in_order = cells in ([str(first + k) for k in range(len(cells))] for first in (0, 1))
    is_pairs = all(len(entry.neighbours) == 1 for entry in entries) and cells != ["1", "2"]
    return (is_in_order or not is_numbered) and not is_pairs and len(_directions(entries)) == 1


def _is_certain(source: Source) -> bool:
    is_named = source.options.format is not None or source.suffix == ".adjlist"
    return is_named or bool(_COMMENT_OF_NETWORKX.match(source.start))


def _is_sensible(entries: list[Entry]) -> bool:
    """Whether each cell has one line, which repeats no name. No full matrix of three cells or more passes."""
    cells = {entry.cell for entry in entries}
    lines_are_plain = all(len({cell, *names}) > len(names) and cells.issuperset(names) for _, cell, names, _ in entries)
    return lines_are_plain and len(cells) == len(entries) and any(entry.neighbours for entry in entries)


def _directions(entries: list[Entry]) -> set[str]:
    """From which of its cells each pair is listed: "both", the "earlier" or the "later"."""
    line_of = {entry.cell: k for k, entry in enumerate(entries)}
    pairs = {(line_of[entry.cell], line_of[name]) for entry in entries for name in entry.neighbours}
    return {"both" if (j, i) in pairs else "earlier" if i < j else "later" for i, j in pairs}


def _is_evident(entries: list[Entry]) -> bool:
    is_ragged = len({len(entry.neighbours) for entry in entries}) > 1
    return is_ragged and len(entries) >= _FEWEST_BARE_ROWS and _directions(entries) == {"both"}


def read(source: Source) -> nx.Graph:
    above, entries = _entries(source)
    if not entries:
        raise InputError("It has no cells. Write each on a line with its neighbours, as 'A: B C'.")
    is_marked = all(entry.is_marked for entry in above + entries)
    if not is_marked and "{" in source.text:
        raise InputError("Its edges have attributes. Write the graph with networkx.write_edgelist or write_graphml.")
    if not (is_marked or _is_certain(source) or _is_evident(entries)):
        raise Doubt(f"{entries[0].place} may be a cell and its neighbours, but that would be a guess.")
    source.is_odd = not _is_sensible(entries)
    names = dict.fromkeys([entry.cell for entry in entries] + [name for entry in entries for name in entry.neighbours])
    cell_for = {name: labels.from_field(name) for name in names}
    builder = Builder()
    for cell in cell_for.values():
        builder.add_cell_if_new("The list", cell)
    for place, name, neighbours, _ in entries:
        for neighbour in neighbours:
            builder.add_pair(place, cell_for[name], cell_for[neighbour], {"separation": 1})
    graph = builder.graph
    note_passed_over(source, [_in_words(entry.row) for entry in above])
    source.defaults.add("separation")
    source.note(f"It was read as an adjacency list of {counted(len(graph), 'cell')}, with every separation 1.")
    note_similar_names(source, graph)
    source.require_demands()
    return graph


def _in_words(row: Row) -> Row:
    """A count such as "6" or "6 8" as "6 cells 8 pairs", which is checked like any other."""
    if len(row.fields) > 2 or not all(map(str.isdecimal, row.fields)):
        return row
    return row.with_fields(
        [f"{number} {things}" for number, things in zip(row.fields, ("cells", "pairs"), strict=False)]
    )


def _entries(source: Source) -> tuple[list[Entry], list[Entry]]:
    """The titles and counts at the top, and the entries."""
    if _DICTIONARY.fullmatch(source.text):
        return [], [Entry("The list", cell.strip("\"'"), _names(rest)) for cell, rest in _ENTRY.findall(source.text)]
    entries, is_certain, is_marked = [], _is_certain(source), True
    for place, whole_line in source.lines():
        line = whole_line.partition("#")[0].strip()
        with_colon = _WITH_COLON.fullmatch(line)
        if names := _names(" ".join(with_colon.groups()) if with_colon else line):
            entries.append(Entry(place, names[0], names[1:], bool(with_colon)))
            is_marked = is_marked and (bool(with_colon) or len(entries) <= _MOST_TITLE_ROWS)
            is_hopeless = len(entries) > (_MOST_BARE_ROWS if len(set(names)) == len(names) else _MOST_TITLE_ROWS)
            if is_hopeless and not (is_certain or is_marked):
                return [], []
    if not _COMMENT_OF_NETWORKX.match(source.start):
        cells = {entry.cell for entry in entries}
        for start in range(min(_MOST_TITLE_ROWS, len(entries) - 2), 0, -1):
            if all(_is_no_entry(line, entries[start:], cells) for line in entries[:start]):
                return entries[:start], entries[start:]
    return [], entries


def _is_no_entry(line: Entry, rest: list[Entry], with_a_line: set[str]) -> bool:
    """Whether a line above the rest is a count or a title."""
    if counts_in(line.row) or (not line.is_marked and all(entry.is_marked for entry in rest)):
        return True
    cells = {name for entry in rest for name in (entry.cell, *entry.neighbours)}
    is_numbered = all(map(str.isdecimal, cells))
    if not line.cell.isdecimal():  # a title has words that are no cells, in a list where each cell has a line
        has_strangers = not with_a_line.issuperset(line.neighbours) and cells <= with_a_line
        return line.cell not in cells and (has_strangers or (is_numbered and not line.neighbours))
    # A number below all the others is the first cell. So is one with neighbours, unless it and they count the rest.
    is_lowest = is_numbered and all((len(line.cell), line.cell) < (len(cell), cell) for cell in cells)
    pairs = {frozenset((entry.cell, name)) for entry in rest for name in entry.neighbours}
    counts_both = line.row.fields == [str(len(cells)), str(len(pairs))]
    return not (line.is_marked or is_lowest) and (counts_both or not line.neighbours)


def _names(text: str) -> list[str]:
    return [name.strip("\"'") for name in re.findall(r""""[^"]*"|'[^']*'|[^\s,\[\]]+""", text)]


def sample() -> str:
    return "A: B\nB: A C\nC: B\n"
