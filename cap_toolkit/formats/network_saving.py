"""A network, or its integer program, as the content of a file."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import networkx as nx

from ..model.compiling import compile_graph
from ..model.costs import require_valid
from ..model.errors import InputError, shown, suggestion
from .known_formats import FORMATS
from .paths import DELIMITERS, extension
from .tables import delimited, workbook
from .tables.rows import Sheets

PROGRAMS = (".lp", ".mps")


def network_content(graph: nx.Graph, path: Path, layout: str | None) -> str | bytes:
    format_for = {suffix: each for each in FORMATS for suffix in each.written}
    suffix = extension(path, [*format_for, *PROGRAMS])
    require_valid(graph)
    if suffix in PROGRAMS:
        from ..exact.programs import span_program

        return program_content(span_program(compile_graph(graph), layout or "ip").problem, suffix)
    chosen = format_for[suffix]
    if layout is not None and layout not in chosen.layouts:
        remedy = suggestion(layout, chosen.layouts) if chosen.layouts else "Leave it out."
        raise InputError(f"A {suffix} file has no layout {shown(layout)}. {remedy}")
    return chosen.module.write(graph, suffix, layout)


def table_content(sheets: Sheets, suffix: str) -> str | bytes:
    """Named lists of rows, as a workbook or as delimited text."""
    if suffix == ".xlsx":
        return workbook.write(sheets)
    return delimited.write(sheets, DELIMITERS[suffix])


def program_content(problem: Any, suffix: str) -> bytes:
    """A PuLP model. PuLP writes only to a path, so it passes through a temporary file."""
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        write = problem.writeLP if suffix == ".lp" else problem.writeMPS
        write(str(draft))
        return draft.read_bytes()
