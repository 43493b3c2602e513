"""The table of objectives: the questions that can be asked of a network, and the words for each.

An objective is a row here, a file of that name in checking/objectives/, and a folder of that name in objectives/.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from .errors import InputError, shown, suggestion
from .words import figure


class Objective(NamedTuple):
    """In the two patterns, {n} is a value and {s} the ending of a plural. `arguments` complete the question.

    >>> retunes = OBJECTIVES["retunes"]
    >>> retunes.amount(1), retunes.predicate(3, at_least=True)
    ('1 retune', 'needs at least 3 retunes')
    """

    name: str
    goal: str
    noun: str
    """What a value is called on an axis, or over a column."""
    amount_pattern: str
    predicate_pattern: str
    arguments: tuple[str, ...] = ()
    meaning: str = ""
    """A sentence that defines the value, for the reader of a report."""
    worse: str = "worse"
    """What a plan with a higher value is."""

    def amount(self, value: float) -> str:
        return self.amount_pattern.format(n=figure(value), s="" if value == 1 else "s")

    def predicate(self, value: float, *, at_least: bool = False) -> str:
        """What a plan with this value does: the end of a sentence that begins with "The plan" or "Any plan"."""
        number = f"at least {figure(value)}" if at_least else figure(value)
        return self.predicate_pattern.format(n=number, s="" if value == 1 else "s")


_ROWS = (
    Objective(
        "span",
        "the least span",
        "span",
        "span {n}",
        "has a span of {n}",
        worse="longer",
        meaning="The span counts the channels from the start of the band to the highest one in use.",
    ),
    Objective(
        "retunes",
        "the fewest retunes",
        "retunes",
        "{n} retune{s}",
        "needs {n} retune{s}",
        ("today", "max_span"),
        meaning="A retune moves a transmitter that is on the air today to another channel.",
    ),
    Objective(
        "unserved",
        "the fewest unserved calls",
        "unserved calls",
        "{n} call{s} unserved",
        "leaves out {n} call{s}",
        meaning="An unserved call is one that gets no channel.",
    ),
    Objective(
        "interference",
        "the least interference",
        "interference",
        "interference {n}",
        "has an interference of {n}",
        meaning="The interference is the sum of the costs of all pairs of calls that are too near, and of any retunes. "
        "A pair's cost is shown at both of its cells.",
    ),
    Objective(
        "channels",
        "the fewest channels",
        "distinct channels",
        "{n} distinct channel{s}",
        "uses {n} distinct channel{s}",
        meaning="A channel counts once, however many cells use it, and wherever it lies in the band.",
    ),
)
OBJECTIVES = {row.name: row for row in _ROWS}
SPAN = OBJECTIVES["span"]
"""The default objective."""


def objective_named(name: object) -> Objective:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"There is no objective {shown(name)}. {suggestion(name, OBJECTIVES)}")
    return OBJECTIVES[name]


def from_units(units: int, decimals: int) -> float:
    """Values are summed and compared as whole numbers of *units*, each 10 ** -decimals. This is what users see.

    >>> from_units(45, 2), from_units(45, 0)
    (0.45, 45)
    """
    return units / 10**decimals if decimals else units


def value_and_bound(value: int | None, bound: int, decimals: int) -> tuple[float | None, float]:
    """Both as users see them. They are equal only if their units are, however little those differ."""
    seen_value, seen_bound = None if value is None else from_units(value, decimals), from_units(bound, decimals)
    if value != bound and seen_value == seen_bound:
        return seen_value, math.nextafter(seen_bound, 0)
    return seen_value, seen_bound
