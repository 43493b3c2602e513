"""Ratings and penalties, which only the objective "interference" reads.

A cost that is no number stays as it was written. The other objectives can do without it, and that one names it.
"""

from __future__ import annotations

import math
import re
from decimal import Decimal
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from .numerals import is_number

PAIR_COSTS = ("interference", "penalty")
CELL_COSTS = ("current", "retune_cost")
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([,\s][0-9]{3})+")
_NUMBERS = {int, float}
_PLAIN = re.compile(r"[0-9]{1,15}\.[0-9]+")


def from_text(text: str) -> Any:
    """A number or a list of them; or else the text. A comma between digits is a decimal one, if no point is.

    >>> from_text("50"), from_text("0,3"), from_text("0.3 0.1"), from_text("[3,1]"), from_text("high")
    (50, 0.3, [0.3, 0.1], [3, 1], 'high')
    """
    if _PLAIN.fullmatch(text):  # only for speed
        return float(text)
    is_list = text[:1] in ("[", "(")
    words = re.split(r"[\s;,]+" if is_list or "." in text else r",?\s+|;\s*", text.strip("[]() "))
    if not all(map(is_number, words)) or _MAYBE_THOUSANDS.fullmatch(text):
        return text
    numbers = [float(word.replace("−", "-").replace(",", ".")) for word in words]
    if not all(map(math.isfinite, numbers)):
        return text
    values = [int(word) if word.isdigit() else number for word, number in zip(words, numbers, strict=True)]
    return values if is_list or len(values) > 1 else values[0]


def as_plain(value: Any) -> Any:
    """A cost, or a list of costs or of channels, in Python's own numbers and lists."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple | range | set | frozenset):
        return list(map(as_plain, value))
    return float(value) if isinstance(value, Decimal | Fraction) else value


def as_field(value: Any) -> Any:
    """The inverse of `from_text`. A number stays one, unless a spreadsheet would round it."""
    if isinstance(value, list):
        return str(value)
    return repr(value) if type(value) is float and float(f"{value:.15g}") != value else value


def is_cost(value: Any) -> bool:
    """Whether it is a number, or a list of them."""
    return _NUMBERS.issuperset(map(type, value)) if isinstance(value, list) else type(value) in _NUMBERS


def added(one: Any, two: Any) -> Any:
    """The sum of two costs, or of two lists by distance. A float stands for its shortest decimal.

    >>> added(0.1, 0.2), added([0.1, 0.05], 0.2)
    (0.3, [0.3, 0.05])
    """
    if isinstance(one, list) or isinstance(two, list):
        lists = [each if isinstance(each, list) else [each] for each in (one, two)]
        return [added(*both) for both in zip_longest(*lists, fillvalue=0)]
    if not (one and two) or type(one) is type(two) is int:
        return one + two
    return float(Decimal(repr(one)) + Decimal(repr(two)))
