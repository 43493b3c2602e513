"""The table of searches for a plan, and how they share a thread. Each starts from the run's best plan.

A search says for itself whether it suits the network, and what share of the time it asks for. After that, the one that
found the best plan gets a larger share, so the run finds out which suits the network best. While no better plan comes,
the others get some of that time back. benchmarks/ablation.py shows what each one adds.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

from ...heuristics.colouring import head
from ...heuristics.elastic import driver as elastic
from ...heuristics.elastic import pieces
from ...heuristics.repairs import driver as repairs
from ...heuristics.repairs import links, rings
from ...heuristics.searcher import Searcher
from ...model.errors import InputError, shown, suggestion
from ...model.network import Network
from ...model.prices import BestPrices
from ...model.rules import (
    BARRED_IN_CELLS,
    BLOCKED_EVERYWHERE,
    SEPARATIONS,
    SEPARATIONS_AND_BARS,
    WITH_DUPLEX,
    Rules,
    can_take,
    require_honoured,
)
from ...runtime.run import Run
from ...runtime.tasks import Share, Task, interleave
from . import guided_search, rounding


class Search(NamedTuple):
    """`start` gives the search's task and its share of the thread, or None if it does not suit the network.

    The *local* searches move calls about, on every thread, and have a share of 1 between them. A *guided* search
    follows a linear program instead. It runs on the first thread only, with a share beside that 1.
    """

    start: Callable[[Searcher], Share | None]
    honours: Rules
    is_guided: bool = False


SEARCHES = {
    rings.NAME: Search(rings.start, honours=(SEPARATIONS,)),
    elastic.NAME: Search(elastic.start, honours=SEPARATIONS_AND_BARS),
    repairs.TABLE_NAME: Search(repairs.start_table, honours=SEPARATIONS_AND_BARS),
    pieces.NAME: Search(pieces.start, honours=SEPARATIONS_AND_BARS),
    repairs.PLAIN_NAME: Search(repairs.start_plain, honours=SEPARATIONS_AND_BARS),
    links.NAME: Search(links.start, honours=WITH_DUPLEX),
    head.NAME: Search(head.start, honours=(BLOCKED_EVERYWHERE,)),
    guided_search.NAME: Search(guided_search.start, honours=SEPARATIONS_AND_BARS, is_guided=True),
    rounding.NAME: Search(rounding.start, honours=(BLOCKED_EVERYWHERE, BARRED_IN_CELLS), is_guided=True),
}
"""By the `plan_source` of their plans."""

_WINNERS_FACTOR = 8
_SHARE_IN_A_STALL = 0.15  # of the winner's: what each of the others works up to
_STALL_SECONDS = 1.0  # they are half way there by then
_LEAST_SHARE_TO_CATCH_UP = 2.0  # a search that asks for less has the network's shape against it
# The leading search has the thread to itself at first. That solves most small networks, with fewer kernels to load.
_HEAD_START_SECONDS = 0.1


def chosen_searches(network: Network, names: object, others: Iterable[str] = ()) -> list[str]:
    """Check the option `searches`, where None stands for all. `others` are the method's further sources of plans.

    A search that does not honour the network's rules is never started. It is an error only if that leaves none.
    """
    known = [*SEARCHES, *others]
    if names is None:
        return known
    if not isinstance(names, Iterable):
        raise InputError(f"searches must be a list of names, such as ['{elastic.NAME}'], not {shown(names)}.")
    chosen = [names] if isinstance(names, str) else list(names)
    for name in chosen:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"There is no search {shown(name)}. {suggestion(name, known)}")
    if chosen and all(name in SEARCHES and not can_take(network, SEARCHES[name].honours) for name in chosen):
        require_honoured(network, "search", chosen[0], {name: row.honours for name, row in SEARCHES.items()})
    return chosen


class Team(Searcher):
    """The searches of one thread: those among `names` that honour the network's rules, and suit it."""

    def __init__(
        self, run: Run, stream: int, names: Collection[str] = SEARCHES, best_prices: BestPrices | None = None
    ) -> None:
        super().__init__(run, stream, best_prices)
        self._names = names
        self._stalled = 0.0
        """The seconds that the local searches have had since the last better plan."""

    def task(self) -> Task:
        if not self.network.free_calls or self.run.over():
            return
        local = self._start(is_guided=False)
        guided = self._start(is_guided=True) if self.stream == 0 else {}
        if self.stream == 0 and not self.started and SEARCHES.keys() >= set(self._names):
            self.run.note("None of the searches suits this network, so none was run.")
        for seconds in interleave(self.run, Share(self._search_locally(local)), *guided.values()):
            yield seconds
            if self.moves_left <= 0:
                return

    def _start(self, is_guided: bool) -> dict[str, Share]:
        shares = {}
        for name, row in SEARCHES.items():
            is_wanted = name in self._names and row.is_guided == is_guided
            if is_wanted and can_take(self.network, row.honours) and (share := row.start(self)):
                shares[name] = share
                self.started.append(name)
        return shares

    def _search_locally(self, asked: dict[str, Share]) -> Task:
        sizes = {name: share.size_now() for name, share in asked.items()}
        leading = max(sizes.values(), default=1.0)
        shares = [
            Share(
                share.task,
                size=partial(self._current_size, name, sizes),
                delay=0.0 if sizes[name] == leading or name == rings.NAME else _HEAD_START_SECONDS / leading,
            )
            for name, share in asked.items()
        ]
        target = self.target
        for seconds in interleave(self.run, *shares):
            self.seconds += seconds
            self._stalled = self._stalled + seconds if self.target == target else 0.0
            target = self.target
            yield seconds

    def _current_size(self, name: str, sizes: dict[str, float]) -> float:
        winner = self.run.plan_source
        earned = {each: size * (_WINNERS_FACTOR if each == winner else 1) for each, size in sizes.items()}
        if sizes[name] < _LEAST_SHARE_TO_CATCH_UP:
            return earned[name]
        stall = self._stalled / (self._stalled + _STALL_SECONDS)
        return max(earned[name], stall * _SHARE_IN_A_STALL * max(earned.values()))
