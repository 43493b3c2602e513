"""Ask the SAT solver whether a span fits. A yes is a plan; a no, even on a few cells, bounds the whole network."""

from __future__ import annotations

import heapq
import math
from collections.abc import Generator, Iterator

from ..model.errors import SolverError
from ..model.network import Network
from ..runtime.process.child import Child
from ..runtime.run import Run
from ..runtime.tasks import Task
from .reductions import fit, joined, peel

# A question is put in rounds, each with a budget of conflicts, so that other tasks get their turn in between.
_FIRST_CONFLICTS, _MOST_CONFLICTS = 2_000, 100_000
_GROWTH = 6  # in each round, a subset grows by one part in this many
_SECONDS_PER_ROUND, _SECONDS_PER_PROPAGATION = 0.01, 2e-7
_FITS_PER_SLICE, _SECONDS_PER_SLICE = 1000, 0.05
_BEFORE_ALL_OTHERS = 1 << 60

Placed = dict[int, list[int]]
"""The channels of the free calls of some cells."""
EncodedCell = tuple[int, int, int, list[tuple[int, int]], dict[int, int]]
"""The arguments of `Encoding.add_cell`: a cell, its demand, co-site separation, barred ranges and neighbours."""


class _Unanswered(Exception):
    """The question is too large, or its budget is spent."""


class _Overtaken(Exception):
    """Another method has answered the question."""


class Questions:
    """A series of questions "does this span fit?" to one child. An iteration budget counts conflicts."""

    def __init__(self, run: Run, most_clauses: int) -> None:
        self.run = run
        self.network = run.network
        self.most_clauses = most_clauses
        self.conflicts_left = math.inf if run.iterations is None else run.iterations
        self.too_large = False
        """Whether some question needed more than `most_clauses`."""
        self._child = Child()

    def task(self, climbing: bool) -> Task:
        """Climb from the bound on a growing subset, or descend from the best plan on whole components."""
        run = self.run
        with self._child:
            while not run.over():
                a_third_of_the_way_up = (2 * run.bound.value + run.target) // 3
                try:
                    yield from self._decide(a_third_of_the_way_up if climbing else run.target, growing=climbing)
                except _Overtaken:
                    continue
                except _Unanswered:
                    return
                except SolverError as error:
                    run.solver_failed("CaDiCaL", error)
                    return

    def _decide(self, span: int, growing: bool) -> Task:
        """Post a plan within the span, or a bound above it. The solver sees only the cells that peeling leaves."""
        network = self.network
        unplaced, peeled = peel(network, span)
        source = "CaDiCaL" if unplaced else "first fit"
        cells_of_bound = set(self.run.checkable_bound.cells)
        bottleneck = [cell for cell in unplaced if network.labels[cell] in cells_of_bound]
        bottleneck.sort(key=self._load, reverse=True)
        placed: Placed = {}
        while unplaced:
            seeds = [cell for cell in bottleneck if cell in unplaced] or [next(iter(unplaced))]
            component = yield from self._place_component(span, seeds, unplaced, growing)
            if component is None:
                return
            placed |= component
            unplaced.difference_update(component)
        for count, cell in enumerate(peeled, 1):
            placed[cell] = fit(network, cell, placed)
            if count % _FITS_PER_SLICE == 0:
                yield _SECONDS_PER_SLICE
        channels = joined(placed)
        if network.span(channels) > span or not self.run.offer_checked(channels, source):
            raise SolverError("its plan failed the check")

    def _load(self, cell: int) -> int:
        """The calls of a cell's neighbours, each weighted by its separation."""
        return sum(gap * self.network.free_demand[other] for other, gap in self.network.neighbours(cell).items())

    def _place_component(
        self, span: int, seeds: list[int], unplaced: set[int], growing: bool
    ) -> Generator[float, None, Placed | None]:
        """A plan for the unplaced cells that are connected to the seeds, or None if some of them do not fit.

        A `growing` subset takes more cells after each round that fails to refute it: to find a plan for a tight
        subset can take the solver longer than to refute a larger one.
        """
        waiting, is_whole = self._cells_to_encode(span, seeds, unplaced)
        if not is_whole:
            self.too_large = True
            if not growing:
                raise _Unanswered
        subset: list[int] = []
        conflicts = _FIRST_CONFLICTS
        while self.conflicts_left > 0 and (subset or waiting):
            if not growing:
                count = len(waiting)
            elif subset:
                count = len(subset) // _GROWTH + 1
            else:
                count = len(seeds)
            added, waiting = waiting[:count], waiting[count:]
            budget = int(min(conflicts, self.conflicts_left))
            fits, plan, propagations = self._ask(span, added, budget, is_first_round=not subset)
            subset += [cell for cell, *_ in added]
            if fits is False:
                self.run.prove_by_solver("CaDiCaL", span + 1, subset)
                return None
            yield _SECONDS_PER_ROUND + propagations * _SECONDS_PER_PROPAGATION
            if fits is None:
                self.conflicts_left -= budget
                conflicts = min(_MOST_CONFLICTS, conflicts * 3 // 2)
            elif not waiting:
                if is_whole:
                    return plan
                break
        raise _Unanswered

    def _ask(
        self, span: int, added: list[EncodedCell], conflicts: int, is_first_round: bool
    ) -> tuple[bool | None, Placed, int]:
        """One round in the child: see `encoding.step`."""
        run = self.run

        def is_overtaken() -> bool:
            return run.expired or not run.bound.value <= span <= run.target

        fresh = (span, not self.network.restricted) if is_first_round else None
        answer = self._child.call(f"{__package__}.encoding:step", fresh, added, conflicts, cancelled=is_overtaken)
        if answer is None:
            raise _Overtaken
        return answer

    def _cells_to_encode(self, span: int, seeds: list[int], unplaced: set[int]) -> tuple[list[EncodedCell], bool]:
        """The seeds' component, as far as the limit on clauses allows; and whether that is all of it."""
        network = self.network
        demand, cosite = network.free_demand.tolist(), network.cosite.tolist()
        taken: dict[int, EncodedCell] = {}
        clauses = 0
        for cell, gaps in _outward_from(network, seeds, unplaced):
            # For each channel, a call has two clauses of its own and one with each earlier call that interferes.
            earlier_calls = sum(demand[other] for other in gaps if other in taken)
            clauses += span * demand[cell] * (2 + earlier_calls)
            if clauses > self.most_clauses or self.run.expired:
                return list(taken.values()), False
            taken[cell] = (cell, demand[cell], cosite[cell], network.barred(cell), gaps)
        return list(taken.values()), True


def _outward_from(network: Network, seeds: list[int], among: set[int]) -> Iterator[tuple[int, dict[int, int]]]:
    """The seeds, and then always the cell that the earlier ones constrain most. Each comes with its separations.

    A cell's *pressure* is the sum of its separations from the calls of the earlier cells. The first found wins a tie.
    """
    pressure = dict.fromkeys(seeds, _BEFORE_ALL_OTHERS)
    found_as = {cell: number for number, cell in enumerate(seeds)}
    heap = [(-pressure[cell], found_as[cell], cell) for cell in seeds]
    done: set[int] = set()
    while heap:
        *_, cell = heapq.heappop(heap)
        if cell in done:  # an older entry, from when its pressure was lower
            continue
        done.add(cell)
        gaps = {other: gap for other, gap in network.neighbours(cell).items() if other in among}
        yield cell, gaps
        calls = int(network.free_demand[cell])
        for other, gap in gaps.items():
            if other not in done:
                pressure[other] = pressure.get(other, 0) + gap * calls
                heapq.heappush(heap, (-pressure[other], found_as.setdefault(other, len(found_as)), other))
