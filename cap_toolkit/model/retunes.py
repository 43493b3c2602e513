"""How retunes are counted, and the table of changes between two plans."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .table import Table


def retunes_of(today: Iterable[int], channels: Sequence[int]) -> int:
    """The retunes of one cell: the fewer of its old and its new channels, less those that it keeps.

    So a new call is no retune, nor is one that is no longer needed. A channel that `today` lists twice stands
    for two transmitters, of which only one can stay.

    >>> retunes_of([1, 5], [1, 6, 9])
    1
    """
    today = list(today)
    return min(len(today), len(channels)) - len(set(today) & set(channels))


def changes_between(today: Mapping[Any, Sequence[int]], plan: Mapping[Any, Sequence[int]] | None) -> Table:
    """The table of `Replanning.changes`. With no plan, nothing changes."""
    rows = []
    if plan is not None:
        for cell in {**plan, **today}:
            before, after = today.get(cell, []), plan.get(cell, [])
            kept = sorted(set(before) & set(after))
            removed, added = _without(before, kept), _without(after, kept)
            if removed or added:
                rows.append((cell, retunes_of(before, after), _spaced(removed), _spaced(added), _spaced(kept)))
    return Table(("cell", "retunes", "removed", "added", "kept"), rows)


def _without(channels: Sequence[int], kept: Sequence[int]) -> list[int]:
    """The channels less one copy of each kept one, since today's plan may list a channel twice."""
    rest = sorted(channels)
    for channel in kept:
        rest.remove(channel)
    return rest


def _spaced(channels: Sequence[int]) -> str:
    return " ".join(str(int(channel)) for channel in channels)
