"""The search for plans: several kinds of search share a thread, and each starts from the run's best plan.

The network's shape says which kinds can run, and with what share of the time. After that, the kind that found the
best plan gets a larger share, so the run finds out for itself which one suits the network. While no better plan
comes, the others get some of that time back.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..runtime.run import Run
from ..runtime.tasks import Task, interleave
from . import duet, pieces, repair_drivers, rings, table_repair
from .elastic import driver as elastic
from .searcher import Searcher

_WINNERS_FACTOR = 8
_LEADING_SHARE = 30.0
_SHARE_IN_A_STALL = 0.15  # of the winner's: what each of the other main searches works up to
_STALL_SECONDS = 1.0  # they are half way there by then
_REPAIR_SHARE = 2.0
# Plain repair is slower than the table, but it weighs each call by itself, which some small networks need.
_MOST_CALLS_FOR_BOTH_REPAIRS = 1000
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

    def __init__(self, run: Run, stream: int) -> None:
        super().__init__(run, stream)
        self._stalled = 0.0
        """The seconds that the searches have had since the last better plan."""

    def task(self) -> Task:
        if not self.network.free_calls or self.run.over():
            return
        kinds = self._kinds()
        tasks = {kind.start(self): kind for kind in kinds}
        leading_share = max(kind.share for kind in kinds)
        shares = {task: partial(self._current_share, kind, kinds) for task, kind in tasks.items()}
        delays = {
            task: _HEAD_START_SECONDS / leading_share
            for task, kind in tasks.items()
            if kind.share < leading_share and kind.name != rings.NAME
        }
        target = self.target
        for seconds in interleave(self.run, shares, delays):
            self.seconds += seconds
            self._stalled = self._stalled + seconds if self.target == target else 0.0
            target = self.target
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
        tables = table_repair.most_tables(network, span)
        if self.stream < tables:
            kinds.append(_Kind(repair_drivers.TABLE_NAME, repair_drivers.table_task, _REPAIR_SHARE))
        elif pieces.suits(network):  # table repair calls on the pieces by itself
            kinds.append(_Kind(pieces.NAME, pieces.task, _LEADING_SHARE))
        if span <= repair_drivers.MOST_PLAIN_SPAN and (not tables or calls <= _MOST_CALLS_FOR_BOTH_REPAIRS):
            kinds.append(_Kind(repair_drivers.PLAIN_NAME, repair_drivers.plain_task, _REPAIR_SHARE))
        if duet.suits(network, span):
            is_dense = len(network.arrays.neighbour) >= _DENSE * network.cells**2
            kinds.append(_Kind(duet.NAME, duet.task, _LEADING_SHARE if is_dense else _SPARSE_COLOURING_SHARE))
        return kinds

    def _current_share(self, kind: _Kind, kinds: list[_Kind]) -> float:
        share = self._earned_share(kind)
        if kind.share < _REPAIR_SHARE:  # the network's shape speaks against it
            return share
        stall = self._stalled / (self._stalled + _STALL_SECONDS)
        return max(share, stall * _SHARE_IN_A_STALL * max(map(self._earned_share, kinds)))

    def _earned_share(self, kind: _Kind) -> float:
        return kind.share * (_WINNERS_FACTOR if self.run.plan_source == kind.name else 1)
