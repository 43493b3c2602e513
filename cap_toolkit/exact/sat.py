"""Ask the SAT solver whether a span fits. A yes is a plan; a no, even on a few cells, bounds the whole network."""

from __future__ import annotations

import math
from collections.abc import Generator
from typing import Any

import numpy as np

from ..checking.certificates.budget import MOST_PROOF_STEPS, Budget
from ..checking.certificates.evidence import Refused
from ..checking.certificates.list_clauses import LISTS, ListClauses
from ..checking.certificates.span_clauses import SYMMETRIES, Cell, SpanClauses
from ..model.errors import SolverError
from ..model.network import Network
from ..model.restricted_bounds import restricted_bound
from ..runtime.process.child import Child
from ..runtime.run import Run
from ..runtime.tasks import Task
from .cell_order import by_load, heavy_clique, outward_from, with_full_cliques
from .reductions import fit, joined, peel
from .rungs import next_rung
from .sat_solver import NAME, SatSolver

# A question is put in rounds, each with a budget of conflicts, so that other tasks get their turn in between.
_FIRST_CONFLICTS, _MOST_CONFLICTS = 2_000, 30_000
_GROWTH = 6  # in each round, a subset grows by one part in this many
_FEW_CELLS = 64  # so few are taken whole as soon as a subset of them is hard
_SECONDS_PER_ROUND, _SECONDS_PER_PROPAGATION = 0.01, 2e-7
_FITS_PER_SLICE, _SECONDS_PER_SLICE = 1000, 0.05

Placed = dict[int, list[int]]
"""The channels of the free calls of some cells."""


class _Unanswered(Exception):
    """The question is too large, or its budget is spent."""


class _Overtaken(Exception):
    """Another method has answered the question, or the time is up."""


class Questions:
    """A series of questions "does this span fit?" to one child. An iteration budget counts conflicts."""

    def __init__(self, run: Run, most_clauses: int) -> None:
        self.run = run
        self.network = run.network
        self.most_clauses = most_clauses
        self.conflicts_left = math.inf if run.iterations is None else run.iterations
        self.too_large = False
        """Whether some question needed more than `most_clauses`."""
        self.span, self.seconds = 0, 0.0
        """The question in hand, and an estimate of the solver's work on it so far."""
        self._seconds_to_refute: dict[int, float] = {}
        self._child = Child()

    def task(self, climbing: bool) -> Task:
        """Climb from the bound on a growing subset, or descend from the best plan on whole components."""
        run = self.run
        with self._child:
            while not run.over():
                self.span, self.seconds = self._next_rung() if climbing else run.target, 0.0
                try:
                    yield from self._decide(growing=climbing)
                except _Overtaken:
                    continue
                except _Unanswered:
                    return
                except SolverError as error:
                    run.solver_failed(NAME, error)
                    return

    def _next_rung(self) -> int:
        """A third of the way from the bound to the plan; or further, if the work has been rising slowly."""
        run = self.run
        span = max((2 * run.bound.value + run.target) // 3, next_rung(self._seconds_to_refute))
        if self.network.goes_by_lists:  # a wider span is the same question, until it takes in another open channel
            span = min(_open_from(self.network, cell, span) for cell in range(self.network.cells))
        return min(span, run.target)

    def _decide(self, growing: bool) -> Task:
        """Post a plan within the span, or a bound above it. The solver sees only the cells that peeling leaves."""
        network = self.network
        unplaced, peeled = peel(network, self.span)
        source = NAME if unplaced else "first fit"
        placed: Placed = {}
        seeds = self._seeds(unplaced)
        while unplaced:
            component = yield from self._place_component(seeds or [next(iter(unplaced))], unplaced, growing)
            if component is None:
                return
            placed |= component
            unplaced.difference_update(component)
            seeds = []
        for count, cell in enumerate(peeled, 1):
            placed[cell] = fit(network, cell, placed)
            if count % _FITS_PER_SLICE == 0:
                yield _SECONDS_PER_SLICE
        channels = joined(placed)
        if network.span(channels) > self.span or not self.run.offer_checked(channels, source):
            raise SolverError("its plan failed the check")

    def _seeds(self, among: set[int]) -> list[int]:
        """The cells of the best bound; or the most loaded cell, if the proof may well need them all.

        In plain colouring a clique is better, since the symmetry then fixes its colours.
        """
        network, named = self.network, set(self.run.checkable_bound.cells)
        if among and network.widest_separation == 1 and not network.restricted:
            return heavy_clique(network, by_load(network, among, among))
        if len(among) <= _FEW_CELLS:
            return by_load(network, among, among)[:1]
        return by_load(network, [cell for cell in among if network.labels[cell] in named], among)

    def _place_component(
        self, seeds: list[int], unplaced: set[int], growing: bool
    ) -> Generator[float, None, Placed | None]:
        """A plan for the unplaced cells that are connected to the seeds, or None if some of them do not fit.

        A `growing` subset takes more cells after each round that fails to refute it: to find a plan for a tight
        subset can take the solver longer than to refute a larger one.
        """
        run, span = self.run, self.span
        numbers, cells, is_whole = self._cells_to_encode(seeds, unplaced)
        if not is_whole:
            self.too_large = True
            if not growing:
                raise _Unanswered
        if self.network.widest_separation == 1 and not self.network.goes_by_lists:
            cells = with_full_cliques(cells, span)
        budget = Budget(MOST_PROOF_STEPS)
        size, conflicts = min(len(seeds), len(cells)) if growing else len(cells), _FIRST_CONFLICTS
        try:
            fitting, evidence = self._formula(cells, budget)
            solver = SatSolver(self._child, fitting.clauses, cancelled=run.over)
            while self.conflicts_left > 0 and size:
                for cell in cells[len(fitting.at_least) : size]:
                    fitting.add_cell(cell)
                allowed = int(min(conflicts, self.conflicts_left))
                if (answer := solver.solve(allowed)) is None:
                    raise _Overtaken
                seconds = _SECONDS_PER_ROUND + answer.propagations * _SECONDS_PER_PROPAGATION
                self.seconds += seconds
                if answer.has_solution is False:
                    cliques = [clique for cell in cells[:size] for clique in cell.cliques]
                    evidence |= {"cliques": cliques} if cliques else {}
                    self._post_refutation(solver, budget, numbers[:size], evidence)
                    yield seconds
                    return None
                yield seconds
                if not run.bound.value <= span <= run.target:
                    raise _Overtaken
                if answer.solution is None:
                    self.conflicts_left -= allowed
                    conflicts = min(_MOST_CONFLICTS, conflicts * 3 // 2)
                    size = len(cells) if len(cells) <= _FEW_CELLS else size
                elif size == len(cells):
                    if not is_whole:
                        break
                    return dict(zip(numbers, fitting.placed(answer.solution), strict=True))
                size = min(len(cells), size + size // _GROWTH + 1)
        except Refused:  # the clauses alone would be too much for the checker's budget
            self.too_large = True
        raise _Unanswered

    def _formula(self, cells: list[Cell], budget: Budget) -> tuple[SpanClauses | ListClauses, dict[str, Any]]:
        """It has no cells yet. It comes with the evidence from which the checker can make the same one."""
        if self.network.goes_by_lists:
            return ListClauses(self.span, budget), {"encoding": LISTS}
        symmetry = next(each for each in reversed(SYMMETRIES) if all(cell.allows(each, self.span) for cell in cells))
        return SpanClauses(self.span, symmetry, budget), {"symmetry": symmetry}

    def _post_refutation(self, solver: SatSolver, budget: Budget, cells: list[int], evidence: dict[str, Any]) -> None:
        """A proof that is too large, or that the time limit cuts off, leaves only the solver's word."""
        run, value = self.run, self.span + 1
        self._seconds_to_refute[self.span] = self.seconds
        try:
            if value > run.checkable_bound.value and (proof := solver.proof(budget)):
                run.prove(restricted_bound(run.graph, self.network, "sat", value, cells, **evidence, proof=proof))
        finally:
            if value > run.bound.value:
                run.prove_by_solver(NAME, value, cells)

    def _cells_to_encode(self, seeds: list[int], unplaced: set[int]) -> tuple[list[int], list[Cell], bool]:
        """The seeds' component, as far as the limit on clauses allows; and whether that is all of it."""
        network = self.network
        demand, cosite = network.free_demand.tolist(), network.cosite.tolist()
        place: dict[int, int] = {}
        cells: list[Cell] = []
        clauses, channels = 0, np.full(network.cells, self.span)
        if self.network.goes_by_lists:
            channels -= network.barred_counts(self.span)
        for cell, gaps in outward_from(network, seeds, unplaced):
            earlier = {place[other]: gap for other, gap in gaps.items() if other in place}
            # For each channel, a call has two clauses and one for each width of window, and a pair of cells has one.
            clauses += int(channels[cell]) * (demand[cell] * (2 + len(set(gaps.values()))) + len(earlier))
            if self.run.expired:
                raise _Overtaken
            if clauses > self.most_clauses:
                return list(place), cells, False
            other, distance = network.partners.get(cell, (cell, 0))
            partner = (place[other], distance) if other in place else None
            place[cell] = len(cells)
            cells.append(Cell(demand[cell], cosite[cell], network.closed(cell), earlier, partner=partner))
        return list(place), cells, True


def _open_from(network: Network, cell: int, channel: int) -> int:
    """The cell's lowest open channel from this one up."""
    return next((high for low, high in network.barred(cell) if low <= channel < high), channel)
