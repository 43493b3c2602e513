"""The sets of networks that several benchmarks share. Each network is loaded or generated only when it is asked for."""

from functools import partial

import fresh
import networkx as nx
from common import names_in, network

import cap_toolkit as cap

PUBLIC = ("geom", "cardiff", "multicolouring", "dimacs", "cost259")
GENERATED = {"restricted": "*.json", "large": "*.col"}  # in the data folder's generated/
DIAS = [f"dias-{number:02}" for number in range(1, 21)]
PHILADELPHIA = [f"philadelphia-p{number}" for number in range(1, 10)]
NAMES = ("built-in", *PUBLIC, *GENERATED, "geom-unit", "call-by-call", "fresh", "calma")


def networks(set_name, data, seed=1, count=2):
    """For each network's name, a function that gives its graph. `fresh` has `count` of each kind in fresh.py."""
    if set_name == "built-in":
        return {name: partial(cap.load, name) for name in DIAS + PHILADELPHIA}
    if set_name == "call-by-call":
        return {f"{name}-calls": lambda name=name: fresh.call_by_call(cap.load(name), seed) for name in DIAS}
    if set_name == "geom-unit":
        return {f"{name}-unit": partial(with_unit_demands, make) for name, make in networks("geom", data).items()}
    if set_name == "fresh":
        return {f"{kind.__name__}-{k}": partial(kind, k) for kind in fresh.KINDS for k in range(seed, seed + count)}
    if set_name in GENERATED:
        paths = sorted((data / "generated").glob(GENERATED[set_name])) if data else []
        return {path.stem: partial(cap.load, path) for path in paths}
    return {name: partial(network, f"{set_name}/{name}", data) for name in names_in(set_name, data)}


def with_unit_demands(make):
    graph = make()
    nx.set_node_attributes(graph, 1, "demand")
    return graph
