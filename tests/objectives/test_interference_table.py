"""The annealer's kernels, against the definition."""

import random

import numpy as np
import pytest
from hypothesis import given
from interference_support import interference, rated_network, without_penalties
from live_support import seeds
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.objectives.interference import table as kernels
from cap_toolkit.objectives.solve import start_run
from cap_toolkit.runtime.jit.kernels import random_state


def random_start(graph, seed):
    run = start_run(graph, "interference", PATIENT)
    landscape, chance = run.landscape, random.Random(seed)
    rows = [chance.randrange(len(landscape.channel_at)) for _ in range(run.network.free_calls)]
    return run, landscape, landscape.rows_of(landscape.channel_at[rows])


def make_table(landscape, rows, is_dense):
    table, steps = landscape.table(rows, 9, random_state(1, 0))
    return table if is_dense else table._replace(dense=table.dense[:0]), steps


def entries_by_definition(landscape, table):
    """What each placed call adds to each entry."""
    terms, channel_at = landscape.terms, landscape.channel_at
    entries = np.zeros((len(channel_at), table.stride), dtype=np.int64)
    for cell, row in zip(table.cell_of, table.row_of, strict=True):
        distance = np.abs(channel_at - channel_at[row])
        entries[distance < table.cosite[cell], cell] += table.cosite_weight
        for term in range(terms.first[cell], terms.first[cell + 1]):
            entries[(terms.low[term] <= distance) & (distance < terms.high[term]), terms.other[term]] += table.weight[
                term
            ]
    return entries.ravel()


@pytest.mark.parametrize("is_dense", [True, False])
def test_the_table_and_the_energy_stay_true_through_shifts_and_swaps(is_dense):
    shifts = swaps = 0
    for seed in range(40):
        run, landscape, rows = random_start(rated_network(seed, cells=7, demand=3, channels=9), seed)
        table, steps = make_table(landscape, rows, is_dense)
        own_costs = table.cost - entries_by_definition(landscape, table)
        for _ in range(3 * run.network.free_calls):
            before = table.row_of.copy()
            kernels.anneal(landscape.terms, landscape.partners, table, 3.0 * steps, 1)
            shifts, swaps = (
                shifts + ((before != table.row_of).sum() == 1),
                swaps + ((before != table.row_of).sum() == 2),
            )
        assert (table.cost == own_costs + entries_by_definition(landscape, table)).all()
        for energy, rows in ((kernels.ENERGY, table.row_of), (kernels.BEST_ENERGY, table.best_row_of)):
            assert table.status[energy] == make_table(landscape, rows, is_dense)[0].status[kernels.ENERGY]
    assert shifts > 50 and swaps > 50


def test_at_no_temperature_the_energy_only_falls():
    run, landscape, rows = random_start(rated_network(5, cells=9, channels=9), 0)
    table, _ = make_table(landscape, rows, is_dense=True)
    energies = [table.status[kernels.ENERGY]]
    for _ in range(3 * run.network.free_calls):
        kernels.anneal(landscape.terms, landscape.partners, table, 0.0, 1)
        energies.append(table.status[kernels.ENERGY])
    assert energies == sorted(energies, reverse=True) and energies[-1] < energies[0]


@given(seeds)
def test_the_quick_value_is_the_exact_one(seed):
    graph = rated_network(seed, channels=8)
    run, landscape, rows = random_start(graph, seed)
    channels = landscape.channel_at[rows[: run.network.free_calls]]
    plan, units = run.network.plan(channels), landscape.units(channels)
    if {"separation", "cosite"} & {fault.kind for fault in cap.check(without_penalties(graph), plan)}:
        assert units is None
    else:
        assert units == interference(graph, plan) * 10**run.checker.decimals
