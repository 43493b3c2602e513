"""A lower bound, with its certificate and its explanation."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from .explanations import explain
from .objectives import from_units
from .table import Table, Tabular

Certificate = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Bound(Tabular):
    """A proven lower bound on the span, or on another `objective`. `str` explains it in words.

    `verify` rechecks every `kind` that docs/bounds.md lists, except "solver", which rests on the word of CBC or the
    SAT solver.
    """

    certificate: Certificate
    objective: str = field(default="span", kw_only=True)

    @property
    def value(self) -> Any:
        """A whole number, unless costs have decimals."""
        return from_units(self.units, self.certificate.get("decimals", 0))

    @property
    def units(self) -> int:
        """The value exactly, as a whole number of the smallest unit that the costs have."""
        return self.certificate["bound"]

    @property
    def kind(self) -> str:
        return self.certificate["kind"]

    @property
    def cells(self) -> tuple[Hashable, ...]:
        """The bottleneck: these cells alone force the bound."""
        return tuple(self.certificate["cells"])

    @property
    def prices(self) -> dict[Hashable, float]:
        """How many channels of the bound each call of a bottleneck cell accounts for. See also `costs`."""
        prices = self._prices_of_groups()
        sizes = self.certificate.get("groups", [1] * len(prices))
        by_cell = (price for price, size in zip(prices, sizes, strict=False) for _ in range(size))
        return dict(zip(self.cells, by_cell, strict=False))  # fixed neighbours come last, and have no price

    @property
    def costs(self) -> dict[Hashable, float]:
        """What one more call in each cell would add to the bound, before rounding. Empty unless that is its price.

        A price is such a cost if the same certificate holds with the extra call. That is not so of a proof that tries
        every order, channel or case, nor of one that may count on a cell having just one call.
        """
        certificate = self.certificate
        has_real_cosites = "groups" not in certificate and "separations" not in certificate
        is_cost = {
            "cosite": has_real_cosites and "restrictions" not in certificate,
            "clique": certificate.get("separation") == 1 and "restrictions" not in certificate,
            "walk": has_real_cosites,
            "stable": "cases" not in certificate,
        }
        return self.prices if is_cost.get(self.kind) else {}

    def _prices_of_groups(self) -> list[float]:
        """One price for each cell of the evidence, which may be a group of twins."""
        certificate = self.certificate
        if self.kind in ("cosite", "clique"):
            count = len(certificate.get("groups", self.cells)) - certificate.get("fixed_neighbours", 0)
            return [certificate["separation"]] * count
        if self.kind == "window":
            return [sum(slots) / certificate["scale"] for slots in certificate["slots"]]
        if self.kind in ("walk", "orders", "stable"):
            return [price / certificate["scale"] for price in certificate["prices"]]
        if self.kind == "channels" and "earned" in certificate:
            _, total = certificate["earned"]
            return [price * self.value / total for price in certificate["prices"]]
        return []

    @property
    def source(self) -> str:
        return f"{self.certificate['solver']}'s word" if self.kind == "solver" else self.kind

    @property
    def explanation(self) -> str:
        return explain(self)

    def table(self) -> Table:
        prices, heading = self.prices, "cost of one more call" if self.costs else "weight of a call in the proof"
        return Table(("cell", heading), [(cell, prices.get(cell)) for cell in self.cells], self.explanation)

    def __str__(self) -> str:
        return self.explanation

    def __repr__(self) -> str:
        return f"<Bound {self.value} ({self.source}) on {len(self.cells)} cells>"


def make_bound(kind: str, value: int, cells: Sequence[Hashable] = (), **evidence: Any) -> Bound:
    return Bound({"kind": kind, "bound": int(value), "cells": list(cells), **evidence})
