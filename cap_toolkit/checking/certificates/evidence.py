"""Read a certificate's fields, which may hold anything at all."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

Evidence = Mapping[str, Any]

# Long passes use NumPy's 64-bit integers, which are exact as long as nothing overflows. These limits see to that.
LARGEST_TOTAL = 1 << 61
LARGEST_PRICE = 1 << 40


class Refused(Exception):
    """The certificate does not hold for the network."""


def require(holds: object, otherwise: str) -> None:
    """Refuse the certificate unless something holds. `otherwise` ends the sentence "It does not hold: ..."."""
    if not holds:
        raise Refused(otherwise)


def whole_number(value: Any, otherwise: str, least: int = 0, most: int = LARGEST_PRICE) -> int:
    require(type(value) is int and least <= value <= most, otherwise)
    return value


def whole_numbers(values: Any, count: int, otherwise: str, least: int = 0, most: int = LARGEST_PRICE) -> list[int]:
    require(isinstance(values, list) and len(values) == count, otherwise)
    return [whole_number(value, otherwise, least, most) for value in values]


def claimed_bound(evidence: Evidence) -> int:
    return whole_number(evidence.get("bound"), "its bound is not a whole number of channels", most=LARGEST_TOTAL)


def prices_of(evidence: Evidence, cells: int) -> list[int]:
    return whole_numbers(evidence.get("prices"), cells, "its prices are not one whole number per cell, from 0 to 2**40")


def separation_of(evidence: Evidence) -> int:
    return whole_number(evidence.get("separation"), "its separation is not a positive integer", least=1)
