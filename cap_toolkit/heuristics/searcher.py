"""What the searches of one thread share: random numbers, a budget of moves, and the way to the run's best plan."""

from __future__ import annotations

import math

from ..model.network import Ints
from ..model.prices import BestPrices
from ..runtime.jit.kernels import random_state
from ..runtime.run import Run
from .paper.fea import first_fit, starting_order

# A search works in slices, and the run can stop between any two. They start short so that an easy network ends soon.
_SHORTEST_SLICE_SECONDS = 0.001
_LONGEST_SLICE_SECONDS = 0.02
_SLICE_AS_SHARE_OF_TIME_SO_FAR = 1 / 8

LEADING_SHARE = 30.0
"""The share that a local search asks for on the networks that it is made for."""


class Searcher:
    """One thread's searches. Each `stream` of a run has its own random numbers."""

    def __init__(self, run: Run, stream: int, best_prices: BestPrices | None = None) -> None:
        self.run = run
        self.network = run.network
        self.stream = stream
        self.best_prices = best_prices
        """Those of the bounds, if the run seeks any."""
        self.started: list[str] = []
        """The searches that this thread has started. One that would only repeat another's work stays out."""
        self.random = random_state(run.seed, stream)
        self.moves_left = math.inf if run.iterations is None else run.iterations
        self.seconds = 0.0
        """The estimated time that the local searches have had."""

    @property
    def target(self) -> int:
        """The largest span that would be an improvement."""
        return self.run.target

    @property
    def goal(self) -> int:
        """The span below which there is no point in looking."""
        return self.run.bound.value

    def take_moves(self, seconds_each: float, most: float = math.inf) -> int:
        """Take the moves for one slice from the budget."""
        seconds = min(_LONGEST_SLICE_SECONDS, _SHORTEST_SLICE_SECONDS + _SLICE_AS_SHARE_OF_TIME_SO_FAR * self.seconds)
        moves = int(min(self.moves_left, most, 1 + seconds / seconds_each))
        self.moves_left -= moves
        return moves

    def return_moves(self, unused: int) -> None:
        self.moves_left += unused

    def best_plan(self) -> Ints:
        """The run's best plan. While no plan fits the spectrum, first fit stands in."""
        channels = self.run.channels
        return first_fit(self.network, starting_order(self.network)) if channels is None else channels

    def offer(self, channels: Ints, source: str) -> None:
        if self.network.span(channels) <= self.target:
            self.run.offer(channels, source)

    def came_near(self, unplaced: int) -> None:
        self.run.came_near(unplaced)
