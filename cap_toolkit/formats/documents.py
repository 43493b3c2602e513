"""JSON documents: read strictly, and written with a line for each entry."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model.errors import InputError, shown
from ..model.limits import require_within

_ALL_BUT_BRACKETS_AND_QUOTES = bytes(byte for byte in range(256) if byte not in b'[]{}"')


def parse(text: str) -> Any:
    """Unlike `json.loads`, this refuses a key that is given twice, and nesting that would exhaust the stack."""
    require_within(_depth(text), "levels of nesting", "The JSON")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}. Correct it there."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("It holds a number with thousands of digits. Correct it.") from None


def _depth(text: str) -> int:
    if "\\" in text:
        text = re.sub(r"\\.", "", text)  # so that each quote that is left opens or closes a string
    marks = np.frombuffer(text.encode(errors="replace").translate(None, _ALL_BUT_BRACKETS_AND_QUOTES), dtype=np.uint8)
    is_quote = marks == ord('"')
    is_in_string = np.logical_xor.accumulate(is_quote)
    brackets = marks[~(is_quote | is_in_string)]
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    return int(np.cumsum(steps, dtype=np.int32).max(initial=0))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"The key {shown(key)} is given twice in {shown(entry)}. Keep one.")
    return entry


def expect(value: Any, kind: type, what: str) -> Any:
    """The value, which must be a `list` or a `dict`, as `kind` says."""
    if not isinstance(value, kind):
        raise InputError(f"{what} is {shown(value)}. It must be {'a list' if kind is list else 'an object'}.")
    return value


def dumps(document: Mapping[str, Any]) -> str:
    """JSON with one line for each key, and for each entry of a list of objects."""
    lines = [f"  {one_line(key)}: {_laid_out(value)}" for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _laid_out(value: Any) -> str:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n    " + ",\n    ".join(map(one_line, value)) + "\n  ]"
    return one_line(value)


def one_line(value: Any) -> str:
    try:
        return _ENCODER.encode(value)
    except (TypeError, ValueError):
        raise InputError(
            f"{shown(value)} cannot be saved as JSON. Remove that attribute, or make it text or a number."
        ) from None


def _from_numpy(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError
    return value.tolist()


_ENCODER = json.JSONEncoder(allow_nan=False, default=_from_numpy)
