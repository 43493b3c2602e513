"""Networks and plans as tables with headings: settings, cells and pairs; or a matrix, with or without cells."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import networkx as nx

from ..model import attributes, labels
from ..model.errors import InputError, shown
from . import matrices, text
from .builder import Builder, flat, parsed
from .columns import precedence, role
from .sheets import Row, Sheets, trimmed

_CELL_COLUMNS = ("demand", "cosite", "blocked", "fixed", "x", "y")
_CELL_TABLE = ("cell", *_CELL_COLUMNS)
_SETTINGS_ANYWHERE = ("first_channel", "last_channel", "reuse_distances")
_SETTINGS = ("format", "first_channel", "last_channel", "blocked", "reuse_distances")


@dataclass
class Headed:
    """The rows under one header."""

    header: Row
    rows: list[Row] = field(default_factory=list)

    def columns(self, known: tuple[str, ...]) -> list[str]:
        """Each column's role if it is a known one, and else its own heading."""
        headings = self.header.fields
        naming = min((name for name in headings if role(name) == "cell"), key=precedence, default=None)
        names = [
            meaning if (meaning := role(name)) in known and (meaning != "cell" or name == naming) else name
            for name in headings
        ]
        if repeated := [name for name in known if names.count(name) > 1]:
            raise InputError(f"{self.header.place} has two columns for {repeated[0]!r}. Keep one.")
        attributes.refuse_misspelt(dict.fromkeys(names), known, self.header.place)
        return names

    def records(self, known: tuple[str, ...], needed: tuple[str, ...]) -> Iterator[tuple[str, dict[str, str]]]:
        names = self.columns(known)
        width, needed = len(trimmed(names)), tuple(name for name in needed if name in names)
        for place, fields in self.rows:
            if len(fields) > width and any(fields[width:]):
                raise InputError(
                    f"{place} has more fields than its header. Put quotes around a field that holds the delimiter."
                )
            record = dict(zip(names, fields, strict=False))
            record.pop("", None)
            for name in needed:
                if not record.get(name):
                    raise InputError(
                        f"{place} has nothing under {name!r}. Fill it in. "
                        "Settings go at the top, and each table under the last."
                    )
            yield place, record


@dataclass
class Parts:
    """What the sheets of one or more files hold."""

    settings: list[Row] = field(default_factory=list)
    cells: list[Headed] = field(default_factory=list)
    pairs: list[Headed] = field(default_factory=list)
    matrices: list[list[Row]] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    """What was passed over, and might have been meant to count."""

    def add(self, rows: list[Row]) -> None:
        first_column = {fields[0].casefold() for _, fields in rows}
        loose: list[Row] = []
        table = None
        for row in rows:
            kind = None if row.fields[-1][:1].isdigit() else _kind_of_header(row.fields, first_column)
            if kind:
                (self.pairs if kind == "pairs" else self.cells).append(table := Headed(row))
            elif table and row.fields[0] not in _SETTINGS_ANYWHERE:
                table.rows.append(row)
            elif role(row.fields[0]) in _SETTINGS:
                self.settings.append(row)
            else:
                if name := attributes.meant(row.fields[0], _SETTINGS):
                    raise InputError(f"{row.place}: there is no setting {shown(row.fields[0])}. Did you mean {name!r}?")
                loose.append(row)
        numeric_rows = sum(sum(map(text.is_number, fields)) > bool(table) for _, fields in loose)
        if numeric_rows > bool(table):  # anything less is a title or a note
            self.matrices.append(loose)
        else:
            self.unread += matrices.passed_over(loose)
        if table is None and rows and sorted(map(str, map(role, rows[0].fields))) == ["cell", "channel"]:
            raise InputError("It holds a plan, not a network. Give the network's file or name here.")


def _kind_of_header(fields: list[str], first_column: set[str]) -> str | None:
    """Either "cells" or "pairs" for the header of such a table; None for any other row, a matrix's header included."""
    roles = set(map(role, fields))
    if roles == {None} or any(field[:1].isdigit() for field in fields):
        return None
    if {"from", "to"} <= roles:
        return "pairs"
    others = [name for name in fields[1:] if name and role(name) != "demand"]
    if others and sum(name.casefold() in first_column for name in others) > len(others) / 2:
        return None
    if "separation" in roles:
        return "pairs"
    has_attribute = roles.intersection(_CELL_COLUMNS) or any(attributes.meant(name, _CELL_COLUMNS) for name in fields)
    return "cells" if "cell" in roles and has_attribute else None


def read(parts: Parts) -> tuple[nx.Graph, list[float] | None]:
    """The network, and the reuse distances if the settings give any."""
    if len(parts.matrices) > 1:
        raise InputError(
            f"There are two matrices ({parts.matrices[0][0].place} and {parts.matrices[1][0].place}). "
            "Choose one with the sheet option."
        )
    if not (parts.matrices or parts.cells or parts.pairs):
        raise InputError("There is no matrix, and no table with a header such as 'cell, demand'. See docs/formats.md.")
    builder = Builder()
    for table in parts.cells:
        _add_cells(builder, table, parts.unread)
    if parts.matrices:
        _merge(builder, matrices.read(parts.matrices[0], parts.unread), parts.matrices[0][0].place)
    for table in parts.pairs:
        _add_pairs(builder, table, add_cells=not parts.cells and not parts.matrices)
    reuse = None
    for place, fields in parts.settings:
        name, values = str(role(fields[0])), " ".join(fields[1:]).strip()
        if not values:
            raise InputError(f"{place}: the setting {name} has no value. Put its value in the same row.")
        if name == "reuse_distances" and re.fullmatch(r"[0-9]+,[0-9]+", values):
            raise InputError(
                f"{place}: {values} may be one distance or two. Use a decimal point, or a space between them."
            )
        if name == "format":
            text.require_format(text.integer(values, f"{place}: format"), place)
        elif name == "reuse_distances":
            reuse = [text.decimal(value, f"{place}: a reuse distance") for value in values.split()]
        else:
            builder.graph.graph.update(parsed({name: values}, place))
    return builder.graph, reuse


def _add_cells(builder: Builder, table: Headed, remarks: list[str]) -> None:
    """A table with no demands adds its columns to the cells of an earlier one."""
    cells, columns = builder.graph.nodes, table.columns(_CELL_TABLE)
    if others := [name for name in columns if name and name not in _CELL_TABLE]:
        remarks.append(f"{table.header.place}: the columns {', '.join(map(shown, others))} have no effect on a plan.")
    earlier = set() if "demand" in columns else set(cells)
    for place, record in table.records(_CELL_TABLE, ("cell", "demand")):
        label, data = labels.from_field(record.pop("cell")), parsed(record, place)
        if str(label).lower() in ("total", "sum") and data.get("demand") == sum(
            own for _, own in cells(data="demand", default=0)
        ):
            raise InputError(f"{place} is the sum of the demands, not a cell. Remove the row.")
        if label in earlier and not data.keys() & cells[label].keys():
            cells[label].update(data)
        else:
            builder.add_cell(place, label, data)


def _merge(builder: Builder, matrix: nx.Graph, place: str) -> None:
    """A table of cells beside a matrix must name the same cells; a bare matrix takes them in order."""
    graph = builder.graph
    if not graph:
        builder.graph = matrix
        return
    if set(matrix) != set(graph):
        if list(matrix) != list(range(1, len(graph) + 1)):
            raise InputError(
                f"{place}: the matrix has {len(matrix)} cells and the table {len(graph)}, and they differ. "
                "Give both the same cells."
            )
        matrix = nx.relabel_nodes(matrix, dict(zip(matrix, graph, strict=True)))
    for cell, data in matrix.nodes(data=True):
        for name, value in data.items():
            if graph.nodes[cell].setdefault(name, value) != value and (name, value) != ("cosite", 1):
                raise InputError(
                    f"{place}: cell {shown(cell)} has one {name} in the matrix and another in the table. Keep one."
                )
    graph.add_edges_from(matrix.edges(data=True))


def _add_pairs(builder: Builder, table: Headed, add_cells: bool) -> None:
    known = ("from", "to", "separation")
    names = [name for name in table.columns(known) if name]
    others = [name for name in names if name != "separation"]
    ends = ["from", "to"] if {"from", "to"} <= set(names) else others
    if len(set(ends)) != 2 or ("separation" not in names and len(names) > 2):
        raise InputError(
            f"{table.header.place}: a table of pairs needs the columns 'from', 'to' and 'separation'. "
            "Rename its columns."
        )
    label_of = cache(labels.from_field)
    attributes_for: dict[tuple[str, ...], dict[str, Any]] = {}
    for place, record in table.records(known, (*ends, "separation")):
        one, two = label_of(record.pop(ends[0])), label_of(record.pop(ends[1]))
        if add_cells:
            builder.graph.add_nodes_from((one, two))
        if (fields := tuple(record.values())) not in attributes_for:
            attributes_for[fields] = parsed(record, place)
        builder.add_pair(place, one, two, attributes_for[fields].copy())


def sheets_of(graph: nx.Graph) -> Sheets:
    settings = {"format": text.FORMAT} | flat(graph.graph, "The graph")
    cells = [flat({"demand": 1} | data, f"Cell {shown(label)}") for label, data in graph.nodes(data=True)]
    columns = ["demand", *(name for name in _CELL_COLUMNS[1:] if any(name in data for data in cells))]
    names = {label: _field(label) for label in graph}
    return {
        "settings": [
            ["format", text.FORMAT],
            *([name, settings[name]] for name in attributes.GRAPH_ATTRIBUTES if settings.get(name, "") != ""),
        ],
        "cells": [
            ["cell", *columns],
            *([name, *map(data.get, columns)] for name, data in zip(names.values(), cells, strict=True)),
        ],
        "pairs": [
            ["from", "to", "separation"],
            *([names[one], names[two], int(gap)] for one, two, gap in graph.edges(data="separation", default=1)),
        ],
    }


def _field(label: Any) -> Any:
    if label in _SETTINGS_ANYWHERE:
        raise InputError(f"The label {label!r} would be read as a setting. Save as .json, or rename the cell.")
    return label if type(label) is int and abs(label) < 10**15 else labels.to_field(label)


def plan_rows(plan: Mapping[Any, list[int]]) -> list[list[Any]]:
    return [["cell", "channel"], *([_field(cell), channel] for cell, own in plan.items() for channel in own)]


def read_plan(rows: list[Row]) -> dict[Any, list[Any]]:
    """A row for each call or for each cell. With no header, a row is a cell and then its channels."""
    start = next(
        (k for k, row in enumerate(rows) if "cell" in map(role, row.fields) and len(trimmed(row.fields)) > 1), None
    )
    cell_column, skipped = 0, set()
    if start is not None:
        headings = rows[start].fields
        cell_column = headings.index(min((name for name in headings if role(name) == "cell"), key=precedence))
        wanted = {
            k for k, name in enumerate(headings) if not name or role(name.rstrip("0123456789")) == "channel"
        } - set(range(cell_column))
        wanted |= {k for k, name in enumerate(headings) if role(name) == "channel"}
        if not any(headings[k] for k in wanted):
            raise InputError(f"{rows[start].place}: a plan needs the columns 'cell' and 'channel'. Rename its columns.")
        skipped = set(range(len(headings))) - wanted
        rows = [row for row in rows[start + 1 :] if row.fields != headings]
    plan: dict[Any, list[Any]] = {}
    for place, fields in rows:
        if not any(fields[cell_column : cell_column + 1]):
            raise InputError(f"{place} names no cell. Fill it in, or remove the row.")
        own = plan.setdefault(labels.from_field(fields[cell_column]), [])
        for k, value in enumerate(fields):
            if k != cell_column and k not in skipped:
                own += text.channels(value, place)
    return plan
