"""A matrix of two or three cells has the shape of a short edge list. This tells them apart, or refuses.

    3 2        1 2        1 2
    2 4        1 3        2 3
    2 1        2 3        1 3

The first is a matrix with its demands: its diagonal is the largest, as co-site separations usually are.
The second is an edge list, since no two of its rows are symmetric. The third could be either.
"""

from __future__ import annotations

from ...model.errors import InputError
from ..numerals import is_number
from ..source import Source, counted
from . import demand_vector
from .count_line import header_for, is_count
from .headings import name_ends_of_pair
from .rows import Row


def is_matrix(source: Source, above: list[Row], rows: list[Row]) -> bool:
    """`rows` all have the shape of a pair. Those `above` do not, and may be titles, counts or labels."""
    width = len(rows[0].fields)
    if any(_heads_a_matrix(row, rows) for row in above):
        return True
    if not all(is_number(field) for row in rows for field in row.fields):
        return width == 2 and (len(rows) == 1 or _end_in_one_cell(rows))  # two words on their own are only a title
    if len(rows) > width + 1:
        return False
    if above:
        starts_a_triangle = [len(row.fields) for row in above[-2:]] == [1, 2] and is_count(above[-2].text)
        has_numbers_as_labels = above[-1].fields == [row.fields[0] for row in rows]
        return starts_a_triangle or has_numbers_as_labels or not _heads_an_edge_list(above[-1], rows)
    if len(rows) < width - 1:
        return False
    return not _is_tidy_edge_list(rows) or _makes_more_sense_as_a_matrix(source, rows)


def _end_in_one_cell(rows: list[Row]) -> bool:
    """Whether the rows are titles, and then a labelled matrix of one cell: "Site A" above "A 4"."""
    *words, entry = (field for row in rows for field in row.fields)
    return is_number(entry) and words[-1] == words[-2] and not any(map(is_number, words))


def _heads_a_matrix(row: Row, below: list[Row]) -> bool:
    """Whether a row has too many numbers to be a count, or has a matrix's blank corner."""
    is_long = len(row.fields) > len(below[0].fields) and 2 * sum(map(is_number, row.fields)) > len(row.fields)
    is_size_of_sparse_matrix = row.fields == [row.fields[0], row.fields[0], str(len(below))]
    return (is_long and not is_size_of_sparse_matrix) or not row.fields[0]


def _heads_an_edge_list(row: Row, below: list[Row]) -> bool:
    first, *others = row.fields
    counts_them = is_count(first) and others == [str(len(below))] and len(below) > 1 and len(below[0].fields) == 3
    return name_ends_of_pair(row.fields) or (counts_them and row.fields != ["3", "3"])


def _is_tidy_edge_list(rows: list[Row]) -> bool:
    """Whether it has no loop, no repeated pair, no separation of 0 and no blank line."""
    pairs = {frozenset(row.fields[:2]) for row in rows if row.fields[0] != row.fields[1] and row.fields[2:] != ["0"]}
    return len(pairs) == len(rows) and not any(row.after_gap for row in rows[1:])


def _makes_more_sense_as_a_matrix(source: Source, rows: list[Row]) -> bool:
    remedy = f"For an edge list, put the line '{header_for(rows[0])}' above it."
    is_square = len(rows) == len(rows[0].fields)
    entries = _entries(rows)
    if entries is None:
        as_given = [[int(field) if is_count(field) else 0 for field in row.fields] for row in rows]
        has_a_slip = is_square and _has_largest_diagonal(as_given)
        if has_a_slip:
            source.note(remedy)  # it will follow the message about the slip
        return has_a_slip
    # With demands given, the row too many would be labels. An edge list may look so by chance, but only for two cells.
    if _has_largest_diagonal(entries) and (is_square or len(entries) > 2 or not source.options.demands_given):
        return True
    if is_square:
        source.note(f"It was read as a matrix of {len(rows)} cells. {remedy}")
        return True
    raise InputError(
        f"{rows[0].place}: these rows may be an edge list, or a matrix of {counted(len(entries), 'cell')} with its "
        f"demands. {remedy} For a matrix, name the row or column of demands 'demand'."
    )


def _entries(rows: list[Row]) -> list[list[int]] | None:
    """The symmetric matrix in the rows, or None if they hold none."""
    readings = demand_vector.valid_readings(rows, may_be_above=True)
    entries = demand_vector.entries_or_none(readings[0].body if readings else rows)
    return entries.separations.tolist() if entries and not entries.had_zero_triangle else None


def _has_largest_diagonal(entries: list[list[int]]) -> bool:
    return all(row[k] == max(row) for k, row in enumerate(entries))
