"""FEA, frequency exhaustive assignment (the paper's Algorithms 1 and 2): first fit along an order of calls.

Two kernels give the same plan. The bitset one is the faster; the cursor one takes any separation,
in memory that follows the calls and edges. Both rely on this: the channels of a cell only rise.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ..model.network import Arrays, Ints, Network
from ..runtime.kernels import Words, helper, inline, kernel
from ..runtime.run import Run

_MAX_BITSET_SEPARATION = 32  # a window of 2c − 1 channels must fit one word
_MAX_BITSET_WORDS = 1 << 20
_SNAPSHOTS = 8


class Decoder(NamedTuple):
    """Working memory for `decode`.

    Bit ``reach + f`` of the rows ``barred[word * cells + cell]`` says that the cell cannot take channel f.
    `barred` is empty when the cursor kernel is in use. A snapshot is a copy of `barred` and `lowest`,
    taken before each multiple of `stride` in the order.
    """

    channel_at: Ints
    lowest: Ints
    barred: Words
    window: Words
    saved_barred: Words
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
    words = (_highest_channel(network) + 2 * reach) // 64 + 3
    if reach >= _MAX_BITSET_SEPARATION or words * cells > _MAX_BITSET_WORDS:
        words = 0
    saved = np.zeros((_SNAPSHOTS, words, cells), dtype=np.uint64)
    window = np.zeros(0, dtype=np.uint64)
    if words:
        gaps = arrays.separation.astype(np.uint64)
        window = ((np.uint64(1) << (2 * gaps - 1)) - np.uint64(1)) << (np.uint64(reach + 1) - gaps)
        for cell in np.flatnonzero(arrays.end_bar > arrays.first_bar).tolist():
            bits = np.zeros(words * 64, dtype=bool)
            for low, high in network.barred(cell):
                bits[reach + low : reach + high] = True
            saved[0, :, cell] = np.packbits(bits, bitorder="little").view("<u8")

    def zeros(size: int) -> Ints:
        return np.zeros(size, dtype=np.int64)

    return Decoder(
        channel_at=zeros(calls),
        lowest=zeros(cells),
        barred=np.zeros(words * cells, dtype=np.uint64),
        window=window,
        saved_barred=saved.ravel(),
        saved_lowest=zeros(_SNAPSHOTS * cells),
        saved_span=zeros(_SNAPSHOTS),
        reach=reach,
        stride=max(32, calls // _SNAPSHOTS + 1),
        placed=zeros(cells),
        cursor=zeros(len(arrays.neighbour)),
        channel_of=zeros(calls),
    )


def _highest_channel(network: Network) -> int:
    """No first fit goes higher: each channel that it passes is barred, or too near another call."""
    if not network.cells:
        return 0
    arrays = network.arrays
    shadows = np.add.reduceat(
        (2 * arrays.separation - 1) * network.free_demand[arrays.neighbour], arrays.first_edge[:-1]
    )
    barred = np.concatenate(([0], np.cumsum(arrays.barred_high - arrays.barred_low)))
    return int((shadows + barred[arrays.end_bar] - barred[arrays.first_bar]).max())


@inline
def _copy(source: Any, source_start: int, target: Any, target_start: int, count: int) -> None:
    for k in range(count):
        target[np.uint64(target_start + k)] = source[np.uint64(source_start + k)]


@helper
def _decode_bitsets(arrays: Arrays, decoder: Decoder, order: Ints, unchanged: int) -> int:
    barred, lowest, window = decoder.barred, decoder.lowest, decoder.window
    cells, size, one = np.uint64(len(lowest)), len(barred), np.uint64(1)
    resume = unchanged // decoder.stride
    _copy(decoder.saved_barred, resume * size, barred, 0, size)
    _copy(decoder.saved_lowest, resume * len(lowest), lowest, 0, len(lowest))
    span = decoder.saved_span[resume]
    for snapshot in range(resume, (len(order) - 1) // decoder.stride + 1):
        if snapshot > resume:
            _copy(barred, 0, decoder.saved_barred, snapshot * size, size)
            _copy(lowest, 0, decoder.saved_lowest, snapshot * len(lowest), len(lowest))
            decoder.saved_span[snapshot] = span
        for position in range(snapshot * decoder.stride, min(len(order), (snapshot + 1) * decoder.stride)):
            cell = np.uint64(order[position])  # unsigned indices need no test for wrapping round
            bit = np.uint64(lowest[cell] + decoder.reach)
            word = bit >> np.uint64(6)
            free = ~barred[word * cells + cell] & (~np.uint64(0) << (bit & np.uint64(63)))
            while not free:
                word += one
                free = ~barred[word * cells + cell]
            channel = np.int64(word) * 64 + np.int64(trailing_zeros(free)) - decoder.reach
            decoder.channel_at[position] = lowest[cell] = channel
            span = max(span, channel + 1)
            row, shift = np.uint64(channel >> 6) * cells, np.uint64(channel & 63)
            start, end = np.uint64(arrays.first_edge[cell]), np.uint64(arrays.first_edge[cell + one])
            for edge in range(start, end):
                barred[row + np.uint64(arrays.neighbour[edge])] |= window[edge] << shift
            if (channel & 63) + 2 * decoder.reach > 63:
                for edge in range(start, end):
                    barred[row + cells + np.uint64(arrays.neighbour[edge])] |= window[edge] >> (np.uint64(64) - shift)
    return span


@inline
def allowed_from(arrays: Arrays, cell: int, channel: int) -> int:
    """The lowest channel, from this one up, that is not barred."""
    bar = bar_holding(arrays, cell, channel)
    return channel if bar < 0 else arrays.barred_high[bar]


@inline
def bar_holding(arrays: Arrays, cell: int, channel: int) -> int:
    """The cell's barred range that holds a channel, or −1."""
    low, high = arrays.first_bar[cell], arrays.end_bar[cell]
    while low < high:
        middle = (low + high) >> 1
        if channel < arrays.barred_low[middle]:
            high = middle
        elif channel >= arrays.barred_high[middle]:
            low = middle + 1
        else:
            return middle
    return -1


@helper
def _decode_cursors(arrays: Arrays, decoder: Decoder, order: Ints) -> int:
    """Each edge's cursor has passed the neighbour's calls that lie too low to matter again."""
    decoder.placed[:] = 0
    decoder.lowest[:] = 0
    decoder.cursor[:] = 0
    span = 0
    for position in range(len(order)):
        cell = order[position]
        channel, tried = decoder.lowest[cell], -1
        while channel != tried:
            channel = tried = allowed_from(arrays, cell, channel)
            for edge in range(arrays.first_edge[cell], arrays.first_edge[cell + 1]):
                other, gap, k = arrays.neighbour[edge], arrays.separation[edge], decoder.cursor[edge]
                while k < decoder.placed[other] and decoder.channel_of[arrays.first_call[other] + k] < channel + gap:
                    channel = max(channel, decoder.channel_of[arrays.first_call[other] + k] + gap)
                    k += 1
                decoder.cursor[edge] = k
        decoder.channel_of[arrays.first_call[cell] + decoder.placed[cell]] = channel
        decoder.channel_at[position] = decoder.lowest[cell] = channel
        decoder.placed[cell] += 1
        span = max(span, channel + 1)
    return span


@kernel
def decode(arrays: Arrays, decoder: Decoder, order: Ints, unchanged: int) -> int:
    """Fill `channel_at` for an order of cells, and return the span.

    The first `unchanged` positions must be as they were at the previous call.
    """
    if len(decoder.barred):
        return _decode_bitsets(arrays, decoder, order, unchanged)
    return _decode_cursors(arrays, decoder, order)


def first_fit(network: Network, order: Ints, decoder: Decoder | None = None) -> Ints:
    """The channel of each free call, for an order that names each cell once per free call."""
    decoder = decoder or make_decoder(network)
    decode(network.arrays, decoder, order, 0)
    return decoder.channel_at[np.argsort(order, kind="stable")]


def starting_order(network: Network) -> Ints:
    """Algorithm 1: the calls of a cell together, and cells by falling demand."""
    cells = np.argsort(-network.demand, kind="stable")
    return np.repeat(cells, network.free_demand[cells])


def solve_fea(run: Run) -> Ints:
    """Offer the first fit of the starting order. Returns it too, since it may overflow the spectrum."""
    channels = first_fit(run.network, starting_order(run.network))
    run.offer(channels, "first fit")
    return channels
