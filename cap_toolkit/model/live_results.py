"""What `replan` and `serve` give back: a checked plan, the count that it minimises, and a bound on that count."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from .bound import Bound, Certificate
from .explanations import listed
from .table import Table, Tabular

_MOST_CELLS_NAMED = 12


class CountProgress(NamedTuple):
    """One moment of `replan` or `serve`.

    `count` is the best plan's retunes, or its unserved calls, and `lower_bound` is a bound on that count.
    """

    seconds: float
    span: int | None
    count: int | None  # type: ignore[assignment]
    lower_bound: int

    def describe(self, noun: str) -> str:
        """The text of the live line."""
        found = "no plan yet" if self.count is None else f"{noun} {self.count}"
        return f"{found}  bound {self.lower_bound}  {self.seconds:.1f} s"


def retunes_of(today: Iterable[int], channels: Sequence[int]) -> int:
    """The retunes of one cell: the fewer of its old and its new channels, less those that it keeps.

    So a new call is no retune, nor is one that is no longer needed. A channel that `today` lists twice stands
    for two transmitters, of which only one can stay.

    >>> retunes_of([1, 5], [1, 6, 9])
    1
    """
    today = list(today)
    return min(len(today), len(channels)) - len(set(today) & set(channels))


@dataclass(frozen=True, repr=False, kw_only=True)
class LiveResult(Tabular):
    """What a `Replanning` and a `Service` have in common. Most fields mean what they do in a `Result`.

    `aim` names the count that it minimises, and `certificate` is the evidence for the bound on that count.
    """

    aim: ClassVar[str]

    status: str
    span: int | None
    plan: dict[Hashable, list[int]] | None
    certificate: Certificate
    stop_reason: str
    seconds: float
    seed: int
    versions: dict[str, str] = field(default_factory=dict)
    trace: tuple[CountProgress, ...] = ()
    notes: tuple[str, ...] = ()
    plan_source: str | None = None

    @property
    def bottleneck(self) -> tuple[Hashable, ...]:
        """The cells behind the bound. They force that count whatever the free calls of all other cells do."""
        return tuple(self.certificate["cells"])

    @property
    def explanation(self) -> str:
        """Why no plan does better than the bound, in a sentence."""
        raise NotImplementedError

    def _because(self, consequence: str) -> str:
        cells = self.bottleneck
        if self.certificate["kind"] == "solver":
            return f"{consequence}. This rests on {self.certificate['solver']}'s word, and cannot be rechecked."
        if len(cells) > _MOST_CELLS_NAMED:
            return f"{consequence}. A bottleneck of {len(cells):,} cells forces this."
        if len(cells) == 1:
            return f"{consequence}. Cell {listed(cells)} alone forces this."
        return f"{consequence}. Cells {listed(cells)} alone force this."

    def _text(self, verdict: str) -> str:
        headline = f"{self.status}: {verdict} ({self.seconds:.2f} s, stop reason: {self.stop_reason})"
        return "\n".join(line for line in (headline, self.explanation, *self.notes) if line)


@dataclass(frozen=True, repr=False, kw_only=True)
class Replanning(LiveResult):
    """The outcome of `replan`. The plan, if there is one, has passed `check`.

    `status` is optimal when `retunes` meets `retunes_bound`; otherwise feasible, infeasible or unknown.
    `today` is the plan that the retunes are counted from, and `max_span` is the limit that was asked for.
    When no plan fits, either `span_certificate` proves that the network needs more channels than it may use, or
    `retunes_bound` is more than any plan could have.
    """

    aim: ClassVar[str] = "retunes"

    retunes: int | None
    retunes_bound: int
    today: dict[Hashable, list[int]]
    max_span: int | None = None
    span_certificate: Certificate | None = None

    @property
    def changes(self) -> Table:
        """A row for each cell whose channels change: its retunes, and the channels that go, come and stay."""
        return changes_between(self.today, self.plan)

    @property
    def explanation(self) -> str:
        if self.span_certificate is not None:
            return Bound(self.span_certificate).explanation
        within = "" if self.max_span is None else f" within a span of {self.max_span}"
        if self.status == "infeasible":
            return self._because(f"No plan fits{within}")
        if not self.retunes_bound:
            return ""
        return self._because(f"Any plan{within} needs at least {counted(self.retunes_bound, 'retune')}")

    def table(self) -> Table:
        """The changes, with the verdict as their caption."""
        changes = self.changes
        return Table(changes.columns, changes.rows, str(self))

    def __str__(self) -> str:
        if self.retunes is None:
            return self._text("no plan")
        return self._text(f"{counted(self.retunes, 'retune')}, lower bound {self.retunes_bound}, span {self.span}")

    def __repr__(self) -> str:
        return (
            f"<Replanning {self.status}: retunes {self.retunes}, bound {self.retunes_bound}, "
            f"span {self.span}, {self.seconds:.2f} s>"
        )


@dataclass(frozen=True, repr=False, kw_only=True)
class Service(LiveResult):
    """The outcome of `serve`. The plan breaks no rule, except that some cells have fewer channels than their demand.

    `unserved` has the number of calls left out for each such cell. `status` is optimal when their sum meets
    `unserved_bound`, and otherwise feasible.
    """

    aim: ClassVar[str] = "unserved"

    span: int
    plan: dict[Hashable, list[int]]
    unserved: dict[Hashable, int]
    unserved_bound: int

    @property
    def total_unserved(self) -> int:
        return sum(self.unserved.values())

    @property
    def explanation(self) -> str:
        if not self.unserved_bound:
            return ""
        return self._because(f"Any plan leaves out at least {counted(self.unserved_bound, 'call')}")

    def table(self) -> Table:
        """A row for each cell that has calls left out."""
        rows = [
            (cell, len(self.plan[cell]) + missing, len(self.plan[cell]), missing)
            for cell, missing in self.unserved.items()
        ]
        return Table(("cell", "demand", "served", "unserved"), rows, str(self))

    def __str__(self) -> str:
        demand = sum(map(len, self.plan.values())) + self.total_unserved
        return self._text(
            f"{self.total_unserved} of {counted(demand, 'call')} unserved, lower bound {self.unserved_bound}"
        )

    def __repr__(self) -> str:
        return (
            f"<Service {self.status}: unserved {self.total_unserved}, bound {self.unserved_bound}, "
            f"{self.seconds:.2f} s>"
        )


def changes_between(today: Mapping[Any, Sequence[int]], plan: Mapping[Any, Sequence[int]] | None) -> Table:
    """The table of `Replanning.changes`. With no plan, nothing changes."""
    rows = []
    if plan is not None:
        for cell in {**plan, **today}:
            before, after = today.get(cell, []), plan.get(cell, [])
            kept = sorted(set(before) & set(after))
            removed, added = _without(before, kept), _without(after, kept)
            if removed or added:
                rows.append((cell, retunes_of(before, after), _spaced(removed), _spaced(added), _spaced(kept)))
    return Table(("cell", "retunes", "removed", "added", "kept"), rows)


def total_retunes(today: Mapping[Any, Sequence[int]], plan: Mapping[Any, Sequence[int]]) -> int:
    """The retunes of a whole plan. A cell that has come or gone has none."""
    return sum(retunes_of(today.get(cell, ()), channels) for cell, channels in plan.items())


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 call" or "2 calls"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def _without(channels: Sequence[int], kept: Sequence[int]) -> list[int]:
    """The channels less one copy of each kept one, since today's plan may list a channel twice."""
    rest = sorted(channels)
    for channel in kept:
        rest.remove(channel)
    return rest


def _spaced(channels: Sequence[int]) -> str:
    return " ".join(str(int(channel)) for channel in channels)
