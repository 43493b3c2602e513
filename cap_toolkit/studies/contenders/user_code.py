"""A user's Python code: finding it in a file, telling it from libraries, and sending it to another process."""

from __future__ import annotations

import contextlib
import functools
import importlib.machinery
import importlib.util
import linecache
import operator
import pickle
import re
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from ...model.errors import InputError, suggestion
from ...runtime.process.pickling import pickled

_FUNCTION_IN_FILE = re.compile(r"(?P<file>.+\.py)(:(?P<name>[^:]*))?", re.DOTALL)
_FOLDERS_OF_INSTALLED_PACKAGES = {"site-packages", "dist-packages"}
_STANDARD_LIBRARY = Path(functools.__file__).parent


def names_a_function(text: object) -> bool:
    """Whether something is written like ``ga.py:solve``, or was meant to be."""
    return isinstance(text, str) and _FUNCTION_IN_FILE.fullmatch(text) is not None


def function_in_file(text: str) -> Any:
    """The function that ``ga.py:solve`` names. The file may import the modules beside it, as a script may."""
    match = _FUNCTION_IN_FILE.fullmatch(text)
    if match is None or not match["name"]:
        raise InputError(f"{text} names no function. Write the file and then the function, as in ga.py:solve.")
    module = _import_file(Path(match["file"]).expanduser())
    try:
        function = operator.attrgetter(match["name"])(module)
    except AttributeError:
        functions = [name for name, value in vars(module).items() if callable(value) and not name.startswith("_")]
        remedy = suggestion(match["name"], functions)
        raise InputError(f"{match['file']} has no function {match['name']!r}. {remedy}") from None
    if not callable(function):
        raise InputError(f"{text} is not a function. Name one that takes a graph and returns a plan.")
    return function


def _import_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    file = path.resolve()
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))  # last, so that a neighbour named like a library cannot hide it
    name = file.stem.replace(".", "_")
    while name in sys.modules and getattr(sys.modules[name], "__file__", None) != str(file):
        name += "_"
    if name in sys.stdlib_module_names:
        name += "_"
    module = ModuleType(name)
    module.__file__ = str(file)
    sys.modules[name] = module
    try:
        with contextlib.redirect_stdout(sys.stderr):  # standard output may be a JSON document
            exec(compile(file.read_bytes(), str(file), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise InputError(
            f"{place}: importing it raised {type(error).__name__}: {error}. Correct that. What should run only "
            "as a script belongs under: if __name__ == '__main__'."
        ) from None
    return module


def is_library(module_name: str | None) -> bool:
    """Whether a module is part of Python, of this toolkit, or of an installed package. It need not be imported."""
    package = (module_name or "__main__").partition(".")[0]
    if package == "__main__":
        return False
    if package == "cap_toolkit" or package in sys.builtin_module_names:
        return True
    location = _location(package)
    if location is None:
        return package in sys.stdlib_module_names
    return _STANDARD_LIBRARY in location.parents or not _FOLDERS_OF_INSTALLED_PACKAGES.isdisjoint(location.parts)


def _location(package: str) -> Path | None:
    if file := getattr(sys.modules.get(package), "__file__", None):
        return Path(file)
    with contextlib.suppress(ImportError, ValueError):
        if spec := importlib.util.find_spec(package):
            places = [spec.origin] if spec.has_location else list(spec.submodule_search_locations or ())
            return Path(str(places[0])) if places else None
    return None


def module_name_of(method: Any) -> str | None:
    """The module that defines a function, the function inside a `functools.partial`, or an object's class."""
    while isinstance(method, functools.partial):
        method = method.func
    return getattr(method, "__module__", None)


class Parcel:
    """A method, packed for another process.

    A function from a notebook or a script travels with its code. One from a module travels by name, and is imported
    there; its code goes along in case that fails, as on a cluster's worker that lacks the file.
    """

    def __init__(self, method: Any) -> None:
        self._pickles = [pickled(method)]
        name = module_name_of(method)
        if name in sys.modules and name != "__main__" and not is_library(name):
            self._add_code_of(sys.modules[name], method)
        # A notebook's cells are on no disk, so a traceback needs their lines sent too.
        self._cells = {
            file: entry
            for file, entry in list(linecache.cache.items())
            if len(entry) == 4 and entry[1] is None and file.encode(errors="replace") in self._pickles[0]
        }

    def _add_code_of(self, module: ModuleType, method: Any) -> None:
        if module.__name__ in cloudpickle.list_registry_pickle_by_value():
            return
        cloudpickle.register_pickle_by_value(module)
        try:
            if _name_leads_elsewhere(module):
                self._pickles = [pickled(method)]
            else:
                with contextlib.suppress(InputError):
                    self._pickles.append(pickled(method))
        finally:
            cloudpickle.unregister_pickle_by_value(module)

    def open(self) -> Any:
        """A fresh copy of the method."""
        linecache.cache.update(self._cells)
        errors = []
        for content in self._pickles:
            try:
                return pickle.loads(content)
            except (Exception, SystemExit) as error:
                errors.append(f"{type(error).__name__}: {error}")
        raise InputError(
            f"Another process could not load the method ({errors[0]}). Check that it can import all that the "
            "method uses."
        )


def _name_leads_elsewhere(module: ModuleType) -> bool:
    """Whether importing the module's name afresh would give another file, and so another heuristic."""
    spec = importlib.machinery.PathFinder.find_spec(module.__name__) if "." not in module.__name__ else None
    file = getattr(module, "__file__", None)
    return spec is not None and (file is None or Path(spec.origin or "").resolve() != Path(file).resolve())
