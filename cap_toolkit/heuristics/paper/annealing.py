"""The simulated annealing of Dias, de Freitas and Maculan (Algorithms 3 and 4).

The state is an order of calls, and its cost is the span of first fit along it. A move changes the order at two
random positions. One that raises the span by Δ is accepted with probability exp(−Δ/t), at the temperature t.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.network import Arrays, Ints, Network
from ...model.table import Table
from ...runtime import clock
from ...runtime.jit.kernels import Words, inline, kernel, random_below, random_fraction, random_state
from ...runtime.run import Run
from .decoder import Decoder, decode, make_decoder
from .fea import first_fit, starting_order
from .settings import MOVES, Settings

# The kernel makes its moves in batches of a few milliseconds, so that a time limit or Ctrl-C is noticed soon.
_EDGE_VISITS_PER_BATCH = 3_000_000
_FEWEST_TIMED_BATCHES = 1000  # several for each of the paper's 200 temperatures, so that none is skipped
_MOST_HISTORY_ROWS = 2000  # with more steps than this, a row stands for several
_COLDEST = 1e-300  # stands for a temperature of 0, which cannot divide
_NO_LIMIT_SECONDS = 1e8  # a run with more time than this was given time_limit=inf
_CURRENT, _BEST, _UNCHANGED, _MADE, _REJECTED = range(5)  # the entries of `Chain.status`
_SWAP, _INSERT, _REVERSE = map(MOVES.index, ("swap", "insert", "reverse"))


class Batch(NamedTuple):
    """Moves that the kernel makes in one call, all at one temperature."""

    step: int
    moves: int


class Chain(NamedTuple):
    """The state of one run.

    `status` holds the span of `order`, the span of `best_order`, and how many positions at the start of `order`
    are unchanged since the decoder last saw it. The decoder need not place those calls again. Then come the
    counts of the moves made, and of those rejected.
    """

    order: Ints
    best_order: Ints
    status: Ints
    random: Words


@inline
def _swap(order: Ints, one: int, two: int) -> None:
    order[one], order[two] = order[two], order[one]


@inline
def _move(order: Ints, move: int, one: int, two: int) -> None:
    """Swap two calls, take the call at `one` to `two`, or reverse all between. From `two` to `one` undoes each."""
    if move == _SWAP:
        _swap(order, one, two)
    elif move == _INSERT:
        direction = 1 if one < two else -1
        for position in range(one, two, direction):
            _swap(order, position, position + direction)
    elif move == _REVERSE:
        for inward in range((abs(one - two) + 1) // 2):
            _swap(order, min(one, two) + inward, max(one, two) - inward)


@kernel
def anneal(
    arrays: Arrays,
    decoder: Decoder,
    chain: Chain,
    temperature: float,
    moves: int,
    move: int,
    undo: bool,
    floor: int,
    goal: int,
) -> None:
    """Make moves at one temperature, or stop at the span `goal`. `floor` is the span of the fixed channels.

    Between moves, `chain.status` is true of the chain's orders. The exception is a rejected move that is not undone:
    the current span then stays that of the last accepted order.
    """
    order, status = chain.order, chain.status
    for _ in range(moves):
        if status[_BEST] <= goal:
            return
        one = random_below(chain.random, len(order))
        two = random_below(chain.random, len(order))
        status[_MADE] += 1
        if undo and move == _SWAP and order[one] == order[two]:
            continue  # two calls of one cell: the swap would change nothing
        _move(order, move, one, two)
        first_moved = min(one, two)
        span = max(floor, decode(arrays, decoder, order, min(first_moved, status[_UNCHANGED])))
        status[_UNCHANGED] = len(order)
        rise = span - status[_CURRENT]
        if rise <= 0 or random_fraction(chain.random) < math.exp(-rise / temperature):
            status[_CURRENT] = span
            if span < status[_BEST]:
                status[_BEST] = span
                for position in range(len(order)):
                    chain.best_order[position] = order[position]
        else:
            status[_REJECTED] += 1
            if undo:
                _move(order, move, two, one)
                status[_UNCHANGED] = first_moved


class History:
    """The chain's status at the end of each step."""

    def __init__(self, steps: int) -> None:
        self._steps_per_row = -(-steps // _MOST_HISTORY_ROWS)
        self._ends: dict[int, tuple[int, float, list[int]]] = {}

    def add(self, step: int, temperature: float, chain: Chain) -> None:
        self._ends[step // self._steps_per_row] = (step, temperature, chain.status.tolist())

    def table(self) -> Table:
        rows, made, rejected = [], 0, 0
        for step, temperature, status in self._ends.values():
            accepted = 1 - (status[_REJECTED] - rejected) / (status[_MADE] - made)
            rows.append((step, temperature, status[_CURRENT], status[_BEST], round(accepted, 6)))
            made, rejected = status[_MADE], status[_REJECTED]
        return Table(("step", "temperature", "current span", "best span", "accepted"), rows)


def batches_by_moves(steps: int, total_moves: int, largest_batch: int) -> Iterator[Batch]:
    """Spread a number of moves evenly over the temperatures.

    >>> [tuple(batch) for batch in batches_by_moves(steps=2, total_moves=10, largest_batch=3)]
    [(0, 3), (0, 2), (1, 3), (1, 2)]
    """
    moves_made = 0
    while moves_made < total_moves:
        step = moves_made * steps // total_moves
        end_of_step = ((step + 1) * total_moves + steps - 1) // steps  # rounded up
        moves = min(end_of_step - moves_made, largest_batch)
        yield Batch(step, moves)
        moves_made += moves


def batches_by_time(steps: int, seconds: float, largest_batch: int) -> Iterator[Batch]:
    """Spread some seconds evenly over the temperatures. The clock says which temperature is due."""
    started, moves = clock.now(), 1
    longest_batch_seconds = seconds / _FEWEST_TIMED_BATCHES
    while (elapsed := clock.now() - started) < seconds:
        step = min(steps - 1, int(steps * elapsed / seconds))
        yield Batch(step, moves)
        if clock.now() - started - elapsed < longest_batch_seconds:
            moves = min(2 * moves, largest_batch)
        else:
            moves = max(1, moves // 2)


def solve_sa(run: Run, settings: Settings) -> None:
    """Make the runs, as many side by side as there are workers.

    An iteration budget is the number of moves of each run. It goes before `fit_cooling`, since it must repeat.
    The history that is kept is that of the first run with the least span.
    """
    by_time = settings.fit_cooling and run.iterations is None
    if by_time and run.seconds_left > _NO_LIMIT_SECONDS:
        raise InputError("fit_cooling fits the cooling to the time limit. Give a finite time_limit.")
    steps, threads = settings.temperatures.steps, min(run.workers, settings.runs)
    largest_batch = _largest_batch(run.network)
    numbers = iter(range(settings.runs))  # shared, so each thread takes the next run that is not yet started
    spans: dict[int, int] = {}
    keeping, kept = threading.Lock(), (math.inf, 0)

    def batches(number: int) -> Iterator[Batch]:
        if by_time:
            rounds_left = math.ceil(settings.runs / threads) - number // threads
            return batches_by_time(steps, run.seconds_left / rounds_left, largest_batch)
        total_moves = steps * settings.moves_per_step if run.iterations is None else run.iterations
        return batches_by_moves(steps, total_moves, largest_batch)

    def make_runs() -> None:
        nonlocal kept
        for number in numbers:
            if by_time and run.expired:
                return
            history = History(steps)
            span, finished = _one_run(run, settings, number, batches(number), history)
            with keeping:
                if (span, number) < kept:
                    kept, run.history = (span, number), history.table()
            ended_on_time = by_time and run.stop_reason is None  # the last run is meant to end at the time limit
            if not (finished or ended_on_time):
                return
            spans[number] = span

    run.in_threads([make_runs] * threads)
    run.run_spans = [span for _, span in sorted(spans.items()) if span <= run.network.width]


def _largest_batch(network: Network) -> int:
    edge_visits_per_move = int(network.free_demand @ np.diff(network.arrays.first_edge))
    return 1 + _EDGE_VISITS_PER_BATCH // max(1, edge_visits_per_move)


def _one_run(run: Run, settings: Settings, number: int, batches: Iterator[Batch], history: History) -> tuple[int, bool]:
    """Anneal once, and offer each better plan. Returns the best span, and whether the run came to its own end."""
    network = run.network
    decoder, order = make_decoder(network), starting_order(network)
    channels = first_fit(network, order, decoder)
    run.offer(channels, "first fit", rank=number)
    best = network.span(channels)
    chain = Chain(
        order=order,
        best_order=order.copy(),
        status=np.array([best, best, 0, 0, 0]),
        random=random_state(run.seed, number),
    )
    goal = run.bound.value if settings.stop_at_bound else 0
    move, undo = MOVES.index(settings.move), bool(settings.undo_rejected)
    for step, moves in batches:
        if best <= goal or network.free_calls == 0:
            break
        if run.expired:
            return best, False
        temperature = float(settings.temperatures.temperature(step))
        anneal(network.arrays, decoder, chain, temperature or _COLDEST, moves, move, undo, network.fixed_span, goal)
        history.add(step, temperature, chain)
        if chain.status[_BEST] < best:
            best = int(chain.status[_BEST])
            run.offer(first_fit(network, chain.best_order, decoder), "annealing", rank=number)
            chain.status[_UNCHANGED] = 0  # the decoder has just seen another order
    return best, True
