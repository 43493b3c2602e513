"""How large an input may be. Readers test these before they allocate."""

from __future__ import annotations

from .errors import InputError

LIMITS = {
    "bytes": 1 << 30,
    "levels of nesting": 32,
    "cells": 2_000_000,
    "calls": 20_000_000,
    "pairs": 50_000_000,
}
MAX_SEPARATION = 1_000_000
MAX_CHANNEL = 1_000_000_000
"""The highest channel that a network may name."""
MAX_PLAN_CHANNEL = 2**50
"""The highest channel in a plan. It is far above `MAX_CHANNEL`, since calls times separations can pass that."""


def require_within(count: int, unit: str, place: str) -> None:
    """Refuse a count of one of the units in `LIMITS` that is past its limit."""
    if count > LIMITS[unit]:
        raise InputError(f"{place}: more than the limit of {LIMITS[unit]:,} {unit}. Check the input, or split it.")
