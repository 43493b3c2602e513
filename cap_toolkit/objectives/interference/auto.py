"""`auto`: a search in every thread. The last thread also seeks the proof, and the first one a valid plan."""

from __future__ import annotations

from ...runtime.tasks import Share, interleave
from ..threads import search_and_prove
from .annealing import Annealer
from .breeding import Breeder, choices_to_breed
from .cliques import count_in_cliques
from .first_steps import begin, fit_the_band
from .moving import move_costs
from .run import InterferenceRun
from .searching import search_every_plan

_HEAD_START_SECONDS = 0.03  # of the search of every plan, which settles most small networks by then
_SEARCH_SHARE = 3.0


def solve(run: InterferenceRun) -> None:
    start = begin(run)
    searches: list[Annealer] | list[Breeder]
    if run.network.duplex:
        costs = choices_to_breed(run)
        searches = [Breeder(run, stream, costs) for stream in range(run.workers)]
    else:
        searches = [Annealer(run, stream, start) for stream in range(run.workers)]

    def share_of_a_bound() -> float:
        """It waits for a good plan, whose cost sets its scale."""
        return float(run.value is not None and searches[-1].has_cooled)

    bounds = (Share(bound(run), share_of_a_bound) for bound in (count_in_cliques, move_costs))
    proving = interleave(run, Share(search_every_plan(run), _SEARCH_SHARE), *bounds)
    searching = {each: [Share(each.task(), delay=_HEAD_START_SECONDS)] for each in searches}
    search_and_prove(run, searching, proving, fit_the_band(run))
