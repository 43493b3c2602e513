"""Packing functions and values for another process."""

from __future__ import annotations

import functools
import io
import marshal
from collections.abc import Callable
from types import CodeType
from typing import Any

import cloudpickle

from ...model.errors import InputError

_CACHED_FUNCTION = type(functools.cache(len))


class _Pickler(cloudpickle.Pickler):
    """Makes two exceptions to the way in which cloudpickle sends a function."""

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, CodeType):  # cloudpickle would drop its file name, which a traceback needs
            return marshal.loads, (marshal.dumps(item),)
        if isinstance(item, _CACHED_FUNCTION) and item.__module__ == "__main__":  # it would go by name alone
            return _cached_again, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _cached_again(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def pickled(item: Any) -> bytes:
    """Something as it is sent to another process. Functions from a notebook or a script go with their code."""
    content = io.BytesIO()
    try:
        _Pickler(content).dump(item)
    except Exception as error:
        raise InputError(f"This cannot be sent to another process: {error}. Pass something that pickles.") from None
    return content.getvalue()
