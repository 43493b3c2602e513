"""The searches for a bound, side by side in one task. Each gets time according to whether it is paying.

A search is eager while it raises the bound. After that it keeps a small share, which fades too: slowly if the best plan
is close to the bound, so that one more channel would be a proof, and quickly if the gap is wide.
"""

from __future__ import annotations

from ...bounds.best_prices import BestPrices
from ...bounds.channel_subsets import ChannelSubsets
from ...bounds.cycles import cycle_bounds
from ...bounds.stable_sets.search import stable_set_bounds
from ...bounds.subsets import Subsets
from ...model.bound import Bound
from ...runtime import clock
from ...runtime.run import Run
from ...runtime.tasks import Task, interleave
from .twins import on_near_twins

# Shares are relative to the search for plans, which has 1.
_EAGER_SHARE, _EAGER_SECONDS = 4.0, 0.3
_LASTING_SHARE = 1.0
_PATIENCE_SECONDS_AT_ONE_PERCENT = 20.0  # the fruitless time that halves the lasting share; less for a wider gap
_CELLS_TO_HALVE_PATIENCE = 300  # in a large network, the gap is more often on the side of the plan
_WIDEST_BY_CHANNEL = 30  # with wider separations, the pass by channel seldom has few enough states
_SECOND_CHOICE = 0.25  # the weight of a search that the network's structure does not call for, unless it is in the lead
_BRANCHING = 5.0  # the weight of stable sets that are one channel short of a proof, which their branching may find
# The first choices prove most networks within their head start, with fewer kernels to load. It is counted at a share
# of 1, so it lasts longer while they are eager.
_HEAD_START_SECONDS = 0.25


class _BoundSearch:
    """One kind of bound. `fruitless` counts the seconds that it has worked since it last raised the best bound."""

    def __init__(self, run: Run, steps: Task, is_first_choice: bool, waits: bool = True) -> None:
        self.run, self._steps, self.is_first_choice = run, steps, is_first_choice
        self.delay = _HEAD_START_SECONDS if waits and not is_first_choice else 0.0
        self.fruitless, self.has_ended = 0.0, False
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
            return (eager + lasting) * (_BRANCHING if is_leading else _SECOND_CHOICE)
        return (eager + lasting) * (1 if self.is_first_choice or is_leading else _SECOND_CHOICE)

    def _patience(self) -> float:
        run, bound = self.run, max(1, self.run.checkable_bound.value)
        gap_in_percent = max(1.0, 100 * (run.target - bound) / bound)
        return _PATIENCE_SECONDS_AT_ONE_PERCENT / gap_in_percent / (1 + run.network.cells / _CELLS_TO_HALVE_PATIENCE)


def _walk_bounds(run: Run) -> Task:
    """For a network of its own, whose prices cannot guide the searches."""
    return (ChannelSubsets if run.network.restricted else Subsets)(run, BestPrices()).task()


class Bounding:
    """`task` posts ever better bounds, and ends when every kind has given up. `share` is the time that it asks for."""

    def __init__(self, run: Run) -> None:
        self.run, network = run, run.network
        self.best_prices = BestPrices()
        widest = int(network.arrays.separation.max(initial=1))
        by_channel = network.restricted and widest <= _WIDEST_BY_CHANNEL
        self._searches = [
            _BoundSearch(run, cycle_bounds(run), is_first_choice=True),
            _BoundSearch(run, Subsets(run, self.best_prices).task(), is_first_choice=not by_channel, waits=False),
            _BoundSearch(run, ChannelSubsets(run, self.best_prices).task(), is_first_choice=by_channel),
            _BoundSearch(run, on_near_twins(run, _walk_bounds), is_first_choice=True),
            _BoundSearch(run, stable_set_bounds(run), is_first_choice=widest == 1),
        ]

    def task(self) -> Task:
        tasks = {search.task(): search for search in self._searches}
        delays = {task: search.delay for task, search in tasks.items()}
        return interleave(self.run, {task: search.share for task, search in tasks.items()}, delays)

    def share(self) -> float:
        return max((search.share() for search in self._searches if not search.has_ended), default=1.0)
