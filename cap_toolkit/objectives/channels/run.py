"""A run for the fewest distinct channels."""

from __future__ import annotations

import numpy as np

from ...checking.objectives.channels import ChannelsChecker
from ...model.network import Ints
from ..runs import BandRun


class ChannelsRun(BandRun):
    checker: ChannelsChecker

    def __post_init__(self) -> None:
        super().__post_init__()
        self.fixed_channels = np.array(sorted(set().union(*self.network.fixed.values())), dtype=np.int64)
        self.trouble = np.zeros(self.network.cells)
        """For each cell, how often its calls were still waiting late in a repair. The bottleneck has the most."""

    def value_of(self, channels: Ints) -> int:
        return len(np.union1d(channels, self.fixed_channels))


RUN = ChannelsRun
