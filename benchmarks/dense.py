"""The seconds that auto needs to colour dense DIMACS graphs with a given number of channels."""

import statistics

from common import arguments, network, show

import cap_toolkit as cap

# What the authors' HEAD reaches within seconds. A run stops there; no solver is told these.
TARGETS = {"DSJC125.5": 17, "DSJC250.5": 28, "DSJC250.9": 72, "DSJC500.5": 50, "le450_25c": 26}


def seconds_to_reach(graph, target, seed):
    result = cap.solve(
        graph,
        seed=seed,
        time_limit=options.time_limit,
        callback=lambda progress: progress.span is not None and progress.span <= target,
    )
    assert not cap.check(graph, result.plan)
    return min((point.seconds for point in result.trace if point.span and point.span <= target), default=None)


options = arguments(__doc__, data=True, time_limit=20.0, seeds=5)
rows = []
for name, target in TARGETS.items():
    graph = network(f"dimacs/{name}", options.data)
    times = [seconds_to_reach(graph, target, seed) for seed in range(options.seeds)]
    reached = [seconds for seconds in times if seconds is not None]
    spread = (statistics.median(reached), max(reached)) if reached else (None, None)
    rows.append((name, target, f"{len(reached)} of {len(times)}", *spread))
show(("network", "channels", "seeds that reach it", "median s", "worst s"), rows)
