"""A question about interference as the arrays that its kernels read. All threads share it, and each has a `Table`."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...model.costs import Costs, in_units
from ...model.network import Ints, Network
from ...runtime.jit.kernels import Int32s, Words
from .table import BARRED, Partners, Table, Terms, count_charges, place_all

_MOST_ENTRIES = 1 << 25  # of a table: 128 MB
_MOST_ROWS = 4096
_MOST_DENSE_ENTRIES = 1 << 22
_PARTNERS = 32
_LANES = 32  # a row is padded to a multiple of this, so that no entries are left for a slower loop
_ENTRIES_PER_TERM = 24  # a vector adds about so many entries in the time that one term takes


class Landscape:
    """`amount` has the cost of each of the `terms`, and infinity for a hard separation."""

    def __init__(self, network: Network, costs: Costs, decimals: int) -> None:
        self.network, self.costs, self.decimals = network, costs, decimals
        arrays = network.arrays
        owner = np.repeat(np.arange(network.cells), np.diff(arrays.first_edge))
        hard = owner != arrays.neighbour
        cell = np.concatenate((costs.one, costs.two, owner[hard]))
        high = np.concatenate((costs.high, costs.high, arrays.separation[hard]))
        order = np.argsort(cell * (int(high.max(initial=0)) + 1) - high, kind="stable")
        self.terms = Terms(
            first=np.concatenate(([0], np.cumsum(np.bincount(cell, minlength=network.cells)))).astype(np.int64),
            other=np.concatenate((costs.two, costs.one, arrays.neighbour[hard])).astype(np.uint32)[order],
            low=np.concatenate((costs.low, costs.low, np.zeros(hard.sum()))).astype(np.int32)[order],
            high=high.astype(np.int32)[order],
        )
        self.owner = cell[order]
        self.amount = np.concatenate((costs.amount, costs.amount, np.full(hard.sum(), np.inf)))[order]
        fixed = [(cell, channel) for cell, channels in network.fixed.items() for channel in channels]
        fixed_cells, self.fixed_channels = np.array(fixed, dtype=np.int64).reshape(-1, 2).T
        self.cell_of = np.concatenate((arrays.cell_of, fixed_cells))
        self.stride = -(-network.cells // _LANES) * _LANES
        self._most_rows = max(1, min(_MOST_ROWS, _MOST_ENTRIES // max(1, self.stride)))
        self._first_call = np.concatenate(([0], np.cumsum(network.demand))).astype(np.int64)

    def charges(self, every: Ints) -> Ints:
        """How many pairs of calls each term charges. `every` has the channels of the free calls, then the fixed."""
        charges = np.empty(len(self.amount), dtype=np.int64)
        count_charges(self.terms, self._first_call, self._by_cell(every), charges)
        return charges

    def breaks_cosite(self, every: Ints) -> bool:
        cells = np.sort(self.cell_of)
        too_near = np.diff(self._by_cell(every)) < self.network.cosite[cells[1:]]
        return bool((too_near & (cells[1:] == cells[:-1])).any())

    def _by_cell(self, every: Ints) -> Ints:
        return every[np.lexsort((every, self.cell_of))]

    def units(self, channels: Ints) -> int | None:
        """The exact value of a plan for the free calls, or None if it breaks a separation."""
        every = np.concatenate((channels, self.fixed_channels))
        charges = self.charges(every)
        charged = np.flatnonzero(charges)
        amounts, which = np.unique(self.amount[charged], return_inverse=True)
        if np.isinf(amounts).any() or self.breaks_cosite(every):
            return None
        counts = np.bincount(which, charges[charged]).astype(np.int64) // 2  # each term stands twice
        total = sum(
            count * in_units(amount, self.decimals)
            for amount, count in zip(amounts.tolist(), counts.tolist(), strict=True)
        )
        every = self._by_cell(every)
        for cell, today, at_stake, amount in self.costs.retunings:
            kept = set(every[self._first_call[cell] : self._first_call[cell + 1]].tolist()).intersection(today)
            total += (at_stake - len(kept)) * in_units(amount, self.decimals)
        return total

    @cached_property
    def channel_at(self) -> Ints:
        """The channels that some cell may use. Of a vast band, only the lowest of each cell, and today's."""
        network, arrays = self.network, self.network.arrays
        found = {*self.fixed_channels.tolist()}
        found.update(channel for each in self.costs.retunings for channel in each.today if 0 <= channel < network.width)
        _, examples = np.unique(arrays.first_bar * 2 + (arrays.end_bar > arrays.first_bar), return_index=True)
        for cell in examples.tolist():
            start, left = 0, self._most_rows
            for low, high in [*network.barred(cell), (network.width, network.width)]:
                stretch = range(start, min(low, network.width))[:left]
                found.update(stretch)
                start, left = high, left - len(stretch)
        return np.array(sorted(found), dtype=np.int64)

    @cached_property
    def is_barred(self) -> np.ndarray:
        """For each row and cell."""
        arrays = self.network.arrays
        counts = arrays.end_bar - arrays.first_bar
        cell = np.repeat(np.arange(self.network.cells), counts)
        bar = arrays.first_bar[cell] + _counting_within(counts)
        steps = np.zeros((len(self.channel_at) + 1, self.stride), dtype=np.int8)
        np.add.at(steps, (np.searchsorted(self.channel_at, arrays.barred_low[bar]), cell), 1)
        np.add.at(steps, (np.searchsorted(self.channel_at, arrays.barred_high[bar]), cell), -1)
        return np.cumsum(steps[:-1], axis=0, dtype=np.int8) > 0

    def rows_of(self, channels: Ints) -> Ints:
        """The row of each call, or the nearest above, with the fixed calls last."""
        rows = np.searchsorted(self.channel_at, np.concatenate((channels, self.fixed_channels)))
        return np.minimum(rows, len(self.channel_at) - 1).astype(np.int64)

    def channels_of(self, rows: Ints) -> Ints | None:
        """The inverse of `rows_of`, or None if a call is on a channel that its cell may not use."""
        free = rows[: self.network.free_calls]
        return None if self.is_barred[free, self.network.arrays.cell_of].any() else self.channel_at[free]

    @cached_property
    def large_cost(self) -> float:
        """A few times the cost that halves the sum of all. No crowd of tiny costs can pull that down."""
        amounts = np.concatenate((self.costs.amount, [each.amount for each in self.costs.retunings]))
        amounts.sort()
        return 4 * float(amounts[np.searchsorted(np.cumsum(amounts), amounts.sum() / 2)]) if len(amounts) else 1.0

    @cached_property
    def has_every_channel(self) -> bool:
        return len(self.channel_at) < self._most_rows

    @cached_property
    def _partners(self) -> tuple[Partners, Ints, Ints]:
        """The free calls that it would cost each cell most to share a channel with.

        With them come the pair of each partner, and of each term that is charged at a distance of 0.
        """
        network, terms = self.network, self.terms
        sharing = terms.low == 0
        pairs, pair_of_term = np.unique(self.owner[sharing] * network.cells + terms.other[sharing], return_inverse=True)
        cell, other = np.divmod(pairs, network.cells)
        order = np.lexsort((-np.bincount(pair_of_term, self.amount[sharing]), cell))
        calls = np.minimum(network.free_demand[other[order]], _PARTNERS)
        before = np.cumsum(calls) - calls
        calls[before - before[np.searchsorted(cell, cell[order])] >= _PARTNERS] = 0
        pair = np.repeat(order, calls)
        call = network.arrays.first_call[other[pair]] + _counting_within(calls)
        first = np.searchsorted(cell[pair], np.arange(network.cells + 1)).astype(np.int64)
        return Partners(first, call.astype(np.uint32)), pair, pair_of_term

    @property
    def partners(self) -> Partners:
        return self._partners[0]

    def table(self, rows: Ints, cap: float, random: Words) -> tuple[Table, float]:
        """A table for a plan, and how many of its steps make a cost of 1.

        A hard separation costs the `cap`, and nothing costs more.
        """
        network, terms, stride = self.network, self.terms, self.stride
        weights = np.minimum(self.amount, cap)
        heaviest = np.bincount(self.owner, weights * network.demand[terms.other], network.cells)
        scale = BARRED / 2.01 / (heaviest + cap * (network.demand + 1)).max()
        weight = np.rint(weights * scale).astype(np.int32)
        cost = self.is_barred * np.int32(BARRED)
        for cell, today, _, amount in self.costs.retunings:
            homes = np.searchsorted(self.channel_at, [channel for channel in today if 0 <= channel < network.width])
            cost[homes, cell] -= round(min(amount, cap) * scale)
        reach = int(terms.high.max(initial=0))
        _, pair_of_partner, pair_of_term = self._partners
        table = Table(
            cost=cost.ravel(),
            stride=stride,
            channel_at=self.channel_at,
            weight=weight,
            dense=self._as_vectors(weight, reach),
            reach=reach,
            sharing=np.bincount(pair_of_term, weight[terms.low == 0]).astype(np.int32)[pair_of_partner],
            cosite=np.where(network.demand > 1, network.cosite, 0).astype(np.int64),
            cosite_weight=round(cap * scale),
            cell_of=self.cell_of,
            free_calls=network.free_calls,
            row_of=rows.copy(),
            best_row_of=rows.copy(),
            candidates=np.zeros(len(self.channel_at) + 1, dtype=np.uint32),
            status=np.zeros(4, dtype=np.int64),
            random=random,
        )
        place_all(terms, table)
        return table, scale

    def _as_vectors(self, weight: Int32s, reach: int) -> np.ndarray:
        """Empty, if the network is so sparse or so large that term by term is quicker."""
        terms, entries = self.terms, self.network.cells * reach * self.stride
        if entries > min(_MOST_DENSE_ENTRIES, _ENTRIES_PER_TERM * reach * len(weight)):
            return np.zeros(0, dtype=np.int32)
        steps = np.zeros((self.network.cells, reach + 1, self.stride), dtype=np.int32)
        np.add.at(steps, (self.owner, terms.low, terms.other), weight)
        np.add.at(steps, (self.owner, terms.high, terms.other), -weight)
        return np.cumsum(steps[:, :reach], axis=1, dtype=np.int32).ravel()


def _counting_within(counts: Ints) -> Ints:
    """0, 1, 2 and so on, anew for each count.

    >>> _counting_within(np.array([2, 0, 3])).tolist()
    [0, 1, 0, 1, 2]
    """
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
