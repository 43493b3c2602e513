"""Heuristics with planted faults. This file imports little, since each isolated process loads it afresh."""

import os
import subprocess
import sys
import time
from itertools import count
from pathlib import Path


def first_fit(graph, most_cosite=None, most_separation=None):
    placed = []

    def needed(one, two):
        if one == two:
            return min(graph.nodes[one].get("cosite", 1), most_cosite or 10**9)
        if graph.has_edge(one, two):
            return min(graph[one][two].get("separation", 1), most_separation or 10**9)
        return 0

    for cell, demand in graph.nodes(data="demand", default=1):
        for _ in range(demand):
            fitting = (f for f in count(1) if all(abs(f - theirs) >= needed(cell, other) for other, theirs in placed))
            placed.append((cell, next(fitting)))
    return {cell: [channel for other, channel in placed if other == cell] for cell in graph}


def caps_cosite(graph):
    return first_fit(graph, most_cosite=2)


def caps_separation(graph):
    return first_fit(graph, most_separation=2)


def crashes_on_isolated_cell(graph):
    for cell in graph:
        max(data["separation"] for data in graph[cell].values())
    return first_fit(graph)


def hangs_above_two_cells(graph):
    while len(graph) > 2:
        time.sleep(1)
    return first_fit(graph)


def leave_a_family_and(ending, folder):
    """Start a child, and a grandchild with a session of its own whose parent ends. Each notes its process number."""
    child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
    daemon = "import os, time; os.setsid(); pid = os.fork(); print(pid, flush=True) if pid else time.sleep(600)"
    with subprocess.Popen([sys.executable, "-S", "-c", daemon], stdout=subprocess.PIPE) as parent:
        grandchild = int(parent.stdout.readline())
    with Path(folder, "family").open("a") as file:
        file.write(f"{os.getpid()} {child.pid} {grandchild}\n")
    if ending == "crash":
        os.abort()
    if ending == "hang":
        sum(range(10**15))  # one long call into C, during which no other thread of the process can run


if __name__ == "__main__":
    leave_a_family_and(*sys.argv[1:])
