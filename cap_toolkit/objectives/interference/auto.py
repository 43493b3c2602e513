"""`auto`: an annealer in every thread. The last thread also seeks the proof, and the first one a valid plan."""

from __future__ import annotations

from ...runtime.tasks import Share, Task, interleave
from ..threads import search_and_prove
from .annealing import Annealer
from .cliques import count_in_cliques
from .first_steps import begin, fit_the_band
from .moving import move_costs
from .run import InterferenceRun
from .searching import search_every_plan

_HEAD_START_SECONDS = 0.05  # of the search of every plan, which settles most small networks by then


def solve(run: InterferenceRun) -> None:
    start = begin(run)
    annealers = [Annealer(run, stream, start) for stream in range(run.workers)]
    proofs = [Share(search_every_plan(run), 3.0)]
    proofs += [Share(bound(run), delay=_HEAD_START_SECONDS) for bound in (count_in_cliques, move_costs)]
    proving: Task = interleave(run, *proofs)
    search_and_prove(run, {each: [Share(each.task())] for each in annealers}, proving, fit_the_band(run))
