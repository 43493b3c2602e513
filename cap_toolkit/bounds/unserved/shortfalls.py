"""What the calls left out must add up to: a linear program over inequalities that subsets of cells have proved.

    minimise  Σ u_i   subject to   Σ price_i·u_i ≥ least  for each inequality,  and  0 ≤ u_i ≤ free calls of cell i

Its dual values are the weights of the certificate. The bound is worked out from them in exact integers.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...checking.certificates.budget import MOST_STEPS
from ...checking.certificates.shortfalls import Shortfall, unserved_by_group
from ...model.bound import Bound, make_bound
from ...model.network import Network
from ...runtime.jit.kernels import Floats
from ..highs import LinearProgram

_SCALE = 1 << 36  # leaves a weight exact enough beside the largest price
_LEAST_VIOLATION = 0.005  # in calls
_MOST_STEPS = MOST_STEPS // 2  # for the recheck, with room for an estimate that is too low
_SECONDS_PER_SOLVE, _SECONDS_PER_ROW = 3e-4, 2e-6


class Cut(NamedTuple):
    """An inequality, the evidence for it, and an estimate of the checker's steps."""

    shortfall: Shortfall
    evidence: dict[str, Any]
    steps: int


class Shortfalls:
    """The inequalities so far. `left_out` is the program's solution: the fewest calls that would satisfy them all."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.left_out = np.zeros(network.cells)
        self._cuts: list[Cut] = []
        self._column: dict[int, int] = {}
        self._program = LinearProgram()
        self._duals: list[float] = []
        """Of the inequalities that the last solution knew."""

    @property
    def value(self) -> float:
        """The bound, before it is rounded."""
        return float(self.left_out.sum())

    @property
    def served(self) -> Floats:
        """The free calls of each cell that the solution does not leave out. Rounding errors never take it below 0."""
        return np.maximum(0, self.network.free_demand - self.left_out)

    @property
    def seconds(self) -> float:
        """An estimate of the work of one `add`."""
        return _SECONDS_PER_SOLVE + _SECONDS_PER_ROW * len(self._cuts)

    def add(self, cut: Cut) -> bool:
        """Add an inequality and its most useful rounding, if the solution breaks them. Returns whether it did."""
        divisors = sorted({price for price in cut.shortfall.prices if price > 1})
        roundings = [
            Cut(cut.shortfall.divided(divisor), {**cut.evidence, "divisor": divisor}, cut.steps) for divisor in divisors
        ]
        best_rounding = sorted(roundings, key=self._violation)[-1:]
        broken = [each for each in (cut, *best_rounding) if self._violation(each) > _LEAST_VIOLATION]
        for each in broken:
            self._add_row(each)
        if not broken or (solution := self._program.solve()) is None:
            return False
        self.left_out[list(self._column)], self._duals = solution.columns, solution.duals.tolist()
        return True

    def bound(self) -> Bound:
        """The best bound that the inequalities prove together, within what the checker will recheck."""
        weighted = self._affordable()
        shortfalls = [(weight, cut.shortfall) for weight, cut in weighted]
        groups = list(unserved_by_group(shortfalls, _SCALE, self.network.free_demand.tolist()))
        cells = sorted(cell for group, calls in groups if calls for cell in group)
        position = {cell: k for k, cell in enumerate(cells)}
        subsets = [
            {"members": [position[cell] for cell in cut.shortfall.cells], "weight": weight, **cut.evidence}
            for weight, cut in weighted
            if cut.shortfall.cells[0] in position
        ]
        labels = [self.network.labels[cell] for cell in cells]
        return make_bound("subsets", sum(calls for _, calls in groups), labels, scale=_SCALE, subsets=subsets)

    def _violation(self, cut: Cut) -> float:
        """How many more calls of its dearest cell the solution would have to leave out."""
        cells, prices, least = cut.shortfall
        return float(least - self.left_out[list(cells)] @ prices) / max(prices)

    def _add_row(self, cut: Cut) -> None:
        """Rows are divided by their largest price, so that HiGHS sees numbers near 1."""
        cells, prices, least = cut.shortfall
        for cell in cells:
            if cell not in self._column:
                self._column[cell] = len(self._column)
                self._program.add_columns([1], most=self.network.free_demand[cell])
        columns, largest = [self._column[cell] for cell in cells], max(prices)
        self._program.add_row(np.array(prices) / largest, least=least / largest, columns=columns)
        self._cuts.append(cut)

    def _affordable(self) -> list[tuple[int, Cut]]:
        """The inequalities that have a weight, those that prove most for their cost first, while the steps last."""
        weighted = [
            (int(dual * _SCALE / max(cut.shortfall.prices)), cut)
            for dual, cut in zip(self._duals, self._cuts, strict=False)
        ]
        weighted.sort(key=lambda pair: -pair[0] * pair[1].shortfall.least / pair[1].steps)
        kept, steps = [], 0
        for weight, cut in weighted:
            if weight > 0 and steps + cut.steps <= _MOST_STEPS:
                kept.append((weight, cut))
                steps += cut.steps
        return kept
