"""The errors that the toolkit raises on purpose. Each message names the place and the remedy."""

from __future__ import annotations

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType

_LIKENESS_TO_SUGGEST = 0.7
_LONGEST_SHOWN = 60


class CapError(Exception):
    """Base of every error that the toolkit raises on purpose."""


class InputError(CapError, ValueError):
    """A network, plan, file or argument is wrong, or past a limit."""


class SolverError(CapError, RuntimeError):
    """A solver is missing, crashed, or gave an answer that failed its check."""


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest choice, or else all of them.

    >>> suggestion("serch", ["auto", "search"])
    "Did you mean 'search'?"
    """
    names = list(choices)
    near = difflib.get_close_matches(str(word).lower(), names, n=1, cutoff=_LIKENESS_TO_SUGGEST)
    if near:
        return f"Did you mean {near[0]!r}?"
    return f"Choose from: {', '.join(names) or '(none)'}."


def shown(value: object) -> str:
    """A value as it appears in a message: quoted, on one line, and short."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # Python refuses to print huge integers
        return "a value too large to print"
    if len(text) <= _LONGEST_SHOWN:
        return text
    return text[: _LONGEST_SHOWN - len("...")] + "..."


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional package, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f'This needs {module}. Install it with: pip install {module} (or, in a clone: pip install ".[{extra}]").'
        ) from None
