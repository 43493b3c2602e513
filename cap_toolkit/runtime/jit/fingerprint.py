"""A hash of all that goes into a kernel's machine code.

Numba notices an edit only in the kernel's own file. But it also compiles in the helpers, the constants and the layout
of the named tuples that the kernel uses, wherever they stand. The fingerprint follows each of those names. It reads
the objects in memory and not their files, which may have been edited since they were imported.
"""

from __future__ import annotations

import functools
import hashlib
import inspect
import sys
import typing
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np

_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}  # their version stands for their contents


def fingerprint(*parts: object) -> str:
    """A short hash of some functions, classes and values, of all that they refer to, and of the compiler's version."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    text = "\n".join(_describe((versions, *parts), seen=set()))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@functools.cache  # many kernels share a named tuple, and to read its annotations is slow
def field_types(named_tuple: type) -> dict[str, Any]:
    return typing.get_type_hints(named_tuple)


def _describe(value: Any, seen: set[int]) -> Iterator[str]:
    """Lines that are the same in every process, and that differ if the value would compile differently."""
    if isinstance(value, tuple | list):
        yield f"{type(value).__name__} of {len(value)} {getattr(value, '_fields', '')}"
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, CodeType):
        yield f"{value.co_code.hex()} {value.co_names}"
        yield from _describe(value.co_consts, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, type) and issubclass(value, tuple):
        yield f"{value.__module__}.{value.__qualname__}"
        yield from _describe(list(field_types(value).items()), seen)
    elif callable(value) and isinstance(function := inspect.unwrap(value), FunctionType):
        yield f"{function.__module__}.{function.__qualname__} {getattr(value, 'targetoptions', '')}"
        if id(function) not in seen and not _is_library(function.__module__):
            seen.add(id(function))
            yield from _describe((function.__code__, function.__defaults__, _values_used_by(function)), seen)
    else:
        yield repr(value).partition(" at 0x")[0]  # an address differs from run to run


def _values_used_by(function: FunctionType) -> list[object]:
    """The values of its closure, of its global names, and of names such as ``module.CONSTANT``."""
    names = sorted(_names_in(function.__code__))
    values = [cell.cell_contents for cell in function.__closure__ or ()]
    values += [function.__globals__[name] for name in names if name in function.__globals__]
    modules_read = set()
    for value in values:  # the list grows, since one module may lead to another
        if isinstance(value, ModuleType) and not _is_library(value.__name__) and value not in modules_read:
            modules_read.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
    return values


def _names_in(code: CodeType) -> set[str]:
    inner_functions = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*map(_names_in, inner_functions))


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
