"""An edge list: rows of two cells and perhaps their separation, with none of our headings above them."""

from __future__ import annotations

import re
from collections import Counter
from typing import NoReturn

from ...model.errors import InputError
from ..builder import simplified
from ..known_formats import EDGE_FORMATS
from ..numerals import is_number
from ..passed_over import counts_in, note_passed_over
from ..source import Doubt, Row, Source, counted
from . import count_line, pair_notation, pairs_or_matrix
from .count_line import cell_names, header_for
from .headings import likely_role, name_ends_of_pair, numbered_alike, role
from .rows import Table, numbered_cells, trimmed

_COMMENT = re.compile(r"%|//|#(?![0-9]+$)")  # #3 is a cell
_EXPONENT = re.compile(r"[0-9](\.[0-9]*)?[eE]\+0?[0-9]")
_FRACTION = re.compile(r"-?[0-9]*[.,]0*[1-9][0-9]*")
_MOST_TITLE_ROWS = 5
_FEWEST_NUMBERED_ROWS = 4
_MOST_ROWS_OF_A_SMALL_MATRIX = 5  # three cells, their header and their demands
_SHARE_OF_USUAL_ROWS = 0.8


def as_table(source: Source, rows: list[Row], *, is_certain: bool = False) -> Table | None:
    """The rows as a table of pairs, or None if they are something else. `is_certain` rules out a matrix."""
    is_named = source.options.format in EDGE_FORMATS
    comments = [row for row in rows if _COMMENT.match(row.fields[0])]
    rows = [row.with_fields(trimmed(row.fields)) for row in rows if not _COMMENT.match(row.fields[0])]
    _refuse_numbered_columns_of_pandas(source, rows)
    if plain := pair_notation.plain_rows(rows):
        is_certain = is_certain or pair_notation.has_link(rows[-1])  # rows in brackets may still be a matrix
        rows = plain
    width = _usual_width(rows)
    if width not in (2, 3) or any(map(_names_demands, rows)):
        return None
    rows = [_with_plain_numbers(row) for row in rows]
    start = _first_pair(rows, width, is_named)
    above, pairs = rows[:start], rows[start:]
    has_header = bool(above) and _is_header(above[-1], pairs[0])
    last = above[-1].fields if above and not counts_in(above[-1]) else []
    is_under_header_of_cells = len(last) >= width and {"cell", "x", "y"} & set(map(role, last))
    if start > _MOST_TITLE_ROWS or (is_under_header_of_cells and not (is_named or name_ends_of_pair(last))):
        return None
    damaged_pairs = [row for row in above if len(row.fields) == width and sum(map(is_number, row.fields)) > 1]
    _refuse_odd_row_among_many(source, damaged_pairs + pairs, width)
    is_certain = (
        is_certain or is_named or (has_header and name_ends_of_pair(above[-1].fields) and _are_pairs(pairs, width))
    )
    if not _are_pairs(pairs, width) or (not is_certain and pairs_or_matrix.is_matrix(source, above, pairs)):
        return None

    source.looks_like, source.layout = "an edge list", source.layout or "edges"
    note_passed_over(
        source, [Row(row.place, [row.text]) for row in comments if row.fields[1:] and is_number(row.fields[1])]
    )
    if not is_certain and not has_header:
        _refuse_numbered_rows(source, pairs)
    return _table(source, above, pairs, has_header)


def _refuse_numbered_columns_of_pandas(source: Source, rows: list[Row]) -> None:
    """With as many rows as columns, or one more for the demands, this is the header of a matrix."""
    is_numbered = rows and rows[0].fields in (["", "", "0"], ["", "0", "1"], ["", "0", "1", "2"])
    if is_numbered and len(rows) > len(rows[0].fields) + 1:
        source.looks_like = "a table from pandas"
        raise InputError(
            f"{rows[0].place} numbers the columns, but does not say what they hold. "
            "Name them, such as 'from', 'to' and 'separation', or 'cell' and 'demand'."
        )


def _refuse_numbered_rows(source: Source, rows: list[Row]) -> None:
    """Rows that start 1, 2, 3, … may be cells with their demands or coordinates. A path, a ring or a tree is not."""
    numbers = [row.fields[0] for row in rows]
    first = 0 if numbers[0] == "0" else 1
    if len(rows) < _FEWEST_NUMBERED_ROWS or any(number != str(k) for k, number in enumerate(numbers, first)):
        return
    cells = {*numbers, "0", str(first + len(rows))}
    pairs = {frozenset(row.fields[:2]) for row in rows}
    if len(pairs) == len(rows) and all(len(pair) == 2 and pair <= cells for pair in pairs):
        return
    source.looks_like = "a table with no header"
    of_cells = "'cell demand'" if len(rows[0].fields) == 2 else "'cell x y'"
    raise Doubt(
        f"{rows[0].place} starts rows that are numbered in order, so each may be a cell, or a pair of cells. "
        f"Put a header above them: {of_cells} for cells, or '{header_for(rows[0])}' for pairs."
    )


def _table(source: Source, above: list[Row], pairs: list[Row], has_header: bool) -> Table:
    our_headings = header_for(pairs[0]).split()
    header = Row(pairs[0].place, our_headings)
    if _are_column_numbers(pairs):
        source.note(f"{pairs[0].place} was read as the numbers of the columns, not as a pair.")
        pairs = pairs[1:]
    elif has_header:
        *above, given = above
        header = given.with_fields(our_headings[:2] + given.fields[2:])  # a third column with a name must have ours
    elif not is_number(pairs[0].fields[0]) and len(pairs) > 1:
        _check_first_pair(source, pairs[0], pairs[1:])

    counts = count_line.in_lines_of_their_own(above, pairs)
    if not counts.rows and not has_header:
        counts = count_line.in_first_pair(source, pairs[0], pairs[1:])
        pairs = pairs[len(counts.rows) :]
    for row in counts.rows:
        source.note(f"{row.place} was read as a count of the cells or the pairs.")
    note_passed_over(source, [row for row in above if row not in counts.rows])
    source.is_odd = len(pairs) <= _MOST_ROWS_OF_A_SMALL_MATRIX and not pairs_or_matrix.is_tidy(pairs)
    names = cell_names(pairs)
    stated = [counts.cells, *(counts_in(row).get("cells", 0) for row in source.passed_over)]
    declared_cells = max(number for number in stated if not number or count_line.counts_cells(number, names))

    if header.fields == our_headings and source.options.format is None:
        meaning = "two cells and their separation" if len(our_headings) == 3 else "two cells, at a separation of 1"
        source.note(f"It was read as an edge list of {counted(len(pairs), 'row')}, each with {meaning}.")
    return Table(header, pairs, numbered_cells(names, declared_cells))


def _check_first_pair(source: Source, first: Row, rest: list[Row]) -> None:
    """Two names that occur nowhere else may be a header, and so may two that sound like one."""
    names = cell_names(rest)
    is_apart = set(map(simplified, names)).isdisjoint(map(simplified, first.fields[:2]))
    sounds_like_one = len(first.fields) == 2 and name_ends_of_pair(first.fields)
    if not (is_apart or sounds_like_one):
        return
    is_like_the_rest = not sounds_like_one and set(map(_shape, first.fields[:2])) <= set(map(_shape, names)) - {"word"}
    if source.options.format is None and not is_like_the_rest and (len(first.fields) == 2 or _is_unlike(first, names)):
        raise Doubt(
            f"{first.place} may be a header or a pair. If it is a header, write it as '{header_for(first)}'. "
            "If it is a pair, put that header above it."
        )
    source.note(f"{first.place} was read as a pair. If it is a header, write it as '{header_for(first)}'.")


def _shape(name: str) -> str:
    return "number" if is_number(name) else "code" if re.search("[0-9]", name) else "word" if name[2:] else "letter"


def _is_unlike(row: Row, names: set[str]) -> bool:
    """Whether a row starts with words, where the cells below are numbers, letters or codes such as K7."""
    shapes, own = set(map(_shape, names)), set(map(_shape, row.fields[:2]))
    if shapes == {"number"}:
        return not is_number(row.fields[0])
    return "word" in own - shapes and names.isdisjoint(row.fields[:2])


def _are_column_numbers(rows: list[Row]) -> bool:
    """Whether the first row is the "0,1" that pandas writes above columns with no names, and cannot be a pair."""
    is_numbered = rows[0].fields in (["0", "1"], ["0", "1", "2"])
    return is_numbered and len(rows) > 1 and not any(map(is_number, cell_names(rows[1:])))


def _usual_width(rows: list[Row]) -> int:
    """The width of nearly all rows of a long file, or else that of the last row."""
    if not rows:
        return 0
    [(width, count)] = Counter(len(row.fields) for row in rows).most_common(1)
    is_usual = count >= max(_MOST_ROWS_OF_A_SMALL_MATRIX, _SHARE_OF_USUAL_ROWS * len(rows))
    return width if is_usual else len(rows[-1].fields)


def _names_demands(row: Row) -> bool:
    if all(map(str.isdigit, row.fields)):  # a quick test, which most rows of a large file pass
        return False
    return any(likely_role(name) == "demand" for name in (*row.fields, row.text.partition(":")[0]))


def _with_plain_numbers(row: Row) -> Row:
    """numpy.savetxt writes the cell 3 as 3.000000000000000000e+00."""
    if "+" not in "".join(row.fields):
        return row
    return row.with_fields([f"{float(field):.15g}" if _EXPONENT.fullmatch(field) else field for field in row.fields])


def _first_pair(rows: list[Row], width: int, is_named: bool) -> int:
    """The rows above it may be titles, counts or a header."""
    cells_are_numbers = all(map(is_number, rows[-1].fields[:2]))
    for k, row in enumerate(rows[: _MOST_TITLE_ROWS + 1][: len(rows) - 1]):
        is_title = any(field.endswith(":") for field in row.fields) or (
            cells_are_numbers and not any(map(is_number, row.fields))
        )
        if is_title or counts_in(row) or not _has_shape_of_pair(row, width):
            continue
        if not name_ends_of_pair(row.fields) and not is_named:
            return k
        names = cell_names([below for below in rows[k + 1 :] if not name_ends_of_pair(below.fields)] or rows[k + 1 :])
        is_apart = not any(name in row.fields or numbered_alike([name, row.fields[0]]) for name in names)
        is_header = width == 2 and name_ends_of_pair(row.fields) and is_apart
        if not is_header and not (is_named and _is_unlike(row, names)):
            return k
    return min(len(rows) - 1, _MOST_TITLE_ROWS + 1)


def _has_shape_of_pair(row: Row, width: int) -> bool:
    return len(row.fields) == width and all(row.fields) and (width == 2 or is_number(row.fields[2]))


def _are_pairs(rows: list[Row], width: int) -> bool:
    if not all(_has_shape_of_pair(row, width) for row in rows):
        return False
    if role(rows[0].fields[0]) == "cell":
        return False  # the corner of a matrix, or the header of a table
    ones, twos = {row.fields[0] for row in rows}, {row.fields[1] for row in rows}
    if any(name.endswith(":") or _FRACTION.fullmatch(name) for name in ones | twos):
        return False  # a caption, or a coordinate
    # Names on the left and numbers on the right are cells with their demands, or a labelled matrix.
    if not any(map(is_number, ones)) and sum(is_number(row.fields[1]) for row in rows[:3]) > 1:
        return False
    return all(map(is_number, ones)) or not all(map(is_number, twos))


def _refuse_odd_row_among_many(source: Source, rows: list[Row], width: int) -> None:
    """Name the row with a fault. If the file were read as a matrix, it would get a misleading message."""
    if len(rows) <= _MOST_ROWS_OF_A_SMALL_MATRIX:
        return
    most = _SHARE_OF_USUAL_ROWS * len(rows)
    is_usual = [_has_shape_of_pair(row, width) for row in rows]
    is_numeric = [all(map(is_number, row.fields)) for row in rows]
    if sum(is_numeric) >= most:
        is_usual = [fits and numeric for fits, numeric in zip(is_usual, is_numeric, strict=True)]
    usual = [row for row, fits in zip(rows, is_usual, strict=True) if fits]
    if most <= len(usual) < len(rows) and _are_pairs(usual, width):
        _refuse(source, rows[is_usual.index(False)], usual[0])


def _refuse(source: Source, odd: Row, usual: Row) -> NoReturn:
    source.looks_like = "an edge list"
    raise Doubt(
        f"{odd.place} is not like the other rows, which are '{header_for(usual)}'. "
        "Correct it, or start it with '# ' to make it a comment."
    )


def _is_header(row: Row, first_pair: Row) -> bool:
    """Any three words just above three columns may name them."""
    if len(row.fields) != len(first_pair.fields) or any(map(is_number, row.fields)):
        return False
    is_caption = first_pair.after_gap or row.text.endswith(":")
    return name_ends_of_pair(row.fields) or (len(row.fields) == 3 and not is_caption)
