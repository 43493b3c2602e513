"""Inputs that are within the limits but extreme in one respect. Each should cost what its job needs, and no more.

Every row runs the command line in a process of its own, with 4 GB of address space. It needs Linux.
"""

import json
import random
import resource
import signal
import subprocess
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path

import networkx as nx
from common import arguments, show

import cap_toolkit as cap

MEMORY_BYTES = 4 << 30
INTERRUPT_AT = (0.6, 0.7, 0.8, 0.9)  # of the time of an undisturbed run, whose end is the final check and the saving


def run(*words, interrupt_after=None):
    """The output of a command, and its seconds from start to exit."""

    def prepare():
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background job would ignore it

    line = [sys.executable, "-m", "cap_toolkit", *map(str, words)]
    started = time.perf_counter()
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, preexec_fn=prepare) as job:
        try:
            output, _ = job.communicate(timeout=interrupt_after)
        except subprocess.TimeoutExpired:
            job.send_signal(signal.SIGINT)
            output, _ = job.communicate()
    return output, time.perf_counter() - started


def solve(path, *flags, **options):
    """The result as a JSON document, and the command's seconds."""
    saved = path.with_suffix(".result.json")
    saved.unlink(missing_ok=True)
    _, seconds = run("solve", path, *flags, "--out", saved, **options)
    return json.loads(saved.read_text()) if saved.exists() else {"status": "nothing saved", "span": None}, seconds


def summary(result):
    return f"{result['status']}, span {result['span']}"


def wide_blocked_range(folder):
    path = folder / "wide.csv"
    path.write_text("blocked,1-19000000\n\ncell,demand\nA,2\nB,2\n\nfrom,to,separation\nA,B,1\n")
    solve(path)
    result, seconds = solve(path)
    yield "19,000,000 blocked channels", summary(result), seconds


def high_channels(folder):
    path, plan = folder / "high.col", folder / "high-plan.csv"
    path.write_text("p band 1 1\ne 1 1 1000000\nn 1 1002\n")
    run("solve", path, "--out", plan)
    output, seconds = run("verify", path, plan)
    yield "verify a plan that passes channel 10⁹", output.splitlines()[0], seconds


def huge_clique(folder):
    graph, chance = nx.Graph(), random.Random(1)
    graph.add_nodes_from(range(200), demand=2000)
    graph.add_edges_from((*pair, {"separation": chance.randint(1, 9)}) for pair in combinations(graph, 2))
    path = folder / "clique.json"
    cap.save(graph, path)
    solve(path, "--time-limit", 2)  # compiles its kernels
    result, whole_seconds = solve(path, "--time-limit", 2)
    yield "a clique of 400,000 calls, with a limit of 2 s", summary(result), whole_seconds
    for share in INTERRUPT_AT:
        result, seconds = solve(path, "--time-limit", 2, interrupt_after=share * whole_seconds)
        is_valid = result["span"] is not None and cap.verify(graph, path.with_suffix(".result.json")).ok
        outcome = f"a valid plan is saved ({result['stop_reason']})" if is_valid else "NO PLAN"
        yield f"the same, with Ctrl-C at {share * whole_seconds:.1f} s", outcome, seconds


def write_sites(path, count, side):
    chance = random.Random(count)
    rows = (f"s{number},{side * chance.random():.6f},{side * chance.random():.6f},1\n" for number in range(count))
    path.write_text("cell,x,y,demand\n" + "".join(rows))
    return path


def spread_sites(folder):
    """One site to a unit of area, so each has about the same pairs. These rows time the loading alone."""
    cap.load(write_sites(folder / "few.csv", 10, side=3), reuse_distances=[2])  # imports SciPy
    for count in (10_000, 100_000):
        path = write_sites(folder / "spread.csv", count, side=count**0.5)
        started = time.perf_counter()
        pairs = cap.load(path, reuse_distances=[2]).number_of_edges()
        yield f"load {count:,} evenly spread sites", f"{pairs:,} pairs", time.perf_counter() - started


def crowded_sites(folder):
    for count in (4000, 12_000):
        path = write_sites(folder / "crowded.csv", count, side=1)
        output, seconds = run("solve", path, "--reuse-distances", 5, "--method", "fea")
        answer = next((line for line in output.splitlines() if line.startswith(("Error", "optimal", "feas"))), output)
        yield f"{count:,} sites that all interfere, by first fit", answer.replace(f"{folder}/", ""), seconds


def odd_cycle(folder):
    path = folder / "cycle.json"
    cap.save(nx.cycle_graph(1001), path)
    for method in ("auto", "sat"):
        solve(path, "--method", method)
        result, seconds = solve(path, "--method", method)
        yield f"a cycle of 1,001 cells, by {method}", summary(result), seconds


CASES = {
    "blocked": wide_blocked_range,
    "channels": high_channels,
    "clique": huge_clique,
    "spread": spread_sites,
    "crowded": crowded_sites,
    "cycle": odd_cycle,
}
options = arguments(__doc__, cases=",".join(CASES))
with tempfile.TemporaryDirectory() as name:
    rows = [row for case in options.cases.split(",") for row in CASES[case](Path(name))]
show(("input", "outcome", "s"), rows)
