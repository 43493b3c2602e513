"""Each local search alone on one core: its moves a second, and the span that it reaches from first fit."""

import math
import statistics
import time
from unittest import mock

import networkx as nx
from common import arguments, show

import cap_toolkit as cap
from cap_toolkit.heuristics.elastic import pieces
from cap_toolkit.heuristics.paper.fea import solve_fea
from cap_toolkit.heuristics.searcher import Searcher
from cap_toolkit.objectives.span.searches import SEARCHES
from cap_toolkit.runtime.supervision import new_run

AMPLE_MOVES = 10**12
NETWORKS = {
    "500 cells, density 0.5": nx.gnp_random_graph(500, 0.5, seed=0),
    "a grid of 900 cells": cap.random_hex(30, max_demand=19),
    "1,000 scattered sites": cap.random_geometric(1000, radius=0.084, max_demand=8, max_separation=6, cosite=8, seed=1),
    "dias-11": cap.load("dias-11"),
}
REPAIRS = ("table repair", "plain repair")
SEARCHES_ON = {
    "500 cells, density 0.5": ("tabu search",),
    "a grid of 900 cells": (*REPAIRS, "elastic repair on pieces"),
    "1,000 scattered sites": REPAIRS,
    "dias-11": (*REPAIRS, "elastic repair"),
}


def measure(name, graph, seed):
    """The run has no bound, so the search never ends by itself. Only this process's own time counts."""
    run = new_run(graph, math.inf, seed=seed, iterations=AMPLE_MOVES, workers=1)
    solve_fea(run)
    searcher = Searcher(run, stream=0)
    task, started = SEARCHES[name].start(searcher).task, time.process_time()
    with mock.patch.object(pieces, "suits", return_value=False):  # else table repair spends its time on pieces
        while time.process_time() - started < options.time_limit:
            next(task)
    return int(round((AMPLE_MOVES - searcher.moves_left) / (time.process_time() - started), -4)), run.span


options = arguments(__doc__, time_limit=1.0, seeds=3)
rows = []
for network, names in SEARCHES_ON.items():
    for name in names:
        runs = [measure(name, NETWORKS[network], seed) for seed in range(options.seeds)]
        # The median leaves out the run that loads the kernels.
        rows.append((network, name, *map(statistics.median_low, zip(*runs, strict=True))))
show(("network", "search", "moves a second", "span"), rows)
