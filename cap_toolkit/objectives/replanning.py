"""`replan`: a plan for a network that has changed, with the fewest retunes from today's."""

from __future__ import annotations

from typing import Any

import networkx as nx

from ..checking.plan import violations
from ..formats.results import read_today
from ..model.attributes import require_simple_graph, whole
from ..model.bound import Certificate
from ..model.errors import InputError, shown
from ..model.limits import MAX_PLAN_CHANNEL
from ..model.live_results import Replanning, counted, total_retunes
from ..model.network import Network
from ..runtime.counting import RetuneRun
from ..runtime.supervision import new_run, uninterrupted
from .live.fewest_retunes import find_fewest_retunes
from .live.outcome import Callback, common_fields, require_options, require_sound, watch
from .outcome import TRY_SERVE
from .solve import DEFAULT_SECONDS


def replan(
    graph: nx.Graph,
    today: Any,
    max_span: int | None = None,
    *,
    time_limit: float = DEFAULT_SECONDS,
    method: str = "auto",
    solver: Any = None,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> Replanning:
    """Find the plan with the fewest retunes from `today`, and then the least span.

    `today` is a plan, a result, or the path of one. It need not fit the graph: cells may have come or gone, and any
    rule may have changed. The new plan stays within the spectrum and `max_span`. With neither, new calls go above
    today's channels if they must, and only what today's plan breaks is retuned.

    `method` is auto, or ip for the integer program without the search. `solver` is a PuLP solver to use in place of
    CBC. The other arguments are those of `solve`, except that `callback` gets the count of retunes and its bound.
    An interrupt returns the best plan so far.

    The middle one of three cells in a row gets a second call. Within three channels, one of the others must move:

    >>> graph = nx.path_graph("ABC")
    >>> graph.nodes["B"]["demand"] = 2
    >>> new = replan(graph, {"A": [1], "B": [2], "C": [3]}, max_span=3)
    >>> new.status, new.retunes, new.span
    ('optimal', 1, 3)
    """
    require_simple_graph(graph)
    require_options(method, solver, callback)
    run = new_run(graph, time_limit, seed, iterations, workers, kind=RetuneRun)
    if max_span is not None:
        max_span = whole(max_span, "max_span", most=MAX_PLAN_CHANNEL)
    run.start_from(read_today(today, graph), _usable_width(run.network, max_span))
    _note_few_shared_cells(run)
    watch(run, lambda: find_fewest_retunes(run, method, solver), "retunes", callback, progress)
    with uninterrupted(run):
        return _checked_result(run, max_span)


def _usable_width(network: Network, max_span: int | None) -> int:
    if max_span is None:
        return network.width
    if max_span < network.fixed_span:
        cell = max(network.fixed, key=lambda cell: network.fixed[cell][-1])
        channel = network.fixed[cell][-1] + network.first_channel
        raise InputError(
            f"A max_span of {max_span} cannot hold fixed channel {channel} of cell {shown(network.labels[cell])}. "
            f"Raise max_span to {network.fixed_span}, or free that channel."
        )
    return min(network.width, max_span)


def _note_few_shared_cells(run: RetuneRun) -> None:
    """Cells come and go, so this is no error. But if most of them have, the wrong plan may have been given."""
    shared = sum(cell in run.graph for cell in run.today)
    if run.today and 2 * shared < max(len(run.today), len(run.graph)):
        run.note(
            f"Today's plan has {counted(len(run.today), 'cell')} and the network has {len(run.graph)}, "
            f"with only {shared} in common. Check that the plan is for this network."
        )


def _checked_result(run: RetuneRun, max_span: int | None) -> Replanning:
    run.shortening = True  # a run that stopped between its two stages is not proved
    channels, plan_source, certificate = run.best_with_certificate()
    bound, span_certificate = certificate["bound"], None
    if channels is None:
        plan = span = retunes = None
        span_certificate = _proof_that_no_plan_fits(run, bound)
        status = "infeasible" if span_certificate or bound >= run.too_many_retunes else "unknown"
        _explain_missing_plan(run, status)
    else:
        plan, span = run.network.plan(channels), run.network.span(channels)
        retunes = total_retunes(run.today, plan)
        too_wide = [f"Its span is over {run.network.width}."] if span > run.network.width else []
        require_sound(too_wide or violations(run.graph, plan), retunes, bound)
        status = "optimal" if retunes == bound else "feasible"
        if status == "optimal" and not run.span_proved:
            run.note("No plan has fewer retunes, but one with as few may have a shorter span.")
    return Replanning(
        status=status,
        plan=plan,
        retunes=retunes,
        retunes_bound=bound,
        today=run.today,
        max_span=max_span,
        certificate=certificate,
        span_certificate=span_certificate,
        plan_source=plan_source,
        **common_fields(run, span, retunes, bound),
    )


def _proof_that_no_plan_fits(run: RetuneRun, retunes_bound: int) -> Certificate | None:
    """A bound on the span that is over the width. A solver's word serves only if nothing else rules out every plan."""
    if run.checkable_bound.value > run.network.width:
        return run.checkable_bound.certificate
    if run.bound.value > run.network.width and retunes_bound < run.too_many_retunes:
        return run.bound.certificate
    return None


def _explain_missing_plan(run: RetuneRun, status: str) -> None:
    room = counted(run.network.width, "channel")
    if status == "infeasible":
        run.note(f"A plan may span only {room}. Allow more, or lower the demands of those cells. {TRY_SERVE}")
        return
    if run.fewest_unplaced:
        run.note(f"The nearest attempt left {counted(run.fewest_unplaced, 'call')} without a channel.")
    run.note(f"No plan was found within a span of {room}, which may be too few. {TRY_SERVE}")
