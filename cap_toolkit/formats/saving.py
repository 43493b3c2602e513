"""`save`: a network, a model, a result, a plan or a table, in the format of the extension."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import networkx as nx

from ..checking.plan import as_lists
from ..model.bound import Bound
from ..model.errors import InputError
from ..model.result import Result
from ..model.table import Table, spreadsheet_field
from . import cost259_plans, documents, result_documents, text
from .network_saving import PROGRAMS, network_content, program_content, table_content
from .paths import ASSIGNMENT, FilePath, as_path, extension, naming
from .plan_tables import plan_rows

_SPREADSHEETS = (".csv", ".tsv", ".xlsx")


def save(item: Any, path: FilePath, *, layout: str | None = None) -> None:
    """Write a network, a result, a bound, a plan, a table or a PuLP model, in the format of the path's extension.

    A network goes to .json, .graphml, .col, .csv, .tsv, .txt or .xlsx, or as its integer program to .lp or .mps.
    `layout` is "tables" or "matrix" for a spreadsheet, and "ip" or "koster" for a program.
    A result of `solve`, `replan` or `serve` goes to .json; its plan alone goes to COST 259's .ass, or to .csv,
    .tsv or .xlsx, as does a `Table`. The file is written whole or not at all.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save({"North": [1, 5]}, Path(folder, "plan.csv"))
    ...     Path(folder, "plan.csv").read_text().split()
    ['cell,channel', 'North,1', 'North,5']
    """
    if isinstance(item, str | os.PathLike):
        raise InputError("save takes the thing to save first, and then the path: save(G, 'network.json').")
    target = as_path(path)
    with naming(target):
        content = _content(item, target, layout)
    text.write_whole(target, content)


def result_extension(path: Path) -> str:
    """The extension of a path, if a result or a plan can be saved under it."""
    return extension(path, (".json", *_SPREADSHEETS, ASSIGNMENT))


def table_extension(path: Path) -> str:
    """The extension of a path, if a table can be saved under it."""
    return extension(path, _SPREADSHEETS)


def _content(item: Any, target: Path, layout: str | None) -> str | bytes:
    if hasattr(item, "writeLP"):  # a PuLP model, told without importing PuLP
        return program_content(item, extension(target, PROGRAMS))
    if isinstance(item, nx.Graph):
        return network_content(item, target, layout)
    if isinstance(item, Bound):
        extension(target, (".json",))
        return documents.dumps(result_documents.bound_document(item))
    if isinstance(item, Table):
        return table_content({"table": _table_rows(item)}, table_extension(target))
    if isinstance(item, Result):
        return _result_content(item, target)
    return _plan_content(item, target)


def _result_content(result: Result, target: Path) -> str | bytes:
    if result_extension(target) == ".json":
        return documents.dumps(result_documents.result_document(result))
    if result.plan is None:
        raise InputError("The result has no plan. Save it as .json to keep its bound.")
    return _plan_content(result.plan, target)


def _plan_content(plan: Any, target: Path) -> str | bytes:
    suffix, lists = result_extension(target), as_lists(plan)
    if suffix == ASSIGNMENT:
        return cost259_plans.write(lists, target.stem)
    if suffix == ".json":
        return documents.dumps({"format": text.FORMAT, "plan": result_documents.plan_entries(lists)})
    return table_content({"plan": plan_rows(lists)}, suffix)


def _table_rows(table: Table) -> list[list[Any]]:
    return [list(map(spreadsheet_field, table.columns, row)) for row in [table.columns, *table.rows]]
