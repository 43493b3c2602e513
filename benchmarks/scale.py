"""Hexagonal grids of about ten calls a cell: load, place, check and solve. Each size has a process of its own."""

import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

from common import arguments, show

import cap_toolkit as cap

FORMATS = {"CSV": "csv", "DIMACS": "col", "JSON": "json"}
SIDES = (100, 316)


def timed(function, *values):
    started = time.perf_counter()
    return function(*values), time.perf_counter() - started


def write(side, folder):
    graph = cap.random_hex(side, max_demand=19)
    for suffix in FORMATS.values():
        cap.save(graph, Path(folder, f"grid.{suffix}"))


def first_fit_figures(graph):
    plan, placing = timed(cap.fea, graph)
    _, checking = timed(cap.check, graph, plan)
    return {"place s": placing, "check s": checking, "first fit": max(map(max, plan.values()))}


def measure(folder, time_limit):
    """A row of the table, by column. The peak memory is that of all the steps."""
    cap.solve(cap.load("six-cell"))
    loads = {f"{name} s": timed(cap.load, Path(folder, f"grid.{suffix}"))[1] for name, suffix in FORMATS.items()}
    graph = cap.load(Path(folder, "grid.json"))
    size = {"cells": len(graph), "calls": sum(demand for _, demand in graph.nodes(data="demand"))}
    first_fit = first_fit_figures(graph)
    result = cap.solve(graph, time_limit=time_limit)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return size | loads | first_fit | {"span": result.span, "bound": result.lower_bound, "peak MB": peak}


if __name__ == "__main__":
    options, rows = arguments(__doc__, time_limit=30.0), []
    for side in SIDES:
        with (
            tempfile.TemporaryDirectory() as folder,
            multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
        ):
            pool.apply(write, (side, folder))
            rows.append(pool.apply(measure, (folder, options.time_limit)))
    show(list(rows[0]), [list(row.values()) for row in rows])
