"""The simulated annealing of Dias, de Freitas and Maculan (Algorithms 3 and 4).

The state is an order of calls, and its cost is the span of first fit along it. A move swaps two random positions.
One that raises the span by Δ is accepted with probability exp(−Δ/t), where the temperature t falls in equal steps.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.attributes import real, whole
from ...model.errors import InputError
from ...model.network import Arrays, Ints, Network
from ...runtime import clock
from ...runtime.jit.kernels import Words, inline, kernel, random_below, random_fraction, random_state
from ...runtime.run import Run
from .decoder import Decoder, decode, make_decoder
from .fea import first_fit, starting_order

# The kernel makes its moves in batches of a few milliseconds, so that a time limit or Ctrl-C is noticed soon.
_EDGE_VISITS_PER_BATCH = 3_000_000
_FEWEST_TIMED_BATCHES = 1000  # several for each of the paper's 200 temperatures, so that none is skipped
_MOST_STEPS = 1e15  # keeps the count finite when `cooling` is tiny
_ROUNDING_ERROR = 1e-9  # a quotient that should be whole may come out just above, and must not gain a step
_NO_LIMIT_SECONDS = 1e8  # a run with more time than this was given time_limit=inf
_CURRENT, _BEST, _UNCHANGED = range(3)  # the entries of `Chain.status`


@dataclass(frozen=True)
class Settings:
    """The options of `sa`. The defaults are the paper's: 200 temperatures, with 40 moves at each.

    `undo_rejected=False` keeps a rejected swap, as Algorithm 4 is printed. `fit_cooling=True` spreads the same
    temperatures over the time limit, with as many moves at each as there is time for.
    """

    runs: int = 1
    initial_temperature: float = 100.0
    final_temperature: float = 0.0
    cooling: float = 0.5
    moves_per_step: int = 40
    undo_rejected: bool = True
    stop_at_bound: bool = True
    fit_cooling: bool = False

    def __post_init__(self) -> None:
        for name in ("runs", "moves_per_step"):
            object.__setattr__(self, name, whole(getattr(self, name), name, least=1))
        for name in ("undo_rejected", "stop_at_bound", "fit_cooling"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False.")
        real(self.cooling, "cooling", positive=True)
        if real(self.initial_temperature, "initial_temperature") <= real(self.final_temperature, "final_temperature"):
            raise InputError("initial_temperature must be above final_temperature.")

    @property
    def steps(self) -> int:
        """The number of temperatures."""
        fall = self.initial_temperature - self.final_temperature
        return max(1, math.ceil(min(_MOST_STEPS, fall / self.cooling - _ROUNDING_ERROR)))

    def temperature(self, step: int) -> float:
        return self.initial_temperature - step * self.cooling


class Batch(NamedTuple):
    """Moves that the kernel makes in one call, all at one temperature."""

    temperature: float
    moves: int


class Chain(NamedTuple):
    """The state of one run.

    `status` holds the span of `order`, the span of `best_order`, and how many positions at the start of `order`
    are unchanged since the decoder last saw it. The decoder need not place those calls again.
    """

    order: Ints
    best_order: Ints
    status: Ints
    random: Words


@inline
def _swap(order: Ints, one: int, two: int) -> None:
    order[one], order[two] = order[two], order[one]


@kernel
def anneal(
    arrays: Arrays, decoder: Decoder, chain: Chain, temperature: float, moves: int, undo: bool, floor: int, goal: int
) -> None:
    """Make moves at one temperature, or stop at the span `goal`. `floor` is the span of the fixed channels.

    Between moves, `chain.status` is true of the chain's orders. The exception is a rejected swap that is not undone:
    the current span then stays that of the last accepted order.
    """
    order, status = chain.order, chain.status
    for _ in range(moves):
        if status[_BEST] <= goal:
            return
        one = random_below(chain.random, len(order))
        two = random_below(chain.random, len(order))
        if undo and order[one] == order[two]:
            continue  # two calls of one cell: the swap would change nothing
        _swap(order, one, two)
        first_swapped = min(one, two)
        span = max(floor, decode(arrays, decoder, order, min(first_swapped, status[_UNCHANGED])))
        status[_UNCHANGED] = len(order)
        rise = span - status[_CURRENT]
        if rise <= 0 or random_fraction(chain.random) < math.exp(-rise / temperature):
            status[_CURRENT] = span
            if span < status[_BEST]:
                status[_BEST] = span
                for position in range(len(order)):
                    chain.best_order[position] = order[position]
        elif undo:
            _swap(order, one, two)
            status[_UNCHANGED] = first_swapped


def batches_by_moves(settings: Settings, total_moves: int, largest_batch: int) -> Iterator[Batch]:
    """Spread a number of moves evenly over the temperatures.

    >>> two_temperatures = Settings(initial_temperature=2, cooling=1)
    >>> [tuple(batch) for batch in batches_by_moves(two_temperatures, total_moves=10, largest_batch=3)]
    [(2, 3), (2, 2), (1, 3), (1, 2)]
    """
    steps, moves_made = settings.steps, 0
    while moves_made < total_moves:
        step = moves_made * steps // total_moves
        end_of_step = ((step + 1) * total_moves + steps - 1) // steps  # rounded up
        moves = min(end_of_step - moves_made, largest_batch)
        yield Batch(settings.temperature(step), moves)
        moves_made += moves


def batches_by_time(settings: Settings, seconds: float, largest_batch: int) -> Iterator[Batch]:
    """Spread some seconds evenly over the temperatures. The clock says which temperature is due."""
    steps, started, moves = settings.steps, clock.now(), 1
    longest_batch_seconds = seconds / _FEWEST_TIMED_BATCHES
    while (elapsed := clock.now() - started) < seconds:
        step = min(steps - 1, int(steps * elapsed / seconds))
        yield Batch(settings.temperature(step), moves)
        if clock.now() - started - elapsed < longest_batch_seconds:
            moves = min(2 * moves, largest_batch)
        else:
            moves = max(1, moves // 2)


def solve_sa(run: Run, settings: Settings) -> None:
    """Make the runs, as many side by side as there are workers.

    An iteration budget is the number of moves of each run. It goes before `fit_cooling`, since it must repeat.
    """
    by_time = settings.fit_cooling and run.iterations is None
    if by_time and run.seconds_left > _NO_LIMIT_SECONDS:
        raise InputError("fit_cooling fits the cooling to the time limit. Give a finite time_limit.")
    threads = min(run.workers, settings.runs)
    largest_batch = _largest_batch(run.network)
    numbers = iter(range(settings.runs))  # shared, so each thread takes the next run that is not yet started
    spans: dict[int, int] = {}

    def schedule(number: int) -> Iterator[Batch]:
        if by_time:
            rounds_left = math.ceil(settings.runs / threads) - number // threads
            return batches_by_time(settings, run.seconds_left / rounds_left, largest_batch)
        total_moves = settings.steps * settings.moves_per_step if run.iterations is None else run.iterations
        return batches_by_moves(settings, total_moves, largest_batch)

    def make_runs() -> None:
        for number in numbers:
            if by_time and run.expired:
                return
            span, finished = _one_run(run, settings, number, schedule(number))
            ended_on_time = by_time and run.stop_reason is None  # the last run is meant to end at the time limit
            if not (finished or ended_on_time):
                return
            spans[number] = span

    run.in_threads([make_runs] * threads)
    run.run_spans = [span for _, span in sorted(spans.items()) if span <= run.network.width]


def _largest_batch(network: Network) -> int:
    edge_visits_per_move = int(network.free_demand @ np.diff(network.arrays.first_edge))
    return 1 + _EDGE_VISITS_PER_BATCH // max(1, edge_visits_per_move)


def _one_run(run: Run, settings: Settings, number: int, schedule: Iterator[Batch]) -> tuple[int, bool]:
    """Anneal once, and offer each better plan. Returns the best span, and whether the run came to its own end."""
    network = run.network
    decoder, order = make_decoder(network), starting_order(network)
    channels = first_fit(network, order, decoder)
    run.offer(channels, "first fit", rank=number)
    best = network.span(channels)
    chain = Chain(
        order=order, best_order=order.copy(), status=np.array([best, best, 0]), random=random_state(run.seed, number)
    )
    goal = run.bound.value if settings.stop_at_bound else 0
    undo = bool(settings.undo_rejected)
    for temperature, moves in schedule:
        if best <= goal or network.free_calls == 0:
            break
        if run.expired:
            return best, False
        anneal(network.arrays, decoder, chain, temperature, moves, undo, network.fixed_span, goal)
        if chain.status[_BEST] < best:
            best = int(chain.status[_BEST])
            run.offer(first_fit(network, chain.best_order, decoder), "annealing", rank=number)
            chain.status[_UNCHANGED] = 0  # the decoder has just seen another order
    return best, True
