"""The spans that an exact method asks about as it climbs from the bound toward the best plan."""

from __future__ import annotations

import math
from collections.abc import Mapping

_HARDER = 5


def next_rung(work_to_refute: Mapping[int, float]) -> int:
    """A span that should take five times the work of the last one, if the work goes on rising as it has.

    So the lower rungs add little to the time of a proof, and a run that is cut off still has a bound to show.
    The stride at most doubles.

    >>> next_rung({50: 1.0, 60: 25.0}), next_rung({50: 1.0, 60: 1.0})
    (65, 80)
    """
    if len(work_to_refute) < 2:
        return max(work_to_refute, default=-1) + 1
    before, last = sorted(work_to_refute)[-2:]
    rise = math.log(work_to_refute[last] / work_to_refute[before], _HARDER)
    return last + max(1, round((last - before) / max(0.5, rise)))
