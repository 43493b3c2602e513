"""Paths and extensions, and the name of the file in every message."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..model.errors import InputError, shown
from . import sheets, text

FilePath = str | os.PathLike[str]
DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}
TABLES = (*DELIMITERS, ".xlsx", ".xlsm", ".dat")


def as_path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise InputError(f"Expected a name or a path, not {shown(source)}.")
    return Path(os.path.expanduser(source))


def extension(path: Path, known: Sequence[str]) -> str:
    if (kind := path.suffix.lower()) not in known:
        raise InputError(f"The extension {shown(kind)} is not one for this. Use one of: {', '.join(known)}.")
    return kind


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def read_sheets(path: Path, sheet: str | None, encoding: str | None) -> list[list[sheets.Row]]:
    data, kind = text.read_bytes(path), extension(path, TABLES)
    if kind.startswith(".xls"):
        return sheets.xlsx_sheets(data, sheet)
    return [sheets.text_rows(text.decode(data, encoding), spaced=kind in (".txt", ".dat"))]
