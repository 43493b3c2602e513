"""How large an integer program would be, known before it is built."""

from __future__ import annotations

import numpy as np

from ..model.errors import InputError
from ..model.network import Network

_MAX_TERMS = 3_000_000  # PuLP builds each in Python, and no solver would finish such a model


class TooLarge(InputError):
    """The method cannot take this network; another can."""


def require_buildable(network: Network, formulation: str, horizon: int) -> None:
    """Refuse a program with too many terms.

    For each channel, a neighbour at separation c adds about 2c − 1 terms. Its windows save `ip` half of them.
    Where the cells have short lists, only the channels on those count.
    """
    arrays = network.arrays
    terms_per_edge = (2 * arrays.separation - 1).clip(max=horizon)
    has_calls = network.free_demand[arrays.neighbour] > 0
    if network.goes_by_lists:
        open_share = 1 - network.barred_counts(horizon) / max(1, horizon)
        own_share = np.repeat(open_share, np.diff(arrays.first_edge))
        terms_per_edge = own_share * (terms_per_edge * open_share[arrays.neighbour]).clip(min=1)
    terms = int(horizon * (1 + terms_per_edge[has_calls].sum().item()))
    if formulation != "koster":
        terms //= 2
    if terms > _MAX_TERMS:
        raise TooLarge(
            f"The {formulation} model of this network is too large to build: about {terms:,} terms, "
            f"against a limit of {_MAX_TERMS:,}. Use the method 'auto' or 'search'."
        )
