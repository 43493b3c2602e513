"""What a proof about retunes is to show, and how far it has come."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...checking.certificates.clashes import PricedSet
from ...model.bound import Bound, make_bound
from ...model.homes import forced_retunes, homes_below
from .run import RetuneRun


class Goal:
    """To bound the retunes of the plans within a width.

    Where that is the whole spectrum, each bound goes to the run. Where it is one channel less than the run's plan has,
    a bound above that plan's retunes shows that its span is the least.
    """

    def __init__(self, run: RetuneRun, width: int) -> None:
        self.run, self.network, self.width = run, run.network, width
        self.homes = homes_below(run.homes, width)
        self.forced = forced_retunes(self.network, self.homes)
        self.bound = self._certified = 0
        self.prove(0, [], scale=1)

    @property
    def target(self) -> int:
        """The bound that would end the work: the run's count, or one more if the width is to be ruled out."""
        if self.run.value is None:
            return self.run.ceiling + 1
        return self.run.value if self.width == self.network.width else self.run.value + 1

    @property
    def is_done(self) -> bool:
        """Whether the target is met, or the run has found the shorter plan that was to be ruled out."""
        is_overtaken = self.width < self.network.width and self.run.span is not None and self.run.span <= self.width
        return self.bound >= self.target or is_overtaken

    def is_needless(self) -> bool:
        return self.run.over() or self.is_done

    def bound_with(self, gain: int) -> int:
        """A *gain* is a number of retunes beyond the forced ones."""
        return min(self.run.ceiling + 1, int(self.forced.sum()) + gain)

    def prove(self, gain: int, sets: Sequence[PricedSet], scale: int, **more: Any) -> None:
        """Post a bound with its certificate."""
        if (value := self.bound_with(gain)) > self._certified:
            self._certified = value
            cells = self._with_forced(cell for entry in sets for cell in entry.cells)
            self._post(make_bound("clashes", value, **self.evidence(cells, sets, scale), **more))

    def prove_by_solver(self, gain: int, cells: Iterable[int], solver: str) -> None:
        if (value := self.bound_with(gain)) > self.bound:
            labels = [self.network.labels[cell] for cell in self._with_forced(cells)]
            self._post(make_bound("solver", value, labels, solver=solver))

    def evidence(self, cells: Iterable[int], sets: Sequence[PricedSet], scale: int) -> dict[str, Any]:
        """The sets as a certificate has them, where a cell is a position among the `cells`."""
        position = {cell: k for k, cell in enumerate(cells)}

        def written(entry: PricedSet) -> dict[str, Any]:
            fields = {"price": entry.price, "slots": [[position[cell], channel] for cell, channel in entry.slots]}
            if entry.at_most != 1:
                fields["at_most"] = entry.at_most
            if entry.active is not None:
                fields["counts"] = list(map(list, entry.counts))
                fields["active"] = [position[cell] for cell in entry.active]
            return fields

        labels = [self.network.labels[cell] for cell in position]
        return {"cells": labels, "scale": scale, "sets": list(map(written, sets))}

    def _with_forced(self, cells: Iterable[int]) -> list[int]:
        return sorted({*np.flatnonzero(self.forced).tolist(), *cells})

    def _post(self, bound: Bound) -> None:
        self.bound = max(self.bound, bound.value)
        if self.width == self.network.width:
            self.run.prove(bound)
        elif self.bound == bound.value >= self.target:
            self.run.narrower_bounds[self.width] = bound
