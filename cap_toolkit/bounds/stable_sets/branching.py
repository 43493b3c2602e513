"""Settle the last channel by branch and bound, where the program's value is just under a whole number.

Say that the value is 41.96. A cover with 42 sets can then waste only 0.04 of a channel, so each of its sets is worth
at least 0.96 at the program's prices. Such sets are often few enough to list. A tree of cases then finds 42 of them
that cover the demand, or shows that there are none.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...model.network import Ints
from . import cases
from .pricing import Flags
from .program import WORTH_ADDING, CoverProgram
from .proof import MOST_STEPS, SetSearch, prove_limit

_MOST_SETS_MET, _MOST_SETS = 20_000, 5000  # a tree over more sets would hardly end
_MOST_LISTING_STEPS = MOST_STEPS // 4  # the checker needs the rest of its budget for the cases
_MOST_EXACT_ROUNDS = 50


class Branching(NamedTuple):
    """No set is worth more than `scale` at the `prices`. The `decision` is on the cells that have a price."""

    prices: Ints
    scale: int
    decision: cases.Decision


def branch(program: CoverProgram, count: int) -> Generator[float, None, Branching | None]:
    """Try to decide whether so many sets cover the demand. That needs a program whose value rounds up to `count`."""
    if program.demand.sum() > cases.MOST_CALLS or not (yield from _optimise_exactly(program)):
        return None
    is_wanted = program.demand > 0
    is_unpriced = is_wanted & (program.prices == 0)  # a certificate leaves out such a cell, but a case may need it
    prices, scale = program.prices + is_unpriced, WORTH_ADDING + int(is_unpriced.sum())
    least_worth = int(prices @ program.demand) - (count - 1) * scale
    if not 0 < least_worth <= scale:
        return None
    sets = yield from _maximal_sets_worth(least_worth, program.conflict, prices)
    if sets is None:
        return None
    return Branching(prices, scale, (yield from cases.decide(sets[:, is_wanted], program.demand[is_wanted], count)))


def _optimise_exactly(program: CoverProgram) -> Generator[float, None, bool]:
    """Add sets until the exact search shows that none is worth adding. Returns whether it did."""
    for _ in range(_MOST_EXACT_ROUNDS):
        if not (yield from program.optimise()) or not program.prices.any():
            return False
        answer = yield from prove_limit(program.conflict, program.prices, WORTH_ADDING)
        if answer.better_set is None:
            return answer.proved
        program.add(answer.better_set[None, :])
    return False


def _maximal_sets_worth(least: int, conflict: Flags, prices: Ints) -> Generator[float, None, Flags | None]:
    """All the maximal stable sets of priced cells that are worth at least so much, or None if they are too many."""
    search = SetSearch(conflict, prices, limit=least - 1, most_steps=_MOST_LISTING_STEPS)
    sets: list[Flags] = []
    for _ in range(_MOST_SETS_MET):
        found = yield from search.next_set()
        if found is None:
            return np.array(sets) if search.is_complete and sets else None
        if (found | conflict[found].any(axis=0) | (prices == 0)).all():
            sets.append(found)
        if len(sets) > _MOST_SETS:
            break
    return None
