from __future__ import annotations

from typing import Any

import networkx as nx

from ..model.attributes import channel_list
from ..model.errors import InputError, shown
from . import text


def apply_band(graph: nx.Graph, band: Any) -> None:
    channels = set(text.channels(band, "The band") if isinstance(band, str) else channel_list(band, "The band"))
    if not channels:
        raise InputError("The band is empty. Give its channels, as in 10-35,60-90.")
    for cell, fixed in graph.nodes(data="fixed"):
        for channel in channel_list(fixed, "fixed"):
            if channel not in channels:
                raise InputError(
                    f"Cell {shown(cell)} has the fixed channel {channel}, which is outside the band. "
                    "Widen the band, or free the channel."
                )
    first, last = min(channels), max(channels)
    blocked = set(channel_list(graph.graph.get("blocked"), "blocked")) | (set(range(first, last)) - channels)
    graph.graph.update(first_channel=first, last_channel=last, blocked=sorted(blocked))
