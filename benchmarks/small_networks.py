"""What `auto` and `sat` prove with a strict check: on DIMACS graphs, and on small random networks with no geometry.

--sets takes dimacs, for the graphs that POP-SAT proves within 20 s, and random, for --count networks from --seed on.
`sat` runs only where `auto` took long enough that it could be over twice as slow, plus a second.
--only keeps the networks whose names match a regular expression.
"""

import re
import time
from functools import partial

import networkx as nx
from common import arguments, network, show
from fresh import without_geometry

import cap_toolkit as cap

# A sample of the DIMACS graphs that POP-SAT proves within 20 s, by its authors' table.
QUICK_FOR_POP_SAT = """1-FullIns_4 1-FullIns_5 1-Insertions_4 2-FullIns_5 2-Insertions_3 4-FullIns_4 4-Insertions_3
abb313GPIA homer le450_15a mug100_1 myciel3 myciel5 queen5_5 queen9_9 r125.1"""


def networks(set_name):
    if set_name == "random":
        return {f"random-{k}": partial(without_geometry, k) for k in range(options.seed, options.seed + options.count)}
    return {name: partial(network, f"dimacs/{name}", options.data) for name in QUICK_FOR_POP_SAT.split()}


def measure(name, graph):
    result = cap.solve(graph, time_limit=options.time_limit)
    started = time.perf_counter()
    found = cap.verify(graph, result, strict=True)
    checking, megabytes = time.perf_counter() - started, len(result.certificate.get("proof", "")) / 1e6
    by_sat = None
    if result.seconds > 1:
        alone = cap.solve(graph, "sat", time_limit=max(0.1, (result.seconds - 1) / 2))
        by_sat = alone.seconds if alone.status == "optimal" and alone.bound.kind != "solver" else None
    calls = sum(demand for _, demand in graph.nodes(data="demand", default=1))
    widest = max(gap for *_, gap in graph.edges(data="separation", default=1))
    shape = (len(graph), calls, nx.density(graph), widest)
    outcome = (result.span, result.lower_bound, result.bound.kind, found.optimal, result.seconds)
    return name, *shape, *outcome, megabytes, checking, by_sat


options = arguments(__doc__, data=True, sets="dimacs,random", only="", time_limit=30.0, seed=1000, count=40)
COLUMNS = ("network", "cells", "calls", "density", "widest", "span", "bound", "kind", "proved", "s", "MB", "check s")
for set_name in options.sets.split(","):
    rows = [measure(name, make()) for name, make in networks(set_name).items() if re.search(options.only, name)]
    show((*COLUMNS, "sat s, if under half"), rows)
    proved, slow = [row for row in rows if row[COLUMNS.index("proved")]], [row[0] for row in rows if row[-1]]
    print(
        f"{len(proved)} of {len(rows)} proved. Over twice the time of sat, plus a second: {', '.join(slow) or 'none'}."
    )
