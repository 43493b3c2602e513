"""A run for the fewest retunes."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from ...checking.certificates.budget import Budget
from ...checking.certificates.subnetwork import Subnetwork
from ...checking.plan import span_of
from ...heuristics.keeping import calls_at_home
from ...model.bound import Bound
from ...model.homes import homes_in
from ...model.network import NO_CHANNEL, Ints
from ...model.words import counted
from ..runs import BandRun, from_span_bound


class RetuneRun(BandRun):
    """Every call must have a channel. Of two plans with as many retunes, the shorter is the better.

    The run has two stages. The first is proved once the retunes are. Then, with `shortening` set, the second is proved
    once no plan with so few can be shorter.
    """

    shortening = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self.today = self.checker.today or {}
        self.homes = homes_in(self.network, self.today)
        self.narrower_bounds: dict[int, Bound] = {}
        """By width: bounds on the retunes within less than the whole spectrum."""
        self._note_few_shared_cells()

    @cached_property
    def all_cells(self) -> Subnetwork:
        """The network as the checkers of certificates see it, with the same numbers for its cells."""
        return Subnetwork(self.graph, list(self.network.labels), None, Budget())

    def retunes_by_cell(self, channels: Ints) -> Ints:
        return self.homes.at_stake - calls_at_home(self.network, self.homes, channels)

    def value_of(self, channels: Ints) -> int:
        return int(self.retunes_by_cell(channels).sum())

    def unplaced(self, channels: Ints) -> int:
        return super().unplaced(channels) + int((channels == NO_CHANNEL).sum())

    @property
    def retunes_proved(self) -> bool:
        return self.value is not None and self.value <= self.bound.value

    @property
    def span_proved(self) -> bool:
        return self.value is not None and self.span is not None and bool(self._why_no_shorter(self.value, self.span))

    def _why_no_shorter(self, retunes: int, span: int) -> list[Bound]:
        """The bounds by which any plan with a shorter span has more retunes. Those that can be rechecked come first."""
        on_span = (self.spans.checkable_bound, self.spans.bound)
        bounds = [from_span_bound(bound, retunes + 1) for bound in on_span if bound.value >= span]
        if (narrower := self.narrower_bounds.get(span - 1)) and narrower.value > retunes:
            bounds.append(narrower)
        return sorted(bounds, key=lambda bound: bound.kind == "solver")

    @property
    def proved(self) -> bool:
        return self.infeasible or (self.retunes_proved and (self.span_proved or not self.shortening))

    def own_fields(self, plan: Any, bound: float) -> dict[str, Any]:
        fields = {"retunes": None, "retunes_bound": bound, **self.checker.arguments}
        if plan is not None:
            fields["retunes"] = retunes = self.checker.units(plan)
            if bounds := self._why_no_shorter(retunes, span_of(self.graph, plan)):
                fields["least_span_certificate"] = bounds[0].certificate
        return fields

    def add_last_notes(self, status: str) -> None:
        super().add_last_notes(status)
        self.shortening = True  # a run that stopped between its two stages is not proved
        if status == "optimal" and not self.span_proved:
            self.note("No plan has fewer retunes, but one with as few may have a shorter span.")

    def why_no_room(self) -> str:
        if self.checker.arguments["max_span"] != self.network.width:
            return super().why_no_room()
        room = counted(self.network.width, "channel")
        return f"A plan may span only {room}. Allow more, or lower the demands of those cells."

    def _note_few_shared_cells(self) -> None:
        """Cells come and go, so this is no error. But if most of them have, the wrong plan may have been given."""
        shared = sum(cell in self.graph for cell in self.today)
        if self.today and 2 * shared < max(len(self.today), len(self.graph)):
            self.note(
                f"Today's plan has {counted(len(self.today), 'cell')} and the network has {len(self.graph)}, "
                f"with only {shared} in common. Check that the plan is for this network."
            )


RUN = RetuneRun
