"""Minimum-span channel assignment: optimal plans, with proofs that anyone can check.

The names in `__all__` are the public interface; the modules behind them are not. Each is imported
at its first use, so that the command line starts quickly.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__

if TYPE_CHECKING:
    from .comparison import Comparison, compare
    from .errors import CapError, InputError, SolverError
    from .exact.programs import integer_program
    from .experiments.paper import reproduce
    from .experiments.runner import experiment
    from .experiments.store import Experiment, load_experiment
    from .files.networks import load
    from .files.results import load_result
    from .files.saving import save
    from .instances.generators import random_geometric, random_hex
    from .instances.layouts import hex_grid
    from .instances.matrix import from_matrix
    from .methods import fea, lower_bound, solve
    from .plan import Violation
    from .plotting.charts import plot_comparison, plot_plan, plot_progress
    from .plotting.maps import plot_network
    from .result import Bound, Progress, Result
    from .table import Table
    from .verification import Verification, check, verify

_HOMES = {
    "comparison": "Comparison compare",
    "errors": "CapError InputError SolverError",
    "exact.programs": "integer_program",
    "experiments.paper": "reproduce",
    "experiments.runner": "experiment",
    "experiments.store": "Experiment load_experiment",
    "files.networks": "load",
    "files.results": "load_result",
    "files.saving": "save",
    "instances.generators": "random_geometric random_hex",
    "instances.layouts": "hex_grid",
    "instances.matrix": "from_matrix",
    "methods": "fea lower_bound solve",
    "plan": "Violation",
    "plotting.charts": "plot_comparison plot_plan plot_progress",
    "plotting.maps": "plot_network",
    "result": "Bound Progress Result",
    "table": "Table",
    "verification": "Verification check verify",
}
__all__ = [
    "Bound", "CapError", "Comparison", "Experiment", "InputError", "Progress", "Result", "SolverError", "Table",
    "Verification", "Violation", "__version__", "check", "compare", "experiment", "fea", "from_matrix", "hex_grid",
    "integer_program", "load", "load_experiment", "load_result", "lower_bound", "plot_comparison", "plot_network",
    "plot_plan", "plot_progress", "random_geometric", "random_hex", "reproduce", "save", "solve", "verify",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
