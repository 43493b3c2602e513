"""Simpler networks to try in place of one on which a heuristic goes wrong.

The idea is that of delta debugging (Zeller and Hildebrandt 2002): take the first simpler network that still shows the
fault, and start again from it, until none does. The boldest steps come first. A step that loses the fault costs a
moment, but one that keeps a hang costs a whole timeout, so few steps should succeed.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from numbers import Real
from typing import Any

import networkx as nx

from ...model.channels import ChannelSet, channel_set
from ...model.errors import InputError
from ..questions import Question, ask

_MOST_SUBSETS = 120  # of one size; enough for every set of up to three cells among ten
_MOST_ITEMS_TO_TRY_SINGLY = 12
_BASICS = ("name", "pos", "demand", "cosite", "separation")  # any other attribute is an *extra*, which may go
_CHANNELS_OF_RULES = ("first_channel", "blocked", "allowed", "fixed")  # these are dropped, but not lowered
_ARGUMENT = "argument "


def simpler_questions(question: Question) -> Iterator[Question]:
    """Valid questions that are each simpler than this one, so that shrinking ends. They keep at least one cell."""
    graph = _with_arguments_inside(question)
    graph.name, own_size = "counterexample", _size(graph)
    for candidate in _candidates(graph):
        if _size(candidate) < own_size:
            # A step may leave more fixed channels than calls, say, or take away what the objective needs.
            with contextlib.suppress(InputError):
                yield ask(candidate, question.objective.name, _arguments_taken_from(candidate, question))


def _with_arguments_inside(question: Question) -> nx.Graph:
    """A copy that has the objective's arguments as extras, so that they shrink with it. A plan goes to its cells."""
    graph = question.graph.copy()
    for name, value in question.arguments.items():
        if isinstance(value, Mapping):
            nx.set_node_attributes(graph, {cell: own for cell, own in value.items() if own}, _ARGUMENT + name)
        elif value is not None:
            graph.graph[_ARGUMENT + name] = value
    return graph


def _arguments_taken_from(graph: nx.Graph, like: Question) -> dict[str, Any]:
    return {
        name: {cell: data.pop(_ARGUMENT + name, []) for cell, data in graph.nodes(data=True)}
        if isinstance(value, Mapping)
        else graph.graph.pop(_ARGUMENT + name, None)
        for name, value in like.arguments.items()
    }


def size_of(question: Question) -> tuple[float, ...]:
    return _size(_with_arguments_inside(question))


def _size(graph: nx.Graph) -> tuple[float, ...]:
    """Orders networks from the simplest: by cells first, then extras, pairs, calls, other numbers and labels.

    A demand of 1 is simpler than one of 0, so that a 0 in a counterexample is there because it matters.
    """
    cells, extras = graph.nodes.values(), list(_extras(graph))
    return (
        len(graph),
        sum(1 + len(_items(name, value)) for _, name, value in extras),
        graph.number_of_edges(),
        sum(abs(int(data.get("demand", 1)) - 1) for data in cells),
        sum(int(data.get("cosite", 1)) for data in cells) + int(graph.size(weight="separation")),
        sum(abs(number - 1) for _, name, value in extras for number in _numbers(name, value)),
        _first_number(graph) != 1,
    )


def identity_of(question: Question) -> int:
    """The same for two candidates that a heuristic could not tell apart, so that each is tried once."""
    graph = question.graph
    return hash(repr((graph.graph, list(graph.nodes(data=True)), list(graph.edges(data=True)), question.arguments)))


def _candidates(graph: nx.Graph) -> Iterator[nx.Graph]:
    cells = list(graph)
    for count in range(1, len(cells)):
        if math.comb(len(cells), count) > _MOST_SUBSETS:
            break
        yield _plain(_with_cells(graph, cells[:count]))
        for subset in combinations(cells, count):
            yield _with_cells(graph, subset)
    for chunk in _chunks(cells):
        dropped = set(chunk)
        if len(dropped) < len(cells):
            yield _with_cells(graph, [cell for cell in cells if cell not in dropped])
    yield _plain(graph)
    yield _without_extras(graph)
    yield from _with_fewer_extras(graph)
    for chunk in _chunks(list(graph.edges)):
        candidate = graph.copy()
        candidate.remove_edges_from(chunk)
        yield candidate
    yield from _with_lower_numbers(graph)
    yield nx.convert_node_labels_to_integers(graph, first_label=1)


def _chunks(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    """All the items, then each half, each quarter, and so on down to each item.

    >>> list(_chunks("abcd"))
    ['abcd', 'ab', 'cd', 'a', 'b', 'c', 'd']
    """
    length = len(items)
    while length > 0:
        for start in range(0, len(items), length):
            yield items[start : start + length]
        length //= 2


def _with_cells(graph: nx.Graph, cells: Iterable[Hashable]) -> nx.Graph:
    """Some of the cells, in their order. Cells that were numbered in a row stay so: a heuristic may rely on it."""
    kept = dict.fromkeys(cells)
    part = nx.Graph()
    part.graph.update(graph.graph)
    part.add_nodes_from((cell, graph.nodes[cell]) for cell in kept)
    part.add_edges_from((one, two, data) for one, two, data in graph.edges(kept, data=True) if two in kept)
    first = _first_number(graph)
    return part if first is None else nx.convert_node_labels_to_integers(part, first_label=first)


def _first_number(graph: nx.Graph) -> int | None:
    """0 or 1 if the cells are numbered in a row from there, and otherwise None."""
    for first in (1, 0):
        if list(graph) == list(range(first, first + len(graph))):
            return first
    return None


def _plain(graph: nx.Graph) -> nx.Graph:
    """The same cells with one call each, and no pairs or extras."""
    plain = nx.create_empty_copy(_without_extras(graph))
    for _, data in plain.nodes(data=True):
        data.update({name: 1 for name in ("demand", "cosite") if name in data})
    return plain


def _attributes(graph: nx.Graph) -> list[dict[str, Any]]:
    """The graph's own attributes, and then those of each cell and each pair."""
    return [graph.graph, *graph.nodes.values(), *graph.edges.values()]


def _extras(graph: nx.Graph) -> Iterator[tuple[int, str, Any]]:
    """Each extra's place among the `_attributes`, its name and its value."""
    for place, data in enumerate(_attributes(graph)):
        yield from ((place, name, value) for name, value in data.items() if name not in _BASICS)


def _items(name: str, value: Any) -> Sequence[Any]:
    if isinstance(value, Real):
        return ()
    if name in _CHANNELS_OF_RULES:
        return channel_set(value)
    return value if isinstance(value, list | tuple) else ()


def _numbers(name: str, value: Any) -> list[Any]:
    """The numbers in an extra that may be lowered."""
    items: list[Any] = [] if name in _CHANNELS_OF_RULES else list(_items(name, value) or [value])
    return items if all(isinstance(item, Real) and math.isfinite(item) for item in items) else []


def _changed(graph: nx.Graph, place: int, name: str, value: Any) -> nx.Graph:
    """A copy in which one attribute has another value; or is gone, for None."""
    candidate = graph.copy()
    data = _attributes(candidate)[place]
    data[name] = value
    if value is None:
        del data[name]
    return candidate


def _without_extras(graph: nx.Graph) -> nx.Graph:
    free = graph.copy()
    attributes = _attributes(free)
    for place, name, _ in _extras(graph):
        del attributes[place][name]
    return free


def _with_fewer_extras(graph: nx.Graph) -> Iterator[nx.Graph]:
    for place, name, value in _extras(graph):
        for fewer in (None, *_shorter_lists(_items(name, value))):
            yield _changed(graph, place, name, fewer)


def _shorter_lists(items: Sequence[Any]) -> list[Sequence[Any]]:
    """A short list less each item, or each half of a long list of channels."""
    if len(items) <= _MOST_ITEMS_TO_TRY_SINGLY:
        return [[*items[:dropped], *items[dropped + 1 :]] for dropped in range(len(items)) if len(items) > 1]
    ranges = items.ranges if isinstance(items, ChannelSet) else ()
    middle = len(ranges) // 2
    return [ChannelSet(half).as_attribute() for half in (ranges[:middle], ranges[middle:]) if middle]


def _with_lower_numbers(graph: nx.Graph) -> Iterator[nx.Graph]:
    for name in ("demand", "cosite", "separation"):
        for place, data in enumerate(_attributes(graph)):
            for simpler in _simpler_numbers(int(data[name])) if isinstance(data.get(name), Real) else ():
                yield _changed(graph, place, name, simpler)
    for place, name, value in _extras(graph):
        numbers = _numbers(name, value)
        for k, number in enumerate(numbers):
            for simpler in _simpler_numbers(int(number)) if number % 1 == 0 else [1, round(number)]:
                lowered = simpler if isinstance(value, Real) else [*numbers[:k], simpler, *numbers[k + 1 :]]
                yield _changed(graph, place, name, lowered)


def _simpler_numbers(value: int) -> list[int]:
    """The first few numbers, then those that halve the way to `value`. Repeated, this finds a threshold by bisection.

    >>> _simpler_numbers(100), _simpler_numbers(0)
    ([1, 2, 3, 50, 75, 88, 94, 97, 99], [1])
    """
    if value == 0:
        return [1]
    halvings = {value - (value >> times) for times in range(1, value.bit_length())}
    return sorted(number for number in {1, 2, 3} | halvings if number < value)
