"""The size of the report for 600 cells, and the time to write it."""

import random
import tempfile
import time
from pathlib import Path

import networkx as nx
from common import arguments, show

import cap_toolkit as cap


def complete_with_wide_separations(cells):
    """The worst case: every pair interferes, and the channel numbers are long."""
    chance = random.Random(1)
    graph = nx.complete_graph(cells)
    nx.set_node_attributes(graph, 30, "demand")
    for *_, data in graph.edges(data=True):
        data["separation"] = chance.randint(1000, 9999)
    return graph, {cell: [1 + 10_000 * (cell + cells * call) for call in range(30)] for cell in graph}


def rated(cells):
    """Every pair of neighbours has a cost, which the page lists. The plan takes the channels in turn."""
    graph = cap.random_geometric(cells, radius=0.12, max_demand=1, seed=1)
    graph.graph["last_channel"] = 12
    for *_, data in graph.edges(data=True):
        data.update(separation=0, interference=[data["separation"] / 7, 0.01])
    return graph, {"objective": "interference", "plan": {cell: [1 + k % 12] for k, cell in enumerate(graph)}}


def with_first_fit(graph):
    return graph, cap.solve(graph, "fea")


options = arguments(__doc__, cells=600)
cases = {
    "hexagonal grid": with_first_fit(cap.random_hex(20, max(1, options.cells // 20), seed=1)),
    "scattered sites": with_first_fit(cap.random_geometric(options.cells, radius=0.12, max_demand=8, seed=1)),
    "scattered sites, rated": rated(options.cells),
    "complete, wide separations": complete_with_wide_separations(options.cells),
}
rows = []
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "report.html")
    for name, (graph, result) in cases.items():
        started = time.perf_counter()
        found = cap.report(graph, result, path)
        seconds = time.perf_counter() - started
        assert found.ok
        calls = sum(demand for _, demand in graph.nodes(data="demand"))
        rows.append((name, len(graph), graph.number_of_edges(), calls, found.span, path.stat().st_size / 1e6, seconds))
show(("network", "cells", "pairs", "calls", "span", "MB", "seconds"), rows)
