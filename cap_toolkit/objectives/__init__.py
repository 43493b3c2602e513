"""`solve`, `verify` and `integer_program`, and a folder for each objective that combines the building blocks for it.

Each such folder has these parts, which are found by their names and imported only when they are needed.

    __init__.py          METHODS, the table of its methods
    run.py               RUN, the subclass of `ObjectiveRun` that gives a plan its value
    program.py           `build`, which makes its integer program
    small_questions.py   `pose`, which turns a small network into a question for `validate`; and if `solve`
                         is slow on those, `exhaustive_plan`
"""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

from ..model.objectives import objective_named


def part_of(objective: str, part: str = "") -> ModuleType:
    """A module of an objective's folder, or the folder itself."""
    return import_module(f".{objective_named(objective).name}.{part}".rstrip("."), __name__)
