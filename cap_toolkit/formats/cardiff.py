"""The Cardiff constraint files, .ctr, of Montemanni and Smith.

The line `0 1 R > 2 50` says that the channels of cells 0 and 1 must differ by more than 2: a separation of 3.
The last number is optional. It is the penalty for breaking the line, which we never do.
"""

from __future__ import annotations

import warnings

import networkx as nx

from ..model.errors import InputError, shown
from ..model.limits import LIMITS, MAX_SEPARATION
from .builder import Builder
from .text import integer


def read(text: str) -> nx.Graph:
    builder, pairs, penalties = Builder(), [], 0
    for number, line in enumerate(text.split("\n"), 1):
        place, words = f"Line {number}", line.split()
        if not words:
            continue
        if len(words) not in (5, 6) or words[3] != ">":
            raise InputError(f"{place} is {shown(line)}. Write it as 'a b R > s'.")
        one, two = (integer(word, f"{place}: a cell", most=LIMITS["cells"]) for word in words[:2])
        pairs.append((place, one, two, integer(words[4], f"{place}: the distance", most=MAX_SEPARATION - 1) + 1))
        penalties += len(words) == 6
    builder.graph.add_nodes_from(range(1 + max((max(one, two) for _, one, two, _ in pairs), default=-1)))
    for place, one, two, separation in pairs:
        builder.add_pair(place, one, two, {"separation": separation})
    if penalties:
        warnings.warn(f"{penalties:,} lines have a penalty. It has no effect: every line must hold.", stacklevel=2)
    return builder.graph
