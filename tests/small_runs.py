"""Short runs of every method, search and objective. As a script, it prints their outcomes as JSON."""

import contextlib
import json

import networkx as nx

import cap_toolkit as cap
from cap_toolkit.objectives.span import METHODS
from cap_toolkit.objectives.span.searches import SEARCHES

LIMITS = {"iterations": 300, "time_limit": 600}


def ring(cells, demand, cosite, separation, **band):
    graph = nx.cycle_graph(cells)
    graph.graph.update(band)
    nx.set_node_attributes(graph, demand, "demand")
    nx.set_node_attributes(graph, cosite, "cosite")
    nx.set_edge_attributes(graph, separation, "separation")
    return graph


def outcomes():
    six_cell, colours = cap.load("six-cell"), nx.mycielski_graph(4)
    results = {method: cap.solve(six_cell, method, **LIMITS) for method in METHODS}
    for search in (name for name, row in SEARCHES.items() if not row.is_guided):
        for name, graph in {"a ring": ring(5, 3, 3, 2), "colours": colours}.items():
            with contextlib.suppress(cap.InputError):  # it does not honour that network's rules
                results[f"{search} on {name}"] = cap.solve(graph, "search", searches=[search], **LIMITS)
    results["replan"] = cap.replan(ring(5, 2, 3, 2, last_channel=12), dict.fromkeys(range(5), (1, 4)), **LIMITS)
    results["serve"] = cap.serve(ring(5, 3, 3, 2, last_channel=9), **LIMITS)
    found = {name: [result.status, list(result.plan.values())] for name, result in results.items()}
    found["bounds"] = [cap.lower_bound(graph, time_limit=600).value for graph in (six_cell, colours)]
    return json.dumps(found, indent=1)


if __name__ == "__main__":
    print(outcomes())
