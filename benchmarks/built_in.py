"""The time to a proved optimum on the built-in networks. Give --release DIR to set another version beside it."""

import statistics
from collections import defaultdict

from common import arguments, show
from release import Release

import cap_toolkit as cap
from cap_toolkit.studies.published import OPTIMA


def group_of(name):
    """philadelphia-p6 stands alone, since it takes longer than all the others together."""
    return name if name.endswith("p6") else name.split("-")[0]


options = arguments(__doc__, seeds=5, time_limit=60.0, release=None)
release = options.release and Release(options.release)
proved, seconds, release_seconds = defaultdict(int), defaultdict(list), defaultdict(list)
for name, optimum in OPTIMA.items():
    if name == "six-cell":
        continue
    graph, group = cap.load(name), group_of(name)
    for seed in range(options.seeds):
        result = cap.solve(graph, seed=seed, time_limit=options.time_limit)
        proved[group] += result.span == optimum and cap.verify(graph, result).optimal
        seconds[group].append(result.seconds)
        if release:
            release_seconds[group].append(release.solve(graph, seed=seed, time_limit=options.time_limit).seconds)

rows = [
    (
        group,
        f"{proved[group]} of {len(times)}",
        statistics.median(times),
        max(times),
        sum(times),
        sum(release_seconds[group]) if release else None,
    )
    for group, times in seconds.items()
]
show(("networks", "runs proved", "median s", "worst s", "total s", "release's total s"), rows)
