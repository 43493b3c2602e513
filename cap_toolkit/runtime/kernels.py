"""Compiled kernels: the decorators, where their cache lives, and their random numbers.

A kernel is compiled, or read from the cache, when its module is imported, for the one signature that
its annotations give. So no compilation can fall inside a time limit, and a kernel stands below its
helpers. Kernels release the GIL and allocate nothing, which spares them all reference counting.
"""

from __future__ import annotations

import logging
import os
import tempfile
import typing
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event, types
from numba.core.runtime import rtsys
from numpy.typing import NDArray

from ..model.network import Arrays

Function = TypeVar("Function", bound=Callable[..., Any])
Words = NDArray[np.uint64]
Floats = NDArray[np.float64]
Shorts = NDArray[np.int16]
Int32s = NDArray[np.int32]

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


def helper(function: Function) -> Function:
    """A part of a kernel, compiled into it."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """A small helper for an inner loop."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. Its arrays are flat and contiguous."""
    hints = typing.get_type_hints(function)
    signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
    dispatcher = numba.njit(**_OPTIONS)(function)
    _enable_caching(dispatcher)
    _load_lightly(dispatcher._cache)
    with event.install_listener("numba:compile", _Announcer()):
        try:
            dispatcher.compile(signature)
        except OSError:  # a full disk loses the cache, not the kernel
            if not dispatcher.signatures:
                raise
    dispatcher.disable_compile()
    return dispatcher


def _numba_type(hint: Any, readonly: bool = False) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if isinstance(hint, type) and issubclass(hint, tuple):
        fields = [_numba_type(field, hint is Arrays) for field in typing.get_type_hints(hint).values()]
        return types.BaseTuple.from_types(fields, hint)
    while typing.get_args(hint):  # the scalar type is innermost, however NumPy spells NDArray
        hint = typing.get_args(hint)[-1]
    return types.Array(numba.from_dtype(np.dtype(hint)), 1, "C", readonly=readonly)


def _enable_caching(dispatcher: Any) -> None:
    """Cache beside the source or in the home folder; failing both, in a private temporary one, or not at all."""
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        usual = numba.config.CACHE_DIR
        try:
            numba.config.CACHE_DIR = _private_folder()
            dispatcher.enable_caching()
        except (RuntimeError, OSError, AttributeError):
            pass
        finally:
            numba.config.CACHE_DIR = usual


def _load_lightly(store: Any) -> None:
    """Numba imports its whole compiler before it reads its cache. A cached kernel needs only the runtime."""

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        try:
            return store._load_overload(signature, context)
        except Exception:  # a damaged cache, or a Numba that keeps this elsewhere
            return usual(signature, context)

    usual, store.load_overload = store.load_overload, load


def _private_folder() -> str:
    folder = Path(tempfile.gettempdir(), f"cap-toolkit-kernels-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:  # the cache holds code: nobody else may write it
        raise PermissionError(folder)
    return str(folder)


@cache
def _announce() -> None:
    logging.getLogger("cap_toolkit").info("Compiling kernels. This happens once, and counts toward no time limit.")


class _Announcer(event.Listener):
    def on_start(self, _: Any) -> None:
        _announce()

    def on_end(self, _: Any) -> None:
        pass


def random_state(seed: int, stream: int) -> Words:
    """The state of the generator below; each stream of a seed is independent."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64).astype(np.uint64)


@inline
def random_bits(state: Words) -> int:
    """32 random bits, from SplitMix64 (Steele, Lea and Flood 2014)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(32))  # type: ignore[return-value]


@inline
def random_below(state: Words, limit: int) -> int:
    return (random_bits(state) * limit) >> 32


@inline
def random_fraction(state: Words) -> float:
    """Uniform on the open interval (0, 1)."""
    return (random_bits(state) + 0.5) / 4294967296.0
