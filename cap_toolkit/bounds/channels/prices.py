"""The walk bound channel by channel, for one subset of cells: prices at which no plan within a span earns enough.

Give each cell a weight w_i, with Σ w_i = 1, and let each of its d_i free calls earn w_i / d_i. A whole plan earns 1.
The best weights make the most that can be earned within the span, z, as small as it can be:

    minimise z   subject to   Σ w_i·n_i / d_i ≤ z   for each plan within the span that gives cell i n_i calls

Then z is the *coverage*: the share of every cell's demand that some mixture of plans can serve. If it is under 1, the
span is too small. HiGHS sees only the plans met so far, and the pass by channel finds the next one (cutting planes).
The pass is in exact integers, so the bound does not depend on HiGHS.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...model.bound import make_bound
from ...model.network import Ints
from ...model.restricted_bounds import restricted_bound
from ...runtime.jit.kernels import Floats
from ...runtime.run import Run
from ..highs import LinearProgram
from ..relaxations import separations_evidence
from .channel_pass import MOST_EARNED, ChannelGraph, ChannelPass, Flags

_HIGHEST_PRICE = 1 << 20
_TIDY_PRICES = (10, 100, 1000)  # a certificate is easier to read if its highest price is one of these
_HAND_SIZED_ENTRIES = 2_000  # states × channels; for so small a proof, every price under 10 is tried too
_MOST_ROUNDS = 400
_LP_SECONDS = 3e-4
_CLOSE_ENOUGH = 0.03  # of a channel, once it is clear that the span is not refuted
_TOLERANCE = 1e-6
# The program's weights swing from round to round. So each pass is made part of the way back towards the best weights
# so far (Wentges 1997), by the first of these shares, and by the next one whenever that yields no new cut.
_STEADYING = (0.7, 0.35, 0.0)


class Mixture(NamedTuple):
    """Plans within `span`, and the `shares` in which they serve `coverage` times the demand of every cell.

    `weights` are the best found, and `prices` are the same for single calls, in whole numbers. `binding` marks the
    cells that hold the coverage down.
    """

    span: int
    coverage: float
    plans: list[Flags]
    shares: Floats
    weights: Floats
    prices: Ints
    binding: Flags

    @property
    def value(self) -> float:
        """About the span that these cells need, with its fraction: a measure by which to compare subsets."""
        return self.span / max(self.coverage, _TOLERANCE)


class CoverageProgram:
    """The linear program over the plans found so far. Its value can only rise, towards the coverage."""

    def __init__(self, demand: Ints, plans: list[Flags]) -> None:
        self.demand, size = demand, len(demand)
        self.plans: list[Flags] = []
        self._lp = LinearProgram(costs=np.append(np.zeros(size), 1.0))  # the weights, and then z
        self._lp.add_row(np.ones(size), least=1.0, most=1.0)
        for plan in plans:
            self.add(plan)

    def served(self, plan: Flags) -> Floats:
        return plan.sum(axis=0) / self.demand

    def add(self, plan: Flags) -> None:
        self.plans.append(plan)
        self._lp.add_row(np.append(self.served(plan), -1.0), most=0.0)

    def solve(self) -> tuple[float, Floats] | None:
        """The coverage that the plans so far reach, and the weights that hold them to it. None if HiGHS fails."""
        if (solution := self._lp.solve()) is None:
            return None
        columns = solution.columns
        return float(columns[-1]), np.maximum(0.0, columns[:-1])

    def mixture(self, span: int, best_weights: Floats, prices: Ints) -> Mixture | None:
        if (solution := self._lp.solve()) is None:
            return None
        coverage, weights, shares = float(solution.columns[-1]), solution.columns[:-1], -solution.duals[1:]
        used = np.flatnonzero(shares > _TOLERANCE)
        plans = [np.pad(self.plans[k], ((0, span - len(self.plans[k])), (0, 0))) for k in used]  # some fit less
        return Mixture(span, coverage, plans, shares[used], best_weights, prices, binding=weights > _TOLERANCE)


class ChannelPricing:
    """Refutes the run's best bound as a span, again and again, for as long as one subset of cells can."""

    def __init__(self, run: Run, cells: Sequence[int], gaps: Ints, graph: ChannelGraph, channels: int) -> None:
        self.run, self.cells, self.gaps, self.channels = run, list(cells), gaps, channels
        self.demand = run.network.free_demand[self.cells]
        self._pass = ChannelPass(graph, channels)
        self._is_open = run.network.open_channels(cells, channels)
        self._highest_price = min(_HIGHEST_PRICE, MOST_EARNED // self._is_open.size)

    def task(self, plans: list[Flags], weights: Floats, to_beat: float) -> Generator[float, None, Mixture | None]:
        """Start from some plans and weights. Stop early once it is clear that the value cannot pass `to_beat`."""
        span, program = self.run.checkable_bound.value, CoverageProgram(self.demand, plans)
        best_weights, least_earned, misses = weights / weights.sum(), np.inf, 0
        for _ in range(_MOST_ROUNDS):
            if self.run.checkable_bound.value > span:  # the plans so far fit the new span too
                span, least_earned, misses = self.run.checkable_bound.value, np.inf, 0
            if span > min(self.channels, self.run.target) or (solved := program.solve()) is None:
                return None
            coverage, extreme = solved
            yield _LP_SECONDS
            if misses == len(_STEADYING) or _is_settled(span, coverage, least_earned, to_beat):
                break
            steadying = 1.0 if least_earned == np.inf else _STEADYING[misses]
            weights = steadying * best_weights + (1 - steadying) * extreme
            prices = self._whole_prices(weights / self.demand, self._highest_price)
            is_refuted = self._pass.most_earned(self._is_open[:span] * prices)[-1] < prices @ self.demand
            plan = self._pass.plan(span)
            yield self._pass.seconds(span)
            program.add(plan)
            served = program.served(plan)
            earned, is_cut = served @ weights, served @ extreme > coverage + _TOLERANCE**2
            misses = 0 if is_cut else misses + 1
            if earned < least_earned:
                least_earned, best_weights = earned, weights
            if is_refuted:
                yield from self._prove(prices)
        prices = self._whole_prices(best_weights / self.demand, self._highest_price)
        return program.mixture(span, best_weights, prices)

    @staticmethod
    def _whole_prices(prices: Floats | Ints, highest: int) -> Ints:
        whole = np.rint(prices * (highest / prices.max())).astype(np.int64)
        return whole // np.gcd.reduce(whole)

    def _prove(self, prices: Ints) -> Generator[float, None, None]:
        """Post the bound that some prices give, with rounder ones if those do as well."""
        value, fitting = yield from self._first_span_to_earn(prices)
        for tidy in self._rounder_prices(prices):
            tidy_value, tidy_fitting = yield from self._first_span_to_earn(tidy)
            if tidy_value >= value:
                prices, value, fitting = tidy, tidy_value, tidy_fitting
                break
        network, total = self.run.network, int(prices @ self.demand)
        priced = np.flatnonzero(prices)  # the other cells earn nothing, so the bound holds without them
        cells = [self.cells[k] for k in priced]
        evidence: dict[str, Any] = {
            "prices": prices[priced].tolist(),
            **separations_evidence(network, cells, self.gaps[np.ix_(priced, priced)]),
        }
        # If the proof holds with every channel open, its explanation should blame no restriction.
        unrestricted = int(self._pass.most_earned(np.tile(prices, (value - 1, 1)))[-1]) if value > 1 else 0
        yield self._pass.seconds(value)
        if unrestricted >= total or not network.fixed.keys().isdisjoint(cells):
            evidence["earned"] = [fitting, total]
            self.run.prove(restricted_bound(self.run.graph, network, "channels", value, cells, **evidence))
        else:
            labels = [network.labels[cell] for cell in cells]
            self.run.prove(make_bound("channels", value, labels, earned=[unrestricted, total], **evidence))

    def _rounder_prices(self, prices: Ints) -> Iterator[Ints]:
        """Prices in about the same proportions, the smallest numbers first."""
        if len(self._pass.table) <= _HAND_SIZED_ENTRIES:
            for highest in range(1, min(_TIDY_PRICES[0], prices.max())):
                yield np.maximum(np.rint(prices * (highest / prices.max())).astype(np.int64), prices > 0)
        for highest in _TIDY_PRICES:
            if highest < prices.max():
                yield self._whole_prices(prices, highest)

    def _first_span_to_earn(self, prices: Ints) -> Generator[float, None, tuple[int, int]]:
        """The least span that can earn the price of all the free calls, and what one channel less earns at most."""
        most = np.append(0, self._pass.most_earned(self._is_open * prices))
        yield self._pass.seconds(self.channels)
        span = int(np.searchsorted(most, prices @ self.demand))
        return span, int(most[span - 1])


def _is_settled(span: int, coverage: float, least_earned: float, to_beat: float) -> bool:
    """The true coverage lies between the program's and the least that any weights have earned."""
    if coverage < 1 - _TOLERANCE**2:
        return least_earned - coverage < _TOLERANCE
    return span / coverage <= to_beat or least_earned - coverage < _CLOSE_ENOUGH / span
