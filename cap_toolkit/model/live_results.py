"""The results of `replan` and `serve`. Each is a `Result` that also gives its value and its bound their own names."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from .bound import Certificate
from .result import Result
from .retunes import changes_between
from .table import Table
from .words import counted


@dataclass(frozen=True, repr=False, kw_only=True)
class _ByKeyword(Result):
    """The fields of a `Result`, by keyword only. Its `value` and its `lower_bound` follow from the others."""

    aim: ClassVar[str]

    method: str = "auto"
    status: str
    span: int | None
    lower_bound: int = field(init=False)
    plan: dict[Hashable, list[int]] | None
    certificate: Certificate
    stop_reason: str
    seconds: float
    seed: int
    versions: dict[str, str] = field(default_factory=dict)
    trace: tuple[Any, ...] = ()
    notes: tuple[str, ...] = ()
    plan_source: str | None = None

    def _set_figures(self, value: int | None, bound: int) -> None:
        vars(self).update(objective=self.aim, value=value, lower_bound=bound)

    def to_pandas(self) -> Any:
        """The table as a DataFrame."""
        return self.table().to_pandas()


@dataclass(frozen=True, repr=False, kw_only=True)
class Replanning(_ByKeyword):
    """A result for the objective "retunes". `retunes` is its value, and `retunes_bound` its lower bound.

    `today` is the plan that the retunes are counted from, and `max_span` is the limit that was asked for.
    When no plan fits, either `span_certificate` proves that the network needs more channels than it may use, or
    `retunes_bound` is more than any plan could have. `least_span_certificate`, if there is one, shows that any plan
    with a shorter span has more retunes.
    """

    aim: ClassVar[str] = "retunes"

    retunes: int | None
    retunes_bound: int
    today: dict[Hashable, list[int]]
    max_span: int | None = None
    least_span_certificate: Certificate | None = None

    def __post_init__(self) -> None:
        self._set_figures(self.retunes, self.retunes_bound)

    @property
    def changes(self) -> Table:
        """A row for each cell whose channels change: its retunes, and the channels that go, come and stay."""
        return changes_between(self.today, self.plan)

    def table(self) -> Table:
        """The changes, with the verdict as their caption."""
        changes = self.changes
        return Table(changes.columns, changes.rows, str(self))

    def _within(self) -> str:
        return "" if self.max_span is None else f" within a span of {self.max_span}"

    def _summary(self) -> str:
        return "no plan" if self.retunes is None else f"{super()._summary()}, span {self.span}"


@dataclass(frozen=True, repr=False, kw_only=True)
class Service(_ByKeyword):
    """A result for the objective "unserved". Some cells may have fewer channels than their demand.

    `unserved` has the number of calls left out for each such cell. Their sum is the value, and `unserved_bound`
    is the lower bound.
    """

    aim: ClassVar[str] = "unserved"

    span: int
    plan: dict[Hashable, list[int]]
    unserved: dict[Hashable, int]
    unserved_bound: int

    def __post_init__(self) -> None:
        self._set_figures(self.total_unserved, self.unserved_bound)

    @property
    def total_unserved(self) -> int:
        return sum(self.unserved.values())

    def table(self) -> Table:
        """A row for each cell that has calls left out."""
        rows = [
            (cell, len(self.plan[cell]) + missing, len(self.plan[cell]), missing)
            for cell, missing in self.unserved.items()
        ]
        return Table(("cell", "demand", "served", "unserved"), rows, str(self))

    def _summary(self) -> str:
        demand = sum(map(len, self.plan.values())) + self.total_unserved
        return f"{self.total_unserved} of {counted(demand, 'call')} unserved, lower bound {self.unserved_bound}"


def result_class(objective: str) -> type[Result]:
    return {kind.aim: kind for kind in (Replanning, Service)}.get(objective, Result)
