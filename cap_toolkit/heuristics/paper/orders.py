"""First fit for those who write their own search over orders of the calls."""

from __future__ import annotations

import dataclasses
import threading
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...model.errors import InputError, shown
from ...model.network import Arrays, Ints, Network, Plan, freeze
from ...runtime.jit.kernels import kernel
from .decoder import Decoder, decode, make_decoder
from .fea import first_fit_plan

_ALL_VALID = -1


class OrderDecoder:
    """What `decoder` returns. `calls` has the cell of each free call, and an order is a permutation of its indices."""

    def __init__(self, network: Network) -> None:
        self.calls: list[Hashable] = [network.labels[cell] for cell in network.arrays.cell_of.tolist()]
        self._network = dataclasses.replace(network, arrays=freeze(network.arrays))  # a pickle thaws them
        self._memory = make_decoder(network)
        self._lock = threading.Lock()  # the kernel releases the GIL, and there is one working memory

    def span(self, order: ArrayLike) -> int:
        """The span of first fit along an order. It may be more than the spectrum holds."""
        return int(self._spans(self._as_array(order, dimensions=1))[0])

    def spans(self, orders: ArrayLike) -> Ints:
        """The span of each order in a list, or of each row of an array."""
        return self._spans(self._as_array(orders, dimensions=2))

    def plan(self, order: ArrayLike) -> Plan:
        """The plan of first fit along an order. One that does not fit the spectrum is refused."""
        rows = self._as_array(order, dimensions=1)
        self._spans(rows)
        return first_fit_plan(self._network, self._network.arrays.cell_of[rows[0]])

    def _as_array(self, given: Any, dimensions: int) -> Ints:
        """A row for each order."""
        calls = len(self.calls)
        try:
            array = np.asarray(given)
        except ValueError:
            raise InputError(f"The orders differ in length. {self._rule()}") from None
        if dimensions == 2 and array.shape == (0,):
            return np.zeros((0, calls), dtype=np.int64)
        if array.ndim != dimensions or (array.size and array.dtype.kind not in "iu"):
            expected = "an order" if dimensions == 1 else "a list of orders"
            raise InputError(f"{shown(given)} is not {expected}. {self._rule()}")
        if array.shape[-1] != calls:
            raise InputError(f"The order has a length of {array.shape[-1]}. {self._rule()}")
        return np.atleast_2d(array).astype(np.int64, order="C")

    def _spans(self, orders: Ints) -> Ints:
        network = self._network
        spans = np.zeros(len(orders), dtype=np.int64)
        cells, seen_in = np.zeros((2, len(self.calls)), dtype=np.int64)
        with self._lock:
            fault = decode_each(network.arrays, self._memory, orders.ravel(), cells, seen_in, spans)
        if fault != _ALL_VALID:
            row, position = divmod(fault, len(self.calls))
            call = orders[row, position]
            which = "The order" if len(orders) == 1 else f"Order {row}"
            raise InputError(f"{which} has {call}{' twice' if 0 <= call < len(self.calls) else ''}. {self._rule()}")
        return np.maximum(spans, network.fixed_span)

    def _rule(self) -> str:
        return f"An order is a permutation of range({len(self.calls)}), the positions in the decoder's calls."

    def __reduce__(self) -> tuple[Any, ...]:
        return OrderDecoder, (self._network,)

    def __repr__(self) -> str:
        return f"<Decoder of {len(self.calls)} calls>"


@kernel
def decode_each(arrays: Arrays, decoder: Decoder, orders: Ints, cells: Ints, seen_in: Ints, spans: Ints) -> int:
    """Fill `spans` for orders that lie end to end. Returns the first position that spoils a permutation, if any.

    `seen_in` has, for each call, the last order in which it came up, counted from 1.
    """
    calls = len(cells)
    for row in range(len(spans)):
        for position in range(calls):
            call = orders[row * calls + position]
            if call < 0 or call >= calls or seen_in[call] > row:
                return row * calls + position
            seen_in[call] = row + 1
            cells[position] = arrays.cell_of[call]
        spans[row] = decode(arrays, decoder, cells, 0)
    return _ALL_VALID
