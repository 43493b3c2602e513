"""Channels: how many distinct ones a plan uses, wherever they lie."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property, partial

from ...model.network import Plan
from ...model.objectives import OBJECTIVES
from ...model.table import Table
from ..certificates import distinct_channels
from ..certificates.spectrum import Spectrum
from .checker import Checker


class ChannelsChecker(Checker):
    objective = OBJECTIVES["channels"]

    @property
    def ceiling(self) -> int:
        return min(int(self.network.demand.sum()), self.network.width)

    def units(self, plan: Plan) -> int:
        return len({channel for own in plan.values() for channel in own})

    def tables(self, plan: Plan) -> dict[str, Table]:
        calls = Counter(channel for own in plan.values() for channel in own)
        return {"channels in use": Table(("channel", "calls"), sorted(calls.items()))}

    @cached_property
    def spectrum(self) -> Spectrum:
        return Spectrum(self.graph, self.network.width)

    def _kinds(self) -> Mapping[str, Callable[..., int]]:
        return {kind: partial(check, self.spectrum) for kind, check in distinct_channels.KINDS.items()}


CHECKER = ChannelsChecker
