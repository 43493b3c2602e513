"""Recheck a certificate against a graph, in exact integers, with no solver and no code of the bounds.

docs/bounds.md has the proofs. Each function returns the bound that the evidence proves; the
certificate's own claim is never taken on trust.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable
from itertools import combinations
from operator import mul
from typing import Any

import networkx as nx


class Refused(Exception):
    """The certificate does not hold for the network."""


def certified_bound(graph: nx.Graph, certificate: Any, most_arcs: int = 4_000_000) -> int:
    _require(isinstance(certificate, dict), "it is not an object")
    kind, cells = certificate.get("kind"), certificate.get("cells")
    _require(
        isinstance(cells, list) and all(cell in graph for cell in cells), "it names a cell that is not in the network"
    )
    _require(len(set(cells)) == len(cells), "it names a cell twice")
    if kind == "trivial":
        return int(any(_demand(graph, cell) for cell in graph))
    if kind == "fixed":
        return max(
            (channel + 1 for cell in cells for channel in _channels(graph, graph.nodes[cell], "fixed")), default=0
        )
    if kind in ("cosite", "clique"):
        return _packing(graph, cells, certificate.get("separation"))
    _require(kind in ("walk", "orders"), "its kind is unknown")
    return _walk(graph, cells, certificate, most_arcs)


def _packing(graph: nx.Graph, cells: list[Hashable], gap: Any) -> int:
    """The calls that are not fixed are all `gap` apart, so they reach at least as high as their lowest packing."""
    _require(_integers([gap], 1) and gap > 0, "its separation is not a positive integer")
    free = {cell: _demand(graph, cell) - len(_channels(graph, graph.nodes[cell], "fixed")) for cell in cells}
    pairs = [*combinations(cells, 2), *((cell, cell) for cell in cells if free[cell] > 1)]
    _require(all(_separation(graph, one, two) >= gap for one, two in pairs), f"its calls need not all be {gap} apart")
    closed = [deque(sorted(_closed_ranges(graph, cell))) for cell in cells]
    channel = -gap
    for _ in range(sum(free.values())):
        channel = min(_lowest_open(ranges, channel + gap) for ranges in closed)
    return max(0, channel + 1)


def _closed_ranges(graph: nx.Graph, cell: Hashable) -> list[tuple[int, int]]:
    """The half-open ranges of channels that are blocked for a cell, or too near a fixed one."""
    ranges = [(f, f + 1) for data in (graph.graph, graph.nodes[cell]) for f in _channels(graph, data, "blocked")]
    for other in [cell, *graph[cell]]:
        gap = _separation(graph, cell, other)
        ranges += [(f - gap + 1, f + gap) for f in _channels(graph, graph.nodes[other], "fixed")]
    return ranges


def _lowest_open(ranges: deque[tuple[int, int]], channel: int) -> int:
    passed = channel
    while ranges and ranges[0][0] <= channel:
        channel = max(channel, ranges.popleft()[1])
    if channel > passed:
        ranges.appendleft((passed, channel))  # the next question may fall in it again
    return channel


def _walk(graph: nx.Graph, cells: list[Hashable], certificate: dict[str, Any], most_arcs: int) -> int:
    """span ≥ 1 + ⌈(Σ price·demand + m) / scale⌉, where m is the lightest walk for the weights scale·cost − price."""
    size = len(cells)
    prices, scale, lowered = certificate.get("prices", []), certificate.get("scale", 0), certificate.get("separations")
    _require(_integers(prices, size), "its prices are not one whole number per cell")
    _require(_integers([scale], 1) and scale > 0, "its scale is not a positive integer")
    _require(any(_demand(graph, cell) for cell in cells), "its cells have no calls")
    gaps = [[_separation(graph, one, two) for two in cells] for one in cells]
    if lowered is not None:
        _require(isinstance(lowered, list) and len(lowered) == size, "its separations are not a square matrix")
        for row, real in zip(lowered, gaps, strict=True):
            _require(_integers(row, size), "its separations are not a square matrix")
            _require(all(a <= b for a, b in zip(row, real, strict=True)), "it raises a separation of the network")
        gaps = lowered

    states = [(0,) * size]  # how long each cell must still wait
    number = {states[0]: 0}
    targets = []
    for state in states:
        _require(len(states) * size <= most_arcs, "it has too many states to recheck")
        row = []
        for cost, own_gaps in zip(state, gaps, strict=True):
            after = tuple(
                [wait - cost if wait - cost > gap else gap for wait, gap in zip(state, own_gaps, strict=True)]
            )
            if number.setdefault(after, len(states)) == len(states):
                states.append(after)
            row.append(number[after])
        targets.append(row)

    least, step, changed = [0] * len(states), [-1] * len(states), True
    while changed:  # Bellman–Ford: least[s] falls to the weight of the lightest walk from s
        changed = False
        for here in reversed(range(len(states))):
            for cost, price, there in zip(states[here], prices, targets[here], strict=True):
                if scale * cost - price + least[there] < least[here]:
                    least[here], step[here], changed = scale * cost - price + least[there], there, True
        _require(not _has_cycle(step), "its prices are too high: some cycle of calls costs less than it earns")
    demands = tuple(_demand(graph, cell) for cell in cells)
    if certificate["kind"] == "walk":
        return 1 - (-(sum(map(mul, prices, demands)) + least[0]) // scale)

    # Orders: follow every order of the calls that could still fit a span one below the claim.
    claim = certificate.get("bound", 0)
    _require(_integers([claim], 1), "its bound is not a whole number")
    layer = {(demands, 0): 0}  # the least cost for the calls that are left and the state
    for _ in range(sum(demands)):
        earlier, layer = layer, {}
        for (left, here), spent in earlier.items():
            most_arcs -= size // 4 + 1
            _require(most_arcs > 0, "it has too many orders to recheck")
            owed = sum(map(mul, prices, left))
            for k, (cost, there) in enumerate(zip(states[here], targets[here], strict=True)):
                room = claim - 2 - spent - cost
                if left[k] and room >= 0 and owed - prices[k] + least[there] <= scale * room:
                    rest = (*left[:k], left[k] - 1, *left[k + 1 :])
                    if all(
                        states[there][i] + gaps[i][i] * (calls - 1) <= room for i, calls in enumerate(rest) if calls
                    ):
                        layer[rest, there] = min(spent + cost, layer.get((rest, there), claim))
    _require(not layer, f"its cells fit a span of {claim - 1}")
    return claim


def _has_cycle(parent: list[int]) -> bool:
    """Bellman–Ford's steps close a cycle, sooner or later, exactly when there is a negative one."""
    seen_from = [-1] * len(parent)
    for origin in range(len(parent)):
        state = origin
        while state >= 0 and seen_from[state] < 0:
            seen_from[state], state = origin, parent[state]
        if state >= 0 and seen_from[state] == origin:
            return True
    return False


def _demand(graph: nx.Graph, cell: Hashable) -> int:
    return int(graph.nodes[cell].get("demand", 1))


def _separation(graph: nx.Graph, one: Hashable, two: Hashable) -> int:
    if one == two:
        return max(1, int(graph.nodes[one].get("cosite", 1)))
    return int(graph[one][two].get("separation", 1)) if graph.has_edge(one, two) else 0


def _channels(graph: nx.Graph, data: Any, name: str) -> list[int]:
    """A list of channels, counted from 0."""
    first = int(graph.graph.get("first_channel", 1))
    return [] if data.get(name) is None else [int(channel) - first for channel in data[name]]


def _integers(values: Any, size: int) -> bool:
    return (
        isinstance(values, list) and len(values) == size and all(type(value) is int and value >= 0 for value in values)
    )


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Refused(otherwise)
