"""lower_bound on GEOM, and its time and memory on dense graphs."""

import random
import resource
import time

import networkx as nx
from common import arguments, names_in, network, references, show

import cap_toolkit as cap

options = arguments(__doc__, data=True, time_limit=3.0)
values = {
    name: cap.lower_bound(network(f"geom/{name}", options.data), time_limit=options.time_limit).value
    for name in names_in("geom", options.data)
}
walks = {name: row["clique_walk_bound"] for name, row in references(options.data, "geom").items()}
show(
    ("network", "bound", "walk bound of the cliques"),
    [(name, value, walks.get(name)) for name, value in values.items()],
)

dense, chance = nx.gnp_random_graph(500, 0.9, seed=0), random.Random(0)
weighted = nx.Graph((one, two, {"separation": chance.randint(1, 5)}) for one, two in dense.edges)
rows = []
for name, graph in (
    ("DSJC125.5", network("dimacs/DSJC125.5", options.data)),
    ("500 cells, density 0.9", dense),
    ("the same, separations 1 to 5", weighted),
):
    started = time.perf_counter()
    value = cap.lower_bound(graph, time_limit=options.time_limit).value
    rows.append(
        (name, value, time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
    )
show(("network", "bound", "seconds", "peak MB"), rows)
