"""What the tests of the searches share."""

from support import PATIENT

from cap_toolkit.heuristics.paper.fea import solve_fea
from cap_toolkit.objectives.span.searches import Team
from cap_toolkit.runtime.supervision import new_run


def searches_started(graph, names):
    """Those of some searches that a thread starts after first fit."""
    run = new_run(graph, PATIENT, 0, 0, 1)
    solve_fea(run)
    team = Team(run, 0, names)
    next(team.task(), None)
    return team.started
