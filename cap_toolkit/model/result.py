"""What `solve` gives back: a checked plan, its bound, and how the run went."""

from __future__ import annotations

import platform
import statistics
import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .bound import Bound, Certificate
from .table import Table, Tabular
from .version import __version__


def relative_gap(span: float | None, bound: int) -> float | None:
    return None if span is None else (span - bound) / max(bound, 1)


class Progress(NamedTuple):
    """The best span and bound at one moment of a run."""

    seconds: float
    span: int | None
    lower_bound: int

    @property
    def gap(self) -> float | None:
        return relative_gap(self.span, self.lower_bound)


@dataclass(frozen=True, repr=False)
class Result(Tabular):
    """The outcome of `solve`. The plan, if there is one, has passed `check`.

    `status` is optimal, feasible, infeasible or unknown. `stop_reason` is proved, finished, iterations,
    time_limit, interrupted, callback or solver_failed. `run_spans` has the span of each finished run of `sa`.
    """

    method: str
    status: str
    span: int | None
    lower_bound: int
    plan: dict[Hashable, list[int]] | None
    certificate: Certificate
    stop_reason: str
    seconds: float
    seed: int
    versions: dict[str, str] = field(default_factory=dict)
    trace: tuple[Progress, ...] = ()
    run_spans: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    plan_source: str | None = None

    @property
    def bound(self) -> Bound:
        return Bound(self.certificate)

    @property
    def gap(self) -> float | None:
        """(span − bound) / bound; 0 when the plan is optimal, and None when there is no plan."""
        return relative_gap(self.span, self.lower_bound)

    @property
    def mean(self) -> float | None:
        """The mean span of the runs."""
        return statistics.fmean(self.run_spans) if self.run_spans else self.span

    @property
    def std(self) -> float:
        """The sample standard deviation of the runs' spans."""
        return deviation(self.run_spans)

    def table(self) -> Table:
        rows = [(cell, " ".join(map(str, channels))) for cell, channels in (self.plan or {}).items()]
        return Table(("cell", "channels"), rows, str(self))

    def to_pandas(self) -> Any:
        """A DataFrame with one row for each call: cell and channel."""
        calls = [(cell, channel) for cell, channels in (self.plan or {}).items() for channel in channels]
        return Table(("cell", "channel"), calls).to_pandas()

    def __str__(self) -> str:
        found = "no plan" if self.span is None else f"span {self.span}"
        gap = f", gap {self.gap:.1%}" if self.gap else ""
        lines = [
            f"{self.status}: {found}, lower bound {self.lower_bound}{gap} "
            f"({self.method}, {self.seconds:.2f} s, stop reason: {self.stop_reason})",
            self.bound.explanation,
        ]
        if len(self.run_spans) > 1:
            lines.append(
                f"{len(self.run_spans)} runs: best {min(self.run_spans)}, mean {self.mean:.1f}, "
                f"deviation {self.std:.2f}."
            )
        return "\n".join([*lines, *self.notes])

    def __repr__(self) -> str:
        return (
            f"<Result {self.status}: span {self.span}, bound {self.lower_bound}, {self.method}, {self.seconds:.2f} s>"
        )


def deviation(spans: Sequence[int]) -> float:
    return statistics.stdev(spans) if len(spans) > 1 else 0.0


def versions() -> dict[str, str]:
    """The versions of Python, the toolkit, and those of its dependencies that are loaded."""
    loaded = {name: sys.modules.get(name) for name in ("networkx", "numpy", "numba", "pulp", "pysat")}
    found = {name: str(getattr(module, "__version__", "")) for name, module in loaded.items() if module}
    return {"cap_toolkit": __version__, "python": platform.python_version(), **found}
