"""Bound the retunes by sets of homes that cannot all be kept, which a SAT solver finds one by one.

The solver is asked for a plan that keeps every home. If there is none, it names a few homes that cannot all be kept,
and that is one retune. From then on it is asked to keep all but one of those. That *wish* can be part of a later set,
which is a second retune, and so on until all wishes can be met. This is the OLL algorithm for MaxSAT (Morgado, Dodaro
and Marques-Silva 2014). As in proof.py, a cell becomes active only once it lacks room.

The linear program lets a cell spread thinly over many channels. The solver does not, so it sees that a few kept homes
leave their neighbours no room. It is the weaker of the two where many calls must be counted.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable

import numpy as np
from numpy.typing import NDArray

from ...bounds.retunes.pieces import Splitter
from ...bounds.slots import Slots, as_set
from ...checking.certificates.budget import Budget
from ...checking.certificates.clashes import Count, PricedSet, Slot, all_hold, steps_to_recheck
from ...checking.certificates.evidence import Refused
from ...checking.certificates.keeping_clauses import KeepingClauses
from ...exact import assumptions
from ...exact.sat_solver import SatSolver
from ...heuristics.keeping import ChannelLists, as_channels, fill
from ...model.errors import SolverError
from ...model.homes import homes_of
from ...model.packed_text import PackedText
from ...runtime.process.child import Child
from ...runtime.tasks import Task
from .goal import Goal

_MOST_CLAUSES, _MOST_WISHES = 2_000_000, 20_000
_CONFLICTS_PER_SLICE = 2_000
_MOST_CONFLICTS_FOR_A_PROOF = 100_000
_MOST_PROOF_CHARACTERS = 30_000_000
_SECONDS_PER_CALL, _SECONDS_PER_PROPAGATION, _SECONDS_PER_CLAUSE, _SECONDS_PER_CELL = 2e-3, 2e-7, 1e-6, 5e-6


class Refuter:
    """Works toward a goal. Its task may be closed, and another begun: that goes on from the same place."""

    def __init__(self, goal: Goal, child: Child) -> None:
        self.goal, self.run, self.network, self._child = goal, goal.run, goal.network, child
        self.gain = 0
        self.conflicts = self.conflicts_at_last_gain = 0
        self._sets: list[PricedSet] = []
        self._wishes: dict[int, Slot | Count] = {}
        """By their literals."""
        self._next_wishes: list[Count] = []
        """Those about the latest sets. They wait until the others can be met, which keeps the sets apart."""
        self._counters: dict[int, list[int]] = {}
        self._blocks_sent = 0
        self._proofs: list[str] | None = []
        """One for each refuted set. It is None once a set has had to go without."""
        self._proof_budget = Budget()
        self._steps = self._work()

    def task(self, is_wanted: Callable[[], bool] = lambda: True) -> Task:
        """Work for as long as that is wanted, until the goal is met or the formula grows too large."""
        while is_wanted() and not self.goal.is_done:
            try:
                seconds = next(self._steps, None)
            except Refused:  # by the formula's budget
                return
            except SolverError as error:
                self.run.solver_failed("The SAT solver", error)
                return
            if seconds is None:
                return
            yield seconds

    def _work(self) -> Task:
        width = self.goal.width
        self._can_activate = 0 < width <= _MOST_CLAUSES // 100
        self._formula = KeepingClauses(self.run.all_cells, width if self._can_activate else 1, Budget())
        yield from self._begin_with_clashing_homes()
        while len(self._wishes) <= _MOST_WISHES and (answer := self._ask()):
            self.conflicts += answer.conflicts
            yield _SECONDS_PER_CALL + _SECONDS_PER_PROPAGATION * answer.propagations
            if answer.refuted is not None:
                yield from self._add_refuted(answer.refuted)
            elif answer.solution is None:
                continue
            elif self._next_wishes:
                while self._next_wishes:
                    self._wish_for(self._next_wishes.pop())
            elif not (yield from self._fit_or_activate(answer.solution)):
                return

    def _ask(self) -> assumptions.Answer | None:
        clauses, sent = self._formula.clauses, self._blocks_sent
        self._blocks_sent = len(clauses.blocks)
        job = (sent == 0, clauses.blocks[sent:], clauses.variables, list(self._wishes), _CONFLICTS_PER_SLICE)
        return self._child.call(f"{assumptions.__name__}:solve", *job, cancelled=self.goal.is_needless)

    def _begin_with_clashing_homes(self) -> Task:
        """Homes that all clash need no solver. Those with the fewest clashes are put in sets first."""
        homes = self.goal.homes
        pieces, _ = Splitter(self.network, homes, self.goal.width).split(set())
        for piece in pieces:
            if len(self._wishes) > _MOST_WISHES:
                break
            self._wish_for_homes(piece.cells)
            slots = Slots({cell: homes_of(homes, cell) for cell in piece.cells if not self._has_spare_homes(cell)})
            yield from slots.build(self.network)
            ease, left = [-clashes.bit_count() for clashes in slots.clashes], as_set(range(len(slots)))
            for slot in sorted(range(len(slots)), key=ease.__getitem__, reverse=True):
                if left >> slot & 1 and slots.clashes[slot] & left:
                    clique = [other for other in slots.heavy_clique(slot, ease, left) if left >> other & 1]
                    left &= ~as_set(clique)
                    self._add_plain([Slot(slots.cell[other], slots.channel[other]) for other in clique], at_most=1)
                    self.gain += len(clique) - 1
        self._post()

    def _has_spare_homes(self, cell: int) -> bool:
        return len(homes_of(self.goal.homes, cell)) > self.network.free_demand[cell]

    def _wish_for_homes(self, cells: Iterable[int]) -> None:
        """Bring some cells into view. One that has more homes than calls wishes to keep a home for each call."""
        for cell in cells:
            if cell not in self._formula.slots:
                homes = [Slot(cell, home) for home in homes_of(self.goal.homes, cell)]
                for home in homes:
                    self._wish_for(home)
                if self._has_spare_homes(cell):
                    self._add_plain(homes, at_most=int(self.network.free_demand[cell]))

    def _wish_for(self, wish: Slot | Count) -> None:
        self._wishes[self._literal(wish)] = wish

    def _literal(self, wish: Slot | Count) -> int:
        if isinstance(wish, Slot):
            return self._formula.slot(*wish)
        if wish.set not in self._counters:
            members = self._sets[wish.set].members
            self._counters[wish.set] = self._formula.counter(list(map(self._literal, members)))
        return self._counters[wish.set][wish.at_least]

    def _add_plain(self, slots: list[Slot], at_most: int) -> None:
        """A set that needs no proof. The wish for it takes the place of those for its slots."""
        for slot in slots:
            del self._wishes[self._literal(slot)]
        self._sets.append(PricedSet(1, slots, at_most=at_most))
        self._wish_for(Count(len(self._sets) - 1, at_most))
        self._proof_budget.steps_left -= steps_to_recheck(slots)

    def _add_refuted(self, literals: list[int]) -> Task:
        """Each wish in the set is given up, and a wish for a count gives way to the wish for one less."""
        members = [self._wishes.pop(literal) for literal in literals]
        slots = [member for member in members if isinstance(member, Slot)]
        counts = [member for member in members if isinstance(member, Count)]
        gain = 1 if members else self.run.ceiling + 1  # with no members, there is no plan at all
        self._sets.append(PricedSet(gain, slots, counts, len(members) - 1, self._active_around(members)))
        lowered = [Count(len(self._sets) - 1, len(members)), *counts]
        self._next_wishes += [Count(number, at_least - 1) for number, at_least in lowered if at_least > 1]
        self._formula.clauses.add(*([-literal] for literal in literals or [1]))
        self.gain, self.conflicts_at_last_gain = self.gain + gain, self.conflicts
        yield from self._prove_last_set()  # first, since the solver's word could end the run
        self._post()

    def _active_around(self, members: list[Slot | Count]) -> list[int]:
        """The active cells that a chain of them joins to the members' slots. No other can play a part."""
        active = self._formula.active
        cells, counted = set(), set()
        for member in (waiting := list(members)):
            if isinstance(member, Slot):
                cells.add(member.cell)
            elif member.set not in counted:
                counted.add(member.set)
                waiting += self._sets[member.set].members
        for cell in (joined := list(cells if members else active)):
            fresh = [other for other in self.network.neighbours(cell) if other in active and other not in cells]
            cells.update(fresh)
            joined += fresh
        return sorted(active.keys() & set(joined), key=active.__getitem__)

    def _prove_last_set(self) -> Task:
        """Refute the set again, from the checker's own clauses, with a solver that keeps a log."""
        proofs, self._proofs = self._proofs, None
        if proofs is None:
            return
        budget = Budget(self._proof_budget.steps_left)
        try:
            clauses = all_hold(self.run.all_cells, self.goal.width, self._sets, budget)
        except Refused:
            return
        solver, latest = SatSolver(self._child, clauses, self.goal.is_needless), self.run.seconds_left / 2
        yield _SECONDS_PER_CLAUSE * clauses.count
        for _ in range(_MOST_CONFLICTS_FOR_A_PROOF // _CONFLICTS_PER_SLICE):
            if not (answer := solver.solve(_CONFLICTS_PER_SLICE)) or answer.has_solution:
                return
            if answer.has_solution is False:
                proof = solver.proof(budget)
                if proof and len(proof) + sum(map(len, proofs)) <= _MOST_PROOF_CHARACTERS:
                    self._proofs, self._proof_budget = [*proofs, proof], budget
                return
            if self.run.seconds_left < latest:
                return
            yield _SECONDS_PER_CALL + _SECONDS_PER_PROPAGATION * answer.propagations

    def _post(self) -> None:
        if self._proofs is not None and self._proof_budget.steps_left >= 0:
            proof = {"proof": PackedText(" ".join(self._proofs))} if self._proofs else {}
            self.goal.prove(self.gain, self._sets, scale=1, **proof)
        cells = (cell for entry in self._sets for cell in entry.cells)
        self.goal.prove_by_solver(self.gain, cells, assumptions.NAME)

    def _fit_or_activate(self, solution: NDArray[np.bool_]) -> Generator[float, None, bool]:
        """Fit the vanished calls around a solution. Returns whether any cell that lacks room has become active."""
        formula, demand = self._formula, self.network.free_demand.tolist()
        placed: ChannelLists = []
        for cell, calls in enumerate(demand):
            if cell in formula.active:
                placed.append(solution[formula.ladders(cell)[:, 1:-1]].sum(axis=1).tolist())
            elif cell in formula.slots:
                placed.append([home for home, variable in formula.slots[cell].items() if solution[variable]][:calls])
            else:
                placed.append(homes_of(self.goal.homes, cell)[:calls])
        missing = {cell: calls - len(placed[cell]) for cell, calls in enumerate(demand)}
        stuck = fill(self.network, placed, missing, self.goal.width)
        if not stuck:
            self.run.offer_checked(as_channels(self.network, placed), assumptions.NAME)
        yield _SECONDS_PER_CELL * self.network.cells
        before = len(formula.active)
        for cell in stuck if self._can_activate else ():
            neighbours = self.network.neighbours(cell)
            if formula.clauses.count + self.goal.width * (3 * demand[cell] + len(neighbours)) <= _MOST_CLAUSES:
                formula.activate(cell)
                self._wish_for_homes([cell, *neighbours])
                yield _SECONDS_PER_CALL
        return len(formula.active) > before
