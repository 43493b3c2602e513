"""Tables or a matrix in an Excel workbook. `../tables/` does the work."""

from __future__ import annotations

import networkx as nx

from ..source import Source
from ..tables import reading, workbook, writing


def read(source: Source) -> nx.Graph:
    return reading.read(source, workbook.sheets_of(source))


def write(graph: nx.Graph, suffix: str, layout: str | None) -> bytes:
    return workbook.write(writing.sheets_for(graph, layout or "tables"))


def sample() -> bytes:
    return workbook.write({"matrix": [[None, "A", "B", "C"], ["A", 1, 2, 0], ["B", 2, 1, 1], ["C", 0, 1, 1]]})
