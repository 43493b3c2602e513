"""Ask the SAT solver whether so many channels are enough. A yes is a plan; a no, even on a few cells, is a bound."""

from __future__ import annotations

from itertools import islice

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ...checking.certificates.budget import MOST_STEPS, Budget
from ...checking.certificates.channel_clauses import ChannelClauses
from ...checking.certificates.evidence import Refused
from ...exact.cell_order import by_load, heavy_clique, outward_from
from ...exact.sat_solver import NAME, SatSolver
from ...model.bound import make_bound
from ...model.errors import SolverError
from ...runtime.process.child import Child
from ...runtime.tasks import Task
from .run import ChannelsRun

# A question is put in rounds, each with a budget of conflicts. After each, the subset grows by one part in `_GROWTH`.
_FIRST_CONFLICTS, _MOST_CONFLICTS, _GROWTH = 2_000, 20_000, 3
_MOST_CLAUSES, _MOST_CELLS = 2_000_000, 5_000
_MOST_CHECKER_STEPS = MOST_STEPS * 9 // 10
_MOST_IDLE, _MOST_CLIQUES, _MOST_CLIQUES_LISTED = 4, 100, 20_000
_SECONDS_PER_ROUND, _SECONDS_PER_PROPAGATION = 0.01, 2e-7


class Questions:
    """A series of questions to one child, which climb from the bound."""

    def __init__(self, run: ChannelsRun) -> None:
        self.run, self.network, self._child = run, run.network, Child()

    def task(self) -> Task:
        run = self.run
        if self.network.cells > _MOST_CELLS:
            return
        order = self._order()
        cliques = self._cliques(order)
        with self._child:
            try:
                while not run.over():
                    yield from self._decide(self._next_rung(), order, cliques)
            except Refused:  # the clauses are too many
                return
            except SolverError as error:
                run.solver_failed(NAME, error)

    def _next_rung(self) -> int:
        """A third of the way from the bound to the plan. With no plan yet, the question is whether there is any."""
        run = self.run
        most = run.target if run.value is None else (2 * run.bound.value + run.target) // 3
        return most - most % run.checker.spectrum.step

    def _order(self) -> list[int]:
        """A heavy clique, and then outward from it, to one component after another. A partner follows its cell."""
        network, order = self.network, dict[int, None]()
        left = set(np.flatnonzero(network.demand).tolist())
        by_falling_load = by_load(network, left, left)
        named = set(self.run.checkable_bound.cells)
        seeds = [cell for cell in by_falling_load if network.labels[cell] in named]
        for start in [seeds or heavy_clique(network, by_falling_load), *([cell] for cell in by_falling_load)]:
            if start[0] in left:
                for cell, _ in outward_from(network, start, left):
                    order |= dict.fromkeys([cell, *network.partners.get(cell, ())[:1]])
                left.difference_update(order)
        return list(order)

    def _cliques(self, order: list[int]) -> list[tuple[int, list[int]]]:
        """The heaviest cliques that are soon found, each with its calls. They name cells by their place."""
        place, demand = {cell: k for k, cell in enumerate(order)}, self.network.demand[order].tolist()
        graph = nx.empty_graph(len(order))
        for cell in order:
            graph.add_edges_from(
                (place[cell], place[other]) for other in self.network.neighbours(cell) if other in place
            )
        cliques = map(sorted, islice(nx.find_cliques(graph), _MOST_CLIQUES_LISTED))
        weighed = [(sum(demand[k] for k in clique), clique) for clique in cliques]
        return sorted(weighed, key=lambda each: (-each[0], each[1][-1]))[:_MOST_CLIQUES]

    def _decide(self, most: int, order: list[int], heaviest: list[tuple[int, list[int]]]) -> Task:
        """Post a plan with at most so many channels, or a bound above that; or return once another part has."""
        run, budget = self.run, Budget(_MOST_CHECKER_STEPS)
        fitting = ChannelClauses(run.checker.spectrum, most, budget)
        solver = SatSolver(self._child, fitting.clauses, cancelled=run.over)
        cliques = [clique for calls, clique in heaviest if calls >= most - _MOST_IDLE]
        size, conflicts, had_plan = min(len(order), 2 * run.bound.value + 1), _FIRST_CONFLICTS, run.value is not None
        while run.bound.value <= most <= run.target and had_plan == (run.value is not None):
            while (place := len(fitting.has)) < size and fitting.clauses.count < _MOST_CLAUSES and not run.over():
                fitting.add_cell(order[place], [clique for clique in cliques if clique[-1] == place])
            if (answer := solver.solve(conflicts)) is None:
                return
            if answer.has_solution is False:
                self._post_refutation(solver, budget, fitting, [clique for clique in cliques if clique[-1] < place])
            elif answer.solution is None:
                conflicts = min(_MOST_CONFLICTS, conflicts * 3 // 2)
            elif place == len(order):
                self._post_plan(fitting, answer.solution)
            elif place < size:
                raise Refused("it has too many clauses")
            yield _SECONDS_PER_ROUND + answer.propagations * _SECONDS_PER_PROPAGATION
            size = min(len(order), size + size // _GROWTH + 1)

    def _post_refutation(
        self, solver: SatSolver, budget: Budget, fitting: ChannelClauses, cliques: list[list[int]]
    ) -> None:
        """A proof that is too large, or that the time limit cuts off, leaves only the solver's word."""
        run, count = self.run, fitting.most + fitting.spectrum.step
        cells = [self.network.labels[cell] for cell in fitting.has]
        try:
            if proof := solver.proof(budget):
                run.prove(make_bound("sat", count, cells, cliques=cliques, proof=proof))
        finally:
            run.prove(make_bound("solver", count, cells, solver=NAME))

    def _post_plan(self, fitting: ChannelClauses, solution: NDArray[np.bool_]) -> None:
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
        channels = np.array([channel for own in chosen.values() for channel in own], dtype=np.int64)
        if self.run.value_of(channels) > fitting.most or not self.run.offer_checked(channels, NAME):
            raise SolverError("its plan failed the check")
