"""Results and plans, ours or another tool's, from a file or from memory."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import networkx as nx

from ..checking.plan import as_lists
from ..model import labels
from ..model.bound import Bound
from ..model.errors import InputError
from ..model.result import Result
from . import documents, result_documents, tables, text
from .paths import TABLES, FilePath, as_path, extension, naming, read_sheets


def load_result(path: FilePath) -> Result:
    """A result as `save` wrote it. Nothing in it is checked: that is what `verify` is for."""
    with naming(as_path(path)):
        return result_documents.read_result(documents.parse(text.decode(text.read_bytes(Path(path)))))


def as_result(item: Any, graph: nx.Graph) -> tuple[dict[Any, list[Any]] | None, dict[str, Any]]:
    """The plan and the claims in a result, a bound, a plan, or a file that holds one. Neither is checked."""
    if isinstance(item, Result):
        return item.plan, {name: getattr(item, name) for name in ("status", "span", "lower_bound", "certificate")}
    if isinstance(item, Bound):
        return None, {"certificate": item.certificate}
    if not isinstance(item, str | os.PathLike):
        return _from_document(item, graph) if _is_document(item, graph) else (as_lists(item), {})
    path = Path(item)
    with naming(path):
        if extension(path, (".json", *TABLES)) != ".json":
            return _matched(tables.read_plan(next(iter(read_sheets(path, None, None)), [])), graph), {}
        document = documents.parse(text.decode(text.read_bytes(path)))
        if isinstance(document, dict) and {"format", "cells"} <= document.keys():
            raise InputError("It holds a network, not a plan. Give a result or a plan here.")
        return _from_document(document if _is_document(document, graph) else {"plan": document}, graph)


def _is_document(item: Any, graph: nx.Graph) -> bool:
    return (
        isinstance(item, Mapping)
        and any(key in item for key in ("plan", "certificate"))
        and any(key in item and key not in graph for key in ("format", "plan", "certificate"))
    )


def _from_document(document: Mapping[str, Any], graph: nx.Graph) -> tuple[dict[Any, list[Any]] | None, dict[str, Any]]:
    text.require_format(document.get("format", text.FORMAT), "The result")
    plan, certificate = (
        result_documents.read_plan(document.get("plan")),
        result_documents.with_labels(document.get("certificate"), labels.from_json),
    )
    if plan is None and certificate is None:
        raise InputError("It holds neither a plan nor a certificate. Give a result or a plan.")
    return None if plan is None else _matched(plan, graph), {**document, "certificate": certificate}


def _matched(plan: dict[Any, list[Any]], graph: nx.Graph) -> dict[Any, list[Any]]:
    """Other tools write the cell 1 as "1", or the reverse. That is matched where it is not itself a cell."""
    if all(cell in graph for cell in plan):
        return plan
    by_text = {str(cell): cell for cell in graph}
    matched: dict[Any, list[Any]] = {}
    for cell, own in plan.items():
        matched.setdefault(cell if cell in graph else by_text.get(str(cell), cell), []).extend(own)
    return matched
