"""Numbers and nouns as they stand in a sentence."""

from __future__ import annotations


def counted(number: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "call"), counted(1200, "call")
    ('1 call', '1,200 calls')
    """
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def figure(value: float) -> str:
    """A value with all the digits that it has.

    >>> figure(1200), figure(0.45), figure(3.0)
    ('1200', '0.45', '3')
    """
    return str(value).removesuffix(".0")
