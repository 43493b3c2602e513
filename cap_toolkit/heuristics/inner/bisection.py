"""Binary search in a part of an array, for kernels."""

from __future__ import annotations

from ...model.network import Ints
from ...runtime.jit.kernels import inline


@inline
def first_at_least(rising: Ints, low: int, high: int, value: int) -> int:
    """The first place in ``rising[low:high]`` with this value or more; or `high`, if there is none."""
    while low < high:
        middle = (low + high) >> 1
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
