"""The demand vector of a matrix. It may be above, below or beside the matrix, with a heading or without."""

from __future__ import annotations

import re
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

from ...model.errors import InputError, shown
from ..numerals import is_number
from ..source import Row
from . import matrix_entries
from .headings import likely_role, role
from .matrix_entries import Entries
from .rows import trimmed

Demands = list[tuple[str, str]]
"""For each cell, the place of its demand in the file, and the text there."""

# The letters that the literature uses for the demand vector, and some words.
_SHORT_NAMES = re.compile(r"(?i)[dmrw][0-9]*|dem|req|traffic|loads?")
_NAME_THEN_VALUES = re.compile(r"(?P<name>[^:=]{1,60})[:=](?P<values>.*)")


class Reading(NamedTuple):
    """One way to explain a row or a column too many."""

    side: str
    meaning: str
    vector: Demands
    body: list[Row]
    is_set_apart: bool = False
    """Whether a blank line or a caption divides the vector from the matrix."""

    @property
    def guess(self) -> str:
        name = "cell" if self.meaning == "labels" else "demand"
        return (
            f"The {self.side} was taken for the {self.meaning} of {len(self.body)} cells. Name it {name!r} to be sure."
        )


def is_short_name(name: str) -> bool:
    return bool(_SHORT_NAMES.fullmatch(name.strip()))


def take_named_row(rows: list[Row]) -> tuple[list[Row], Demands | None]:
    """The other rows, and the numbers after a heading such as "Demand vector:", on its line or on those below."""
    column_names = {name for row in rows if not is_number(row.fields[0]) for name in row.fields[1:]}
    for k, row in enumerate(rows):
        name, values = _name_and_values(row)
        is_likely = _names_demands(name) and name not in column_names
        if values is None or not (role(name) == "demand" or is_likely):
            continue
        below = list(takewhile(_is_numbers, rows[k + 1 :]))
        rows_above, rows_below = (sum(map(_has_entries, part)) for part in (rows[:k], rows[k + 1 :]))
        is_under_the_matrix = rows_above > 1 and len(values) + len(_values(below)) <= rows_above
        if is_under_the_matrix:
            lines = len(below)
        else:
            lines = _lines_of_vector(len(values), below, rows_above + rows_below, rows[0])
        demands = [(row.place, value) for value in values] + _values(below[:lines])
        if not demands:
            raise InputError(f"{row.place} announces demands, but no numbers follow. Add one for each cell.")
        return rows[:k] + rows[k + 1 + lines :], demands
    return rows, None


def _names_demands(name: str) -> bool:
    return likely_role(re.sub(r"(?i)\s+(for|of)\s.*", "", name)) == "demand"  # as in "Demands of P1"


def _name_and_values(row: Row) -> tuple[str, list[str] | None]:
    """A row as a name and the numbers after it. In place of the numbers there is None if other things follow."""
    if is_number(row.fields[0]):
        return "", None
    if with_sign := _NAME_THEN_VALUES.fullmatch(row.text):
        name, words = with_sign["name"], re.sub(r"[\[\](){};:=]", " ", with_sign["values"]).split()
    else:
        fields = [field for field in row.fields if field]
        name_words = list(takewhile(lambda field: not is_number(field.rstrip(",")), fields))
        name, words = " ".join(name_words), fields[len(name_words) :]
        if len(name_words) > 1 and not _names_demands(name):
            return name, None
    values = [word.rstrip(",") for word in words]
    if len(values) == 1 and not re.fullmatch("[0-9]+,0+", values[0]):
        values = values[0].split(",")
    return name.strip(), values if all(map(is_number, values)) else None


def _lines_of_vector(on_heading: int, below: list[Row], other_rows: int, first_row: Row) -> int:
    """How many of the lines below its heading a vector takes: those that leave one row of the matrix for each value."""
    usual = 0 if on_heading or not below else 1
    values = on_heading + len(_values(below[:usual]))
    if other_rows - usual in (values, values + 1):  # the one more is a header of numbers, or the size
        return usual
    if other_rows - usual == values + 2 and first_row.text == str(values):  # both of those
        return usual
    for lines in range(usual + 1, len(below) + 1):
        values += len(_values([below[lines - 1]]))
        is_end_of_block = lines == len(below) or below[lines].after_gap
        if values == other_rows - lines or (values + 1 == other_rows - lines and is_end_of_block):
            return lines
    return usual


def _is_numbers(row: Row) -> bool:
    return all(is_number(field) for field in row.fields if field)


def _has_entries(row: Row) -> bool:
    is_caption = row.fields[0].endswith((":", "="))
    return not is_caption and all(map(matrix_entries.is_entry, row.fields[1:])) and any(map(is_number, row.fields))


def _values(rows: list[Row]) -> Demands:
    return [(row.place, field) for row in rows for field in row.fields if field]


def take_lettered_row(rows: list[Row]) -> tuple[list[Row], Demands | None, str]:
    """The other rows, the demands in a row such as "D = 2 1 3", and what to tell the user.

    It must be the only row of numbers that has a name, or else it could be the row of a cell.
    """
    named = [(row, *_name_and_values(row)) for row in rows]
    vectors = [(row, name, values) for row, name, values in named if values and len(values) > 1]
    if len(vectors) != 1:
        return rows, None, ""
    [(row, name, values)] = vectors
    if not is_short_name(name) or not _NAME_THEN_VALUES.fullmatch(row.text):
        return rows, None, ""
    others = [other for other in rows if other is not row]
    return others, [(row.place, value) for value in values], f"{row.place}: {shown(name)} was read as the demands."


def join_blocks(body: list[Row], title: Row | None) -> tuple[list[Row], list[Row]]:
    """A vector and a matrix as adjoining rows, and the captions that stood between them.

    A vector with a line for each value becomes one row.
    """
    runs = [list(run) for _, run in groupby(body, key=_is_caption)]
    captions: list[Row] = []
    if len(runs) == 3 and not _is_caption(body[0]):
        first, captions, second = runs
    elif len(runs) == 1 and len(body) % 2 == 0 and len(body) > 2:
        first, second = body[: len(body) // 2], body[len(body) // 2 :]
    else:
        return body, []

    def as_vector(block: list[Row], matrix: list[Row], caption: Row | None) -> Row | None:
        values = [value for _, value in _values(block)]
        is_column = len(values) == len(block)
        if len(values) != len(matrix) or not (is_column or captions):
            return None
        if caption and role(caption.text) in ("cosite", "blocked", "allowed", "fixed", "channel"):
            raise InputError(
                f"{caption.place}: beside a matrix, only a vector of demands is read. Co-site separations go on the "
                "diagonal, and channels in a table of cells."
            )
        return Row(block[0].place, values, after_gap=True)

    if vector := as_vector(first, second, title):
        return [vector, second[0]._replace(after_gap=True), *second[1:]], captions
    if vector := as_vector(second, first, captions[-1] if captions else None):
        return [*first, vector], captions
    return body, []


def _is_caption(row: Row) -> bool:
    return not matrix_entries.is_entry(row.fields[0]) and (
        row.text.endswith(":") or not any(map(is_number, row.fields))
    )


def choose_reading(body: list[Row], may_be_above: bool, demands_elsewhere: bool) -> Reading | None:
    """How to read a row or a column too many, or None if there is none. Only a symmetric remainder is a matrix."""
    readings = valid_readings(body, may_be_above)
    if not readings:
        return next(iter(_readings(body, may_be_above)), None)  # its reader will say what is wrong with it
    readings = [reading for reading in readings if reading.is_set_apart] or readings
    if len(readings) > 1 and len({repr(_content(reading)) for reading in readings}) > 1:
        raise InputError(
            f"{body[0].place}: the {readings[1].side} could be labels or demands, or the {readings[0].side} could be "
            "the demands. Name the one that is meant 'cell' or 'demand'."
        )
    chosen = readings[0]
    values = [value for _, value in chosen.vector]
    if chosen.side.startswith("last") or len(set(values)) < len(values):
        return chosen
    if demands_elsewhere:
        return chosen._replace(meaning="labels")
    counts_up = all(map(str.isdecimal, values)) and all(float(b) == float(a) + 1 for a, b in pairwise(values))
    if counts_up and not chosen.is_set_apart:
        raise InputError(
            f"{body[0].place}: the {chosen.side} could be labels or demands. If it holds the demands, name it "
            "'demand'. If it holds labels, give the demands as an option (--demands 1 for one each)."
        )
    return chosen


def _content(reading: Reading) -> tuple[list[str], list[list[str]]]:
    return [value for _, value in reading.vector], [row.fields for row in reading.body]


def valid_readings(body: list[Row], may_be_above: bool) -> list[Reading]:
    """The readings that leave a matrix. One with a triangle of zeros or gaps in its diagonal is the last resort."""
    with_entries = [(reading, entries_or_none(reading.body)) for reading in _readings(body, may_be_above)]
    valid = [(reading, entries) for reading, entries in with_entries if entries]
    regular = [
        reading for reading, entries in valid if not entries.had_zero_triangle and not _has_blank_diagonal(reading.body)
    ]
    return regular or [reading for reading, _ in valid]


def _has_blank_diagonal(body: list[Row]) -> bool:
    return any(row.fields[k : k + 1] == [""] for k, row in enumerate(body))


def entries_or_none(body: list[Row]) -> Entries | None:
    try:
        return matrix_entries.read(body)
    except InputError:
        return None


def _readings(body: list[Row], may_be_above: bool) -> list[Reading]:
    """The readings that the shape allows, with the most usual one first."""
    widths = {len(row.fields) for row in body}
    readings = []
    if widths == {len(body) + 1}:
        last_column = [(row.place, row.fields[-1]) for row in body]
        readings.append(Reading("last column", "demands", last_column, [r.with_fields(r.fields[:-1]) for r in body]))
        if may_be_above and len({row.fields[0] for row in body}) == len(body) > 1:
            first_column = [(row.place, row.fields[0]) for row in body]
            readings.append(
                Reading("first column", "demands", first_column, [r.with_fields(r.fields[1:]) for r in body])
            )
    elif may_be_above and max(widths) == len(body) - 1:
        if len(trimmed(body[-1].fields)) == len(body) - 1:
            last_row = [(body[-1].place, field) for field in body[-1].fields]
            readings.append(Reading("last row", "demands", last_row, body[:-1], body[-1].after_gap))
        if len(_values(body[:1])) == len(body) - 1 > 1:
            readings.append(Reading("first row", "demands", _values(body[:1]), body[1:], body[1].after_gap))
    return readings
