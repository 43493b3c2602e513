"""Ask the SAT solver whether a span fits. A yes is a plan; a no, even on a few cells, bounds the whole network."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Generator

from ..model.errors import SolverError
from ..runtime.child import Child
from ..runtime.run import Run
from ..runtime.tasks import Task
from .reductions import fit, joined, peel

_FIRST_CONFLICTS, _MOST_CONFLICTS = 2_000, 100_000
_SECONDS_PER_PROPAGATION = 2e-7
_GROWTH = 6  # a subset grows by one part in this many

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

    def task(self, climbing: bool) -> Task:
        """Climb from the bound on a growing subset, or descend from the best plan on whole components."""
        run = self.run
        with self._child:
            while not run.over():
                try:
                    yield from self._decide(
                        (2 * run.bound.value + run.target) // 3 if climbing else run.target, climbing
                    )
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
        named = set(self.run.checkable_bound.cells)
        bottleneck = sorted((cell for cell in left if network.labels[cell] in named), key=self._load, reverse=True)
        placed: dict[int, list[int]] = {}
        while left:
            first = [cell for cell in bottleneck if cell in left] or [next(iter(left))]
            plan = yield from self._component(span, first, left, growing)
            if plan is None:
                return
            placed |= plan
            left.difference_update(plan)
        for count, cell in enumerate(peeled, 1):
            placed[cell] = fit(network, cell, placed)
            if count % 1000 == 0:
                yield 0.05
        channels = joined(placed)
        if network.span(channels) > span or not self.run.offer_checked(channels, "CaDiCaL"):
            raise SolverError("its plan failed the check")

    def _load(self, cell: int) -> int:
        return sum(gap * self.network.free_demand[other] for other, gap in self.network.neighbours(cell).items())

    def _component(self, span: int, first: list[int], left: set[int], growing: bool) -> Placing:
        """A plan for all of `left` that is connected to the `first` cells, or None if some of them do not fit.

        A `growing` subset takes more cells after each round that fails to refute it: to find a plan for a tight
        subset can take the solver longer than to refute a larger one.
        """
        run, conflicts = self.run, _FIRST_CONFLICTS
        fresh: tuple[int, bool] | None = span, not self.network.restricted
        cells: list[int] = []
        waiting, is_whole = self._outward(span, first, left)
        if not is_whole:
            self.too_large = True
            if not growing:
                raise _Unanswered

        def overtaken() -> bool:
            return run.expired or not run.bound.value <= span <= run.target

        while self.conflicts_left > 0 and (cells or waiting):
            count = (len(cells) // _GROWTH + 1 if cells else len(first)) if growing else len(waiting)
            new, waiting = waiting[:count], waiting[count:]
            cells += [cell for cell, *_ in new]
            budget = int(min(conflicts, self.conflicts_left))
            answer = self._child.call(f"{__package__}.encoding:step", fresh, new, budget, cancelled=overtaken)
            if answer is None:
                raise _Overtaken
            fits, plan, propagations = answer
            if fits is False:
                run.prove_by_solver("CaDiCaL", span + 1, cells)
                return None
            yield 0.01 + propagations * _SECONDS_PER_PROPAGATION
            if fits and not waiting:
                if is_whole:
                    return plan
                break
            fresh = None
            if fits is None:
                self.conflicts_left -= budget
                conflicts = min(_MOST_CONFLICTS, conflicts * 3 // 2)
        raise _Unanswered

    def _outward(self, span: int, first: list[int], left: set[int]) -> tuple[list[tuple], bool]:
        """Cells for the encoding, by their ties to the earlier ones; and whether the limit left room for all."""
        network, free = self.network, self.network.free_demand
        pull = Counter(dict.fromkeys(first, 1 << 60))
        taken: dict[int, tuple] = {}
        clauses = 0
        while pull:
            [(cell, _)] = pull.most_common(1)
            del pull[cell]
            gaps = {other: gap for other, gap in network.neighbours(cell).items() if other in left}
            clauses += span * int(free[cell] * (2 + sum(free[other] for other in gaps if other in taken)))
            if clauses > self.most_clauses or self.run.expired:
                return list(taken.values()), False
            taken[cell] = cell, int(free[cell]), int(network.cosite[cell]), network.barred(cell), gaps
            pull.update({other: gap * int(free[cell]) for other, gap in gaps.items() if other not in taken})
        return list(taken.values()), True
