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
        return self._ask(_solved, graph, options)

    def count(self, graph, today=None, **options):
        """The count and the bound that `replan` ends with, or `serve` if there is no plan today."""
        return self._ask(_counted, graph, today, options)

    def _ask(self, function, *arguments):
        pickle.dump((function.__name__, arguments), self.process.stdin)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)


def _solved(graph, options):
    result = cap.solve(graph, **options)
    figures = {name: getattr(result, name) for name in ("status", "span", "lower_bound", "gap", "seconds")}
    return SimpleNamespace(**figures, has_certificate=result.bound.kind != "solver")


def _counted(graph, today, options):
    result = cap.serve(graph, **options) if today is None else cap.replan(graph, today, **options)
    return result.trace[-1].count, result.trace[-1].lower_bound


def answer_requests():
    while sys.stdin.buffer.peek():
        function, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(globals()[function](*arguments), sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    answer_requests()
