"""Round the stable-set program's solution into a plan, for networks whose separations are all 1.

The program may give a stable set 3.7 channels. A *dive* settles 3 of them, does the same for every other set, and
solves the program again for the calls that are left. When no set has a whole channel, one set is rounded up. The first
steps waste next to nothing, and the last ones waste most. So on the way down, tabu search tries to fit the remaining
calls into the remaining channels. This pays where demands are large, since the first step settles most of the plan.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Generator

import numpy as np

from ...bounds.stable_sets.pricing import Flags
from ...bounds.stable_sets.program import TOLERANCE, Program
from ...bounds.stable_sets.windows import slot_conflicts
from ...heuristics import duet, tabu
from ...heuristics.searcher import Searcher
from ...model.network import Ints, Network, freeze
from ...runtime.kernels import Floats
from ...runtime.tasks import Task

NAME = "rounding"
_MOST_CELLS = 320  # a dive takes seconds beyond this
_FEWEST_CALLS_PER_CELL = 1.5
_MOST_CELLS_PER_CHANNEL = 4
_NOISE = 0.2  # added at random to the amounts before the largest is rounded up, so that dives differ
_FIRST_SEARCH_CHANNELS = 30  # tabu search first tries when this many channels are left
_NEXT_SEARCH_SHARE = 0.8  # and again each time that they have shrunk to this share
_MOVES_PER_SEARCH = 200_000
_SECONDS_PER_MOVE = 4e-7


def suits(network: Network, span: int) -> bool:
    """Whether channels are interchangeable, and each stable set is likely to repeat or to be small."""
    if not network.free_calls or network.fixed or network.cells > _MOST_CELLS:
        return False
    sets_repeat = network.free_calls >= _FEWEST_CALLS_PER_CELL * network.cells
    sets_are_small = network.cells <= _MOST_CELLS_PER_CHANNEL * span
    return (sets_repeat or sets_are_small) and duet.suits(network, span)


def task(searcher: Searcher) -> Task:
    """Dive again and again, until the program leaves no hope of a better plan."""
    network = searcher.network
    if not suits(network, searcher.target):
        return
    conflict = slot_conflicts(network.matrix(range(network.cells)), window=1)
    program = Program(conflict, network.demand, searcher.random)
    chance = np.random.default_rng(searcher.random)
    while searcher.moves_left > 0:
        program.set_demand(network.demand)
        dive = _Dive(searcher, program, chance)
        if not (yield from program.optimise()) or program.channels > dive.channels_left():
            return
        yield from dive.descend()


class _Dive:
    """`settled` has a stable set for each of the lowest open channels. `calls_left` is what each cell still lacks."""

    def __init__(self, searcher: Searcher, program: Program, chance: np.random.Generator) -> None:
        self.searcher, self.network, self.program, self.chance = searcher, searcher.network, program, chance
        self.open_channels = np.array(self.network.allowed(0, searcher.target), dtype=np.int64)
        self.settled: Flags = np.zeros((0, self.network.cells), dtype=bool)
        self.calls_left = self.network.demand

    def channels_left(self) -> int:
        """How many more sets a plan may have, if it is to beat the best one."""
        return int(np.searchsorted(self.open_channels, self.searcher.target)) - len(self.settled)

    def descend(self) -> Task:
        """Settle sets until every call has a channel, or the program needs more channels than are left."""
        program, next_search = self.program, _FIRST_SEARCH_CHANNELS
        while program.channels <= self.channels_left():
            is_tight = self.channels_left() <= program.channels + 1
            if is_tight and program.channels <= next_search:
                next_search = int(_NEXT_SEARCH_SHARE * program.channels)
                if (yield from self._search_rest()):
                    continue
            sets, amounts = program.used()
            whole = self._rounded(amounts)
            self.settled = np.concatenate((self.settled, np.repeat(sets, whole, axis=0)))
            self.calls_left = np.maximum(0, self.calls_left - whole @ sets)
            if not self.calls_left.any():
                if self.channels_left() >= 0:
                    self._offer(self.settled)
                return
            program.set_demand(self.calls_left)
            if not (yield from program.optimise(good_enough=program.value - whole.sum())):
                return

    def _rounded(self, amounts: Floats) -> Ints:
        """The channels to settle for each set: its whole ones, or else one for a set that nearly has it."""
        whole = np.floor(amounts + TOLERANCE).astype(np.int64)
        if not whole.any():
            whole[np.argmax(amounts + _NOISE * self.chance.random(len(amounts)))] = 1
        return whole

    def _search_rest(self) -> Generator[float, None, bool]:
        """Try to fit the remaining calls into the remaining channels by tabu search. Returns whether they fit."""
        rest, colours = _with_demand(self.network, self.calls_left), self.channels_left()
        if colours < self.calls_left.max():
            return False
        state = tabu.make_colouring(rest, colours, self.searcher.random)
        tabu.start_from(rest.arrays, state, np.full(rest.free_calls, tabu.NOBODY))
        while state.status[tabu.CLASHES]:
            moves = self.searcher.take_moves(_SECONDS_PER_MOVE, _MOVES_PER_SEARCH - state.status[tabu.MOVES])
            if not moves:
                return False
            tabu.improve(rest.arrays, state, moves)
            yield moves * _SECONDS_PER_MOVE
        sets = np.zeros((colours, rest.cells), dtype=bool)
        sets[state.best, rest.arrays.cell_of] = True
        self._offer(np.concatenate((self.settled, sets)))
        return True

    def _offer(self, sets: Flags) -> None:
        """Give the k-th set the k-th open channel. A cell that is in more sets than it has calls takes the first."""
        needed = sets & (sets.cumsum(axis=0) <= self.network.demand)
        _, position = np.nonzero(needed.T)
        self.searcher.offer(self.open_channels[position], NAME)


def _with_demand(network: Network, demand: Ints) -> Network:
    first_call = np.concatenate(([0], np.cumsum(demand)))
    arrays = network.arrays._replace(first_call=first_call, cell_of=np.repeat(np.arange(network.cells), demand))
    return dataclasses.replace(network, demand=demand, arrays=freeze(arrays))
