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

_REPORTED_PACKAGES = ("networkx", "numpy", "numba", "pulp", "pysat")


def relative_gap(span: float | None, bound: int) -> float | None:
    """How far a span lies above a bound, as a share of the bound. With no span there is no gap.

    >>> relative_gap(15, 12)
    0.25
    """
    if span is None:
        return None
    return (span - bound) / max(bound, 1)  # the bound is 0 where no cell needs a channel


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

    - `method` is the method that was asked for. A method has several parts, so `plan_source` names the part that
      found the plan, and `bound_source` the one that gave the bound. Results saved by the first release have no
      `plan_source`.
    - `status` is optimal (the span meets the bound), feasible (it does not), infeasible (no plan fits the
      spectrum) or unknown (no plan was found).
    - `stop_reason` is proved, finished, iterations, time_limit, interrupted, callback or solver_failed.
    - `trace` has a `Progress` for each improvement, and `run_spans` the span of each finished run of `sa`.

    >>> from cap_toolkit import load, solve
    >>> result = solve(load("dias-01"), "ip")
    >>> result.method, result.plan_source, result.bound_source
    ('ip', 'first fit', 'cosite')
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
    def bound_source(self) -> str:
        """What gave the bound: the kind of its certificate, or the solver on whose word it rests."""
        return self.bound.source

    @property
    def credit(self) -> str:
        """A sentence that says which part found the plan, and which the bound."""
        if self.span is None:
            return f"Bound by: {self.bound_source}."
        return f"Plan by: {self.plan_source or 'not recorded'}. Bound by: {self.bound_source}."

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
        """A row for each cell, with its channels."""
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
            self.credit,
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
    """The sample standard deviation, or 0 for a single span."""
    return statistics.stdev(spans) if len(spans) > 1 else 0.0


def versions() -> dict[str, str]:
    """The versions of Python, the toolkit, and those of its dependencies that are loaded."""
    found = {"cap_toolkit": __version__, "python": platform.python_version()}
    for name in _REPORTED_PACKAGES:
        if module := sys.modules.get(name):
            found[name] = str(getattr(module, "__version__", ""))
    return found
