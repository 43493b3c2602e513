"""The rows that a reader takes for titles or notes, and the two rules that they must pass once the network is known.

A row that looks like data is never passed over. A count that disagrees with what was read is a refusal.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import networkx as nx

from ..model import labels
from ..model.errors import shown
from .numerals import is_number
from .source import Doubt, Row, Source, counted
from .tables import headings

_MOST_ROWS_QUOTED = 3
_THINGS = "cells|nodes|vertices|edges|pairs"
# "Cells: 21", "21 cells", "nbCells = 21;" or '"num_edges": 40,'
_COUNT = re.compile(
    rf"""(?i)\W*(?:and\ )?(?:(?P<before>[0-9]{{1,9}})\ (?P<things>{_THINGS})
    |(?:(?:number|num|nb|no|n)\.?[ _]?(?:of[ _]?)?)?(?P<name>{_THINGS})
    ["':=\ ]+(?P<after>[0-9]{{1,9}})(?:\.0)?)\b\W*""",
    re.VERBOSE,
)
_YEAR = re.compile(r"(19|20)[0-9][0-9]")


def note_passed_over(source: Source, rows: Sequence[Row]) -> None:
    """Tell of rows that were taken for titles or notes. Those with a number matter most, and come first."""
    source.passed_over += rows
    rows = sorted((row for row in rows if not counts_in(row)), key=lambda row: not re.search("[0-9]", row.text))
    for row in rows[:_MOST_ROWS_QUOTED]:
        source.note(f"{row.place} was read as a title or a note, and has no effect: {shown(row.text)}.")
    if others := rows[_MOST_ROWS_QUOTED:]:
        source.note(f"The same goes for {counted(len(others), 'more row')}, the first at {others[0].place}.")


def counts_in(row: Row) -> dict[str, int]:
    """The numbers of "cells" and of "pairs" in a row that states those and nothing else.

    >>> counts_in(Row("", ["6 nodes and 8 edges"])), counts_in(Row("", ["Clusters of 7 cells"]))
    ({'cells': 6, 'pairs': 8}, {})
    """
    counts, text, at = {}, row.text, 0
    while found := _COUNT.match(text, at):
        is_of_pairs = (found["things"] or found["name"]).lower() in ("edges", "pairs")
        counts["pairs" if is_of_pairs else "cells"] = int(found["before"] or found["after"])
        at = found.end()
    return counts if at == len(text) else {}


def check(source: Source, graph: nx.Graph) -> None:
    if source.passed_over:
        refuse_data(source, graph)
        _refuse_wrong_counts(source.passed_over, graph, "matrix" if source.layout == "matrix" else "file")


def _refuse_wrong_counts(rows: list[Row], graph: nx.Graph, whole: str) -> None:
    cells, pairs = len(graph), graph.number_of_edges()
    loops = sum(cosite is not None for _, cosite in graph.nodes(data="cosite"))
    right = {"cells": {cells}, "pairs": {pairs + extra for extra in (0, loops, pairs, pairs + loops)}}  # or both ways
    right["cells or pairs"] = right["cells"] | right["pairs"]
    for row in rows:
        is_lone_number = re.fullmatch("[0-9]{1,9}", row.text) and not _YEAR.fullmatch(row.text)
        for things, number in ({"cells or pairs": int(row.text)} if is_lone_number else counts_in(row)).items():
            if number not in right[things]:
                raise Doubt(
                    f"{row.place} announces {number} {things}, but the {whole} has {counted(cells, 'cell')} and "
                    f"{counted(pairs, 'pair')}. It may be cut short. If it is not, correct that line."
                )


def refuse_data(source: Source, graph: nx.Graph) -> None:
    """Data is a row of mostly numbers and cells that starts with one, or two rows that each start with a cell."""

    def is_value(field: str) -> bool:
        return is_number(field) or labels.from_field(field) in graph

    rows, with_a_cell, clear = source.passed_over, [], []
    for row in rows:
        first, *others = filter(None, row.fields)
        values = sum(map(is_value, others))
        if others and is_value(first) and 2 * values >= len(others):
            clear.append(row)
        elif not is_number(first) and is_value(first) and (values or not others):
            with_a_cell.append(row)
    data = clear or (with_a_cell[1:] and with_a_cell)
    in_columns = [row for row in rows if row.fields[1:] and not counts_in(row)]
    if not data and source.layout in ("matrix", "edges") and len(graph) < 3 and len(in_columns) > len(graph):
        data = in_columns  # so tiny a network is more likely the footnote
    if not data:
        return
    above = rows[: rows.index(data[0])]
    header = next((row for row in reversed(above) if headings.likely_role(row.fields[0]) == "cell"), None)
    remedy = "Correct it, put it under a header such as 'cell, demand', or start it with '# ' to make it a comment."
    if header:
        below = rows[rows.index(header) + 1 :]
        has_demands = all(demand is not None for _, demand in graph.nodes(data="demand"))
        if has_demands and all(is_value(row.fields[0]) for row in below if any(map(is_number, row.fields))):
            return  # more columns for the same cells, which have no effect, as the notes say
        columns = {name: ["".join(row.fields[k : k + 1]) for row in data] for k, name in enumerate(header.fields) if k}
        remedy = headings.how_to_find_demands(columns) or remedy
    source.notes.clear()  # they would call these rows titles
    raise Doubt(f"{data[0].place} is not like the other rows, but looks like data and not a title. {remedy}")
