"""`auto`: colouring alone where the band has room for it; otherwise the search and the SAT solver too."""

from __future__ import annotations

from ...runtime.tasks import Share, Task, interleave
from ..span import METHODS
from ..span.first_steps import in_threads
from ..threads import seek_least_span
from .colouring import Colouring
from .first_steps import begin
from .run import ChannelsRun
from .sat import Questions
from .search import PaletteSearch

# Shares of a thread are beside the search's share of 1. Each delay lets the search go first.
_SAT_SHARE, _SAT_DELAY_SECONDS = 8.0, 0.2
_DESCENT_SHARE, _DESCENT_DELAY_SECONDS = 2.0, 1.0
_COLOURING_SHARE = 0.5
_FITTING_SHARE, _FITTING_DELAY_SECONDS = 1.0, 0.3


def solve(run: ChannelsRun) -> None:
    """The last thread also seeks the proof. Until there is a plan, the first one also runs the span's method."""
    colouring = begin(run)
    if run.over():
        return
    if _is_only_colouring(run, colouring):
        METHODS["auto"].load()(colouring)
        return
    searches = [PaletteSearch(run, stream) for stream in range(run.workers)]
    threads = [[Share(search.task())] for search in searches]
    colours = seek_least_span(colouring, is_wanted=lambda: not run.over() and colouring.target >= run.bound.value)
    threads[0].append(Share(colours, _COLOURING_SHARE))
    threads[-1].append(Share(Questions(run, climbing=True).task(), _SAT_SHARE, _SAT_DELAY_SECONDS))
    descent = Questions(run, climbing=False).task()
    threads[0].append(Share(descent, lambda: _descent_share(run), _DESCENT_DELAY_SECONDS))
    fitting = seek_least_span(run, is_wanted=lambda: run.value is None)
    threads[0].append(Share(fitting, _FITTING_SHARE, _FITTING_DELAY_SECONDS))

    def thread(search: PaletteSearch, shares: list[Share]) -> Task:
        for seconds in interleave(run, *shares):
            if search.moves_left <= 0:
                return
            yield seconds

    in_threads(run, list(map(thread, searches, threads)))


def _descent_share(run: ChannelsRun) -> float:
    """With one question left, the climb is asking it."""
    return _DESCENT_SHARE if run.value and run.value > run.bound.value + run.checker.spectrum.step else 0.0


def _is_only_colouring(run: ChannelsRun, colouring: Colouring) -> bool:
    """Whether every better colouring can be spread into a plan with as many channels."""
    network = run.network
    if network.duplex or network.fixed or colouring.value is None:
        return False
    top = int(network.arrays.barred_high.max(initial=0))
    return top + network.widest_separation * (colouring.value - 1) < network.width
