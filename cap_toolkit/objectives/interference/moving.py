"""Find the amounts for the bound from moved costs. It pays where channels differ, as by today's plan or by lists.

Each chooser in turn takes in the least entries of all its pairs, and shares the sum out again evenly (the star update
of Sontag, Globerson and Jaakkola 2011). With true least entries that can stall short of the best bound, so a soft
minimum stands in for them, and hardens sweep by sweep.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...checking.certificates import moved_costs
from ...checking.certificates.budget import MOST_STEPS, Budget
from ...checking.certificates.choices import ChoiceCosts, read_choices
from ...checking.certificates.evidence import Refused
from ...heuristics.inner.unsigned import unsigned
from ...model.network import Ints
from ...runtime.jit.kernels import Floats, inline, kernel
from ...runtime.tasks import Task
from .lists import padded_length
from .run import InterferenceRun

_MOST_ENTRIES = 12_000_000  # of all pairs' matrices, both ways round
_MOST_PAIRS = 30_000
_STEPS_IN_THE_CAP = 1 << 32  # how finely the amounts are written down
_STEPS_PER_PAIR = 16  # in a unit. Rounding loses about one step on each pair, so more would only add digits
_SOFTEST, _HARDEST = 0.05, 1e-4  # as shares of what the plan pays for each call
_FIRST_SWEEPS, _MOST_SWEEPS, _GROWTH = 10, 700, 4
_ENTRIES_PER_SLICE, _SECONDS_PER_ENTRY, _SECONDS_PER_MATRIX = 2_000_000, 2e-9, 5e-5


def move_costs(run: InterferenceRun) -> Task:
    """Ever longer series of sweeps, for as long as each raises the bound."""
    network, costs = run.network, run.checker.costs
    channels_differ = network.has_own_bars or network.fixed or network.duplex or costs.retunings
    if not channels_differ or len(run.landscape.amount) > 4 * _MOST_PAIRS:
        return
    try:
        mover = _Mover(run, read_choices(run.checker.reader, list(network.labels), Budget()))
        yield from mover.build()
        sweeps, best = _FIRST_SWEEPS, 0
        while sweeps <= _MOST_SWEEPS and run.value:
            for softness in np.geomspace(_SOFTEST, _HARDEST, sweeps) * mover.in_steps(run.value) / network.demand.sum():
                yield from mover.sweep(max(1.0, softness))
            evidence = mover.evidence()
            units = moved_costs.check(run.checker.reader, evidence, Budget())
            if units <= best:
                return
            run.prove_units("moved", units, **evidence)
            run.regrets = mover.regrets()
            sweeps, best = sweeps * _GROWTH, units
    except Refused:  # too large
        return


class Stars(NamedTuple):
    """Each pair is two *arcs*, one from each of its choosers. Those of chooser i are ``first[i]:first[i + 1]``.

    Every row is `padded` long. An arc has a row of `matrices` for each choice of the `other` chooser, and a row of
    what the pair has `moved` to its own. A chooser has a row of its `own` costs, and one of all that it last `paid`.
    """

    padded: int
    choices: Ints
    size: Ints
    first: Ints
    other: Ints
    reverse: Ints
    matrices: Floats
    own: Floats
    moved: Floats
    paid: Floats
    least: Floats
    weight: Floats


class _Mover:
    def __init__(self, run: InterferenceRun, costs: ChoiceCosts) -> None:
        self.costs, self.labels, choosers = costs, list(run.network.labels), costs.choosers
        cap = run.target + 2  # no better plan pays so much
        self.scale = max(1, min(_STEPS_IN_THE_CAP // cap, _STEPS_PER_PAIR * len(costs.edges)))
        self.grain = max(1, cap // _STEPS_IN_THE_CAP)
        self.cap = 4.0 * self.in_steps(cap)
        arcs = sorted([*costs.edges, *((two, one) for one, two in costs.edges)])
        self.padded = padded = padded_length(max((chooser.choices for chooser in choosers), default=1))
        steps = sum(moved_costs.steps_to_recheck(costs, *pair) for pair in costs.edges)
        entries = (len(arcs) * padded + len(choosers)) * padded
        if entries > _MOST_ENTRIES or len(costs.edges) > _MOST_PAIRS or 2 * steps > MOST_STEPS:
            raise Refused
        self._per_slice = 1 + len(choosers) * _ENTRIES_PER_SLICE // (1 + entries)
        self.place = {arc: number for number, arc in enumerate(arcs)}
        own = np.zeros((len(choosers), padded))
        for row, chooser in zip(own, choosers, strict=True):
            row[: chooser.choices] = [max(-self.cap, self.in_steps(units)) for units in chooser.own_costs]
        self.stars = Stars(
            padded=padded,
            choices=np.array([chooser.choices for chooser in choosers], dtype=np.int64),
            size=np.array([chooser.size for chooser in choosers], dtype=np.int64),
            first=np.searchsorted([one for one, _ in arcs], np.arange(len(choosers) + 1)).astype(np.int64),
            other=np.array([two for _, two in arcs], dtype=np.int64),
            reverse=np.array([self.place[two, one] for one, two in arcs], dtype=np.int64),
            matrices=np.zeros(len(arcs) * padded**2),
            own=own.ravel(),
            moved=np.zeros(len(arcs) * padded),
            paid=np.zeros(own.size),
            least=np.zeros(padded),
            weight=np.zeros(padded),
        )

    def in_steps(self, units: int) -> int:
        return units * self.scale // self.grain

    def build(self) -> Task:
        matrices = self.stars.matrices.reshape(-1, self.padded, self.padded)
        for one, two in self.costs.edges:
            matrix = np.minimum(moved_costs.rounded_matrix(self.costs, one, two, self.scale, self.grain), self.cap)
            matrices[self.place[two, one], : matrix.shape[0], : matrix.shape[1]] = matrix
            matrices[self.place[one, two], : matrix.shape[1], : matrix.shape[0]] = matrix.T
            yield _SECONDS_PER_MATRIX

    def sweep(self, softness: float) -> Task:
        for start in range(0, len(self.costs.choosers), self._per_slice):
            end = min(start + self._per_slice, len(self.costs.choosers))
            update_stars(self.stars, start, end, softness)
            yield _SECONDS_PER_ENTRY * (1 + self.stars.first[end] - self.stars.first[start]) * self.padded**2

    def regrets(self) -> list[Floats]:
        """For each chooser, how many units more than its best choice each one seems to cost."""
        paid = self.stars.paid.reshape(-1, self.padded) * (self.grain / self.scale)
        rows = (row[: chooser.choices] for row, chooser in zip(paid, self.costs.choosers, strict=True))
        return [row - row.min() for row in rows]

    def evidence(self) -> dict[str, Any]:
        amounts = np.rint(self.stars.moved.clip(max=64 * self.cap)).astype(np.int64).reshape(-1, self.padded)

        def of(one: int, two: int) -> list[int]:
            return amounts[self.place[one, two], : self.costs.choosers[one].choices].tolist()

        moves = [[one, two, of(one, two), of(two, one)] for one, two in self.costs.edges]
        return {"cells": self.labels, "scale": self.scale, "grain": self.grain, "moves": moves}


@inline
def _soft_minima(stars: Stars, arc: int, choices: int, softness: float) -> None:
    """Set ``moved[arc]`` to the soft minimum of what the pair has left, for each choice of the arc's own chooser.

    (1 − x / 64) ** 64 stands in for exp(−x), since the processor can work that out for many entries at a time.
    """
    padded, least, weight, matrices = unsigned(stars.padded), stars.least, stars.weight, stars.matrices
    theirs, their_choices = unsigned(stars.reverse[arc]) * padded, unsigned(stars.choices[stars.other[arc]])
    for own in range(padded):
        least[own], weight[own] = np.inf, 0.0
    for choice in range(their_choices):
        row, moved = (unsigned(arc) * padded + choice) * padded, stars.moved[theirs + choice]
        for own in range(padded):
            left = matrices[row + own] - moved
            least[own] = left if left < least[own] else least[own]
    slope = 1 / (64 * softness)
    for choice in range(their_choices):
        row, moved = (unsigned(arc) * padded + choice) * padded, stars.moved[theirs + choice]
        for own in range(padded):
            root = 1 - slope * (matrices[row + own] - moved - least[own])
            root = root if root > 0.5 else 0.5
            for _ in range(6):
                root *= root
            weight[own] += root
    for own in range(choices):
        stars.moved[arc * stars.padded + own] = least[own] - softness * math.log(weight[own])


@kernel
def update_stars(stars: Stars, start: int, end: int, softness: float) -> None:
    padded, moved, paid = stars.padded, stars.moved, stars.paid
    for chooser in range(start, end):
        choices, row, shares = stars.choices[chooser], chooser * padded, 1
        for own in range(choices):
            paid[row + own] = stars.own[row + own]
        for arc in range(stars.first[chooser], stars.first[chooser + 1]):
            _soft_minima(stars, arc, choices, softness)
            calls = stars.size[stars.other[arc]]
            shares += calls
            for own in range(choices):
                paid[row + own] += calls * moved[arc * padded + own]
        for arc in range(stars.first[chooser], stars.first[chooser + 1]):
            lowest = np.inf
            for own in range(choices):
                moved[arc * padded + own] -= paid[row + own] / shares
                lowest = min(lowest, moved[arc * padded + own])
            for own in range(choices):
                moved[arc * padded + own] -= lowest
