"""How a run within a band shares its threads among its search, its proof and the span's own method."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

from ..model.bound import Bound
from ..model.network import Ints
from ..runtime import clock
from ..runtime.run import Run
from ..runtime.tasks import Share, Task, finish, interleave
from .runs import BandRun
from .span import METHODS
from .span.first_steps import in_threads, while_moves_last

# Shares of a thread are beside a search's share of 1. Each delay lets the search go first.
_PROOF_SHARE, _PROOF_DELAY_SECONDS = 3.0, 0.01
_SOLVE_SHARE, _SOLVE_DELAY_SECONDS = 1.0, 0.3
_FIRST_TURN_SECONDS = 0.1
_ITERATIONS_PER_SECOND = 100_000  # of `solve`, about
_MOVES_PER_SECOND = 3_000_000  # of the patch search, about

SECONDS_PER_SOLVER_CALL = 0.5
"""What a call of the integer solver counts for, where estimates stand in for the clock."""


def search_and_prove(run: BandRun, searches: Mapping[Any, list[Share]], proof: Task, solving: Task) -> None:
    """Give each search's tasks a thread. The last thread also takes the proof, and the first one `solving`.

    Those two are kept apart because the integer solver may hold up the proof's thread for long.
    """
    if not searches:
        seconds = math.inf if run.iterations is None else run.iterations / _MOVES_PER_SECOND
        finish(run, interleave(run, Share(proof), Share(solving)), seconds)
        return
    threads = [list(shares) for shares in searches.values()]
    threads[-1].append(Share(proof, _PROOF_SHARE, _PROOF_DELAY_SECONDS))
    threads[0].append(Share(solving, _SOLVE_SHARE, _SOLVE_DELAY_SECONDS))
    in_threads(run, [while_moves_last(run, *thread) for thread in zip(searches, threads, strict=True)])


def solver_seconds(run: Run) -> float:
    """The time for one call of the integer solver. It holds up its thread, so it leaves some if there is no other."""
    return run.seconds_left if run.workers > 1 else run.seconds_left / 2


def split_searches(run: BandRun, names: object, own: str) -> tuple[bool, list[str] | None]:
    """Check the option `searches`. Returns whether it has the objective's `own`, and those for `seek_least_span`."""
    if names is None:
        return True, None
    from .span.auto import OTHER_SEARCHES
    from .span.searches import chosen_searches

    chosen = chosen_searches(run.network, names, others=(own, *OTHER_SEARCHES))
    return own in chosen, [name for name in chosen if name != own]


def seek_least_span(run: BandRun, is_wanted: Callable[[], bool], searches: list[str] | None = None) -> Task:
    """Run the span's `auto` in ever longer turns, for as long as that is wanted.

    It knows nothing of the objective. But it is the best way to fit all calls into a tight spectrum, or to prove that
    they do not fit, and its bound on the span holds for every plan.
    """
    seconds, best, turn = _FIRST_TURN_SECONDS, None, 0
    while is_wanted():
        with clock.stopped():
            solve = METHODS["auto"].load()
        inner = _SpanRun(run, is_wanted, seconds, turn)
        if best is not None:
            inner.offer(best, "start")
        solve(inner, searches)
        yield seconds
        if inner.proved:
            return
        seconds, best, turn = 2 * seconds, inner.channels, turn + 1


class _SpanRun(Run):
    """One turn of the span's method. It passes each plan and bound on to the outer run."""

    def __init__(self, outer: BandRun, is_wanted: Callable[[], bool], seconds: float, turn: int) -> None:
        is_timed = outer.iterations is None
        super().__init__(
            graph=outer.graph,
            network=outer.network,
            started=outer.started,
            deadline=min(outer.deadline, clock.now() + seconds) if is_timed else outer.deadline,
            seed=outer.seed + turn,
            iterations=None if is_timed else int(seconds * _ITERATIONS_PER_SECOND),
        )
        self._outer, self._is_wanted = outer, is_wanted
        self.bound, self.checkable_bound = outer.spans.bound, outer.spans.checkable_bound

    @property
    def expired(self) -> bool:
        return super().expired or self._outer.over() or not self._is_wanted()

    def offer(self, channels: Ints, source: str, rank: int = 0) -> None:
        super().offer(channels, source, rank)
        self._outer.offer(channels, source)

    def prove(self, bound: Bound) -> None:
        if bound.kind == "solver" and self.expired and not self._outer.expired:
            return  # only the end of this turn cut off its proof, and the next turn is longer
        super().prove(bound)
        self._outer.prove_span(bound)
