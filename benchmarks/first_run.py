"""The first run after installing, with no compiled kernel, and the runs after it. Give --release DIR for the ratios."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import show

THIS_TREE = Path(__file__).parent.parent


def seconds_to_solve(tree, method, cache):
    """The wall-clock time of the whole command, for the package in a folder."""
    line = [sys.executable, "-m", "cap_toolkit", "solve", "dias-11", "--method", method]
    environment = os.environ | {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": cache}
    started = time.perf_counter()
    subprocess.run(line, cwd=tree, env=environment, capture_output=True, check=True)
    return time.perf_counter() - started


def measure(trees, method, repeats):
    """For each tree, the cold time and the median warm time. The trees take turns, so that both meet the same noise."""
    with tempfile.TemporaryDirectory() as folder:
        caches = [os.path.join(folder, str(number)) for number in range(len(trees))]
        cold, *warm = (
            [seconds_to_solve(tree, method, cache) for tree, cache in zip(trees, caches, strict=True)]
            for _ in range(1 + repeats)
        )
    return cold, [statistics.median(times) for times in zip(*warm, strict=True)]


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--release", type=Path, help="a folder that holds the cap_toolkit to compare with")
parser.add_argument("--methods", default="sa,auto")
parser.add_argument("--repeats", type=int, default=9, help="warm runs of each command")
options = parser.parse_args()

trees = [THIS_TREE.resolve()]
if options.release:
    trees.append(options.release.resolve())
rows = []
for method in options.methods.split(","):
    for cache, times in zip(("empty", "warm"), measure(trees, method, options.repeats), strict=True):
        comparison = (times[1], times[0] / times[1]) if options.release else (None, None)
        rows.append((method, cache, times[0], *comparison))
show(("method", "cache", "s", "release s", "ratio"), rows)
