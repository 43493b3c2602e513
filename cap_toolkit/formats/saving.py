"""`save`: a network, a model, a result or a plan, in the format of the extension."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import networkx as nx

from ..checking.plan import as_lists
from ..model.bound import Bound
from ..model.errors import InputError
from ..model.result import Result
from . import documents, result_documents, tables, text
from .network_saving import PROGRAMS, network_content, program_content, table_content
from .paths import FilePath, as_path, extension, naming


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
            content: str | bytes = program_content(item, extension(target, PROGRAMS))
        elif isinstance(item, nx.Graph):
            content = network_content(item, target, layout)
        elif isinstance(item, Bound):
            extension(target, (".json",))
            content = documents.dumps(result_documents.bound_document(item))
        else:
            content = _outcome(item, result_extension(target))
    text.write_whole(target, content)


def result_extension(path: Path) -> str:
    return extension(path, (".json", ".csv", ".tsv", ".xlsx"))


def _outcome(item: Any, kind: str) -> str | bytes:
    if isinstance(item, Result) and kind == ".json":
        return documents.dumps(result_documents.result_document(item))
    if isinstance(item, Result) and item.plan is None:
        raise InputError("The result has no plan. Save it as .json to keep its bound.")
    plan = as_lists(item.plan if isinstance(item, Result) else item)
    if kind == ".json":
        return documents.dumps({"format": text.FORMAT, "plan": result_documents.plan_entries(plan)})
    return table_content({"plan": tables.plan_rows(plan)}, kind)
