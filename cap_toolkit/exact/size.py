"""How large an integer program would be, known before it is built."""

from __future__ import annotations

from ..model.errors import InputError
from ..model.network import Network

_MAX_TERMS = 3_000_000


class TooLarge(InputError):
    """The method cannot take this network; another can."""


def require_buildable(network: Network, formulation: str, horizon: int) -> None:
    """Each pair of cells adds about 2c − 1 terms per channel and side; windows save `ip` about half of them."""
    arrays = network.arrays
    reach = (2 * arrays.separation - 1).clip(max=horizon)[network.free_demand[arrays.neighbour] > 0]
    terms = horizon * (1 + int(reach.sum())) // (1 if formulation == "koster" else 2)
    if terms > _MAX_TERMS:
        raise TooLarge(
            f"The {formulation} model of this network is too large to build: about {terms:,} terms, "
            f"against a limit of {_MAX_TERMS:,}. Use the method 'auto' or 'search'."
        )
