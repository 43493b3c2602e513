"""The span: the channels from the first to the highest that is used."""

from __future__ import annotations

from typing import Any

from ...model.network import Plan
from ...model.objectives import SPAN
from ..plan import span_of
from .checker import Checker


class SpanChecker(Checker):
    objective = SPAN

    @property
    def ceiling(self) -> int:
        return self.network.width

    def units(self, plan: Plan) -> int:
        return span_of(self.graph, plan)

    def certified_bound(self, certificate: Any, most_steps: int | None = None) -> int:
        from ..certificates import MOST_STEPS, certified_bound  # a run that starts from nothing never needs these

        return certified_bound(self.graph, certificate, most_steps or MOST_STEPS)


CHECKER = SpanChecker
