"""A network from a separation matrix."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx

from ..model.attributes import whole
from ..model.errors import InputError, shown
from ..model.limits import LIMITS, MAX_SEPARATION, require_within


def from_matrix(matrix: Any, demands: Any = 1, *, labels: Iterable[Hashable] | None = None) -> nx.Graph:
    """A network from a symmetric separation matrix, whose diagonal holds the co-site separations.

    `demands` is one number for all cells, a list, or a dict or Series by label.
    Cells are 1 to n, unless `labels` or a DataFrame's columns name them.

    >>> G = from_matrix([[3, 2], [2, 3]], [2, 1])
    >>> G.nodes[1], G.edges[1, 2]
    ({'demand': 2, 'cosite': 3}, {'separation': 2})
    """
    if hasattr(matrix, "to_numpy"):
        frame_labels = _labels_of_frame(matrix)
        labels = frame_labels if labels is None else labels
        matrix = matrix.to_numpy()
    rows = _checked_rows(matrix)
    cells = list(range(1, len(rows) + 1) if labels is None else labels)
    if not len(cells) == len(set(cells)) == len(rows):
        raise InputError(
            f"The matrix has {len(rows)} rows but there are {len(set(cells))} distinct labels. Give one for each."
        )
    graph = nx.Graph()
    for i, (cell, demand) in enumerate(zip(cells, demands_of(cells, demands), strict=True)):
        graph.add_node(cell, demand=demand, cosite=max(1, rows[i][i]))
        for j in range(i):
            if rows[i][j] != rows[j][i]:
                raise InputError(
                    f"The matrix is asymmetric: row {j + 1}, column {i + 1} is {rows[j][i]} but row {i + 1}, column "
                    f"{j + 1} is {rows[i][j]}. Correct one, or take the larger with np.maximum(matrix, matrix.T)."
                )
            if rows[i][j]:
                graph.add_edge(cells[j], cell, separation=rows[i][j])
    return graph


def _labels_of_frame(frame: Any) -> list[Hashable] | None:
    index, columns = getattr(frame, "index", ()), getattr(frame, "columns", ())
    if _is_labelled(index) and list(map(str, index)) != list(map(str, columns)):
        raise InputError("The DataFrame's index and columns differ. Give both the same cells, in one order.")
    return list(columns) if _is_labelled(columns) else None


def _checked_rows(matrix: Any) -> list[list[int]]:
    """A square matrix of whole numbers, as lists."""
    try:
        rows = [list(row) for row in (matrix.tolist() if hasattr(matrix, "tolist") else matrix)]
    except TypeError:
        raise InputError("The matrix must be a list of rows, or a two-dimensional array.") from None
    for i, row in enumerate(rows, 1):
        if len(row) != len(rows):
            raise InputError(f"Row {i} of the matrix has {len(row)} entries, not {len(rows)}. Make the matrix square.")
        for j, entry in enumerate(row, 1):
            row[j - 1] = whole(entry, f"Row {i}, column {j} of the matrix", most=MAX_SEPARATION)
    return rows


def _is_labelled(index: Any) -> bool:
    """Whether a pandas index holds labels, and not its default of 0, 1, 2, …"""
    return list(index) != list(range(len(index)))


def demands_of(cells: Sequence[Hashable], demands: Any) -> list[int]:
    """A checked demand for each cell, from one number, a list, or a dict by label."""
    if hasattr(demands, "to_dict") and _is_labelled(demands.index):
        demands = demands.to_dict()
    if isinstance(demands, Mapping):
        if missing := [cell for cell in cells if cell not in demands]:
            raise InputError(f"There is no demand for cell {shown(missing[0])}. Give one for each cell.")
        demands = [demands[cell] for cell in cells]
    is_list = isinstance(demands, Iterable) and not isinstance(demands, str)
    values = list(demands) if is_list else [demands] * len(cells)
    if len(values) != len(cells):
        raise InputError(f"There are {len(values)} demands for {len(cells)} cells. Give one for each cell.")
    checked = [
        whole(value, f"Cell {shown(cell)}: demand", most=LIMITS["calls"])
        for cell, value in zip(cells, values, strict=True)
    ]
    require_within(sum(checked), "calls", "The demands")
    return checked
