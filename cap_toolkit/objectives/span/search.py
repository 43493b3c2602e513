"""`search`: every thread works on the plan."""

from __future__ import annotations

from ...runtime.run import Run
from ...runtime.tasks import finish
from .first_steps import begin, in_threads
from .searches import Team, chosen_searches
from .twins import with_twins_merged

_WARM_UP_SECONDS_PER_PAIR_OF_CALLS = 1e-4
_LONGEST_WARM_UP_SECONDS = 0.5


def solve(run: Run, searches: object = None) -> None:
    names = chosen_searches(run.network, searches)
    run = with_twins_merged(run)
    begin(run)
    in_threads(run, [Team(run, stream, names).task() for stream in range(run.workers)])


def warm_up(run: Run) -> None:
    """A short search before an exact method. It is measured in estimated work, so that it repeats."""
    seconds = min(_LONGEST_WARM_UP_SECONDS, _WARM_UP_SECONDS_PER_PAIR_OF_CALLS * run.network.free_calls**2)
    finish(run, Team(run, 0).task(), seconds)
