"""The simulated annealing of Dias, de Freitas and Maculan (Algorithms 3 and 4).

The state is an order of calls and its cost is its FEA span. A move swaps two random positions, and is
accepted with probability min(1, exp(−Δ/t)). The temperature t falls in equal steps.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.attributes import real, whole
from ..model.errors import InputError
from ..model.network import Arrays, Ints
from ..runtime.kernels import Words, kernel, random_below, random_fraction, random_state
from ..runtime.run import Run
from .fea import Decoder, decode, first_fit, make_decoder, starting_order

_EDGE_VISITS_PER_SLICE = 3_000_000
_CURRENT, _BEST, _UNCHANGED = range(3)


@dataclass(frozen=True)
class Settings:
    """The defaults are the paper's. `undo_rejected=False` keeps a rejected swap, as Algorithm 4 is printed."""

    runs: int = 1
    initial_temperature: float = 100.0
    final_temperature: float = 0.0
    cooling: float = 0.5
    moves_per_step: int = 40
    undo_rejected: bool = True
    stop_at_bound: bool = True

    def __post_init__(self) -> None:
        for name in ("runs", "moves_per_step"):
            object.__setattr__(self, name, whole(getattr(self, name), name, 1))
        for name in ("undo_rejected", "stop_at_bound"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False.")
        real(self.cooling, "cooling", positive=True)
        if real(self.initial_temperature, "initial_temperature") <= real(self.final_temperature, "final_temperature"):
            raise InputError("initial_temperature must be above final_temperature.")

    @property
    def steps(self) -> int:
        return max(1, math.ceil(min(1e15, (self.initial_temperature - self.final_temperature) / self.cooling - 1e-9)))


class Chain(NamedTuple):
    """One run. `status` holds the current span, the best span, and how much of `order` the decoder knows."""

    order: Ints
    best_order: Ints
    status: Ints
    random: Words


@kernel
def anneal(
    arrays: Arrays, decoder: Decoder, chain: Chain, temperature: float, moves: int, undo: bool, floor: int, goal: int
) -> None:
    """Make moves at one temperature, or stop at `goal`. No cost is below `floor`, the span of the fixed channels."""
    order, status = chain.order, chain.status
    for _ in range(moves):
        if status[_BEST] <= goal:
            return
        one, two = random_below(chain.random, len(order)), random_below(chain.random, len(order))
        if undo and order[one] == order[two]:
            continue
        order[one], order[two] = order[two], order[one]
        span = max(floor, decode(arrays, decoder, order, min(one, two, status[_UNCHANGED])))
        status[_UNCHANGED] = len(order)
        if span <= status[_CURRENT] or random_fraction(chain.random) < math.exp(
            (status[_CURRENT] - span) / temperature
        ):
            status[_CURRENT] = span
            if span < status[_BEST]:
                status[_BEST] = span
                for position in range(len(order)):
                    chain.best_order[position] = order[position]
        elif undo:
            order[one], order[two] = order[two], order[one]
            status[_UNCHANGED] = min(one, two)


def solve_sa(run: Run, settings: Settings) -> None:
    """Make the runs, side by side. An iteration budget is the moves of each run, spread over the same temperatures."""
    numbers = iter(range(settings.runs))
    spans: dict[int, int] = {}

    def work() -> None:
        for number in numbers:
            span = _one_run(run, settings, number)
            if span is None:
                return
            spans[number] = span

    run.in_threads([work] * min(run.workers, settings.runs))
    run.run_spans = [span for _, span in sorted(spans.items()) if span <= run.network.width]


def _one_run(run: Run, settings: Settings, number: int) -> int | None:
    """The best span, or None if the run was cut short."""
    network = run.network
    decoder, order = make_decoder(network), starting_order(network)
    channels = first_fit(network, order, decoder)
    run.offer(channels, "first fit", number)
    best = network.span(channels)
    chain = Chain(order, order.copy(), np.array([best, best, 0]), random_state(run.seed, number))
    goal = run.bound.value if settings.stop_at_bound else 0
    steps = settings.steps
    total = steps * settings.moves_per_step if run.iterations is None else run.iterations
    visits = int(network.free_demand @ np.diff(network.arrays.first_edge))
    done = 0
    while done < total and best > goal and len(order):
        if run.expired:
            return None
        step = done * steps // total
        moves = min(-(-(step + 1) * total // steps) - done, 1 + _EDGE_VISITS_PER_SLICE // visits)
        temperature = settings.initial_temperature - step * settings.cooling
        anneal(
            network.arrays, decoder, chain, temperature, moves, bool(settings.undo_rejected), network.fixed_span, goal
        )
        done += moves
        if chain.status[_BEST] < best:
            best = int(chain.status[_BEST])
            run.offer(first_fit(network, chain.best_order, decoder), "annealing", number)
            chain.status[_UNCHANGED] = 0
    return best
