"""Columns beside a labelled matrix, such as remarks or coordinates. They are read as a table of cells."""

from __future__ import annotations

from itertools import takewhile

from ...model.errors import InputError, shown
from ..numerals import is_number
from ..source import Row
from . import headings
from .matrix_entries import is_entry
from .matrix_layout import MOST_TITLE_ROWS, name_key
from .rows import Table


def split_off(rows: list[Row]) -> tuple[list[Row], Table | None]:
    """The rows without such columns, and the table that those make. A lone column of demands stays in the matrix."""
    for k, header in enumerate(rows[:MOST_TITLE_ROWS]):
        if is_number(header.fields[0]):  # a row of the matrix itself
            break
        body = _rows_named_by(header, rows[k + 1 :])
        cells = {name_key(row.fields[0]) for row in body}
        is_vector = headings.likely_role(header.fields[0]) == "demand" or (
            bool(header.fields[0]) and all(map(is_entry, header.fields[1:]))
        )
        if len(cells) < 2 or len(cells) < len(body) or is_vector:
            continue
        beside = [j for j, name in enumerate(header.fields) if j and name and name_key(name) not in cells]
        if [headings.role(header.fields[j]) for j in beside] in ([], ["demand"]):
            break
        after = rows[k + 1 + len(body) :]
        if any(name_key(row.fields[0]) in {name_key(header.fields[j]) for j in beside} for row in after):
            break  # the matrix goes on after a row with a fault, which its own reader will name
        _refuse_cell_without_a_row(Table(header, body), beside)
        table = Table(_only(header, beside, "cell"), [_only(row, beside, row.fields[0]) for row in body])
        matrix = [_without(row, beside) for row in (header, *body)]
        return [*rows[:k], *matrix, *after], table
    return rows, None


def _rows_named_by(header: Row, below: list[Row]) -> list[Row]:
    names = {name_key(name) for name in header.fields[1:] if name}
    return list(takewhile(lambda row: name_key(row.fields[0]) in names, below))


def _refuse_cell_without_a_row(matrix: Table, beside: list[int]) -> None:
    """A column of numbers under an unknown heading is just what a matrix with a missing row looks like."""
    names = matrix.header.fields
    angles = headings.latitude_and_longitude(names) or ()
    last_of_the_matrix = max(j for j, name in enumerate(names) if name and j not in beside)
    for j in beside:
        name = names[j]
        if headings.likely_role(name) or headings.is_remarks(name) or name in angles:
            if j > last_of_the_matrix:
                return  # no cell comes after such a column
        elif all(map(is_entry, matrix.column(j))):
            raise InputError(
                f"{matrix.header.place}: the column {shown(name)} may be a cell whose row is missing, or no part of "
                "the matrix. Add its row, or rename it 'demand' or 'remarks', in the file or with --rename OLD=NEW."
            )


def _only(row: Row, columns: list[int], first: str) -> Row:
    return row.with_fields([first, *("".join(row.fields[j : j + 1]) for j in columns)])


def _without(row: Row, columns: list[int]) -> Row:
    return row.with_fields([field for j, field in enumerate(row.fields) if j not in columns])
