"""The costs that the objective "interference" reads from a graph. No other objective looks at them.

A cost stands for the decimal that Python prints for it, so 0.1 + 0.2 is exactly 0.3 here.
"""

from __future__ import annotations

import numbers
from array import array
from collections.abc import Hashable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .attributes import channel_list, refuse_misspelt, whole
from .compiling import compile_graph
from .errors import InputError, shown
from .limits import MAX_SEPARATION
from .network import Ints
from .restrictions import FixedClash

MAX_COST = 10**15  # a float holds every whole number up to this
_OF_A_PAIR, _OF_A_CELL = ("separation", "interference", "penalty"), ("current", "retune_cost")


class Retuning(NamedTuple):
    """A cell has `at_stake` retunes, less one for each of today's channels that it keeps. Each costs `amount`."""

    cell: int
    today: list[int]
    at_stake: int
    amount: float


class Costs(NamedTuple):
    """Cells go by their position, and channels count from 0.

    *Term* k charges ``amount[k]`` for each call of ``one[k]`` and call of ``two[k]`` whose distance is at least
    ``low[k]`` and less than ``high[k]``. So the ratings [0.5, 0.1] are two terms, from 0 to 1 and from 1 to 2, and a
    penalty is one, from 0 to the separation.
    """

    one: Ints
    two: Ints
    low: Ints
    high: Ints
    amount: NDArray[np.float64]
    retunings: list[Retuning]

    def terms(self) -> Iterator[tuple[int, int, int, int, float]]:
        columns = (self.one, self.two, self.low, self.high, self.amount)
        return zip(*(column.tolist() for column in columns), strict=True)

    def amounts(self) -> list[float]:
        """Each cost that occurs, once."""
        return np.union1d(self.amount, [each.amount for each in self.retunings]).tolist()


def cost(value: Any, what: str) -> float:
    """A valid cost, as a float. `what` names it in the error."""
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool) and value == value:
        number: Any = value
        if 0 <= number <= MAX_COST:
            return float(str(number)) if isinstance(number, np.floating) else float(number)
    raise InputError(f"{what} is {shown(value)}. A cost must be a number from 0 to 1e15; write 0 for none.")


def ratings(data: Mapping[str, Any], place: str = "A pair") -> list[float]:
    """What a pair of calls costs at the distances 0, 1 and so on.

    >>> ratings({"interference": 2}), ratings({"interference": (0.5, 0.1)}), ratings({})
    ([2.0], [0.5, 0.1], [])
    """
    given = data.get("interference", [])
    if type(given) is list and all(type(each) is float and 0 <= each <= MAX_COST for each in given):  # for speed
        return given
    is_list = isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)
    return [cost(each, f"{place}: interference") for each in (given if is_list else [given])]


def decimals_of(amounts: Iterable[float]) -> int:
    """The most digits that any of them has after the point.

    >>> decimals_of([2.0, 0.25, 1e-6])
    6
    """
    exponents: Any = (Decimal(repr(amount)).as_tuple().exponent for amount in amounts if amount % 1)
    return -min(exponents, default=0)


def in_units(amount: float, decimals: int) -> int:
    """A cost exactly, as a whole number of 10 ** -decimals.

    >>> in_units(0.29, 6)
    290000
    """
    numerator, denominator = Decimal(repr(amount)).as_integer_ratio()
    return numerator * 10**decimals // denominator


def hard_rules(graph: nx.Graph) -> nx.Graph:
    """The graph without the separations that may be broken at a penalty. A duplex distance never may."""
    if not any("penalty" in data for _, others in graph.adjacency() for data in others.values()):
        return graph
    hard = nx.Graph()
    hard.graph.update(graph.graph)
    hard.add_nodes_from(graph.nodes(data=True))
    hard.add_edges_from(edge for edge in graph.edges(data=True) if "penalty" not in edge[2] or edge[0] == edge[1])
    for one, two, data in graph.edges(data=True):
        if "penalty" in data and data.get("duplex") is not None:
            hard.add_edge(one, two, separation=0, duplex=data["duplex"])
    return hard


def require_valid(graph: nx.Graph) -> None:
    """Refuse a graph that no objective could take. Fixed channels may break a separation that has a penalty."""
    try:
        compile_graph(graph)
    except FixedClash:
        compile_graph(hard_rules(graph))


def current_plan(graph: nx.Graph) -> dict[Hashable, list[int]]:
    """Today's channels, for the cells that have the attribute `current`. A bare number is one channel."""
    return {
        cell: channel_list([own] if isinstance(own, numbers.Real) else own, f"Cell {shown(cell)}: current")
        for cell, own in graph.nodes(data="current")
        if own is not None
    }


def compile_costs(graph: nx.Graph) -> Costs:
    """Validate the costs of a graph whose hard rules are valid."""
    position = {label: cell for cell, label in enumerate(graph)}
    terms, amounts = array("q"), array("d")
    for one, (label, others) in enumerate(graph.adjacency()):
        for other, data in others.items():
            if (two := position[other]) < one:
                continue
            try:
                for low, high, amount in terms_of(data):
                    terms.extend((one, two, low, high))
                    amounts.append(amount)
            except InputError as error:
                place = f"Edge {shown(label)} – {shown(other)}"
                raise InputError(str(error).replace("A pair", place, 1)) from None
    columns = np.array(terms, dtype=np.int64).reshape(-1, 4).T.copy()
    return Costs(columns[0], columns[1], columns[2], columns[3], np.array(amounts), _retunings(graph))


def terms_of(data: Mapping[str, Any]) -> list[tuple[int, int, float]]:
    """An edge's costs, each with the distances from which and up to which it is charged.

    >>> terms_of({"interference": [0.5, 0, 0.1], "separation": 2, "penalty": 7})
    [(0, 1, 0.5), (2, 3, 0.1), (0, 2, 7.0)]
    """
    if len(data) > ("separation" in data) + ("interference" in data):
        refuse_misspelt(data, _OF_A_PAIR, "A pair")
    terms = [(distance, distance + 1, amount) for distance, amount in enumerate(ratings(data)) if amount]
    if "penalty" in data:
        gap = whole(data.get("separation", 1), "A pair: separation", most=MAX_SEPARATION)
        if (amount := cost(data["penalty"], "A pair: penalty")) and gap:
            terms.append((0, gap, amount))
    return terms


def _retunings(graph: nx.Graph) -> list[Retuning]:
    today, first, found = current_plan(graph), int(graph.graph.get("first_channel", 1)), []
    for cell, (label, data) in enumerate(graph.nodes(data=True)):
        refuse_misspelt(data, _OF_A_CELL, f"Cell {shown(label)}")
        amount = cost(data["retune_cost"], f"Cell {shown(label)}: retune_cost") if "retune_cost" in data else 0
        if amount and (at_stake := min(len(today.get(label, ())), int(data.get("demand", 1)))):
            found.append(Retuning(cell, sorted({channel - first for channel in today[label]}), at_stake, amount))
    return found
