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
# The command line, with a Ctrl-C as the final check begins and another as the saving does.
INTERRUPTED_COMMAND = """
import signal
from cap_toolkit import cli
from cap_toolkit.formats import saving
from cap_toolkit.objectives import outcome

def after_ctrl_c(function):
    return lambda *arguments: signal.raise_signal(signal.SIGINT) or function(*arguments)

outcome.violations, saving.save = after_ctrl_c(outcome.violations), after_ctrl_c(saving.save)
cli.main()
"""


def run(*words, interrupted=False):
    """The output of a command, and its seconds from start to exit."""

    def prepare():
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background job would ignore it

    program = ["-c", INTERRUPTED_COMMAND] if interrupted else ["-m", "cap_toolkit"]
    started = time.perf_counter()
    job = subprocess.run(
        [sys.executable, *program, *map(str, words)], capture_output=True, text=True, preexec_fn=prepare, check=False
    )
    return job.stdout or job.stderr, time.perf_counter() - started


def solve(path, *flags):
    """The result as a JSON document, and the command's seconds."""
    saved = path.with_suffix(".result.json")
    saved.unlink(missing_ok=True)
    _, seconds = run("solve", path, *flags, "--out", saved)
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
    for out, interrupted in (("result.json", False), ("plan.csv", False), ("interrupted.json", True)):
        output, seconds = run("solve", path, "--time-limit", 2, "--out", folder / out, interrupted=interrupted)
        is_saved = (folder / out).exists() and cap.verify(graph, folder / out).ok
        case = f"a clique of 400,000 calls, with a limit of 2 s, to {out}"
        yield case, f"{output.splitlines()[0]}; {'a valid plan is saved' if is_saved else 'NOTHING IS SAVED'}", seconds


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
