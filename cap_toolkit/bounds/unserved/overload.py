"""How overloaded a subset of cells is, and the prices that show it, by cutting planes on the pass by channel.

    maximise  Σ served_i·p_i   subject to   Σ n_i·p_i ≤ 1  for each plan of the subset, with n_i calls in cell i

The value is the subset's *load*. Above 1, no mixture of its plans serves that many calls. HiGHS sees only the plans
that matter: one pass finds the plan that earns most at the present prices, and that is the next row.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Mapping, Sequence
from operator import mul

import numpy as np

from ...checking.certificates.shortfalls import Shortfall
from ...model.network import Ints, Network
from ..channels.channel_pass import ChannelGraph, ChannelPass
from ..highs import LinearProgram
from ..relaxations import separations_evidence
from .shortfalls import Cut, Shortfalls

LARGEST_PRICE = 5040  # a multiple of 1 to 10, so that most ratios of prices are exact
_MOST_ROUNDS = 120
_NEARLY = 0.998  # prices that prove this share of what the program promises will do
_LEAST_LOAD = 0.9  # a subset with less would need too many more cells to be overloaded
_TIGHT = 0.97  # a plan whose row is this full holds the prices down
_LP_SECONDS = 4e-4
# The checker's steps: for each arc of the pass, for each cell on each channel, and to read a cell.
_STEPS_PER_ARC, _CHANNELS_PER_STEP, _STEPS_PER_TURN, _STEPS_PER_CELL = 6, 8, 50, 2000

Calls = Mapping[int, int]
"""A plan, as the number of calls in each cell. It stays a plan when cells are added or taken away."""


class Subset:
    """Some cells, with their pass. After `tighten`, `prices` say which of them are short of room."""

    def __init__(self, network: Network, cells: Sequence[int], separation: Ints, graph: ChannelGraph) -> None:
        self.network, self.cells, self.separation = network, list(cells), separation
        self.prices = np.zeros(len(cells), dtype=np.int64)
        self.plans: list[Calls] = []
        self._pass = ChannelPass(graph, network.width)
        self._is_open = network.open_channels(cells, network.width)
        self._program = LinearProgram(np.zeros(len(cells)), most=1.0)
        self._earned: list[float] = []
        """What each plan earned at the last prices."""

    def tighten(self, shortfalls: Shortfalls, known: Iterable[Calls]) -> Generator[float, None, None]:
        """Add inequalities until the subset can serve what `shortfalls` leaves to it. Yields its work in seconds."""
        for plan in known:
            self._add_plan(plan)
        for _ in range(_MOST_ROUNDS):
            served = shortfalls.served[self.cells]
            promise = self._choose_prices(served)
            if promise < _LEAST_LOAD:
                break
            most = int(self._pass.most_earned(self._is_open * self.prices)[-1])
            calls = self._pass.plan(self.network.width).sum(axis=0)
            self._add_plan(dict(zip(self.cells, calls.tolist(), strict=True)))
            yield _LP_SECONDS + self._pass.seconds(self.network.width)
            load = float(served @ self.prices) / max(1, most)
            if load >= _NEARLY * promise or not most:
                if not shortfalls.add(self._cut(most)):
                    break
                yield shortfalls.seconds
        self._keep_tight_plans()

    def _choose_prices(self, served: np.ndarray) -> float:
        """Solve the program, and return the load that it promises at most. That is 0 if HiGHS fails."""
        self._program.set_costs(-served)
        if (solution := self._program.solve()) is None:
            return 0.0
        prices, self._earned = np.maximum(0, solution.columns), solution.rows.tolist()
        self.prices = np.round(prices / max(prices.max(), 1e-9) * LARGEST_PRICE).astype(np.int64)
        return float(served @ prices)

    def _add_plan(self, plan: Calls) -> None:
        self._program.add_row([plan.get(cell, 0) for cell in self.cells], most=1)
        self.plans.append(plan)

    def _keep_tight_plans(self) -> None:
        """Only those are worth handing on to the next subset."""
        self.plans = [plan for plan, value in zip(self.plans, self._earned, strict=False) if value > _TIGHT]

    def _cut(self, most: int) -> Cut:
        """A cell without a price earns nothing, so the evidence leaves it out."""
        priced = np.flatnonzero(self.prices)
        cells, prices = [self.cells[k] for k in priced], self.prices[priced].tolist()
        least = sum(map(mul, prices, self.network.free_demand[cells].tolist())) - most
        separations = separations_evidence(self.network, cells, self.separation[np.ix_(priced, priced)])
        evidence = {"prices": prices, **separations}
        return Cut(Shortfall(cells, prices, least), evidence, self._steps_to_recheck(len(cells)))

    def _steps_to_recheck(self, cells: int) -> int:
        """An estimate, which errs on the high side."""
        arcs, width = self._pass.graph.arcs, self.network.width
        finding_arcs = arcs * (_STEPS_PER_ARC + cells)
        passing = arcs * (width // _CHANNELS_PER_STEP) + _STEPS_PER_TURN * width * (cells + 1)
        return finding_arcs + passing + _STEPS_PER_CELL * cells
