"""The strongest prices that the searches for a bound have found, which can guide a search for a plan.

A bound is rounded up, so prices that give 210.6 prove no more than prices that give 210.1. But they leave a plan with
a span of 211 less slack, and so they say more about it.
"""

from __future__ import annotations

from typing import NamedTuple

from .network import Ints

_NOTABLE_GAIN = 0.02  # of a channel


class Prices(NamedTuple):
    """What a call of each of some cells earns, under these `separations`. `value` is the bound before rounding."""

    value: float
    cells: list[int]
    amounts: list[int]
    separations: Ints


class BestPrices:
    """One thread offers prices, and another reads and discards them."""

    def __init__(self) -> None:
        self._offered: list[Prices] = []  # by rising value
        self._discarded: set[float] = set()
        self._by_dearest_cell: dict[int, Prices] = {}

    def offer(self, prices: Prices) -> None:
        if not self._offered or prices.value > self._offered[-1].value + _NOTABLE_GAIN:
            self._offered.append(prices)
        dearest = prices.cells[prices.amounts.index(max(prices.amounts))]
        if prices.value >= self._by_dearest_cell.get(dearest, prices).value:
            self._by_dearest_cell[dearest] = prices

    def best(self) -> Prices | None:
        return next((each for each in reversed(self._offered) if each.value not in self._discarded), None)

    def leaders(self) -> list[Prices]:
        """The strongest prices in each part of the network, which is known by its dearest cell. The best come first."""
        return sorted(self._by_dearest_cell.values(), key=lambda prices: -prices.value)

    def discard(self, prices: Prices) -> None:
        """Fall back on weaker prices, since these have too many states to be of use."""
        self._discarded.add(prices.value)
