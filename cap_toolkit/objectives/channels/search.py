"""The search for a smaller palette: drop a channel, repair, and swap channels in and out until every call fits.

A swap is kept if fewer calls waited, on average, during its repair than during that of the palette before it.
"""

from __future__ import annotations

import math
import random
from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from ...heuristics.inner.costs import START_WEIGHT
from ...heuristics.searcher import Searcher
from ...model.network import NO_CHANNEL, Ints
from ...runtime.tasks import Task
from .repair import MOVES, NOWHERE, WAITING, Repair, repair
from .run import ChannelsRun

NAME = "palette repair"
_MOVES_PER_CALL, _FEWEST_MOVES = 2, 500  # in a repair, at first
_FAILURES_PER_LENGTH = 50  # after so many failures in a row, a repair is twice as long, and so on
_FIRST_PATIENCE, _MORE_PATIENT, _FRESH_STARTS = 100.0, 1.2, 2
_LENGTH_TO_COMPLETE = 4
_FORGETTING = 1.01  # a palette's score worsens with each swap that it beats, since it may have been lucky
_CHANNELS_SAMPLED = (1, 1, 4, 16)  # of so many, the one that is farthest from the palette comes in
_EVICTIONS_IF_LEFT_OUT = 20  # a call with no channel open is never evicted, but it is trouble too
_MOST_BYTES_KEPT = 20_000_000
_SECONDS_PER_VISIT, _SECONDS_PER_SWAP = 1e-8, 3e-4


class PaletteSearch(Searcher):
    run: ChannelsRun

    def __init__(self, run: ChannelsRun, stream: int) -> None:
        super().__init__(run, stream)
        network, arrays = run.network, run.network.arrays
        self._chance = random.Random(int(self.random[0]))
        self._weight = np.full(network.free_calls, START_WEIGHT)
        self._mate, self._distance = np.arange(network.free_calls), np.zeros(network.free_calls, dtype=np.int64)
        self._beside_fixed: dict[int, list[int]] = {}  # the two channels that are left to the partner of a fixed cell
        for cell, (partner, distance) in network.partners.items():
            if partner in network.fixed:
                self._beside_fixed[cell] = [network.fixed[partner][0] + sign * distance for sign in (-1, 1)]
            elif cell not in network.fixed:
                call = arrays.first_call[cell]
                self._mate[call], self._distance[call] = arrays.first_call[partner], distance
        self._open_to: dict[int, NDArray[np.bool_]] = {}
        visits = network.free_demand[arrays.neighbour].sum() / max(1, network.cells)
        self._visits_per_move = (2 if network.duplex else 1) * (10 + 2 * int(visits))

    def task(self) -> Task:
        """Attempts take turns to start from the best plan and from nothing. Each round is more patient than the last.

        Where cells have few channels each, a narrow plan has few in all. So there, a third attempt shortens the span.
        """
        run, patience = self.run, _FIRST_PATIENCE
        nothing = np.full(self.network.free_calls, NO_CHANNEL)
        narrowest = None
        while self.moves_left > 0:
            yield from self._attempt(nothing if run.channels is None else run.channels, patience)
            if self.network.has_own_bars and run.channels is not None:
                narrowest = yield from self._attempt(run.channels if narrowest is None else narrowest, patience, True)
            for _ in range(_FRESH_STARTS):
                yield from self._attempt(nothing, patience)
            patience *= _MORE_PATIENT

    def complete(self, channels: Ints) -> Task:
        """Try to place the calls that a plan leaves out, on the channels that it has."""
        palette = np.union1d(channels[channels != NO_CHANNEL], self.run.fixed_channels)
        yield from self._repair(channels, palette, _LENGTH_TO_COMPLETE)
        if NO_CHANNEL not in channels:
            self.run.offer(channels, NAME)

    def _attempt(self, plan: Ints, patience: float, narrowing: bool = False) -> Generator[float, None, Ints]:
        """Go on until so many repairs in a row have failed. Returns the last whole plan.

        `channels` is a plan with some calls left out, and `kept` is the one that a bad swap goes back to.
        """
        run, kept, score, failures = self.run, plan, math.inf, 0
        while self.moves_left > 0 and failures < patience:
            most, end = (run.ceiling, int(plan.max(initial=0))) if narrowing else (run.target, self.network.width)
            if end < self.network.fixed_span:  # no plan is narrower
                break
            channels = np.where(np.maximum(kept, kept[self._mate]) < end, kept, NO_CHANNEL)
            palette, is_wider = self._next_palette(channels, most, end)
            waiting = yield from self._repair(channels, palette, 1 + failures / _FAILURES_PER_LENGTH)
            failures, score = failures + 1, score * _FORGETTING
            if NO_CHANNEL not in channels:
                run.offer(channels, NAME)
                plan, kept, score, failures = channels, channels, math.inf, 0
            elif waiting <= score or is_wider:
                kept, score = channels, waiting
                run.came_near(int((channels == NO_CHANNEL).sum()))
        return plan

    def _next_palette(self, channels: Ints, most: int, end: int) -> tuple[Ints, bool]:
        """Bring in channels below `end` for calls that wait, and take the calls off others until `most` are left.

        Also says whether nothing had to go.
        """
        run = self.run
        palette = np.union1d(channels[channels != NO_CHANNEL], run.fixed_channels)
        waiting, new = np.flatnonzero(channels == NO_CHANNEL).tolist(), set[int]()
        for _ in range(min(len(waiting), max(1, min(most - len(palette), 1 + len(palette) // 8)))):
            new.update(self._channels_for(self._chance.choice(waiting), np.union1d(palette, list(new)), end))
        staying, is_wider = np.union1d(run.fixed_channels, np.array(list(new), dtype=np.int64)), True
        if len(staying) > most:
            staying = run.fixed_channels
        while len(palette := np.union1d(channels[channels != NO_CHANNEL], staying)) > most:
            used, calls = np.unique(channels[~np.isin(channels, [NO_CHANNEL, *staying])], return_counts=True)
            if not len(used):
                break
            (dropped,) = self._chance.choices(used.tolist(), weights=(1 / calls).tolist())
            channels[(channels == dropped) | (channels[self._mate] == dropped)] = NO_CHANNEL
            is_wider = False
        return palette, is_wider and bool(new)

    def _channels_for(self, call: int, palette: Ints, end: int) -> list[int]:
        """A channel outside the palette for a call, and one for its mate. It is empty if none is soon found."""
        network, chance = self.network, self._chance
        cell, mate = network.arrays.cell_of[[call, self._mate[call]]].tolist()
        horizon = min(end, self.run.checker.spectrum.horizon(len(palette) + 2))
        ends = np.minimum([0, *(end for both in network.barred(cell) for end in both), horizon], horizon)
        lows, sizes = ends[::2].tolist(), (ends[1::2] - ends[::2]).tolist()
        found = []
        for _ in range(chance.choice(_CHANNELS_SAMPLED) if any(sizes) else 0):
            (k,) = chance.choices(range(len(lows)), weights=sizes)
            channel = chance.choice(self._beside_fixed.get(cell) or [lows[k] + chance.randrange(sizes[k])])
            for other in {channel + sign * int(self._distance[call]) for sign in (-1, 1)}:
                if max(channel, other) < end and self._is_open(channel)[cell] and self._is_open(other)[mate]:
                    found.append([channel, other])
        return max(
            found, key=lambda both: np.abs(palette[:, None] - both).min(axis=0, initial=horizon).sum(), default=[]
        )

    def _is_open(self, channel: int) -> NDArray[np.bool_]:
        """Whether each cell may use a channel."""
        if channel not in self._open_to:
            if len(self._open_to) * (100 + self.network.cells) > _MOST_BYTES_KEPT:
                self._open_to.clear()
            arrays = self.network.arrays
            bars = np.concatenate(([0], np.cumsum((arrays.barred_low <= channel) & (channel < arrays.barred_high))))
            is_open = (bars[arrays.end_bar] == bars[arrays.first_bar]) & (0 <= channel < self.network.width)
            is_open[[cell for cell, own in self._beside_fixed.items() if channel not in own]] = False
            self._open_to[channel] = is_open
        return self._open_to[channel]

    def _repair(self, channels: Ints, palette: Ints, length: float) -> Generator[float, None, float]:
        """Place as many calls as possible. Returns how many waited, on average, in the second half of the moves."""
        calls = len(channels)
        self._weight = (self._weight + START_WEIGHT) // 2
        waiting = np.flatnonzero((channels == NO_CHANNEL) & (self._mate >= np.arange(calls)))
        state = Repair(
            palette=palette,
            is_open=np.array([self._is_open(channel) for channel in palette.tolist()], dtype=np.bool_).ravel(),
            mate=self._mate,
            distance=self._distance,
            place=np.where(channels == NO_CHANNEL, NOWHERE, np.searchsorted(palette, channels)),
            pool=np.resize(waiting, calls),
            status=np.array([len(waiting), 0]),
            weight=self._weight,
            tabu_until=np.zeros(calls, dtype=np.int64),
            costs=np.zeros(2 * len(palette), dtype=np.int64),
            random=self.random,
        )
        seconds_each = _SECONDS_PER_VISIT * (self._visits_per_move + 2 * len(palette))
        half, waited = int(length * max(_FEWEST_MOVES, _MOVES_PER_CALL * calls) / 2), 0
        self.take_moves(seconds_each, most=1)
        yield _SECONDS_PER_SWAP
        for end in (half, 2 * half):
            waited, before = 0, self._weight.copy()
            while state.status[WAITING] and (moves := self.take_moves(seconds_each, end - state.status[MOVES])):
                waited += repair(self.network.arrays, state, moves)
                self.seconds += moves * seconds_each
                yield moves * seconds_each
        channels[:] = np.append(palette, NO_CHANNEL)[state.place]
        evictions = self._weight - before + (channels == NO_CHANNEL) * _EVICTIONS_IF_LEFT_OUT
        np.add.at(self.run.trouble, self.network.arrays.cell_of, evictions)
        return waited / half
