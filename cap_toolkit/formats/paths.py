"""Paths and extensions, and the name of the file in every message."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..model.errors import InputError, shown

FilePath = str | os.PathLike[str]
DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}
WORKBOOKS = (".xlsx", ".xlsm")
EDGE_LISTS = (".edges", ".edgelist", ".el", ".ncol")
BARE_PLANS = (".plan", ".sol")
ASSIGNMENT = ".ass"  # a plan in the format of COST 259
TABLES = (*DELIMITERS, *WORKBOOKS, ".dat")


def as_path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise InputError(f"Expected a name or a path, not {shown(source)}.")
    return Path(os.path.expanduser(source))


def extension(path: Path, known: Sequence[str]) -> str:
    """The path's extension in lower case, which must be one of `known`."""
    suffix = path.suffix.lower()
    if suffix not in known:
        raise InputError(f"The extension {shown(suffix)} does not suit this file. Use one of: {', '.join(known)}.")
    return suffix


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the path before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
