"""`load` and `save`: the table from a file's extension to its format, and the options that complete a network."""

from __future__ import annotations

import contextlib
import gc
import os
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import networkx as nx

from . import labels
from .attributes import real, whole
from .errors import InputError, shown, suggestion
from .formats import cost259, dimacs, documents, graphml, matrices, sheets, tables, text
from .formats.columns import role
from .instances.builtin import BUILT_IN
from .instances.layouts import add_reuse_separations
from .instances.matrix import demands_of
from .limits import MAX_SEPARATION
from .network import compile_graph
from .plan import as_lists
from .result import Bound, Result

FilePath = str | os.PathLike[str]
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}
_TABLES = (*_DELIMITERS, ".xlsx", ".xlsm", ".dat")
_READABLE = (".json", ".graphml", ".col", ".scen", *_TABLES)
_PROGRAMS = (".lp", ".mps")


def load(
    source: FilePath,
    *,
    demands: Any = None,
    pairs: FilePath | None = None,
    reuse_distances: Sequence[float] | None = None,
    cosite: int | None = None,
    unit_demands: bool = False,
    threshold: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> nx.Graph:
    """A network, by its built-in name or from a file. docs/formats.md describes each format.

    `demands` (a number, a list, a dict or a file) and `cosite` replace the file's; `unit_demands` sets each to 1.
    A table of cells needs `pairs`, the file of its pairs, or else x and y columns and `reuse_distances`.
    `threshold` is the interference that a COST 259 scenario tolerates.

    >>> len(load("dias-11"))
    21
    """
    path = _path(source)
    with _naming(path), _without_collections():
        is_built_in = isinstance(source, str) and source.lower() in BUILT_IN
        if not is_built_in and not os.path.exists(path):
            hint = suggestion(source, BUILT_IN)
            raise InputError(
                f"There is no such file or built-in network. {hint if hint.startswith('Did') else 'Check the path; cap-toolkit instances lists the names.'}"
            )
        kind = "" if is_built_in else _extension(path, _READABLE)
        for name, value, kinds in (
            ("pairs", pairs, _TABLES),
            ("sheet", sheet, (".xlsx", ".xlsm")),
            ("threshold", threshold, (".scen",)),
        ):
            if value is not None and kind not in kinds:
                raise InputError(f"The option {name} is for {', '.join(kinds)} files. Leave it out.")
        if is_built_in:
            graph = BUILT_IN[str(source).lower()]()
        elif kind in _TABLES:
            parts = _parts(path, sheet, encoding)
            if pairs is not None:
                _add_pairs_file(parts, _path(pairs), encoding)
            graph, stated = tables.read(parts)
            reuse_distances = stated if reuse_distances is None else reuse_distances
            if not (parts.pairs or parts.matrices) and reuse_distances is None:
                raise InputError(
                    "It lists cells but no separations. Give a table of pairs (--pairs), or reuse distances (--reuse-distances)."
                )
            if demands is None and not unit_demands and any(demand is None for _, demand in graph.nodes(data="demand")):
                raise InputError(
                    "It has no demands. Add a row or column named 'demand', or give them as an option (--demands 1 for one each)."
                )
        else:
            graph = _read(kind, text.decode(text.read_bytes(path), encoding), threshold)
        _complete(graph, 1 if unit_demands else demands, cosite, reuse_distances, encoding)
        compile_graph(graph)
    graph.graph.setdefault("name", path.stem)
    return graph


def _read(kind: str, content: str, threshold: float | None) -> nx.Graph:
    if kind == ".scen":
        return cost259.read(content, None if threshold is None else real(threshold, "threshold"))
    if kind == ".json":
        return documents.read_network(documents.parse(content))
    return graphml.read(content) if kind == ".graphml" else dimacs.read(content)


def _sheets(path: Path, sheet: str | None, encoding: str | None) -> list[list[sheets.Row]]:
    data, kind = text.read_bytes(path), _extension(path, _TABLES)
    if kind.startswith(".xls"):
        return sheets.xlsx_sheets(data, sheet)
    return [sheets.text_rows(text.decode(data, encoding), spaced=kind in (".txt", ".dat"))]


def _parts(path: Path, sheet: str | None, encoding: str | None) -> tables.Parts:
    parts = tables.Parts()
    for rows in _sheets(path, sheet, encoding):
        parts.add(rows)
    return parts


def _add_pairs_file(parts: tables.Parts, path: Path, encoding: str | None) -> None:
    before = len(parts.pairs) + len(parts.matrices)
    with _naming(path):
        for rows in _sheets(path, None, encoding):
            parts.add([sheets.Row(f"{path}: {place}", fields) for place, fields in rows])
        if len(parts.pairs) + len(parts.matrices) == before:
            raise InputError("It has no table of pairs. Give it the header 'from, to, separation'.")


def _complete(graph: nx.Graph, demands: Any, cosite: int | None, reuse_distances: Any, encoding: str | None) -> None:
    if isinstance(demands, str | os.PathLike):
        demands = _read_demands(demands, encoding)
    if demands is not None:
        nx.set_node_attributes(graph, dict(zip(graph, demands_of(list(graph), demands), strict=True)), "demand")
    if cosite is not None:
        nx.set_node_attributes(graph, whole(cosite, "cosite", most=MAX_SEPARATION), "cosite")
    if reuse_distances is not None:
        add_reuse_separations(graph, reuse_distances)


def _read_demands(source: FilePath, encoding: str | None) -> Any:
    """A list written out, as in "3,1,2"; or a file with such a list, or with a table of cells."""
    path = Path(source)
    if re.fullmatch(r"[0-9\s,;.-]+", str(source)):
        values = [text.integer(value, "A demand") for value in re.findall(r"[^\s,;]+", str(source))]
        return values[0] if len(values) == 1 else values
    with _naming(path):
        if (parts := _parts(path, None, encoding)).cells:
            return dict(tables.read(parts)[0].nodes(data="demand"))
        fields = [
            (place, field) for rows in _sheets(path, None, encoding) for place, row in rows for field in row if field
        ]
        return [text.integer(field, f"{place}: a demand") for place, field in fields if role(field) != "demand"]


def save(item: Any, path: FilePath, *, layout: str | None = None) -> None:
    """Write a network, a result, a bound, a plan or a PuLP model, in the format of the path's extension.

    A network goes to .json, .graphml, .col, .csv, .tsv, .txt or .xlsx, or as its integer program to .lp or .mps.
    `layout` is "tables" or "matrix" for a spreadsheet, and "ip" or "koster" for a program.
    A result goes to .json; its plan alone goes to .csv, .tsv or .xlsx. The file is written whole or not at all.
    """
    target = _path(path)
    with _naming(target):
        if hasattr(item, "writeLP"):
            content: str | bytes = _program(item, _extension(target, _PROGRAMS))
        elif isinstance(item, nx.Graph):
            content = _network(
                item, _extension(target, (".json", ".graphml", ".col", *_DELIMITERS, ".xlsx", *_PROGRAMS)), layout
            )
        elif isinstance(item, Bound):
            _extension(target, (".json",))
            content = documents.dumps(documents.bound_document(item))
        else:
            content = _outcome(item, result_extension(target))
    text.write_whole(target, content)


def result_extension(path: Path) -> str:
    return _extension(path, (".json", ".csv", ".tsv", ".xlsx"))


def _network(graph: nx.Graph, kind: str, layout: str | None) -> str | bytes:
    compile_graph(graph)
    if kind in _PROGRAMS:
        from .exact.programs import integer_program

        return _program(integer_program(graph, layout or "ip"), kind)
    layouts = ("matrix",) if kind == ".txt" else ("tables", "matrix") if kind in _TABLES else ()
    if layout is not None and layout not in layouts:
        raise InputError(
            f"A {kind} file has no layout {shown(layout)}. {suggestion(layout, layouts) if layouts else 'Leave it out.'}"
        )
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
    return sheets.write_xlsx(content) if kind == ".xlsx" else sheets.write_text(content, _DELIMITERS[kind])


def _program(problem: Any, kind: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{kind}")
        (problem.writeLP if kind == ".lp" else problem.writeMPS)(str(draft))
        return draft.read_bytes()


def load_result(path: FilePath) -> Result:
    """A result as `save` wrote it. Nothing in it is checked: that is what `verify` is for."""
    with _naming(_path(path)):
        return documents.read_result(documents.parse(text.decode(text.read_bytes(Path(path)))))


def as_result(item: Any, graph: nx.Graph) -> tuple[dict[Any, list[Any]] | None, dict[str, Any]]:
    """The plan and the claims in a result, a bound, a plan, or a file that holds one. Neither is checked."""
    if isinstance(item, Result):
        return item.plan, {name: getattr(item, name) for name in ("status", "span", "lower_bound", "certificate")}
    if isinstance(item, Bound):
        return None, {"certificate": item.certificate}
    if not isinstance(item, str | os.PathLike):
        return _from_document(item, graph) if _is_document(item, graph) else (as_lists(item), {})
    path = Path(item)
    with _naming(path):
        if _extension(path, (".json", *_TABLES)) != ".json":
            return _matched(tables.read_plan(next(iter(_sheets(path, None, None)), [])), graph), {}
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
        documents.read_plan(document.get("plan")),
        documents.with_labels(document.get("certificate"), labels.from_json),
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


def _path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise InputError(f"Expected a name or a path, not {shown(source)}.")
    return Path(os.path.expanduser(source))


def _extension(path: Path, known: Sequence[str]) -> str:
    if (kind := path.suffix.lower()) not in known:
        raise InputError(f"The extension {shown(kind)} is not one for this. Use one of: {', '.join(known)}.")
    return kind


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


@contextlib.contextmanager
def _without_collections() -> Iterator[None]:
    """A large graph is many small dicts and no garbage, which the collector would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
