"""Neighbour tables: a cell on each row, with one of its neighbours or with a list of them."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable

from ...model import labels
from ...model.errors import InputError, shown
from ..numerals import is_number
from ..source import Row, Source
from . import headings
from .rows import Table, numbered_cells, trimmed

_NO_NEIGHBOURS = ("-", "–", "none", "None")


def columns_of(table: Table) -> list[int]:
    """The columns that name neighbours. Numbers beside cells that have names only count them."""
    names = table.header.fields
    columns = [k for k, name in enumerate(names) if headings.likely_role(name) == "neighbours"]
    if not columns or {"from", "to"} <= set(map(headings.role, names)):
        return []
    has_numbered_cells = any(map(is_number, table.column(_cell_column(names))))
    return [k for k in columns if has_numbered_cells or not table.column(k) or not all(map(is_number, table.column(k)))]


def _cell_column(names: list[str]) -> int:
    if "cell" in map(headings.role, names):
        return names.index(headings.name_columns(names)[0])
    return next((k for k, name in enumerate(names) if name and headings.likely_role(name) != "neighbours"), 0)


def as_pairs(source: Source, table: Table, other_cells: Iterable[Hashable], *, keeps_columns: bool) -> Table:
    """The table with a row for each pair. With `keeps_columns`, its other columns are about the pairs."""
    names, columns = trimmed(table.header.fields), columns_of(table)
    if not columns:
        return table
    cell_column = _cell_column(names)
    if keeps_columns and table.rows[1:] and table.rows[-1].after_gap:
        *above, last = table.rows
        if {field for row in above for field in row.fields if field}.isdisjoint(last.fields):
            source.note(f"{last.place} was read as a cell and its neighbours. If it is a footnote, remove it.")
    others = [k for k in range(len(names)) if keeps_columns and k != cell_column and k not in columns]
    known = {*map(str, other_cells), *table.column(cell_column)}
    has_spaces = any(" " in name for name in known)
    is_plural = headings.is_list_of_neighbours(names[columns[0]])

    def names_in(place: str, part: str) -> list[str]:
        words = part.split()
        if part in known or len(words) < 2:
            return [part] if part in known or (part and part not in _NO_NEIGHBOURS) else []
        if known.issuperset(words) or (is_plural and not has_spaces):
            return words
        if not has_spaces and not known.isdisjoint(words):
            raise InputError(
                f"{place}: {shown(part)} may be one cell or several. Rename the column 'neighbours' if it holds "
                "lists, or put commas between the names."
            )
        return [part]

    rows = []
    in_order: dict[str, None] = {}
    for row in table.rows:
        fields = row.fields + [""] * (len(names) - len(row.fields))
        in_order[fields[cell_column]] = None
        run_on = fields[len(names) :]  # a list whose commas split the row
        if any(run_on) and columns[-1] != len(names) - 1:
            raise InputError(f"{row.place} has more fields than its header. Put quotes around its list of neighbours.")
        for field in [fields[k] for k in columns] + run_on:
            parts = (
                [field] if field in known else [part.strip(" '\"") for part in re.split("[,;|\n]", field.strip("[]"))]
            )
            for neighbour in (name for part in parts for name in names_in(row.place, part)):
                in_order[neighbour] = None
                rows.append(Row(row.place, [fields[cell_column], neighbour, *(fields[k] for k in others)]))
    cells = [labels.from_field(name) for name in in_order if name]
    if not others:  # as in an edge list
        cells = numbered_cells(set(in_order)) or cells
    return Table(table.header.with_fields(["from", "to", *(names[k] for k in others)]), rows, cells)
