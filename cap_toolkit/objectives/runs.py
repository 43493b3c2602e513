"""What an objective adds to a `Run`: how it values a plan, and what it tells the user at the end."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..checking.objectives import Checker
from ..model.band import open_ranges
from ..model.bound import Bound, Certificate, make_bound
from ..model.network import UNLIMITED
from ..model.objectives import value_and_bound
from ..model.result import CountProgress
from ..model.words import counted
from ..runtime import clock
from ..runtime.run import Run

TRY_SERVE = "To leave out as few calls as possible, use serve(G) or the command cap-toolkit serve."


@dataclass(kw_only=True)
class ObjectiveRun(Run):
    """The run that `solve` starts. Its graph and its network are those of its `checker`."""

    checker: Checker

    @property
    def infeasible(self) -> bool:
        return self.value is None and self.bound.units > self.ceiling

    def span_certificate(self) -> Certificate | None:
        """The proof that no plan fits, if that is not the run's own bound."""
        return None

    def own_fields(self, plan: Any, bound: float) -> dict[str, Any]:
        """The fields that this objective's class of result adds, if it has one."""
        return {"lower_bound": bound}

    def add_last_notes(self, status: str) -> None:
        """With no plan, say what to do. Where channels are blocked, the span is not what a plan uses."""
        network = self.network
        if status == "infeasible":
            self.note(f"{self.why_no_room()} {TRY_SERVE}")
        elif status == "unknown":
            if self.fewest_unplaced:
                calls = counted(int(network.demand.sum()), "call")
                self.note(f"The nearest attempt left {self.fewest_unplaced} of {calls} without a channel.")
            if network.width < UNLIMITED:
                self.note(f"No plan was found within the spectrum, which may be too small. {TRY_SERVE}")

    def why_no_room(self) -> str:
        """A sentence on the room that there is, and one on what to relax."""
        ranges = open_ranges(self.graph.graph)
        if any(last is None for _, last in ranges):
            return "The allowed channels are too few. Allow more, or lower the demand there."
        channels = sum((last or 0) - first + 1 for first, last in ranges)
        return f"The spectrum has only {counted(channels, 'channel')}. Widen it, or lower the demand there."


def from_span_bound(bound: Bound, value: int) -> Bound:
    """A bound on another objective, which holds because a `bound` on the span leaves no room for all calls."""
    if bound.kind == "solver":
        return make_bound("solver", value, bound.cells, solver=bound.certificate["solver"])
    evidence = {key: entry for key, entry in bound.certificate.items() if key != "cells"}
    return make_bound("span", value, bound.cells, evidence=evidence)


class BandRun(ObjectiveRun):
    """A run for which the spectrum is only a limit. Its value is a sum over the cells or the pairs.

    The span's methods still serve it, since they are the best at fitting all calls, or at proving that they do not
    fit. Their bounds are kept in a run of their own, `spans`.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        self.bound = self.checkable_bound = make_bound("trivial", 0)
        self.spans = Run(self.graph, self.network, self.started, self.deadline)
        self._ceiling = self.checker.ceiling

    @property
    def ceiling(self) -> int:
        return self._ceiling

    @property
    def infeasible(self) -> bool:
        return self.value is None and (super().infeasible or self.spans.bound.value > self.network.width)

    @property
    def proved(self) -> bool:
        return super().proved or self.infeasible

    def prove_span(self, bound: Bound) -> None:
        self.spans.prove(bound)

    def progress(self) -> CountProgress:
        value, bound = value_and_bound(self.value, self.bound.units, self.checker.decimals)
        return CountProgress(clock.now() - self.started, self.span, value, bound)

    def span_certificate(self) -> Certificate | None:
        """A solver's word serves only if nothing else rules out every plan."""
        spans, width = self.spans, self.network.width
        if spans.checkable_bound.value > width:
            return spans.checkable_bound.certificate
        if spans.bound.value > width and self.bound.units <= self.ceiling:
            return spans.bound.certificate
        return None
