"""Run the two forms of repair for a searcher. A move reads only a cell's neighbours, so they carry large networks."""

from __future__ import annotations

import math

import numpy as np

from ...model.network import Arrays
from ...runtime.tasks import Share, Task
from ..elastic import pieces
from ..searcher import Searcher
from . import plain, table

TABLE_NAME, PLAIN_NAME = "table repair", "plain repair"
_SHARE = 2.0
MOST_PLAIN_SPAN = 1 << 22  # plain repair keeps a cost for each channel
_PLAIN_HALVING_PERIOD = 200

# Table repair is stuck when its pool has not shrunk for this long. If few calls wait then, they mark a hot spot.
_STUCK_SECONDS = 0.05
_MOST_WAITING_AT_HOT_SPOTS = 6

# What the work costs, for the estimates that a task yields.
_SECONDS_PER_MOVE = 1e-7
_SECONDS_PER_VISIT = 8e-9
_SECONDS_PER_TABLE_COLUMN = 2e-10
_SECONDS_PER_CALL = 1e-8
_SECONDS_PER_SLICE = 5e-5


def start_table(searcher: Searcher) -> Share | None:
    has_room = searcher.stream < table.most_tables(searcher.network, searcher.target)
    return Share(table_task(searcher), _SHARE) if has_room else None


def start_plain(searcher: Searcher) -> Share | None:
    """Table repair makes five times the moves, so this runs only where that cannot."""
    is_wanted = TABLE_NAME not in searcher.started and searcher.target <= MOST_PLAIN_SPAN
    return Share(plain_task(searcher), _SHARE) if is_wanted else None


def table_task(searcher: Searcher) -> Task:
    """Take the best plan, lift the calls off its highest channel, and find them new places; again and again."""
    network = searcher.network
    state = table.make_state(network, searcher.target, searcher.random)
    hot_spots = pieces.HotSpots(searcher)
    while True:
        table.narrow(state, min(searcher.target, state.status[table.SPAN]))
        table.adopt(network.arrays, state, searcher.best_plan())
        yield _SECONDS_PER_SLICE + _SECONDS_PER_CALL * network.free_calls
        yield from _empty_the_pool(searcher, state, hot_spots)
        if not state.status[table.WAITING]:
            searcher.offer(state.channel, TABLE_NAME)


def _empty_the_pool(searcher: Searcher, state: table.TableRepair, hot_spots: pieces.HotSpots) -> Task:
    """Work until no call waits, or until another search has found a plan for this span."""
    arrays, status = searcher.network.arrays, state.status
    span, neighbours = int(status[table.SPAN]), len(arrays.neighbour) / searcher.network.cells
    seconds_each = _SECONDS_PER_MOVE + _SECONDS_PER_VISIT * neighbours + _SECONDS_PER_TABLE_COLUMN * span
    stuck_for = 0.0
    while status[table.WAITING] and searcher.target >= span:
        moves_before, fewest_before = int(status[table.MOVES]), int(status[table.FEWEST_UNPLACED])
        moves = searcher.take_moves(seconds_each)
        table.repair(arrays, state, moves)
        made, waiting = int(status[table.MOVES]) - moves_before, int(status[table.WAITING])
        searcher.return_moves(moves - made)
        searcher.came_near(int(status[table.FEWEST_UNPLACED]))
        if not waiting:
            return
        yield made * seconds_each

        stuck_for = stuck_for + made * seconds_each if status[table.FEWEST_UNPLACED] == fewest_before else 0.0
        is_stuck = stuck_for > _STUCK_SECONDS + hot_spots.seconds_to_rest
        if is_stuck and waiting <= _MOST_WAITING_AT_HOT_SPOTS and pieces.suits(searcher.network):
            stuck_for = 0.0
            cells = arrays.cell_of[state.pool[:waiting]]
            hottest = int(cells[np.argmax(state.cell_weight[cells])])
            channels = yield from hot_spots.solve(state.channel, hottest, span)
            if channels is not None:
                table.adopt(arrays, state, channels)


def plain_task(searcher: Searcher) -> Task:
    """The same with no table, so for separations of any size."""
    span = searcher.target
    state = plain.make_repair(searcher.best_plan(), span, searcher.random)
    while True:
        if searcher.target < span:
            span = searcher.target
            state.channel[:] = searcher.best_plan()
            plain.narrow(state, span)
        seconds = plain_slice(searcher, searcher.network.arrays, state, span, ring=False)
        if not state.status[plain.WAITING]:
            searcher.offer(state.channel, PLAIN_NAME)
        searcher.came_near(int(state.status[plain.FEWEST_UNPLACED]))
        yield seconds


def plain_slice(
    searcher: Searcher, arrays: Arrays, state: plain.Repair, span: int, ring: bool, most: float = math.inf
) -> float:
    """Make some moves of plain repair, and return their estimated seconds."""
    calls, cells = len(state.pool), searcher.network.cells
    neighbouring_calls = calls / cells * len(arrays.neighbour) / cells
    seconds_each = _SECONDS_PER_MOVE + _SECONDS_PER_VISIT * (neighbouring_calls + span)
    moves_before, moves = int(state.status[plain.MOVES]), searcher.take_moves(seconds_each, most)
    plain.repair(arrays, state, span, ring, moves, _PLAIN_HALVING_PERIOD)
    made = int(state.status[plain.MOVES]) - moves_before
    searcher.return_moves(moves - made)
    return made * seconds_each + _SECONDS_PER_CALL * calls + _SECONDS_PER_SLICE
