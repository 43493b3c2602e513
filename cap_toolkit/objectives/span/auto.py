"""`auto`: the searches, the bounds, splitting and the SAT solver together."""

from __future__ import annotations

from ...exact.sat import Questions
from ...exact.splitting import climb as splitting
from ...model.rules import WITH_DUPLEX, can_take
from ...runtime.run import Run
from ...runtime.tasks import Share, Task, interleave
from .bounding import BRANCHING, Bounding
from .first_steps import begin, in_threads, while_moves_last
from .searches import Team, chosen_searches
from .twins import with_twins_merged

SAT = "CaDiCaL"
OTHER_SEARCHES = (SAT, BRANCHING, splitting.NAME)
_SAT_HONOURS = WITH_DUPLEX

# Shares are relative to the search for plans, which has 1.
_EAGER_SHARE, _LEAST_SHARE = 10.0, 0.1
_EARLY_DELAY_SECONDS, _DELAY_SECONDS, _LATE_DELAY_SECONDS = 0.03, 0.2, 1.0
_SPLITTING_PATIENCE_SECONDS, _SPLITTING_MOMENT_SECONDS, _LASTING_SPLITTING_SHARE = 10.0, 0.1, 1.0
_CALLS_TO_HALVE_SAT_SHARE, _GAP_TO_HALVE_SAT_SHARE = 100, 10
_SAT_PATIENCE_SECONDS, _MOST_VARIABLES_WHILE_EAGER = 30.0, 25_000
_MOST_CHANNELS_THAT_SAT_COUNTS, _SAT_WEIGHT_BEHIND_COUNTING = 12, 0.15
_MOST_CALLS_PER_CELL = 2  # on average, where SAT does well
_MOST_CLAUSES_IN_AUTO = 2_000_000


def solve(run: Run, searches: object = None) -> None:
    """Every thread searches. The last also seeks the proof: the bounds at once, and the rest if the gap stays open.

    Splitting, SAT and branching can come upon a plan too, so they count among the `searches`.
    """
    names = chosen_searches(run.network, searches, OTHER_SEARCHES)
    run = with_twins_merged(run)
    begin(run)
    bounding = Bounding(run, offers_plans=BRANCHING in names)
    teams = [Team(run, stream, names, bounding.best_prices) for stream in range(run.workers)]
    *others, last = ([Share(team.task(), 1.0 if run.workers > 1 else 3.0)] for team in teams)
    last.insert(0, Share(bounding.task(), bounding.share))

    climb = splitting.Climb(run) if splitting.NAME in names and splitting.suits(run.network) else None
    if climb:
        last.append(Share(climb.task(), lambda: _splitting_share(climb), _EARLY_DELAY_SECONDS))
        for shares in others:  # these threads keep more of their time for the plan
            shares.append(Share(climb.task(), lambda: _splitting_share(climb) / 2, _LATE_DELAY_SECONDS))
    if SAT in names and can_take(run.network, _SAT_HONOURS):
        questions = Questions(run, _MOST_CLAUSES_IN_AUTO)
        has_few_colours = run.network.widest_separation == 1 and not _takes_counting(run)
        delay = _EARLY_DELAY_SECONDS if has_few_colours and _suits_sat(run) else _DELAY_SECONDS
        last.append(Share(questions.task(climbing=True), lambda: _sat_share(run, questions, climb), delay))
    in_threads(run, [while_moves_last(run, *thread) for thread in zip(teams, [*others, last], strict=True)])


def _splitting_share(climb: splitting.Climb) -> float:
    """While the best bound is its own, it takes most of a thread until it is stuck.

    Otherwise it gets only a moment of that for each question; and little more, if it cannot reach the other bounds.
    """
    patience = _SPLITTING_PATIENCE_SECONDS if climb.is_leading else _SPLITTING_MOMENT_SECONDS
    lasting = _LEAST_SHARE if climb.is_behind else _LASTING_SPLITTING_SHARE
    return lasting + _EAGER_SHARE / (1 + (climb.seconds / patience) ** 2)


def _suits_sat(run: Run) -> bool:
    """The formula has about a variable for each call and channel."""
    return run.network.free_calls * run.bound.value <= _MOST_VARIABLES_WHILE_EAGER


def _takes_counting(run: Run) -> bool:
    """Over many channels, SAT seldom catches up with the stable sets, since it cannot count."""
    suits_stable_sets = run.network.widest_separation == 1 or run.bound.kind in ("stable", "window")
    return suits_stable_sets and run.bound.value > _MOST_CHANNELS_THAT_SAT_COUNTS


def _sat_share(run: Run, questions: Questions, climb: splitting.Climb | None) -> float:
    """SAT is weak where calls are many, and where the gap is many channels wide.

    On a small formula it takes most of the thread, until it is stuck on a question that would not even end the run.
    But with separations above 2, splitting is far quicker wherever it keeps up with the other bounds.
    """
    has_many_calls = run.network.free_calls > _MOST_CALLS_PER_CELL * run.network.cells
    if run.network.goes_by_lists and not has_many_calls:
        # A wide gap is then few open channels, and no other bound sees a duplex pair.
        return _EAGER_SHARE / (1 + (questions.seconds / _SAT_PATIENCE_SECONDS) ** 2)
    gap = max(0, run.target - run.bound.value)
    hope = max(_LEAST_SHARE, 1 / (1 + (gap / _GAP_TO_HALVE_SAT_SHARE) ** 2))
    lasting = hope / (1 + run.network.free_calls / _CALLS_TO_HALVE_SAT_SHARE)
    is_outdone = climb is not None and not climb.is_behind and run.network.widest_separation > 2
    if not _suits_sat(run) or is_outdone or (has_many_calls and _takes_counting(run)):
        return lasting
    weight = _SAT_WEIGHT_BEHIND_COUNTING if _takes_counting(run) else 1.0
    patience = weight * _SAT_PATIENCE_SECONDS / (1 + max(0, run.target - questions.span))
    return lasting + weight * _EAGER_SHARE / (1 + (questions.seconds / patience) ** 2)


def seek_bound(run: Run) -> None:
    """The bounds that have a certificate. A search runs beside them, since a plan that meets a bound ends the work."""
    run = with_twins_merged(run)
    begin(run)

    def proving() -> Task:
        yield from Bounding(run).task()
        run.stop("finished")

    searching = Team(run, 0).task()
    if run.workers > 1:
        in_threads(run, [proving(), searching])
    else:
        in_threads(run, [interleave(run, Share(proving(), 2.0), Share(searching))])
