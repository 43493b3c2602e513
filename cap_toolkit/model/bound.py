"""A lower bound on the span, with its certificate and its explanation."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from .errors import shown
from .table import Table, Tabular

Certificate = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Bound(Tabular):
    """A proven lower bound on the span. `str` gives a sentence that explains it.

    `kind` is trivial, fixed, cosite, clique, walk or orders, which `verify` rechecks; or solver,
    which rests on the word of CBC or the SAT solver.
    """

    certificate: Certificate

    @property
    def value(self) -> int:
        return self.certificate["bound"]

    @property
    def kind(self) -> str:
        return self.certificate["kind"]

    @property
    def cells(self) -> tuple[Hashable, ...]:
        """The bottleneck: these cells alone need `value` channels."""
        return tuple(self.certificate["cells"])

    @property
    def prices(self) -> dict[Hashable, float]:
        """About what one more call in each bottleneck cell adds to the bound."""
        if "prices" in self.certificate:
            scale = self.certificate["scale"]
            return {cell: price / scale for cell, price in zip(self.cells, self.certificate["prices"], strict=True)}
        separation: float = self.certificate.get("separation", 0)
        return dict.fromkeys(self.cells, separation) if separation else {}

    @property
    def source(self) -> str:
        return f"{self.certificate['solver']}'s word" if self.kind == "solver" else self.kind

    @property
    def explanation(self) -> str:
        names, count, value = listed(self.cells), len(self.cells), self.value
        need = (
            f"These {count} cells alone need {value} channels: {names}."
            if count > 1
            else f"Cell {names} alone needs a span of {value}."
        )
        if self.kind == "trivial":
            return "Any call needs a channel." if value else "No cell needs a channel."
        if self.kind == "fixed":
            return f"Cell {names} has a fixed channel that makes the span at least {value}."
        if self.kind == "solver":
            return f"{need} This rests on {self.source}, and cannot be rechecked."
        if "prices" in self.certificate:
            cell, price = max(self.prices.items(), key=lambda item: item[1])
            dearest = f"one more call in cell {shown(cell)} costs about {price:.3g}"
            return f"{need} No order of their calls is shorter; {dearest}."
        calls = "Its channels" if self.kind == "cosite" else "They form a clique, so their channels"
        return f"{need} {calls} must all be at least {self.certificate['separation']} apart."

    def table(self) -> Table:
        prices = self.prices
        return Table(
            ("cell", "cost of one more call"), [(cell, prices.get(cell)) for cell in self.cells], self.explanation
        )

    def __str__(self) -> str:
        return self.explanation

    def __repr__(self) -> str:
        return f"<Bound {self.value} ({self.source}) on {len(self.cells)} cells>"


def make_bound(kind: str, value: int, cells: Sequence[Hashable] = (), **evidence: Any) -> Bound:
    return Bound({"kind": kind, "bound": int(value), "cells": list(cells), **evidence})


def listed(cells: Sequence[Hashable], most: int = 24) -> str:
    names = ", ".join(shown(cell) for cell in cells[:most])
    return names if len(cells) <= most else f"{names} and {len(cells) - most} more"
