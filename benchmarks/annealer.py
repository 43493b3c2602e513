"""On dias-11: sa against the same annealer on a compiled, literal Algorithm 2; and `decoder` against `fea`."""

import time

import numba
import numpy as np
from common import arguments

import cap_toolkit as cap
from cap_toolkit.heuristics.paper.fea import starting_order
from cap_toolkit.model.compiling import compile_graph


@numba.njit
def literal_fea(gaps, order, channels, counts):
    """Try channel 1, 2, … against each channel of each cell, and give up on it at the first clash."""
    counts[:] = 0
    span = 0
    for cell in order:
        channel, clash = 0, True
        while clash:
            channel, clash = channel + 1, False
            for other in range(len(gaps)):
                for k in range(counts[other]):
                    if abs(channel - channels[other, k]) < gaps[cell, other]:
                        clash = True
                        break
                if clash:
                    break
        channels[cell, counts[cell]] = channel
        counts[cell] += 1
        span = max(span, channel)
    return span


@numba.njit
def literal_annealer(gaps, order, moves):
    np.random.seed(0)
    channels, counts = np.zeros((len(gaps), len(order)), dtype=np.int64), np.zeros(len(gaps), dtype=np.int64)
    best = current = literal_fea(gaps, order, channels, counts)
    for temperature in np.arange(100, 0, -0.5):
        for _ in range(moves):
            one, two = np.random.randint(0, len(order), 2)
            order[one], order[two] = order[two], order[one]
            span = literal_fea(gaps, order, channels, counts)
            if np.random.random() < np.exp((current - span) / temperature):
                current, best = span, min(best, span)
            else:
                order[one], order[two] = order[two], order[one]
    return best


arguments(__doc__)
graph = cap.load("dias-11")
network = compile_graph(graph)
matrix = network.matrix(range(network.cells))
literal_annealer(matrix, starting_order(network), 0)
started = time.perf_counter()
literal_span = literal_annealer(matrix, starting_order(network), 40)
literal = time.perf_counter() - started
ours = sorted((cap.solve(graph, "sa", seed=seed, workers=1) for seed in range(5)), key=lambda result: result.seconds)[2]
print(
    f"literal: {literal:.1f} s, span {literal_span}. "
    f"sa: {ours.seconds:.3f} s, span {ours.span}. Ratio {literal / ours.seconds:.0f}."
)

decode, chance = cap.decoder(graph), np.random.default_rng(0)
orders = [chance.permutation(len(decode.calls)) for _ in range(1000)]
by_cell = [[decode.calls[call] for call in order] for order in orders]
decode.span(orders[0])
started = time.perf_counter()
plans = [cap.fea(graph, order) for order in by_cell]
between = time.perf_counter()
spans = decode.spans(orders)
by_fea, by_decoder = between - started, time.perf_counter() - between
assert spans.tolist() == [max(map(max, plan.values())) for plan in plans]
print(f"An order: fea {1000 * by_fea:.0f} µs, spans {1000 * by_decoder:.1f} µs. Ratio {by_fea / by_decoder:.0f}.")
