"""Rows of text fields, whatever file they came from."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...model import labels
from ..source import Row
from .headings import role

Sheets = Mapping[str, Sequence[Sequence[Any]]]
"""What is to be written: the rows of each sheet, under its name."""

_MARKDOWN_RULE = re.compile(r":?-{3,}:?|")


@dataclass
class Table:
    """The rows under one header."""

    header: Row
    rows: list[Row] = field(default_factory=list)
    cells: list[Hashable] = field(default_factory=list)
    """For a list of pairs that stands alone: its cells, if their order is known."""

    def column(self, index: int) -> list[str]:
        """The fields of a column that are not blank."""
        return [row.fields[index] for row in self.rows if index < len(row.fields) and row.fields[index]]


def trimmed(fields: list[str]) -> list[str]:
    """Without the blank fields at the end."""
    end = len(fields)
    while end and not fields[end - 1]:
        end -= 1
    return fields[:end]


def tidy(rows: Iterable[Row], *, spaced: bool = False) -> list[Row]:
    """Without blank rows, comments, and blank columns at either side. With `spaced`, each word is a field."""
    kept: list[Row] = []
    comment, after_gap = None, False
    for row in rows:
        place, raw_fields, _ = row
        fields = list(map(str.strip, raw_fields))
        if not any(fields):
            after_gap = True
        elif fields[0][:1] == "#" and _is_comment(fields, spaced or not kept):
            comment, after_gap = Row(place, fields), True
        elif kept and "---" in fields[len(fields) // 2] and all(map(_MARKDOWN_RULE.fullmatch, fields)):
            continue
        else:
            if comment and not kept:
                kept += _header_in_comment(comment, fields)
            is_tidy = fields == raw_fields and after_gap == row.after_gap  # as nearly all rows of a large file are
            kept.append(row if is_tidy else Row(place, fields, after_gap))
            after_gap = False
    return _without_margins(kept)


def _is_comment(fields: list[str], lone_mark_starts_one: bool) -> bool:
    """A cell may be named #3, so not every row that starts with the mark is a comment."""
    return fields[0].startswith("# ") or not any(fields[1:]) or (fields[0] == "#" and lone_mark_starts_one)


def _header_in_comment(comment: Row, first_row: list[str]) -> list[Row]:
    """NumPy writes its header as a comment: "# from to separation"."""
    names = [comment.fields[0].lstrip("# "), *comment.fields[1:]]
    if not names[0] and len(names) > len(first_row):
        names = names[1:]
    roles = set(map(role, names))
    is_header = {"from", "to"} <= roles or {"cell", "demand"} <= roles or {"cell", "x", "y"} <= roles
    if is_header and len(names) == len(first_row) and not any(map(role, first_row)):
        return [comment.with_fields(names)]
    return []


def _without_margins(rows: list[Row]) -> list[Row]:
    end = 0
    for row in rows:
        if len(row.fields) > end:
            end = max(end, len(trimmed(row.fields)))

    def is_margin(column: int) -> bool:
        """A title may stand left of its table, so a field with nothing to its right does not count."""
        return not any(any(row.fields[column : column + 1]) and any(row.fields[column + 1 :]) for row in rows)

    start = 0
    while start < end and is_margin(start):
        start += 1
    if not start and all(len(row.fields) <= end for row in rows):
        return rows
    return [row.with_fields([*filter(None, row.fields[:start]), *row.fields[start:end]]) for row in rows]


def numbered_cells(names: set[str], declared_cells: int = 0) -> list[Hashable]:
    """Cells that are numbers, in rising order, as a list of demands will have them. For other cells, nothing."""
    cells = set(map(labels.from_field, names))
    numbers = {cell for cell in cells if isinstance(cell, int)}
    if numbers != cells:
        return []
    first = 0 if 0 in numbers else 1
    return [*sorted(numbers.union(range(first, first + declared_cells)) if declared_cells > len(cells) else numbers)]
