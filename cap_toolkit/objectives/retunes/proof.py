"""Prove the fewest retunes by thinking about as few cells as possible.

Only an *active* cell must place all of its calls. In any other, a call that has no home, or loses it, simply vanishes.
That relaxed problem is solved piece by piece, and the vanished calls are then fitted back in. If they all fit, the plan
is optimal. If not, the cells that lack room become active, and the round is repeated. At first no cell is active.

The linear program does this first, since its bound has a certificate. The integer program closes what gap is left,
unless refuting.py has done so.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from ...bounds.retunes.pieces import Piece, Splitter
from ...bounds.retunes.program import SCALE, RetuneProgram
from ...checking.certificates.budget import MOST_STEPS
from ...checking.certificates.clashes import PricedSet, Slot, retunes_by_group, steps_to_recheck
from ...exact.packing import Packing, Quota, solve_packing
from ...heuristics.keeping import ChannelLists, as_channels, fill, roomy_width
from ...model.errors import SolverError
from ...model.homes import homes_of
from ...runtime.process.child import Child
from ...runtime.tasks import Task
from ..threads import SECONDS_PER_SOLVER_CALL, solver_seconds
from .goal import Goal

_IN_THE_WAY = 1e-6  # a slot that the linear program uses more than this keeps a vanished call from fitting
_ROUNDING_ERROR = 1e-4
_MISSING_CALL_COST = 1000  # in retunes
_SECONDS_BETWEEN_POSTS = 0.2
_SECONDS_PER_CELL = 5e-6


@dataclass
class _Solved:
    """What is known about a piece. A *gain* is the retunes that it needs beyond the `forced_retunes` of its cells.

    `certified_gain` is proved by the sets. `gain` may be higher, on a solver's word.
    """

    program: RetuneProgram
    sets: list[PricedSet]
    certified_gain: int
    gain: int
    chosen: list[int] | None
    """The slots of a solution that meets the gain."""


class RetuneProof:
    """Works toward a goal. `active` gains the cells that it makes active."""

    def __init__(self, goal: Goal, solver: Any, child: Child, active: set[int]) -> None:
        self.goal, self.solver, self.child, self.active = goal, solver, child, active
        self.run, self.network, self.homes, self.forced = goal.run, goal.network, goal.homes, goal.forced
        self._slot_width = min(goal.width, roomy_width(self.network, self.homes))  # no plan needs slots above this
        self.gain = 0
        self._solver_name = ""
        self._pieces: dict[Piece, _Solved] = {}

    def task(self, solver_share: float = 1.0) -> Task:
        """Work until the goal is met, or the pieces are too large or too hard. A later task goes on from there.

        The integer solver gets a share of the time that is left. With 0, the linear program works alone.
        """
        if self.goal.is_needless():
            return
        spared = (1 - solver_share) * self.run.seconds_left
        splitter = Splitter(self.network, self.homes, self._slot_width)
        while not self.goal.is_done:
            pieces, is_whole = splitter.split(self.active)
            solved = yield from self._relax(pieces)
            stuck = [] if self.goal.is_done else self._fit_the_rest(solved, is_whole)
            yield _SECONDS_PER_CELL * self.network.cells
            if not self._activate(stuck, splitter):
                if not solver_share or not (yield from self._solve_exactly(solved, spared)):
                    return
                stuck = [] if self.goal.is_done else self._fit_the_rest(solved, is_whole)
                if not self._activate(stuck, splitter):
                    return

    def _activate(self, stuck: list[int], splitter: Splitter) -> bool:
        """Returns whether any of these cells has become active."""
        fresh = {cell for cell in stuck if splitter.can_be_active(cell)} - self.active
        self.active |= fresh
        return bool(fresh)

    def _relax(self, pieces: list[Piece]) -> Generator[float, None, list[_Solved]]:
        """Solve the linear program of each piece that has changed."""
        self._pieces = {piece: self._pieces[piece] for piece in pieces if piece in self._pieces}
        unposted = 0.0
        for piece in pieces:
            if piece in self._pieces or self.goal.is_done:
                continue
            program = RetuneProgram(self.network, self.homes, piece, self._slot_width)
            for seconds in program.solve(_MISSING_CALL_COST):
                unposted += seconds
                yield seconds
                if self.goal.is_done:
                    return []
            self._pieces[piece] = self._certify(program)
            if unposted > _SECONDS_BETWEEN_POSTS:
                self._post(self._pieces.values())
                unposted = 0.0
        self._post(self._pieces.values())
        return list(self._pieces.values())

    def _certify(self, program: RetuneProgram) -> _Solved:
        """Ask the checker what the program's prices prove, and keep the sets of the groups that gain by them."""
        slots, cells = program.slots, program.piece.cells
        sets = [
            PricedSet(price, [Slot(slots.cell[slot], slots.channel[slot]) for slot in slots.cliques[row]])
            for row, price in program.prices.items()
        ]
        if _steps_of(sets) > MOST_STEPS:
            sets = []
        gain, useful = 0, set()
        evidence = self.goal.evidence(cells, sets, SCALE)
        for positions, retunes in retunes_by_group(self.run.graph, self.run.today, self.goal.width, evidence):
            group = [cells[position] for position in positions]
            if (extra := retunes - int(self.forced[group].sum())) > 0:
                gain += extra
                useful.update(group)
        sets = [entry for entry in sets if entry.slots[0].cell in useful]
        chosen = np.flatnonzero(program.level > 0.5).tolist() if program.is_whole else None
        return _Solved(program, sets, certified_gain=gain, gain=gain, chosen=chosen)

    def _post(self, solved: Iterable[_Solved]) -> None:
        """Add up the pieces' gains."""
        pieces = list(solved)
        steps_so_far = accumulate(_steps_of(piece.sets) for piece in pieces)
        affordable = [piece for piece, steps in zip(pieces, steps_so_far, strict=True) if steps <= MOST_STEPS]
        sets = [entry for piece in affordable for entry in piece.sets]
        self.goal.prove(sum(piece.certified_gain for piece in affordable), sets, SCALE)
        cells = (cell for piece in pieces if piece.gain for cell in piece.program.piece.cells)
        self.gain = max(self.gain, sum(piece.gain for piece in pieces))
        self.goal.prove_by_solver(sum(piece.gain for piece in pieces), cells, self._solver_name or "HiGHS")

    def _solve_exactly(self, solved: list[_Solved], spared: float) -> Generator[float, None, bool]:
        """Give each piece a solution in whole slots, the small pieces first. Returns whether they all have one.

        The run's last `spared` seconds are left to others.
        """
        for piece in sorted(solved, key=lambda piece: len(piece.program.slots)):
            if piece.chosen is None:
                piece.chosen = self._from_best_plan(piece)
            if piece.chosen is not None or self.goal.is_done:
                continue
            packing = self._packing(piece, others_gain=sum(other.gain for other in solved) - piece.gain)
            if (seconds := min(solver_seconds(self.run), self.run.seconds_left - spared)) <= 0:
                return False
            try:
                choice = solve_packing(
                    self.run, self.child, packing, self.solver, seconds, cancelled=self.goal.is_needless
                )
            except SolverError as error:
                self.run.solver_failed("The integer solver", error)
                return False
            if choice.bound is not None:
                self._solver_name = choice.solver
                piece.gain = max(piece.gain, choice.bound - self._forced_in(piece))
                self._post(solved)
            piece.chosen = choice.slots
            yield SECONDS_PER_SOLVER_CALL
        return all(piece.chosen is not None for piece in solved)

    def _from_best_plan(self, piece: _Solved) -> list[int] | None:
        """The run's plan is a solution too, and an optimal one if it meets the piece's bound."""
        channels, slots, first_call = self.run.channels, piece.program.slots, self.network.arrays.first_call
        if channels is None or self.network.span(channels) > self._slot_width:
            return None
        if self.run.retunes_by_cell(channels)[list(slots.offered)].sum() > self._forced_in(piece) + piece.gain:
            return None
        own = {cell: set(channels[first_call[cell] : first_call[cell + 1]].tolist()) for cell in slots.offered}
        return [slot for slot in range(len(slots)) if slots.channel[slot] in own[slots.cell[slot]]]

    def _packing(self, piece: _Solved, others_gain: int) -> Packing:
        """Only the solutions that would keep the whole bound below the goal are of interest."""
        program = piece.program
        cells = list(program.piece.cells)
        elsewhere = int(self.forced.sum()) - self._forced_in(piece) + others_gain
        return Packing(
            quotas=[
                Quota(program.slots.of(cell), int(self.network.free_demand[cell]), cell in program.piece.active)
                for cell in cells
            ],
            cliques=program.slots.cliques,
            rewarded=program.home_slots,
            at_stake=int(self.homes.at_stake[cells].sum()),
            cutoff=self.goal.target - 1 - elsewhere,
        )

    def _forced_in(self, piece: _Solved) -> int:
        return int(self.forced[list(piece.program.piece.cells)].sum())

    def _fit_the_rest(self, solved: list[_Solved], is_whole: bool) -> list[int]:
        """Fit the vanished calls around the pieces' solutions. Returns the cells that lack room."""
        demand = self.network.free_demand.tolist()
        placed: ChannelLists = [homes_of(self.homes, cell)[:calls] for cell, calls in enumerate(demand)]
        missing = {cell: calls - len(placed[cell]) for cell, calls in enumerate(demand)}
        for piece in solved:
            slots, level = piece.program.slots, piece.program.level
            if piece.chosen is not None:
                level = np.bincount(np.array(piece.chosen, dtype=np.int64), minlength=len(slots)).astype(np.float64)
            for cell in slots.offered:
                placed[cell] = [slots.channel[slot] for slot in slots.of(cell) if level[slot] > _IN_THE_WAY]
                missing[cell] = demand[cell] - math.floor(level[slots.of(cell)].sum() + _ROUNDING_ERROR)
        stuck = fill(self.network, placed, missing, self.goal.width)
        if not stuck and is_whole and all(piece.chosen is not None for piece in solved):
            self.run.offer(as_channels(self.network, placed), self._solver_name or "linear program")
        return stuck


def _steps_of(sets: list[PricedSet]) -> int:
    """No certificate may ask more of the checker than it will do, or `verify` would refuse a sound result."""
    return sum(steps_to_recheck(entry.slots) for entry in sets)
