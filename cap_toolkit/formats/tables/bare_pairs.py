"""An edge list: rows of two cells and perhaps their separation, with none of our headings above them."""

from __future__ import annotations

import re
from collections import Counter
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
_EXPONENT = re.compile(r"[0-9](\.[0-9]*)?[eE]\+0?[0-9]")
_END_HEADINGS = re.compile(
    r"u v|i j|src (dst|dest)|source (dest|destination)|start end|tail head|origin destination"
    r"|(node|vertex|site|id|v|station)(1 \3[2]|a \3b)|from\w* to\w*|\w+ (interferer|neighbou?r)"
)
_HEADER = ("from", "to", "separation")
_MOST_TITLE_ROWS = 5
_FEWEST_ROWS_OF_NO_MATRIX = 6  # three cells, their header and their demands make five
_SHARE_OF_USUAL_ROWS = 0.8


def as_table(source: Source, rows: list[Row], *, is_certain: bool = False) -> Table | None:
    """The rows as a table of pairs, or None if they are something else. `is_certain` rules out a matrix."""
    comments = [row for row in rows if _COMMENT.match(row.fields[0])]
    rows = [row.with_fields(trimmed(row.fields)) for row in rows if not _COMMENT.match(row.fields[0])]
    width = _usual_width(rows)
    if width not in (2, 3) or any(_names_demands(row) for row in rows if not row.text.replace(" ", "").isdigit()):
        return None
    rows = [_with_plain_numbers(row) for row in rows]
    start = _first_pair(rows, width)
    above, pairs = rows[:start], rows[start:]
    if start > _MOST_TITLE_ROWS or (above and {"cell", "x", "y"} & set(map(role, above[-1].fields))):
        return None
    like_pairs = [row for row in above if len(row.fields) == width and sum(map(is_number, row.fields)) > 1]
    if len(like_pairs + pairs) >= _FEWEST_ROWS_OF_NO_MATRIX:
        _refuse_odd_row(source, like_pairs + pairs, width)
    if not _are_pairs(pairs, width) or (not is_certain and _may_be_a_matrix(source, above, pairs)):
        return None

    source.looks_like = "an edge list"
    header = Row(pairs[0].place, list(_HEADER[:width]))
    if above and _is_header(above[-1], pairs[0]):
        given = above.pop()
        header = given.with_fields([*_HEADER[:2], *given.fields[2:]])  # a third column that has a name must have ours
    elif not is_number(pairs[0].fields[0]) and not _recurs(pairs[0], pairs[1:]):
        source.note(f"{pairs[0].place} was read as a pair. If it is a header, write it as 'from to'.")
    declared_cells, titles, counts, pairs = _take_counts(above, pairs)
    note_passed_over(source, titles + [row for row in comments if row.fields[1:2] and is_number(row.fields[1])])
    for row in counts:
        source.note(f"{row.place} was read as a count of the cells or the pairs.")
    if header.fields == list(_HEADER[:width]):
        meaning = "two cells and their separation" if width == 3 else "two cells, at a separation of 1"
        source.note(f"It was read as an edge list of {counted(len(pairs), 'row')}, each with {meaning}.")
    return Table(header, pairs, _numbered_cells(pairs, declared_cells))


def _with_plain_numbers(row: Row) -> Row:
    """numpy.savetxt writes the cell 3 as 3.000000000000000000e+00."""
    if not any("+" in field for field in row.fields):
        return row
    return row.with_fields([f"{float(field):.15g}" if _EXPONENT.fullmatch(field) else field for field in row.fields])


def _usual_width(rows: list[Row]) -> int:
    """The width of nearly all rows of a long file, or else that of the last row."""
    for width, count in Counter(len(row.fields) for row in rows).most_common(1):
        is_usual = count >= max(_FEWEST_ROWS_OF_NO_MATRIX - 1, _SHARE_OF_USUAL_ROWS * len(rows))
        return width if is_usual else len(rows[-1].fields)
    return 0


def _refuse_odd_row(source: Source, rows: list[Row], width: int) -> None:
    """Among many pairs, a row that is none has a fault. As a matrix, the file would get a misleading message."""
    is_numbered = sum(all(map(is_number, row.fields)) for row in rows) >= _SHARE_OF_USUAL_ROWS * len(rows)
    usual: list[Row] = []
    odd: list[Row] = []
    for row in rows:
        fits = _has_shape_of_pair(row, width) and (not is_numbered or all(map(is_number, row.fields)))
        (usual if fits else odd).append(row)
    if odd and len(usual) >= _SHARE_OF_USUAL_ROWS * len(rows) and _are_pairs(usual, width):
        source.looks_like = "an edge list"
        raise InputError(
            f"{odd[0].place} is not like the other rows, which are '{' '.join(_HEADER[:width])}'. "
            "Correct it, or start it with '# ' to make it a comment."
        )


def _has_shape_of_pair(row: Row, width: int) -> bool:
    return len(row.fields) == width and all(row.fields) and all(map(is_number, row.fields[2:]))


def _recurs(row: Row, others: list[Row]) -> bool:
    return any(name in row.fields[:2] for other in others for name in other.fields[:2])


def _first_pair(rows: list[Row], width: int) -> int:
    """The rows above it may be titles, counts or a header."""
    numbered = all(map(is_number, rows[-1].fields[:2]))
    for k, row in enumerate(rows[:-1]):
        fits = _has_shape_of_pair(row, width)
        is_text_above_numbers = numbered and not any(map(is_number, row.fields))
        if fits and not is_text_above_numbers and not _has_end_headings(row) and not row.text.endswith(":"):
            return k
    return len(rows) - 1


def _has_end_headings(row: Row) -> bool:
    return bool(_END_HEADINGS.fullmatch(" ".join(re.sub(r"[\s_]", "", name.lower()) for name in row.fields[:2])))


def _is_header(row: Row, first_pair: Row) -> bool:
    """Three words just above three columns may name them, and the third may then be anything but a separation."""
    if len(row.fields) != len(first_pair.fields) or any(map(is_number, row.fields)):
        return False
    return _has_end_headings(row) or (len(row.fields) == 3 and not first_pair.after_gap and not row.text.endswith(":"))


def _are_pairs(rows: list[Row], width: int) -> bool:
    if not all(_has_shape_of_pair(row, width) for row in rows):
        return False
    ones, twos = {row.fields[0] for row in rows}, {row.fields[1] for row in rows}
    if role(rows[0].fields[0]) == "cell":
        return False  # the corner of a matrix, or the header of a table
    if any(name.endswith(":") for name in ones | twos):
        return False
    if any(re.fullmatch(r"-?[0-9]*[.,]0*[1-9][0-9]*", name) for name in ones | twos):
        return False  # fractions are coordinates, not names
    # Names on the left and only numbers on the right are cells with their demands, or a labelled matrix.
    return all(map(is_number, ones)) or not all(map(is_number, twos))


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
    """Whether a row is too long to be a count, or has a matrix's blank corner."""
    is_long = len(row.fields) > len(below[0].fields) and 2 * sum(map(is_number, row.fields)) > len(row.fields)
    is_counts = len(row.fields) == 3 and row.fields[0] == row.fields[1] and row.fields[2] == str(len(below))
    return (is_long and not is_counts) or not row.fields[0]


def _names_demands(row: Row) -> bool:
    return any(likely_role(name) == "demand" for name in (*row.fields, row.text.partition(":")[0]))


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
