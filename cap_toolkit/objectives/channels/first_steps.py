"""What every method does first: plans by first fit, and the bounds from the fixed channels and from a clique."""

from __future__ import annotations

from ...bounds.quick import prove_quick_bounds
from ...heuristics.paper.fea import solve_fea
from ...model.bound import make_bound
from ...model.pair_fit import first_fit_with_pairs
from ..span import first_steps
from .colouring import Colouring
from .run import ChannelsRun


def begin(run: ChannelsRun) -> Colouring:
    network, colouring = run.network, Colouring(run)
    if network.fixed:
        owners = {channel: cell for cell, own in network.fixed.items() for channel in own}
        cells = [network.labels[cell] for cell in sorted(set(owners.values()))]
        run.prove(make_bound("fixed", run.checker.spectrum.rounded_up(len(owners)), cells))
    first_steps.begin(colouring)
    if network.duplex:
        run.offer(first_fit_with_pairs(network), "first fit")
    else:
        solve_fea(run)
    if run.value is None:
        prove_quick_bounds(run.spans)
    return colouring
