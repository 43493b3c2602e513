"""Ask the SAT solver whether so many channels are enough. A yes is a plan; a no, even on a few cells, is a bound."""

from __future__ import annotations

import heapq
from itertools import chain, islice

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ...checking.certificates.budget import MOST_PROOF_STEPS, Budget
from ...checking.certificates.channel_clauses import ChannelClauses
from ...checking.certificates.evidence import Refused
from ...exact.cell_order import by_load, outward_from
from ...exact.sat_solver import NAME, SatSolver
from ...model.bound import make_bound
from ...model.errors import SolverError
from ...model.network import NO_CHANNEL, Ints
from ...runtime.process.child import Child
from ...runtime.tasks import Task
from .run import ChannelsRun
from .search import PaletteSearch

# A question is put in rounds, each with a budget of conflicts. After each, the subset grows by one part in `_GROWTH`.
_FIRST_CONFLICTS, _MOST_CONFLICTS, _GROWTH = 2_000, 20_000, 3
_MOST_CELLS, _MOST_EDGES = 5_000, 200_000
_MOST_CLAUSES_CLIMBING, _MOST_CLAUSES_DESCENDING = 2_000_000, 800_000  # for memory, as both run at once
_MOST_IDLE, _MOST_CLIQUES, _MOST_CLIQUES_LISTED = 4, 100, 20_000
_SECONDS_PER_ROUND, _SECONDS_PER_PROPAGATION = 0.01, 2e-7


class Questions:
    """A series of questions to one child. They climb from the bound, or descend from the plan.

    Each is asked of a growing subset. The search tries to complete any plan for that, and so shows which cells to add.
    """

    def __init__(self, run: ChannelsRun, climbing: bool) -> None:
        self.run, self.network, self._climbing, self._child = run, run.network, climbing, Child()
        self._most_clauses = _MOST_CLAUSES_CLIMBING if climbing else _MOST_CLAUSES_DESCENDING
        self._search = PaletteSearch(run, stream=run.workers + climbing)

    def task(self) -> Task:
        run = self.run
        if self.network.cells > _MOST_CELLS or len(self.network.separations_between_cells) > _MOST_EDGES:
            return
        order, cliques = self._outward(), self._heaviest_cliques()
        with self._child:
            try:
                while not run.over():
                    yield from self._decide(self._next_question(), order, cliques)
            except Refused:  # the clauses are too many
                return
            except SolverError as error:
                run.solver_failed(NAME, error)

    def _next_question(self) -> int:
        """A climb goes a third of the way from the bound to the plan. With no plan, it asks whether there is any."""
        run = self.run
        most = (2 * run.bound.value + run.target) // 3 if self._climbing and run.value else run.target
        return most - most % run.checker.spectrum.step

    def _outward(self) -> list[int]:
        """The most loaded cell, and then outward from it, to one component after another."""
        order, left = list[int](), set(np.flatnonzero(self.network.demand).tolist())
        for start in by_load(self.network, left, left):
            if start in left:
                component = [cell for cell, _ in outward_from(self.network, [start], left)]
                order += component
                left.difference_update(component)
        return order

    def _heaviest_cliques(self) -> list[tuple[int, list[int]]]:
        """Those that are soon found, each with its number of calls."""
        demand = self.network.demand.tolist()
        graph = nx.Graph({cell: list(self.network.neighbours(cell)) for cell in range(self.network.cells)})
        graph.remove_nodes_from([cell for cell, calls in enumerate(demand) if not calls])
        cliques = map(sorted, islice(nx.find_cliques(graph), _MOST_CLIQUES_LISTED))
        return heapq.nlargest(_MOST_CLIQUES, ((sum(demand[cell] for cell in clique), clique) for clique in cliques))

    def _hardest_first(self, order: list[int]) -> list[int]:
        """The cells that have given the search most trouble so far."""
        trouble = self.run.trouble.tolist()
        return sorted(order, key=lambda cell: -trouble[cell])

    def _decide(self, most: int, order: list[int], heaviest: list[tuple[int, list[int]]]) -> Task:
        """Post a plan with at most so many channels, or a bound above that; or return once another part has."""
        run, budget = self.run, Budget(MOST_PROOF_STEPS)
        fitting = ChannelClauses(run.checker.spectrum, most, budget)
        solver = SatSolver(self._child, fitting.clauses, cancelled=run.over)
        cliques = [clique for calls, clique in heaviest if calls >= most - _MOST_IDLE]
        seeds = [*self.network.fixed, *next((clique for _, clique in heaviest), [])]  # every fixed channel counts
        size = 2 * len(seeds)
        conflicts, had_plan = _FIRST_CONFLICTS, run.value is not None
        while run.bound.value <= most <= run.target and had_plan == (run.value is not None):
            for cell in chain(seeds, self._hardest_first(order)):
                if len(fitting.has) >= size or fitting.clauses.count > self._most_clauses or run.over():
                    break
                for each in (cell, *self.network.partners.get(cell, ())[:1]):
                    if each not in fitting.has:
                        fitting.add_cell(each, _completed_by(each, cliques, fitting.place))
            is_whole, is_cut_short = len(fitting.has) == len(order), len(fitting.has) < min(size, len(order))
            if (answer := solver.solve(conflicts)) is None:
                return
            if answer.has_solution is False:
                self._post_refutation(solver, budget, fitting)
            elif answer.solution is None:
                conflicts = min(_MOST_CONFLICTS, conflicts * 3 // 2)
            elif is_whole:
                channels = self._plan(fitting, answer.solution)
                if run.value_of(channels) > most or not run.offer_checked(channels, NAME):
                    raise SolverError("its plan failed the check")
            else:
                yield from self._search.complete(self._plan(fitting, answer.solution))
                if is_cut_short and most <= run.target:
                    raise Refused("it has too many clauses")
            yield _SECONDS_PER_ROUND + answer.propagations * _SECONDS_PER_PROPAGATION
            size += size // _GROWTH + 1

    def _post_refutation(self, solver: SatSolver, budget: Budget, fitting: ChannelClauses) -> None:
        """A proof that is too large, or that the time limit cuts off, leaves only the solver's word."""
        run, count = self.run, fitting.most + fitting.spectrum.step
        cells = [self.network.labels[cell] for cell in fitting.has]
        try:
            if proof := solver.proof(budget):
                run.prove(make_bound("sat", count, cells, cliques=fitting.cliques, proof=proof))
        finally:
            run.prove(make_bound("solver", count, cells, solver=NAME))

    def _plan(self, fitting: ChannelClauses, solution: NDArray[np.bool_]) -> Ints:
        """A solution may give a cell more channels than it needs. Any of them will do, but for a duplex pair."""
        network, chosen = self.network, dict[int, list[int]]()
        for cell in sorted(fitting.has):
            own = fitting.channels[cell][solution[fitting.has[cell]]].tolist()
            partner, distance = network.partners.get(cell, (cell, 0))
            if partner < cell:
                (theirs,) = network.fixed.get(partner) or chosen[partner]
                own = [channel for channel in own if abs(channel - theirs) == distance]
            free = [channel for channel in own if channel not in network.fixed.get(cell, ())]
            chosen[cell] = free[: network.free_demand[cell]]
        lists = (chosen.get(cell, [NO_CHANNEL] * calls) for cell, calls in enumerate(network.free_demand.tolist()))
        return np.fromiter(chain.from_iterable(lists), dtype=np.int64)


def _completed_by(cell: int, cliques: list[list[int]], place: dict[int, int]) -> list[list[int]]:
    """The cliques whose other cells all have a `place`. They name their cells by it, and this one comes next."""
    complete = (each for each in cliques if cell in each and all(other == cell or other in place for other in each))
    return [sorted(place.get(other, len(place)) for other in clique) for clique in complete]
