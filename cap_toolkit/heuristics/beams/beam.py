"""Beam search on a few cells, guided by the prices of a bound.

A bound that is nearly tight says much about the plan. Each call earns its cell's price, so a plan must earn the price
of all the calls; and the bound's table says the most that can still be earned from any point on. A partial plan that
can no longer earn enough is dropped. What it could earn beyond that is its *slack*.

Calls are placed from the top channel down, each as high as it can go. A *layer* holds partial plans with the same
number of calls, and only the best `width` of them are kept: those with much slack, that also serve the cells at an
even pace. Without the second aim, a partial plan spends the easy calls first and is left with calls that do not mix.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...model.network import Arrays, Ints, Network
from ...runtime.jit.kernels import Floats, Int32s, Shorts, Words, inline, kernel, random_fraction
from ..inner.bars import allowed_up_to
from ..inner.unsigned import signed, unsigned

_NOISE = 0.01  # in channels of slack; it breaks ties, so that no two searches are the same
_CANDIDATES_PER_PLACE = 6  # children are sorted only this far, since a few will turn out to be copies
_HASH_FACTOR = 0x2545F4914F6CDD1D
_SECONDS_PER_CELL_OF_PARENT = 2.5e-8
_SECONDS_PER_LAYER = 1e-4


class Guide(NamedTuple):
    """What the first ``len(prices)`` cells can still earn. A state stands for how long each of those must wait.

    From a state, going down a channel leads to ``moved_on[state]``, and a call of cell i to
    ``placed[state * len(prices) + i]``. From a state on channel f, at most ``most[(f + 1) * states + state]`` can
    be earned. A channel is worth about `per_channel`.
    """

    prices: Ints
    moved_on: Int32s
    placed: Int32s
    most: Int32s
    per_channel: float


class Layer(NamedTuple):
    """Partial plan k has its last call on ``channel[k]``, and must still earn ``owed[k]``.

    With ``entry = k * cells + cell``, the cell has ``left[entry]`` calls to come, at least ``wait[entry]`` lower.
    """

    channel: Int32s
    state: Int32s
    owed: Ints
    wait: Shorts
    left: Shorts


class Children(NamedTuple):
    """Child k gives the cell ``step[k] % cells`` a call in the partial plan ``step[k] // cells``."""

    step: Int32s
    channel: Int32s
    state: Int32s
    score: Floats


@inline
def _state_after(guide: Guide, state: int, channels_down: int, cell: int) -> int:
    for _ in range(channels_down):
        state = guide.moved_on[unsigned(state)]
        if not state:
            break
    return guide.placed[state * len(guide.prices) + cell] if cell < len(guide.prices) else state


@kernel
def list_children(
    arrays: Arrays,
    guide: Guide,
    layer: Layer,
    size: int,
    share_left: float,
    evenness: float,
    children: Children,
    random: Words,
) -> int:
    """Score each way to add a call that leaves no negative slack, and return their number. A low score is good.

    At an even pace, each cell would have `share_left` of its calls to come. A cell that is off that by x calls adds
    ``evenness * x² / demand`` to the score.
    """
    cells, states, count = len(arrays.first_call) - 1, len(guide.moved_on), 0
    for parent in range(size):
        left, wait = layer.left[parent * cells :], layer.wait[parent * cells :]
        unevenness = 0.0
        for cell in range(cells):
            demand = arrays.first_call[cell + 1] - arrays.first_call[cell]
            unevenness += (left[cell] - share_left * demand) ** 2 / demand
        for cell in range(cells):
            channel = allowed_up_to(arrays, cell, layer.channel[parent] - wait[cell])
            if not left[cell] or channel < 0:
                continue
            state = _state_after(guide, signed(layer.state[parent]), layer.channel[parent] - channel, cell)
            owed = layer.owed[parent] - (guide.prices[cell] if cell < len(guide.prices) else 0)
            slack = guide.most[(channel + 1) * states + state] - owed
            if slack >= 0:
                demand = arrays.first_call[cell + 1] - arrays.first_call[cell]
                change = (1 - 2 * (left[cell] - share_left * demand)) / demand
                children.step[count] = parent * cells + cell
                children.channel[count], children.state[count] = channel, state
                children.score[count] = (
                    evenness * (unevenness + change) - slack / guide.per_channel + _NOISE * random_fraction(random)
                )
                count += 1
    return count


@inline
def _is_new(seen: Ints, code: int) -> bool:
    """Enter a hash code in an open table. Two plans that share a code count as one, which can only lose a plan."""
    bucket = (code >> 32) & (len(seen) - 1)
    while seen[bucket] and seen[bucket] != code:
        bucket = (bucket + 1) & (len(seen) - 1)
    is_new = seen[bucket] == 0
    seen[bucket] = code
    return is_new


@inline
def _can_go_on(guide: Guide, layer: Layer, plan: int, cells: int) -> bool:
    """Whether some priced cell can take the next call and leave slack. The table does not see the other cells."""
    for cell in range(len(guide.prices)):
        wait = layer.wait[plan * cells + cell]
        if layer.left[plan * cells + cell] and wait <= layer.channel[plan]:
            state = _state_after(guide, signed(layer.state[plan]), signed(wait), cell)
            most = guide.most[(layer.channel[plan] - wait + 1) * len(guide.moved_on) + state]
            if most + guide.prices[cell] >= layer.owed[plan]:
                return True
    return layer.owed[plan] == 0


@kernel
def keep_best(
    matrix: Ints, guide: Guide, layer: Layer, children: Children, ranked: Ints, kept: Layer, steps: Int32s, seen: Ints
) -> int:
    """Fill `kept` with the children in their `ranked` order, and `steps` with their steps. Returns their number.

    A child is passed over if one cell's own calls no longer fit, or if a better one has the same waits and calls left.
    """
    cells, size = len(layer.wait) // len(layer.channel), 0
    for child in ranked:
        parent, cell = children.step[child] // cells, children.step[child] % cells
        channel = children.channel[child]
        channels_down, code, fits = layer.channel[parent] - channel, 1, True
        for other in range(cells):
            left = layer.left[parent * cells + other] - (other == cell)
            wait = max(layer.wait[parent * cells + other] - channels_down, matrix[cell * cells + other]) * (left > 0)
            kept.left[size * cells + other], kept.wait[size * cells + other] = left, wait
            fits &= wait + matrix[other * cells + other] * (left - 1) <= channel
            code = (code + (left << 16) + wait) * _HASH_FACTOR
        kept.channel[size], kept.state[size] = channel, children.state[child]
        kept.owed[size] = layer.owed[parent] - (guide.prices[cell] if cell < len(guide.prices) else 0)
        if fits and _can_go_on(guide, kept, size, cells) and _is_new(seen, code | 1):
            steps[size] = children.step[child]
            size += 1
            if size == len(steps):
                break
    return size


def search(
    network: Network, guide: Guide, span: int, width: int, evenness: float, most_plans: int, random: Words
) -> Generator[float, None, list[Ints]]:
    """Some plans for a small network within a span, or none if the beam dies out. Every cell must have a free call."""
    cells, calls = network.cells, network.free_calls
    matrix = network.matrix(range(cells)).ravel()
    layer, spare = _empty_layer(width, cells), _empty_layer(width, cells)
    step, channel, state = np.zeros((3, width * cells), dtype=np.int32)
    children = Children(step, channel, state, score=np.zeros(width * cells))
    layer.channel[0], layer.left[:cells] = span - 1, network.free_demand
    layer.owed[0] = guide.prices @ network.free_demand[: len(guide.prices)]
    size = 1
    history: list[tuple[Int32s, Int32s]] = []
    for placed in range(1, calls + 1):
        count = list_children(network.arrays, guide, layer, size, 1 - placed / calls, evenness, children, random)
        ranked = _lowest(children.score[:count], _CANDIDATES_PER_PLACE * width)
        steps, seen = np.zeros(width, dtype=np.int32), np.zeros(2 << min(count, width).bit_length(), dtype=np.int64)
        if placed == calls:  # whole plans all look the same to the hash table, and are all wanted
            last = ranked[:most_plans].tolist()
            return [_traced(network, history, int(children.step[k]), int(children.channel[k])) for k in last]
        yield _SECONDS_PER_LAYER + size * cells * _SECONDS_PER_CELL_OF_PARENT
        size = keep_best(matrix, guide, layer, children, ranked, spare, steps, seen)
        if not size:
            break
        layer, spare = spare, layer
        history.append((steps[:size], layer.channel[:size].copy()))
    return []


def _empty_layer(width: int, cells: int) -> Layer:
    channel, state = np.zeros((2, width), dtype=np.int32)
    wait, left = np.zeros((2, width * cells), dtype=np.int16)
    return Layer(channel=channel, state=state, owed=np.zeros(width, dtype=np.int64), wait=wait, left=left)


def _lowest(scores: Floats, count: int) -> Ints:
    """The positions of the lowest scores, lowest first."""
    chosen = np.argpartition(scores, count)[:count] if count < len(scores) else np.arange(len(scores))
    return chosen[np.argsort(scores[chosen])]


def _traced(network: Network, history: list[tuple[Int32s, Int32s]], step: int, channel: int) -> Ints:
    """The plan that ends in a step, as a channel for each call."""
    calls = [(step % network.cells, channel)]
    for steps, channels in reversed(history):
        parent = step // network.cells
        step = int(steps[parent])
        calls.append((step % network.cells, int(channels[parent])))
    return np.array([channel for _, channel in sorted(calls)], dtype=np.int64)
