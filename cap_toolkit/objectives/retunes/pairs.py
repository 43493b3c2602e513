"""Retunes where there are duplex pairs: link repair from today's plan, and a growing integer program."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...bounds.slots import Slots, is_too_large
from ...exact.packing import Packing, Quota, solve_packing
from ...heuristics.keeping import ChannelLists, as_channels, as_lists, roomy_width
from ...heuristics.repairs import links
from ...heuristics.searcher import Searcher
from ...model.errors import SolverError
from ...model.homes import homes_of
from ...model.network import Ints
from ...model.pair_fit import first_fit_with_pairs
from ...runtime.process.child import Child
from ...runtime.tasks import Task
from ..threads import SECONDS_PER_SOLVER_CALL, solver_seconds
from .goal import Goal
from .run import RetuneRun

_MOST_SLOTS = 20_000
_SECONDS_PER_CELL = 1e-5


def first_plan(run: RetuneRun) -> Ints:
    """Keep what can be kept of today's plan, and fit the rest around it. Some calls may lie past the spectrum."""
    kept = _sent_home(run, [[] for _ in range(run.network.cells)])
    return first_fit_with_pairs(run.network, dict(enumerate(kept)))


def repairs(run: RetuneRun, searcher: Searcher, start: Ints) -> Task:
    """Put each call on its channel of today, clash or not, and repair that. Again and again, by other moves."""
    network, width = run.network, roomy_width(run.network, run.homes)
    repair, chance = links.LinkRepair(searcher, width), np.random.default_rng(searcher.random)
    lists = enumerate(as_lists(network, start))
    start = as_channels(network, [[*homes_of(run.homes, cell), *own][: len(own)] for cell, own in lists])
    while (channels := (yield from repair.fit(start, width, is_wanted=lambda: True))) is not None:
        run.offer(as_channels(network, _sent_home(run, as_lists(network, channels))), links.NAME)
        repair.links.next_call[0] = chance.integers(max(1, network.free_calls))
        searcher.take_moves(seconds_each=1.0)  # so that a budget ends even if nothing needs repair
        yield _SECONDS_PER_CELL * network.cells


def _sent_home(run: RetuneRun, placed: ChannelLists) -> ChannelLists:
    """Give each call in turn a channel that its cell has today, if that breaks no rule. A pair goes home as one."""
    network = run.network

    def fits(cell: int, channel: int, beside: list[int], partner: int) -> bool:
        others = ((placed[other], gap) for other, gap in network.neighbours(cell).items() if other != partner)
        rivals = [(beside, int(network.cosite[cell])), *others]
        return all(abs(channel - theirs) >= gap for channels, gap in rivals for theirs in channels)

    for cell in range(network.cells):
        homes = homes_of(run.homes, cell)
        other, distance = network.partners.get(cell, (cell, 0))
        for home in (home for home in homes if home not in placed[cell]):
            if other == cell:
                away = [channel for channel in placed[cell] if channel not in homes]
                leaving = min(away, key=lambda channel: abs(channel - home), default=None)
                staying = [channel for channel in placed[cell] if channel != leaving]
                if len(staying) < network.free_demand[cell] and fits(cell, home, staying, cell):
                    placed[cell] = [*staying, home]
                continue
            for theirs in network.fixed.get(other) or homes_of(run.homes, other):
                if abs(home - theirs) == distance and fits(cell, home, [], other) and fits(other, theirs, [], cell):
                    placed[cell], placed[other] = [home], [] if other in network.fixed else [theirs]
    return placed


def prove(goal: Goal, solver: Any, child: Child, is_alone: bool) -> Task:
    """Seek a plan that beats the goal's target, or the solver's word that there is none.

    Only the *active* cells must place their calls. The others keep a home or go without, so the least count is a
    bound. Those that went without become active, with their partners, until none does.
    """
    run, network = goal.run, goal.network
    width, cells = min(goal.width, roomy_width(network, run.homes)), np.flatnonzero(network.free_demand).tolist()
    homes = {cell: homes_of(goal.homes, cell) for cell in cells}
    active = {cell for cell, (other, _) in network.partners.items() if cell in homes and other in network.fixed}
    while not goal.is_needless():
        if is_too_large(network, sorted(active), width, _MOST_SLOTS):
            run.note("The integer program has grown too large to build, so the bound may be weak.")
            return
        slots = Slots({cell: network.allowed(cell, width) if cell in active else homes[cell] for cell in cells})
        at_home = [slot for slot, cell in enumerate(slots.cell) if slots.channel[slot] in homes[cell]]
        yield from slots.build(network, preferred=at_home)
        quotas = [Quota(slots.of(cell), int(network.free_demand[cell]), is_exact=cell in active) for cell in cells]
        packing = Packing(quotas, slots.cliques, at_home, int(goal.homes.at_stake.sum()), cutoff=goal.target - 1)
        seconds = run.seconds_left if is_alone else solver_seconds(run)
        try:
            choice = solve_packing(run, child, packing, solver, seconds, cancelled=goal.is_needless)
        except SolverError as error:
            run.solver_failed("The integer solver", error)
            return
        if choice.bound is not None:
            goal.prove_by_solver(choice.bound - int(goal.forced.sum()), cells, choice.solver)
        yield SECONDS_PER_SOLVER_CALL
        if choice.slots is None:
            return
        placed: ChannelLists = [[] for _ in range(network.cells)]
        for slot in choice.slots:
            placed[slots.cell[slot]].append(slots.channel[slot])
        lacking = {cell for cell in cells if len(placed[cell]) < network.free_demand[cell]}
        lacking |= {network.partners[cell][0] for cell in lacking & network.partners.keys()} - network.fixed.keys()
        kept = {cell: [] if cell in lacking and cell in network.partners else placed[cell] for cell in cells}
        run.offer(first_fit_with_pairs(network, kept), choice.solver)
        if not lacking:
            return
        active |= lacking
