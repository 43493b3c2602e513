"""The moves a second of each search, alone on one core, with the driver that restarts it and passes on its plans."""

import math

import networkx as nx
from common import arguments, show

import cap_toolkit as cap
from cap_toolkit.heuristics import head, pieces, repair_drivers
from cap_toolkit.heuristics.elastic import driver as elastic
from cap_toolkit.heuristics.paper.fea import solve_fea
from cap_toolkit.heuristics.searcher import Searcher
from cap_toolkit.runtime import clock
from cap_toolkit.runtime.supervision import new_run

AMPLE_MOVES = 10**12
NETWORKS = {
    "500 cells, density 0.5": nx.gnp_random_graph(500, 0.5, seed=0),
    "a grid of 900 cells": cap.random_hex(30, max_demand=19),
    "dias-11": cap.load("dias-11"),
}
SEARCHES = [
    ("tabu search", head.task, "500 cells, density 0.5"),
    ("table repair", repair_drivers.table_task, "a grid of 900 cells"),
    ("plain repair", repair_drivers.plain_task, "a grid of 900 cells"),
    ("elastic repair on pieces", pieces.task, "a grid of 900 cells"),
    ("elastic repair", elastic.task, "dias-11"),
]


def moves_per_second(start, graph, seconds):
    """The run has no bound, so the search never ends by itself. Its clock stands still while a kernel loads."""
    run = new_run(graph, math.inf, seed=0, iterations=AMPLE_MOVES, workers=1)
    solve_fea(run)
    searcher = Searcher(run, stream=0)
    task, started = start(searcher), clock.now()
    while clock.now() - started < seconds:
        next(task)
    return round((AMPLE_MOVES - searcher.moves_left) / (clock.now() - started), -4)


options = arguments(__doc__, time_limit=2.0)
rows = []
for name, start, network in SEARCHES:
    rows.append((name, network, int(moves_per_second(start, NETWORKS[network], options.time_limit))))
show(("search", "network", "moves a second"), rows)
