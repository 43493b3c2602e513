"""The line that many edge lists start with: the number of cells, of pairs, or of both."""

from __future__ import annotations

from typing import NamedTuple

from ...model.errors import InputError
from ...model.limits import LIMITS
from ..source import Doubt, Row, Source, counted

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


def cell_names(pairs: list[Row]) -> set[str]:
    return {name for row in pairs for name in row.fields[:2]}


def in_lines_of_their_own(above: list[Row], pairs: list[Row]) -> Counts:
    """A lone number counts the pairs or the cells. Of several, the last counts the pairs, and another the cells."""
    lines = [row for row in above if all(map(is_count, row.fields))]
    if not lines:
        return Counts([])
    *earlier, last = (int(field) for row in lines for field in row.fields)
    names, counts_pairs = cell_names(pairs), _counts_pairs(last, pairs)
    cells = next((number for number in earlier or [last] if counts_cells(number, names)), 0)
    if not earlier and (cells or counts_pairs):
        return Counts(lines, 0 if last == len(pairs) else cells)
    if cells and counts_pairs:
        return Counts(lines, cells)
    stated = f"{last} cells or pairs" if not earlier else f"{earlier[0]} cells" if counts_pairs else f"{last} pairs"
    raise InputError(
        f"{lines[-1].place} seems to count {stated}, but {len(pairs)} follow, which name "
        f"{counted(len(names), 'cell')}. The file may be cut short, or hold more than pairs. "
        "If it is whole, correct that line."
    )


def in_first_pair(source: Source, first: Row, rest: list[Row]) -> Counts:
    """A line with the shape of a pair may be "cells pairs", or "cells cells pairs" as for a sparse matrix."""
    if source.options.format == "counted-edges":
        if not rest or not all(map(is_count, first.fields)):
            raise InputError(f"{first.place} is no count. Start with the numbers of cells and of pairs, as '6 8'.")
        return in_lines_of_their_own([first], rest)
    if not rest or not all(map(is_count, first.fields)):
        return Counts([])
    if not any(map(is_count, cell_names(rest))):  # no pair of these cells would look like it
        return in_lines_of_their_own([first], rest)
    cells, *cells_again, edges = map(int, first.fields)
    # A number beyond all the cells and all the rows may count the pairs of a file that was cut short.
    is_cut_short = not cells_again and edges > max(cells + 1, len(rest)) and len(rest) >= _FEWEST_ROWS_TO_TELL_BY
    is_complete = _counts_pairs(edges, rest)
    if not (is_complete or is_cut_short) or cells_again not in ([], [cells]):
        return Counts([])
    if not (counts_cells if len(rest) >= _FEWEST_ROWS_TO_TELL_BY else _go_up_to)(cells, cell_names(rest)):
        return Counts([])
    # As a pair, "4 4" would say nothing, and nor would a pair that is given again.
    says_nothing = not cells_again and (cells == edges or any(set(row.fields) == set(first.fields) for row in rest))
    is_named = source.options.format is not None
    if is_complete and (says_nothing or (is_named and (edges > cells or bool(cells_again)))):
        return Counts([first], cells)
    if is_named:
        source.note(f"{first.place} was read as a pair. If it counts cells and pairs, use --format counted-edges.")
        return Counts([])
    meaning = f"the count of {cells} cells and {edges} pairs"
    if not is_complete:
        meaning = f"count {edges} pairs where only {len(rest)} follow"
    raise Doubt(
        f"{first.place} may be a pair, or {meaning}. The header '{header_for(first)}' above it would make it a pair."
    )


def _counts_pairs(number: int, pairs: list[Row]) -> bool:
    """Each pair may be listed in both directions."""
    return len(pairs) == number or (len(pairs) == 2 * number == 2 * len({frozenset(row.fields[:2]) for row in pairs}))


def counts_cells(number: int, names: set[str]) -> bool:
    return number == len(names) or _go_up_to(number, names)


def _go_up_to(number: int, names: set[str]) -> bool:
    """Whether the names are numbers up to this one, or from 0 to one less."""
    if number > LIMITS["cells"] or not all(map(is_count, names)):
        return False
    numbers = set(map(int, names))
    return max(numbers) <= (number - 1 if 0 in numbers else number)
