"""Time to a proved optimum, and to the bound alone, on the built-in networks."""

import statistics
import time

from common import arguments, show

import cap_toolkit as cap
from cap_toolkit.studies.published import OPTIMA

options = arguments(__doc__, seeds=5, time_limit=60.0)
groups = {}
for name, optimum in list(OPTIMA.items())[1:]:
    graph = cap.load(name)
    started = time.perf_counter()
    bound = cap.lower_bound(graph)
    bound_seconds = time.perf_counter() - started
    results = [cap.solve(graph, seed=seed, time_limit=options.time_limit) for seed in range(options.seeds)]
    proved = sum(result.span == optimum and cap.verify(graph, result).optimal for result in results)
    group = name if name.endswith("p6") else name.split("-")[0]
    groups.setdefault(group, []).append(
        (proved, [result.seconds for result in results], optimum - bound.value, bound_seconds)
    )

rows = []
for group, entries in groups.items():
    proved, seconds, shortfalls, bound_seconds = zip(*entries, strict=True)
    every = [each for own in seconds for each in own]
    solving = (
        f"{sum(proved)} of {len(every)}",
        statistics.median(every),
        max(every),
        max(map(sum, zip(*seconds, strict=True))),
    )
    rows.append((group, *solving, max(shortfalls), statistics.median(bound_seconds), max(bound_seconds)))
show(
    (
        "networks",
        "proved",
        "median s",
        "worst s",
        "all, worst seed s",
        "bound short by",
        "bound median s",
        "bound worst s",
    ),
    rows,
)
