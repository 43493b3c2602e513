"""`fea`: the paper's first fit, with the quick bounds."""

from __future__ import annotations

from ...runtime.run import Run
from .first_steps import begin


def solve(run: Run) -> None:
    begin(run)
