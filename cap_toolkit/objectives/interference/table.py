"""The table of what a call of each cell would cost on each channel, and the kernels that anneal on it.

``cost[row * stride + cell]`` is the entry for the channel ``channel_at[row]``. It holds the cell's own costs and those
toward every placed call, the cell's own calls included. So a move is judged by two entries. A row has all the cells
side by side, because a call that moves changes only the few rows near its two channels. In a dense network it adds
a whole vector to each, which the processor does many entries at a time.

Entries are whole numbers of 32 bits, so that they never drift. A hard separation is just one more cost here.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...heuristics.inner.unsigned import Indices, signed, unsigned
from ...model.network import Ints
from ...runtime.jit.kernels import Int32s, Words, helper, inline, kernel, random_below, random_fraction

BARRED = 1 << 30
"""The own cost of a channel that a cell may not use. All other costs of one entry add up to less than half of it."""
ENERGY, BEST_ENERGY, MOVED, NEXT_CALL = range(4)


class Terms(NamedTuple):
    """The terms of `Costs` and the hard separations, in both directions.

    Those of cell i are ``first[i]:first[i + 1]``, with the farthest-reaching first. A cell has no term toward itself.
    """

    first: Ints
    other: Indices
    low: Int32s
    high: Int32s


class Partners(NamedTuple):
    """The calls with which those of cell i may swap channels are ``call[first[i]:first[i + 1]]``."""

    first: Ints
    call: Indices


class Table(NamedTuple):
    """One thread's state. `row_of` is the plan: the row of each free call, and then of each fixed one.

    `weight` has each term's cost in the table's measure. Unless it is empty, `dense` has the same again as vectors:
    ``dense[(cell * reach + distance) * stride + other]``. A cell's own calls cost `cosite_weight` if they are too near.
    `sharing` has what each of the `Partners` would cost on the same channel.
    """

    cost: Int32s
    stride: int
    channel_at: Ints
    weight: Int32s
    dense: Int32s
    reach: int
    sharing: Int32s
    cosite: Ints
    cosite_weight: int
    cell_of: Ints
    free_calls: int
    row_of: Ints
    best_row_of: Ints
    candidates: Indices
    status: Ints
    random: Words


class State(NamedTuple):
    """A copy of the part of a table that moves change."""

    cost: Int32s
    row_of: Ints
    energy: int


def saved_state(table: Table) -> State:
    return State(table.cost.copy(), table.row_of.copy(), int(table.status[ENERGY]))


def restore_state(table: Table, state: State) -> None:
    table.cost[:], table.row_of[:], table.status[ENERGY] = state


@inline
def _add_toward_others(terms: Terms, table: Table, cell: int, distance: int, row: int, sign: int) -> None:
    """Add what a call of the cell costs the others to one row, which is at some distance from that call."""
    cost, start = table.cost, unsigned(row * table.stride)
    if len(table.dense):
        dense, source, factor = table.dense, unsigned((cell * table.reach + distance) * table.stride), np.int32(sign)
        for other in range(unsigned(table.stride)):
            cost[start + other] += np.int32(factor * dense[source + other])
        return
    for term in range(unsigned(terms.first[cell]), unsigned(terms.first[cell + 1])):
        if terms.high[term] <= distance:
            break
        cost[start + terms.other[term]] += sign * table.weight[term] * (terms.low[term] <= distance)


@helper
def _charge_others(terms: Terms, table: Table, cell: int, row: int, sign: int) -> None:
    """Put a call on a row as the other cells see it, or with a sign of −1 take it off."""
    if terms.first[cell] == terms.first[cell + 1]:
        return
    channel_at, reach = table.channel_at, terms.high[terms.first[cell]]
    channel, near = channel_at[row], row
    while near > 0 and channel - channel_at[near - 1] < reach:
        near -= 1
    while near < len(channel_at) and channel_at[near] - channel < reach:
        _add_toward_others(terms, table, cell, abs(channel_at[near] - channel), near, sign)
        near += 1


@inline
def _charge_own_cell(table: Table, cell: int, row: int, sign: int) -> None:
    """The same as its own cell sees it. A cell with one call has a co-site separation of 0 here."""
    channel_at, reach = table.channel_at, table.cosite[cell]
    if reach:
        channel, near = channel_at[row], row
        while near > 0 and channel - channel_at[near - 1] < reach:
            near -= 1
        while near < len(channel_at) and channel_at[near] - channel < reach:
            table.cost[near * table.stride + cell] += sign * table.cosite_weight
            near += 1


@kernel
def place_all(terms: Terms, table: Table) -> None:
    """Put the plan into a table that holds only the cells' own costs, and add up its energy."""
    energy = 0
    for call in range(len(table.row_of)):
        cell, row = table.cell_of[call], table.row_of[call]
        energy += table.cost[row * table.stride + cell]
        _charge_own_cell(table, cell, row, 1)
        _charge_others(terms, table, cell, row, 1)
        table.best_row_of[call] = row
    table.status[ENERGY] = table.status[BEST_ENERGY] = energy


@inline
def _move(terms: Terms, table: Table, call: int, new: int) -> None:
    cell, old = table.cell_of[call], table.row_of[call]
    table.row_of[call] = new
    _charge_own_cell(table, cell, old, -1)
    _charge_others(terms, table, cell, old, -1)
    _charge_own_cell(table, cell, new, 1)
    _charge_others(terms, table, cell, new, 1)


@inline
def _allowance(table: Table, temperature: float) -> int:
    """How much a move may raise the energy: a draw from the exponential distribution whose mean is the temperature."""
    return signed(min(BARRED / 4, -temperature * math.log(random_fraction(table.random))))


@inline
def _shift(terms: Terms, table: Table, call: int, allowance: int) -> None:
    """Give a call a random one of the channels that the allowance permits, its own among them."""
    cost, candidates, cell, old = table.cost, table.candidates, table.cell_of[call], table.row_of[call]
    _charge_own_cell(table, cell, old, -1)
    present = signed(cost[old * table.stride + cell])
    count, entry = unsigned(0), unsigned(cell)
    for row in range(unsigned(len(table.channel_at))):
        candidates[count] = row
        count += unsigned(cost[entry] <= present + allowance)  # with no branch, which could not be predicted
        entry += unsigned(table.stride)
    new = signed(candidates[random_below(table.random, signed(count))])
    if new != old:
        change = cost[new * table.stride + cell] - present
        table.status[ENERGY] += change
        table.status[MOVED] += change != 0
        table.row_of[call] = new
        _charge_others(terms, table, cell, old, -1)
        _charge_others(terms, table, cell, new, 1)
    _charge_own_cell(table, cell, new, 1)


@inline
def _cost_between(terms: Terms, table: Table, cell: int, other: int, distance: int) -> int:
    if len(table.dense):
        return signed(table.dense[(cell * table.reach + distance) * table.stride + other])
    total = 0
    for term in range(terms.first[cell], terms.first[cell + 1]):
        if terms.other[term] == other and terms.low[term] <= distance < terms.high[term]:
            total += table.weight[term]
    return total


@inline
def _swap(terms: Terms, partners: Partners, table: Table, call: int, allowance: int) -> None:
    """Swap a call's channel with that of a random one of the partners that the allowance permits, or with none.

    The two entries for the new channels charge each call for meeting the other, and perhaps itself. That is taken off.
    """
    cost, stride, cell, row = table.cost, unsigned(table.stride), unsigned(table.cell_of[call]), table.row_of[call]
    start, channel, cosite = unsigned(row) * stride, table.channel_at[row], table.cosite[cell]
    present = signed(cost[start + cell]) - table.cosite_weight * (cosite > 0)
    chosen, chosen_change, seen = call, 0, 1
    for partner in range(unsigned(partners.first[cell]), unsigned(partners.first[cell + unsigned(1)])):
        their_call = partners.call[partner]
        other, their_row = unsigned(table.cell_of[their_call]), unsigned(table.row_of[their_call])
        their_start, distance = their_row * stride, abs(channel - table.channel_at[their_row])
        change = signed(cost[their_start + cell]) - present + cost[start + other] - cost[their_start + other]
        change -= 2 * signed(table.sharing[partner])
        change -= table.cosite_weight * (signed(distance < cosite) - signed(table.cosite[other] > 0))
        change -= table.cosite_weight * signed(distance < table.cosite[other])
        if change <= allowance and distance:
            if distance < table.reach:  # they stay as near as they are, which the old entries counted twice
                change += 2 * _cost_between(terms, table, signed(cell), signed(other), distance)
            if change <= allowance and change:  # twins would swap for ever, at no cost and to no end
                seen += 1
                if random_below(table.random, seen) == 0:
                    chosen, chosen_change = signed(their_call), change
    if chosen != call:
        table.status[ENERGY] += chosen_change
        _move(terms, table, call, table.row_of[chosen])
        _move(terms, table, chosen, row)


@kernel
def anneal(terms: Terms, partners: Partners, table: Table, temperature: float, visits: int) -> None:
    """Visit the free calls in turn, sweep after sweep. Each tries all its channels, and then all its partners.

    One allowance for many moves is slice sampling (Neal 2003). It does Metropolis's work with one logarithm.
    The plan of least energy at the end of any sweep is kept in `best_row_of`.
    """
    status = table.status
    for _ in range(visits):
        call = status[NEXT_CALL]
        _shift(terms, table, call, _allowance(table, temperature))
        _swap(terms, partners, table, call, _allowance(table, temperature))
        status[NEXT_CALL] = call + 1 if call + 1 < table.free_calls else 0
        if not status[NEXT_CALL] and status[ENERGY] < status[BEST_ENERGY]:
            status[BEST_ENERGY] = status[ENERGY]
            for each in range(table.free_calls):
                table.best_row_of[each] = table.row_of[each]


@kernel
def count_charges(terms: Terms, first_call: Ints, channels: Ints, charges: Ints) -> None:
    """For each term, the pairs of calls that it charges. Each cell's `channels` rise."""
    for cell in range(len(first_call) - 1):
        for term in range(terms.first[cell], terms.first[cell + 1]):
            other, count = signed(terms.other[term]), 0
            nearest = first_call[other]
            for call in range(first_call[cell], first_call[cell + 1]):
                while nearest < first_call[other + 1] and channels[nearest] <= channels[call] - terms.high[term]:
                    nearest += 1
                for their_call in range(nearest, first_call[other + 1]):
                    if channels[their_call] >= channels[call] + terms.high[term]:
                        break
                    count += abs(channels[their_call] - channels[call]) >= terms.low[term]
            charges[term] = count
