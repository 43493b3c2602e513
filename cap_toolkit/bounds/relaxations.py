"""The separations that a bound works with: the network's own if their states are few, and otherwise lower ones.

Lowering a separation only admits more plans, so the bound stays valid, though it may be weaker.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..model.network import Ints, Network
from ..runtime.jit.kernels import Floats

_ROUNDING_LEVELS = (30, 12, 6, 3)  # how many different separations are left by each rounding


def full_separations(network: Network, cells: Sequence[int], demand: Ints) -> Ints:
    """The separations among some cells. `demand` has the calls that count, for every cell of the network.

    The bounds count a cell's calls only through its price, so their walks may return to a cell that has just one. No
    plan does, so such a cell may as well keep as far from itself as from any other. That makes the bounds stronger.
    """
    gaps = network.matrix(cells)
    np.fill_diagonal(gaps, np.where(demand[list(cells)] == 1, gaps.max(axis=1), gaps.diagonal()))
    return gaps


def with_lower_cosites(gaps: Ints, load: Floats, limits: Sequence[float]) -> Iterator[Ints]:
    """The separations as they are, and then with the co-site ones lowered for ever more cells.

    A cell's `load` is the share of the band that its own calls would fill. A cell whose load is under the limit is
    seldom held up by its own calls, so it need not remember them for longer than the other cells do.
    """
    yield gaps
    cosite = gaps.diagonal()
    to_others = np.maximum(1, (gaps - np.diag(cosite)).max(axis=1))
    for limit in limits:
        lowered = gaps.copy()
        np.fill_diagonal(lowered, np.where(load < limit, np.minimum(cosite, to_others), cosite))
        if (lowered < gaps).any():
            gaps = lowered
            yield gaps


def rounded_down(gaps: Ints) -> Iterator[Ints]:
    """The separations, rounded down to multiples of ever larger steps."""
    for levels in _ROUNDING_LEVELS:
        step = -(-int(gaps.max()) // levels)
        if step > 1:
            yield gaps // step * step


def separations_evidence(network: Network, cells: Sequence[int], gaps: Ints) -> dict[str, Any]:
    """A certificate lists its separations only if they are not the network's."""
    if (gaps == network.matrix(cells)).all():
        return {}
    return {"separations": gaps.tolist()}
