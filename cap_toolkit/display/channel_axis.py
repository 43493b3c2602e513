"""The axis of channels in a chart of a plan.

If channels 1 to 19,000,000 are blocked and the plan uses the next four, a true scale shows nothing. So the axis
cuts out an unused stretch that dwarfs everything else, and leaves a narrow break in its place.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from itertools import count, pairwise

_MOST_BREAKS = 4
_SHORTEST_CUT = 200  # channels; a shorter stretch costs little room
_CUT_RATIO = 4  # a stretch is cut if it is this many times wider than all that stays
_BREAK_SHARE = 0.06  # the width of a break, against all that stays
_DIGITS_ALONG_AXIS = 60  # about as many as fit, with the spaces between the labels


class ChannelAxis:
    """A scale from channels to the interval from 0 to 1. Channel c fills the room from c to c + 1.

    `pieces` are the half-open ranges of channels that are drawn to scale. Between two pieces is a break.

    >>> ChannelAxis([1, 4, 10]).position(6)
    0.5
    >>> ChannelAxis([1, 19_000_001, 19_000_004]).pieces
    [(1, 2), (19000001, 19000005)]
    """

    def __init__(self, channels: Iterable[int]) -> None:
        """Make room for these channels, of which there must be at least one."""
        self.pieces = _pieces(sorted(set(channels)))
        drawn = sum(end - start for start, end in self.pieces)
        self.channel_width = 1 / drawn / (1 + _BREAK_SHARE * (len(self.pieces) - 1))
        break_width = _BREAK_SHARE * drawn * self.channel_width

        # The scale is linear between these knots, which are the two ends of each piece.
        self.knots = [channel for piece in self.pieces for channel in piece]
        self.knot_positions: list[float] = []
        left = 0.0
        for start, end in self.pieces:
            right = left + (end - start) * self.channel_width
            self.knot_positions += [left, right]
            left = right + break_width

    @property
    def breaks(self) -> list[tuple[int, int]]:
        """The half-open ranges of channels that are cut out."""
        return [(end, start) for (_, end), (start, _) in pairwise(self.pieces)]

    def position(self, channel: int) -> float:
        """Where the channel's room begins. A channel beyond either end is put at that end."""
        if channel <= self.knots[0]:
            return 0.0
        if channel >= self.knots[-1]:
            return 1.0
        after = bisect_right(self.knots, channel)
        low, high = self.knots[after - 1 : after + 1]
        left, right = self.knot_positions[after - 1 : after + 1]
        return left + (channel - low) / (high - low) * (right - left)

    def ticks(self) -> list[int]:
        """The channels to label: the first of each piece, then round numbers, leaving out any that would collide."""
        digits = max(len(str(channel)) for channel in self.knots)
        least_room = (digits + 1) / _DIGITS_ALONG_AXIS
        step = round_number(least_room / self.channel_width)
        candidates = [start for start, _ in reversed(self.pieces)]
        for start, end in self.pieces:
            candidates += range(start + -start % step, end, step)
        ticks: list[int] = []
        for channel in candidates:
            room = min((abs(self.position(channel) - self.position(tick)) for tick in ticks), default=1)
            if room > 0.7 * least_room:  # the first of a piece may come a little nearer than the round numbers do
                ticks.append(channel)
        return sorted(ticks)


def round_number(least: float) -> int:
    """The first of 1, 2, 5, 10, 20, 50, … that is at least `least`.

    >>> round_number(13)
    20
    """
    numbers = (digit * 10**power for power in count() for digit in (1, 2, 5))
    return next(number for number in numbers if number >= least)


def _pieces(channels: list[int]) -> list[tuple[int, int]]:
    unused = [(low + 1, high) for low, high in pairwise(channels)]
    widest_first = sorted(unused, key=lambda stretch: stretch[0] - stretch[1])[:_MOST_BREAKS]
    staying = channels[-1] + 1 - channels[0]
    cuts: list[tuple[int, int]] = []
    for taken, (start, end) in enumerate(widest_first, start=1):
        staying -= end - start
        if end - start >= max(_SHORTEST_CUT, _CUT_RATIO * staying):
            cuts = widest_first[:taken]
    ends = [channels[0], *(channel for cut in sorted(cuts) for channel in cut), channels[-1] + 1]
    return list(zip(ends[::2], ends[1::2], strict=True))
