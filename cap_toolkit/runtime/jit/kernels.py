"""Compiled kernels: their decorators, and their random numbers.

A kernel is compiled, or read from the cache, at its first call, for the one signature that its annotations give. So a
run pays only for the kernels that it uses. The clock stands still meanwhile, so that no time limit is touched.
Kernels release the GIL and allocate nothing, which spares them all reference counting.
"""

from __future__ import annotations

import atexit
import contextlib
import functools
import logging
import threading
import typing
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types
from numba.core import event
from numba.extending import typeof_impl
from numpy.typing import NDArray

from ...model.network import Arrays
from .. import clock
from . import second_core, shortcuts
from .fingerprint import field_types, fingerprint
from .kernel_cache import KernelCache
from .uncompiled import call_uncompiled

Function = TypeVar("Function", bound=Callable[..., Any])
Words = NDArray[np.uint64]
Floats = NDArray[np.float64]
Shorts = NDArray[np.int16]
Int32s = NDArray[np.int32]

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_KERNEL_OPTIONS = _OPTIONS | shortcuts.kernel_options()
_HELPER_OPTIONS = _OPTIONS | shortcuts.helper_options()


def helper(function: Function) -> Function:
    """A part of a kernel, compiled into it. Only kernels call it."""
    return typing.cast(Function, _Helper(function, _HELPER_OPTIONS))


def inline(function: Function) -> Function:
    """A small helper for an inner loop."""
    return typing.cast(Function, _Helper(function, {**_HELPER_OPTIONS, "forceinline": True}))


class _Helper:
    """Numba meets a helper only when a kernel that calls it is compiled, so a run on cached kernels starts sooner."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self.targetoptions = function, options  # the names that Numba's own functions have

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        """Run as plain Python. The fingerprint of a kernel follows only what can be called."""
        return self.py_func(*arguments, **keywords)

    @functools.cached_property
    def dispatcher(self) -> Any:
        return numba.njit(**self.targetoptions)(self.py_func)


@typeof_impl.register(_Helper)
def _type_of_helper(called: _Helper, _: Any) -> Any:
    return numba.typeof(called.dispatcher)


def kernel(function: Function) -> Function:
    """A compiled function that Python, or another kernel, calls. Its arrays are flat and contiguous."""
    return typing.cast(Function, Kernel(function))


class Kernel:
    """A function that is compiled at its first call. `py_func` is the function as it was written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.py_func = function
        self.name = f"{function.__module__}:{function.__name__}"
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if numba.config.DISABLE_JIT:
            return call_uncompiled(self.py_func, arguments, keywords)
        return (self._dispatcher or self.compiled())(*arguments, **keywords)

    def compiled(self) -> Any:
        """Numba's function, from the cache or else compiled now."""
        with clock.stopped():  # which also admits one thread at a time
            if self._dispatcher is None:
                second_core.claim(self.name)
            if self._dispatcher is None:  # unless a kernel that was compiled meanwhile calls this one
                self._dispatcher = _load_or_compile(self.py_func)
        return self._dispatcher


@typeof_impl.register(Kernel)
def _type_of_kernel(called: Kernel, _: Any) -> Any:
    """Lets one kernel call another."""
    return numba.typeof(called.compiled())


def _load_or_compile(function: Callable[..., Any]) -> Any:
    """Numba's function for the one signature that the annotations give."""
    if numba.config.DISABLE_JIT:
        return function
    hints = [hint for name, hint in typing.get_type_hints(function).items() if name != "return"]
    signature = tuple(map(_numba_type, hints))
    version = fingerprint(function, hints, _KERNEL_OPTIONS)
    cache = None
    dispatcher = numba.njit(**_KERNEL_OPTIONS)(function)
    with (
        event.install_listener("numba:compile", _OnStart(_announce)),
        event.install_listener("numba:compile", _OnStart(second_core.start)),
        event.install_listener("numba:run_pass", _OnStart(_give_up_if_exiting)),
    ):
        # A cache that cannot be used, as on a full disk, costs time and nothing else.
        with contextlib.suppress(Exception):
            cache = KernelCache(function, version)
            cache.attach(dispatcher)
            dispatcher.compile(signature)
            if dispatcher.stats.cache_misses:
                cache.seal()
        if not dispatcher.signatures:
            if cache is not None:
                cache.clear()
            dispatcher = numba.njit(**_KERNEL_OPTIONS)(function)
            dispatcher.compile(signature)  # a fault in the kernel itself is raised here
    dispatcher.disable_compile()
    return dispatcher


def _numba_type(hint: Any, readonly: bool = False) -> Any:
    """The Numba type of an annotation: a scalar, a flat array, or a named tuple of those."""
    if hint in _SCALARS:
        return _SCALARS[hint]
    if isinstance(hint, type) and issubclass(hint, tuple):
        fields = [_numba_type(field, readonly=hint is Arrays) for field in field_types(hint).values()]
        return types.BaseTuple.from_types(fields, hint)
    while typing.get_args(hint):  # the scalar type is innermost, however NumPy spells NDArray
        hint = typing.get_args(hint)[-1]
    return types.Array(numba.from_dtype(np.dtype(hint)), 1, "C", readonly=readonly)


class _OnStart(event.Listener):
    """Calls a function whenever Numba starts a step of one kind."""

    def __init__(self, action: Callable[[], None]) -> None:
        self.action = action

    def on_start(self, _: Any) -> None:
        self.action()

    def on_end(self, _: Any) -> None:
        pass


@functools.cache
def _announce() -> None:
    logging.getLogger("cap_toolkit").info("Compiling kernels. This happens once, and counts toward no time limit.")


_exiting = threading.Event()


def _give_up_if_exiting() -> None:
    if _exiting.is_set() and threading.current_thread() is not threading.main_thread():
        raise SystemExit


@atexit.register
def _leave_the_compiler() -> None:
    """After Ctrl-C a thread may still be compiling. LLVM can crash if the process ends while that thread is in it."""
    _exiting.set()
    clock.wait_until_running()


def random_state(seed: int, stream: int) -> Words:
    """The state of the generator below; each stream of a seed is independent."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64).astype(np.uint64)


@inline
def random_bits(state: Words) -> int:
    """32 random bits, from SplitMix64 (Steele, Lea and Flood 2014).

    That generator's last step is left out, since it barely touches the upper half of the word, which is all we use.
    """
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(mixed >> np.uint64(32))  # type: ignore[return-value]


@inline
def random_below(state: Words, limit: int) -> int:
    """A whole number from 0 to `limit` − 1, for a limit of at most 2³¹."""
    return (random_bits(state) * limit) >> 32


@inline
def random_fraction(state: Words) -> float:
    """Uniform on the open interval (0, 1)."""
    return (random_bits(state) + 0.5) / 2.0**32
