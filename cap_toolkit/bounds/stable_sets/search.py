"""An anytime search for the best stable-set bound: for each window, column generation on a core that grows."""

from __future__ import annotations

import math
from collections.abc import Generator
from typing import Any

import numpy as np

from ...model.bound import make_bound
from ...model.channels import channel_set
from ...model.network import Ints, Network
from ...runtime.kernels import random_state
from ...runtime.run import Run
from ...runtime.tasks import Task, interleave
from .cores import Region, crowded_region, first_core, newcomers
from .program import Program
from .proof import MOST_STEPS, SECONDS_PER_STEP, prove_limit
from .windows import end_slots, mirror_slots, slot_conflicts, slot_demands

WIDEST_WINDOW = 8
_STREAM = 1 << 20  # of random numbers, well clear of the searches' streams
_FEWEST_CELLS = 5  # the 5-cycle is the smallest graph that needs more channels than its cliques do
_FIRST_SLOTS, _FEWEST_FIRST_CELLS = 64, 20
_MOST_ROWS = 640
_GROWTH, _CAUTIOUS_GROWTH = 1.5, 1.15
_NEARLY_ALL = 0.9  # a core with this share of the region takes the rest too
_NEAR = 0.9  # a window that stalls under this share of the best bound is given up at once
_MOST_STALLS, _CHEAP_SECONDS = 3, 0.1
_NOTABLE_GAIN = 1.02
_MOST_LONG_PROOFS = 2


def suits(network: Network) -> bool:
    """Whether the bound may pay: there are cells enough, and a window can hold the usual separation between two."""
    between_cells = np.delete(network.arrays.separation, network.arrays.first_edge[:-1])
    narrow = np.count_nonzero(between_cells <= WIDEST_WINDOW)
    return bool(np.count_nonzero(network.demand) >= _FEWEST_CELLS and 2 * narrow > len(between_cells))


def stable_set_bounds(run: Run) -> Task:
    """Post ever better bounds, and end when none is in reach. The nearer a window is to the best, the more its time."""
    if not suits(run.network):
        return
    region = yield from crowded_region(run.network, WIDEST_WINDOW)
    searches = [WindowSearch(run, region, window) for window in _windows(region)]
    yield from interleave(run, {search.task(): search.share for search in searches})


def _windows(region: Region) -> range:
    """With separations of 1 the channels are independent. Otherwise windows pay up to one past the widest."""
    gaps = region.separations.copy()
    np.fill_diagonal(gaps, np.where(region.demand > 1, gaps.diagonal(), 1))
    widest = int(gaps.max())
    return range(1, 2 if widest == 1 else min(widest + 1, WIDEST_WINDOW) + 1)


class WindowSearch:
    """The search with one width of window. `reach` is the span that its last program promised at most."""

    def __init__(self, run: Run, region: Region, window: int) -> None:
        self.run, self.region, self.window = run, region, window
        self.random = random_state(0, _STREAM + window)  # the bound does not depend on the run's seed
        self.reach = math.inf
        self.proof_steps = 0
        """How long the last proof was."""
        first = run.network.first_channel
        blocked = channel_set(run.graph.graph.get("blocked")).ranges if window == 1 else ()
        self._blocked = [(max(0, low - first), high - first) for low, high in blocked if high > first]

    def share(self) -> float:
        return 0.01 + min(1.0, self.reach / max(1, self.run.checkable_bound.value)) ** 20

    def task(self) -> Task:
        """Solve a core, and grow it, until the bound stalls or its proof would be too long to recheck."""
        region, window = self.region, self.window
        most_cells = min(len(region.cells), _MOST_ROWS // math.ceil(window / 2))
        core = first_core(region, window, max(_FEWEST_FIRST_CELLS, _FIRST_SLOTS // window))
        program, stalls = self._program(core), 0
        yield 1e-3 + 1e-5 * len(region.cells)
        while True:
            bound_before, reach_before = self.run.checkable_bound.value, self.reach
            if not (yield from self._generate_columns(core, program)):
                return
            self.reach = self._span(program.channels) - (program.channels - program.value)
            gained = self.reach > bound_before or self.reach > _NOTABLE_GAIN * reach_before
            if reach_before < math.inf:
                stalls = 0 if gained else stalls + 1
            near = self.reach >= _NEAR * self.run.checkable_bound.value
            patience = _MOST_STALLS if near and program.seconds < _CHEAP_SECONDS else 1
            if len(core) >= most_cells or stalls >= patience or self.proof_steps > MOST_STEPS // 2:
                return
            core, program = self._grown(core, program, most_cells)
            yield 1e-3 + 5e-8 * program.size**2

    def _program(self, core: Ints) -> Program:
        conflict = slot_conflicts(self.region.separations[np.ix_(core, core)], self.window)
        demand = slot_demands(self.region.demand[core], self.window)
        return Program(conflict, demand, self.random, mirror_slots(len(core), self.window))

    def _grown(self, core: Ints, program: Program, most_cells: int) -> tuple[Ints, Program]:
        """A larger core, whose program starts from the sets that the smaller one used."""
        growth = _GROWTH if self.proof_steps < MOST_STEPS // 10 else _CAUTIOUS_GROWTH  # proofs lengthen steeply
        size = math.ceil(growth * len(core))
        if size >= _NEARLY_ALL * most_cells:
            size = most_cells
        sets, amounts = program.used()
        core = np.concatenate((core, newcomers(self.region, self.window, core, sets, amounts, size - len(core))))
        larger = self._program(core)
        larger.add(np.pad(sets, ((0, 0), (0, larger.size - program.size))))
        return core, larger

    def _generate_columns(self, core: Ints, program: Program) -> Generator[float, None, bool]:
        """Go on until the program cannot beat the best bound. Returns False if it had to give up before that.

        Any prices give a bound, once the best set's worth is known (Farley 1990). So a proof is attempted whenever the
        sets met so far leave hope of a better bound, but no more often than the program's own work pays for.
        """
        long_proofs, next_proof_at = 0, 0.0
        while long_proofs < _MOST_LONG_PROOFS:
            if not (yield from program.solve()):
                return False
            if self._span(program.channels) <= self.run.checkable_bound.value:
                return True
            improving = yield from program.add_valuable_sets()
            total, best_worth = int(program.prices @ program.demand), int((program.sets @ program.prices).max())
            hoped_for = -(-total // max(1, best_worth))
            if self._span(hoped_for) <= self.run.checkable_bound.value:
                if not improving:
                    return True
            elif not improving or program.seconds >= next_proof_at:
                yield from self._attempt_proof(core, program, hoped_for)
                long_proofs += self.proof_steps > MOST_STEPS
                next_proof_at = program.seconds + 4 * SECONDS_PER_STEP * self.proof_steps
        return False

    def _attempt_proof(self, core: Ints, program: Program, sets_needed: int) -> Task:
        """Post the bound that so many sets give; or else add the set that stands in its way, if one is found."""
        prices = program.prices // np.gcd.reduce(program.prices)
        total = int(prices @ program.demand)
        # The highest limit that still gives the bound has the shortest proof.
        limit = (total - 1) // (sets_needed - 1)
        answer = yield from prove_limit(program.conflict, prices, limit)
        self.proof_steps = answer.steps
        if answer.proved:
            self._post(core, prices, limit, self._span(sets_needed))
        elif answer.better_set is not None:
            program.add(answer.better_set[None, :])

    def _span(self, sets: int) -> int:
        """The least span that fills so many stable sets."""
        span = sets - (self.window - 1)
        if span < self.window:
            return 0  # a window could hang over both ends, which the end slots do not allow for
        for low, high in self._blocked:
            if low < span:
                span += high - low
        return span

    def _post(self, core: Ints, prices: Ints, limit: int, span: int) -> None:
        """The certificate names the cells that have a price, in the core's order, which the proof followed."""
        by_cell = prices[end_slots(self.window) :].reshape(len(core), self.window)
        priced = by_cell.any(axis=1)
        labels = [self.run.network.labels[cell] for cell in self.region.cells[core[priced]].tolist()]
        evidence: dict[str, Any]
        if self.window == 1:
            kind, evidence = "stable", {"prices": by_cell[priced, 0].tolist()}
        else:
            ends = prices[: self.window - 1].tolist()
            kind, evidence = "window", {"window": self.window, "slots": by_cell[priced].tolist(), "ends": ends}
        self.run.prove(make_bound(kind, span, labels, **evidence, scale=limit))
