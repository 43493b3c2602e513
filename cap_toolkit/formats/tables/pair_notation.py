"""Pairs as mathematics or a program writes them: `(1, 2)`, `['A', 'B', 2]` or `A -- B`.

The marks must come off, or else "(1" and "1)" would be two cells, and so would "--".
"""

from __future__ import annotations

import re

from ..source import Row

_LINKS = ("-", "--", "–", "—", "->", "-->", "<->", "→", "↔")
_ITEM = r"""(?:"[^"\n]*+"|'[^'\n]*+'|[^\s,"'()\[\]]++)"""
_BRACKETED = re.compile(rf"[(\[]\s*+({_ITEM})[\s,]++({_ITEM})(?:[\s,]++([0-9.]++))?\s*+[)\]]")
_LIST_OF_PAIRS = re.compile(rf"\s*+(?:\w+\s*+=\s*+)?[\[{{](?:\s*+{_BRACKETED.pattern}\s*+,?)++\s*+[\]}}];?\s*+")


def plain_rows(rows: list[Row]) -> list[Row]:
    """The rows without their marks, if nearly all are pairs in one such notation; or else no rows."""
    if not rows or _without_marks(rows[-1]) is None:
        return []
    plain = [_without_marks(row) for row in rows]
    start = next(k for k, row in enumerate(plain) if row)  # titles and counts may come first
    if None in plain[start:] or start >= len(rows) - start:
        return []
    if has_link(rows[-1]) and any(len(row.fields) == 3 for row in rows[:start]):  # a small matrix with dashes in it
        return []
    return [without or row for without, row in zip(plain, rows, strict=True)]


def has_link(row: Row) -> bool:
    return [field in _LINKS for field in row.fields] == [False, True, False]


def _without_marks(row: Row) -> Row | None:
    fields = row.fields
    if has_link(row):
        return row.with_fields([fields[0], fields[2].rstrip(";")])
    pair = _BRACKETED.fullmatch(",".join(fields).rstrip(",;"))
    return row.with_fields(_fields(pair)) if pair else None


def _fields(pair: re.Match[str]) -> list[str]:
    return [item.strip("\"'") for item in pair.groups() if item]


def is_list_of_named_pairs(text: str) -> bool:
    """Whether the text is like `edges = [("A", "B"), ("B", "C")]`. A list of bare numbers may be a matrix."""
    return bool(_LIST_OF_PAIRS.fullmatch(text) and re.search("[\"']", text))


def rows_of_list(text: str) -> list[Row]:
    return [Row(f"Pair {k}", _fields(pair)) for k, pair in enumerate(_BRACKETED.finditer(text), 1)]
