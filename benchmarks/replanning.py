"""replan and serve beside CP-SAT: on the networks in replanning/ and generated ones, on rsi/, and on very large ones.

CP-SAT's figures for the stored networks come from their reference.csv. With --ortools-python, the Python of an
environment that has ortools, it is run here on the others. --only takes replan, serve, operators or large.
Give --release DIR to set another version beside it.
"""

import json
import resource
import subprocess
import time
from pathlib import Path

import networkx as nx
from changed_networks import generated, operators, stored
from common import arguments, references, show
from release import Release

import cap_toolkit as cap
from cap_toolkit.runtime.supervision import cores

options = arguments(
    __doc__,
    data=True,
    only="replan,serve,operators,large",
    stored="sites-40,sites-100,hex-25,sites-400",
    generated="wide-40-growth-1,sites-100-masts-2,hex-25-growth-3,wide-100-loss-4,sites-400-growth-5",
    large="sites-10000-crowding-1,hex-10000-masts-2,wide-10000-masts-3",
    time_limit=10.0,
    cp_sat_limit=30.0,
    operators_limit=20.0,
    ortools_python=None,
    release=None,
)
CHANGED_CELLS = 10  # of a large network
MOST_CP_SAT_WORKERS = 8  # it needs this many to run all of its strategies, even on fewer cores


def names(text):
    return [name for name in text.split(",") if name]


def cp_sat(graph, today, seconds):
    """Its count, bound and seconds. It runs in its own process, since ortools and highspy may clash."""
    if options.ortools_python is None:
        return None, None, None
    position = {cell: k for k, cell in enumerate(graph)}
    pairs = [(position[one], position[two], gap) for one, two, gap in graph.edges(data="separation")]
    levels = {gap: nx.Graph(pair for *pair, own in pairs if own >= gap) for gap in {gap for *_, gap in pairs}}
    problem = {
        "cells": [
            {"demand": data.get("demand", 1), "cosite": data.get("cosite", 1), "today": today and today[cell]}
            for cell, data in graph.nodes(data=True)
        ],
        "cliques": [(gap, clique) for gap, level in levels.items() for clique in nx.find_cliques(level)],
        "last_channel": graph.graph["last_channel"],
        "blocked": graph.graph.get("blocked", []),
        "seconds": seconds,
        "workers": max(MOST_CP_SAT_WORKERS, cores()),
    }
    line = [options.ortools_python, Path(__file__).with_name("cp_sat_live.py")]
    answer = subprocess.run(line, input=json.dumps(problem), capture_output=True, text=True, check=True)
    return json.loads(answer.stdout)


def figures(graph, result):
    """The count, the bound, the bound that verify rechecks, and the seconds to that count and to that bound."""
    found, end = cap.verify(graph, result), result.trace[-1]
    assert found.ok, found
    to_count = min(point.seconds for point in result.trace if point.count == end.count)
    to_bound = min(point.seconds for point in result.trace if point.lower_bound == end.lower_bound)
    return end.count, end.lower_bound, found.count_bound, to_count, to_bound


def beside_cp_sat(aim, questions, seconds, cp_sat_seconds):
    """A question is a network and today's plan, which is None for `serve`."""
    rows = []
    for name, (graph, today) in questions.items():
        result = cap.solve(graph, objective=aim, time_limit=seconds, **({} if today is None else {"today": today}))
        proof = cap.verify(graph, result).shortest, len(json.dumps(result.certificate)) // 1000
        if name in reference:
            theirs = reference[name][f"cpsat_{aim}"], reference[name][f"cpsat_{aim}_bound"], None
        else:
            theirs = cp_sat(graph, today, cp_sat_seconds)
        released = release.count(graph, today, time_limit=seconds) if release else (None, None)
        rows.append((name, *figures(graph, result), *proof, *theirs, *released))
    ours = (aim, "bound", "rechecked", "plan s", "bound s", "least span rechecked", "certificate kB")
    show(("network", *ours, "CP-SAT", "its bound", "its s", "release", "release's bound"), rows)


def large_replan(name):
    """The seconds until a checked plan is in the caller's hands, and then what the whole time limit makes of it."""
    case = generated(name, CHANGED_CELLS)
    started = time.perf_counter()
    first = cap.replan(case.changed, case.today, callback=lambda progress: progress.count is not None)
    seconds = time.perf_counter() - started
    best = cap.replan(case.changed, case.today, time_limit=options.time_limit)
    return name, sum(map(len, case.today.values())), seconds, first.retunes, *figures(case.changed, best)


def load_kernels():
    case = generated("wide-20-growth-1")
    cap.replan(case.changed, case.today, time_limit=1)
    cap.serve(case.short, time_limit=1)
    if release:
        release.count(case.changed, case.today, time_limit=1)
        release.count(case.short, time_limit=1)


release = options.release and Release(options.release)
load_kernels()
reference = references(options.data, "replanning")
aims = [aim for part, aim in (("replan", "retunes"), ("serve", "unserved")) if part in names(options.only)]
if aims:
    cases = {name: stored(options.data / "replanning", name) for name in names(options.stored) if options.data}
    cases |= {name: generated(name) for name in names(options.generated)}
    for aim in aims:
        posed = {name: (c.changed, c.today) if aim == "retunes" else (c.short, None) for name, c in cases.items()}
        beside_cp_sat(aim, posed, options.time_limit, options.cp_sat_limit)
if "operators" in names(options.only) and options.data:
    beside_cp_sat("retunes", operators(options.data / "rsi"), options.operators_limit, options.operators_limit)
if "large" in names(options.only):
    columns = ("network", "calls", "first plan s", "its retunes", "retunes", "bound", "rechecked", "plan s", "bound s")
    show(columns, [large_replan(name) for name in names(options.large)])
print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")
