"""Find the amounts for the bound from moved costs. It pays where channels differ, as by today's plan or by lists.

Each group in turn takes in the least entries of all its pairs, and shares the sum out again evenly (the star update of
Sontag, Globerson and Jaakkola 2011). With true least entries that can stall short of the best bound, so a soft minimum
stands in for them, and hardens sweep by sweep.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...checking.certificates import moved_costs
from ...checking.certificates.budget import MOST_STEPS, Budget
from ...checking.certificates.call_costs import CallCosts
from ...checking.certificates.evidence import Refused
from ...runtime.jit.kernels import Floats
from ...runtime.tasks import Task
from .run import InterferenceRun

_MOST_ENTRIES = 12_000_000  # of all pairs' matrices, both ways round
_MOST_PAIRS = 30_000
_STEPS_IN_THE_CAP = 1 << 32  # how finely the amounts are written down
_SOFTEST, _HARDEST = 0.05, 1e-4  # as shares of what the plan pays for each call
_FIRST_SWEEPS, _MOST_SWEEPS, _GROWTH = 10, 700, 4
_SECONDS_PER_ENTRY, _SECONDS_PER_GROUP = 6e-9, 5e-5


def move_costs(run: InterferenceRun) -> Task:
    """Ever longer series of sweeps, for as long as each raises the bound."""
    network, costs = run.network, run.checker.costs
    if not (network.has_own_bars or network.fixed or costs.retunings) or len(run.landscape.amount) > 4 * _MOST_PAIRS:
        return
    try:
        stars = _Stars(run, run.checker.reader.read(list(network.labels), Budget()))
        yield from stars.build()
        sweeps, best = _FIRST_SWEEPS, 0
        while sweeps <= _MOST_SWEEPS and run.value:
            for softness in np.geomspace(_SOFTEST, _HARDEST, sweeps) * stars.in_steps(run.value) / network.demand.sum():
                yield from stars.sweep(max(1.0, softness))
            evidence = stars.evidence()
            units = moved_costs.check(run.checker.reader, evidence, Budget())
            if units <= best:
                return
            run.prove_units("moved", units, **evidence)
            sweeps, best = sweeps * _GROWTH, units
    except Refused:  # too large
        return


class _Stars:
    """Each pair is two *arcs*, one from each of its groups. A group's arcs lie together, and rows are padded alike.

    ``moved[arc]`` has what the pair has handed to the arc's own group, on each of its channels.
    """

    def __init__(self, run: InterferenceRun, costs: CallCosts) -> None:
        self.costs, self.labels = costs, list(run.network.labels)
        cap = run.target + 2  # no better plan pays so much
        self.scale, self.grain = max(1, _STEPS_IN_THE_CAP // cap), max(1, cap // _STEPS_IN_THE_CAP)
        self.cap = 4.0 * self.in_steps(cap)
        self.arcs = sorted([*costs.terms, *((two, one) for one, two in costs.terms)])
        self.padded = max((len(group.channels) for group in costs.groups), default=0)
        steps = sum(moved_costs.steps_to_recheck(costs, *pair) for pair in costs.terms)
        if len(self.arcs) * self.padded**2 > _MOST_ENTRIES or len(costs.terms) > _MOST_PAIRS or 2 * steps > MOST_STEPS:
            raise Refused
        self.place = {arc: number for number, arc in enumerate(self.arcs)}
        self.first = np.searchsorted([one for one, _ in self.arcs], np.arange(len(costs.groups) + 1))
        self.reverse = np.array([self.place[two, one] for one, two in self.arcs], dtype=np.int64)
        self.other_calls = np.array([costs.groups[two].size for _, two in self.arcs], dtype=float)
        self.moved = np.zeros((len(self.arcs), self.padded))
        self.matrices = np.full((len(self.arcs), self.padded, self.padded), np.inf)

    def in_steps(self, units: int) -> int:
        return units * self.scale // self.grain

    def build(self) -> Task:
        for one, two in self.costs.terms:
            matrix = np.minimum(moved_costs.rounded_matrix(self.costs, one, two, self.scale, self.grain), self.cap)
            self.matrices[self.place[one, two], : matrix.shape[0], : matrix.shape[1]] = matrix
            self.matrices[self.place[two, one], : matrix.shape[1], : matrix.shape[0]] = matrix.T
            yield _SECONDS_PER_GROUP

    def sweep(self, softness: float) -> Task:
        for number, group in enumerate(self.costs.groups):
            arcs, channels = slice(self.first[number], self.first[number + 1]), len(group.channels)
            left = self.matrices[arcs, :channels] - self.moved[self.reverse[arcs], None, :]
            least, weights = _soft_minimum(left, softness), self.other_calls[arcs]
            own = np.maximum([float(self.in_steps(units)) for units in group.own_costs], -self.cap)
            shared = least - (own + weights @ least) / (1 + weights.sum())
            self.moved[arcs, :channels] = shared - shared.min(axis=1, keepdims=True)
            yield _SECONDS_PER_GROUP + _SECONDS_PER_ENTRY * left.size

    def evidence(self) -> dict[str, Any]:
        amounts = np.rint(self.moved.clip(max=64 * self.cap)).astype(np.int64)

        def of(one: int, two: int) -> list[int]:
            return amounts[self.place[one, two], : len(self.costs.groups[one].channels)].tolist()

        moves = [[one, two, of(one, two), of(two, one)] for one, two in self.costs.terms]
        return {"cells": self.labels, "scale": self.scale, "grain": self.grain, "moves": moves}


def _soft_minimum(entries: Floats, softness: float) -> Floats:
    least = entries.min(axis=2, keepdims=True)
    return least[..., 0] - softness * np.log(np.exp((least - entries) / softness).sum(axis=2))
