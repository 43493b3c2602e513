"""How long `validate` takes, and what a heuristic that hangs costs `validate`, `compare` and `experiment`."""

import contextlib
import itertools
import os
import subprocess
import sys
import time
import uuid

import psutil
from common import arguments, show

import cap_toolkit as cap

options = arguments(__doc__, count=200, timeout=2.0, hangs=3, skip_speed=False, skip_hangs=False)
MARK = f"hang-{uuid.uuid4()}"  # in the command line of each process that a hanging method starts
SLEEPER = [sys.executable, "-S", "-c", "import time; time.sleep(600)", MARK]


def first_fit(graph):
    """As a user would write it, in plain Python."""
    plan = {cell: [] for cell in graph}
    for cell, data in graph.nodes(data=True):
        gaps = {cell: data["cosite"]} | {other: pair["separation"] for other, pair in graph[cell].items()}
        for _ in range(data["demand"]):
            for channel in itertools.count(1):
                if all(abs(channel - used) >= gap for other, gap in gaps.items() for used in plan[other]):
                    plan[cell].append(channel)
                    break
    return plan


def hanging_function(graph):
    subprocess.Popen(SLEEPER)
    while True:
        pass


def cpu_seconds():
    return sum(os.times()[:4])  # of this process, and of the children that have ended


def speed_row(name, method):
    started, cpu_before = time.perf_counter(), cpu_seconds()
    found = cap.validate(method, count=options.count)
    seconds, cpu = time.perf_counter() - started, cpu_seconds() - cpu_before
    return name, found.ok, found.counts["optimal"], found.counts["suboptimal"], seconds, cpu


def timeouts_in(call, method, networks):
    if call == "validate":
        return cap.validate(method, networks=networks, timeout=options.timeout).counts["timeout"]
    if call == "compare":
        return sum(row.verdict == "timeout" for row in cap.compare(networks, method, timeout=options.timeout).rows)
    study = cap.experiment(networks, method, seeds=1, jobs=1, timeout=options.timeout)
    return sum(run["status"] == "timeout" for run in study.runs)


def processes_left():
    """Our own descendants, and any marked process that has found another parent."""
    left = set(psutil.Process().children(recursive=True))
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            if MARK in process.cmdline():
                left.add(process)
    return left


def hang_row(call, kind, method, hangs):
    """The time is that of the whole call, with its bounds and the start of each process."""
    networks = [cap.from_matrix([[1]]) for _ in range(hangs)]  # one call each, so there is nothing to shrink
    before, started = processes_left(), time.perf_counter()
    recorded = timeouts_in(call, method, networks)
    extra_seconds = (time.perf_counter() - started) / hangs - options.timeout
    return call, kind, hangs, recorded, extra_seconds, len(processes_left() - before)


if not options.skip_speed:
    methods = {"first fit, in plain Python": first_fit, "cap.fea, as a user's function": cap.fea}
    methods |= {"fea": "fea", "sa": "sa"}
    rows = [speed_row(name, method) for name, method in methods.items()]
    show(("method", "ok", "optimal", "suboptimal", "seconds", "CPU seconds"), rows)

if not options.skip_hangs:
    starts_a_child = f"import subprocess; subprocess.run({SLEEPER!r})"
    hanging = {"function": hanging_function, "program": cap.program([sys.executable, "-S", "-c", starts_a_child])}
    rows = [
        hang_row(call, kind, method, hangs)
        for call in ("validate", "compare", "experiment")
        for kind, method in hanging.items()
        for hangs in sorted({1, options.hangs})
    ]
    show(("call", "method", "hangs", "recorded", "s over the timeout, for each", "processes left"), rows)
