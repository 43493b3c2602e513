"""`load`: a network from its name or its file, completed by the options."""

from __future__ import annotations

import contextlib
import gc
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import networkx as nx

from ..instances.builtin import BUILT_IN
from ..instances.layouts import add_reuse_separations
from ..instances.matrix import demands_of
from ..model.attributes import real, whole
from ..model.errors import InputError, suggestion
from ..model.labels import from_field
from ..model.limits import MAX_SEPARATION
from ..model.network import compile_graph
from . import cardiff, cost259, dimacs, documents, graphml, sheets, tables, text
from .band import apply_band
from .columns import role
from .paths import TABLES, FilePath, as_path, extension, naming, read_sheets

_READABLE = (".json", ".graphml", ".col", ".scen", ".ctr", *TABLES)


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
    band: Any = None,
) -> nx.Graph:
    """A network, by its built-in name or from a file. docs/formats.md describes each format.

    `demands` (a number, a list, a dict or a file) and `cosite` replace the file's; `unit_demands` sets each to 1.
    A table of cells needs `pairs`, the file of its pairs, or else x and y columns and `reuse_distances`.
    `threshold` is the interference that a COST 259 scenario tolerates.

    >>> len(load("dias-11"))
    21
    """
    path = as_path(source)
    with naming(path), _without_collections():
        is_built_in = isinstance(source, str) and source.lower() in BUILT_IN
        if not is_built_in and not os.path.exists(path):
            hint = suggestion(source, BUILT_IN)
            hint = hint if hint.startswith("Did") else "Check the path; cap-toolkit instances lists the names."
            raise InputError(f"There is no such file or built-in network. {hint}")
        kind = "" if is_built_in else extension(path, _READABLE)
        for name, value, kinds in (
            ("pairs", pairs, TABLES),
            ("sheet", sheet, (".xlsx", ".xlsm")),
            ("threshold", threshold, (".scen",)),
        ):
            if value is not None and kind not in kinds:
                raise InputError(f"The option {name} is for {', '.join(kinds)} files. Leave it out.")
        if is_built_in:
            graph = BUILT_IN[str(source).lower()]()
        elif kind in TABLES:
            parts = _parts(path, sheet, encoding)
            if pairs is not None:
                _add_pairs_file(parts, as_path(pairs), encoding)
            graph, stated = tables.read(parts)
            for message in parts.unread:
                warnings.warn(f"{path}: {message}", stacklevel=2)
            reuse_distances = stated if reuse_distances is None else reuse_distances
            if not (parts.pairs or parts.matrices) and reuse_distances is None:
                raise InputError(
                    "It lists cells but no separations. Give a table of pairs (--pairs), "
                    "or reuse distances (--reuse-distances). "
                    "If it is a matrix, put its labels in the first column."
                )
            if demands is None and not unit_demands and any(demand is None for _, demand in graph.nodes(data="demand")):
                raise InputError(
                    "It has no demands. Add a row or column named 'demand', "
                    "or give them as an option (--demands 1 for one each)."
                )
        else:
            graph = _read(kind, text.decode(text.read_bytes(path), encoding), threshold)
        _complete(graph, 1 if unit_demands else demands, cosite, reuse_distances, encoding)
        if band is not None:
            apply_band(graph, band)
        compile_graph(graph)
    graph.graph.setdefault("name", path.stem)
    return graph


def _read(kind: str, content: str, threshold: float | None) -> nx.Graph:
    if kind == ".scen":
        return cost259.read(content, None if threshold is None else real(threshold, "threshold"))
    if kind == ".ctr":
        return cardiff.read(content)
    if kind == ".json":
        return documents.read_network(documents.parse(content))
    return graphml.read(content) if kind == ".graphml" else dimacs.read(content)


def _parts(path: Path, sheet: str | None, encoding: str | None) -> tables.Parts:
    parts = tables.Parts()
    for rows in read_sheets(path, sheet, encoding):
        parts.add(rows)
    return parts


def _add_pairs_file(parts: tables.Parts, path: Path, encoding: str | None) -> None:
    before = len(parts.pairs) + len(parts.matrices)
    with naming(path):
        for rows in read_sheets(path, None, encoding):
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
    with naming(path):
        if (parts := _parts(path, None, encoding)).cells:
            return dict(tables.read(parts)[0].nodes(data="demand"))
        rows = [row for sheet in read_sheets(path, None, encoding) for row in sheet]
        if rows and not (rows[0].fields[0] and any(map(text.is_number, rows[0].fields))):
            rows = rows[1:]  # a heading
        if len(rows) > 1 and all(len(fields) == 2 for _, fields in rows):
            by_cell = {from_field(cell): text.integer(value, f"{place}: the demand") for place, (cell, value) in rows}
            if len(by_cell) < len(rows):
                raise InputError("It names a cell twice. Give each cell one row.")
            return list(by_cell.values()) if list(by_cell) == list(range(len(rows))) else by_cell  # pandas counts rows
        fields = [(place, field) for place, row in rows for field in row if field and role(field) != "demand"]
        return [text.integer(field, f"{place}: a demand") for place, field in fields]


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
