"""Hexagonal grids of about ten calls a cell: load, place, check and solve. Each size has a process of its own."""

import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

from common import arguments, show

import cap_toolkit as cap


def timed(function, *values):
    started = time.perf_counter()
    return function(*values), time.perf_counter() - started


def write(side, folder):
    graph = cap.random_hex(side, max_demand=19)
    for kind in ("json", "col", "csv"):
        cap.save(graph, Path(folder, f"grid.{kind}"))


def measure(folder, time_limit):
    cap.solve(cap.load("six-cell"))
    loads = [timed(cap.load, Path(folder, f"grid.{kind}"))[1] for kind in ("csv", "col")]
    graph, loading = timed(cap.load, Path(folder, "grid.json"))
    plan, placing = timed(cap.fea, graph)
    _, checking = timed(cap.check, graph, plan)
    result = cap.solve(graph, time_limit=time_limit)
    size = len(graph), sum(map(len, plan.values()))
    spans = max(map(max, plan.values())), result.span, result.lower_bound, result.seconds
    return (
        *size,
        loading,
        *loads[::-1],
        placing,
        checking,
        *spans,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    )


if __name__ == "__main__":
    options, rows = arguments(__doc__, time_limit=30.0), []
    for side in (100, 316):
        with (
            tempfile.TemporaryDirectory() as folder,
            multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
        ):
            pool.apply(write, (side, folder))
            rows.append(pool.apply(measure, (folder, options.time_limit)))
    show(
        (
            "cells",
            "calls",
            "JSON s",
            "DIMACS s",
            "CSV s",
            "place s",
            "check s",
            "first fit",
            "span",
            "bound",
            "solve s",
            "peak MB",
        ),
        rows,
    )
