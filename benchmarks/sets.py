"""The sets of networks that several benchmarks share. Each network is loaded or generated only when it is asked for."""

import warnings
from functools import partial

import fresh
import networkx as nx

import cap_toolkit as cap

FOLDERS = {
    "geom": ("geom", ".col"),
    "restricted": ("generated", ".json"),
    "cardiff": ("cardiff", ".ctr"),
    "multicolouring": ("multicolouring", ".col"),
    "dimacs": ("dimacs", ".col"),
    "cost259": ("cost259", ".scen"),
    "large": ("generated", ".col"),
}
DIAS = [f"dias-{number:02}" for number in range(1, 21)]
PHILADELPHIA = [f"philadelphia-p{number}" for number in range(1, 10)]
NAMES = ("built-in", *FOLDERS, "geom-unit", "call-by-call", "fresh", "calma")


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
    if set_name == "calma":
        return {path.parent.name: partial(load_quietly, path) for path in sorted(data.glob("calma/*/var.txt"))}
    folder, suffix = FOLDERS[set_name]
    return {path.stem: partial(load_quietly, path) for path in sorted((data / folder).glob(f"*{suffix}"))}


def with_unit_demands(make):
    graph = make()
    nx.set_node_attributes(graph, 1, "demand")
    return graph


def load_quietly(path):
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # such as that penalties have no effect
        return cap.load(path)
