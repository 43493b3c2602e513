"""The last stage for a window of one channel, once its subset has stopped growing.

It takes in the channels that are closed to some cells, and then branches. Branching either proves one more channel,
or finds sets that meet the bound, which are a plan if the subset is the whole network.
"""

from __future__ import annotations

import numpy as np

from ...model.bound import Bound
from ...model.network import Ints
from ...model.restricted_bounds import restricted_bound
from ...runtime.run import Run
from ...runtime.tasks import Task
from .branching import branch
from .generation import ColumnGeneration
from .pricing import Flags
from .program import CoverProgram
from .stretches import MOST_PLAN_ENTRIES, Stretches, span_around, unblocked_channels

NAME = "branching"


class LastStage(ColumnGeneration):
    """The program covers the free calls of some cells, and the stretches within `known_span`, which every plan has."""

    def __init__(self, run: Run, cells: Ints, stretches: Stretches, offers_plans: bool) -> None:
        super().__init__(run)
        self.cells, self.stretches, self._offers_plans = cells, stretches, offers_plans
        self.known_span = run.checkable_bound.value
        self._blocked = run.network.blocked_everywhere

    def task(self, unrestricted: CoverProgram) -> Task:
        """Start from the cells' program without stretches. A higher bound takes in more of them, and may rise again."""
        program = CoverProgram(self.stretches.conflicts(unrestricted.conflict), self._demand(), unrestricted.random)
        program.add(np.pad(unrestricted.used()[0], ((0, 0), (self.stretches.size, 0))))
        yield program.seconds
        while program.demand.any() and (yield from self.generate_columns(program)):
            if self.known_span == self.run.checkable_bound.value:
                yield from self._branch(program)
                return
            self.known_span = self.run.checkable_bound.value
            program.set_demand(self._demand())

    def span(self, sets: int) -> int:
        return span_around(self._blocked, sets)

    def bound(self, prices: Ints, limit: int, span: int) -> Bound:
        of_stretches, of_cells = np.split(prices, [self.stretches.size])
        rows = np.column_stack((self.stretches.low, self.stretches.lengths(self.known_span), of_stretches))
        evidence = {"prices": of_cells[of_cells > 0].tolist(), "stretches": rows[of_stretches > 0].tolist()}
        cells = self.cells[of_cells > 0].tolist()
        return restricted_bound(self.run.graph, self.run.network, "stable", span, cells, **evidence, scale=limit)

    def _demand(self) -> Ints:
        return np.concatenate((self.stretches.lengths(self.known_span), self.run.network.free_demand[self.cells]))

    def _branch(self, program: CoverProgram) -> Task:
        """Decide whether the open channels within the best bound are enough."""
        count = self.known_span - sum(len(range(low, min(high, self.known_span))) for low, high in self._blocked)
        if program.channels != count or (found := (yield from branch(program, count))) is None:
            return
        if found.decision.cases is not None:
            bound = self.bound(found.prices, found.scale, self.span(count + 1))
            self.run.prove(Bound(bound.certificate | {"cases": found.decision.cases}))
        elif found.decision.cover is not None and self._offers_plans:
            self._offer(found.decision.cover, is_wanted=program.demand > 0)

    def _offer(self, cover: Flags, is_wanted: Flags) -> None:
        network, stretches = self.run.network, self.stretches.size
        has_every_call = network.free_demand[self.cells].sum() == network.free_calls
        if not has_every_call or network.cells * self.known_span > MOST_PLAN_ENTRIES:
            return
        sets = np.zeros((len(cover), stretches + network.cells), dtype=bool)
        sets[:, np.concatenate((np.arange(stretches), stretches + self.cells))[is_wanted]] = cover
        plan = self.stretches.plan(sets, unblocked_channels(network, self.known_span), network.free_demand)
        self.run.offer_checked(plan, NAME)  # the sets know nothing of separations above 1
