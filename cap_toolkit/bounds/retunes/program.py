"""The linear program behind the bound on retunes.

    maximise  Σ x over the slots that are homes   subject to   Σ x ≤ 1       over each clique of slots
                                                               Σ x = demand  over each active cell
                                                               Σ x ≤ demand  over each other cell

An *active* cell has a slot for each of its open channels. Any other cell has only its homes, and a call that loses
its home there simply vanishes. That only admits more plans, and keeps the program small.
Cliques that the solution overfills are added until none is found. Their dual prices are the certificate, and the
bound is whatever the checker makes of them, so it does not depend on HiGHS.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from ...model.homes import Homes, homes_of
from ...model.network import Network
from ..highs import LinearProgram
from ..slots import Slots, as_set
from .pieces import Piece

SCALE = 720_720  # a multiple of 1 to 16, so that most prices are exact
_MOST_ROUNDS = 25
_LEAST_EXCESS = 0.01  # a clique that is overfilled by less would hardly move the bound
_TOLERANCE = 1e-6
_PIVOTS_PER_SLICE, _MOST_SLICES = 300, 100_000
_SECONDS_PER_SLICE, _SECONDS_PER_PIVOT_AND_ROW, _SECONDS_PER_SLOT = 5e-4, 3e-8, 2e-6
_PIVOTS_TO_RESUME = 50  # HiGHS factors its basis anew at each slice, which costs about as much as this many


class RetuneProgram:
    """The program of one piece. After `solve`, `level` has the value of each slot."""

    def __init__(self, network: Network, homes: Homes, piece: Piece, width: int) -> None:
        self.network, self.piece = network, piece
        own_homes = {cell: homes_of(homes, cell) for cell in piece.cells}
        self.slots = Slots(
            {cell: network.allowed(cell, width) if cell in piece.active else own_homes[cell] for cell in piece.cells}
        )
        pairs = zip(self.slots.cell, self.slots.channel, strict=True)
        self.home_slots = [slot for slot, (cell, channel) in enumerate(pairs) if channel in own_homes[cell]]
        self.level = np.zeros(len(self.slots))
        self.prices: dict[int, int] = {}
        """The price of each clique that has one, by its place in `slots.cliques`, in units of 1 / `SCALE`."""
        self.is_feasible = True

    @property
    def is_whole(self) -> bool:
        """Whether the solution uses each slot wholly or not at all."""
        return self.is_feasible and bool((abs(self.level - self.level.round()) < _TOLERANCE).all())

    def solve(self, missing_call_cost: int) -> Generator[float, None, None]:
        """Yields its work in seconds. An active cell may fall short at a cost, so that there are always prices."""
        yield from self.slots.build(self.network, self.home_slots)
        program = self._without_cliques(missing_call_cost)
        cliques = self.slots.cliques

        def seconds_for(pivots: int) -> float:
            return _SECONDS_PER_SLICE + (pivots + _PIVOTS_TO_RESUME) * program.rows * _SECONDS_PER_PIVOT_AND_ROW

        for round_number in range(_MOST_ROUNDS):
            program.add_sums(cliques[program.rows - len(self.piece.cells) :], most=1)
            solution = yield from program.solve_in_slices(_PIVOTS_PER_SLICE, seconds_for, _MOST_SLICES)
            if solution is None:  # the last round's prices still hold
                self.is_feasible = False
                return
            self.level, missing = np.split(solution.columns, [len(self.slots)])
            self.is_feasible = bool(missing.sum() < _TOLERANCE)
            duals = np.round(-solution.duals[len(self.piece.cells) :] * SCALE)
            self.prices = {row: int(duals[row]) for row in np.flatnonzero(duals > 0).tolist()}
            overfilled = self._overfilled_cliques() if round_number + 1 < _MOST_ROUNDS else []
            yield _SECONDS_PER_SLOT * len(self.slots)
            if not overfilled:
                return
            cliques += overfilled

    def _without_cliques(self, missing_call_cost: int) -> LinearProgram:
        """A column for each slot and for the missing calls of each active cell, and a row for each cell."""
        missing = {cell: len(self.slots) + k for k, cell in enumerate(sorted(self.piece.active))}
        columns = len(self.slots) + len(missing)
        cost, most = np.zeros(columns), np.ones(columns)
        cost[self.home_slots] = -1
        cost[len(self.slots) :], most[len(self.slots) :] = missing_call_cost, np.inf
        program = LinearProgram(cost, most=most)
        for cell in self.piece.cells:
            demand = int(self.network.free_demand[cell])
            if cell in missing:
                program.add_sums([[*self.slots.of(cell), missing[cell]]], least=demand, most=demand)
            else:
                program.add_sums([self.slots.of(cell)], most=demand)
        return program

    def _overfilled_cliques(self) -> list[list[int]]:
        level = self.level.tolist()
        used = np.flatnonzero(self.level > _TOLERANCE).tolist()
        weighty = as_set(used)
        found = {tuple(self.slots.heavy_clique(slot, level, weighty)) for slot in used if level[slot] < 1 - _TOLERANCE}
        return [list(clique) for clique in sorted(found) if sum(level[slot] for slot in clique) > 1 + _LEAST_EXCESS]
