"""The largest network that each integer program proves, as the cells grow and as the demands grow."""

from common import arguments, show

import cap_toolkit as cap


def more_cells():
    for cells in (8, 16, 32, 45, 64, 90, 128, 180, 256, 360, 512, 720, 1024, 1440, 2048):
        yield cap.random_geometric(cells, radius=1.1 / cells**0.5, max_demand=3, max_separation=3, cosite=3, seed=cells)


def more_demand():
    for demand in (1, 2, 3, 4, 6, 8, 11, 16, 22, 32, 45, 64, 90, 128):
        yield cap.random_geometric(10, radius=0.5, max_demand=demand, max_separation=3, cosite=3, seed=0)


def largest_proved(graphs, method, **settings):
    """Its cells and calls. The climb ends at the second network that is not proved."""
    largest, misses = (None, None), 0
    for graph in graphs:
        try:
            result = cap.solve(graph, method, time_limit=options.time_limit, **settings)
        except cap.InputError:  # too large to build
            break
        if result.status == "optimal":
            largest = len(graph), sum(map(len, result.plan.values()))
        elif (misses := misses + 1) == 2:
            break
    return largest


options = arguments(__doc__, time_limit=10.0)
methods = {"koster": ("koster", {}), "ip, no warm start": ("ip", {"warm_start": False}), "ip": ("ip", {})}
rows = [
    (name, *largest_proved(more_cells(), method, **settings), largest_proved(more_demand(), method, **settings)[1])
    for name, (method, settings) in methods.items()
]
show(("method", "sparse: cells", "sparse: calls", "ten cells: calls"), rows)
