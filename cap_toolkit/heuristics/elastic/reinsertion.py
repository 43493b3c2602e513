"""The moves that change the order without evicting: they take a call with little slack to where it has more.

A call's *slack* is its latest channel less its earliest. A call with the least slack is *critical*.
"""

from __future__ import annotations

import math

from ...model.network import Arrays
from ...runtime.jit.kernels import helper, inline, random_below, random_fraction
from ..inner.bars import allowed_from, allowed_up_to
from ..inner.unsigned import unsigned
from .leeway import sweep
from .state import PLACED, SPAN, State, forget_separations, note_separations, separation_at

_TEMPERATURE = 0.05  # in channels of slack: so cold that chance does little but break ties
_LARGEST_LIKELY_NOISE = 12  # Gumbel noise passes this about once in 160,000 draws
_CHANCE_BITS = 10  # a call this many channels of slack from critical has one chance in 1,024, and beyond that none
_BLEND_STEPS = 64


@inline
def _chance(state: State, position: int, least_slack: int) -> int:
    slack = state.leeways.latest[unsigned(position)] - state.leeways.earliest[unsigned(position)]
    return (1 << _CHANCE_BITS) >> min(_CHANCE_BITS + 1, slack - least_slack)


@inline
def _critical_position(state: State) -> int:
    """A placed call, with a chance that halves for each channel of slack above the least."""
    leeways, placed = state.leeways, state.status[PLACED]
    least_slack, total = state.status[SPAN], 0
    for position in range(unsigned(placed)):
        least_slack = min(least_slack, leeways.latest[position] - leeways.earliest[position])
    for position in range(placed):
        total += _chance(state, position, least_slack)
    draw = random_below(state.random, total)
    for position in range(placed):
        draw -= _chance(state, position, least_slack)
        if draw < 0:
            return position
    return placed - 1


@inline
def _roomiest_position(arrays: Arrays, state: State, cell: int, placed: int) -> int:
    """Where a call of the cell fits, drawn in proportion to exp(slack / temperature).

    Only its place among the calls that interfere with it matters. Just before the k-th of those, the later ones
    hold it at or below ``ceiling[k]``, and the earlier ones at or above `floor`.
    """
    leeways, near, ceiling = state.leeways, state.near, state.spare
    count = 0
    for position in range(placed):
        near[unsigned(count)] = position
        count += separation_at(state, position) > 0
    near[count], ceiling[count] = placed, state.status[SPAN] - 1
    for k in range(count - 1, -1, -1):
        ceiling[k] = min(ceiling[k + 1], leeways.latest[near[k]] - separation_at(state, near[k]))

    chosen, best_score, floor = -1, -math.inf, 0
    for k in range(count + 1):
        slack = allowed_up_to(arrays, cell, ceiling[k]) - allowed_from(arrays, cell, floor)
        if slack >= 0 and slack + _LARGEST_LIKELY_NOISE * _TEMPERATURE > best_score:
            # The highest score after Gumbel noise is added has just the wanted distribution.
            score = slack - _TEMPERATURE * math.log(-math.log(random_fraction(state.random)))
            if score > best_score:
                chosen, best_score = near[k], score
        if k < count:
            floor = max(floor, leeways.earliest[near[k]] + separation_at(state, near[k]))
    return chosen


@helper
def reinsert_critical(arrays: Arrays, state: State) -> None:
    """Take a nearly critical call out of the order, and put it back where it has most slack. Its old place fits."""
    order, placed, span = state.leeways.order, state.status[PLACED], state.status[SPAN]
    source = _critical_position(state)
    call = order[source]
    for position in range(source, placed - 1):
        order[unsigned(position)] = order[unsigned(position + 1)]
    sweep(arrays, state.leeways, placed - 1, span)

    cell = arrays.cell_of[call]
    note_separations(arrays, state, cell)
    target = _roomiest_position(arrays, state, cell, placed - 1)
    forget_separations(arrays, state, cell)
    for position in range(placed - 1, target, -1):
        order[unsigned(position)] = order[unsigned(position - 1)]
    order[target] = call
    sweep(arrays, state.leeways, placed, span)


@helper
def shuffle(arrays: Arrays, state: State) -> None:
    """Sort the order by a random blend of earliest and latest channels.

    That swaps no two calls that interfere, so the leeways stay, but it opens other positions to a reinsertion.
    """
    leeways, key = state.leeways, state.spare
    blend = random_below(state.random, _BLEND_STEPS + 1)
    for position in range(state.status[PLACED]):
        call = leeways.order[position]
        own_key = blend * leeways.earliest[position] + (_BLEND_STEPS - blend) * leeways.latest[position]
        hole = position
        while hole and key[unsigned(hole - 1)] > own_key:
            leeways.order[unsigned(hole)] = leeways.order[unsigned(hole - 1)]
            key[unsigned(hole)] = key[unsigned(hole - 1)]
            hole -= 1
        leeways.order[hole], key[hole] = call, own_key
    sweep(arrays, leeways, state.status[PLACED], state.status[SPAN])
