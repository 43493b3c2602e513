"""The kernels of `replan` and `serve`, against twins that keep no table and work everything out from the graph."""

import math
import random

import numpy as np
from hypothesis import given
from live_support import changed_network, grown_town, retunes, seeds, short_network
from search_twins import Chance
from support import PATIENT, fits, fixed_calls, separation

import cap_toolkit as cap
from cap_toolkit.heuristics.keeping import as_lists, calls_at_home, first_plan, roomy_width
from cap_toolkit.heuristics.patches import PatchSearch, repair, table
from cap_toolkit.heuristics.patches.annealing import anneal
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.model.homes import homes_in, homes_of
from cap_toolkit.objectives.solve import start_run
from cap_toolkit.runtime.jit.kernels import random_state
from cap_toolkit.runtime.tasks import finish

WEIGHT, HOME_WEIGHT = 100, 30


class TwinPatch:
    """A copy of an open patch. A call that waits has the channel −1."""

    def __init__(self, network, homes, patch):
        self.network, self.chance = network, Chance(patch.random)
        self.channel, self.cell_of = patch.channel.tolist(), network.arrays.cell_of.tolist()
        self.calls = patch.calls[: patch.status[table.CALLS]].tolist()
        self.gap = network.matrix(range(network.cells)).tolist()
        self.homes = [homes_of(homes, cell) for cell in range(network.cells)]
        self.weight, self.left_from = dict.fromkeys(self.calls, WEIGHT), {}
        self.home_weight = {(cell, home): HOME_WEIGHT for cell, own in enumerate(self.homes) for home in own}
        self.best, self.moves, self.left_at = self.score(), 0, {}

    def waiting(self):
        return [call for call in self.calls if self.channel[call] < 0]

    def is_at_home(self, call):
        return self.channel[call] in self.homes[self.cell_of[call]]

    def score(self):
        return len(self.waiting()), -sum(map(self.is_at_home, self.calls))

    def in_the_way(self, call, channel):
        gaps = self.gap[self.cell_of[call]]
        return [
            other
            for other, theirs in enumerate(self.channel)
            if other != call and theirs >= 0 and abs(theirs - channel) < gaps[self.cell_of[other]]
        ]

    def losses(self, call):
        """For each channel that is open to a call, the weight that it would evict, less that of the home."""
        cell, found = self.cell_of[call], {}
        for channel in self.network.allowed(cell, self.network.width):
            evicted = self.in_the_way(call, channel)
            if all(other in self.calls for other in evicted):
                homes = [self.home_weight.get((self.cell_of[other], self.channel[other]), 0) for other in evicted]
                found[channel] = sum(map(self.weight.get, evicted)) + sum(homes)
                found[channel] -= self.home_weight.get((cell, channel), 0)
        return found

    def move(self, call, channel):
        for lifted in [call, *self.in_the_way(call, channel)]:
            if self.channel[lifted] >= 0:
                self.left_from[lifted], self.channel[lifted] = self.channel[lifted], -1
                self.left_at[lifted] = self.moves
        self.channel[call] = channel
        self.best = min(self.best, self.score())

    def fraction(self):
        return (self.chance.below(2**32) + 0.5) / 2**32

    def draw(self, losses, most):
        choices = [channel for channel, loss in losses.items() if loss <= most]
        return choices[self.chance.below(len(choices))] if choices else None

    def anneal(self, temperature):
        call = self.calls[self.chance.below(len(self.calls))]
        most = int(-temperature * math.log(self.fraction())) + (WEIGHT if self.channel[call] < 0 else 0)
        channel = self.draw(self.losses(call), most)
        if channel is not None and channel != self.channel[call]:
            self.move(call, channel)

    def repair(self, allowance):
        self.moves += 1
        wanted = -self.best[1] - allowance if self.best[0] else -self.best[1] + 1
        if (-self.score()[1] < wanted or not self.waiting()) and self.send_home():
            return
        if self.waiting():
            call = self.waiting()[self.chance.below(len(self.waiting()))]
            self.weight[call] += 1
            losses = {f: loss + repair._TABU * (f == self.left_from.get(call)) for f, loss in self.losses(call).items()}
            noise = int(-repair._NOISE * self.weight[call] * math.log(self.fraction()))
            if losses:
                self.move(call, self.draw(losses, min(losses.values()) + noise))

    def send_home(self):
        is_random = self.fraction() < repair._RANDOM_RETURNS
        held, chosen, least, ties = set(zip(self.cell_of, self.channel, strict=True)), None, math.inf, 0
        for call in (call for call in self.calls if not self.is_at_home(call)):
            cell, losses = self.cell_of[call], self.losses(call)
            for home in (home for home in self.homes[cell] if (cell, home) not in held and home in losses):
                loss = losses[home] - (self.weight[call] if self.channel[call] < 0 else 0)
                if home == self.left_from.get(call) and self.moves - self.left_at[call] <= repair._TABU_MOVES:
                    loss += repair._TABU
                loss = 0 if is_random else loss
                if loss < least:
                    least, ties = loss, 0
                if loss == least:
                    ties += 1
                    chosen = (call, home) if self.chance.below(ties) == 0 else chosen
        if chosen:
            self.home_weight[self.cell_of[chosen[0]], chosen[1]] += 1
            self.move(*chosen)
        return chosen is not None


def opened(graph, today, seed):
    """A patch of some of the cells, and its twin."""
    network, chance = compile_graph(graph), random.Random(seed)
    homes = homes_in(network, today)
    start = first_plan(network, homes)
    patch = table.make_patch(network, homes, start, network.width, network.cells, random_state(seed, 0))
    centre, size = chance.choice(network.arrays.cell_of.tolist()), chance.randint(2, 8)
    table.open_patch(network.arrays, homes, patch, centre, min(size, network.cells), WEIGHT, HOME_WEIGHT)
    return network, homes, patch, TwinPatch(network, homes, patch)


def assert_same(patch, twin):
    assert patch.channel.tolist() == twin.channel
    assert table.best_score(patch) == twin.best


def assert_closes_at_its_best(patch, twin):
    table.close_patch(patch)
    twin.channel = patch.channel.tolist()
    assert twin.score() == twin.best
    assert not any(twin.in_the_way(call, channel) for call, channel in enumerate(twin.channel) if channel >= 0)


@given(seeds)
def test_the_repair_makes_its_twins_moves(seed):
    graph, today, _ = changed_network(seed, cells=6)
    if compile_graph(graph).free_calls:
        network, homes, patch, twin = opened(graph, today, seed)
        for _ in range(40):
            repair.repair_patch(network.arrays, homes, patch, seed % 3, 1)
            twin.repair(seed % 3)
            assert_same(patch, twin)
        assert_closes_at_its_best(patch, twin)


@given(seeds)
def test_the_annealing_makes_its_twins_moves(seed):
    graph, _ = short_network(seed, cells=6)
    if compile_graph(graph).free_calls:
        network, homes, patch, twin = opened(graph, {}, seed)
        for _ in range(40):
            anneal(network.arrays, homes, patch, 60.0, 1)
            twin.anneal(60.0)
            assert_same(patch, twin)
        assert_closes_at_its_best(patch, twin)


@given(seeds)
def test_the_first_plan_keeps_each_home_that_fits_and_its_retunes_are_counted_right(seed):
    graph, today, _ = changed_network(seed, cells=6)
    del graph.graph["last_channel"]
    network = compile_graph(graph)
    homes = homes_in(network, today)
    channels = first_plan(network, homes)
    plan, kept = network.plan(channels), fixed_calls(graph)
    for cell, data in graph.nodes(data=True):
        for channel in sorted(today.get(cell, ())):
            has_a_call_left = sum(owner == cell for owner, _ in kept) < data["demand"]
            if has_a_call_left and channel >= network.first_channel and fits(graph, cell, channel, kept):
                kept.append((cell, channel))
    assert cap.check(graph, plan) == []
    assert all(channel in plan[cell] for cell, channel in kept)
    assert (homes.at_stake - calls_at_home(network, homes, channels)).sum() == retunes(today, plan)
    assert network.span(channels) <= roomy_width(network, homes)


@given(seeds)
def test_the_first_plan_in_a_short_band_leaves_calls_waiting_and_has_no_clash(seed):
    graph, today, width = changed_network(seed, cells=6)
    network = compile_graph(graph)
    placed = as_lists(network, first_plan(network, homes_in(network, today)))
    calls = [(cell, channel) for cell, own in enumerate(placed) for channel in own]
    assert all(channel in network.allowed(cell, width) for cell, channel in calls)
    for k, (cell, channel) in enumerate(calls):
        assert all(abs(channel - theirs) >= separation(graph, cell, other) for other, theirs in calls[:k])


def searched(graph, today, fresh_plan=None):
    run = start_run(graph, "retunes", PATIENT, iterations=400_000, today=today)
    start = first_plan(run.network, run.homes)
    assert np.any(start < 0), "the network is too easy to test the search"
    if fresh_plan:
        run.offer(run.network.channels(fresh_plan), "start")
    finish(run, PatchSearch(run, 0, run.homes, anneals=False).lower_the_count(start))
    return run.value


def test_the_search_alone_finds_the_fewest_retunes_even_after_a_plan_that_retunes_everything():
    graph, today = grown_town()
    fresh = cap.solve(graph, "search", iterations=2000, time_limit=PATIENT).plan
    proved = cap.replan(graph, today, method="ip", time_limit=PATIENT)
    assert (proved.status, retunes(today, fresh) > 10 * proved.retunes > 0) == ("optimal", True)
    assert searched(graph, today) == searched(graph, today, fresh) == proved.retunes
