"""The largest network that each integer program proves, among ever larger random ones."""

from common import arguments, show

import cap_toolkit as cap

options = arguments(__doc__, time_limit=10.0)
rows = []
for name, settings in (("koster", {}), ("ip", {"warm_start": False}), ("ip", {})):
    largest, misses = (None, None, None), 0
    for cells in (3, 4, 5, 6, 8, 11, 16, 22, 32, 45, 64):
        graph = cap.random_geometric(
            cells, radius=1.1 / cells**0.5, max_demand=3, max_separation=3, cosite=3, seed=cells
        )
        result = cap.solve(graph, name, time_limit=options.time_limit, **settings)
        if result.status == "optimal":
            largest = cells, sum(map(len, result.plan.values())), result.seconds
        elif (misses := misses + 1) == 2:
            break
    rows.append((name + ", no warm start" * bool(settings), *largest))
show(("method", "cells", "calls", "seconds"), rows)
