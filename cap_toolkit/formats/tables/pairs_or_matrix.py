"""A matrix of two or three cells has the shape of a short edge list. Both are tried; if both make sense, it is refused.

    3 1        1 2        1 2
    1 3        1 3        2 3
               2 3

The first is a matrix, since an edge list would give its one pair twice. The second is an edge list, since no two of
its rows are symmetric. The third could be either.
"""

from __future__ import annotations

import numpy as np

from ...model.errors import InputError
from ...model.network import Ints
from ..numerals import is_number
from ..source import Doubt, Row, Source, counted
from . import count_line, matrix_entries, matrix_layout


def is_matrix(source: Source, above: list[Row], rows: list[Row]) -> bool:
    """`rows` all have the shape of a pair. Those `above` do not, and may be titles, counts or labels."""
    width = len(rows[0].fields)
    if any(_heads_a_matrix(row, rows) for row in above):
        return True
    if len(rows) > width + 1:
        return False
    entries = _entries(source, above + rows)
    if not all(is_number(field) for row in rows for field in row.fields):
        is_a_title = len(rows) == 1 and not above  # two words on their own
        return width == 2 and (is_a_title or entries is not None)
    starts_with_counts = len(rows) > 2 and rows[0].fields == [
        str(len(count_line.cell_names(rows[1:]))),
        str(len(rows) - 1),
    ]
    if not is_tidy(rows[starts_with_counts:]):
        return True
    if entries is None:  # a square whose diagonal stands out is a matrix with a slip, which its reader will name
        as_given = [[int(field) if count_line.is_count(field) else 0 for field in row.fields] for row in rows]
        return len(rows) == width and _has_largest_diagonal(np.array(as_given))
    try:
        count_line.in_lines_of_their_own(above, rows)
    except InputError:
        return True
    if _has_largest_diagonal(entries) and _has_other_signs_of_a_matrix(source, above, rows, len(entries)):
        return True
    raise Doubt(
        f"{rows[0].place}: these rows may be an edge list, or a matrix of {counted(len(entries), 'cell')}. "
        f"The header '{count_line.header_for(rows[0])}' would make them an edge list."
    )


def _has_other_signs_of_a_matrix(source: Source, above: list[Row], rows: list[Row], size: int) -> bool:
    """It is called one, the list of demands fits it alone, or an edge list would skip two of its cells' numbers."""
    cells = {float(field.replace(",", ".").replace("−", "-")) for row in rows for field in row.fields[:2]}
    is_called_so = source.is_called_a_matrix or any("matrix" in row.text.lower() for row in above)
    return is_called_so or source.options.demands_listed == size != len(cells) or max(cells) > len(cells) + 1


def _heads_a_matrix(row: Row, below: list[Row]) -> bool:
    """Whether a row has too many numbers to be a count, or has a matrix's blank corner."""
    is_long = len(row.fields) > len(below[0].fields) and 2 * sum(map(is_number, row.fields)) > len(row.fields)
    is_size_of_sparse_matrix = row.fields == [row.fields[0], row.fields[0], str(len(below))]
    return (is_long and not is_size_of_sparse_matrix) or not row.fields[0]


def is_tidy(rows: list[Row]) -> bool:
    """Whether, as an edge list, it has no loop, no repeated pair, no separation of 0 and no blank line."""
    pairs = {frozenset(row.fields[:2]) for row in rows if row.fields[0] != row.fields[1] and row.fields[2:] != ["0"]}
    return len(pairs) == len(rows) and not any(row.after_gap for row in rows[1:])


def _entries(source: Source, rows: list[Row]) -> Ints | None:
    try:
        return matrix_entries.read(matrix_layout.find(rows, source.options.demands_given).body).separations
    except InputError:
        return None


def _has_largest_diagonal(entries: Ints) -> bool:
    """Co-site separations are usually the largest."""
    return bool((entries.diagonal() == entries.max(axis=1)).all())
