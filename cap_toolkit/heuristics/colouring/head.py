"""HEAD, the hybrid evolutionary algorithm in duet (Moalic and Gondran 2018), carried over to cells with demands.

Two colourings with clashes are the *parents*. Each generation makes two children by crossover, improves each by
tabu search, and puts them in the parents' place. From time to time a past best, the *elite*, replaces one parent,
so that the two do not become the same. This is the search for dense networks whose separations are all 1.
"""

from __future__ import annotations

import itertools
from collections.abc import Generator

import numpy as np

from ...model.network import Arrays, Ints, Network
from ...runtime.jit.kernels import Words, kernel, random_below
from ...runtime.tasks import Share, Task
from ..searcher import LEADING_SHARE, Searcher
from . import tabu
from .tabu import NOBODY

NAME = "tabu search"
_SPARSE_SHARE = 5.0
_DENSE = 0.1  # the share of all pairs that interfere
_MOVES_PER_CHILD = 30_000
_GENERATIONS_PER_ELITE = 10
_MOST_SHARED = 0.99  # parents that agree on more of their calls than this have nothing left to exchange
_MOST_TABLE_ENTRIES = 20_000_000
_SECONDS_PER_NEIGHBOUR = 1.2e-9
_SECONDS_PER_MOVE = 3e-7


def start(searcher: Searcher) -> Share | None:
    network, arrays = searcher.network, searcher.network.arrays
    entries = max(network.cells, network.free_calls) * searcher.target  # a crossover reads them all, with no pause
    if entries > _MOST_TABLE_ENTRIES or np.diff(arrays.first_edge).max() >= tabu.CLOSED:
        return None
    is_dense = len(arrays.neighbour) >= _DENSE * network.cells**2
    return Share(task(searcher), LEADING_SHARE if is_dense else _SPARSE_SHARE)


@kernel
def crossover(arrays: Arrays, parents: Ints, child: Ints, given: Ints, size: Ints, random: Words) -> None:
    """Greedy partition crossover (Galinier and Hao 1999): the parents take turns to give their largest colour class.

    `parents` holds two colourings, one after the other. A class counts only the cells that still lack a colour in
    the child, and the calls that are left at the end are `NOBODY`. The child gets one colour less than `size` has
    entries, so a parent may have one colour more than its child. `given` counts each cell's colours in the child.
    """
    calls = len(child)
    child[:] = NOBODY
    given[:] = 0
    for colour in range(len(size) - 1):
        parent = parents[colour % 2 * calls :]
        size[:] = 0
        for call in range(calls):
            cell = arrays.cell_of[call]
            size[parent[call]] += arrays.first_call[cell] + given[cell] < arrays.first_call[cell + 1]
        largest = first = random_below(random, len(size))
        for step in range(1, len(size)):
            if size[(first + step) % len(size)] > size[largest]:
                largest = (first + step) % len(size)
        for call in range(calls):
            cell = arrays.cell_of[call]
            if parent[call] == largest and arrays.first_call[cell] + given[cell] < arrays.first_call[cell + 1]:
                child[arrays.first_call[cell] + given[cell]] = colour
                given[cell] += 1


def shared_part(network: Network, one: Ints, two: Ints, colours: int) -> float:
    """About what share of the calls lie in the same class in two colourings, whatever the classes are called."""
    members = np.zeros((2, colours, network.cells), dtype=np.float32)
    members[0, one, network.arrays.cell_of] = 1
    members[1, two, network.arrays.cell_of] = 1
    return float((members[0] @ members[1].T).max(axis=1).sum()) / network.free_calls


def task(searcher: Searcher) -> Task:
    """Seek a plan with one colour fewer than the best, again and again."""
    network = searcher.network
    while True:
        open_channels = np.array(network.allowed(0, searcher.target), dtype=np.int64)
        if len(open_channels) < network.free_demand.max():
            return
        yield from _Duet(searcher, open_channels).evolve()


class _Duet:
    """The search for one number of colours. Colour k stands for ``open_channels[k]``."""

    def __init__(self, searcher: Searcher, open_channels: Ints) -> None:
        self.searcher = searcher
        self.network = network = searcher.network
        self.open_channels = open_channels
        self.colours = len(open_channels)
        self.state = tabu.make_colouring(network, self.colours, searcher.random)
        self.seconds_each = _SECONDS_PER_MOVE + _SECONDS_PER_NEIGHBOUR * len(network.arrays.neighbour) / network.cells

    def evolve(self) -> Task:
        """Work until any search finds a plan with this many colours. One of the first parents is the best plan."""
        best_plan = np.searchsorted(self.open_channels, self.searcher.best_plan())
        fits_with_one_more = np.bincount(self.network.arrays.cell_of[best_plan == self.colours]).max(initial=0) <= 1
        first = self._child(best_plan, best_plan) if fits_with_one_more else self._blank()
        while not self._is_overtaken():
            yield from self._generations(first, self._blank())
            first = self._blank()

    def _generations(self, *children: Ints) -> Task:
        """Evolve two colourings until they are nearly the same."""
        elite, fewest_clashes = None, np.inf
        older_elite = None
        for generation in itertools.count(1):
            parents = []
            for child in children:
                clashes = yield from self._improve(child)
                if self._is_overtaken():
                    return
                parents.append(self.state.best.copy())
                if clashes < fewest_clashes:
                    elite, fewest_clashes = parents[-1], clashes
            if generation % _GENERATIONS_PER_ELITE == 0:
                if older_elite is not None:
                    parents[0] = older_elite
                older_elite, fewest_clashes = elite, np.inf
            if shared_part(self.network, parents[0], parents[1], self.colours) > _MOST_SHARED:
                return
            children = self._child(parents[0], parents[1]), self._child(parents[1], parents[0])

    def _improve(self, colour_of: Ints) -> Generator[float, None, int]:
        """Run tabu search from a colouring, and offer it if no clash is left. Returns the fewest clashes."""
        arrays, state, status = self.network.arrays, self.state, self.state.status
        tabu.start_from(arrays, state, colour_of)
        while status[tabu.CLASHES] and status[tabu.MOVES] < _MOVES_PER_CHILD and not self._is_overtaken():
            before = int(status[tabu.MOVES])
            moves = self.searcher.take_moves(self.seconds_each, _MOVES_PER_CHILD - before)
            tabu.improve(arrays, state, moves)
            made = int(status[tabu.MOVES]) - before
            self.searcher.return_moves(moves - made)
            if status[tabu.CLASHES]:
                yield made * self.seconds_each
        if not status[tabu.CLASHES]:
            self.searcher.offer(self.open_channels[state.best], NAME)
            yield len(colour_of) * self.seconds_each
        return int(status[tabu.FEWEST_CLASHES])

    def _child(self, first: Ints, second: Ints) -> Ints:
        child = self._blank()
        given, size = np.zeros(self.network.cells, dtype=np.int64), np.zeros(self.colours + 1, dtype=np.int64)
        crossover(self.network.arrays, np.concatenate((first, second)), child, given, size, self.searcher.random)
        return child

    def _blank(self) -> Ints:
        return np.full(self.network.free_calls, NOBODY)

    def _is_overtaken(self) -> bool:
        return self.searcher.target <= self.open_channels[-1]
