"""A network, or its integer program, as the content of a file."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import networkx as nx

from ..model.errors import InputError, shown, suggestion
from ..model.network import compile_graph
from . import dimacs, documents, graphml, matrices, sheets, tables
from .paths import DELIMITERS, TABLES, extension

PROGRAMS = (".lp", ".mps")


def network_content(graph: nx.Graph, path: Path, layout: str | None) -> str | bytes:
    kind = extension(path, (".json", ".graphml", ".col", *DELIMITERS, ".xlsx", *PROGRAMS))
    compile_graph(graph)
    if kind in PROGRAMS:
        from ..exact.programs import integer_program

        return program_content(integer_program(graph, layout or "ip"), kind)
    layouts = ("matrix",) if kind == ".txt" else ("tables", "matrix") if kind in TABLES else ()
    if layout is not None and layout not in layouts:
        remedy = suggestion(layout, layouts) if layouts else "Leave it out."
        raise InputError(f"A {kind} file has no layout {shown(layout)}. {remedy}")
    if layouts:
        return table_content(
            tables.sheets_of(graph) if (layout or layouts[0]) == "tables" else {"matrix": matrices.rows_of(graph)}, kind
        )
    if kind == ".json":
        return documents.dumps(documents.network_document(graph))
    return graphml.write(graph) if kind == ".graphml" else dimacs.write(graph)


def table_content(content: sheets.Sheets, kind: str) -> str | bytes:
    return sheets.write_xlsx(content) if kind == ".xlsx" else sheets.write_text(content, DELIMITERS[kind])


def program_content(problem: Any, kind: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{kind}")
        (problem.writeLP if kind == ".lp" else problem.writeMPS)(str(draft))
        return draft.read_bytes()
