"""First fit along an order of calls, quickly enough to be the annealer's inner loop.

Two ways give the same plan. *Bit sets* keep a bit for each cell and channel, and are the faster. *Cursors* take any
separation, in memory that follows the calls and edges. Both rely on one fact: first fit never gives a cell a channel
below its previous one, so the search for a free channel goes on from there.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...model.network import Arrays, Ints, Network
from ...runtime.jit.instructions import trailing_zeros
from ...runtime.jit.kernels import Words, helper, inline, kernel
from ..inner.bars import allowed_from
from ..inner.unsigned import signed, unsigned

_WORD_BITS = 64
_WORD_SHIFT = 6  # a shift by 6 divides by 64
_MOST_BIT_SET_SEPARATION = 32  # the 2c − 1 channels that a call closes must fit one word
_MOST_BIT_SET_WORDS = 1 << 20
_MOST_BARRED_IN_BIT_SETS = 4096  # bit sets pass barred channels word by word, and cursors in one step
_SNAPSHOTS = 8
_FEWEST_CALLS_PER_SNAPSHOT = 32


class Decoder(NamedTuple):
    """Working memory for `decode`, which leaves its answer in `channel_at`. `lowest` is each cell's last channel.

    For bit sets: bit ``reach + f`` of a cell's words, ``closed[word * cells + cell]``, says that it cannot take
    channel f. `reach` is the largest separation less one. ``window[edge]`` has the bits that a call on channel 0
    closes along an edge. A *snapshot* is a copy of `closed`, `lowest` and the span, taken before each multiple of
    `stride` in the order, so that an order that changes only late is not decoded from its start.

    For cursors, `closed` is empty. `placed` counts each cell's placed calls, and `channel_of` has their channels.
    ``cursor[edge]`` counts the neighbour's calls that lie too low to matter again.
    """

    channel_at: Ints
    lowest: Ints
    closed: Words
    window: Words
    saved_closed: Words
    saved_lowest: Ints
    saved_span: Ints
    reach: int
    stride: int
    placed: Ints
    cursor: Ints
    channel_of: Ints


def make_decoder(network: Network) -> Decoder:
    arrays, cells, calls = network.arrays, network.cells, network.free_calls
    reach = int(arrays.separation.max(initial=1)) - 1
    words = _words_per_cell(network, reach)
    snapshots = np.zeros((_SNAPSHOTS, words, cells), dtype=np.uint64)
    window = np.zeros(0, dtype=np.uint64)
    if words:
        separation, one = arrays.separation.astype(np.uint64), np.uint64(1)
        window = ((one << (2 * separation - 1)) - one) << (np.uint64(reach + 1) - separation)
        for cell in np.flatnonzero(arrays.end_bar > arrays.first_bar).tolist():
            bits = np.zeros(words * _WORD_BITS, dtype=bool)
            for low, high in network.barred(cell):
                bits[reach + low : reach + high] = True
            snapshots[0, :, cell] = np.packbits(bits, bitorder="little").view("<u8")

    def zeros(size: int) -> Ints:
        return np.zeros(size, dtype=np.int64)

    return Decoder(
        channel_at=zeros(calls),
        lowest=zeros(cells),
        closed=np.zeros(words * cells, dtype=np.uint64),
        window=window,
        saved_closed=snapshots.ravel(),
        saved_lowest=zeros(_SNAPSHOTS * cells),
        saved_span=zeros(_SNAPSHOTS),
        reach=reach,
        stride=max(_FEWEST_CALLS_PER_SNAPSHOT, calls // _SNAPSHOTS + 1),
        placed=zeros(cells),
        cursor=zeros(len(arrays.neighbour)),
        channel_of=zeros(calls),
    )


def _words_per_cell(network: Network, reach: int) -> int:
    """Enough words for any first fit, or 0 where bit sets do not suit."""
    if not network.cells or reach >= _MOST_BIT_SET_SEPARATION:
        return 0
    words = (network.most_closed + 2 * reach) // _WORD_BITS + 3  # first fit passes only channels that are closed
    if network.barred_counts().max() > _MOST_BARRED_IN_BIT_SETS or words * network.cells > _MOST_BIT_SET_WORDS:
        return 0
    return words


@kernel
def decode(arrays: Arrays, decoder: Decoder, order: Ints, unchanged: int) -> int:
    """Fill `channel_at` for an order of cells, and return the span.

    The first `unchanged` positions must be as they were at the previous call.
    """
    if len(decoder.closed):
        return _decode_by_bit_sets(arrays, decoder, order, unchanged)
    return _decode_by_cursors(arrays, decoder, order)


@inline
def _copy(source: Any, target: Any, count: int) -> None:
    for k in range(unsigned(count)):
        target[k] = source[k]


@helper
def _decode_by_bit_sets(arrays: Arrays, decoder: Decoder, order: Ints, unchanged: int) -> int:
    closed, lowest, stride = decoder.closed, decoder.lowest, decoder.stride
    first = unchanged // stride
    _copy(decoder.saved_closed[first * len(closed) :], closed, len(closed))
    _copy(decoder.saved_lowest[first * len(lowest) :], lowest, len(lowest))
    span = decoder.saved_span[first]
    for snapshot in range(first, (len(order) - 1) // stride + 1):
        if snapshot > first:
            _copy(closed, decoder.saved_closed[snapshot * len(closed) :], len(closed))
            _copy(lowest, decoder.saved_lowest[snapshot * len(lowest) :], len(lowest))
            decoder.saved_span[snapshot] = span
        for position in range(snapshot * stride, min(len(order), (snapshot + 1) * stride)):
            cell = unsigned(order[position])
            channel = _lowest_open(decoder, cell)
            decoder.channel_at[position] = lowest[cell] = channel
            span = max(span, channel + 1)
            _close_around(arrays, decoder, cell, channel)
    return span


@inline
def _lowest_open(decoder: Decoder, cell: np.uint64) -> int:
    cells, bit = unsigned(len(decoder.lowest)), unsigned(decoder.lowest[cell] + decoder.reach)
    word = bit >> unsigned(_WORD_SHIFT)
    open_bits = ~decoder.closed[word * cells + cell] & (~unsigned(0) << (bit & unsigned(_WORD_BITS - 1)))
    while not open_bits:
        word += unsigned(1)
        open_bits = ~decoder.closed[word * cells + cell]
    return signed(word) * _WORD_BITS + signed(trailing_zeros(open_bits)) - decoder.reach


@inline
def _close_around(arrays: Arrays, decoder: Decoder, cell: np.uint64, channel: int) -> None:
    """Close the channels near this one to the cell and its neighbours. They may spill into the next word."""
    closed, window, cells = decoder.closed, decoder.window, unsigned(len(decoder.lowest))
    row, shift = unsigned(channel >> _WORD_SHIFT) * cells, channel & (_WORD_BITS - 1)
    first_edge, end_edge = unsigned(arrays.first_edge[cell]), unsigned(arrays.first_edge[cell + unsigned(1)])
    for edge in range(first_edge, end_edge):
        closed[row + unsigned(arrays.neighbour[edge])] |= window[edge] << unsigned(shift)
    if shift + 2 * decoder.reach >= _WORD_BITS:
        for edge in range(first_edge, end_edge):
            closed[row + cells + unsigned(arrays.neighbour[edge])] |= window[edge] >> unsigned(_WORD_BITS - shift)


@helper
def _decode_by_cursors(arrays: Arrays, decoder: Decoder, order: Ints) -> int:
    for cell in range(len(decoder.placed)):
        decoder.placed[cell] = decoder.lowest[cell] = 0
    for edge in range(len(decoder.cursor)):
        decoder.cursor[edge] = 0
    span = 0
    for position in range(len(order)):
        cell = order[position]
        channel, tried = decoder.lowest[cell], -1
        while channel != tried:  # one neighbour can push the call into the way of another
            tried = allowed_from(arrays, cell, channel)
            channel = _clear_of_neighbours(arrays, decoder, cell, tried)
        decoder.channel_of[arrays.first_call[cell] + decoder.placed[cell]] = channel
        decoder.channel_at[position] = decoder.lowest[cell] = channel
        decoder.placed[cell] += 1
        span = max(span, channel + 1)
    return span


@inline
def _clear_of_neighbours(arrays: Arrays, decoder: Decoder, cell: int, channel: int) -> int:
    """Push a channel up past the calls of each neighbour in turn."""
    for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1]):
        other, separation, passed = arrays.neighbour[edge], arrays.separation[edge], decoder.cursor[edge]
        while passed < decoder.placed[other]:
            theirs = decoder.channel_of[arrays.first_call[other] + passed]
            if theirs >= channel + separation:
                break
            channel = max(channel, theirs + separation)
            passed += 1
        decoder.cursor[edge] = passed
    return channel
