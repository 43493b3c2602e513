"""A search for unserved calls where there are duplex pairs: link repair spreads all calls, and those that clash go."""

from __future__ import annotations

import numpy as np

from ...heuristics.keeping import ChannelLists, as_channels
from ...heuristics.repairs import links
from ...heuristics.searcher import Searcher
from ...model.channels import Range, merged
from ...model.duplex import closed_by_partner
from ...model.network import Ints, Network
from ...runtime.tasks import Task

_SECONDS_PER_CALL = 5e-5


def repairs(searcher: Searcher, start: Ints) -> Task:
    """After each slice of repair, make a plan from its channels."""
    run, network = searcher.run, searcher.network
    repair, chance = links.LinkRepair(searcher, network.width), np.random.default_rng(searcher.random)
    slices = repair.fit(start, network.width, is_wanted=lambda: True)
    while True:
        try:
            seconds = next(slices)
        except StopIteration as end:
            if end.value is not None:  # all calls fit
                run.offer(end.value, links.NAME)
            return
        order = chance.permutation(network.free_calls).tolist()
        run.offer(_without_clashes(network, repair.links.channel[repair.links.slot], order), links.NAME)
        searcher.seconds += seconds  # which lengthens the slices
        yield seconds + _SECONDS_PER_CALL * network.free_calls


def _without_clashes(network: Network, channels: Ints, order: list[int]) -> Ints:
    """Each call in turn keeps its channel if that fits. Then each of the others takes the lowest that does, if any."""
    placed: ChannelLists = [[] for _ in range(network.cells)]

    def closed_to(cell: int) -> list[Range]:
        gaps = {cell: int(network.cosite[cell]), **network.neighbours(cell)}
        closed = [(f - gap + 1, f + gap) for other, gap in gaps.items() for f in placed[other]]
        partner, distance = network.partners.get(cell, (cell, 0))
        if partner != cell and placed[partner]:
            closed += closed_by_partner(placed[partner][0], distance)
        return merged([*closed, *network.closed(cell)])

    waiting = []
    for cell, channel in zip(network.arrays.cell_of[order].tolist(), channels[order].tolist(), strict=True):
        if any(low <= channel < high for low, high in closed_to(cell)):
            waiting.append(cell)
        else:
            placed[cell].append(channel)
    for cell in waiting:
        if (lowest := next((high for low, high in closed_to(cell) if low <= 0 < high), 0)) < network.width:
            placed[cell].append(lowest)
    return as_channels(network, placed)
