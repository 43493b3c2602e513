"""The move that places a waiting call, and evicts the calls that cannot slide out of its way.

A placed call with the leeway [earliest, latest] and the separation c can keep clear of a new call on channel f,
by sliding down or up, unless latest − c < f < earliest + c. That range of f is the call's *shadow*.
"""

from __future__ import annotations

from ...model.network import Arrays, Ints
from ...runtime.jit.kernels import helper, inline, random_below, random_fraction
from ..inner.costs import TABU, charge, cheapest_channel
from ..inner.unsigned import unsigned
from .leeway import cell_at, sweep
from .state import MOVES, PLACED, SPAN, State, Style, forget_separations, note_separations, separation_at

EVICTED = -1  # stands for the earliest channel of a call that is about to leave the order
_BARRED = 1 << 60


@helper
def place_by_eviction(arrays: Arrays, state: State, style: Style) -> None:
    """Give a waiting call of the heaviest cell the channel where the shadows weigh least."""
    waiting = _heaviest_waiting(state)
    call = state.leeways.order[waiting]
    cell = arrays.cell_of[call]
    note_separations(arrays, state, cell)
    shadows = _list_shadows(state)
    if len(state.steps):
        channel = _cheapest_by_channel(arrays, state, cell, shadows, style.widest)
    else:
        channel = _cheapest_by_sorting(arrays, state, cell, shadows)
    if channel >= 0:
        evicted = _mark_evicted(state, shadows, channel)
        _reorder(state, waiting, channel, evicted)
        state.tabu_until[call] = state.status[MOVES] + random_below(state.random, 2)
        sweep(arrays, state.leeways, state.status[PLACED], state.status[SPAN])
    forget_separations(arrays, state, cell)


@inline
def _heaviest_waiting(state: State) -> int:
    """The position of a waiting call of the heaviest cell. A random start breaks ties."""
    placed, calls = state.status[PLACED], len(state.best)
    chosen = placed + random_below(state.random, calls - placed)
    heaviest = state.weight[cell_at(state.leeways, chosen)]
    for position in range(placed, calls):
        weight = state.weight[cell_at(state.leeways, position)]
        if weight > heaviest:
            chosen, heaviest = position, weight
    return chosen


@inline
def _list_shadows(state: State) -> int:
    """Fill `near` with the positions of the calls whose shadows are not empty, and return their number."""
    leeways, count = state.leeways, 0
    for position in range(state.status[PLACED]):
        slack = leeways.latest[unsigned(position)] - leeways.earliest[unsigned(position)]
        state.near[unsigned(count)] = position
        count += slack < 2 * separation_at(state, position) - 1
    return count


@inline
def _shadow(state: State, position: int) -> tuple[int, int]:
    """The first channel of a call's shadow, and the one after its last."""
    separation = separation_at(state, position)
    low, high = state.leeways.latest[position] - separation + 1, state.leeways.earliest[position] + separation
    return max(0, low), min(state.status[SPAN], high)


@inline
def _cost_of_evicting(state: State, position: int) -> int:
    call = state.leeways.order[position]
    return state.weight[state.leeways.cell_of[call]] + TABU * (state.tabu_until[call] >= state.status[MOVES])


@inline
def _cheapest_by_channel(arrays: Arrays, state: State, cell: int, shadows: int, widest: bool) -> int:
    for k in range(unsigned(shadows)):
        low, high = _shadow(state, state.near[k])
        charge(state.steps, low, high, _cost_of_evicting(state, state.near[k]))
    return cheapest_channel(arrays, cell, state.steps, state.status[SPAN], widest, state.random)


@helper
def _insert_step(channels: Ints, costs: Ints, count: int, channel: int, cost: int) -> None:
    """One step of insertion sort. It is quick because the shadows come nearly in order."""
    while count and channels[count - 1] > channel:
        channels[count], costs[count] = channels[count - 1], costs[count - 1]
        count -= 1
    channels[count], costs[count] = channel, cost


@helper
def _cheapest_by_sorting(arrays: Arrays, state: State, cell: int, shadows: int) -> int:
    """A random channel of least cost, or −1 if all are barred. The time does not depend on the span."""
    channels, costs, span, count = state.step_channel, state.step_cost, state.status[SPAN], 0
    for k in range(shadows + arrays.end_bar[cell] - arrays.first_bar[cell]):
        bar = arrays.first_bar[cell] + k
        if bar < arrays.end_bar[cell]:
            low, high, cost = min(span, arrays.barred_low[bar]), min(span, arrays.barred_high[bar]), _BARRED
        else:
            position = state.near[bar - arrays.end_bar[cell]]
            (low, high), cost = _shadow(state, position), _cost_of_evicting(state, position)
        _insert_step(channels, costs, count, low, cost)
        _insert_step(channels, costs, count + 1, high, -cost)
        count += 2
    channels[count], costs[count] = span, 0

    chosen, least, tied_channels = -1, _BARRED - 1, 0
    low = cost = 0
    for k in range(count + 1):
        length = channels[k] - low  # the channels from `low` up to the next step all have this cost
        if length and cost <= least:
            tied_channels = length if cost < least else tied_channels + length
            least = cost
            draw = int(random_fraction(state.random) * tied_channels)
            if draw < length:
                chosen = low + draw
        low, cost = channels[k], cost + costs[k]
    return chosen


@inline
def _mark_evicted(state: State, shadows: int, channel: int) -> int:
    """Mark the calls whose shadows hold the channel, and make their cells heavier. `near` then lists those calls."""
    evicted = 0
    for k in range(unsigned(shadows)):
        position = state.near[k]
        low, high = _shadow(state, position)
        if (low <= channel) & (channel < high):
            state.weight[cell_at(state.leeways, position)] += 1
            state.leeways.earliest[position] = EVICTED
            state.near[evicted] = state.leeways.order[position]
            evicted += 1
    return evicted


@inline
def _reorder(state: State, waiting: int, channel: int, evicted: int) -> None:
    """The calls whose leeways centre below the channel go before the new call, and the others after it."""
    order, earliest, latest = state.leeways.order, state.leeways.earliest, state.leeways.latest
    placed, call = state.status[PLACED], order[waiting]
    before = after = 0
    for position in range(unsigned(placed)):
        # Each call is written to both lists and counted in at most one, which needs no branch.
        stays, is_lower = earliest[position] != EVICTED, earliest[position] + latest[position] < 2 * channel
        order[unsigned(before)] = state.spare[unsigned(after)] = order[position]
        before += stays & is_lower
        after += stays & (not is_lower)
    order[waiting] = order[placed]
    order[before] = call
    for k in range(after):
        order[unsigned(before + 1 + k)] = state.spare[unsigned(k)]
    state.status[PLACED] = placed = before + 1 + after
    for k in range(evicted):
        order[placed + k] = state.near[k]
