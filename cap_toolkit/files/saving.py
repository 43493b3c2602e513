"""`save`: a network, a model, a result or a plan, in the format of the extension."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import Any

import networkx as nx

from ..errors import InputError, shown, suggestion
from ..formats import dimacs, documents, graphml, matrices, sheets, tables, text
from ..network import compile_graph
from ..plan import as_lists
from ..result import Bound, Result
from .paths import DELIMITERS, TABLES, FilePath, as_path, extension, naming

_PROGRAMS = (".lp", ".mps")


def save(item: Any, path: FilePath, *, layout: str | None = None) -> None:
    """Write a network, a result, a bound, a plan or a PuLP model, in the format of the path's extension.

    A network goes to .json, .graphml, .col, .csv, .tsv, .txt or .xlsx, or as its integer program to .lp or .mps.
    `layout` is "tables" or "matrix" for a spreadsheet, and "ip" or "koster" for a program.
    A result goes to .json; its plan alone goes to .csv, .tsv or .xlsx. The file is written whole or not at all.
    """
    if isinstance(item, str | os.PathLike):
        raise InputError("save takes the thing to save first, and then the path: save(G, 'network.json').")
    target = as_path(path)
    with naming(target):
        if hasattr(item, "writeLP"):
            content: str | bytes = _program(item, extension(target, _PROGRAMS))
        elif isinstance(item, nx.Graph):
            content = _network(
                item, extension(target, (".json", ".graphml", ".col", *DELIMITERS, ".xlsx", *_PROGRAMS)), layout
            )
        elif isinstance(item, Bound):
            extension(target, (".json",))
            content = documents.dumps(documents.bound_document(item))
        else:
            content = _outcome(item, result_extension(target))
    text.write_whole(target, content)


def result_extension(path: Path) -> str:
    return extension(path, (".json", ".csv", ".tsv", ".xlsx"))


def _network(graph: nx.Graph, kind: str, layout: str | None) -> str | bytes:
    compile_graph(graph)
    if kind in _PROGRAMS:
        from ..exact.programs import integer_program

        return _program(integer_program(graph, layout or "ip"), kind)
    layouts = ("matrix",) if kind == ".txt" else ("tables", "matrix") if kind in TABLES else ()
    if layout is not None and layout not in layouts:
        remedy = suggestion(layout, layouts) if layouts else "Leave it out."
        raise InputError(f"A {kind} file has no layout {shown(layout)}. {remedy}")
    if layouts:
        return _table(
            tables.sheets_of(graph) if (layout or layouts[0]) == "tables" else {"matrix": matrices.rows_of(graph)}, kind
        )
    if kind == ".json":
        return documents.dumps(documents.network_document(graph))
    return graphml.write(graph) if kind == ".graphml" else dimacs.write(graph)


def _outcome(item: Any, kind: str) -> str | bytes:
    if isinstance(item, Result) and kind == ".json":
        return documents.dumps(documents.result_document(item))
    if isinstance(item, Result) and item.plan is None:
        raise InputError("The result has no plan. Save it as .json to keep its bound.")
    plan = as_lists(item.plan if isinstance(item, Result) else item)
    if kind == ".json":
        return documents.dumps({"format": text.FORMAT, "plan": documents.plan_entries(plan)})
    return _table({"plan": tables.plan_rows(plan)}, kind)


def _table(content: sheets.Sheets, kind: str) -> str | bytes:
    return sheets.write_xlsx(content) if kind == ".xlsx" else sheets.write_text(content, DELIMITERS[kind])


def _program(problem: Any, kind: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{kind}")
        (problem.writeLP if kind == ".lp" else problem.writeMPS)(str(draft))
        return draft.read_bytes()
