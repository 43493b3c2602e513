"""What the methods give back: a bound with its certificate, and a result."""

from __future__ import annotations

import platform
import statistics
import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ._version import __version__
from .errors import shown
from .table import Table, Tabular

Certificate = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Bound(Tabular):
    """A proven lower bound on the span. `str` gives a sentence that explains it.

    `kind` is trivial, fixed, cosite, clique, walk or orders, which `verify` rechecks; or solver,
    which rests on the word of CBC or the SAT solver.
    """

    certificate: Certificate

    @property
    def value(self) -> int:
        return self.certificate["bound"]

    @property
    def kind(self) -> str:
        return self.certificate["kind"]

    @property
    def cells(self) -> tuple[Hashable, ...]:
        """The bottleneck: these cells alone need `value` channels."""
        return tuple(self.certificate["cells"])

    @property
    def prices(self) -> dict[Hashable, float]:
        """About what one more call in each bottleneck cell adds to the bound."""
        if "prices" in self.certificate:
            scale = self.certificate["scale"]
            return {cell: price / scale for cell, price in zip(self.cells, self.certificate["prices"], strict=True)}
        separation: float = self.certificate.get("separation", 0)
        return dict.fromkeys(self.cells, separation) if separation else {}

    @property
    def source(self) -> str:
        return f"{self.certificate['solver']}'s word" if self.kind == "solver" else self.kind

    @property
    def explanation(self) -> str:
        names, count, value = listed(self.cells), len(self.cells), self.value
        need = (
            f"These {count} cells alone need {value} channels: {names}."
            if count > 1
            else f"Cell {names} alone needs a span of {value}."
        )
        if self.kind == "trivial":
            return "Any call needs a channel." if value else "No cell needs a channel."
        if self.kind == "fixed":
            return f"Cell {names} has a fixed channel that makes the span at least {value}."
        if self.kind == "solver":
            return f"{need} This rests on {self.source}, and cannot be rechecked."
        if "prices" in self.certificate:
            cell, price = max(self.prices.items(), key=lambda item: item[1])
            dearest = f"one more call in cell {shown(cell)} costs about {price:.3g}"
            return f"{need} No order of their calls is shorter; {dearest}."
        calls = "Its channels" if self.kind == "cosite" else "They form a clique, so their channels"
        return f"{need} {calls} must all be at least {self.certificate['separation']} apart."

    def table(self) -> Table:
        prices = self.prices
        return Table(
            ("cell", "cost of one more call"), [(cell, prices.get(cell)) for cell in self.cells], self.explanation
        )

    def __str__(self) -> str:
        return self.explanation

    def __repr__(self) -> str:
        return f"<Bound {self.value} ({self.source}) on {len(self.cells)} cells>"


def make_bound(kind: str, value: int, cells: Sequence[Hashable] = (), **evidence: Any) -> Bound:
    return Bound({"kind": kind, "bound": int(value), "cells": list(cells), **evidence})


def listed(cells: Sequence[Hashable], most: int = 24) -> str:
    names = ", ".join(shown(cell) for cell in cells[:most])
    return names if len(cells) <= most else f"{names} and {len(cells) - most} more"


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
