"""Cell labels outside Python: as JSON, as a field of a table, and as text for people.

The first two are reversible, so 1, "1" and (0, 1) come back as they went.
"""

from __future__ import annotations

import ast
import math
import numbers
import re
from collections.abc import Hashable
from typing import Any

from .errors import InputError, shown

_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,30})(?:[.,]0+)?")
_FORMULA_STARTS = ("=", "+", "-", "@", "#")


def to_json(label: Any) -> Any:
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
    if isinstance(value, list):
        return tuple(from_json(part) for part in value)
    if isinstance(value, dict):
        if list(value) == ["set"] and isinstance(value["set"], list):
            return frozenset(from_json(part) for part in value["set"])
        raise InputError(f"{shown(value)} is not a cell label. Use text, a number or a list.")
    return value


def to_field(label: Any) -> str:
    """A label as a table field. Text that would be taken for anything else gets a leading apostrophe."""
    if isinstance(label, str):
        if not _needs_mark(label):
            return label
        return f"'{label}'" if label[-1:].isspace() or label.endswith("'") else f"'{label}"
    text = repr(from_json(to_json(label)))
    if from_field(text) != label:
        raise InputError(
            f"The cell label {shown(label)} does not fit this format. Save as .json, or relabel it as text."
        )
    return text


def from_field(text: str) -> Hashable:
    if text.isdigit() and text.isascii() and text[0] != "0" and len(text) < 30:
        return int(text)
    if text.startswith("'") and _needs_mark(inner := text[1:].removesuffix("'")):
        return inner
    if number := _WHOLE.fullmatch(text):
        return int(number[1])
    if text.startswith("(") and len(text) < 1000 and "\\" not in text:
        try:
            value = ast.literal_eval(text)
            if isinstance(value, tuple) and repr(value) == text:
                to_json(value)
                return value
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            pass
    return text


def _needs_mark(text: str) -> bool:
    return not text or text != text.strip() or text.startswith((*_FORMULA_STARTS, "'")) or from_field(text) != text


def printable(value: object) -> str:
    """Text with its control characters spelt out, so that none reaches a terminal or a picture."""
    text = str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
