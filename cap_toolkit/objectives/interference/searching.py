"""Prove a small network by the checker's own search, so that `verify` is sure to follow it within its budget."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...checking.certificates.budget import Budget
from ...checking.certificates.choices import read_choices
from ...checking.certificates.evidence import Refused
from ...checking.certificates.nested_search import MOST_CALLS, NestedSearch
from ...runtime.tasks import Task
from .lists import plan_of
from .run import InterferenceRun

NAME = "nested search"
_STEPS_PER_SLICE, _SECONDS_PER_STEP = 30_000, 5e-8


def search_every_plan(run: InterferenceRun) -> Task:
    if run.network.demand.sum() > MOST_CALLS:
        return
    labels, budget = [run.network.labels[cell] for cell in _order(run)], Budget()
    try:
        search = NestedSearch(read_choices(run.checker.reader, labels, budget), budget)
        steps, before = search.run(), budget.steps_left
        while True:
            next(steps)
            if before - budget.steps_left > _STEPS_PER_SLICE:
                yield (before - budget.steps_left) * _SECONDS_PER_STEP
                before = budget.steps_left
    except Refused:
        return
    except StopIteration as end:
        units, choices = end.value
    if choices is not None:
        run.offer(run.network.channels(plan_of(search.costs, search.chooser_of, choices)), NAME, rank=1)
    run.prove_units("search", units, labels)


def _order(run: InterferenceRun) -> list[int]:
    """Each next cell is the one most strongly tied to those before it, so that costs show early."""
    landscape, left = run.landscape, np.flatnonzero(run.network.demand).tolist()
    finite = landscape.amount[np.isfinite(landscape.amount)]
    weights = np.minimum(landscape.amount, finite.max(initial=1)) * (landscape.terms.high - landscape.terms.low)
    in_all = np.bincount(landscape.owner, weights, run.network.cells)
    order: list[int] = []
    to_earlier: Counter[int] = Counter()
    while left:
        order.append(cell := max(left, key=lambda cell: (to_earlier[cell], in_all[cell])))
        left.remove(cell)
        for term in range(landscape.terms.first[cell], landscape.terms.first[cell + 1]):
            to_earlier[int(landscape.terms.other[term])] += weights[term]
    return order
