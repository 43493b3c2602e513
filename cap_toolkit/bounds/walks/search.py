"""An anytime search for the subset of cells with the best walk and orders bounds: cliques first, then grown ones."""

from __future__ import annotations

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...model.bound import make_bound
from ...model.network import Ints
from ...model.prices import BestPrices, Prices
from ...runtime.run import Run
from ...runtime.tasks import Task
from ..cliques import cliques_around, most_loaded_first, quick_span
from ..frontier import Frontier, closest_neighbours
from ..quick import prove_packing
from ..relaxations import full_separations, rounded_down, separations_evidence, with_lower_cosites
from . import orders, states
from .prices import SCALE, Cut, Master, price

# These limits keep every certificate within the checker's budget.
_MOST_CELLS = 32
_MOST_STATES = 100_000
_FEWEST_ORDERS, _MOST_ORDERS = 20_000, 400_000

_SEEDS_PER_BATCH = 24
_LARGEST_CLIQUE = 81  # the clique bound costs little, so it takes larger cliques than the walk bound does
_GROWTH_SHARE = 0.15  # small until every clique is tried, as the best one may come late
_CLIQUE_STATES = 5_000
_FEW_CELLS, _FEW_CELLS_STATES = 16, 20_000  # so small a network is tried whole
_LOAD_LIMITS = (0.5, 0.9)
_ADDITIONS = 8
_NEAR = 0.9  # a subset under this share of the best bound is not worth growing
_NOTABLE_GAIN = 0.01  # of a channel
_VALUE_WEIGHT = 40  # see `Frontier`
_LEAST_ORDERS_REACH = 3

Cells = tuple[int, ...]


class Priced(NamedTuple):
    """A subset whose bound is known: `by_prices` before its orders are tried, and `value` after.

    Its `cuts` are walks under the separations `gaps`. `idle` counts the cells that were added since its value last
    rose.
    """

    cells: Cells
    by_prices: float
    value: float
    prices: dict[int, int]
    gaps: Ints
    cuts: list[Cut]
    states: int
    roundings: int = 0
    idle: int = 0
    has_few_orders: bool = True


class Walks(NamedTuple):
    """The state graph of a subset, and the separations that it stands for.

    Those were rounded down so many times, and `rounded_off` is what a call has lost by it.
    """

    cells: Cells
    gaps: Ints
    graph: states.StateGraph
    is_exact: bool
    roundings: int = 0
    rounded_off: float = 0.0


class WalkSearch:
    """`task` posts ever better bounds, and ends when no subset is left to try."""

    def __init__(self, run: Run, best_prices: BestPrices) -> None:
        self.run, self.network, self._best_prices = run, run.network, best_prices
        self._frontier: Frontier[tuple[Priced, Cells]] = Frontier(_VALUE_WEIGHT, most_waiting=50_000)
        self._most_orders = _MOST_ORDERS

    @property
    def _best(self) -> int:
        return self.run.checkable_bound.value

    def task(self) -> Task:
        if self.network.free_calls:
            yield from self._frontier.explore(self.run, self._try_cliques(), self._grow, _GROWTH_SHARE)

    def _try_cliques(self) -> Task:
        seeds = most_loaded_first(self.network, self.network.demand)
        for start in range(0, len(seeds), _SEEDS_PER_BATCH):
            ranked = yield from self._rank_cliques(seeds[start : start + _SEEDS_PER_BATCH])
            for greedy_span, clique in ranked:
                if greedy_span > _NEAR * self._best:
                    yield from self._try(clique, _no_parent(_NEAR * self._best), _CLIQUE_STATES, orders_wait=True)
        if len(seeds) <= _FEW_CELLS:
            whole = _no_parent(0)._replace(value=self._best)
            yield from self._try(tuple(sorted(seeds)), whole, _FEW_CELLS_STATES)

    def _rank_cliques(self, seeds: list[int]) -> Generator[float, None, list[tuple[int, Cells]]]:
        """Post the clique bounds around some cells. Returns those that may give more, longest quick plan first."""
        network, ranked = self.network, []
        for seed in seeds:
            for clique in filter(self._frontier.is_new, cliques_around(network, seed, network.demand, _LARGEST_CLIQUE)):
                demand = network.demand[list(clique)]
                gaps = full_separations(network, clique, network.demand)
                if network.restricted or gaps.min() * demand.sum() > self._best:
                    prove_packing(self.run, clique)
                if gaps.min() < gaps.max():  # else the clique bound says it all
                    heaviest = np.sort(np.argsort(-(gaps @ demand) * demand, kind="stable")[:_MOST_CELLS])
                    ranked.append((quick_span(gaps, demand), tuple(clique[k] for k in heaviest)))
                yield 1e-4
            yield 1e-3
        return sorted(ranked, reverse=True)

    def _grow(self, item: tuple[Priced, Cells]) -> Task:
        """Add a cell to a subset, or give it a second turn as it is."""
        parent, added = item
        cells = tuple(sorted(parent.cells + added))
        if self._frontier.is_new(cells) or not added:
            yield from self._try(cells, parent, min(_MOST_STATES, 8 * parent.states + 500))

    def _try(self, cells: Cells, parent: Priced, most_states: int, orders_wait: bool = False) -> Task:
        """Prove what a subset needs, and queue its growth.

        Orders cost far more than prices. So a clique's `orders_wait` for a second turn, which only the best ones get.
        """
        walks = yield from self._build(cells, parent, most_states)
        if walks is None:
            return
        priced, has_own_prices = yield from self._price(walks, parent)
        self._queue_finer_turn(walks, priced, most_states)
        if not has_own_prices and not parent.cells:
            return
        # The parent's prices hold for this subset too, but only if no separation was lowered.
        if self._orders_may_pay(walks, priced) and (has_own_prices or walks.is_exact):
            if orders_wait:
                self._frontier.push((priced._replace(idle=-1), ()), priced.value, priced.states, setbacks=-1)
                return
            priced = yield from self._try_orders(walks, priced)
        self._queue_growth(priced._replace(idle=0 if priced.value > parent.value else parent.idle + 1))

    def _build(self, cells: Cells, parent: Priced, most_states: int) -> Generator[float, None, Walks | None]:
        """The state graph for the highest separations whose states are few enough.

        A subset that has grown does not try finer separations than its parent's, since a failure is costly.
        """
        least_roundings = parent.roundings if cells != parent.cells else 0
        demand = self.network.demand[list(cells)]
        full = unrounded = full_separations(self.network, cells, self.network.demand)
        loads = full.diagonal() * demand / max(parent.by_prices, 1e-9)
        for unrounded in with_lower_cosites(full, loads, _LOAD_LIMITS):
            if not least_roundings and (graph := (yield from states.build(unrounded, most_states))):
                return Walks(cells, unrounded, graph, is_exact=unrounded is full)
        for roundings, gaps in enumerate(rounded_down(unrounded), start=1):
            if roundings >= least_roundings and (graph := (yield from states.build(gaps, most_states))):
                rounded_off = float((unrounded - gaps).mean())
                return Walks(cells, gaps, graph, is_exact=False, roundings=roundings, rounded_off=rounded_off)
        return None

    def _price(self, walks: Walks, parent: Priced) -> Generator[float, None, tuple[Priced, bool]]:
        """Post the walk bound. Returns the subset, and whether it has prices of its own that beat its parent's."""
        cells = walks.cells
        shared = [cells.index(cell) for cell in parent.cells]
        # Where a separation has risen, the parent's walks are too cheap, and would hold the prices down.
        cuts = parent.cuts if (walks.gaps[np.ix_(shared, shared)] <= parent.gaps).all() else []
        master = Master(cells, self.network.demand[list(cells)], walks.gaps.diagonal(), cuts)
        pricing = yield from price(walks.graph, master, parent.by_prices + _NOTABLE_GAIN)
        priced = parent._replace(
            cells=cells, gaps=walks.gaps, cuts=master.tight_cuts(), states=walks.graph.size, roundings=walks.roundings
        )
        if pricing is None:
            return priced, False
        self._best_prices.offer(Prices(pricing.value, list(cells), pricing.prices, walks.gaps))
        prices = dict(zip(cells, pricing.prices, strict=True))
        # Cells with no price are left out: that keeps the bound, and shrinks the check.
        self._prove("walk", pricing.bound, {cell: amount for cell, amount in prices.items() if amount}, walks)
        return priced._replace(by_prices=pricing.value, value=max(pricing.value, parent.value), prices=prices), True

    def _queue_finer_turn(self, walks: Walks, priced: Priced, most_states: int) -> None:
        """If rounding may have cost the subset the lead, give it another turn with more states."""
        unrounded_value = priced.by_prices + walks.rounded_off * self.network.demand[list(walks.cells)].sum()
        if walks.rounded_off and most_states < _MOST_STATES and unrounded_value > self._best:
            self._frontier.push((priced._replace(states=most_states), ()), unrounded_value, most_states, setbacks=0)

    def _orders_may_pay(self, walks: Walks, priced: Priced) -> bool:
        """Orders seldom add more to the walk bound than a third of the widest separation."""
        reach = max(_LEAST_ORDERS_REACH, int(walks.gaps.max()) // 3)
        return priced.has_few_orders and priced.value > self._best - reach

    def _try_orders(self, walks: Walks, priced: Priced) -> Generator[float, None, Priced]:
        """Refute the best bound as a span, and then the highest span that the orders can."""
        prices = {cell: priced.prices.get(cell, 0) for cell in walks.cells}
        demand = self.network.demand[list(walks.cells)]
        search = orders.OrderSearch(walks.graph, walks.gaps.diagonal(), demand, np.array(list(prices.values())), SCALE)
        value = priced.value
        for seconds, refuted in search.refute_spans(self._best, self._most_orders):
            if refuted is not None:
                self._prove("orders", refuted + 1, prices, walks)
                value = max(value, refuted + 1)
            yield seconds
        if value > priced.value:
            self._most_orders = _MOST_ORDERS
        elif search.gave_up:  # where orders keep running out, the time is better spent on prices
            self._most_orders = max(_FEWEST_ORDERS, self._most_orders // 2)
        return priced._replace(prices=prices, value=value, has_few_orders=not search.gave_up)

    def _queue_growth(self, parent: Priced) -> None:
        if parent.value > _NEAR * self._best and len(parent.cells) < _MOST_CELLS:
            demand = self.network.demand
            weights = demand[list(parent.cells)].tolist()
            for rank, cell in enumerate(closest_neighbours(self.network, parent.cells, weights, demand, _ADDITIONS)):
                self._frontier.push((parent, (cell,)), parent.value, parent.states, setbacks=rank + parent.idle)

    def _prove(self, kind: str, value: int, prices: dict[int, int], walks: Walks) -> None:
        """The certificate names the cells that have an entry in `prices`."""
        if not prices or value <= self._best:
            return
        cells, common = list(prices), math.gcd(SCALE, *prices.values())
        rows = [walks.cells.index(cell) for cell in cells]
        gaps = walks.gaps[np.ix_(rows, rows)]
        evidence = separations_evidence(self.network, cells, gaps)
        evidence.update(prices=[amount // common for amount in prices.values()], scale=SCALE // common)
        self.run.prove(make_bound(kind, value, [self.network.labels[cell] for cell in cells], **evidence))


def _no_parent(to_beat: float) -> Priced:
    return Priced(
        cells=(), by_prices=to_beat, value=to_beat, prices={}, gaps=np.zeros((0, 0), dtype=np.int64), cuts=[], states=0
    )
