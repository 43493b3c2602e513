"""`describe`: the one line that says what a network is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from itertools import chain
from typing import Any

import networkx as nx

from ..model.channels import ChannelSet, channel_set
from ..model.costs import require_valid
from .numerals import ranges_as_text
from .reading_record import READINGS
from .source import counted

_MOST_RANGES_SHOWN = 6
_OF_CELLS = {"allowed": "allowed channels", "blocked": "blocked channels", "fixed": "fixed channels"}
_OF_PAIRS = {"duplex": "duplex distances", "interference": "ratings", "penalty": "penalties"}


def describe(graph: nx.Graph) -> str:
    """One line on a network: its size, its separations and its band. What nobody stated is marked as a default.

    For a graph from `load`, the line starts with the file and its format. Every command prints it.

    >>> describe(nx.Graph([("A", "B", {"separation": 2}), ("B", "C", {"separation": 1})], last_channel=9))
    '3 cells, 2 pairs, 3 calls (default); separations 1 to 2; co-site separation 1 (default); band 1-9'
    """
    require_valid(graph)
    return describe_valid(graph)


def describe_valid(graph: nx.Graph) -> str:
    reading = READINGS.get(graph)
    cells = [data for _, data in graph.nodes(data=True)]
    pairs = [data for neighbours in graph._adj.values() for data in neighbours.values()]  # each of them twice

    def mark(name: str, values: Collection[Any], owner: str) -> str:
        unstated = sum(value is None for value in values) if None in values else 0
        is_filled_in = reading is not None and name in reading.defaults and set(values) <= {1, None}
        if values and (unstated == len(values) or is_filled_in):
            return " (default)"
        return f" (default for {counted(unstated // (2 if owner == 'pair' else 1), owner)})" if unstated else ""

    demands, cosites = ([data.get(name) for data in cells] for name in ("demand", "cosite"))
    separations = [data.get("separation") for data in pairs]
    calls = sum(1 if demand is None else int(demand) for demand in demands)
    size = f"{counted(len(cells), 'cell')}, {counted(len(pairs) // 2, 'pair')}, {counted(calls, 'call')}"
    parts = [size + mark("demand", demands, "cell")]
    if pairs:
        parts.append(f"separations {_extent(separations, least=0)}{mark('separation', separations, 'pair')}")
    if cells:
        parts.append(f"co-site separation {_extent(cosites, least=1)}{mark('cosite', cosites, 'cell')}")
    parts.append(_band(graph))

    for name, words in _OF_CELLS.items():
        lists = [data[name] for data in cells if data.get(name) is not None]
        if count := sum(name == "allowed" or len(channels) > 0 for channels in lists):
            parts.append(f"{words} in {counted(count, 'cell')}")
    pairs_with = Counter(chain.from_iterable(pairs))
    parts += [
        f"{words} on {counted(pairs_with[key] // 2, 'pair')}" for key, words in _OF_PAIRS.items() if pairs_with[key]
    ]
    line = "; ".join(parts)
    if reading is None:
        return line
    return f"{reading.name} ({f'format {reading.format}' if reading.format else 'built in'}): {line}"


def _extent(values: Collection[Any], least: int) -> str:
    numbers = [1 if value is None else max(least, int(value)) for value in set(values)]
    return f"{min(numbers):,}" if min(numbers) == max(numbers) else f"{min(numbers):,} to {max(numbers):,}"


def _band(graph: nx.Graph) -> str:
    first, last = int(graph.graph.get("first_channel", 1)), graph.graph.get("last_channel")
    blocked = channel_set(graph.graph.get("blocked"))
    if last is None:
        is_default = "first_channel" not in graph.graph and not blocked
        gaps = f", less {counted(len(blocked), 'blocked channel')}" if blocked else ""
        return f"band from {first} with no end{gaps}{' (default)' if is_default else ''}"
    end = int(last) + 1
    edges = [first, *(min(max(edge, first), end) for edge in chain.from_iterable(blocked.ranges)), end]
    band = ChannelSet(zip(edges[::2], edges[1::2], strict=True))
    if len(band.ranges) == 1:
        return f"band {ranges_as_text(band)}"
    text = ranges_as_text(band) if 0 < len(band.ranges) <= _MOST_RANGES_SHOWN else f"{first}-{end - 1} with gaps"
    return f"band {text} ({counted(len(band), 'channel')})"
