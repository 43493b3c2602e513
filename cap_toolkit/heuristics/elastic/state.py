"""What elastic repair keeps between moves, and the settings that vary between its restarts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.network import Arrays, Ints, Network
from ...runtime.jit.kernels import Words, inline
from ..inner.unsigned import Indices, unsigned
from .leeway import Leeways, cell_at, make_leeways

PLACED, SPAN, MOVES, BEST_SPAN, FEWEST_UNPLACED = range(5)
MOVES_PER_CYCLE = 1300
# With more channels than this for each call, sorting the calls' ranges is quicker than adding up every channel.
_MOST_CHANNELS_PER_CALL = 6


class Style(NamedTuple):
    """How the search behaves. A period is in moves per call."""

    reinsertions: int
    """How many moves at the end of each cycle are reinsertions. The others are evictions."""
    widest: bool
    """Whether a tie goes to the widest range of channels, which leaves the call most room."""
    halving_period: int
    """How often the weights are halved, so that old evictions fade."""
    shedding_period: int
    """How often the light cells are sent to the pool, so that the hard ones settle first."""
    shedding_share: float
    """A cell is light if it weighs less than this share of the heaviest."""


class State(NamedTuple):
    """``leeways.order[: status[PLACED]]`` are the placed calls, and the rest of the order is the pool.

    `best` is the shortest plan so far. `weight` goes by cell and `tabu_until` by call.

    The rest is working memory. During a move, `separation_to` holds each cell's separation from the moving call.
    The costs of an eviction are added up in `steps`; or, where that is empty, in `step_channel` and `step_cost`.
    """

    leeways: Leeways
    status: Ints
    weight: Ints
    tabu_until: Ints
    best: Ints
    random: Words
    separation_to: Ints
    steps: Ints
    step_channel: Ints
    step_cost: Ints
    near: Indices
    spare: Ints


def make_state(network: Network, channels: Ints, span: int, weight: Ints, random: Words) -> State:
    """The order of a plan. Its calls that lie outside the span wait."""
    arrays, calls = network.arrays, network.free_calls
    leeways = make_leeways(network, span, weight)
    leeways.order[:] = np.argsort(channels, kind="stable")
    most_steps = 2 * (calls + int((arrays.end_bar - arrays.first_bar).max()) + 1)

    def zeros(size: int) -> Ints:
        return np.zeros(size, dtype=np.int64)

    return State(
        leeways=leeways,
        status=np.array([(channels < span).sum(), span, 0, span + 1, calls], dtype=np.int64),
        weight=weight,
        tabu_until=zeros(calls),
        best=zeros(calls),
        random=random,
        separation_to=zeros(network.cells),
        steps=zeros(span + 1 if span <= _MOST_CHANNELS_PER_CALL * calls else 0),
        step_channel=zeros(most_steps),
        step_cost=zeros(most_steps),
        near=np.zeros(calls + 1, dtype=np.uint32),
        spare=zeros(calls + 1),
    )


@inline
def note_separations(arrays: Arrays, state: State, cell: int) -> None:
    for edge in range(unsigned(arrays.first_edge[cell]), unsigned(arrays.first_edge[cell + 1])):
        state.separation_to[unsigned(arrays.neighbour[edge])] = arrays.separation[edge]


@inline
def forget_separations(arrays: Arrays, state: State, cell: int) -> None:
    for edge in range(unsigned(arrays.first_edge[cell]), unsigned(arrays.first_edge[cell + 1])):
        state.separation_to[unsigned(arrays.neighbour[edge])] = 0


@inline
def separation_at(state: State, position: int) -> int:
    """The separation between the moving call and the call at a position."""
    return state.separation_to[cell_at(state.leeways, position)]
