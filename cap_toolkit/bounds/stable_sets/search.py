"""An anytime search for the best stable-set bound: for each width of window, column generation on a subset that grows.

A window of one channel then goes on to a last stage, if it has come near the best bound.
"""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from ...model.bound import Bound, make_bound
from ...model.network import Ints, Network
from ...runtime.jit.kernels import random_state
from ...runtime.run import Run
from ...runtime.tasks import Share, Task, interleave
from .generation import ColumnGeneration
from .last_stage import LastStage
from .program import CoverProgram
from .proof import MOST_STEPS
from .stretches import find_stretches, span_around
from .subsets import Region, crowded_region, first_subset, newcomers
from .windows import end_slots, mirror_slots, slot_conflicts, slot_demands

WIDEST_WINDOW = 8
_STREAM = 1 << 20  # of random numbers, well clear of the searches' streams
_FEWEST_CELLS = 5  # the 5-cycle is the smallest graph that needs more channels than its cliques do

# The size of a subset. Its proof lengthens steeply, so it stops growing once that is long.
_FIRST_SLOTS, _FEWEST_FIRST_CELLS = 64, 20
_MOST_ROWS = 640
_GROWTH = 1.5
_LAST_PROOF_STEPS = MOST_STEPS // 2
_NEARLY_ALL = 0.9  # a subset with this share of the region takes the rest too

# A subset *stalls* if it neither beats the best bound nor gains notably on the last subset. One stall ends the search,
# unless the subset is near the best bound and was cheap to solve.
_NOTABLE_GAIN = 1.02
_NEAR, _CHEAP_SECONDS, _MOST_STALLS = 0.9, 0.1, 3
_NEAR_ENOUGH_FOR_LAST_STAGE = 0.7

# A window's share of time halves for each 3.5% that it falls short of the best bound.
_SHARE_EXPONENT, _LEAST_SHARE = 20, 0.01


def suits(network: Network) -> bool:
    """Whether the bound may pay: there are cells enough, and a window can hold the usual separation between two."""
    between_cells = network.separations_between_cells
    narrow = np.count_nonzero(between_cells <= WIDEST_WINDOW)
    return bool(np.count_nonzero(network.demand) >= _FEWEST_CELLS and 2 * narrow > len(between_cells))


def stable_set_bounds(run: Run, offers_plans: bool = True) -> Task:
    """Post ever better bounds, and end when none is in reach. Branching may find a plan, and offer it."""
    if not suits(run.network):
        return
    region = yield from crowded_region(run.network, WIDEST_WINDOW)
    searches = [WindowSearch(run, region, window) for window in _windows(run.network)]
    yield from interleave(run, *(Share(search.task(offers_plans), search.share) for search in searches))


def _windows(network: Network) -> range:
    """With separations of 1 the channels are independent. Otherwise windows pay up to one past the widest."""
    widest = network.widest_separation
    return range(1, 2 if widest == 1 else min(widest + 1, WIDEST_WINDOW) + 1)


class WindowSearch(ColumnGeneration):
    """The search with one width of window.

    `subset` holds places in the region. `reach` is the most that the last subset could prove, before rounding up.
    """

    def __init__(self, run: Run, region: Region, window: int) -> None:
        super().__init__(run)
        self.region, self.window = region, window
        self.random = random_state(0, _STREAM + window)  # the bound does not depend on the run's seed
        self.subset = np.zeros(0, dtype=np.int64)
        self.reach = math.inf
        self._most_cells = min(len(region.cells), _MOST_ROWS // math.ceil(window / 2))  # mirrored slots share a row
        self._blocked = run.network.blocked_everywhere

    def share(self) -> float:
        return _LEAST_SHARE + self._nearness() ** _SHARE_EXPONENT

    def task(self, offers_plans: bool) -> Task:
        program = yield from self._solve_growing_subsets()
        if self.window > 1 or program is None or self._nearness() < _NEAR_ENOUGH_FOR_LAST_STAGE:
            return
        cells = self.region.cells[self.subset]
        stretches = find_stretches(self.run.network, cells, self.run.target, most=_MOST_ROWS - len(cells))
        if stretches is not None:
            yield from LastStage(self.run, cells, stretches, offers_plans).task(program)

    def span(self, sets: int) -> int:
        if self.window == 1:
            return span_around(self._blocked, sets)
        span = sets - (self.window - 1)
        return span if span >= self.window else 0  # in a shorter span, a window could hang over both ends

    def bound(self, prices: Ints, limit: int, span: int) -> Bound:
        """The certificate names the cells that have a price, in the subset's order, which the proof followed."""
        by_cell = prices[end_slots(self.window) :].reshape(len(self.subset), self.window)
        priced = by_cell.any(axis=1)
        labels = [self.run.network.labels[cell] for cell in self.region.cells[self.subset[priced]].tolist()]
        if self.window > 1:
            slots, ends = by_cell[priced].tolist(), prices[: self.window - 1].tolist()
            return make_bound("window", span, labels, window=self.window, slots=slots, ends=ends, scale=limit)
        skipped = sum(high - low for low, high in self._blocked if low < span)
        restrictions = {"restrictions": {"blocked_everywhere": skipped}} if skipped else {}
        return make_bound("stable", span, labels, prices=by_cell[priced, 0].tolist(), scale=limit, **restrictions)

    def _nearness(self) -> float:
        return min(1.0, self.reach / max(1, self.run.checkable_bound.value))

    def _solve_growing_subsets(self) -> Generator[float, None, CoverProgram | None]:
        """Solve a subset, and grow it, until the bound stalls. Returns the last program, unless that was too hard."""
        self.subset = first_subset(self.region, self.window, max(_FEWEST_FIRST_CELLS, _FIRST_SLOTS // self.window))
        program, stalls = self._program(), 0
        while True:
            yield program.seconds
            bound_before, reach_before = self.run.checkable_bound.value, self.reach
            if not (yield from self.generate_columns(program)):
                return None
            self.reach = self.span(program.channels) - (program.channels - program.value)
            if self.reach > min(bound_before, _NOTABLE_GAIN * reach_before):
                stalls = 0
            elif reach_before < math.inf:
                stalls += 1
            patience = _MOST_STALLS if self._nearness() >= _NEAR and program.seconds < _CHEAP_SECONDS else 1
            if stalls >= patience or len(self.subset) >= self._most_cells or self.proof_steps > _LAST_PROOF_STEPS:
                return program
            program = self._grow(program)

    def _program(self) -> CoverProgram:
        conflict = slot_conflicts(self.region.separations[np.ix_(self.subset, self.subset)], self.window)
        demand = slot_demands(self.region.demand[self.subset], self.window)
        return CoverProgram(conflict, demand, self.random, mirror_slots(len(self.subset), self.window))

    def _grow(self, program: CoverProgram) -> CoverProgram:
        """Add cells to the subset. Returns its new program, which starts from the sets that the old one used."""
        size = math.ceil(len(self.subset) * _GROWTH)
        if size >= _NEARLY_ALL * self._most_cells:
            size = self._most_cells
        sets, _ = program.used()
        added = newcomers(self.region, self.window, self.subset, count=size - len(self.subset))
        self.subset = np.concatenate((self.subset, added))
        larger = self._program()
        larger.add(np.pad(sets, ((0, 0), (0, larger.size - program.size))))
        return larger
