"""The networks that `validate` makes: small enough to prove at once, and varied in what heuristics get wrong."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Callable, Hashable, Iterator
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from ...checking.plan import violations
from ...model.errors import InputError
from ...model.objectives import objective_named
from ...model.pair_fit import first_fit_with_pairs
from ...objectives import part_of
from ..questions import Question, ask


class Kind(NamedTuple):
    """A kind of network. Each pair is the least and the most that is drawn."""

    name: str
    cells: tuple[int, int]
    demand: tuple[int, int]
    cosite: tuple[int, int]
    separation: tuple[int, int]
    isolated_cell: bool = False
    empty_cell: bool = False


_KINDS = (
    Kind("high co-site", cells=(2, 6), demand=(1, 3), cosite=(4, 7), separation=(1, 3)),
    Kind("low co-site", cells=(3, 5), demand=(1, 3), cosite=(1, 2), separation=(3, 5)),
    Kind("isolated cell", cells=(3, 6), demand=(1, 3), cosite=(1, 5), separation=(1, 4), isolated_cell=True),
    Kind("zero demand", cells=(3, 6), demand=(1, 3), cosite=(1, 5), separation=(1, 4), empty_cell=True),
    # These cross 32, 64 and 256, where a bit mask or a small integer runs out.
    Kind("wide", cells=(2, 4), demand=(1, 2), cosite=(1, 300), separation=(1, 300)),
    Kind("colouring", cells=(4, 10), demand=(1, 1), cosite=(1, 1), separation=(1, 1)),
    Kind("one call each", cells=(4, 8), demand=(1, 1), cosite=(1, 1), separation=(1, 5)),
    Kind("many calls", cells=(1, 3), demand=(2, 6), cosite=(1, 5), separation=(1, 4)),
    Kind("mixed", cells=(3, 6), demand=(1, 2), cosite=(1, 6), separation=(1, 6)),
)
_SIMPLEST = Kind("one call", cells=(1, 1), demand=(1, 1), cosite=(1, 1), separation=(1, 1))
_DENSITIES = (0.4, 0.7, 1.0)
_FIRST_CHANNELS = (1, 0, 5, 512)
_LOW_CHANNELS = 12  # restrictions lie among these, where they are in the way
_DUPLEX_DISTANCES = 6  # those that are tried, from the separation up
_NAMES = ("north", "St. Mary's", "Århus", "a b", "x,y", "B2", "b2", "東", 'the "hub"', "east")
_ODD_LABELS: tuple[Callable[[int], Hashable], ...] = (
    lambda position: position,  # from 0
    lambda position: 70 - 20 * position,  # falling, with gaps, and below 0
    lambda position: _NAMES[position],
    lambda position: divmod(position, 3),
    lambda position: (_NAMES[position], position, (position, "a"))[position % 3],  # these cannot be sorted
)


def small_networks(
    count: int, seed: int, *, restrictions: bool = False, allowed_lists: bool = False, odd_labels: bool = False
) -> Iterator[nx.Graph]:
    """Networks with the cells 1 to n, and every attribute written out. A larger `count` only adds to them.

    >>> [graph.name for graph in small_networks(3, seed=0)]
    ['1 (one call)', '2 (high co-site)', '3 (low co-site)']
    """
    for number in range(count):
        chance = random.Random(f"{seed} {number}")
        kind = _SIMPLEST if number == 0 else _KINDS[(number - 1) % len(_KINDS)]
        graph = _draw(kind, chance)
        graph.name = f"{number + 1} ({kind.name})"
        if restrictions and number > 0:
            _restrict(graph, chance)
        if allowed_lists and number > 0:
            _add_allowed_lists(graph, chance)
        if odd_labels and number > 0:
            label_at = chance.choice(_ODD_LABELS)
            graph = nx.relabel_nodes(graph, {cell: label_at(position) for position, cell in enumerate(graph)})
        yield graph


def posed(graph: nx.Graph, objective: str, seed: int, *, duplex: bool = False) -> Question:
    """The objective changes a small network to suit it, and makes up its arguments. Duplex pairs come after that."""
    chance = random.Random(f"{seed} {graph.name}")
    ends = chance.sample(list(graph), 2 * chance.randint(min(1, len(graph) // 2), len(graph) // 2)) if duplex else []
    nx.set_node_attributes(graph, dict.fromkeys(ends, 1), "demand")
    arguments = part_of(objective, "small_questions").pose(graph, chance)
    for one, two in zip(ends[::2], ends[1::2], strict=True):
        graph = _with_duplex_pair(Question(graph, objective_named(objective), arguments), one, two, chance)
    return ask(graph, objective, arguments)


def _with_duplex_pair(question: Question, one: Hashable, two: Hashable, chance: random.Random) -> nx.Graph:
    """A copy with the pair at a distance that leaves room for a plan. The same graph, if none is soon found."""
    graph = question.graph.copy()
    if not graph.has_edge(one, two):
        graph.add_edge(one, two, separation=1)
    least = max(1, graph[one][two]["separation"])
    for distance in chance.sample(range(least, least + _DUPLEX_DISTANCES), _DUPLEX_DISTANCES):
        graph[one][two]["duplex"] = distance
        with contextlib.suppress(InputError):  # their allowed and fixed channels may rule it out
            checker = question._replace(graph=graph).checker()
            network = checker.network
            if not checker.places_every_call or network.span(first_fit_with_pairs(network)) <= network.width:
                return graph
    return question.graph


def _draw(kind: Kind, chance: random.Random) -> nx.Graph:
    graph = nx.Graph()
    for cell in range(1, chance.randint(*kind.cells) + 1):
        graph.add_node(cell, demand=chance.randint(*kind.demand), cosite=chance.randint(*kind.cosite))
    density = chance.choice(_DENSITIES)
    for pair in combinations(graph, 2):
        if chance.random() < density:
            graph.add_edge(*pair, separation=chance.randint(*kind.separation))
    odd_one = chance.choice(list(graph))
    if kind.isolated_cell:
        graph.remove_edges_from(list(graph.edges(odd_one)))
    if kind.empty_cell:
        graph.nodes[odd_one]["demand"] = 0
    return graph


def _restrict(graph: nx.Graph, chance: random.Random) -> None:
    """Add a first channel, and blocked and fixed channels. Some get a last channel."""
    first = graph.graph["first_channel"] = chance.choice(_FIRST_CHANNELS)
    low_channels = range(first, first + _LOW_CHANNELS)
    graph.graph["blocked"] = sorted(chance.sample(low_channels, chance.randint(0, 2)))
    for _, data in graph.nodes(data=True):
        data["blocked"] = sorted(chance.sample(low_channels, chance.randint(0, 3)))
        data["fixed"] = []
    for _, data in graph.nodes(data=True):
        if data["demand"] > 0 and chance.random() < 1 / 3:
            data["fixed"] = [chance.choice(low_channels)]
            if any(broken.kind != "demand" for broken in violations(graph, dict(graph.nodes(data="fixed")))):
                data["fixed"] = []
    if chance.random() < 1 / 2:
        graph.graph["last_channel"] = _spare_channels(graph).stop - 1


def _add_allowed_lists(graph: nx.Graph, chance: random.Random) -> None:
    """Two cells in three may use only a few low channels, their fixed ones, and the spare ones."""
    first = graph.graph.get("first_channel", 1)
    for _, data in graph.nodes(data=True):
        if chance.random() < 2 / 3:
            low = chance.sample(range(first, first + _LOW_CHANNELS), chance.randint(0, 6))
            data["allowed"] = sorted({*low, *data.get("fixed", ()), *_spare_channels(graph)})


def _spare_channels(graph: nx.Graph) -> range:
    """Room for any first fit, since a long plan is no fault: a channel for each call, and no call rules out two."""
    separations = [gap for *_, gap in graph.edges(data="separation")]
    step = 2 * max(separations + [cosite for _, cosite in graph.nodes(data="cosite")])
    start = graph.graph.get("first_channel", 1) + _LOW_CHANNELS
    return range(start, start + step * sum(demand for _, demand in graph.nodes(data="demand")), step)
