"""The search for plans: several kinds of search share a thread, and each starts from the run's best plan.

The network's shape says which kinds can run, and with what share of the time. After that, the kind that found the
best plan gets a larger share, so the run finds out for itself which one suits the network.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..runtime.tasks import Task, interleave
from . import duet, pieces, repair_drivers, rings, table_repair
from .elastic import driver as elastic
from .searcher import Searcher

_WINNERS_FACTOR = 8
_LEADING_SHARE = 30.0
_REPAIR_SHARE = 2.0
_RINGS_SHARE = 1.0
_SPARSE_COLOURING_SHARE = 5.0
_DENSE = 0.1  # the share of all pairs that interfere
_ELASTIC_HALF_SHARE_CALLS = 1200  # its moves slow down as the calls grow, and its share falls with the cube
# The leading search has the thread to itself at first. That solves most small networks, with fewer kernels to load.
_HEAD_START_SECONDS = 0.1


class _Kind(NamedTuple):
    """A kind of search. `name` is the source of its plans."""

    name: str
    start: Callable[[Searcher], Task]
    share: float


class Search(Searcher):
    """All the searches of one thread."""

    def task(self) -> Task:
        if not self.network.free_calls or self.run.over():
            return
        kinds = self._kinds()
        tasks = {kind.start(self): kind for kind in kinds}
        leading_share = max(kind.share for kind in kinds)
        shares = {task: self._current_share(kind) for task, kind in tasks.items()}
        delays = {
            task: _HEAD_START_SECONDS / leading_share
            for task, kind in tasks.items()
            if kind.share < leading_share and kind.name != rings.NAME
        }
        for seconds in interleave(self.run, shares, delays):
            self.seconds += seconds
            yield seconds
            if self.moves_left <= 0:
                return

    def _kinds(self) -> list[_Kind]:
        """The kinds of search that suit the network."""
        network, calls, span = self.network, self.network.free_calls, self.target
        kinds = [_Kind(rings.NAME, rings.task, _RINGS_SHARE)]
        if calls <= elastic.MOST_CALLS:
            share = _LEADING_SHARE / (1 + (calls / _ELASTIC_HALF_SHARE_CALLS) ** 3)
            kinds.append(_Kind(elastic.NAME, elastic.task, share))
        if table_repair.suits(network, span):
            kinds.append(_Kind(repair_drivers.NAME, repair_drivers.table_task, _REPAIR_SHARE))
        else:
            if span <= repair_drivers.MOST_PLAIN_SPAN:
                kinds.append(_Kind(repair_drivers.NAME, repair_drivers.plain_task, _REPAIR_SHARE))
            if pieces.suits(network):
                kinds.append(_Kind(pieces.NAME, pieces.task, _LEADING_SHARE))
        if duet.suits(network, span):
            is_dense = len(network.arrays.neighbour) >= _DENSE * network.cells**2
            kinds.append(_Kind(duet.NAME, duet.task, _LEADING_SHARE if is_dense else _SPARSE_COLOURING_SHARE))
        return kinds

    def _current_share(self, kind: _Kind) -> Callable[[], float]:
        return lambda: kind.share * (_WINNERS_FACTOR if self.run.plan_source == kind.name else 1)
