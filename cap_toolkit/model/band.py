"""The band: the channels of the spectrum that are not blocked everywhere."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .channels import channel_set

_MOST_RANGES_NAMED = 6


def open_ranges(attributes: Mapping[str, Any]) -> list[tuple[int, int | None]]:
    """The band of a valid graph, from its own attributes: each stretch's first and last channel. None is no end.

    >>> open_ranges({"last_channel": 60, "blocked": range(3, 60)})
    [(1, 2), (60, 60)]
    """
    start, last = int(attributes.get("first_channel", 1)), attributes.get("last_channel")
    last = None if last is None else int(last)
    ranges: list[tuple[int, int | None]] = []
    for low, high in channel_set(attributes.get("blocked")).ranges:
        if last is not None and low > last:
            break
        if low > start:
            ranges.append((start, low - 1))
        start = max(start, high)
    return ranges if last is not None and start > last else [*ranges, (start, last)]


def band_in_words(attributes: Mapping[str, Any]) -> str:
    """The band of a valid graph, from its own attributes.

    >>> band_in_words({"last_channel": 60, "blocked": range(3, 60)}), band_in_words({})
    ('channels 1-2, 60', 'channels 1 and up')
    """
    ranges = open_ranges(attributes)
    names = [f"{low} and up" if high is None else str(low) if low == high else f"{low}-{high}" for low, high in ranges]
    if len(names) > _MOST_RANGES_NAMED:
        names[_MOST_RANGES_NAMED - 2 : -1] = ["…"]
    return f"channels {', '.join(names)}" if names else "no channel"
