"""A network from the rows of a separation matrix."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from ...model import labels
from ...model.errors import InputError, shown
from ...model.limits import LIMITS
from ...model.network import Ints
from ..builder import Builder
from ..numerals import integer
from ..passed_over import note_passed_over
from ..source import Row, Source
from . import matrix_entries, matrix_layout
from .matrix_layout import Layout


def read(source: Source, rows: list[Row], demands_elsewhere: bool) -> nx.Graph:
    """The cells get a demand only if the rows hold one."""
    layout = matrix_layout.find(rows, demands_elsewhere)
    note_passed_over(source, layout.titles)
    if layout.guess:
        source.note(layout.guess)
    size = len(layout.body)
    cells: list[Hashable] = list(range(1, size + 1))
    if layout.names:
        cells = [labels.from_field(name) if name else None for name in layout.names]

    if source.options.unit_separations:
        layout.body = [row.with_fields(list(map(source.options.separation, row.fields))) for row in layout.body]
    separations, is_triangle, had_zero_triangle, blank_diagonals = matrix_entries.read(layout.body, cells)
    if had_zero_triangle:
        source.note("One triangle of the matrix is all zeros, so the other was taken for both.")
    if is_triangle and not layout.names and not layout.demands:
        source.note(f"The triangle was taken to include its diagonal, which makes {size} cells and not {size + 1}.")
    if 0 < blank_diagonals < size:
        source.note("Where the diagonal is blank, the co-site separation was taken to be 1.")
    if not separations.diagonal().any():
        source.defaults.add("cosite")
    _refuse_totals(layout, separations)

    builder = Builder()
    for cell, row, data in zip(cells, layout.body, _cell_attributes(layout, cells, separations), strict=True):
        builder.add_cell(row.place, cell, data)
    for i, row in enumerate(layout.body):
        later = i + 1 + np.flatnonzero(separations[i, i + 1 :])
        for j, separation in zip(later.tolist(), separations[i, later].tolist(), strict=True):
            builder.add_pair(row.place, cells[i], cells[j], {"separation": separation})
    return builder.graph


def _cell_attributes(layout: Layout, cells: list[Hashable], separations: Ints) -> list[dict[str, Any]]:
    attributes = [{"cosite": max(1, cosite)} for cosite in separations.diagonal().tolist()]
    if layout.demands is None:
        return attributes
    if len(layout.demands) != len(cells):
        raise InputError(
            f"{layout.demands[0][0]}: there are {len(layout.demands)} demands for {len(cells)} cells. "
            "Give one for each cell."
        )
    for cell, data, (place, text) in zip(cells, attributes, layout.demands, strict=True):
        data["demand"] = integer(text, f"{place}: the demand of cell {shown(cell)}", most=LIMITS["calls"])
    return attributes


def _refuse_totals(layout: Layout, separations: Ints) -> None:
    """A row and a column of sums are symmetric too, and so would pass for a cell."""
    is_named_total = layout.names and layout.names[-1].lower() in ("total", "sum", "grand total", "all")
    if is_named_total and len(separations) > 1 and (separations[:-1, :-1].sum(axis=0) == separations[-1, :-1]).all():
        raise InputError(
            f"{layout.body[-1].place} holds the sums of the columns, not a cell. Remove it and its column."
        )
