"""A question as *variables* with short lists of choices, and the kernels that anneal on those.

A variable is a call or a duplex pair. Two that interfere have a matrix, with the cost of each two choices. So a cell
with 40 allowed channels among 800 costs what 40 channels cost, however wide its separations are.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ...checking.certificates.choices import ChoiceCosts
from ...heuristics.inner.unsigned import signed, unsigned
from ...model.network import Ints, Plan
from ...runtime.jit.kernels import Int32s, Words, kernel, random_below, random_fraction
from ...runtime.tasks import Task

HARD = 1 << 30
"""What a broken hard rule costs, in *steps*. No entry of a matrix is larger."""
_DEAREST = HARD >> 8  # the steps of the dearest cost
_LANES = 8  # rows are padded to a multiple of this, so that no entries are left for a slower loop
_SECONDS_PER_MATRIX = 1e-4


class Lists(NamedTuple):
    """Each two variables that interfere are two *arcs*. Those of variable i are ``first[i]:first[i + 1]``.

    Choice k of a variable costs ``own[variable * padded + k]``. Along one of its arcs, where the `other` variable
    has made the choice j, it also costs ``matrices[(arc * padded + j) * padded + k]``.
    """

    padded: int
    choices: Ints
    own: Ints
    first: Ints
    other: Ints
    matrices: Int32s


def padded_length(choices: int) -> int:
    return choices if choices < _LANES else -(-choices // _LANES) * _LANES


def plan_of(costs: ChoiceCosts, chooser_of: Iterable[int], choices: Iterable[int]) -> Plan:
    """The plan in which each variable makes a choice."""
    plan: Plan = {}
    for number, choice in zip(chooser_of, choices, strict=True):
        chooser = costs.choosers[number]
        for group, channels in zip(chooser.groups, chooser.channels, strict=True):
            plan.setdefault(costs.calls.groups[group].cell, []).append(channels[choice])
    return plan


def count_arcs(costs: ChoiceCosts) -> int:
    sizes = [chooser.size for chooser in costs.choosers]
    return sum(2 * sizes[one] * sizes[two] for one, two in costs.edges) + sum(size * (size - 1) for size in sizes)


def _above_least(costs: list[int]) -> list[int]:
    least = min(costs)
    return [units - least for units in costs]


class Variables:
    """The `Lists` of some costs, once `build` has run. A cost of `cap` units or more counts as a hard rule."""

    def __init__(self, costs: ChoiceCosts, cap: int) -> None:
        self.costs, self._cap, choosers = costs, cap, costs.choosers
        self.chooser_of = [number for number, chooser in enumerate(choosers) for _ in range(chooser.size)]
        above_least = [_above_least(chooser.own_costs) for chooser in choosers]
        terms = {units for edges in costs.edges.values() for edge in edges for *_, units in edge.terms}
        amounts = sorted(units for units in terms.union(*above_least) if 0 < units < cap) or [1]
        self._dearest = amounts[-1]
        self.dearest = _DEAREST // self._dearest * self._dearest or _DEAREST  # if it can be, a unit is whole steps
        self.cheapest = self._in_steps(amounts[0])
        """Both in steps."""
        self.steps_per_unit = self.dearest / self._dearest

        ends = np.cumsum([chooser.size for chooser in choosers]).tolist()
        own = [range(end - chooser.size, end) for end, chooser in zip(ends, choosers, strict=True)]
        self._pairs = {(one, two): list(product(own[one], own[two])) for one, two in costs.edges}
        self._pairs |= {(one, one): list(combinations(each, 2)) for one, each in enumerate(own) if len(each) > 1}
        self._arcs = sorted(arc for pairs in self._pairs.values() for pair in pairs for arc in (pair, pair[::-1]))
        padded = padded_length(max(chooser.choices for chooser in choosers))
        own_costs = np.zeros((len(choosers), padded), dtype=np.int64)
        for row, entries in zip(own_costs, above_least, strict=True):
            row[: len(entries)] = [min(self._in_steps(units), HARD // 4) for units in entries]
        self.lists = Lists(
            padded=padded,
            choices=np.array([choosers[number].choices for number in self.chooser_of], dtype=np.int64),
            own=own_costs[self.chooser_of].ravel(),
            first=np.searchsorted([one for one, _ in self._arcs], np.arange(ends[-1] + 1)).astype(np.int64),
            other=np.array([two for _, two in self._arcs], dtype=np.int64),
            matrices=np.zeros(len(self._arcs) * padded**2, dtype=np.int32),
        )

    def _in_steps(self, units: int) -> int:
        """Rounded up, so that no cost vanishes."""
        return HARD if units >= self._cap else -(-units * self.dearest // self._dearest)

    def would_be_finer(self, cap: int) -> bool:
        """Whether the steps are too coarse for the units, and a new cap would cut off the dearest cost."""
        return self._dearest > _DEAREST and cap <= self._dearest

    def build(self) -> Task:
        place = {arc: number for number, arc in enumerate(self._arcs)}
        matrices = self.lists.matrices.reshape(-1, self.lists.padded, self.lists.padded)
        for choosers, pairs in self._pairs.items():
            matrix = np.minimum(self.costs.matrix(*choosers, self._in_steps), HARD)
            for one, two in pairs:
                matrices[place[two, one], : matrix.shape[0], : matrix.shape[1]] = matrix
                matrices[place[one, two], : matrix.shape[1], : matrix.shape[0]] = matrix.T
            yield _SECONDS_PER_MATRIX


@kernel
def energy_of(lists: Lists, plan: Ints) -> int:
    """The steps that a plan costs. It has a choice for each variable."""
    padded, energy = lists.padded, 0
    for variable in range(len(plan)):
        energy += lists.own[variable * padded + plan[variable]]
        for arc in range(lists.first[variable], lists.first[variable + 1]):
            if lists.other[arc] < variable:
                energy += lists.matrices[(arc * padded + plan[lists.other[arc]]) * padded + plan[variable]]
    return energy


@kernel
def cool(lists: Lists, plan: Ints, temperature: float, factor: float, sweeps: int, row: Ints, random: Words) -> None:
    """Give each variable in turn a random one of its choices that are within a random allowance of its best.

    The mean allowance is the temperature, which each sweep multiplies by the `factor`. `row` is room to work in.
    """
    padded, matrices, own = unsigned(lists.padded), lists.matrices, lists.own
    for _ in range(sweeps):
        for variable in range(len(plan)):
            choices, start = unsigned(lists.choices[variable]), unsigned(variable) * padded
            if choices == 1:
                continue
            for choice in range(padded):
                row[choice] = own[start + choice]
            for arc in range(unsigned(lists.first[variable]), unsigned(lists.first[variable + 1])):
                start = (arc * padded + unsigned(plan[unsigned(lists.other[arc])])) * padded
                for choice in range(padded):
                    row[choice] += matrices[start + choice]
            most = row[0]
            for choice in range(choices):
                most = min(most, row[choice])
            most += signed(-temperature * math.log(random_fraction(random)))
            count = unsigned(0)
            for choice in range(choices):
                is_within = row[choice] <= most
                row[count] = choice
                count += unsigned(is_within)  # with no branch, which could not be predicted
            plan[variable] = row[random_below(random, signed(count))]
        temperature *= factor
