"""A short text that stands for a network, so that a saved result can tell whether it meets the same one again."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Iterable

import numpy as np

from .labels import normal_form
from .network import Ints, Network
from .twins import hash_closed_channels, hash_pairs


def label_hashes(network: Network) -> Ints:
    """A number for each cell, from its name as text: other tools write the cell 1 as "1"."""
    names = (sorted(map(str, label)) if isinstance(label, frozenset) else label for label in network.labels)
    texts = (str(normal_form(str(name))).encode(errors="replace") for name in names)
    return np.fromiter(map(zlib.crc32, texts), dtype=np.int64, count=network.cells)


def fingerprint(network: Network, more: Iterable[object] = ()) -> str:
    """It covers every rule, and not the order of the cells. `more` is whatever else the objective reads.

    It guards against mistakes, and not against forgery: no check is ever skipped because of it.
    """
    arrays, names = network.arrays, label_hashes(network)
    owners = np.repeat(names, np.diff(arrays.first_edge))
    pairs = hash_pairs(hash_pairs(owners, names[arrays.neighbour]).view(np.int64), arrays.separation)
    cells = hash_pairs(hash_pairs(names, network.demand).view(np.int64), hash_closed_channels(arrays).view(np.int64))
    fixed = sorted((int(names[cell]), channels) for cell, channels in network.fixed.items())
    if network.duplex:
        ends = ((int(names[one]), int(names[two]), distance) for one, two, distance in network.duplex)
        more = (*more, sorted((min(one, two), max(one, two), distance) for one, two, distance in ends))
    facts = (int(pairs.sum()), int(cells.sum()), fixed, network.first_channel, network.width, *more)
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
