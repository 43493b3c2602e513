"""How soon the commands start, and how closely each method keeps its limit and answers an interrupt."""

import os
import signal
import statistics
import subprocess
import sys
import threading
import time

import networkx as nx
from common import arguments, show

import cap_toolkit as cap

arguments(__doc__)


def command_seconds(line):
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "cap_toolkit", *line.split()], capture_output=True, check=True)
    return time.perf_counter() - started


lines = {"--help": 9, "solve six-cell": 9, "reproduce": 1}
show(
    ("command", "median s"),
    [(line, statistics.median(command_seconds(line) for _ in range(count))) for line, count in lines.items()],
)

signal.signal(signal.SIGINT, signal.default_int_handler)
graph, rows = nx.gnp_random_graph(90, 0.5, seed=1), []  # no method closes its gap in time
for method in ("auto", "search", "sa", "koster", "ip", "sat"):
    options = {"runs": 10**6} if method == "sa" else {}
    late = cap.solve(graph, method, time_limit=4, **options).seconds - 4
    threading.Timer(4, os.kill, (os.getpid(), signal.SIGINT)).start()
    rows.append((method, late, cap.solve(graph, method, **options).seconds - 4))
show(("method", "s past the limit", "s after an interrupt"), rows)
