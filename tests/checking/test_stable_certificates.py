"""Forged stable-set certificates never prove more than the optimum, and hostile ones are refused within the budget."""

import random
import tracemalloc
from bisect import bisect_left
from itertools import pairwise

import networkx as nx
import pytest
from bound_support import bounds_of
from hypothesis import given, settings
from stable_support import seeds, small_network
from support import optimum

from cap_toolkit.bounds.stable_sets.search import stable_set_bounds
from cap_toolkit.checking.certificates import Refused, certified_bound

RING = nx.cycle_graph(5)
STABLE = {"kind": "stable", "cells": list(RING), "prices": [1] * 5, "scale": 2}
WINDOW = {"kind": "window", "cells": list(RING), "window": 2, "slots": [[1, 1]] * 5, "ends": [2], "scale": 4}


def proves(graph, certificate):
    try:
        return certified_bound(graph, certificate)
    except Refused:
        return 0


def at_the_least_scale(graph, certificate):
    """The most that the checker can be made to accept with these prices."""
    scales = range(1, 200)
    least = bisect_left(
        scales, True, key=lambda scale: "too high" not in refusal(graph, certificate | {"scale": scale})
    )
    return proves(graph, certificate | {"scale": 1 + least})


def refusal(graph, certificate):
    try:
        certified_bound(graph, certificate)
    except Refused as reason:
        return str(reason)
    return ""


def forgery(graph, chance):
    """Any cells, merged in any way, at any prices."""

    def prices(count):
        return chance.choices([0, 1, 1, 1, 2, 3], k=count)

    cells = chance.sample(sorted(graph), chance.randint(1, len(graph)))
    if chance.random() < 0.5:
        cells.sort()  # which puts twins side by side
    cuts = [0, *(cut for cut in range(1, len(cells)) if chance.random() < 0.8), len(cells)]
    groups = [end - start for start, end in pairwise(cuts)]
    certificate = {"kind": "stable", "cells": cells, "groups": groups, "prices": prices(len(groups))}
    form, window = chance.choice(["plain", "stretches", "window"]), chance.randint(1, 5)
    if form == "stretches":
        lows = chance.sample(range(9), chance.randint(0, 4))
        certificate["stretches"] = [[low, chance.choice([0, 1, 1, 1, 2, 30]), *prices(1)] for low in lows]
    if form == "window":
        certificate.update(kind=form, window=window, slots=[prices(window) for _ in groups], ends=prices(window - 1))
    return certificate


@given(seeds)
def test_a_forgery_never_proves_more_than_the_optimum(seed):
    graph, chance = small_network(seed), random.Random(seed)
    assert 0 < max(at_the_least_scale(graph, forgery(graph, chance)) for _ in range(25)) <= optimum(graph)


@settings(max_examples=max(100, settings().max_examples))
@given(seeds)
def test_a_true_certificate_proves_no_more_than_the_optimum_of_an_easier_network(seed):
    graph, chance = small_network(seed), random.Random(seed)
    certificate = bounds_of(graph, stable_set_bounds)[-1].certificate
    for _ in range(3):
        graph.edges[chance.choice(list(graph.edges))]["separation"] //= 2
        graph.nodes[chance.choice(list(graph))][chance.choice(["blocked", "fixed"])] = []
        assert proves(graph, certificate) <= optimum(graph)


def test_cells_that_may_share_a_channel_cannot_be_merged():
    merged = {"kind": "stable", "cells": [0, 2], "groups": [2], "prices": [1], "scale": 1}
    assert "do not interfere" in refusal(RING, merged)


def test_a_stretch_keeps_a_cell_out_only_if_all_its_channels_are_closed():
    graph = nx.empty_graph(1)
    graph.nodes[0]["blocked"] = [1, 2]
    certificate = {"kind": "stable", "cells": [0], "prices": [1], "scale": 1}
    assert proves(graph, certificate | {"stretches": [[0, 2, 1]]}) == optimum(graph) == 3
    assert "too high" in refusal(graph, certificate | {"stretches": [[0, 3, 1]]})


def test_a_window_that_could_hang_over_both_ends_proves_nothing():
    certificate = {"kind": "window", "cells": [0], "window": 5, "slots": [[0] * 5], "ends": [1] * 4, "scale": 1}
    assert certified_bound(nx.empty_graph(1), certificate) == 0


def test_stretches_beyond_the_plan_prove_nothing():
    graph = nx.empty_graph(1)
    graph.nodes[0]["blocked"] = range(2, 50)
    assert proves(graph, {"kind": "stable", "cells": [0], "prices": [1], "stretches": [[1, 40, 1]], "scale": 1}) == 0


@pytest.mark.parametrize(
    ("sound", "change", "reason"),
    [
        (STABLE, {"scale": 1}, "too high"),
        (STABLE, {"scale": 1, "cases": []}, "too high"),
        (STABLE, {"scale": 0}, "scale"),
        (STABLE, {"scale": 2.0}, "scale"),
        (STABLE, {"prices": [1, 1, 1, 1, -1]}, "prices"),
        (STABLE, {"prices": [10**400] * 5}, "prices"),
        (STABLE, {"stretches": None}, "stretches"),
        (STABLE, {"stretches": [[0, 1]]}, "stretches"),
        (STABLE, {"stretches": [[-1, 1, 1]]}, "stretches"),
        (STABLE, {"stretches": [[0, 2, 0], [1, 1, 0]]}, "overlap"),
        (STABLE, {"stretches": [[0, 0, 0]] * 10**5}, "stretches"),
        (WINDOW, {"window": 0}, "window"),
        (WINDOW, {"window": 10**9}, "window"),
        (WINDOW, {"ends": [3]}, "too high"),
        (WINDOW, {"ends": []}, "prices"),
        (WINDOW, {"slots": [[1, 1]] * 4 + ["11"]}, "prices"),
        (WINDOW, {"slots": None}, "prices"),
    ],
)
def test_a_damaged_certificate_is_refused(sound, change, reason):
    assert proves(RING, sound) == 3
    assert reason in refusal(RING, sound | change)


def test_a_search_that_would_take_years_ends_with_the_budget():
    """No stable set of this graph has 75 cells, but there are far too many to show it."""
    graph = nx.gnp_random_graph(400, 0.08, seed=1)
    with pytest.raises(Refused, match="too many stable sets"):
        certified_bound(graph, {"kind": "stable", "cells": list(graph), "prices": [1] * 400, "scale": 75}, 3_000_000)


@pytest.mark.parametrize(("cells", "window"), [(1501, 1), (300, 64)])
def test_too_many_slots_are_refused_before_they_fill_the_memory(cells, window):
    graph = nx.empty_graph(cells)
    evidence = {"window": window, "slots": [[1] * window] * cells, "ends": [1] * (window - 1), "scale": 10**6}
    tracemalloc.start()
    reason = refusal(graph, {"kind": "window", "cells": list(graph), **evidence})
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "too many cells" in reason
    assert peak < 20_000_000
