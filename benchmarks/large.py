"""auto on large networks, even grids and wide separations: those in generated/, and others made from --seed.

--wide N runs only N networks with wide separations, of two kinds, from that seed on.
"""

import math
import random
import statistics

from common import arguments, show
from fresh import wide
from release import Release

import cap_toolkit as cap

MEAN_NEIGHBOURS = 22


def scattered(cells, seed):
    radius = math.sqrt(MEAN_NEIGHBOURS / (math.pi * cells))
    return cap.random_geometric(cells, radius=radius, max_demand=8, max_separation=6, cosite=8, seed=seed)


def even(side, least_demand, most_demand, seed):
    """A hexagonal grid with no hot spot, so that no small part of it is the bottleneck."""
    graph, chance = cap.hex_grid(side, side, cosite=5, separations=(2, 1)), random.Random(seed)
    for _, data in graph.nodes(data=True):
        data["demand"] = chance.randint(least_demand, most_demand)
    return graph


def wide_with_low_cosite(seed):
    return cap.random_geometric(40, radius=0.33, max_demand=4, max_separation=640, cosite=350, seed=seed)


def wide_networks(first_seed, count):
    seeds = range(first_seed, first_seed + count)
    return {f"seed {seed}": (wide if seed % 2 else wide_with_low_cosite)(seed) for seed in seeds}


def fresh_networks(seed):
    return {
        "even-100": even(10, 8, 14, seed),
        "even-900": even(30, 5, 15, seed),
        "scattered-1000": scattered(1000, seed),
        "scattered-5000": scattered(5000, seed),
        "wide-40": wide_with_low_cosite(seed),
    }


def measure(title, networks):
    rows, gaps, release_gaps = [], [], []
    for name, graph in networks.items():
        result = cap.solve(graph, time_limit=options.time_limit)
        assert cap.verify(graph, result).ok, name
        gaps.append(result.gap)
        row = [name, result.span, result.lower_bound, result.seconds]
        if release:
            released = release.solve(graph, time_limit=options.time_limit)
            release_gaps.append(released.gap)
            row += [released.span, released.lower_bound]
        rows.append(row)
    show((title, "span", "bound", "seconds", *(("release's span", "release's bound") if release else ())), rows)
    print(f"Mean gap: {statistics.mean(gaps):.2%}.")
    if release:
        print(f"The release's: {statistics.mean(release_gaps):.2%}.\n")


options = arguments(__doc__, data=True, time_limit=20.0, seed=1, wide=0, release=None)
release = options.release and Release(options.release)
if options.wide:
    measure("wide", wide_networks(options.seed, options.wide))
else:
    if options.data:
        measure("from generated/", {path.stem: cap.load(path) for path in sorted(options.data.glob("generated/*.col"))})
    measure("made afresh", fresh_networks(options.seed))
