"""The table of bounds, which are sought side by side in one task. Each gets time according to whether it is paying.

A row is eager while it raises the bound. After that it keeps a small share, which fades too: slowly if the best plan
is close to the bound, so that one more channel would be a proof, and quickly if the gap is wide.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ...bounds.channels.search import ChannelSearch
from ...bounds.cycles import cycle_bounds
from ...bounds.nested.search import NestedSearch
from ...bounds.stable_sets import last_stage
from ...bounds.stable_sets.search import stable_set_bounds
from ...bounds.walks.search import WalkSearch
from ...model.bound import Bound
from ...model.network import Network
from ...model.prices import BestPrices
from ...model.rules import WITH_DUPLEX, Rules, can_take
from ...runtime import clock
from ...runtime.run import Run
from ...runtime.tasks import Share, Task, interleave
from .twins import on_near_twins

BRANCHING = last_stage.NAME


class BoundSearch(NamedTuple):
    """`start` gives a task that posts ever better bounds, and ends when it has no more to try.

    Where it is not a first choice, a row gets less time. If it `waits`, it starts later too. A row that works long
    between gains can ask for a `least_weight` on its share. One that does not suit the network never starts.
    """

    start: Callable[[Bounding], Task]
    honours: Rules
    is_first_choice: Callable[[Network], bool] = lambda network: True
    waits: bool = True
    suits: Callable[[Network], bool] = lambda network: True
    least_weight: float = 0.0


BOUNDS = {
    "cycle": BoundSearch(lambda job: cycle_bounds(job.run), honours=WITH_DUPLEX),
    "walk": BoundSearch(
        lambda job: WalkSearch(job.run, job.best_prices).task(),
        honours=WITH_DUPLEX,
        is_first_choice=lambda network: not _goes_by_channel(network),
        waits=False,
    ),
    "nested": BoundSearch(
        lambda job: NestedSearch(job.run, job.best_prices).task(),
        honours=WITH_DUPLEX,
        is_first_choice=lambda network: False,  # it starts from the walk bound's prices
        suits=lambda network: _suits_nesting(network),
        least_weight=4.0,
    ),
    "channels": BoundSearch(
        lambda job: ChannelSearch(job.run, job.best_prices).task(),
        honours=WITH_DUPLEX,
        is_first_choice=lambda network: _goes_by_channel(network),
    ),
    "near twins": BoundSearch(lambda job: on_near_twins(job.run, _walk_bounds), honours=WITH_DUPLEX),
    "stable sets": BoundSearch(
        lambda job: stable_set_bounds(job.run, job.offers_plans),
        honours=WITH_DUPLEX,
        is_first_choice=lambda network: network.widest_separation == 1,
    ),
}

# Shares are relative to the search for plans, which has 1.
_EAGER_SHARE, _EAGER_SECONDS = 4.0, 0.3
_LASTING_SHARE = 1.0
_PATIENCE_SECONDS_AT_ONE_PERCENT = 20.0  # the fruitless time that halves the lasting share; less for a wider gap
_CELLS_TO_HALVE_PATIENCE = 300  # in a large network, the gap is more often on the side of the plan
_WIDEST_BY_CHANNEL = 30  # with wider separations, the pass by channel seldom has few enough states
_WIDEST_BY_WINDOW, _MOST_CELLS_IF_SMALL = 3, 60
_SECOND_CHOICE = 0.25  # the weight of a search that the network's structure does not call for, unless it is in the lead
_ONE_SHORT = 5.0  # the weight of stable sets that are one channel short of a proof, which their branching may find
# The first choices prove most networks within their head start, with fewer kernels to load. It is counted at a share
# of 1, so it lasts longer while they are eager.
_HEAD_START_SECONDS = 0.25


class _Effort:
    """One row at work. `fruitless` counts the seconds that it has worked since it last raised the best bound."""

    def __init__(self, row: BoundSearch, job: Bounding) -> None:
        self.run, self._steps, self.is_first_choice = job.run, row.start(job), row.is_first_choice(job.run.network)
        self.delay = _HEAD_START_SECONDS if row.waits and not self.is_first_choice else 0.0
        self.fruitless, self.has_ended, self._least_weight = 0.0, False, row.least_weight
        self._last_found: Bound | None = None

    def task(self) -> Task:
        run = self.run
        before, started = run.checkable_bound, clock.now()
        for estimate in self._steps:
            if run.checkable_bound is not before:
                self.fruitless, self._last_found = 0.0, run.checkable_bound
            else:  # under an iteration budget the schedule must repeat, so it may not read the clock
                self.fruitless += clock.now() - started if run.iterations is None else estimate
            yield estimate
            before, started = run.checkable_bound, clock.now()
        self.has_ended = True

    def share(self) -> float:
        eager = _EAGER_SHARE / (1 + (self.fruitless / _EAGER_SECONDS) ** 2)
        lasting = _LASTING_SHARE / (1 + (self.fruitless / self._patience()) ** 2)
        is_leading = self._last_found is self.run.checkable_bound
        if self.run.checkable_bound.kind == "stable" and self.run.target == self.run.checkable_bound.value:
            return (eager + lasting) * (_ONE_SHORT if is_leading else _SECOND_CHOICE)
        return (eager + lasting) * max(self._least_weight, 1 if self.is_first_choice or is_leading else _SECOND_CHOICE)

    def _patience(self) -> float:
        run, bound = self.run, max(1, self.run.checkable_bound.value)
        gap_in_percent = max(1.0, 100 * (run.target - bound) / bound)
        return _PATIENCE_SECONDS_AT_ONE_PERCENT / gap_in_percent / (1 + run.network.cells / _CELLS_TO_HALVE_PATIENCE)


def _goes_by_channel(network: Network) -> bool:
    return network.restricted and network.widest_separation <= _WIDEST_BY_CHANNEL


def _suits_nesting(network: Network) -> bool:
    """A dozen cells can decide a small network. In a large one they add to the walk bound only at wide separations."""
    is_small = network.cells <= _MOST_CELLS_IF_SMALL
    return network.widest_separation > (_WIDEST_BY_WINDOW if is_small else _WIDEST_BY_CHANNEL)


def _walk_bounds(run: Run) -> Task:
    """For a network of its own, whose prices cannot guide the searches."""
    return (ChannelSearch if run.network.restricted else WalkSearch)(run, BestPrices()).task()


class Bounding:
    """`task` posts ever better bounds, and ends when every row has given up. `share` is the time that it asks for."""

    def __init__(self, run: Run, offers_plans: bool = True) -> None:
        self.run: Run = run
        self.offers_plans: bool = offers_plans
        self.best_prices: BestPrices = BestPrices()
        rows = [row for row in BOUNDS.values() if can_take(run.network, row.honours) and row.suits(run.network)]
        self._efforts = [_Effort(row, self) for row in rows]

    def task(self) -> Task:
        return interleave(self.run, *(Share(each.task(), each.share, each.delay) for each in self._efforts))

    def share(self) -> float:
        return max((each.share() for each in self._efforts if not each.has_ended), default=1.0)
