"""The attributes of the graph model, and what counts as a valid value for each."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import islice
from typing import Any

from .errors import InputError, shown
from .limits import LIMITS, MAX_CHANNEL, require_within

CELL_ATTRIBUTES = ("demand", "cosite", "blocked", "allowed", "fixed", "pos")
PAIR_ATTRIBUTES = ("separation", "duplex")
GRAPH_ATTRIBUTES = ("first_channel", "last_channel", "blocked")
# What people write for an attribute, where that is too unlike its name to be found as a misspelling.
_OTHER_NAMES = {
    "calls": "demand",
    "trx": "demand",
    "sep": "separation",
    "cosite_sep": "cosite",
    "cosite_separation": "cosite",
    "blocked_channels": "blocked",
    "forbidden": "blocked",
    "allowed_channels": "allowed",
    "fixed_channels": "fixed",
    "min_channel": "first_channel",
    "max_channel": "last_channel",
}
_LIKENESS_OF_A_MISSPELLING = 0.82  # "demnad" is one, and "command" is not
_LARGEST_REAL = 1e300  # a test against this also refuses infinity, and integers too large for a float


def require_simple_graph(graph: object) -> None:
    """Refuse anything but an undirected networkx graph with at most one edge for each pair."""
    import networkx as nx  # here, so that the SAT solver's process starts without it

    if not isinstance(graph, nx.Graph):
        raise InputError(
            f"Expected a networkx Graph, not {type(graph).__name__}. "
            "The graph comes first; load(name_or_path) or from_matrix(matrix, demands) makes one."
        )
    if graph.is_directed():
        raise InputError(
            "The graph is directed, but separations hold both ways. "
            "Give each pair its larger separation, then pass G.to_undirected()."
        )
    if graph.is_multigraph():
        raise InputError("The graph is a multigraph. Keep the largest separation of each pair, then pass nx.Graph(G).")


def is_whole(value: Any) -> bool:
    """Whether a value is a whole number; 3.0 is one, and True is not."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return isinstance(value, numbers.Integral) or (math.isfinite(value) and value % 1 == 0)


def whole(value: Any, what: str, least: int = 0, most: int = MAX_CHANNEL) -> int:
    """A whole number within limits, as an int. `what` names the value in the error.

    >>> whole(3.0, "demand")
    3
    """
    if (type(value) is int or is_whole(value)) and least <= value <= most:
        return int(value)
    raise InputError(f"{what} is {shown(value)}. It must be a whole number from {least:,} to {most:,}.")


def real(value: Any, what: str, *, positive: bool = False) -> float:
    """A finite number that is 0 or more, or above 0 if `positive`, as a float."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: Any = value
        is_large_enough = number > 0 if positive else number >= 0
        if is_large_enough and number < _LARGEST_REAL:
            return float(number)
    least = "above 0" if positive else "0 or more"
    raise InputError(f"{what} is {shown(value)}. It must be a finite number, {least}.")


def channel_list(value: Any, what: str) -> list[int]:
    """A collection of channels, sorted, with repeats kept. For `blocked`, which can be wide, use `channel_set`."""
    if value is None:
        return []
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} is {shown(value)}. It must be a list of channels, such as [3, 8].")
    if isinstance(value, range):  # too long a range is refused before it is written out
        require_within(len(value[: LIMITS["calls"] + 1]), "calls", what)
    channels = list(islice(value, LIMITS["calls"] + 1))
    require_within(len(channels), "calls", what)
    if iter(value) is value:
        raise InputError(f"{what} is an iterator, which can be read only once. Make it a list.")
    return sorted(whole(channel, f"{what}: a channel", least=-MAX_CHANNEL) for channel in channels)


def position(value: Any, what: str) -> tuple[float, float]:
    """Two finite coordinates."""
    try:
        x, y = (float(coordinate) for coordinate in value)
        if math.isfinite(x) and math.isfinite(y) and not isinstance(value, str):
            return x, y
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} is {shown(value)}. It must be two numbers, (x, y).")


@lru_cache(maxsize=1024)
def meant(key: object, known: tuple[str, ...]) -> str | None:
    """The attribute that `key` looks like a misspelling of, or None.

    >>> meant("seperation", PAIR_ATTRIBUTES)
    'separation'
    """
    if key in known or key == "block" or not isinstance(key, str):  # networkx's block models set "block"
        return None
    if _OTHER_NAMES.get(key.lower()) in known:
        return _OTHER_NAMES[key.lower()]
    near = difflib.get_close_matches(key.lower().strip(), known, n=1, cutoff=_LIKENESS_OF_A_MISSPELLING)
    return near[0] if near else None


def refuse_misspelt(attributes: Mapping[Any, Any], known: tuple[str, ...], place: str) -> None:
    """Other attributes are welcome, but one that would silently leave a default in force is not."""
    for key in attributes:
        name = meant(key, known)
        if name and name not in attributes:
            raise InputError(
                f"{place} has the attribute {key!r}. Did you mean {name!r}? Rename it, or set {name!r} too."
            )
