"""A graph that is built from a file, entry by entry."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import networkx as nx

from ..model import labels
from ..model.errors import InputError, shown, suggestion
from ..model.limits import LIMITS, require_within
from . import costs
from .source import Source, listed

_MOST_CELLS_TO_SUGGEST_FROM = 12


class Builder:
    """Refuses a cell given twice, a pair of unknown cells, and a pair given twice with different separations.

    networkx would accept all three: it would keep the last value, and make a new cell of a misspelt name.
    """

    def __init__(self) -> None:
        self.graph = nx.Graph()
        self.dropped_attributes: dict[str, Any] = {}
        """The attributes of loops and repeated pairs, which have no edge of their own to keep them."""
        self._pairs = 0
        self._costs_given: dict[Hashable, dict[Hashable, tuple[Any, Any]]] = defaultdict(dict)
        self._cell_by_normal_form: dict[Hashable, Hashable] = {}

    def add_cell(self, place: str, label: Hashable, data: Mapping[str, Any]) -> None:
        if label is None or label in self.graph:
            fault = "has no name" if label is None else "is given twice"
            raise InputError(f"{place}: cell {shown(label)} {fault}. Give each cell one entry, with a name of its own.")
        require_within(len(self.graph) + 1, "cells", place)
        self.graph.add_nodes_from([(label, data)])
        self._remember_normal_form(label)

    def adopt(self, graph: nx.Graph) -> None:
        """Go on from a graph that another builder has made."""
        self.graph = graph
        for label in graph:
            self._remember_normal_form(label)

    def _remember_normal_form(self, label: Hashable) -> None:
        if isinstance(label, str) and not label.isascii():
            self._cell_by_normal_form.setdefault(labels.normal_form(label), label)

    def find(self, label: Hashable) -> Hashable | None:
        """The cell of that name, even if its accents are encoded in another way; or None."""
        if label in self.graph:
            return label
        return self._cell_by_normal_form.get(labels.normal_form(label))

    def add_cell_if_new(self, place: str, label: Hashable) -> None:
        if self.find(label) is None:
            self.add_cell(place, label, {})

    def add_pair(self, place: str, one: Hashable, two: Hashable, data: dict[str, Any]) -> None:
        """The graph keeps `data` itself, not a copy. A cell paired with itself sets its co-site separation.

        Costs that are given in both directions add up.
        """
        adjacency = self.graph._adj  # add_edge would take most of the time of loading a large file
        if one not in adjacency or two not in adjacency:
            one, two = self._known(place, one), self._known(place, two)
        self._pairs += 1
        if self._pairs > LIMITS["pairs"]:
            require_within(self._pairs, "pairs", place)
        is_new = ("interference" in data or "penalty" in data) and self._has_new_costs(place, one, two, data)
        if one != two and two not in adjacency[one]:
            adjacency[one][two] = adjacency[two][one] = data
            return

        if data.get("duplex") is not None:
            self._add_duplex(place, one, two, data["duplex"])
        separation = data.get("separation", 1)
        if one == two:
            earlier = self.graph.nodes[one].setdefault("cosite", separation)
        else:
            known = adjacency[one][two]
            earlier = known.get("separation", 1)
            if (earlier == 0 and "interference" in known) or (separation == 0 and "interference" in data):
                separation = earlier = known["separation"] = separation or earlier  # one entry has only a rating
            for name in data.keys() & costs.PAIR_COSTS if is_new else ():
                is_sum = name in known and costs.is_cost(known[name]) and costs.is_cost(data[name])
                is_kept = name in known and not costs.is_cost(known[name])  # so that the objective can name it
                known[name] = costs.added(known[name], data[name]) if is_sum else known[name] if is_kept else data[name]
        if earlier != separation:
            raise InputError(
                f"{place}: the pair {shown(one)} – {shown(two)} has separation {shown(separation)} here but "
                f"{shown(earlier)} before. Keep one value: separations hold both ways."
            )
        self.dropped_attributes.update(data)

    def _add_duplex(self, place: str, one: Hashable, two: Hashable, distance: Any) -> None:
        """To a pair that has had an entry before."""
        if one == two:
            raise InputError(f"{place}: cell {shown(one)} is its own duplex partner. Make a cell for each direction.")
        known = self.graph[one][two]
        if known.get("duplex") not in (None, distance):
            raise InputError(
                f"{place}: the pair {shown(one)} – {shown(two)} has duplex {shown(distance)} here but "
                f"{shown(known['duplex'])} before. Keep one value."
            )
        known["duplex"] = distance

    def _has_new_costs(self, place: str, one: Hashable, two: Hashable, data: dict[str, Any]) -> bool:
        """Whether an entry is more than a copy of an earlier one in the same direction."""
        given = (data.get("interference"), data.get("penalty"))
        earlier = self._costs_given[one].setdefault(two, given)
        if earlier is given or all(None in both for both in zip(earlier, given, strict=True)):
            return True
        if earlier != given and any(map(costs.is_cost, given)):
            raise InputError(
                f"{place}: the pair {shown(one)} – {shown(two)} has other costs here than before. "
                "Keep one entry for each direction."
            )
        return False

    def _known(self, place: str, label: Hashable) -> Hashable:
        cell = self.find(label)
        if cell is not None:
            return cell
        message = f"{place}: there is no cell {shown(label)}. Add it to the cells, or correct the name."
        if len(self.graph) <= _MOST_CELLS_TO_SUGGEST_FROM:
            message += f" {suggestion(label, map(str, self.graph))}"
        raise InputError(message)


def simplified(label: Any) -> Any:
    """What two names share if they differ only in case, in spaces, or in how their accents are encoded."""
    return "".join(unicodedata.normalize("NFKC", label).casefold().split()) if isinstance(label, str) else label


def note_look_alikes(source: Source, graph: nx.Graph) -> None:
    _note_same(source, graph, simplified)


def note_similar_names(source: Source, graph: nx.Graph) -> None:
    """Where cells are known only from their pairs, a slip of the pen makes a new cell. Point out the likely ones."""
    _note_same(source, graph, lambda cell: simplified(str(cell)).lstrip("0").rstrip(".,;"))
    last = next(reversed(graph._adj), None)
    if isinstance(last, str) and not graph[last]:
        source.note(f"{shown(last)} was read as a cell with no neighbours. If it is a footnote, remove it.")


def _note_same(source: Source, graph: nx.Graph, key: Callable[[Hashable], Hashable]) -> None:
    first_with: dict[Hashable, Hashable] = {}
    for cell in graph:
        earlier = first_with.setdefault(key(cell), cell)
        if earlier != cell:
            source.note(f"{listed([earlier, cell])} were read as two cells. If they are one, write it in one way.")
            return
