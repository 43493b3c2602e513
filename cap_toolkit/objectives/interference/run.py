"""A run for the least interference."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from ...checking.objectives.interference import InterferenceChecker
from ...model.bound import make_bound
from ...model.costs import ratings
from ...model.errors import SolverError, shown
from ...model.network import Ints
from ...model.result import is_wide_gap
from ...model.words import counted
from ...runtime.jit.kernels import Floats
from ..runs import BandRun
from .landscape import Landscape

_CHECK_SECONDS_PER_TERM = 2.5e-6


class InterferenceRun(BandRun):
    """Its graph and its network hold only the hard rules. Its values count the checker's units."""

    checker: InterferenceChecker

    def __post_init__(self) -> None:
        super().__post_init__()
        self.landscape = Landscape(self.network, self.checker.costs, self.checker.decimals)
        self.regrets: list[Floats] | None = None
        """For each chooser of the whole network, how much dearer than its best the bound finds each choice."""
        self._note_costs_that_cannot_arise()
        self.deadline -= min(max(0, self.seconds_left) / 2, _CHECK_SECONDS_PER_TERM * len(self.checker.costs.amount))

    def value_of(self, channels: Ints) -> int:
        units = self.landscape.units(channels)
        if units is None:
            raise SolverError("A plan failed its check, since it breaks a separation. Please report this network.")
        return units

    def prove_units(self, kind: str, units: int, cells: Sequence[Hashable], **evidence: Any) -> None:
        self.prove(make_bound(kind, min(units, self.ceiling + 1), cells, decimals=self.checker.decimals, **evidence))

    def why_no_room(self) -> str:
        return (
            f"{super().why_no_room()} Or let those cells come nearer at a cost: give their pairs a 'penalty', "
            "or an 'interference' with separation=0."
        )

    def add_last_notes(self, status: str) -> None:
        super().add_last_notes(status)
        if status == "feasible" and is_wide_gap(self.value, self.bound.units):
            self.note("The gap is wide, so the bound says little. The plan may be much nearer to the best than that.")

    def _note_costs_that_cannot_arise(self) -> None:
        graph, costs = self.checker.rated, self.checker.costs
        if not len(costs.amount) and not costs.retunings and graph.number_of_edges():
            self.note(
                "This network has no costs, so every valid plan is as good as any other. "
                "Give its pairs an 'interference' or a 'penalty'."
            )
        forgetful = [
            (one, two)
            for one, two, data in graph.edges(data=True)
            if "separation" not in data and "penalty" not in data and any(ratings(data)[:1])
        ]
        if forgetful:
            self.note(
                f"The co-channel cost of {counted(len(forgetful), 'pair')}, such as {shown(forgetful[0][0])} – "
                f"{shown(forgetful[0][1])}, can never arise: an edge's separation is 1 by default, which forbids "
                "sharing a channel. Set separation=0 on such an edge, or separation=1 if that is meant."
            )


RUN = InterferenceRun
