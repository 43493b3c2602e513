"""Run another version of cap_toolkit in a process of its own, so that one benchmark can measure both."""

import os
import pickle
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import cap_toolkit as cap


class Release:
    """The cap_toolkit in a folder, such as one made by `git archive`. It rests between calls."""

    def __init__(self, folder):
        environment = os.environ | {"PYTHONPATH": str(Path(folder).resolve())}
        self.process = subprocess.Popen(
            [sys.executable, __file__], env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.solve(cap.load("dias-11"))  # loads its kernels

    def solve(self, graph, **options):
        """The `status`, `span`, `lower_bound`, `gap` and `seconds` of its result, and whether it `has_certificate`."""
        pickle.dump((graph, options), self.process.stdin)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)


def answer_requests():
    while sys.stdin.buffer.peek():
        graph, options = pickle.load(sys.stdin.buffer)
        result = cap.solve(graph, **options)
        figures = {name: getattr(result, name) for name in ("status", "span", "lower_bound", "gap", "seconds")}
        pickle.dump(SimpleNamespace(**figures, has_certificate=result.bound.kind != "solver"), sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    answer_requests()
