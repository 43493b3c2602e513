"""A kernel's arguments: their Numba types, and what is done to them where they do not arrive in those."""

from __future__ import annotations

import typing
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from numba import types

from ...model.network import Arrays
from .fingerprint import field_types

DEFAULT_INTEGER_IS_NARROW = np.dtype(int).itemsize < 8  # as in NumPy 1 on Windows
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


def numba_type(hint: Any, readonly: bool = False) -> Any:
    """The Numba type of an annotation: a scalar, a flat array, or a named tuple of those."""
    if hint in _SCALARS:
        return _SCALARS[hint]
    if isinstance(hint, type) and issubclass(hint, tuple):
        fields = [numba_type(field, readonly=hint is Arrays) for field in field_types(hint).values()]
        return types.BaseTuple.from_types(fields, hint)
    while typing.get_args(hint):  # the scalar type is innermost, however NumPy spells NDArray
        hint = typing.get_args(hint)[-1]
    return types.Array(numba.from_dtype(np.dtype(hint)), 1, "C", readonly=readonly)


def call_widened(dispatcher: Any, arguments: Sequence[Any]) -> Any:
    """Call with a 64-bit copy of each 32-bit array that should have 64 bits, and copy back what the kernel wrote."""
    copies: dict[int, tuple[Any, Any]] = {}

    def widened(value: Any, wanted: Any) -> Any:
        if isinstance(value, tuple):
            return value._make(map(widened, value, wanted))  # type: ignore[attr-defined]
        if not isinstance(value, np.ndarray) or value.dtype != np.int32 or wanted.dtype != types.int64:
            return value
        if id(value) not in copies:
            copies[id(value)] = value, value.astype(np.int64)
            copies[id(value)][1].flags.writeable = value.flags.writeable
        return copies[id(value)][1]

    answer = dispatcher(*map(widened, arguments, dispatcher.signatures[0]))
    for narrow, wide in copies.values():
        if narrow.flags.writeable:
            narrow[:] = wide
            if not np.array_equal(narrow, wide):
                raise OverflowError("A number has outgrown NumPy's default integer. Install NumPy 2.")
    return answer


def call_as_plain_python(function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """For NUMBA_DISABLE_JIT=1. Numba reckons in 64 bits, wraps round in silence, and returns Python's own numbers."""
    with np.errstate(over="ignore"):
        return _as_python(function(*map(_read_wide, arguments)))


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
