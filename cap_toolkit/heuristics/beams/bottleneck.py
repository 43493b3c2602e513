"""Solve the bottleneck first by beam search, and fit the rest of the network around it by elastic repair.

The *bottleneck* begins as the cells of the best bound. Each of its plans is tried as a start for the whole network.
Where none works, the cell that was most often in the way joins it, so that the next plans leave room for that cell.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator

import numpy as np

from ...model.network import Ints
from ...runtime.tasks import Task
from ..elastic import driver as elastic
from ..elastic.moves import advance
from ..elastic.pieces import cut_out
from ..elastic.state import BEST_SPAN, make_state
from ..inner.costs import START_WEIGHT
from ..searcher import Searcher
from . import beam

NAME = "beam search"
_MOST_BOTTLENECK_CELLS = 40
_FIRST_WIDTH = 1000
_WIDTH_GROWTH = 2
_MOST_PARTIAL_PLANS = 6_000_000  # over all layers; each is remembered, in 8 bytes
_MOST_WIDTH = 64_000
_EVENNESS = (0.3, 0.6, 0.15)  # tried in turn; see `beam.list_children`
_PLANS_TRIED = 8
_BOTTLENECK_WEIGHT = 1 << 24  # so heavy that a call of the bottleneck is evicted only when nothing else will do
_NEVER = 1 << 30
_EXTENSION = elastic.STYLES[0]._replace(halving_period=_NEVER, shedding_period=_NEVER)
_EXTENSION_MOVES_PER_CALL = 15
_MOVES_PER_LOOK = 200  # between two looks at whether the bottleneck is still whole


def task(searcher: Searcher, priced_cells: list[int], guide: beam.Guide, span: int) -> Task:
    """Seek a plan within a span. It ends when there is one, or when the widest beam has died out."""
    network, cells = searcher.network, list(priced_cells)
    nothing_held = np.full(network.free_calls, -1)
    width, turn = _FIRST_WIDTH, 0
    while searcher.goal <= span <= searcher.target and len(cells) <= _MOST_BOTTLENECK_CELLS:
        bottleneck, calls = cut_out(network, np.array(cells), nothing_held)
        if width > min(_MOST_WIDTH, _MOST_PARTIAL_PLANS // bottleneck.free_calls):
            return
        evenness = _EVENNESS[turn % len(_EVENNESS)]
        plans = yield from beam.search(bottleneck, guide, span, width, evenness, _PLANS_TRIED, searcher.random)
        if not plans:
            width, turn = width * _WIDTH_GROWTH, turn + 1
            continue
        in_the_way: Counter[int] = Counter()
        for plan in plans:
            culprit = yield from _extend(searcher, cells, calls, plan, span)
            if culprit is None:
                return
            in_the_way[culprit] += 1
        [(culprit, _)] = in_the_way.most_common(1)
        cells.append(culprit)


def _extend(
    searcher: Searcher, cells: list[int], calls: Ints, plan: Ints, span: int
) -> Generator[float, None, int | None]:
    """Fit the other calls around the bottleneck's plan. Offers the whole plan, or returns the cell most to blame."""
    network = searcher.network
    start, weight = np.full(network.free_calls, span), np.full(network.cells, START_WEIGHT, dtype=np.int64)
    start[calls], weight[cells] = plan, _BOTTLENECK_WEIGHT
    state = make_state(network, start, span, weight, searcher.random)
    seconds_each = elastic.seconds_per_move(network, state)
    for _ in range(1 + _EXTENSION_MOVES_PER_CALL * network.free_calls // _MOVES_PER_LOOK):
        advance(network.arrays, state, _EXTENSION, _MOVES_PER_LOOK, span, span)
        if state.status[BEST_SPAN] <= span:
            searcher.offer(state.best, NAME)
            return None
        yield _MOVES_PER_LOOK * seconds_each
        if weight[cells].max() > _BOTTLENECK_WEIGHT:
            # The bottleneck's calls are placed first, so the last other call to be placed is the one that broke in.
            state.tabu_until[calls] = -1
            return int(network.arrays.cell_of[state.tabu_until.argmax()])
    weight[cells] = weight[network.free_demand == 0] = -1
    return int(weight.argmax())
