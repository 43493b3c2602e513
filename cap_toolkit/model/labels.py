"""Cell labels outside Python: as JSON, as a field of a table, and as text for people.

The first two are reversible, so 1, "1" and (0, 1) come back as they went.
"""

from __future__ import annotations

import ast
import math
import numbers
import re
import unicodedata
from collections.abc import Hashable
from typing import Any

from .errors import InputError, shown

_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,30})(?:[.,]0+)?")  # a spreadsheet may write 7 as 7.0; 007 stays text
_FORMULA_STARTS = ("=", "+", "-", "@", "#")  # a spreadsheet would calculate these, or a reader see a comment
_LONGEST_TUPLE = 1000  # characters


def to_json(label: Any) -> Any:
    """A label as a JSON value. A tuple becomes a list, and a frozenset becomes {"set": [...]}."""
    if label is None or isinstance(label, str | bool):
        return label
    if isinstance(label, numbers.Integral):
        return int(label)
    if isinstance(label, float) and math.isfinite(label):
        return float(label)
    if isinstance(label, tuple):
        return [to_json(part) for part in label]
    if isinstance(label, frozenset):
        return {"set": sorted((to_json(part) for part in label), key=repr)}
    raise InputError(
        f"The cell label {shown(label)} cannot be saved. "
        "Use text, numbers or tuples of them, for instance with nx.relabel_nodes(G, str)."
    )


def from_json(value: Any) -> Hashable:
    """The inverse of `to_json`."""
    if isinstance(value, list):
        return tuple(from_json(part) for part in value)
    if isinstance(value, dict):
        if list(value) == ["set"] and isinstance(value["set"], list):
            return frozenset(from_json(part) for part in value["set"])
        raise InputError(f"{shown(value)} is not a cell label. Use text, a number or a list.")
    return value


def to_field(label: Any) -> str:
    """A label as a table field. Text that would be taken for anything else gets a leading apostrophe.

    >>> to_field(1), to_field("1"), to_field("north")
    ('1', "'1", 'north')
    """
    if isinstance(label, str):
        if not _needs_apostrophe(label):
            return label
        if label[-1:].isspace() or label.endswith("'"):  # a reader would take that last character off
            return f"'{label}'"
        return f"'{label}"
    text = repr(from_json(to_json(label)))
    if from_field(text) != label:
        raise InputError(
            f"The cell label {shown(label)} does not fit this format. Save as .json, or relabel it as text."
        )
    return text


def from_field(text: str) -> Hashable:
    """The inverse of `to_field`.

    >>> from_field("1"), from_field("'1"), from_field("(0, 1)")
    (1, '1', (0, 1))
    """
    if number := _WHOLE.fullmatch(text):
        return int(number[1])
    if text.startswith("'"):
        inner = text[1:].removesuffix("'")
        if _needs_apostrophe(inner):
            return inner
    if text.startswith("("):
        return _tuple_or_text(text)
    return text


def _tuple_or_text(text: str) -> Hashable:
    """Only the exact form in which Python prints a tuple is one."""
    if len(text) >= _LONGEST_TUPLE or "\\" in text:
        return text
    try:
        value = ast.literal_eval(text)
        to_json(value)  # refuses parts that are no labels
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return text
    return value if isinstance(value, tuple) and repr(value) == text else text


def _needs_apostrophe(text: str) -> bool:
    if not text or text != text.strip() or text.startswith((*_FORMULA_STARTS, "'")):
        return True
    return from_field(text) != text


def normal_form(label: Hashable) -> Hashable:
    """What two labels share if they differ only in how their accents are encoded.

    Unicode can write "é" as one character, or as "e" and an accent. Programs differ, and people cannot see it.

    >>> normal_form("Cafe\\u0301") == normal_form("Caf\\u00e9")
    True
    """
    return unicodedata.normalize("NFC", label) if isinstance(label, str) else label


def printable(value: object) -> str:
    """Text with its control characters spelt out, so that none reaches a terminal or a picture."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)
