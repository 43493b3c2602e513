"""Link repair: a search that moves a duplex pair as one, and looks only at the channels that a cell may use.

Every call always has a channel, and some may clash. A call that clashes takes the channel where its clashes weigh
least. If that is no gain, the separations that it breaks grow heavier: the breakout method (Morris 1993).
A *slot* is one channel of one cell. benchmarks/calma.py judges the numbers here.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from ...model.network import Arrays, Ints, Network
from ...model.pair_fit import first_fit_with_pairs
from ...runtime.jit.kernels import Words, helper, inline, kernel, random_below
from ...runtime.tasks import Share, Task
from ..inner.bisection import first_at_least
from ..searcher import LEADING_SHARE, Searcher

NAME = "link repair"
NONE = -1
_MOST_SLOTS = 2_000_000
_MOVES_PER_CALL_TO_HALVE_WEIGHTS = 1_000
_SECONDS_PER_MOVE, _SECONDS_PER_VISIT, _SECONDS_PER_SLOT, _SECONDS_PER_SLICE = 2e-7, 1.5e-7, 5e-9, 5e-5
_HEAVIEST = 1 << 62


class Links(NamedTuple):
    """Cell i has the slots ``first_slot[i]:first_slot[i + 1]``, whose channels rise. A call is on ``slot[call]``.

    Where a call has a free duplex partner, that is the call ``mate[call]``, and it is on the slot ``below`` or
    ``above`` the call's own; either may be NONE. An edge of `Arrays` has the same `weight` as its `reverse`.
    ``cost[slot]`` sums the weights of all calls that are too near the slot, the cell's own among them.
    """

    first_slot: Ints
    channel: Ints
    below: Ints
    above: Ints
    cost: Ints
    mate: Ints
    slot: Ints
    reverse: Ints
    weight: Ints
    next_call: Ints
    random: Words


def start(searcher: Searcher) -> Share | None:
    return Share(task(searcher), LEADING_SHARE) if searcher.network.goes_by_lists else None


def task(searcher: Searcher) -> Task:
    """Fit the best plan into a shorter span, again and again."""
    run = searcher.run
    repair = LinkRepair(searcher, searcher.target)

    def is_wanted() -> bool:
        return searcher.target >= span

    while True:
        start = first_fit_with_pairs(run.network) if run.channels is None else run.channels
        span = searcher.target
        channels = yield from repair.fit(start, span, is_wanted)
        if channels is not None:
            searcher.offer(channels, NAME)
        elif is_wanted():
            return


class LinkRepair:
    """For spans up to the `widest`, or as far as the limit on slots allows."""

    def __init__(self, searcher: Searcher, widest: int) -> None:
        network = self._network = searcher.network
        self._searcher = searcher
        while (widest - network.barred_counts(widest))[network.free_demand > 0].sum() > _MOST_SLOTS:
            widest = widest * 3 // 4
        self.links = make_links(network, widest, searcher.random)
        visits = len(network.arrays.neighbour) * _SECONDS_PER_VISIT + len(self.links.channel) * _SECONDS_PER_SLOT
        self._seconds_each = _SECONDS_PER_MOVE + 4 * visits / network.cells

    def fit(self, start: Ints, span: int, is_wanted: Callable[[], bool]) -> Generator[float, None, Ints | None]:
        """A plan within the span, from any channels. None if it is no longer wanted, or some call has no slot."""
        searcher, arrays, links = self._searcher, self._network.arrays, self.links
        if not adopt(arrays, links, start, span):
            return None
        links.weight[:] = 1
        until_halving = 0
        while is_wanted():
            if until_halving <= 0:
                links.weight[:] = (links.weight + 1) // 2
                count_costs(arrays, links)
                until_halving = _MOVES_PER_CALL_TO_HALVE_WEIGHTS * len(links.slot)
                yield self._seconds_each * len(links.slot) / 4
            moves = searcher.take_moves(self._seconds_each, until_halving)
            left = repair(arrays, links, span, moves)
            until_halving -= moves
            if left != NONE:
                searcher.return_moves(left)
                return links.channel[links.slot]
            yield _SECONDS_PER_SLICE + moves * self._seconds_each
        return None


def make_links(network: Network, span: int, random: Words) -> Links:
    """A channel that leaves the partner none gets no slot."""
    arrays, free = network.arrays, network.free_demand
    channels = [network.allowed(cell, span) if free[cell] else [] for cell in range(network.cells)]
    pairs = [pair for pair in network.duplex if free[pair.one] and free[pair.two]]
    for one, two, distance in pairs:
        for cell, theirs in ((one, set(channels[two])), (two, set(channels[one]))):
            channels[cell] = [f for f in channels[cell] if f - distance in theirs or f + distance in theirs]
    first_slot = np.cumsum([0, *map(len, channels)])
    below, above, mate = np.full(first_slot[-1], NONE), np.full(first_slot[-1], NONE), np.full(network.free_calls, NONE)
    for one, two, distance in pairs:
        for cell, other in ((one, two), (two, one)):
            mate[arrays.first_call[cell]] = arrays.first_call[other]
            slot_on = {f: slot for slot, f in enumerate(channels[other], first_slot[other])}
            for matching, step in ((below, -distance), (above, distance)):
                matching[first_slot[cell] : first_slot[cell + 1]] = [
                    slot_on.get(f + step, NONE) for f in channels[cell]
                ]
    owner = np.repeat(np.arange(network.cells), np.diff(arrays.first_edge))
    reverse = np.empty_like(owner)
    reverse[np.lexsort((arrays.neighbour, owner))] = np.lexsort((owner, arrays.neighbour))
    return Links(
        first_slot=first_slot,
        channel=np.array([f for own in channels for f in own], dtype=np.int64),
        below=below,
        above=above,
        cost=np.zeros_like(below),
        mate=mate,
        slot=np.zeros_like(mate),
        reverse=reverse,
        weight=np.ones_like(reverse),
        next_call=np.zeros(1, dtype=np.int64),
        random=random,
    )


@inline
def _slot_from(links: Links, cell: int, channel: int) -> int:
    """The cell's first slot on this channel or above."""
    return first_at_least(links.channel, links.first_slot[cell], links.first_slot[cell + 1], channel)


@inline
def _fits(links: Links, slot: int, span: int) -> bool:
    return slot != NONE and links.channel[slot] < span


@kernel
def adopt(arrays: Arrays, links: Links, channels: Ints, span: int) -> bool:
    """Put each call on its channel, or else on one near it. Returns whether each has some slot within the span."""
    for call in range(len(channels)):
        cell, mate = arrays.cell_of[call], links.mate[call]
        has_room = False
        for slot in range(links.first_slot[cell], _slot_from(links, cell, span)):
            has_room |= mate == NONE or links.below[slot] != NONE or _fits(links, links.above[slot], span)
        if not has_room:
            return False
        slot = min(_slot_from(links, cell, channels[call]), links.first_slot[cell + 1] - 1)
        if NONE < mate < call:
            lower, higher = links.below[links.slot[mate]], links.above[links.slot[mate]]
            slot = higher if lower == NONE or slot == higher else lower
        links.slot[call] = slot
    return True


@helper
def _charge(links: Links, cell: int, channel: int, gap: int, amount: int) -> None:
    """Add to the cost of each slot of a cell that is less than `gap` from a channel."""
    slot, end = _slot_from(links, cell, channel - gap + 1), links.first_slot[cell + 1]
    while slot < end and links.channel[slot] < channel + gap:
        links.cost[slot] += amount
        slot += 1


@helper
def _count(arrays: Arrays, links: Links, call: int, sign: int) -> None:
    """Put a call into the costs, or with a `sign` of −1 take it out."""
    if call != NONE:
        cell, channel = arrays.cell_of[call], links.channel[links.slot[call]]
        for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1]):
            _charge(links, arrays.neighbour[edge], channel, arrays.separation[edge], sign * links.weight[edge])


@kernel
def count_costs(arrays: Arrays, links: Links) -> None:
    for slot in range(len(links.cost)):
        links.cost[slot] = 0
    for call in range(len(links.slot)):
        _count(arrays, links, call, 1)


@helper
def _make_heavier(arrays: Arrays, links: Links, edge: int) -> None:
    """One direction of an edge: each call of the cell that it leads from costs one more."""
    links.weight[edge] += 1
    cell = arrays.neighbour[links.reverse[edge]]
    for call in range(arrays.first_call[cell], arrays.first_call[cell + 1]):
        _charge(links, arrays.neighbour[edge], links.channel[links.slot[call]], arrays.separation[edge], 1)


@helper
def _weigh_clashes(arrays: Arrays, links: Links, call: int) -> None:
    """Each separation that the call breaks grows heavier."""
    cell, channel = arrays.cell_of[call], links.channel[links.slot[call]]
    for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1]):
        other = arrays.neighbour[edge]
        for rival in range(arrays.first_call[other], arrays.first_call[other + 1]):
            if rival != call and abs(links.channel[links.slot[rival]] - channel) < arrays.separation[edge]:
                _make_heavier(arrays, links, edge)
                if other != cell:
                    _make_heavier(arrays, links, links.reverse[edge])
                break


@helper
def _move(arrays: Arrays, links: Links, call: int, span: int) -> bool:
    """Move a call and its mate to their cheapest slots within the span; ties go by lot. Returns whether that gains."""
    cell, mate = arrays.cell_of[call], links.mate[call]
    _count(arrays, links, call, -1)
    _count(arrays, links, mate, -1)
    before = links.cost[links.slot[call]] + (0 if mate == NONE else links.cost[links.slot[mate]])
    least, ties = _HEAVIEST, 0
    for slot in range(links.first_slot[cell], _slot_from(links, cell, span)):
        for side in range(1 if mate == NONE else 2):
            cost, matching = links.cost[slot], links.above[slot] if side else links.below[slot]
            if mate != NONE:
                if not _fits(links, matching, span):
                    continue
                cost += links.cost[matching]
            if cost <= least:
                ties, least = (ties + 1 if cost == least else 1), cost
                if ties == 1 or random_below(links.random, ties) == 0:
                    links.slot[call] = slot
                    if mate != NONE:
                        links.slot[mate] = matching
    _count(arrays, links, call, 1)
    _count(arrays, links, mate, 1)
    return least < before


@kernel
def repair(arrays: Arrays, links: Links, span: int, moves: int) -> int:
    """Go round the calls, and move each that clashes or lies past the span. The costs stay true throughout.

    Returns the moves that are left once a whole round finds none; or NONE if the moves run out first.
    """
    calls, sound = len(links.slot), 0
    while sound < calls:
        call = links.next_call[0]
        slot, own_weight = links.slot[call], links.weight[arrays.first_edge[arrays.cell_of[call]]]
        sound += 1
        if links.cost[slot] > own_weight or links.channel[slot] >= span:
            if moves == 0:
                return NONE
            moves, sound = moves - 1, 0
            if not _move(arrays, links, call, span):
                _weigh_clashes(arrays, links, call)
        links.next_call[0] = call + 1 if call + 1 < calls else 0
    return moves
