"""A network as the rows of tables, or of a matrix."""

from __future__ import annotations

from typing import Any

import networkx as nx

from ...model import labels
from ...model.attributes import GRAPH_ATTRIBUTES
from ...model.errors import InputError, shown
from ..attribute_values import refuse_restrictions, to_fields
from ..costs import CELL_COSTS, PAIR_COSTS, as_field, as_plain
from ..text import FORMAT
from .cells_and_pairs import CELL_COLUMNS
from .headings import role
from .matrix_entries import DASHES
from .rows import Sheets
from .sections import SETTINGS_ANYWHERE

_MOST_CELLS_IN_A_MATRIX = 5_000
_LARGEST_EXACT_NUMBER = 10**15  # a spreadsheet keeps 15 digits


def sheets_for(graph: nx.Graph, layout: str) -> Sheets:
    return _tables(graph) if layout == "tables" else {"matrix": _matrix(graph)}


def label_field(label: Any) -> Any:
    """A label as the field of a table. A number stays one, so that a spreadsheet shows it as such."""
    if isinstance(label, str) and role(label) in SETTINGS_ANYWHERE:
        raise InputError(f"The label {label!r} would be read as a setting. Save as .json, or rename the cell.")
    return label if type(label) is int and abs(label) < _LARGEST_EXACT_NUMBER else labels.to_field(label)


def _tables(graph: nx.Graph) -> Sheets:
    spectrum = to_fields(graph.graph, "The graph")
    settings = [[name, spectrum[name]] for name in GRAPH_ATTRIBUTES if spectrum.get(name, "") != ""]
    field_for = {label: label_field(label) for label in graph}
    cells = {label: to_fields({"demand": 1} | data, f"Cell {shown(label)}") for label, data in graph.nodes(data=True)}
    columns = [
        name
        for name in (*CELL_COLUMNS, *CELL_COSTS)
        if name == "demand" or any(name in data for data in cells.values())
    ]
    others = [name for name in ("duplex", *PAIR_COSTS) if any(name in data for _, _, data in graph.edges(data=True))]
    pairs = [
        [field_for[one], field_for[two], int(data.get("separation", 1))]
        + [as_field(as_plain(data.get(name))) for name in others]
        for one, two, data in graph.edges(data=True)
    ]
    return {
        "settings": [["format", FORMAT], *settings],
        "cells": [["cell", *columns], *([field_for[label], *map(data.get, columns)] for label, data in cells.items())],
        "pairs": [["from", "to", "separation", *others], *pairs],
    }


def _matrix(graph: nx.Graph) -> list[list[Any]]:
    """A labelled matrix, with the demands in its last column."""
    refuse_restrictions(graph, "A matrix")
    if not 0 < len(graph) <= _MOST_CELLS_IN_A_MATRIX:
        raise InputError(
            f"A matrix is written for 1 to {_MOST_CELLS_IN_A_MATRIX:,} cells. Save as tables, or as .json."
        )
    names = [labels.to_field(label) for label in graph]
    if clash := [name for name in names if role(name) or name in DASHES]:
        raise InputError(f"The label {shown(clash[0])} would be read as a heading. Save as tables, or rename the cell.")
    rows: list[list[Any]] = [["cell", *names, "demand"]]
    for name, (cell, data) in zip(names, graph.nodes(data=True), strict=True):
        separation_from = {other: edge.get("separation", 1) for other, edge in graph[cell].items()}
        separation_from[cell] = data.get("cosite", 1)
        rows.append([name, *(int(separation_from.get(other, 0)) for other in graph), int(data.get("demand", 1))])
    return rows
