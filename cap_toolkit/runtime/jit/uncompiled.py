"""A kernel as plain Python, for a debugger. NUMBA_DISABLE_JIT=1 asks for that."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np


def call_uncompiled(function: Callable[..., Any], arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
    """Do as Numba does: reckon in 64 bits, wrap round in silence, and return Python's own numbers."""
    keywords = {name: _read_wide(value) for name, value in keywords.items()}
    with np.errstate(over="ignore"):
        return _as_python(function(*map(_read_wide, arguments), **keywords))


class _ReadWide(np.ndarray):
    """A view whose entries come out with 64 bits, where NumPy would go on in the array's own 16 or 32."""

    def __getitem__(self, index: Any) -> Any:
        entry = super().__getitem__(index)
        return np.int64(entry) if isinstance(entry, np.integer) else entry


def _read_wide(value: Any) -> Any:
    if isinstance(value, tuple):
        return value._make(map(_read_wide, value))  # type: ignore[attr-defined]
    is_narrow = isinstance(value, np.ndarray) and value.dtype.kind in "iu" and value.itemsize < 8
    return value.view(_ReadWide) if is_narrow else value


def _as_python(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_as_python, value))
    return value.item() if isinstance(value, np.generic) else value
