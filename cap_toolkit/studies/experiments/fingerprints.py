"""What a user's method consists of, so that a resumed experiment can tell whether it is still the same method.

A fingerprint has a short digest for each part, such as "the function order" or "the value of ALPHA". The parts of a
function are its compiled code and all that this code names, as far as that is the user's own. So comments and layout
do not matter, and a function from a notebook is covered like one from a file. Libraries are known by name alone,
and files that the function opens as it runs are not covered.
"""

from __future__ import annotations

import contextlib
import copyreg
import ctypes
import functools
import hashlib
import importlib
import importlib.util
import os
import random
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from ..contenders.programs import OutsideProgram
from ..contenders.user_code import Parcel, is_library, module_name_of
from . import bytecode

_PYTHON = "the version of Python"
_DIGEST_LENGTH = 16
_PLAIN_TYPES = (type(None), bool, float, complex, str, bytes, range, type(...))
# An unseeded generator is in another state in each process, so only its kind counts.
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)


class Fingerprint(NamedTuple):
    """The digest of each part, and the files that the parts came from, with their times of change."""

    parts: dict[str, str]
    files: dict[str, int | None]

    @property
    def files_were_touched(self) -> bool:
        return any(_time_of_change(file) != time for file, time in self.files.items())


def fingerprint(parcel: Parcel) -> Fingerprint:
    """Call this in a fresh process. There the method is what the runs will load, with none of its caches filled."""
    survey = _Survey(parcel.open())
    return Fingerprint(survey.parts, survey.files)


def changed_parts(before: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """The parts that differ. Parts that came or went are named only if nothing else explains them.

    >>> changed_parts({"the function f": "1", "the function g": "2"}, {"the function f": "3", "the function h": "4"})
    ['the function f']
    """
    if _PYTHON in before and _PYTHON in now and before[_PYTHON] != now[_PYTHON]:
        return [f"{_PYTHON} (it was {before[_PYTHON]})"]  # all compiled code differs then
    edited = [part for part in before if part in now and before[part] != now[part]]
    return edited or sorted(before.keys() ^ now.keys())


def _digest(content: str | bytes) -> str:
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    return hashlib.sha256(data).hexdigest()[:_DIGEST_LENGTH]


def _time_of_change(file: str) -> int | None:
    try:
        return os.stat(file).st_mtime_ns
    except OSError:
        return None


class _Survey:
    """Walks from a method to all that it uses. `_describe` gives text that differs whenever a value does."""

    def __init__(self, method: Any) -> None:
        self.parts: dict[str, str] = {}
        self.files: dict[str, int | None] = {}
        self._home = module_name_of(method) or "__main__"
        self._described: dict[int, tuple[Any, str]] = {}  # holds each value too, so that no id is used again
        self._variables: set[tuple[int, str]] = set()
        if not isinstance(method, OutsideProgram):
            self.parts[_PYTHON] = f"{sys.version_info.major}.{sys.version_info.minor}"
        whole = "the command" if isinstance(method, OutsideProgram) else "what is called, or its arguments"
        self.parts[whole] = _digest(self._describe(method))

    def _describe(self, value: Any) -> str:
        if type(value) is int:
            return hex(value)  # which, unlike repr, takes any size
        if type(value) in _PLAIN_TYPES:
            return repr(value)
        if id(value) not in self._described:
            self._described[id(value)] = value, "itself"  # what a value that contains itself sees
            with contextlib.suppress(RecursionError):
                self._described[id(value)] = value, _digest(self._describe_afresh(value))
        return self._described[id(value)][1]

    def _describe_afresh(self, value: Any) -> str:
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, ModuleType):
            self._follow_module(value, None)
            return value.__name__
        if isinstance(value, OutsideProgram):
            for name, path in value.own_files().items():
                self._add_file(name, path)
            return repr((value.words, value.format))
        if isinstance(value, ctypes.CDLL):
            self._add_file(Path(str(value._name)).name, Path(str(value._name)))
            return "a shared library"
        if type(value) in (set, frozenset):
            return "set" + ",".join(sorted(map(self._describe, value)))
        return type(value).__name__ + ",".join(map(self._describe, _contents(value)))

    def _is_own(self, module_name: str | None) -> bool:
        """A heuristic that was installed as a package is the user's own too."""
        package = str(module_name).partition(".")[0]
        is_home = package == self._home.partition(".")[0] and package not in {"cap_toolkit", *sys.stdlib_module_names}
        return is_home or not is_library(module_name)

    def _new_part(self, kind: str, module_name: str | None, name: str) -> str:
        """Reserve a part's name. Its module is named unless it is the method's own, which may be run as a script."""
        name = name.replace("<locals>.", "")
        qualified = name if module_name in (self._home, "__main__", None) else f"{module_name}.{name}"
        part, count = f"{kind} {qualified}", 1
        while part in self.parts:
            count += 1
            part = f"{kind} {qualified} ({count})"
        self.parts[part] = ""
        return part

    def _function(self, function: FunctionType) -> str:
        code, namespace = function.__code__, function.__globals__
        module_name = namespace.get("__name__")
        enclosed = dict(bytecode.enclosed_variables(function))
        if not self._is_own(module_name):  # a library's decorator may still enclose the user's function
            return f"{module_name}.{code.co_qualname}" + self._describe(list(enclosed.values()))
        part = self._new_part("the function", module_name, code.co_qualname)
        self.files.setdefault(code.co_filename, _time_of_change(code.co_filename))
        attributes = {name: value for name, value in vars(function).items() if not name.startswith("__")}
        settings = [function.__defaults__, function.__kwdefaults__, attributes]
        self.parts[part] = _digest(bytecode.steps_of(code, self._describe) + self._describe(settings))
        names = {name for each in bytecode.with_nested(code) for name in each.co_names}
        for name, value in enclosed.items():
            self._add_variable(enclosed, module_name, name, value, names)
        for name in bytecode.globals_read(code):
            if name in namespace and not name.startswith("__"):
                self._add_variable(namespace, module_name, name, namespace[name], names)
        for module in self._own_imports(code, namespace):
            self._follow_module(module, names)
        return part

    def _class(self, kind: type) -> str:
        if not self._is_own(kind.__module__):
            return f"{kind.__module__}.{kind.__qualname__}"
        part = self._new_part("the class", kind.__module__, kind.__qualname__)
        members = [
            (name, member)
            for name, member in sorted(vars(kind).items())
            if isinstance(member, FunctionType | staticmethod | classmethod) or not name.startswith(("__", "_abc_"))
        ]
        self.parts[part] = _digest(self._describe([kind.__bases__, members]))
        return part

    def _add_variable(self, owner: Any, module_name: str | None, name: str, value: Any, names: set[str] | None) -> None:
        """A global, a variable of a closure, or an attribute of a module. `names` are those that its reader uses."""
        if isinstance(value, ModuleType):
            self._follow_module(value, names)
            value = value.__name__
        if (id(owner), name) not in self._variables:
            self._variables.add((id(owner), name))
            self._described.setdefault(id(owner), (owner, "a namespace"))
            part = self._new_part("the value of", module_name, name)
            self.parts[part] = _digest(self._describe(value))

    def _follow_module(self, module: ModuleType, names: set[str] | None) -> None:
        """Add the attributes of a user's module that some code names; or all, if there is no telling which it uses."""
        visit = (id(module), repr(None if names is None else sorted(names)))
        if not self._is_own(module.__name__) or visit in self._variables:
            return
        self._variables.add(visit)
        file = getattr(module, "__file__", None) or ""
        if file.endswith(".py"):
            self.files.setdefault(file, _time_of_change(file))
        elif file:  # a compiled extension
            self._add_file(module.__name__, Path(file))
        for name, value in sorted(vars(module).items()):
            if not name.startswith("__") and (names is None or name in names or "getattr" in names):
                self._add_variable(vars(module), module.__name__, name, value, names)

    def _own_imports(self, code: CodeType, namespace: Mapping[str, Any]) -> Iterator[ModuleType]:
        """The user's modules that a function imports as it runs."""
        for relative_name in bytecode.imported_names(code):
            with contextlib.suppress(Exception):  # such as `from a import b` where b is no module
                name = importlib.util.resolve_name(relative_name, namespace.get("__package__"))
                if self._is_own(name):
                    yield importlib.import_module(name)

    def _add_file(self, name: str, path: Path) -> None:
        self.files[str(path)] = _time_of_change(str(path))
        try:
            self.parts[f"the file {name}"] = _digest(path.read_bytes())
        except OSError:
            self.parts[f"the file {name}"] = "unreadable"


def _contents(value: Any) -> list[Any]:
    """The values that make up a container or an object."""
    if type(value) in (list, tuple):
        return list(value)
    if type(value) is dict:
        return list(value.items())
    if isinstance(value, _GENERATORS) or value is os.environ:
        return []
    if isinstance(value, np.ndarray):
        return [value.shape, value.dtype.str, value.tolist() if value.dtype.hasobject else _digest(value.tobytes())]
    if isinstance(value, nx.Graph):  # its other attributes are views, made on first use
        return [value.graph, list(value.nodes(data=True)), list(value.edges(data=True))]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, functools.cached_property):
        return [value.func]
    if isinstance(value, MappingProxyType):
        return list(value.items())
    with contextlib.suppress(Exception):
        if hasattr(value, "py_func"):  # compiled by Numba
            return [value.py_func]
        if isinstance(value, staticmethod | classmethod) or hasattr(value, "cache_info"):
            return [value.__wrapped__]
        reducer = copyreg.dispatch_table.get(type(value))
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)  # what pickle would store
        if isinstance(recipe, str):
            return [getattr(value, "__module__", None), recipe]
        return [list(step) if isinstance(step, Iterator) else step for step in recipe]
    return [type(value)]  # an open file or a lock, say
