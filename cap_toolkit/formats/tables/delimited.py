"""Rows from and to text whose fields are divided by commas, semicolons, tabs or spaces."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...model.errors import InputError, shown
from ..known_formats import EDGE_FORMATS
from ..source import Row, Source
from .headings import channel_columns, likely_role
from .rows import Sheets, tidy

_DELIMITERS = "\t;,|&"  # semicolons and tabs come before commas, which may be decimal ones
_LINES_TO_FIND_THE_DELIMITER_BY = 200
_LONGEST_FIELD = 1 << 27
_BRACKETS = str.maketrans("", "", "[]{}\\")
_HEADER_OF_A_TABLE = re.compile(r"^cell[,;\t]", re.MULTILINE)  # under it, a bracket is part of a name
_ONLY_NUMBERS = re.compile(r"[0-9\s.,;&]*")
_NUMBERS_THEN_COMMENT = re.compile(
    r"^(?P<numbers>[0-9 \t.,;&\[\]{}]++)(?<=[ \t])(?:#|%|//)(?: +\S.*|[A-Za-z][^,;\t\n]*)$", re.MULTILINE
)
_COMMENT_WITH_DATA = re.compile(
    r"^# .{0,80}?\b(?:demands?|co-?site|separations?|blocked|nodes|vertices|edges)(?: vector)?[:= ]+\[?[0-9].*",
    re.IGNORECASE | re.MULTILINE,
)
_MOST_COMMENTS_QUOTED = 3
_LIST_WITH_COMMAS = re.compile(r"\s*[0-9]+(, *[0-9]+)+,?\s*")
_DECIMAL_COMMA = re.compile(r"\s*[0-9]+,0+\s*")


def rows_of(source: Source) -> list[Row]:
    """The delimiter is found from the text."""
    lines = _lines(source.text)
    _note_comments_with_data(source)
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):  # Excel's way to name the delimiter
        lines[0] = ""
    may_be_spaced = source.suffix not in (".csv", ".tsv")
    if source.options.format in EDGE_FORMATS and "," in source.text.rstrip().rpartition("\n")[2].split(" ")[0]:
        may_be_spaced = False  # "1,0" is then a pair, and not a number with a decimal comma
    delimiter = declared[1] if declared else _delimiter(lines, may_be_spaced)
    source.may_have_decimal_commas = delimiter == ";"
    if delimiter:
        return tidy(_split(source, lines, delimiter))
    return tidy((Row(f"Line {number}", words(line)) for number, line in enumerate(lines, 1)), spaced=True)


def _note_comments_with_data(source: Source) -> None:
    """A comment such as "# demands: 2 1 3" may be meant to count, since numpy.savetxt writes its header so."""
    for comment in islice(_COMMENT_WITH_DATA.finditer(source.start), _MOST_COMMENTS_QUOTED):
        line = source.start.count("\n", 0, comment.start()) + 1
        source.note(f"Line {line} is a comment, and has no effect: {shown(comment[0])}.")


def _lines(text: str) -> list[str]:
    """The lines, in which a row of numbers has lost its brackets and the comment after it."""
    if re.search("[#%/]", text):
        text = _NUMBERS_THEN_COMMENT.sub(_without_comment, text)
    lines = text.split("\n")
    if re.search(r"[\[\]{}\\]", text) and not _HEADER_OF_A_TABLE.search(text):
        return [_without_brackets(line) for line in lines]
    return lines


def _without_comment(line: re.Match[str]) -> str:
    return line["numbers"].rstrip(" \t,;") if line["numbers"].strip() else line[0].lstrip()


def _without_brackets(line: str) -> str:
    if ",]" in line or "[," in line:  # R prints the labels of a matrix as [1,] and [,1]
        line = re.sub(r"(?<!\S)\[(?:([0-9]+),|,([0-9]+))\](?!\S)", r"\1\2", line)
    bare = line.replace("\\hline", "").translate(_BRACKETS)
    return bare.strip(" ,;") if bare != line and _ONLY_NUMBERS.fullmatch(bare) else line


def words(line: str) -> list[str]:
    """The fields of spaced text. A line that is only a list of numbers may use commas all the same."""
    if '"' in line:
        return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"(?!\S)|(\S+)', line)]
    if "," in line and _LIST_WITH_COMMAS.fullmatch(line) and not _DECIMAL_COMMA.fullmatch(line):
        line = line.replace(",", " ")
    return line.split()


def _delimiter(lines: list[str], may_be_spaced: bool) -> str | None:
    """The first delimiter that splits most lines, or None for spaces."""
    with_content = (line for line in lines if line.strip() and not line.startswith("# ") and not line.isdigit())
    sample = re.sub(r'"[^"]*"', "", "\n".join(islice(with_content, _LINES_TO_FIND_THE_DELIMITER_BY))).splitlines()
    lines_with = {delimiter: sum(delimiter in line for line in sample) for delimiter in _DELIMITERS}
    # Between spaces, "4,0" is a whole number with a decimal comma. Titles are left out of this test.
    with_digits = [line for line in sample if re.search("[0-9]", line)]
    if 2 * len(with_digits) <= len(sample) and not any(re.search("[0-9],[0-9]", line) for line in with_digits):
        with_digits = sample
    second_half = with_digits[len(with_digits) // 2 :]
    if not any(" " in line.strip() for line in second_half):
        second_half = [line for line in sample if _LIST_WITH_COMMAS.fullmatch(line)] + second_half
    if may_be_spaced and not any(re.search(r"(?<![0-9]),|,(?!0+(\s|$))", line) for line in second_half):
        lines_with[","] = 0
    most = max(lines_with.values())
    if 2 * most < len(sample) and (may_be_spaced or most < 2):
        return None
    usual = [delimiter for delimiter, count in lines_with.items() if count >= 0.9 * most]
    # Fields may hold lists, as in "A,1;2". The header holds none.
    in_header = (
        mark
        for line in sample[:3]
        for mark in usual
        if mark in line and (any(map(likely_role, line.split(mark))) or channel_columns(line.split(mark)))
    )
    return next(in_header, usual[0])


def _split(source: Source, lines: list[str], delimiter: str) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_FIELD))
    # One blank line is added. If it ends up inside a field, then a quote was never closed.
    with_ends = (line + "\n" for line in (*lines, ""))
    try:
        reader = csv.reader(with_ends, delimiter=delimiter, skipinitialspace=delimiter != " ")
    except (TypeError, ValueError):
        raise InputError(
            f"Line 1: {shown(delimiter)} cannot separate fields. Use a comma, a semicolon or a tab."
        ) from None
    first_line = 1
    try:
        for fields in reader:
            place = f"Line {first_line}"
            if fields and reader.line_num > len(lines) and any(map(str.strip, lines[first_line:])):
                raise InputError(f"{place} opens a quote that is never closed. Close it, or remove it.")
            if reader.line_num > first_line and lines[first_line : first_line + 1] != [""]:
                _note_swallowed_rows(source, place, fields, delimiter)
            yield Row(place, fields)
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num} is not valid CSV: {error}. Check its quotes.") from None


def _note_swallowed_rows(source: Source, place: str, fields: list[str], delimiter: str) -> None:
    """Two stray quotes turn all the rows between them into one field."""
    inner_lines = [line for field in fields for line in field.split("\n")[1:]]
    if any(line.count(delimiter) >= max(1, len(fields) - 1) for line in inner_lines):
        source.note(f"{place} has a quoted field that runs over lines which look like rows. Check its quotes.")


def write(sheets: Sheets, delimiter: str) -> str:
    """The sheets one after another, with a blank line between them."""
    return "\n".join(
        "".join(delimiter.join(_field(value, delimiter) for value in row) + "\n" for row in rows)
        for rows in sheets.values()
    )


def _field(value: Any, delimiter: str) -> str:
    """A field with any of the delimiters is quoted, so that a reader finds the right one."""
    text = "" if value is None else str(value)
    if "\r" in text or "\0" in text:
        raise InputError(f"{shown(text)} holds a character that a text table cannot. Save as .json, or rename it.")
    if delimiter == " " and re.search(f'["\n{_DELIMITERS}]', text):
        raise InputError(f"{shown(text)} does not fit spaced text. Save as .csv, or rename it.")
    if (delimiter == " " and len(text.split()) > 1) or re.search(f'[{_DELIMITERS}"\n\\[\\]{{}}\\\\]', text):
        return '"' + text.replace('"', '""') + '"'
    return text
