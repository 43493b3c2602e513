"""A run for the span."""

from __future__ import annotations

import numpy as np

from ...model.words import counted
from ..runs import ObjectiveRun


class SpanRun(ObjectiveRun):
    def add_last_notes(self, status: str) -> None:
        """Where the band is split, a span counts channels that no plan can use."""
        super().add_last_notes(status)
        network, channels = self.network, self.channels
        if channels is not None and any(low < network.span(channels) for low, _ in network.blocked_everywhere):
            used = {*np.unique(channels).tolist()}.union(*network.fixed.values())
            self.note(f"The span counts blocked channels too. The plan uses {counted(len(used), 'channel')}.")


RUN = SpanRun
