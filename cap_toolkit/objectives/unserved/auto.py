"""The methods for unserved calls: the search, the bound from subsets, and the integer program on small networks."""

from __future__ import annotations

from typing import Any

from ...bounds.slots import Slots, is_too_large
from ...bounds.unserved import UnservedBounds
from ...exact.packing import Packing, Quota, solve_packing
from ...exact.reductions import peel
from ...heuristics.keeping import ChannelLists, as_channels, fill, first_plan
from ...heuristics.patches import PatchSearch
from ...heuristics.patches.driver import NAME as PATCH_SEARCH
from ...heuristics.repairs.links import NAME as LINK_REPAIR
from ...heuristics.searcher import Searcher
from ...model.bound import make_bound
from ...model.errors import SolverError
from ...model.homes import no_homes
from ...model.network import Ints
from ...model.rules import SEPARATIONS_AND_BARS, can_take
from ...runtime.process.child import Child
from ...runtime.tasks import Share, Task, finish
from ..threads import SECONDS_PER_SOLVER_CALL, search_and_prove, seek_least_span, solver_seconds, split_searches
from . import pairs
from .run import ServiceRun

_PATCHES_HONOUR = SEPARATIONS_AND_BARS
# The most states of a subset, in each round of the bound. The integer program comes between the two lists.
_EARLY_ROUNDS = (1_000, 4_000, 4_000, 16_000)
_LATE_ROUNDS = (16_000, 64_000, 16_000, 64_000, 64_000, 200_000, 64_000, 200_000)
# The largest integer program that each method builds.
_MOST_SLOTS = {"auto": 1_500, "ip": 20_000}
_FIRST_SOLVER_SECONDS = 3.0


def solve(run: ServiceRun, solver: Any = None, searches: object = None) -> None:
    """While all calls might still fit, the span's method runs too, since it is the best at fitting the last few."""
    has_patches, for_span = split_searches(run, searches, own=PATCH_SEARCH)
    start = _first_fit(run)
    if run.proved:
        return
    streams = range(run.workers if has_patches and can_take(run.network, _PATCHES_HONOUR) else 0)
    patches = [PatchSearch(run, stream, no_homes(run.network), anneals=True) for stream in streams]
    fitting = seek_least_span(run, lambda: run.bound.value == 0, for_span)
    tasks: dict[Any, list[Share]] = {search: [Share(search.lower_the_count(start))] for search in patches}
    if run.network.duplex and (for_span is None or LINK_REPAIR in for_span):
        tasks = {(searcher := Searcher(run, 0)): [Share(pairs.repairs(searcher, start))]}
    search_and_prove(run, tasks, _prove(run, solver), fitting)


def solve_by_program(run: ServiceRun, solver: Any = None) -> None:
    _first_fit(run)
    finish(run, _solve_exactly(run, "ip", solver, run.seconds_left))


def _first_fit(run: ServiceRun) -> Ints:
    start = first_plan(run.network, no_homes(run.network))
    run.offer(start, "first fit")
    return start


def _prove(run: ServiceRun, solver: Any) -> Task:
    """The cheap bounds come first, and those with a certificate before a solver's word."""
    bounds = UnservedBounds(run)
    for most_states in _EARLY_ROUNDS:
        yield from bounds.pack_cliques()
        yield from bounds.round(most_states)
    yield from _solve_exactly(run, "auto", solver, min(_FIRST_SOLVER_SECONDS, solver_seconds(run) / 2))
    for most_states in _LATE_ROUNDS:
        yield from bounds.round(most_states)
    if run.iterations is None and not run.failed:
        yield from _solve_exactly(run, "auto", solver, solver_seconds(run))


def _solve_exactly(run: ServiceRun, method: str, solver: Any, seconds: float) -> Task:
    """Seek a better plan than the run's, or the solver's word that there is none. Cells that always fit come last."""
    network, width = run.network, run.network.width
    tight, easy = peel(network, width)
    cells = sorted(tight)
    if is_too_large(network, cells, width, _MOST_SLOTS["ip" if network.duplex else method]):  # pairs have weak bounds
        if method == "ip":
            run.note("The integer program would be too large to build. Use the method 'auto'.")
        return
    slots = Slots({cell: network.allowed(cell, width) for cell in cells})
    yield from slots.build(network)
    packing = Packing(
        quotas=[Quota(slots.of(cell), int(network.free_demand[cell]), is_exact=False) for cell in cells],
        cliques=slots.cliques,
        rewarded=range(len(slots)),
        at_stake=int(network.free_demand[cells].sum()),
        cutoff=(run.value or 0) - 1,
    )
    try:
        with Child() as child:
            choice = solve_packing(run, child, packing, solver, seconds, cancelled=run.over)
    except SolverError as error:
        run.solver_failed("The integer solver", error)
        return
    if choice.slots is not None:
        placed: ChannelLists = [[] for _ in range(network.cells)]
        for slot in choice.slots:
            placed[slots.cell[slot]].append(slots.channel[slot])
        for cell in easy:
            fill(network, placed, {cell: int(network.free_demand[cell])}, width)
        run.offer(as_channels(network, placed), choice.solver)
    if choice.bound is not None:
        labels = [network.labels[cell] for cell in cells]
        run.prove(make_bound("solver", choice.bound, labels, solver=choice.solver))
    yield SECONDS_PER_SOLVER_CALL
