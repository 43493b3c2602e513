"""Sets of channels stored as ranges, so that a range costs the same whatever its width.

Every range here is half open, as in Python: (3, 6) stands for the channels 3, 4 and 5.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, chain
from operator import eq, index, itemgetter
from typing import Any

from .attributes import channel_list, is_whole, whole
from .limits import MAX_CHANNEL, MAX_PLAN_CHANNEL

Range = tuple[int, int]
_LONGEST_PLAIN_LIST = 1024  # enough for any band that is numbered like GSM's


class ChannelSet(Sequence[int]):
    """An immutable set of channels, which reads like the sorted list of them.

    >>> blocked = ChannelSet([(7, 9), (1, 3), (2, 4)])
    >>> blocked.ranges
    ((1, 4), (7, 9))
    >>> blocked == [1, 2, 3, 7, 8], len(blocked), 7 in blocked
    (True, 5, True)
    """

    __slots__ = ("_counts", "_ranges")

    def __init__(self, ranges: Iterable[Range] = ()) -> None:
        self._ranges = tuple(merged(ranges))
        self._counts = (0, *accumulate(end - start for start, end in self._ranges))  # channels before each range

    @property
    def ranges(self) -> tuple[Range, ...]:
        """Rising ranges that do not touch."""
        return self._ranges

    def as_attribute(self) -> Sequence[int]:
        """What a reader stores as `blocked`: a plain list, which the user can edit, unless that would be long."""
        return list(self) if len(self) <= _LONGEST_PLAIN_LIST else self

    def __len__(self) -> int:
        return self._counts[-1]

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(range(start, end) for start, end in self._ranges)

    def __contains__(self, channel: Any) -> bool:
        if type(channel) is not int and not is_whole(channel):
            return False
        ranges_started = bisect_right(self._ranges, channel, key=itemgetter(0))
        return ranges_started > 0 and bool(channel < self._ranges[ranges_started - 1][1])

    def __getitem__(self, position: Any) -> Any:
        positions = range(len(self))
        if isinstance(position, slice):
            return [self[each] for each in positions[position]]
        position = positions[position]
        k = bisect_right(self._counts, position) - 1
        return self._ranges[k][0] + position - self._counts[k]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, ChannelSet):
            return self._ranges == other._ranges
        if isinstance(other, list | range):
            return len(self) == len(other) and all(map(eq, self, other))
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self._ranges)

    def __add__(self, other: list[int]) -> list[int]:
        return [*self, *other]

    def __radd__(self, other: list[int]) -> list[int]:
        return [*other, *self]

    def __reduce__(self) -> tuple[type, tuple[tuple[Range, ...]]]:
        return ChannelSet, (self._ranges,)

    def __repr__(self) -> str:
        return f"ChannelSet({list(self._ranges)})"


def channel_set(value: Any, what: str = "blocked") -> ChannelSet:
    """Any valid value of `blocked` as ranges. `what` names the value in the error for one that is not valid.

    >>> channel_set([8, 3, 4]).ranges
    ((3, 5), (8, 9))
    >>> channel_set(range(1, 19_000_001)).ranges
    ((1, 19000001),)
    """
    if value is None:
        return _NO_CHANNELS
    if isinstance(value, range) and abs(value.step) == 1 and value:
        lowest, highest = sorted((value[0], value[-1]))
        value = ChannelSet([(lowest, highest + 1)])
    if not isinstance(value, ChannelSet):
        return ChannelSet((channel, channel + 1) for channel in channel_list(value, what))
    if value.ranges:
        for channel in (value.ranges[0][0], value.ranges[-1][1] - 1):
            whole(channel, f"{what}: a channel", least=-MAX_CHANNEL)
    return value


def closed_channels(data: Mapping[str, Any], place: str = "A cell") -> ChannelSet:
    """The channels that a cell's own attributes close to it: those that are `blocked`, or not `allowed`.

    >>> closed = closed_channels({"allowed": range(1, 8, 2), "blocked": [3]})
    >>> [channel for channel in range(10) if channel not in closed]
    [1, 5, 7]
    """
    blocked = channel_set(data.get("blocked"), f"{place}: blocked")
    if data.get("allowed") is None:
        return blocked
    allowed = channel_set(data["allowed"], f"{place}: allowed")
    ends = [-MAX_PLAN_CHANNEL, *chain.from_iterable(allowed.ranges), MAX_PLAN_CHANNEL]
    return ChannelSet([*blocked.ranges, *zip(ends[::2], ends[1::2], strict=True)])


def merged(ranges: Iterable[Range]) -> list[Range]:
    """The same channels as rising ranges that do not touch."""
    result: list[Range] = []
    for start, end in sorted(ranges):
        if start >= end:
            continue
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(result[-1][1], index(end)))
        else:
            result.append((index(start), index(end)))
    return result


_NO_CHANNELS = ChannelSet()  # shared, since most cells block nothing
