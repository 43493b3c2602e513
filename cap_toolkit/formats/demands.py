"""The option `demands`, which may be a list that is written out, or a file."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx

from ..instances.matrix import demands_of
from ..model import labels
from ..model.errors import InputError
from . import numerals
from .networks import npy, pasted
from .passed_over import note_passed_over
from .paths import FilePath, as_path, naming
from .source import Options, Row, Source, listed
from .tables import headings, reading, sections, workbook
from .tables.rows import trimmed


def apply_demands(graph: nx.Graph, demands: Any, options: Options, note: Callable[[str], None]) -> None:
    """Replace the demands of all cells."""
    if isinstance(demands, str) and re.fullmatch(r"[0-9\s,;.\[\]-]+", demands):
        values = [numerals.integer(word, "A demand") for word in re.findall(r"[^\s,;\[\]]+", demands)]
        demands = values[0] if len(values) == 1 else values
    elif isinstance(demands, str | os.PathLike):
        demands = _from_file(demands, graph, options, note)
    if isinstance(demands, Mapping):
        demands = _under_the_graphs_labels(demands, graph, note)
    elif isinstance(demands, list | tuple):
        _note_order(graph, note)
    values = demands_of(list(graph), demands)
    nx.set_node_attributes(graph, dict(zip(graph, values, strict=True)), "demand")


def _note_order(graph: nx.Graph, note: Callable[[str], None]) -> None:
    """A list of demands follows the order of the file, which may not be the order of the cells' numbers."""
    cells = list(graph)
    if all(isinstance(cell, int) for cell in cells) and cells != sorted(cells):
        note(f"The demands went to the cells in the order in which the file names them: {listed(cells)}.")


def _under_the_graphs_labels(
    demands: Mapping[Any, Any], graph: nx.Graph, note: Callable[[str], None]
) -> dict[Hashable, Any]:
    cell_for = {labels.normal_form(cell): cell for cell in graph}
    matched = {}
    for name, demand in demands.items():
        cell = name if name in graph else cell_for.get(labels.normal_form(name), name)
        matched[name if cell in demands else cell] = demand
    if strangers := [name for name in matched if name not in graph]:
        note(f"The demands of {listed(strangers)} have no effect, since the network has no such cells.")
    return matched


def _from_file(path: FilePath, graph: nx.Graph, options: Options, note: Callable[[str], None]) -> Any:
    path = as_path(path)
    with naming(path):
        source = Source(
            path, replace(options, format=None, demands_given=False, pairs=None, reuse_distances=None, sheet=None)
        )
        try:
            demands = _read(source, graph)
        except InputError as error:
            raise source.explained(error, looks_like="") from None
    for message in source.notes:
        note(f"{path}: {message}")
    return demands


def _read(source: Source, graph: nx.Graph) -> Any:
    if npy.recognises(source):
        return npy.array_of(source).squeeze().tolist()
    sheets = reading.sheets_of(source)
    if any(_is_header_of_cells(source, row) for rows in sheets for row in rows):
        return _from_table_of_cells(source, sections.sort_rows(source, sheets))
    if not workbook.is_workbook(source) and (vector := pasted.only_vector(source)):
        return [numerals.integer(field, f"{vector.place}: a demand") for field in vector.fields]
    rows = [row for sheet in sheets for row in sheet]
    if rows and not (rows[0].fields[0] and any(map(numerals.is_number, rows[0].fields))):
        heading, *rows = rows
        # pandas writes the header ",0", which says nothing.
        if heading.fields[0] and "demand" not in map(headings.likely_role, (heading.text, *heading.fields)):
            note_passed_over(source, [heading])
    if len(rows) > 1 and all(len(row.fields) == 2 for row in rows):
        return _from_two_columns(rows, graph)
    return [
        numerals.integer(field, f"{row.place}: a demand")
        for row in rows
        for field in row.fields
        if field not in ("", "=", ":") and headings.role(field) != "demand"
    ]


def _is_header_of_cells(source: Source, row: Row) -> bool:
    roles = {headings.likely_role(source.options.rename.get(name, name)) for name in row.fields}
    return {"cell", "demand"} <= roles


def _from_table_of_cells(source: Source, found: sections.Sections) -> dict[Hashable, Any]:
    table = reading.network_of(source, found)
    others = {name for _, data in table.nodes(data=True) for name in data} & {"cosite", "blocked", "allowed", "fixed"}
    if others or table.graph or table.number_of_edges():
        source.note("Only the demands were taken from this file. Its separations and channels have no effect.")
    return dict(table.nodes(data="demand"))


def _from_two_columns(rows: list[Row], graph: nx.Graph) -> Any:
    demands = {}
    for row in rows:
        cell = labels.from_field(row.fields[0])
        if cell in demands:
            raise InputError(f"{row.place}: it names a cell twice. Give each cell one row.")
        demands[cell] = numerals.integer("".join(trimmed(row.fields)[1:]), f"{row.place}: the demand")
    are_row_numbers = list(demands) == list(range(len(rows)))  # as pandas writes them
    if are_row_numbers and set(demands) != set(graph):
        return list(demands.values())
    return demands
