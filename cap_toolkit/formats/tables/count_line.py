"""The line that many edge lists start with: the number of cells, of pairs, or of both."""

from __future__ import annotations

from typing import NamedTuple

from ...model.errors import InputError
from ...model.limits import LIMITS
from .rows import Row

_MOST_DIGITS = 11
_FEWEST_ROWS_TO_TELL_BY = 4


class Counts(NamedTuple):
    rows: list[Row]
    """The lines that hold them."""
    cells: int = 0
    """The number of cells, if it is stated. Some of those may be in no pair."""


def is_count(field: str) -> bool:
    return field.isascii() and field.isdigit() and len(field) <= _MOST_DIGITS


def header_for(row: Row) -> str:
    """The header that makes a table of pairs of rows like this one."""
    return "from to separation" if len(row.fields) == 3 else "from to"


def find(above: list[Row], pairs: list[Row], has_header: bool) -> Counts:
    """The counts may be among the rows above the pairs, or have the shape of a pair and be the first of those."""
    lines = [row for row in above if all(map(is_count, row.fields))]
    if lines:
        return _in_lines_of_their_own(lines, pairs)
    return Counts([]) if has_header else _in_first_pair(pairs[0], pairs[1:])


def _in_lines_of_their_own(lines: list[Row], pairs: list[Row]) -> Counts:
    numbers = [int(field) for row in lines for field in row.fields]
    counts_cells = _name_at_most(pairs, numbers[0]) and numbers != [len(pairs)]
    counts_only_cells = counts_cells and len(numbers) == 1
    if not counts_only_cells and not _counts_pairs(numbers[-1], pairs):
        raise InputError(
            f"{lines[-1].place} seems to count {numbers[-1]} pairs, but {len(pairs)} follow. The file may be cut "
            "short. If it is not, correct that line, or remove it."
        )
    return Counts(lines, numbers[0] if counts_cells else 0)


def _in_first_pair(first: Row, rest: list[Row]) -> Counts:
    """The line would be "cells pairs", or "cells cells pairs" as for a sparse matrix."""
    if not rest or not all(map(is_count, first.fields)):
        return Counts([])
    cells, *cells_again, edges = map(int, first.fields)
    # A number beyond all the cells and all the rows may count the pairs of a file that was cut short.
    is_cut_short = not cells_again and edges > max(cells + 1, len(rest)) and len(rest) >= _FEWEST_ROWS_TO_TELL_BY
    is_complete = _counts_pairs(edges, rest)
    if not (is_complete or is_cut_short) or cells_again not in ([], [cells]) or not _name_at_most(rest, cells):
        return Counts([])
    if not is_complete:
        raise InputError(
            f"{first.place} may be a pair, or count {edges} pairs where only {len(rest)} follow. "
            "If it is a pair, put the header 'from to' above it. If it is a count, the file is cut short."
        )
    # As a pair, "4 4" would say nothing, and nor would a pair that is given again. So both readings agree.
    if not cells_again and (cells == edges or any(set(row.fields) == set(first.fields) for row in rest)):
        return Counts([first], cells)
    raise InputError(
        f"{first.place} may be a pair, or the count of {cells} cells and {edges} pairs. "
        f"If it is a pair, put the header '{header_for(first)}' above it. "
        "If it is a count, put that header in its place."
    )


def _counts_pairs(number: int, pairs: list[Row]) -> bool:
    return len(pairs) in (number, 2 * number)  # each may be listed in both directions


def _name_at_most(pairs: list[Row], cells: int) -> bool:
    """Whether the pairs name only cells from 1 to `cells`, or from 0 to one less."""
    names = {name for row in pairs for name in row.fields[:2]}
    if cells > LIMITS["cells"] or not all(map(is_count, names)):
        return False
    numbers = set(map(int, names))
    highest = cells - 1 if 0 in numbers else cells
    return max(numbers) <= highest
