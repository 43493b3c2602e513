"""The kernel of elastic repair. After every move, the placed calls fit the span and their leeways are up to date."""

from __future__ import annotations

from ...model.network import Arrays
from ...runtime.jit.kernels import helper, inline, kernel
from ..inner.costs import halve
from .eviction import EVICTED, place_by_eviction
from .leeway import cell_at, sweep
from .reinsertion import reinsert_critical, shuffle
from .state import BEST_SPAN, FEWEST_UNPLACED, MOVES, MOVES_PER_CYCLE, PLACED, SPAN, State, Style

_MOVES_PER_SHUFFLE = 16


@kernel
def advance(arrays: Arrays, state: State, style: Style, moves: int, span: int, goal: int) -> None:
    """Make moves inside a span, or a smaller one. Each full plan goes to `best` and lowers the span, down to `goal`."""
    status, calls = state.status, len(state.best)
    sweep(arrays, state.leeways, status[PLACED], status[SPAN])
    _narrow(arrays, state, min(span, status[SPAN]))
    for moves_left in range(moves, -1, -1):
        status[FEWEST_UNPLACED] = min(status[FEWEST_UNPLACED], calls - status[PLACED])
        if status[PLACED] == calls:
            _record_plan(state)
            _narrow(arrays, state, status[BEST_SPAN] - 1)
        if status[BEST_SPAN] <= goal or not moves_left:
            return
        status[MOVES] += 1
        move = status[MOVES]
        if move % MOVES_PER_CYCLE >= MOVES_PER_CYCLE - style.reinsertions and status[PLACED]:
            if move % _MOVES_PER_SHUFFLE == 0:
                shuffle(arrays, state)
            reinsert_critical(arrays, state)
        else:
            place_by_eviction(arrays, state, style)
        if move % (style.halving_period * calls) == 0:
            halve(state.weight)
        if move % (style.shedding_period * calls) == 0:
            _shed_light_cells(arrays, state, style.shedding_share)


@inline
def _record_plan(state: State) -> None:
    highest = 0
    for position in range(len(state.best)):
        state.best[state.leeways.order[position]] = state.leeways.earliest[position]
        highest = max(highest, state.leeways.earliest[position])
    state.status[BEST_SPAN] = highest + 1


@helper
def _narrow(arrays: Arrays, state: State, span: int) -> None:
    """Lower the span, and send the calls that no longer fit to the pool."""
    state.status[SPAN] = span
    for position in range(state.status[PLACED]):
        if state.leeways.earliest[position] >= span:
            state.leeways.earliest[position] = EVICTED
    _remove_evicted(arrays, state)


@inline
def _shed_light_cells(arrays: Arrays, state: State, share: float) -> None:
    heaviest = 0
    for cell in range(len(state.weight)):
        heaviest = max(heaviest, state.weight[cell])
    for position in range(state.status[PLACED]):
        if state.weight[cell_at(state.leeways, position)] < share * heaviest:
            state.leeways.earliest[position] = EVICTED
    _remove_evicted(arrays, state)


@helper
def _remove_evicted(arrays: Arrays, state: State) -> None:
    order, kept = state.leeways.order, 0
    for position in range(state.status[PLACED]):
        if state.leeways.earliest[position] != EVICTED:
            order[kept], order[position] = order[position], order[kept]
            kept += 1
    state.status[PLACED] = kept
    sweep(arrays, state.leeways, state.status[PLACED], state.status[SPAN])
