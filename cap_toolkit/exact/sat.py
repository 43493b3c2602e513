"""Ask the SAT solver whether a span fits. A yes is a plan; a no, even on a few cells, bounds the whole network."""

from __future__ import annotations

import heapq
import math
import os
from collections import Counter
from collections.abc import Generator

from ..child import Child
from ..errors import SolverError
from ..run import Run
from ..tasks import Task
from .reductions import fit, joined, peel

_FIRST_CONFLICTS, _MOST_CONFLICTS = 2_000, 100_000
_SECONDS_PER_PROPAGATION = 2e-7
MODE = os.environ.get("SM", "pull")

Placing = Generator[float, None, dict[int, list[int]] | None]


class _Unanswered(Exception):
    """The question is too large, or its budget is spent."""


class _Overtaken(Exception):
    """Another method has answered the question."""


class Questions:
    """A series of questions to one child. An iteration budget counts conflicts."""

    def __init__(self, run: Run, most_clauses: int) -> None:
        self.run, self.network, self.most_clauses = run, run.network, most_clauses
        self.conflicts_left = math.inf if run.iterations is None else run.iterations
        self.too_large = False
        self._child = Child()
        self._core: list[int] = []

    def task(self, climbing: bool) -> Task:
        """Climb from the bound on a growing subset, or descend from the best plan on whole components."""
        run = self.run
        with self._child:
            while not run.over():
                stride = (run.target - run.bound.value) // 8
                try:
                    yield from self._decide(run.bound.value + stride if climbing else run.target - stride, climbing)
                except _Overtaken:
                    continue
                except _Unanswered:
                    return
                except SolverError as error:
                    run.solver_failed("CaDiCaL", error)
                    return

    def _decide(self, span: int, growing: bool) -> Task:
        network = self.network
        left, peeled = peel(network, span)
        if not self._core:
            named = set(self.run.checkable_bound.cells)
            self._core = [cell for cell, label in enumerate(network.labels) if label in named]
        placed: dict[int, list[int]] = {}
        while left:
            first = [cell for cell in self._core if cell in left] or [next(iter(left))]
            plan = yield from self._component(span, sorted(first, key=self._load, reverse=True), left, growing)
            if plan is None:
                return
            placed |= plan
            left.difference_update(plan)
        for count, cell in enumerate(peeled, 1):
            placed[cell] = fit(network, cell, placed)
            if count % 1000 == 0:
                yield 0.05
        channels = joined(placed)
        if network.span(channels) > span or not self.run.offer_checked(channels):
            raise SolverError("its plan failed the check")

    def _load(self, cell: int) -> int:
        return sum(gap * self.network.free_demand[other] for other, gap in self.network.neighbours(cell).items())

    def _component(self, span: int, new: list[int], left: set[int], growing: bool) -> Placing:
        """A plan for all of `left` that is connected to the `new` cells, or None if some of them do not fit."""
        network, free = self.network, self.network.free_demand
        fresh: tuple[int, bool] | None = span, not network.restricted
        cells: set[int] = set()
        unsent, clauses = [], 0
        pull: Counter[int] = Counter()
        while new:
            for cell in new:
                gaps = {other: gap for other, gap in network.neighbours(cell).items() if other in left}
                cells.add(cell)
                pull.pop(cell, None)
                pull.update({other: gap * int(free[cell]) for other, gap in gaps.items() if other not in cells})
                unsent.append((cell, int(free[cell]), int(network.cosite[cell]), network.barred(cell), gaps))
                clauses += span * int(free[cell] * (2 + sum(free[other] for other in gaps if other in cells)))
                if clauses > self.most_clauses:
                    self.too_large = True
                    raise _Unanswered
            new = self._most_pulled(pull, 1 + len(cells) // 12)
            if growing or not new:
                plan = yield from self._solve(span, fresh, unsent)
                if plan is None:
                    self.run.prove_by_solver("CaDiCaL", span + 1, cells)
                    self._core = sorted(cells)
                    return None
                fresh, unsent = None, []
        return plan

    def _most_pulled(self, pull: Counter[int], count: int) -> list[int]:
        hardness = self.run.hardness
        if hardness is None or MODE == "pull":
            return [cell for cell, _ in pull.most_common(count)]
        if MODE == "hard":
            return heapq.nlargest(count, pull, key=lambda cell: hardness[cell])
        return heapq.nlargest(count, pull, key=lambda cell: pull[cell] * hardness[cell])

    def _solve(self, span: int, fresh: tuple[int, bool] | None, cells: list[tuple]) -> Placing:
        run, conflicts = self.run, _FIRST_CONFLICTS

        def overtaken() -> bool:
            return run.expired or not run.bound.value <= span <= run.target

        while self.conflicts_left > 0:
            budget = int(min(conflicts, self.conflicts_left))
            answer = self._child.call(f"{__package__}.encoding:step", fresh, cells, budget, cancelled=overtaken)
            if answer is None:
                raise _Overtaken
            fits, plan, propagations = answer
            if os.environ.get("SV") and fits is not None:
                print(span, len(plan), fits, round(run.progress().seconds, 1), end=" | ")
            if fits is False:
                return None
            yield 0.01 + propagations * _SECONDS_PER_PROPAGATION
            if fits:
                return plan
            self.conflicts_left -= budget
            fresh, cells, conflicts = None, [], min(_MOST_CONFLICTS, conflicts * 3 // 2)
        raise _Unanswered
