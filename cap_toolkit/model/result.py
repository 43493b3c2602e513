"""What `solve` gives back: a checked plan, its bound, and how the run went."""

from __future__ import annotations

import platform
import statistics
import sys
from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

from .bound import Bound, Certificate
from .explanations import explain, forced_by
from .objectives import OBJECTIVES, SPAN
from .table import Table, Tabular
from .version import __version__
from .words import figure

_REPORTED_PACKAGES = ("networkx", "numpy", "numba", "pulp", "pysat")


def relative_gap(value: float | None, bound: float) -> float | None:
    """How far a value lies above a bound, as a share of the bound, or of 1 if that is 0. With no value there is no gap.

    >>> relative_gap(15, 12)
    0.25
    """
    if value is None:
        return None
    return (value - bound) / (bound or 1)


def is_wide_gap(value: float | None, bound: float) -> bool:
    """Whether the bound is under half of the value, so that it says little about how good the plan is."""
    return value is not None and 2 * bound < value


class Progress(NamedTuple):
    """The best span and bound at one moment of a run."""

    seconds: float
    span: int | None
    lower_bound: int

    @property
    def value(self) -> int | None:
        return self.span

    @property
    def gap(self) -> float | None:
        return relative_gap(self.span, self.lower_bound)


class CountProgress(NamedTuple):
    """One moment of a run for an objective other than the span. `count` is the best plan's value."""

    seconds: float
    span: int | None
    count: float | None  # type: ignore[assignment]
    lower_bound: float

    @property
    def value(self) -> float | None:
        return self.count

    @property
    def gap(self) -> float | None:
        return relative_gap(self.count, self.lower_bound)

    def describe(self, noun: str) -> str:
        return describe_progress(self, noun)


def describe_progress(progress: Progress | CountProgress, noun: str) -> str:
    """The text of the live line.

    >>> describe_progress(Progress(seconds=1.5, span=442, lower_bound=427), "span")
    'span 442  bound 427  gap 3.5%  1.5 s'
    """
    found = "no plan yet" if progress.value is None else f"{noun} {figure(progress.value)}"
    gap = f"  gap {progress.gap:.1%}" if progress.gap is not None and progress.lower_bound else ""
    return f"{found}  bound {figure(progress.lower_bound)}{gap}  {progress.seconds:.1f} s"


@dataclass(frozen=True, repr=False)
class Result(Tabular):
    """The outcome of `solve`. The plan, if there is one, has passed `check`.

    - `value` is what the plan scores under the `objective`, and no plan scores less than `lower_bound`.
    - `method` is the method that was asked for. A method has several parts, so `plan_source` names the part that
      found the plan, and `bound_source` the one that gave the bound. Results saved by the first release have no
      `plan_source`.
    - `status` is optimal (the value meets the bound), feasible (it does not), infeasible (no plan fits the
      spectrum) or unknown (no plan was found).
    - `stop_reason` is proved, finished, iterations, time_limit, interrupted, callback or solver_failed.
    - `trace` has a `Progress` for each improvement, and `run_spans` the span of each finished run of `sa`.
    - `history` has a row for each step of the best run of `sa`.
    - `details` are tables that show where the value comes from, for an objective that has any.
    - `span_certificate` proves that no plan fits, where the objective is not the span itself.
    - `network` has the fingerprint of the network, and the options that it was read with.

    >>> from cap_toolkit import load, solve
    >>> result = solve(load("dias-01"), "ip")
    >>> result.method, result.plan_source, result.bound_source
    ('ip', 'first fit', 'cosite')
    """

    method: str
    status: str
    span: int | None
    lower_bound: Any
    plan: dict[Hashable, list[int]] | None
    certificate: Certificate
    stop_reason: str
    seconds: float
    seed: int
    versions: dict[str, str] = field(default_factory=dict)
    trace: tuple[Any, ...] = ()
    run_spans: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    plan_source: str | None = None
    _: KW_ONLY
    objective: str = "span"
    value: Any = None
    details: dict[str, Table] = field(default_factory=dict)
    span_certificate: Certificate | None = None
    network: dict[str, Any] | None = None
    history: Table | None = None

    def __post_init__(self) -> None:
        if self.objective == SPAN.name:
            vars(self)["value"] = self.span

    @property
    def bound(self) -> Bound:
        return Bound(self.certificate, objective=self.objective)

    @property
    def bottleneck(self) -> tuple[Hashable, ...]:
        """The cells behind the bound."""
        return self.bound.cells

    @property
    def explanation(self) -> str:
        """Why no plan does better than the bound, or why none fits."""
        if self.span_certificate is not None:
            return Bound(self.span_certificate).explanation
        if self.status == "infeasible" and self.objective != SPAN.name:
            return f"No plan fits{self._within()}. {forced_by(self.bound)}"
        return explain(self.bound, self._within())

    def _within(self) -> str:
        return ""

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
        """(value − bound) / bound; 0 when the plan is optimal, and None when there is no plan."""
        return relative_gap(self.value, self.lower_bound)

    @property
    def mean(self) -> float | None:
        """The mean value of the runs."""
        return statistics.fmean(self.run_spans) if self.run_spans else self.value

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

    def _summary(self) -> str:
        found = "no plan" if self.value is None else OBJECTIVES[self.objective].amount(self.value)
        gap = f", gap {self.gap:.1%}" if self.gap and self.lower_bound else ""
        return f"{found}, lower bound {figure(self.lower_bound)}{gap}"

    def __str__(self) -> str:
        lines = [
            f"{self.status}: {self._summary()} ({self.method}, {self.seconds:.2f} s, stop reason: {self.stop_reason})",
            self.explanation,
            self.credit,
        ]
        if len(self.run_spans) > 1:
            lines.append(
                f"{len(self.run_spans)} runs: best {min(self.run_spans)}, mean {self.mean:.1f}, "
                f"deviation {self.std:.2f}."
            )
        return "\n".join(line for line in [*lines, *self.notes] if line)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} {self.status}: {self.objective} {self.value}, "
            f"bound {self.lower_bound}, {self.method}, {self.seconds:.2f} s>"
        )


def deviation(spans: Sequence[float]) -> float:
    """The sample standard deviation, or 0 for a single span."""
    return statistics.stdev(spans) if len(spans) > 1 else 0.0


def versions() -> dict[str, str]:
    """The versions of Python, the toolkit, and those of its dependencies that are loaded."""
    found = {"cap_toolkit": __version__, "python": platform.python_version()}
    for name in _REPORTED_PACKAGES:
        if module := sys.modules.get(name):
            found[name] = str(getattr(module, "__version__", ""))
    return found
