"""Run elastic repair for a searcher: restart it when it stalls, and pass on each plan that it finds."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from ...model.network import Ints, Network
from ...runtime.tasks import Share, Task
from ..inner.costs import START_WEIGHT
from ..searcher import LEADING_SHARE, Searcher
from .moves import advance
from .state import BEST_SPAN, FEWEST_UNPLACED, MOVES, SPAN, State, Style, make_state

NAME = "elastic repair"
_MOST_CALLS = 10_000  # a move reads the whole order
_CALLS_TO_HALVE_SHARE = 1200  # the share falls with the cube of the calls

_USUAL = Style(reinsertions=400, widest=True, halving_period=15, shedding_period=3, shedding_share=0.3)
STYLES = (
    _USUAL,
    _USUAL._replace(reinsertions=100, halving_period=300, shedding_period=10, shedding_share=0.15),
    _USUAL._replace(reinsertions=600, halving_period=50, shedding_share=0.5),
    _USUAL._replace(reinsertions=100, widest=False, halving_period=300, shedding_period=10),
)

# An attempt has stalled after this many moves per call with no better plan. Each stall makes the next attempt longer.
_FIRST_PATIENCE = 100
_PATIENCE_GROWTH = 1.3
_STALLS_PER_FRESH_START = 3
_CHANNELS_BEHIND = 3  # an attempt is dropped when another search is this far ahead of it

_SECONDS_PER_CALL_BY_MATRIX = 1e-8
_SECONDS_PER_EDGE_VISIT = 4e-9
_SECONDS_PER_MOVE = 3e-7


def start(searcher: Searcher) -> Share | None:
    calls = searcher.network.free_calls
    if calls > _MOST_CALLS:
        return None
    return Share(task(searcher), LEADING_SHARE / (1 + (calls / _CALLS_TO_HALVE_SHARE) ** 3))


def task(searcher: Searcher) -> Task:
    """Attempt after attempt. A stall brings the next style, and at times a start from nothing."""
    network = searcher.network
    weight = np.full(network.cells, START_WEIGHT, dtype=np.int64)
    stalls = 0
    while True:
        span = searcher.target
        is_fresh = (stalls + 1) % _STALLS_PER_FRESH_START == 0
        channels = np.full(network.free_calls, span) if is_fresh else searcher.best_plan()
        style = STYLES[(searcher.stream + stalls) % len(STYLES)]
        patience = _FIRST_PATIENCE * _PATIENCE_GROWTH**stalls
        stalls += yield from attempt(searcher, channels, span, weight, style, patience)


def attempt(
    searcher: Searcher, start: Ints, span: int, weight: Ints, style: Style, patience: float
) -> Generator[float, None, bool]:
    """Search from one start. Returns True if it stalled, and False if it met the goal or was left behind."""
    network = searcher.network
    state = make_state(network, start, span, weight, searcher.random)
    status, seconds_each = state.status, seconds_per_move(network, state)
    improved_at = 0
    while searcher.target > status[SPAN] - _CHANNELS_BEHIND:
        moves = searcher.take_moves(seconds_each)
        advance(network.arrays, state, style, moves, searcher.target, searcher.goal)
        if status[BEST_SPAN] <= span:
            span, improved_at = int(status[BEST_SPAN]) - 1, int(status[MOVES])
            searcher.offer(state.best, NAME)
        searcher.came_near(int(status[FEWEST_UNPLACED]))
        yield moves * seconds_each
        if status[BEST_SPAN] <= searcher.goal:
            break
        if status[MOVES] - improved_at > patience * network.free_calls:
            return True
    return False


def seconds_per_move(network: Network, state: State) -> float:
    if len(state.leeways.matrix):
        return _SECONDS_PER_MOVE + _SECONDS_PER_CALL_BY_MATRIX * network.free_calls
    return _SECONDS_PER_MOVE + _SECONDS_PER_EDGE_VISIT * float(network.free_demand @ np.diff(network.arrays.first_edge))
