"""DIMACS .col: `p band`, `p edge` or `p col`, with `e u v [separation]` and `n u demand`."""

from __future__ import annotations

import networkx as nx

from ..model import labels
from ..model.errors import InputError, shown
from ..model.limits import LIMITS, MAX_SEPARATION, require_within
from . import documents
from .builder import Builder, plain, refuse_restrictions
from .text import FORMAT, integer, require_format

_OUR_COMMENT = "c cap-toolkit "


def read(text: str) -> nx.Graph:
    builder, notes = Builder(), []
    graph = builder.graph
    declared, edges, loops, cells = None, 0, 0, 0
    cell_for: dict[str, int] = {}  # each spelling is checked once
    gap_for: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        kind, *fields = line.lower().split() or ["c"]
        place = f"Line {number}"
        if kind == "e" and declared is not None and len(fields) in (2, 3):
            try:
                one, two, gap = cell_for[fields[0]], cell_for[fields[1]], gap_for[fields[2]] if fields[2:] else 1
            except KeyError:
                one, two = (
                    cell_for.setdefault(word, integer(word, f"{place}: a cell", 1, cells)) for word in fields[:2]
                )
                gap = (
                    gap_for.setdefault(fields[2], integer(fields[2], f"{place}: the separation", most=MAX_SEPARATION))
                    if fields[2:]
                    else 1
                )
            builder.add_pair(place, one, two, {"separation": gap})
            edges, loops = edges + 1, loops + (one == two)
        elif line.startswith(_OUR_COMMENT):
            notes.append((place, line.removeprefix(_OUR_COMMENT)))
        elif kind[0] in "c#%":
            continue
        elif kind == "p" and declared is None and len(fields) == 3 and fields[0] in ("band", "edge", "edges", "col"):
            cells, declared = (integer(field, f"{place}: a count", most=2**62) for field in fields[1:])
            require_within(cells, "cells", place)
            require_within(declared, "pairs", place)
            graph.add_nodes_from(range(1, cells + 1))
        elif declared is None:
            raise InputError(
                f"{place} is {shown(line)}, before any 'p band N M', 'p edge N M' or 'p col N M'. "
                "Start a comment with 'c'."
            )
        elif kind == "n" and len(fields) == 2:
            cell = integer(fields[0], f"{place}: the cell", 1, cells)
            demand = integer(fields[1], f"{place}: the demand", most=LIMITS["calls"])
            if graph.nodes[cell].setdefault("demand", demand) != demand:
                raise InputError(
                    f"{place}: cell {cell} already has the demand {graph.nodes[cell]['demand']}. Keep one."
                )
        else:
            raise InputError(
                f"{place} is {shown(line)}. After the 'p' line, use 'e u v [separation]', 'n u demand' or 'c comment'."
            )
    if declared is None:
        raise InputError("There is no line 'p band N M', 'p edge N M' or 'p col N M'. Add one before the edges.")
    if edges < declared and declared not in (2 * edges, 2 * edges - loops, 2 * (edges - loops), edges + cells):
        raise InputError(
            f"The 'p' line announces {declared} edges but there are {edges}. The file may be cut short; if not, "
            "correct the line."
        )
    return _restored(graph, notes)


def _restored(graph: nx.Graph, notes: list[tuple[str, str]]) -> nx.Graph:
    """Our own comments hold the format number, and the labels and positions that DIMACS has no place for."""
    entries = {}
    for place, note in notes:
        kind, _, rest = note.partition(" ")
        if kind == "format":
            require_format(integer(rest.strip(), f"{place}: the format"), place)
        elif kind == "cell":
            number, _, entry = rest.partition(" ")
            entries[integer(number, f"{place}: the cell", 1, len(graph))] = entry
    try:
        noted = documents.read_network({"cells": documents.parse(f"[{','.join(entries.values())}]")})
        names = dict(zip(entries, noted, strict=True))
    except ValueError as error:
        raise InputError(f"The comments '{_OUR_COMMENT}cell' are damaged; correct or remove them. {error}") from None
    for cell, name in names.items():
        graph.nodes[cell].update(noted.nodes[name])
    if len({names.get(cell, cell) for cell in graph}) < len(graph):
        raise InputError(f"A comment '{_OUR_COMMENT}cell' gives a cell the number of another. Correct or remove it.")
    return (
        graph
        if all(name == cell and type(name) is int for cell, name in names.items())
        else nx.relabel_nodes(graph, names)
    )


def write(graph: nx.Graph) -> str:
    refuse_restrictions(graph, "DIMACS")
    numbers = {label: number for number, label in enumerate(graph, 1)}
    comments, edges, demands = [f"{_OUR_COMMENT}format {FORMAT}"], [], []
    for label, number in numbers.items():
        data = plain(graph.nodes[label], f"Cell {shown(label)}")
        if type(label) is not int or label != number or "pos" in data:
            entry = {"cell": labels.to_json(label)} | ({"pos": data["pos"]} if "pos" in data else {})
            comments.append(f"{_OUR_COMMENT}cell {number} {documents.one_line(entry)}")
        edges.append(f"e {number} {number} {data.get('cosite', 1)}")
        demands.append(f"n {number} {data.get('demand', 1)}")
    edges += [
        f"e {numbers[one]} {numbers[two]} {int(gap)}" for one, two, gap in graph.edges(data="separation", default=1)
    ]
    return "\n".join([*comments, f"p band {len(graph)} {len(edges)}", *edges, *demands, ""])
