"""auto, search, sa, ip and CP-SAT, with one limit and the same cores; then auto after 1 s against CP-SAT after 60 s."""

import json
import statistics
import subprocess
import sys
from pathlib import Path

import networkx as nx
from common import arguments, network, seconds_to_plan, show

import cap_toolkit as cap
from cap_toolkit.runtime.supervision import cores

options = arguments(__doc__, data=True, time_limit=5.0, seeds=3, long_limit=60.0, ortools_python=sys.executable)
networks = {
    "dias-11": cap.load("dias-11"),
    "dias-12": cap.load("dias-12"),
    "GEOM40a": network("geom/GEOM40a", options.data),
    "GEOM60b": network("geom/GEOM60b", options.data),
    "hexagonal": cap.random_hex(6, hot_spots=2, seed=11),
    "geometric": cap.random_geometric(60, seed=11),
}


def ours(method, graph, seconds, seed):
    """Span, bound, seconds to the best plan, and seconds to the proof."""
    result = cap.solve(graph, method, time_limit=seconds, seed=seed, **({"runs": 10**6} if method == "sa" else {}))
    return (
        result.span,
        result.lower_bound,
        seconds_to_plan(result),
        result.seconds if result.status == "optimal" else None,
    )


def cp_sat(graph, seconds, seed):
    """In its own process, since ortools and highspy may clash. It gets first fit as a hint, and all maximal cliques."""
    start = cap.fea(graph)
    gaps = {gap for *_, gap in graph.edges(data="separation")}
    levels = {gap: nx.Graph(pair for *pair, own in graph.edges(data="separation") if own >= gap) for gap in gaps}
    problem = {
        "cells": [(cell, data["demand"], data["cosite"], start[cell]) for cell, data in graph.nodes(data=True)],
        "cliques": [(gap, clique) for gap, level in levels.items() for clique in nx.find_cliques(level)],
        "seconds": seconds,
        "seed": seed,
        "workers": max(8, cores()),
    }
    line = [options.ortools_python, Path(__file__).with_name("cp_sat.py")]
    return json.loads(
        subprocess.run(line, input=json.dumps(problem), capture_output=True, text=True, check=True).stdout
    )


def medians(runs):
    return [None if None in column else statistics.median_low(column) for column in zip(*runs, strict=True)]


rows, long_rows = [], []
for name, graph in networks.items():
    for method in ("auto", "search", "sa", "ip", "CP-SAT"):
        limit = options.time_limit
        runs = [
            cp_sat(graph, limit, seed) if method == "CP-SAT" else ours(method, graph, limit, seed)
            for seed in range(options.seeds)
        ]
        rows.append((name, method, *medians(runs)))
    quick = [ours("auto", graph, 1, seed) for seed in range(options.seeds)]
    long_rows.append(
        (name, max(run[0] for run in quick), min(run[1] for run in quick), *cp_sat(graph, options.long_limit, 0)[:2])
    )
show(("network", "method", "span", "bound", "plan s", "proof s"), rows)
show(("network", "auto span", "auto bound", "CP-SAT span", "CP-SAT bound"), long_rows)
