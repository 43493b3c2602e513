"""Retunes: the transmitters that must leave the channel that they have today."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import networkx as nx

from ...model.errors import shown
from ...model.fingerprint import fingerprint
from ...model.network import Plan
from ...model.objectives import OBJECTIVES
from ...model.retunes import changes_between, retunes_of
from ..certificates.clashes import certified_retunes
from ..certificates.too_narrow import if_too_narrow
from ..plan import Violation, as_lists, span_of
from .checker import Checker


class RetunesChecker(Checker):
    """Plans and bounds hold within the band, and within `max_span`."""

    objective = OBJECTIVES["retunes"]
    bound_names = ("lower_bound", "retunes_bound")
    today: Plan

    def __init__(self, graph: nx.Graph, today: Any = None, max_span: Any = None) -> None:
        is_whole = _is_plan(today) and (max_span is None or (type(max_span) is int and max_span >= 0))
        plan = today if is_whole else {}
        super().__init__(graph, reach=max((max(own) for own in plan.values() if own), default=None))
        self.today, self.max_span = plan, max_span if is_whole else None
        self.arguments = {"today": self.today, "max_span": self.max_span}
        self._whole_network = self.network
        if today is None:
            self.unfit = "Retunes cannot be counted without today's plan. Give it, as today=plan or with --today FILE."
        elif not is_whole:
            self.unfit = "Today's plan, or max_span, is not in whole channels. So the retunes cannot be counted."
        elif max_span is not None:
            self.network = replace(self.network, width=min(self.network.width, max_span))
            self.unfit = self._fixed_channel_beyond(max_span)

    def _fixed_channel_beyond(self, max_span: int) -> str | None:
        network = self.network
        if max_span >= network.fixed_span:
            return None
        cell = max(network.fixed, key=lambda cell: network.fixed[cell][-1])
        channel = network.fixed[cell][-1] + network.first_channel
        return (
            f"A max_span of {max_span} cannot hold fixed channel {channel} of cell {shown(network.labels[cell])}. "
            f"Raise max_span to {network.fixed_span}, or free that channel."
        )

    @property
    def ceiling(self) -> int:
        """The retunes of a plan that keeps nothing but its fixed channels."""
        most = 0
        for cell, data in self.graph.nodes(data=True):
            held = self.today.get(cell, ())
            fixed = () if data.get("fixed") is None else map(int, data["fixed"])
            most += min(int(data.get("demand", 1)), len(held)) - len(set(held).intersection(fixed))
        return most

    def violations(self, plan: Any) -> Iterator[Violation]:
        plan = as_lists(plan)
        faults = list(super().violations(plan))
        yield from faults
        if not faults and self.max_span is not None and (span := span_of(self.graph, plan)) > self.max_span:
            message = f"The plan has a span of {span}, which is over its max_span of {self.max_span}."
            yield Violation("spectrum", (), (), message)

    def units(self, plan: Plan) -> int:
        return int(sum(self.shares(plan).values()))

    def shares(self, plan: Plan) -> dict[Hashable, float]:
        """A cell that has come or gone has no retunes."""
        return {cell: count for cell, own in plan.items() if (count := retunes_of(self.today.get(cell, ()), own))}

    def figures(self, plan: Plan | None) -> dict[str, Any]:
        retunes = None if plan is None else self.units(plan)
        return {"retunes": retunes, "changes": changes_between(self.today, plan).to_dicts()}

    def _kinds(self) -> Mapping[str, Callable[..., int]]:
        return {
            "clashes": partial(certified_retunes, self.graph, self.today, self.network.width),
            "span": partial(if_too_narrow, self.graph, self.network.width, self.ceiling + 1),
        }

    def within(self, width: int) -> Checker:
        narrower = copy(self)
        narrower.network = replace(self.network, width=width)
        return narrower

    def fingerprint(self) -> str:
        return fingerprint(self._whole_network)


def _is_plan(today: Any) -> bool:
    return isinstance(today, Mapping) and all(
        isinstance(channels, list) and all(type(channel) is int for channel in channels) for channels in today.values()
    )


CHECKER = RetunesChecker
