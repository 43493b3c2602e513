"""lower_bound on GEOM, and its time and memory on dense graphs."""

import random
import resource
import time

import networkx as nx
from common import arguments, geom, show

import cap_toolkit as cap

options = arguments(__doc__, data=True, time_limit=3.0)
margins = {
    name: (value := cap.lower_bound(graph, time_limit=options.time_limit).value, value - reference["clique_walk_bound"])
    for name, graph, reference in geom(options.data)
}
print(
    "At or above the walk bound of the cliques: "
    f"{sum(margin >= 0 for _, margin in margins.values())} of {len(margins)}."
)
print("Above it:", ", ".join(f"{name} {value}" for name, (value, margin) in margins.items() if margin > 0), "\n")

dense, chance = nx.gnp_random_graph(500, 0.9, seed=0), random.Random(0)
weighted = nx.Graph((one, two, {"separation": chance.randint(1, 5)}) for one, two in dense.edges)
rows = []
for name, graph in (
    ("DSJC125.5", cap.load(options.data / "dimacs" / "DSJC125.5.col")),
    ("500 cells, density 0.9", dense),
    ("the same, separations 1 to 5", weighted),
):
    started = time.perf_counter()
    value = cap.lower_bound(graph, time_limit=options.time_limit).value
    rows.append(
        (name, value, time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
    )
show(("network", "bound", "seconds", "peak MB"), rows)
