"""An edge list: rows of two cells and perhaps their separation, with none of our headings above them."""

from __future__ import annotations

import re
from collections.abc import Hashable

from ...model import labels
from ...model.errors import InputError, shown
from ...model.limits import LIMITS
from ..numerals import is_number
from ..source import Source, counted
from . import matrix_layout
from .cells_and_pairs import Table
from .headings import likely_role, role
from .rows import Row, note_passed_over, trimmed

_COMMENT = re.compile(r"%|//|#(?![0-9]+$)")
_END_HEADINGS = re.compile(
    r"u v|i j|src (dst|dest)|source (dest|destination)|start end|tail head|origin destination"
    r"|(node|vertex|site|id|v|station)(1 \3[2]|a \3b)|from\w* to\w*"
)
_HEADER = ("from", "to", "separation")
_MOST_TITLE_ROWS = 5


def as_table(source: Source, rows: list[Row], *, is_certain: bool = False) -> Table | None:
    """The rows as a table of pairs, or None if they are something else. `is_certain` rules out a matrix."""
    rows = [row.with_fields(trimmed(row.fields)) for row in rows if not _COMMENT.match(row.fields[0])]
    width = len(rows[-1].fields) if rows else 0
    if width not in (2, 3):
        return None
    start = _first_pair(rows, width)
    above, pairs = rows[:start], rows[start:]
    if start > _MOST_TITLE_ROWS or not _are_pairs(pairs, width):
        return None
    if not is_certain and _may_be_a_matrix(source, above, pairs):
        return None

    source.looks_like = "an edge list"
    header = list(_HEADER[:width])
    if above and len(above[-1].fields) == width and _is_header(above[-1]):
        names = above.pop().fields
        header[2:] = names[2:]  # a third column that has a name must have ours
    declared_cells, titles, counts, pairs = _take_counts(above, pairs)
    note_passed_over(source, titles)
    for row in counts:
        source.note(f"{row.place} was read as a count of the cells or the pairs.")
    table = Table(Row(pairs[0].place, header), pairs, _numbered_cells(pairs, declared_cells))
    meaning = "two cells and their separation" if width == 3 else "two cells, at a separation of 1"
    source.note(f"It was read as an edge list of {counted(len(pairs), 'row')}, each with {meaning}.")
    return table


def _first_pair(rows: list[Row], width: int) -> int:
    """The rows above it may be titles, counts or a header."""
    numbered = is_number(rows[-1].fields[0]) and is_number(rows[-1].fields[1])
    for k, row in enumerate(rows[:-1]):
        fits = len(row.fields) == width and all(map(is_number, row.fields[2:]))
        is_text_above_numbers = numbered and not any(map(is_number, row.fields))
        if fits and not is_text_above_numbers and not _has_end_headings(row) and not row.text.endswith(":"):
            return k
    return len(rows) - 1


def _has_end_headings(row: Row) -> bool:
    return bool(_END_HEADINGS.fullmatch(" ".join(re.sub(r"[\s_]", "", name.lower()) for name in row.fields[:2])))


def _is_header(row: Row) -> bool:
    return _has_end_headings(row) or row.fields[-1].lower() in ("weight", "w", "distance", "cost", "value")


def _are_pairs(rows: list[Row], width: int) -> bool:
    if any(len(row.fields) != width or not all(row.fields) for row in rows):
        return False
    ones, twos = {row.fields[0] for row in rows}, {row.fields[1] for row in rows}
    if role(rows[0].fields[0]) == "cell":
        return False  # the corner of a matrix, or the header of a table
    if any(likely_role(name) == "demand" or name.endswith(":") for name in ones | twos):
        return False
    if any(re.fullmatch(r"-?[0-9]*[.,]0*[1-9][0-9]*", name) for name in ones | twos):
        return False  # fractions are coordinates, not names
    if all(map(is_number, twos)) and not all(map(is_number, ones)):
        return False  # names, each with its demand or its row of a matrix
    return width == 2 or all(is_number(row.fields[2]) for row in rows)


def _may_be_a_matrix(source: Source, above: list[Row], pairs: list[Row]) -> bool:
    """A matrix of two or three cells has the shape of a short edge list. Where both make sense, this refuses."""
    width = len(pairs[0].fields)
    if any(_heads_a_matrix(row, pairs) for row in above):
        return True
    if not all(is_number(field) for row in pairs for field in row.fields):
        return len(pairs) == 1 and width == 2  # two words on their own are a title
    if len(pairs) > width + 1 or (len(pairs) < width - 1 and not above):
        return False
    if above:  # a title, the labels of a matrix, or its size
        first, *others = above[-1].fields
        counts_the_pairs = width == 3 and _is_count(first) and others == [str(len(pairs))] and len(pairs) > 1
        return not (_has_end_headings(above[-1]) or (counts_the_pairs and above[-1].fields != ["3", "3"]))
    ends = [frozenset(row.fields[:2]) for row in pairs]
    is_tidy_list = len(set(ends)) == len(ends) and all(len(pair) == 2 for pair in ends)
    if not is_tidy_list or any(row.after_gap for row in pairs[1:]) or any(row.fields[2:] == ["0"] for row in pairs):
        return True

    remedy = f"For an edge list, put the line '{' '.join(_HEADER[:width])}' above it."
    is_square = len(pairs) == width
    entries = matrix_layout.entries_if_valid(pairs)
    if entries is None:
        if is_square and _has_largest_diagonal([[int(f) if f.isdecimal() else 0 for f in r.fields] for r in pairs]):
            source.note(remedy)
            return True  # more likely a matrix with a slip in it
        return False
    if _has_largest_diagonal(entries) and (is_square or not source.options.demands_given):
        return True
    if is_square:
        source.note(f"It was read as a matrix of {width} cells. {remedy}")
        return True
    raise InputError(
        f"{pairs[0].place}: these rows may be an edge list, or a matrix of {counted(len(entries), 'cell')} with its "
        f"demands. {remedy} For a matrix, name the row or column of demands 'demand'."
    )


def _heads_a_matrix(row: Row, below: list[Row]) -> bool:
    """Whether a row is too long to be a count, names the demands, or has a matrix's blank corner."""
    is_long = len(row.fields) > len(below[0].fields) and 2 * sum(map(is_number, row.fields)) > len(row.fields)
    is_counts = len(row.fields) == 3 and row.fields[0] == row.fields[1] and row.fields[2] == str(len(below))
    names_demands = any(likely_role(name) == "demand" for name in (*row.fields, row.text.partition(":")[0]))
    return (is_long and not is_counts) or names_demands or not row.fields[0]


def _has_largest_diagonal(entries: list[list[int]]) -> bool:
    """As a rule, a cell's own channels need a larger separation than its neighbours'."""
    return all(row[k] == max(row) for k, row in enumerate(entries))


def _take_counts(above: list[Row], pairs: list[Row]) -> tuple[int, list[Row], list[Row], list[Row]]:
    """The number of cells if a first line gives it, or else 0; then the titles, such lines, and the pairs."""
    counts = [row for row in above if all(_is_count(field) for field in row.fields)]
    if counts:
        numbers = [int(field) for row in counts for field in row.fields]
        is_cells_alone = len(numbers) == 1 and _fits(pairs, numbers[0])
        if not is_cells_alone and numbers[-1] not in (len(pairs), len(pairs) / 2):
            raise InputError(
                f"{counts[-1].place} seems to count {numbers[-1]} pairs, but {len(pairs)} follow. The file may be cut "
                "short. If it is not, correct that line, or remove it."
            )
        declares_cells = _fits(pairs, numbers[0]) and numbers != [len(pairs)]
        return numbers[0] if declares_cells else 0, [row for row in above if row not in counts], counts, pairs

    first, *rest = pairs
    if not rest or not all(map(_is_count, first.fields)):
        return 0, above, [], pairs
    cells, *middle, edges = map(int, first.fields)
    if edges not in (len(rest), len(rest) / 2) or middle not in ([], [cells]) or not _fits(rest, cells):
        return 0, above, [], pairs
    # As a pair, "4 4" would say nothing, and nor would a pair that is given again.
    if not middle and (cells == edges or set(first.fields) in (set(row.fields) for row in rest)):
        return cells, above, [first], rest
    raise InputError(
        f"{first.place} may be a pair, or the count of {cells} cells and {edges} pairs. "
        f"If it is a pair, put the header {shown(' '.join(_HEADER[: len(first.fields)]))} above it. "
        "If it is a count, put that header in its place."
    )


def _is_count(field: str) -> bool:
    return field.isascii() and field.isdigit() and len(field) < 12


def _fits(pairs: list[Row], cells: int) -> bool:
    """Whether the pairs name only cells from 1 to `cells`, or from 0 to one less."""
    names = {name for row in pairs for name in row.fields[:2]}
    if cells > LIMITS["cells"] or not all(map(_is_count, names)):
        return False
    numbers = set(map(int, names))
    return max(numbers) <= cells - (0 in numbers)


def _numbered_cells(pairs: list[Row], declared_cells: int) -> list[Hashable]:
    """Numbered cells are put in rising order, which is the order that a list of demands will have."""
    cells = {labels.from_field(name) for name in {name for row in pairs for name in row.fields[:2]}}
    numbers = {cell for cell in cells if isinstance(cell, int)}
    if numbers != cells:
        return []
    first = 0 if 0 in numbers else 1
    return [*sorted(numbers.union(range(first, first + declared_cells)))]
