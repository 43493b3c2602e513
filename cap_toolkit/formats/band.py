"""The option `band`: the channels that a network may use."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import networkx as nx

from ..model.attributes import channel_list, is_whole, whole
from ..model.channels import ChannelSet, Range, channel_set
from ..model.errors import InputError, shown
from ..model.limits import MAX_CHANNEL
from . import numerals

_EXAMPLE = "Give its channels as ranges, such as 10-35,60-90."


def as_band(band: Any) -> ChannelSet:
    """A band from text, a `range`, or a list of channels, ranges and (first, last) pairs.

    >>> as_band("10-35,60-90") == as_band([(10, 35), range(60, 91)])
    True
    """
    if isinstance(band, ChannelSet | range):
        channels = channel_set(band, "The band")
    elif isinstance(band, str):
        channels = ChannelSet(_ranges(band))
    elif isinstance(band, tuple) and len(band) == 2 and all(map(is_whole, band)):
        first, last = band
        raise InputError(
            f"The band {band} may be a range or two channels. Write it as '{first}-{last}' or as '{first},{last}'."
        )
    elif isinstance(band, Iterable) and not isinstance(band, bytes | dict):
        channels = ChannelSet(each for part in band for each in _ranges(part))
    else:
        raise InputError(f"The band is {shown(band)}. {_EXAMPLE}")
    if not channels:
        raise InputError(f"The band is empty. {_EXAMPLE}")
    return channels


def _ranges(part: Any) -> Iterable[Range]:
    if isinstance(part, str):
        try:
            return numerals.channel_ranges(part.replace(",", ", "), "The band")  # a comma here is never a decimal one
        except InputError as error:
            raise InputError(f"{error} {_EXAMPLE}") from None
    if isinstance(part, range):
        return channel_set(part, "The band").ranges
    first, last = part if isinstance(part, tuple | list) and len(part) == 2 else (part, part)
    first = whole(first, "The band: a channel", least=-MAX_CHANNEL)
    return [(first, whole(last, "The band: the end of a range", least=first) + 1)]


def apply_band(graph: nx.Graph, band: ChannelSet, note: Callable[[str], None]) -> None:
    """Replace the spectrum by the band, and block the band's gaps. Channels that were blocked stay blocked."""
    _require_room_for_fixed(graph, band)
    first, last = band[0], band[-1]
    old_first, old_last = graph.graph.get("first_channel", first), graph.graph.get("last_channel")
    if first < old_first or (old_last is not None and last > old_last):
        old_end = "with no end" if old_last is None else f"to {old_last}"
        note(
            f"The band reaches beyond the file's own spectrum, from {graph.graph.get('first_channel', 1)} {old_end}, "
            "and replaces it."
        )
    graph.graph.update(first_channel=first, last_channel=last)
    gaps = [(end, next_start) for (_, end), (next_start, _) in pairwise(band.ranges)]
    if gaps:
        already_blocked = channel_set(graph.graph.get("blocked"), "The graph's blocked")
        graph.graph["blocked"] = ChannelSet([*already_blocked.ranges, *gaps]).as_attribute()


def _require_room_for_fixed(graph: nx.Graph, band: ChannelSet) -> None:
    outside = [
        (cell, channel)
        for cell, fixed in graph.nodes(data="fixed")
        for channel in channel_list(fixed, "fixed")
        if channel not in band
    ]
    if outside:
        cell, channel = outside[0]
        others = f" It is one of {len(outside):,} such channels." if len(outside) > 1 else ""
        raise InputError(
            f"Cell {shown(cell)} has the fixed channel {channel}, which is outside the band.{others} "
            "Widen the band, or free the channel."
        )
