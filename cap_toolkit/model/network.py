"""A graph, validated once, as the frozen arrays that every method reads."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .channels import Range, merged
from .duplex import DuplexPair, closed_by_partner

Ints = NDArray[np.int64]
Plan = dict[Hashable, list[int]]
UNLIMITED = 1 << 60
NO_CHANNEL = -1
"""Stands in an array of channels for a call that has none."""
_SHORT_LIST = 1 / 8  # of the spectrum


class Arrays(NamedTuple):
    """What is left to decide once the fixed channels are in place. Channels count from 0.

    Cell i has the *free calls* ``first_call[i]:first_call[i + 1]``, and the neighbours
    ``first_edge[i]:first_edge[i + 1]``, itself first. It may not use the channels
    ``barred_low[k]:barred_high[k]``, for k in ``first_bar[i]:end_bar[i]``: those that are blocked,
    not allowed, or too near a fixed one. The ranges of a cell rise and do not touch.
    """

    first_call: Ints
    cell_of: Ints
    first_edge: Ints
    neighbour: Ints
    separation: Ints
    first_bar: Ints
    end_bar: Ints
    barred_low: Ints
    barred_high: Ints


@dataclass(frozen=True, eq=False)
class Network:
    """A valid network. Methods answer with an array that holds a channel for each free call.

    Cells are numbered in the graph's order, and channels from 0, which stands for `first_channel`.
    """

    labels: tuple[Hashable, ...]
    demand: Ints
    fixed: dict[int, list[int]]
    """The sorted fixed channels of each cell that has any."""
    first_channel: int
    width: int
    """Channels in the spectrum, or `UNLIMITED`. Lists of allowed channels can end it sooner than `last_channel`."""
    arrays: Arrays
    blocked_everywhere: tuple[Range, ...] = ()
    """The half-open ranges that the graph blocks for all cells. They are among each cell's barred ranges too."""
    duplex: tuple[DuplexPair, ...] = ()
    """The arrays know nothing of these. A cell of a pair has one call, which may be fixed."""

    @property
    def cells(self) -> int:
        return len(self.labels)

    @property
    def free_calls(self) -> int:
        return len(self.arrays.cell_of)

    @cached_property
    def free_demand(self) -> Ints:
        """The calls of each cell that have no fixed channel."""
        return np.diff(self.arrays.first_call)

    @cached_property
    def cosite(self) -> Ints:
        return self.arrays.separation[self.arrays.first_edge[:-1]]

    @cached_property
    def fixed_span(self) -> int:
        """The span of the fixed channels alone."""
        return max((channels[-1] + 1 for channels in self.fixed.values()), default=0)

    @property
    def restricted(self) -> bool:
        """Whether any cell is barred from any channel."""
        return len(self.arrays.barred_low) > 0

    @property
    def has_own_bars(self) -> bool:
        """Whether any cell is barred from channels other than those that are blocked everywhere."""
        return bool((self.arrays.end_bar > len(self.blocked_everywhere)).any())

    @cached_property
    def goes_by_lists(self) -> bool:
        """Whether methods should list each cell's channels: for duplex pairs, or for 40 frequencies among 800."""
        if self.duplex or self.width == UNLIMITED or not self.has_own_bars:
            return bool(self.duplex)
        return bool((self.width - self.barred_counts(self.width)).mean() < _SHORT_LIST * self.width)

    @cached_property
    def separations_between_cells(self) -> Ints:
        """That of each edge, in both directions."""
        return np.delete(self.arrays.separation, self.arrays.first_edge[:-1])

    @cached_property
    def widest_separation(self) -> int:
        """Between any two free calls. A cell with one has no co-site separation to keep."""
        within_cells = self.cosite[self.free_demand > 1]
        return int(max(self.separations_between_cells.max(initial=1), within_cells.max(initial=1)))

    def unlabelled(self) -> Network:
        """With numbers for labels, to be sent to a child process. The user's labels need not pickle."""
        return replace(self, labels=tuple(range(self.cells)))

    def neighbours(self, cell: int) -> dict[int, int]:
        """The separation from each other cell that interferes with this one."""
        edges = slice(self.arrays.first_edge[cell] + 1, self.arrays.first_edge[cell + 1])
        return dict(zip(self.arrays.neighbour[edges].tolist(), self.arrays.separation[edges].tolist(), strict=True))

    @cached_property
    def partners(self) -> dict[int, tuple[int, int]]:
        """For each cell of a duplex pair, the other cell and the distance between their channels."""
        return {cell: (other, gap) for one, two, gap in self.duplex for cell, other in ((one, two), (two, one))}

    def duplex_channels(self, pair: DuplexPair, span: int) -> list[tuple[int, int]]:
        """The channels below `span` that `pair.one` and `pair.two` can have together. A fixed cell has only its own."""
        of_one, of_two = (self.fixed.get(cell) or self.allowed(cell, span) for cell in pair[:2])
        steps, open_to_two = sorted({-pair.distance, pair.distance}), set(of_two)
        both = ((channel, channel + step) for channel in of_one for step in steps)
        return [(one, two) for one, two in both if two in open_to_two and max(one, two) < span]

    def matrix(self, cells: Sequence[int]) -> Ints:
        """The separations among some cells, with the co-site ones on the diagonal."""
        rows = ({**self.neighbours(cell), cell: self.cosite[cell]} for cell in cells)
        table = [[row.get(other, 0) for other in cells] for row in rows]
        return np.array(table, dtype=np.int64).reshape(len(cells), len(cells))

    def barred(self, cell: int) -> list[tuple[int, int]]:
        """The half-open ranges of channels that a free call of the cell may not use."""
        bars = slice(self.arrays.first_bar[cell], self.arrays.end_bar[cell])
        return list(zip(self.arrays.barred_low[bars].tolist(), self.arrays.barred_high[bars].tolist(), strict=True))

    def closed(self, cell: int) -> list[tuple[int, int]]:
        """The barred ranges, and those that a fixed duplex partner rules out."""
        other, distance = self.partners.get(cell, (None, 0))
        if other not in self.fixed:
            return self.barred(cell)
        return merged([*self.barred(cell), *closed_by_partner(self.fixed[other][0], distance)])

    def barred_counts(self, span: int = UNLIMITED) -> Ints:
        """For each cell, how many channels below `span` are barred to it."""
        arrays = self.arrays
        widths = np.minimum(arrays.barred_high, span) - np.minimum(arrays.barred_low, span)
        before = np.concatenate(([0], np.cumsum(widths)))
        return before[arrays.end_bar] - before[arrays.first_bar]

    @cached_property
    def most_closed(self) -> int:
        """The most channels that any plan closes to one cell. A call closes 2c − 1 to a cell at separation c."""
        if not self.cells:
            return 0
        too_near = (2 * self.arrays.separation - 1) * self.free_demand[self.arrays.neighbour]
        return int((self.barred_counts() + np.add.reduceat(too_near, self.arrays.first_edge[:-1])).max())

    def open_channels(self, cells: Sequence[int], span: int) -> NDArray[np.bool_]:
        """Whether a free call of the i-th of some cells may use channel t, at [t, i]."""
        is_open = np.ones((span, len(cells)), dtype=np.bool_)
        for column, cell in enumerate(cells):
            for low, high in self.barred(cell):
                if low >= span:
                    break
                is_open[low:high, column] = False
        return is_open

    def allowed(self, cell: int, span: int) -> list[int]:
        """The channels below `span` that a free call of the cell may use."""
        ends = [0, *chain.from_iterable(self.closed(cell)), span]
        return [f for low, high in zip(ends[::2], ends[1::2], strict=True) for f in range(low, min(high, span))]

    def lowest_channels(
        self, cell: int, count: int, placed: Callable[[int], Sequence[int]], span: int = UNLIMITED
    ) -> list[int]:
        """Up to `count` more channels below `span` for a cell, beside those that are `placed` in each cell."""
        cosite, closed = int(self.cosite[cell]), self.barred(cell)
        for other, gap in {cell: cosite, **self.neighbours(cell)}.items():
            closed += [(channel - gap + 1, channel + gap) for channel in placed(other)]
        found: list[int] = []
        channel = 0
        for low, high in [*sorted(closed), (span, span)]:
            while channel < min(low, span) and len(found) < count:
                found.append(channel)
                channel += cosite
            if len(found) == count:
                break
            channel = max(channel, high)
        return found

    def span(self, channels: Ints) -> int:
        """The span of a plan for the free calls, together with the fixed ones."""
        return max(self.fixed_span, int(channels.max(initial=-1)) + 1)

    def plan(self, channels: Ints) -> Plan:
        """The plan under the user's labels and channel numbers, fixed channels included. NO_CHANNEL is left out."""
        numbered = (channels + self.first_channel).tolist()
        lists = [numbered[start:end] for start, end in pairwise(self.arrays.first_call.tolist())]
        if (channels == NO_CHANNEL).any():
            lists = [[channel for channel in own if channel >= self.first_channel] for own in lists]
        for cell, kept in self.fixed.items():
            lists[cell] += [channel + self.first_channel for channel in kept]
        return {label: sorted(own) for label, own in zip(self.labels, lists, strict=True)}

    def channels(self, plan: Plan) -> Ints:
        """The inverse of `plan`, for one that breaks no rule but may leave calls out."""
        free: list[int] = []
        for cell, label in enumerate(self.labels):
            own = {int(channel) - self.first_channel for channel in plan.get(label, ())}
            free += sorted(own.difference(self.fixed.get(cell, ())))
            free += [NO_CHANNEL] * (int(self.arrays.first_call[cell + 1]) - len(free))
        return np.array(free, dtype=np.int64)


def freeze(arrays: Arrays) -> Arrays:
    """Read-only arrays of one type, so that each kernel is compiled for one signature."""
    frozen = Arrays(*(np.ascontiguousarray(array, dtype=np.int64) for array in arrays))
    for array in frozen:
        array.flags.writeable = False
    return frozen
