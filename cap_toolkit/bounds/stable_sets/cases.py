"""Branch and bound over a list of stable sets: can `count` of them, with repeats, cover the demand?

A *case* limits how often each set is used. Its linear program gives prices, and a fractional cover. If the prices do
not rule the case out, they still drop the sets that earn too little. The case is then split on a set with a fractional
amount. Whatever rests on the prices is worked out in whole numbers, just as the certificate's checker will.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from ...model.network import Ints
from ...runtime.jit.kernels import Floats
from ..highs import Basis, LinearProgram, is_basic
from .pricing import Flags
from .program import TOLERANCE

MOST_CALLS = 100_000  # so that 64 bits hold every sum
# These keep a certificate to a few megabytes, and within the checker's budget.
_MOST_PRICES, _MOST_STEPS, _MOST_OPEN_CASES = 400_000, 40_000_000, 300
_STEPS_PER_SET = 20  # and each of its members is one more
_SCALE = 100_000  # the price of one channel
_SECONDS_PER_CASE, _SECONDS_PER_SET = 3e-3, 7e-6


class Decision(NamedTuple):
    """Either the `cases` that rule out a cover, as the certificate holds them, or the sets of a `cover`."""

    cases: list[dict[str, Any]] | None = None
    cover: Flags | None = None


class Case(NamedTuple):
    """Set k is used from ``least[k]`` to ``most[k]`` times. HiGHS starts from the `basis`."""

    sets: Flags
    least: Ints
    most: Ints
    basis: Basis

    def most_earned(self, worth: Ints, count: int) -> int:
        """The most that so many sets can earn within the limits, or −1 if the limits call for more sets."""
        free = count - int(self.least.sum())
        best_first = np.argsort(-worth)
        taken_so_far = np.minimum(np.cumsum((self.most - self.least)[best_first]), free)
        return int(self.least @ worth + np.diff(taken_so_far, prepend=0) @ worth[best_first]) if free >= 0 else -1

    def split(self, chosen: int, at_most: int) -> tuple[Case, Case]:
        """The case that uses a set at most so many times, and the case that uses it more often."""
        lowered, raised = self.most.copy(), self.least.copy()
        lowered[chosen], raised[chosen] = at_most, at_most + 1
        return self._replace(most=lowered), self._replace(least=raised)

    def without_unused_sets(self) -> Case:
        """Sets in the basis stay, so that it remains one."""
        columns, size = self.basis.columns, len(self.sets)
        kept = np.flatnonzero((self.most > 0) | is_basic(columns[:size]))
        basis = self.basis._replace(columns=[columns[k] for k in kept.tolist()] + columns[size:])
        return Case(self.sets[kept], self.least[kept], self.most[kept], basis)


def decide(sets: Flags, demand: Ints, count: int) -> Generator[float, None, Decision]:
    """Search depth first. The decision is empty if HiGHS fails, or if the cases would be too many to recheck."""
    written: list[dict[str, Any]] = []
    open_cases = [Case(sets, np.zeros(len(sets), dtype=np.int64), np.full(len(sets), count), Basis([], []))]
    steps = 0
    while open_cases:
        case = open_cases.pop()
        steps += int(case.sets.sum()) + _STEPS_PER_SET * len(case.sets)
        solved = _solve(case, demand, count)
        yield _SECONDS_PER_CASE + _SECONDS_PER_SET * len(case.sets)
        is_too_long = steps > _MOST_STEPS or len(written) * len(demand) > _MOST_PRICES
        if solved is None or is_too_long or len(open_cases) > _MOST_OPEN_CASES:
            return Decision()

        case, amounts, prices = solved
        worth, owed = case.sets @ prices, int(prices @ demand)
        written.append({"prices": prices.tolist()})
        if case.most_earned(worth, count) < owed:
            continue
        whole = np.round(amounts).astype(np.int64)
        if whole.sum() <= count and (whole @ case.sets >= demand).all():
            return Decision(cover=np.repeat(case.sets, whole, axis=0))

        is_too_poor = worth + case.most_earned(worth, count - 1) < owed
        case = case._replace(most=np.where(is_too_poor, case.least, case.most))
        chosen = _set_to_split(case, amounts, prices / _SCALE, slack=count - amounts.sum())
        if chosen is None:
            return Decision()
        at_most = int(amounts[chosen])
        written[-1] |= {"set": np.flatnonzero(case.sets[chosen]).tolist(), "at_most": at_most}
        open_cases += [part.without_unused_sets() for part in case.split(chosen, at_most)]
    return Decision(cases=written)


def _solve(case: Case, demand: Ints, count: int) -> tuple[Case, Floats, Ints] | None:
    """The case with its optimal basis, the amounts of its sets, and whole prices. None if HiGHS fails."""
    lp, size, cells = LinearProgram(), len(case.sets), len(demand)
    lp.add_sums([()] * cells, least=demand)
    lp.add_columns(np.ones(size), case.least, case.most, entries=case.sets)
    # A call may also stay uncovered at a prohibitive cost, so that every case has a solution and prices.
    lp.add_columns(np.full(cells, count + 1), entries=np.eye(cells))
    lp.start_from(case.basis)
    if (solution := lp.solve()) is None:
        return None
    prices = np.round(np.clip(solution.duals, 0, count + 1) * _SCALE).astype(np.int64)
    return case._replace(basis=lp.basis()), solution.columns[:size], prices


def _set_to_split(case: Case, amounts: Floats, prices: Floats, slack: float) -> int | None:
    """The set whose rounding, both down and up, would cost most in the next pivot (Driebeek 1966).

    A pivot may move a set off its limit, or cover a cell more than it needs. Each of these *moves* has a cost, and
    makes the amounts of the basic sets fall or rise. A cost beyond the `slack` would end the case anyway.
    """
    in_basis, is_tight = is_basic(case.basis.columns), ~is_basic(case.basis.rows)
    columns = np.concatenate((case.sets, np.eye(len(prices), dtype=bool)))[:, is_tight]
    basic = np.flatnonzero(in_basis[: len(case.sets)])
    inverse = np.linalg.inv(columns[in_basis].T.astype(float))[: len(basic)]

    is_free = case.least < case.most
    movable = np.flatnonzero(is_free & ~in_basis[: len(case.sets)])
    direction = np.where(amounts[movable] > case.least[movable] + TOLERANCE, -1, 1)
    fall = np.hstack((inverse @ columns[movable].T.astype(float) * direction, -inverse))
    cost = np.concatenate((np.abs(1 - case.sets[movable] @ prices), prices[is_tight]))
    fall_per_cost = fall / (cost + TOLERANCE)

    fraction, slack = amounts[basic] % 1, max(slack, TOLERANCE)
    down = np.minimum(slack, fraction / fall_per_cost.max(axis=1, initial=TOLERANCE))
    up = np.minimum(slack, (1 - fraction) / (-fall_per_cost).max(axis=1, initial=TOLERANCE))
    can_split = (np.minimum(fraction, 1 - fraction) > TOLERANCE) & is_free[basic]
    return int(basic[can_split][np.argmax((down * up)[can_split])]) if can_split.any() else None
