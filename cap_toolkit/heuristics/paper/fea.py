"""FEA, frequency exhaustive assignment (the paper's Algorithms 1 and 2): first fit along an order of calls.

Each call in turn takes the lowest channel that keeps every separation from the calls before it.
"""

from __future__ import annotations

import numpy as np

from ...model.errors import InputError
from ...model.network import Ints, Network, Plan
from ...model.pair_fit import first_fit_with_pairs
from ...runtime.run import Run
from .decoder import Decoder, decode, make_decoder


def first_fit(network: Network, order: Ints, decoder: Decoder | None = None) -> Ints:
    """The channel of each free call, for an order that names each cell once per free call."""
    decoder = decoder or make_decoder(network)
    decode(network.arrays, decoder, order, 0)
    return decoder.channel_at[np.argsort(order, kind="stable")]


def first_fit_plan(network: Network, order: Ints) -> Plan:
    """The same as a plan for the user, which must fit the spectrum."""
    channels = first_fit(network, order)
    if network.span(channels) > network.width:
        raise InputError(
            f"This order needs a span of {network.span(channels)}, but the spectrum has {network.width} channels. "
            "Try another order, or solve(G)."
        )
    return network.plan(channels)


def starting_order(network: Network) -> Ints:
    """Algorithm 1: the calls of a cell together, and cells by falling demand."""
    cells = np.argsort(-network.demand, kind="stable")
    return np.repeat(cells, network.free_demand[cells])


def solve_fea(run: Run) -> Ints:
    """Offer the first fit of the starting order. Returns it too, since it may overflow the spectrum."""
    network = run.network
    channels = first_fit_with_pairs(network) if network.duplex else first_fit(network, starting_order(network))
    run.offer(channels, "first fit")
    return channels
