"""The first run after installing, with no compiled kernel, and the runs after it. Give --release DIR for the ratios.

Each figure is for the whole command `cap-toolkit solve dias-11`. benchmarks/kernels.py times the kernels alone.
"""

import argparse
import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from common import show

THIS_TREE = Path(__file__).parent.parent


class Timing(NamedTuple):
    """The processor's seconds include those of child processes, and depend less on what else the machine does."""

    seconds: float
    processor_seconds: float


def children_seconds():
    times = os.times()
    return times.children_user + times.children_system


def time_command(tree, method, cache):
    line = [sys.executable, "-m", "cap_toolkit", "solve", "dias-11", "--method", method]
    environment = os.environ | {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(cache)}
    started, used = time.perf_counter(), children_seconds()
    subprocess.run(line, cwd=tree, env=environment, capture_output=True, check=True)
    return Timing(time.perf_counter() - started, children_seconds() - used)


def median(timings):
    return Timing(*map(statistics.median, zip(*timings, strict=True)))


def measure(trees, method, repeats):
    """Each tree's cold timing, and its median warm one. The trees take turns, so that both meet the same noise."""
    with tempfile.TemporaryDirectory() as folder:

        def one_round():
            return [time_command(tree, method, Path(folder, str(number))) for number, tree in enumerate(trees)]

        cold = one_round()
        warm_rounds = [one_round() for _ in range(repeats)]
    return {"empty": cold, "warm": [median(timings) for timings in zip(*warm_rounds, strict=True)]}


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--release", type=Path, help="a folder that holds the cap_toolkit to compare with")
parser.add_argument("--methods", default="sa,auto")
parser.add_argument("--repeats", type=int, default=9, help="warm runs of each command")
options = parser.parse_args()

trees = [THIS_TREE.resolve()]
columns = ["method", "cache", "s", "processor s"]
if options.release:
    trees.append(options.release.resolve())
    columns += ["release s", "release processor s", "ratio of s"]
for tree in trees:
    compileall.compile_dir(tree / "cap_toolkit", quiet=1)  # as pip does when it installs

rows = []
for method in options.methods.split(","):
    for cache, (ours, *others) in measure(trees, method, options.repeats).items():
        row = [method, cache, *ours]
        for release in others:
            row += [*release, ours.seconds / release.seconds]
        rows.append(row)
show(columns, rows)
