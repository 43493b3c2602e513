"""`toulbar2`: the field's exact solver for costs (Hurley and others 2016), with a variable for each free call."""

from __future__ import annotations

import math
import time
from itertools import combinations
from typing import Any

import numpy as np

from ...exact.integer import Answer
from ...model.costs import Costs
from ...model.errors import InputError, import_extra
from ...model.network import Ints, Network
from .first_steps import begin
from .run import InterferenceRun
from .solvers import ask_in_grains, in_grains

_MOST_GRAINS = 10**9
_MOST_ENTRIES = 400_000_000
_SECONDS_TO_WIND_UP = 0.5


def solve(run: InterferenceRun) -> None:
    import_extra("pytoulbar2", "toulbar2")
    begin(run)
    if run.over():
        return
    network, landscape = run.network, run.landscape
    calls = network.demand.astype(float)
    pairs = float(calls[landscape.owner] @ calls[landscape.terms.other] + calls @ calls) / 2
    if pairs * len(landscape.channel_at) ** 2 > _MOST_ENTRIES or not landscape.has_every_channel:
        raise InputError("This network has too many pairs of channels for toulbar2's tables. Use the method 'auto'.")
    costs, grain = in_grains(run, _MOST_GRAINS)
    domains = [landscape.channel_at[~landscape.is_barred[:, cell]] for cell in network.arrays.cell_of]
    domains += [np.array([channel]) for channel in landscape.fixed_channels]
    if not all(map(len, domains)):
        run.prove_units("solver", run.ceiling + 1, network.labels, solver="toulbar2")
        return
    deadline = time.time() + run.seconds_left - _SECONDS_TO_WIND_UP
    job = network.unlabelled(), costs, landscape.cell_of, domains, run.seed, run.iterations, deadline
    ask_in_grains(run, "toulbar2", grain, f"{__name__}:run_job", *job)


def run_job(
    network: Network,
    costs: Costs,
    cell_of: Ints,
    domains: list[Ints],
    seed: int,
    backtracks: int | None,
    deadline: float,
) -> Answer:
    """`cell_of` and `domains` have an entry for each free call, and then for each fixed one."""
    import pytoulbar2

    forbidden = 1 + int(costs.amount @ (network.demand[costs.one] * network.demand[costs.two]))
    forbidden += sum(int(each.amount) * int(network.demand[each.cell]) for each in costs.retunings)
    model = pytoulbar2.CFN(forbidden, seed=seed % 2**31, verbose=-1)
    calls_of = [np.flatnonzero(cell_of == cell).tolist() for cell in range(network.cells)]
    for call, domain in enumerate(domains):
        model.AddVariable(f"call{call}", range(len(domain)))
    constant = _add_retunings(model, costs, calls_of, domains)
    for (one, two), terms in _terms_by_pair(network, costs, forbidden).items():
        pairs = combinations(calls_of[one], 2) if one == two else ((a, b) for a in calls_of[one] for b in calls_of[two])
        for first, second in pairs:
            distance = np.abs(np.subtract.outer(domains[first], domains[second])).ravel()
            table: Any = sum(amount * ((low <= distance) & (distance < high)) for low, high, amount in terms)
            model.AddFunction([first, second], np.minimum(table, forbidden).tolist())
    if backtracks is not None:
        model.Option.backtrackLimit = backtracks
    found = model.Solve(timeLimit=max(1, int(min(deadline - time.time(), 1e8))))
    is_complete = model.Limit is None and not model.Option.limited
    channels = [int(domains[call][found[0][call]]) for call in range(network.free_calls)] if found else []
    if is_complete:
        bound = round(found[1]) + constant if found else math.inf
    else:
        bound = max(0, math.floor(model.GetDDualBound()) + constant)
    return Answer("toulbar2", channels, bound, timed_out=not is_complete and backtracks is None)


def _add_retunings(model: Any, costs: Costs, calls_of: list[list[int]], domains: list[Ints]) -> int:
    """Each call pays to be off today's channels. Returns what corrects that for the calls that are new."""
    constant = 0
    for cell, today, at_stake, amount in costs.retunings:
        constant -= int(amount) * (len(calls_of[cell]) - at_stake)
        for call in calls_of[cell]:
            model.AddFunction([call], (int(amount) * ~np.isin(domains[call], today)).tolist())
    return constant


def _terms_by_pair(network: Network, costs: Costs, forbidden: int) -> dict[tuple[int, int], list[tuple[int, int, int]]]:
    terms: dict[tuple[int, int], list[tuple[int, int, int]]] = {}
    for cell in range(network.cells):
        for other, gap in {cell: int(network.cosite[cell]), **network.neighbours(cell)}.items():
            if other >= cell:
                terms[cell, other] = [(0, gap, forbidden)]
    for one, two, distance in network.duplex:
        terms.setdefault((one, two), []).extend([(0, distance, forbidden), (distance + 1, network.width, forbidden)])
    for one, two, low, high, amount in costs.terms():
        terms.setdefault((one, two), []).append((low, high, int(amount)))
    return terms
