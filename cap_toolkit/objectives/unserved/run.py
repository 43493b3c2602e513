"""A run for the fewest unserved calls."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...model.bound import Bound
from ...model.network import NO_CHANNEL, Ints
from ..runs import BandRun, from_span_bound


class ServiceRun(BandRun):
    """A call that is left out has NO_CHANNEL. So there is a plan from the start: the one with only fixed channels."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.offer(np.full(self.network.free_calls, NO_CHANNEL, dtype=np.int64), "fixed channels", rank=1)
        self.trace.clear()  # it would dwarf every real plan in a plot

    def value_of(self, channels: Ints) -> int:
        return int((channels == NO_CHANNEL).sum())

    def prove_span(self, bound: Bound) -> None:
        """A bound on the span says only this: if it is over the width, some call must be left out."""
        if bound.value > self.network.width:
            self.prove(from_span_bound(bound, 1))

    def own_fields(self, plan: Any, bound: float) -> dict[str, Any]:
        return {"unserved": self.checker.shares(plan), "unserved_bound": bound}


RUN = ServiceRun
