"""The shared state of a run that minimises a count, of retunes or of unserved calls, and not the span."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..model.bound import Bound, Certificate
from ..model.homes import NO_CHANNEL, NO_HOME, Homes, homes_in, no_homes
from ..model.live_results import CountProgress
from ..model.network import Arrays, Ints, Network, Plan
from . import clock
from .jit.kernels import inline, kernel
from .run import Run


class CountRun(Run):
    """A run whose best plan is the one with the least count, and then the least span.

    `bound` is still a bound on the span. The bound on the count is in `certificate`.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        self.homes = no_homes(self.network)
        self.count: int | None = None
        self.certificate = self.checkable_certificate = count_certificate("trivial", 0, [])

    def counts(self, channels: Ints) -> Ints:
        """What each cell adds to the count of a plan."""
        raise NotImplementedError

    @property
    def count_bound(self) -> int:
        return self.certificate["bound"]

    @property
    def count_proved(self) -> bool:
        return self.count is not None and self.count <= self.count_bound

    @property
    def proved(self) -> bool:
        return self.count_proved

    def progress(self) -> CountProgress:  # type: ignore[override]
        return CountProgress(clock.now() - self.started, self.span, self.count, self.count_bound)

    def best_with_certificate(self) -> tuple[Ints | None, str | None, Certificate]:
        """The plan, the part that found it and the bound on its count, all as they were at one moment.

        A solver's word cannot be rechecked, so it carries the best certificate that can.
        """
        with self._lock:
            certificate = self.certificate
            if certificate["kind"] == "solver":
                certificate = {**certificate, "checkable": self.checkable_certificate}
            return self.channels, self.plan_source, certificate

    def offer(self, channels: Ints, source: str, rank: int = 0) -> None:
        """Keep a plan if it is the best yet."""
        count, span = int(self.counts(channels).sum()), self.network.span(channels)
        with self._lock:
            if span <= self.network.width and (self.count is None or (count, span) < (self.count, self.span)):
                self.channels, self.count, self.span = channels.copy(), count, span
                self.plan_source = source
                self._record_count()

    def prove_count(self, certificate: Certificate) -> None:
        """Keep a bound on the count if it is the best yet. One that can be rechecked wins a tie."""
        with self._lock:
            if certificate["kind"] != "solver" and certificate["bound"] > self.checkable_certificate["bound"]:
                self.checkable_certificate = certificate
            best = max(self.checkable_certificate, self.certificate, certificate, key=lambda each: each["bound"])
            if best is not self.certificate:
                self.certificate = best
                self._record_count()

    def _record_count(self) -> None:
        """Add a point to the trace. A plan in hand outranks a solver's word."""
        if self.count is not None and self.certificate["kind"] == "solver" and self.count < self.count_bound:
            self.note(f"A valid plan contradicts {self.certificate['solver']}'s word, so that bound was dropped.")
            self.certificate = self.checkable_certificate
        self.trace.append(self.progress())  # type: ignore[arg-type]


class ServiceRun(CountRun):
    """The count is of the calls that have no channel."""

    def counts(self, channels: Ints) -> Ints:
        return waiting_calls(self.network, channels)

    def prove(self, bound: Bound) -> None:
        """A bound on the span says only this: if it is over the width, some call must be left out."""
        if bound.value <= self.network.width:
            return
        if bound.kind == "solver":
            self.prove_count(count_certificate("solver", 1, bound.cells, solver=bound.certificate["solver"]))
        else:
            evidence = {key: value for key, value in bound.certificate.items() if key != "cells"}
            self.prove_count(count_certificate("span", 1, bound.certificate["cells"], evidence=evidence))


class RetuneRun(CountRun):
    """The count is of retunes, and every call must have a channel.

    The run has two stages. The first is proved once the count is. Then, with `shortening` set, the second is proved
    once no plan with that count can be shorter.
    """

    shortening = False
    least_span = 0
    """No plan with the fewest retunes is shorter than this."""

    def start_from(self, today: Plan, width: int) -> None:
        """Count retunes from today's plan, and use only the lowest `width` channels."""
        self.network = dataclasses.replace(self.network, width=width)
        self.today, self.homes = today, homes_in(self.network, today)

    def counts(self, channels: Ints) -> Ints:
        return self.homes.at_stake - calls_at_home(self.network, self.homes, channels)

    @property
    def too_many_retunes(self) -> int:
        """More than any plan has. So a bound this high proves that there is no plan."""
        return int(self.homes.at_stake.sum()) + 1

    @property
    def infeasible(self) -> bool:
        return self.span is None and (self.bound.value > self.target or self.count_bound >= self.too_many_retunes)

    @property
    def span_proved(self) -> bool:
        return self.span is not None and self.span <= max(self.bound.value, self.least_span)

    @property
    def proved(self) -> bool:
        return self.infeasible or (self.count_proved and (self.span_proved or not self.shortening))

    def offer(self, channels: Ints, source: str, rank: int = 0) -> None:
        """A plan with calls that have no channel is only a near miss here."""
        unplaced = int((channels == NO_CHANNEL).sum())
        if unplaced:
            self.came_near(unplaced)
        else:
            super().offer(channels, source)


def count_certificate(kind: str, value: int, cells: Sequence[Hashable], **evidence: Any) -> Certificate:
    """The evidence that no plan has a count below `value`. docs/replanning.md lists the kinds."""
    return {"kind": kind, "bound": int(value), "cells": list(cells), **evidence}


def waiting_calls(network: Network, channels: Ints) -> Ints:
    """For each cell, its calls that have no channel."""
    return np.bincount(network.arrays.cell_of[channels == NO_CHANNEL], minlength=network.cells)


def calls_at_home(network: Network, homes: Homes, channels: Ints) -> Ints:
    """For each cell, its calls that are on one of its homes."""
    kept = np.zeros(network.cells, dtype=np.int64)
    if len(homes.channel):
        _count_at_home(network.arrays, homes, channels, kept)
    return kept


@inline
def find_home(homes: Homes, cell: int, channel: int) -> int:
    """The place in `homes.channel` of a cell's home on a channel, or NO_HOME. By binary search."""
    low, high = homes.first[cell], homes.first[cell + 1]
    while low < high:
        middle = (low + high) >> 1
        if homes.channel[middle] == channel:
            return middle
        if homes.channel[middle] < channel:
            low = middle + 1
        else:
            high = middle
    return NO_HOME


@kernel
def _count_at_home(arrays: Arrays, homes: Homes, channels: Ints, kept: Ints) -> None:
    for call in range(len(channels)):
        cell = arrays.cell_of[call]
        kept[cell] += find_home(homes, cell, channels[call]) != NO_HOME
