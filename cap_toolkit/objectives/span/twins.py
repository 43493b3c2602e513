"""Let a method work on the network with its twins merged, while the user sees only their own cells."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from itertools import chain, islice

import numpy as np

from ...model.bound import Bound
from ...model.network import Ints
from ...model.twins import Merger, merge_near_twins, merge_twins
from ...runtime.run import Run
from ...runtime.tasks import Task

_MOST_CELLS_LEFT = 0.8  # near twins must shrink the network to this share, to be worth a search of their own


def with_twins_merged(run: Run) -> Run:
    """The run to work on: one on the merged network, or the same one if the network has no twins."""
    merger = merge_twins(run.network)
    return run if merger is None else MergedRun(run, merger)


def on_near_twins(run: Run, seek_bounds: Callable[[Run], Task]) -> Task:
    """Seek bounds with the cells merged that differ only in their closed channels, if there are many such cells."""
    network = run.network
    merger = merge_near_twins(network) if network.restricted else None
    if merger is None or merger.network.cells > _MOST_CELLS_LEFT * network.cells:
        return
    relaxed = MergedRun(run, merger)
    for seconds in seek_bounds(relaxed):
        yield seconds
        relaxed.value = relaxed.span = run.span
        relaxed.bound, relaxed.checkable_bound = run.checkable_bound, run.checkable_bound


class MergedRun(Run):
    """A run on the merged network. It passes each plan, bound and note on to the user's run, and stops with it.

    Its `graph` is still the user's, so methods should read only its `network`.
    """

    def __init__(self, original: Run, merger: Merger) -> None:
        super().__init__(
            graph=original.graph,
            network=merger.network,
            started=original.started,
            deadline=original.deadline,
            seed=original.seed,
            iterations=original.iterations,
            workers=original.workers,
        )
        self._original, self._call = original, merger.call
        self._members: dict[Hashable, list[Hashable]] = {}
        for label, group in zip(original.network.labels, merger.group.tolist(), strict=True):
            self._members.setdefault(merger.network.labels[group], []).append(label)
        self.bound, self.checkable_bound = original.bound, original.checkable_bound
        if original.channels is not None:
            super().offer(original.channels[self._call], "start", rank=-1)

    @property
    def expired(self) -> bool:
        return self._original.expired

    def stop(self, reason: str) -> None:
        self._original.stop(reason)

    def note(self, text: str) -> None:
        self._original.note(text)

    def solver_failed(self, solver: str, error: Exception) -> None:
        self._original.solver_failed(solver, error)

    def came_near(self, unplaced: int) -> None:
        super().came_near(unplaced)
        self._original.came_near(unplaced)

    def offer(self, channels: Ints, source: str, rank: int = 0) -> None:
        self._original.offer(self._split_plan(channels), source, rank)
        super().offer(channels, source, rank)

    def offer_checked(self, channels: Ints, source: str) -> bool:
        valid = len(channels) == len(self._call) and self._original.offer_checked(self._split_plan(channels), source)
        if valid:
            super().offer(channels, source)
        return valid

    def prove(self, bound: Bound) -> None:
        if bound.value > self.checkable_bound.value:
            self._original.prove(self._split_bound(bound))
            super().prove(bound)

    def _split_plan(self, channels: Ints) -> Ints:
        """Twins are alike, so it does not matter which of them gets which of their channels."""
        split = np.empty_like(channels)
        split[self._call] = channels
        return split

    def _split_bound(self, bound: Bound) -> Bound:
        """Name the user's cells, and say in "groups" how many of them make up each cell of the evidence."""
        members = (self._members[label] for label in bound.cells)
        sizes = bound.certificate.get("groups", [1] * len(bound.cells))  # it has groups if near twins were merged too
        groups = [list(chain.from_iterable(islice(members, size))) for size in sizes]
        certificate = {**bound.certificate, "cells": [label for group in groups for label in group]}
        if any(len(group) > 1 for group in groups):
            certificate["groups"] = [len(group) for group in groups]
        return Bound(certificate)
