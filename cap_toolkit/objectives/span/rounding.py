"""Round the stable-set program's solution into a plan, for networks whose separations are all 1.

The program may give a stable set 0.8 channels. A *dive* settles that set on a whole channel, solves the program again
for the calls that are left, and so on. Each rounding wastes a little, and the dive fails once the program needs more
channels than are left.

The order matters. A dive first settles the sets of cells with few calls left, so that cells drop out one by one. While
the others still have large demands, the program can make up for a rounding at almost no cost. By the end only a few
cells are left, and their program tends to have a whole solution.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from ...bounds.stable_sets.pricing import Flags
from ...bounds.stable_sets.program import TOLERANCE, CoverProgram
from ...bounds.stable_sets.stretches import (
    MOST_PLAN_ENTRIES,
    Stretches,
    find_stretches,
    unblocked_channels,
)
from ...bounds.stable_sets.windows import slot_conflicts
from ...heuristics.searcher import Searcher
from ...model.network import Ints
from ...runtime.jit.kernels import Floats
from ...runtime.tasks import Share, Task

NAME = "rounding"
_SHARE, _WINNERS_SHARE = 1.5, 5.0  # the second is for while the best plan is a dive's
_DELAY_SECONDS = 0.05  # they solve easy networks by then
_MOST_CELLS, _MOST_ROWS = 320, 500  # a dive takes many seconds beyond these
# A network must meet one of these. Plain colouring with large sets is left to the tabu search.
_FEWEST_CALLS_PER_CELL, _MOST_CELLS_PER_CHANNEL = 1.5, 4
_EXPONENTS = 0.5, 1.5  # how much wholeness counts against urgency; each dive draws its own from this range
_NOISE = 0.2  # the share by which a set's score varies at random, so that dives differ
_NEGLIGIBLE_WASTE = 0.005  # in channels; more sets are sought only after a rounding that wastes more


def start(searcher: Searcher) -> Share | None:
    """Dives suit a network whose stable sets are likely to repeat, or to be small."""
    run, network, span = searcher.run, searcher.network, searcher.target
    sets_repeat = network.free_calls >= _FEWEST_CALLS_PER_CELL * network.cells
    sets_are_small = network.cells <= _MOST_CELLS_PER_CHANNEL * span
    if network.cells > _MOST_CELLS or network.cells * span > MOST_PLAN_ENTRIES or not (sets_repeat or sets_are_small):
        return None
    return Share(task(searcher), lambda: _WINNERS_SHARE if run.plan_source == NAME else _SHARE, _DELAY_SECONDS)


def task(searcher: Searcher) -> Task:
    """Dive again and again, until the program leaves no hope of a better plan."""
    network, span = searcher.network, searcher.target
    stretches = find_stretches(network, np.arange(network.cells), span, most=_MOST_ROWS - network.cells)
    if stretches is not None:
        yield from _Diver(searcher, stretches, span).dive_repeatedly()


class _Diver:
    """A set is a row of flags: first one for each stretch of channels, and then one for each cell."""

    def __init__(self, searcher: Searcher, stretches: Stretches, span: int) -> None:
        self.searcher, self.network, self.stretches = searcher, searcher.network, stretches
        self.chance = np.random.default_rng(searcher.random)
        between_cells = slot_conflicts(self.network.matrix(range(self.network.cells)), window=1)
        self.program = CoverProgram(stretches.conflicts(between_cells), self._demand(span), searcher.random)

    def dive_repeatedly(self) -> Task:
        program, searcher = self.program, self.searcher
        yield program.seconds
        hopeless = 0  # the widest span that the program has ruled out
        while searcher.moves_left > 0 and (least := max(hopeless + 1, searcher.goal)) <= searcher.target:
            span = self._aim(least)
            channels = unblocked_channels(self.network, span)
            program.set_demand(self._demand(span))
            if not (yield from program.optimise()):
                return
            if program.channels > len(channels):
                hopeless = span
            elif (sets := (yield from self._dive(len(channels)))) is not None:
                searcher.offer(self.stretches.plan(sets, channels, self.network.free_demand), NAME)

    def _aim(self, least: int) -> int:
        """The span for the next dive. A dive fills every stretch in it, but leaves other channels free if it can."""
        most = max(least, self.searcher.target)  # another thread may have lowered the target just now
        return int(self.chance.integers(least, most + 1)) if self.stretches.size else most

    def _demand(self, span: int) -> Ints:
        return np.concatenate((self.stretches.lengths(span), self.network.free_demand))

    def _dive(self, channels_left: int) -> Generator[float, None, Flags | None]:
        """Settle sets until all the demand is met. Returns them, or None if they would not fit the channels."""
        program, settled = self.program, []
        exponent = self.chance.uniform(*_EXPONENTS)
        while program.channels <= channels_left:
            self.searcher.take_moves(seconds_each=1.0, most=1)  # so that an iteration budget ends the dives too
            sets, amounts = program.used()
            chosen = self._choose(sets, amounts, exponent)
            copies = max(1, int(amounts[chosen] + TOLERANCE))
            settled += [sets[chosen]] * copies
            channels_left -= copies
            program.set_demand(np.maximum(0, program.demand - copies * sets[chosen]))
            if not program.demand.any():
                return np.array(settled)
            if not (yield from program.optimise(good_enough=program.value - copies + _NEGLIGIBLE_WASTE)):
                break
        return None

    def _choose(self, sets: Flags, amounts: Floats, exponent: float) -> int:
        """The set to settle next: one that is nearly whole, and whose cells have few calls left."""
        calls_left = self.program.demand
        urgency = np.divide(1, calls_left, out=np.zeros(len(calls_left)), where=calls_left > 0)
        wholeness = np.minimum(amounts, 1) ** exponent
        return int(np.argmax(wholeness * (sets @ urgency) * self.chance.uniform(1, 1 + _NOISE, len(sets))))
