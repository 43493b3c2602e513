"""Elastic repair: weighted repair on an order of calls, in which the placed calls slide to make room.

The span is fixed, one below the best plan. The placed calls always fit it, and the others wait in a pool.
A call with the window [head, latest] can keep clear of a new call on channel f unless
latest − c < f < head + c, so only those calls are evicted. Each eviction adds to its cell's weight.
Between evictions, reinsertion moves critical calls to where they have more slack.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..model.network import Arrays, Ints, Network
from ..runtime.kernels import Words, helper, inline, kernel, random_below, random_fraction
from .costs import TABU, charge, cheapest_channel, halve
from .fea import allowed_from
from .windows import Windows, allowed_up_to, make_windows, sweep

PLACED, SPAN, MOVES, BEST_SPAN, FEWEST_UNPLACED = range(5)
CYCLE = 1300
_MOVES_PER_SHUFFLE = 16
_TEMPERATURE = 0.05


class Style(NamedTuple):
    """How the search behaves. Periods are in moves per call."""

    reinsertions: int
    """Moves of each cycle of 1,300 that are reinsertions."""
    tenure: int
    widest: bool
    halving_period: int
    shedding_period: int
    shedding_share: float


class State(NamedTuple):
    """``windows.order[: status[PLACED]]`` are the placed calls; the rest of it is the pool. `best` is a plan."""

    windows: Windows
    status: Ints
    weight: Ints
    tabu_until: Ints
    best: Ints
    random: Words
    gap_to: Ints
    steps: Ints
    near: Ints
    spare: Ints


def make_state(network: Network, channels: Ints, span: int, most_steps: int, weight: Ints, random: Words) -> State:
    """The order of a plan, less the calls that lie outside a span. Evictions need a span within `most_steps`."""
    calls = network.free_calls
    windows = make_windows(network, span, weight)
    windows.order[:] = np.argsort(channels, kind="stable")
    tabu_until, best, near, spare = np.zeros((4, calls + 1), dtype=np.int64)
    status = np.array([(channels < span).sum(), span, 0, span + 1, calls])
    gap_to = np.zeros(network.cells, dtype=np.int64)
    steps = np.zeros(span + 1 if span <= most_steps else 0, dtype=np.int64)
    return State(windows, status, weight, tabu_until, best[:calls], random, gap_to, steps, near, spare)


@inline
def _record(state: State) -> None:
    highest = 0
    for position in range(len(state.best)):
        state.best[state.windows.order[position]] = state.windows.head[position]
        highest = max(highest, state.windows.head[position])
    state.status[BEST_SPAN] = highest + 1


@helper
def _unplace_marked(arrays: Arrays, state: State) -> None:
    """Send the calls whose head is −1 to the pool."""
    order, kept = state.windows.order, 0
    for position in range(state.status[PLACED]):
        if state.windows.head[position] >= 0:
            order[kept], order[position] = order[position], order[kept]
            kept += 1
    state.status[PLACED] = kept
    sweep(arrays, state.windows, kept, state.status[SPAN])


@helper
def _narrow(arrays: Arrays, state: State, span: int) -> None:
    state.status[SPAN] = span
    for position in range(state.status[PLACED]):
        if state.windows.head[position] >= span:
            state.windows.head[position] = -1
    _unplace_marked(arrays, state)


@helper
def _shed(arrays: Arrays, state: State, share: float) -> None:
    """Unplace the easy cells, so that the hard ones settle first."""
    heaviest = 0
    for weight in state.weight:
        heaviest = max(heaviest, weight)
    for position in range(state.status[PLACED]):
        if state.weight[arrays.cell_of[state.windows.order[position]]] < share * heaviest:
            state.windows.head[position] = -1
    _unplace_marked(arrays, state)


@inline
def _heaviest_waiting(arrays: Arrays, state: State) -> int:
    """The position of a waiting call of the heaviest cell. A random start breaks ties."""
    order, placed = state.windows.order, state.status[PLACED]
    chosen = placed + random_below(state.random, len(order) - placed)
    heaviest = state.weight[arrays.cell_of[order[chosen]]]
    for position in range(placed, len(order)):
        weight = state.weight[np.uint64(arrays.cell_of[np.uint64(order[np.uint64(position)])])]
        if weight > heaviest:
            chosen, heaviest = position, weight
    return chosen


@inline
def _spread_gaps(arrays: Arrays, state: State, cell: int, factor: int) -> None:
    """Set `gap_to` to a cell's separations, or back to zero."""
    for edge in range(np.uint64(arrays.first_edge[cell]), np.uint64(arrays.first_edge[cell + 1])):
        state.gap_to[np.uint64(arrays.neighbour[edge])] = factor * arrays.separation[edge]


@inline
def _gap_at(arrays: Arrays, state: State, position: int) -> int:
    return state.gap_to[np.uint64(arrays.cell_of[np.uint64(state.windows.order[np.uint64(position)])])]


@helper
def _evict_for(arrays: Arrays, state: State, waiting: int, style: Style) -> None:
    """Place a waiting call on the channel where the calls that cannot slide away weigh least."""
    order, head, latest = state.windows.order, state.windows.head, state.windows.latest
    placed, span, move = state.status[PLACED], state.status[SPAN], state.status[MOVES]
    call = order[waiting]
    cell = arrays.cell_of[call]
    _spread_gaps(arrays, state, cell, 1)
    count = 0
    for position in range(np.uint64(placed)):
        state.near[np.uint64(count)] = position
        count += latest[position] - head[position] < 2 * _gap_at(arrays, state, position) - 1
    for k in range(np.uint64(count)):
        position = state.near[k]
        other, gap = np.uint64(order[position]), _gap_at(arrays, state, position)
        cost = state.weight[np.uint64(arrays.cell_of[other])] + TABU * (state.tabu_until[other] >= move)
        charge(state.steps, max(0, latest[position] - gap + 1), min(span, head[position] + gap), cost)
    channel = cheapest_channel(arrays, cell, state.steps, span, style.widest, state.random)
    evicted = 0
    for k in range(count if channel >= 0 else 0):
        position = state.near[k]
        gap = _gap_at(arrays, state, position)
        if (latest[position] - gap < channel) & (channel < head[position] + gap):
            state.weight[arrays.cell_of[order[position]]] += 1
            state.near[evicted] = order[position]
            head[position] = -1
            evicted += 1
    _spread_gaps(arrays, state, cell, 0)
    if channel < 0:
        return

    # The calls whose windows centre below the channel go before the new call, and the others after it.
    before = after = 0
    for position in range(np.uint64(placed)):
        other, stays, lower = order[position], head[position] >= 0, head[position] + latest[position] < 2 * channel
        order[np.uint64(before)] = state.spare[np.uint64(after)] = other
        before += stays & lower
        after += stays & (not lower)
    order[waiting] = order[placed]
    order[before] = call
    for k in range(np.uint64(after)):
        order[np.uint64(before + 1) + k] = state.spare[k]
    state.status[PLACED] = placed = before + 1 + after
    for k in range(evicted):
        order[placed + k] = state.near[k]
    state.tabu_until[call] = move + style.tenure + random_below(state.random, 2)
    sweep(arrays, state.windows, placed, span)


@helper
def _critical_position(state: State) -> int:
    """A placed call, with a chance that halves for each channel of slack above the least."""
    head, latest, placed = state.windows.head, state.windows.latest, np.uint64(state.status[PLACED])
    least, total = state.status[SPAN], 0
    for position in range(placed):
        least = min(least, latest[position] - head[position])
    for position in range(placed):
        total += 1024 >> min(11, latest[position] - head[position] - least)
    draw, chosen = random_below(state.random, total), -1
    while draw >= 0:
        chosen += 1
        draw -= 1024 >> min(11, latest[np.uint64(chosen)] - head[np.uint64(chosen)] - least)
    return chosen


@helper
def _reinsert(arrays: Arrays, state: State, source: int) -> None:
    """Move a call, placed or waiting, to a position where it fits, drawn in proportion to exp(slack / temperature)."""
    order, head, latest = state.windows.order, state.windows.head, state.windows.latest
    placed, span, call = state.status[PLACED], state.status[SPAN], order[source]
    cell = arrays.cell_of[call]
    if source < placed:
        placed -= 1
        for position in range(np.uint64(source), np.uint64(placed)):
            order[position] = order[position + np.uint64(1)]
        sweep(arrays, state.windows, placed, span)
    else:
        order[source] = order[placed]
    _spread_gaps(arrays, state, cell, 1)
    count = 0
    for position in range(placed):
        state.near[np.uint64(count)] = position
        count += _gap_at(arrays, state, position) > 0
    state.near[count], state.spare[count] = placed, span - 1
    for k in range(count - 1, -1, -1):
        state.spare[k] = min(state.spare[k + 1], latest[state.near[k]] - _gap_at(arrays, state, state.near[k]))
    chosen, best, lowest = -1, -math.inf, 0
    for k in range(count + 1):
        slack = allowed_up_to(arrays, cell, state.spare[k]) - allowed_from(arrays, cell, lowest)
        if slack >= 0 and slack + 12 * _TEMPERATURE > best:
            score = slack - _TEMPERATURE * math.log(-math.log(random_fraction(state.random)))  # Gumbel's trick
            if score > best:
                chosen, best = state.near[k], score
        if k < count:
            lowest = max(lowest, head[state.near[k]] + _gap_at(arrays, state, state.near[k]))
    _spread_gaps(arrays, state, cell, 0)
    if chosen < 0:
        order[placed] = call
        return
    for position in range(placed, chosen, -1):
        order[np.uint64(position)] = order[np.uint64(position - 1)]
    order[chosen] = call
    state.status[PLACED] = placed + 1
    sweep(arrays, state.windows, placed + 1, span)


@helper
def _shuffle(state: State) -> None:
    """Sort by a random blend of head and latest. That swaps no two calls that interfere."""
    order, key, share = state.windows.order, state.spare, random_below(state.random, 65)
    for position in range(state.status[PLACED]):
        call = order[position]
        own = share * state.windows.head[position] + (64 - share) * state.windows.latest[position]
        while position and key[np.uint64(position - 1)] > own:
            order[np.uint64(position)], key[np.uint64(position)] = (
                order[np.uint64(position - 1)],
                key[np.uint64(position - 1)],
            )
            position -= 1
        order[position], key[position] = call, own


@kernel
def advance(arrays: Arrays, state: State, style: Style, moves: int, span: int, goal: int) -> None:
    """Make moves inside a span, or a smaller one. Each full plan goes to `best` and lowers it, down to `goal`."""
    status, calls = state.status, len(state.best)
    sweep(arrays, state.windows, status[PLACED], status[SPAN])
    _narrow(arrays, state, min(span, status[SPAN]))
    for moves_left in range(moves, -1, -1):
        status[FEWEST_UNPLACED] = min(status[FEWEST_UNPLACED], calls - status[PLACED])
        if status[PLACED] == calls:
            _record(state)
            _narrow(arrays, state, status[BEST_SPAN] - 1)
        if status[BEST_SPAN] <= goal or not moves_left:
            return
        status[MOVES] += 1
        move = status[MOVES]
        if move % CYCLE >= CYCLE - style.reinsertions and status[PLACED]:
            if move % _MOVES_PER_SHUFFLE == 0:
                _shuffle(state)
                sweep(arrays, state.windows, status[PLACED], status[SPAN])
            _reinsert(arrays, state, _critical_position(state))
        elif len(state.steps):
            _evict_for(arrays, state, _heaviest_waiting(arrays, state), style)
        else:
            _reinsert(arrays, state, status[PLACED] + random_below(state.random, calls - status[PLACED]))
        if move % (style.halving_period * calls) == 0:
            halve(state.weight)
        if move % (style.shedding_period * calls) == 0:
            _shed(arrays, state, style.shedding_share)
