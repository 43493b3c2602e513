"""METIS graphs, in which line k lists the neighbours of cell k.

    3 2 11      3 cells and 2 pairs; "11" announces weights for the cells and for the pairs
    5 2 4       cell 1 has a demand of 5, and its neighbour 2 is at a separation of 4
    1 1 4 3 1
    2 2 1

Each pair is listed from both of its cells, and a blank line is a cell with no neighbours.
"""

from __future__ import annotations

import re

import networkx as nx

from ...model.errors import InputError
from ...model.limits import LIMITS, MAX_SEPARATION, require_within
from ..builder import Builder
from ..numerals import integer
from ..source import Doubt, Source, counted

_HEADER = re.compile(
    r"(?m)\s*+(?:%.*+\s++)*+([0-9]{1,9})[ \t]+([0-9]{1,12})(?:[ \t]+(0?[01]{1,2})(?:[ \t]+1)?)?[ \t]*$"
)


def recognises(source: Source) -> bool:
    """Only a file that keeps every rule of the format, since its first line could start many others."""
    header = _HEADER.match(source.start)
    if not header or not int(header[2]) or not re.fullmatch(r"(?:[0-9\s]++|%.*+)*+", source.start):
        return False
    if source.text.strip().count("\n") > int(header[1]) + source.text.count("%"):  # spares a long edge list the rest
        return False
    try:
        _graph(source)
    except InputError:
        return False
    return True


def read(source: Source) -> nx.Graph:
    graph = _graph(source)
    widths = {len(line.split()) for line in source.text.split("\n") if line.strip() and line.lstrip()[0] != "%"}
    is_rectangle = len(widths) == 1 and graph.number_of_edges() > 3  # a triangle is the same either way
    if is_rectangle and source.options.format is None and source.suffix not in (".graph", ".metis"):
        raise Doubt("Its rows are all of one length, so they may be pairs, or the neighbours of each cell in turn.")
    if all(separation == 1 for _, _, separation in graph.edges(data="separation")):
        source.defaults.add("separation")
    if not source.defaults or any("demand" in data for _, data in graph.nodes(data=True)):
        source.note("The weights of the edges were read as separations, and those of the vertices as demands.")
    return graph


def _graph(source: Source) -> nx.Graph:
    header = _HEADER.match(source.text)
    if not header:
        raise InputError("Its first line must count the cells and the pairs, as '7 10', or as '7 10 11' with weights.")
    cells, pairs, flags = int(header[1]), int(header[2]), (header[3] or "").zfill(2)
    has_demands, step = flags[-2] == "1", 1 + (flags[-1] == "1")
    require_within(cells, "cells", "The first line")
    first_line = source.text.count("\n", 0, header.end()) + 2
    rest = source.text[header.end() :].rstrip().split("\n")[1:]
    lines = [(number, line) for number, line in enumerate(rest, first_line) if not line.lstrip().startswith("%")]
    if len(lines) > cells:
        raise InputError(f"It announces {counted(cells, 'cell')}, but {len(lines):,} lines follow. Give each one line.")

    builder, listed = Builder(), set()
    builder.graph.add_nodes_from(range(1, cells + 1))  # the last ones may have blank lines
    for cell, (number, line) in enumerate(lines, 1):
        place, words = f"Line {number}", line.split()
        if len(words) < has_demands or (len(words) - has_demands) % step:
            raise InputError(f"{place} lacks a weight that the first line announces. Add it.")
        if has_demands:
            builder.graph.nodes[cell]["demand"] = integer(words.pop(0), f"{place}: the demand", most=LIMITS["calls"])
        for k in range(0, len(words), step):
            other = integer(words[k], f"{place}: a neighbour", 1, cells)
            if other == cell or (cell, other) in listed:
                raise InputError(f"{place} is the line of cell {cell}, and repeats {other}. Remove that.")
            listed.add((cell, other))
            separation = integer(words[k + 1], f"{place}: a weight", most=MAX_SEPARATION) if step == 2 else 1
            builder.add_pair(place, cell, other, {"separation": separation})
    if one_way := min((pair for pair in listed if pair[::-1] not in listed), default=None):
        raise InputError(f"Cell {one_way[0]} lists {one_way[1]}, but not the reverse. The file may be cut short.")
    if len(listed) != 2 * pairs:
        raise InputError(f"It announces {counted(pairs, 'pair')}, but lists {len(listed) // 2:,}. Correct that line.")
    return builder.graph


def sample() -> str:
    return "% three cells\n3 2 1\n2 2\n1 2 3 1\n2 1\n"
