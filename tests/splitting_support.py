"""Certificates by splitting, with no other method at work."""

import base64
import math
import random
import zlib
from itertools import combinations

import networkx as nx

import cap_toolkit as cap
from cap_toolkit.exact.splitting.climb import Climb
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.objectives.span.first_steps import in_threads
from cap_toolkit.objectives.span.twins import with_twins_merged
from cap_toolkit.runtime.run import Run


def climbed_by_splitting(graph, threads=1, iterations=None):
    """A run in which splitting alone has found every plan and bound, and the bounds."""
    run = Run(graph, compile_graph(graph), started=0.0, deadline=math.inf, iterations=iterations)
    bounds, keep = [], run.prove
    run.prove = lambda bound: (bounds.append(bound), keep(bound))
    merged = with_twins_merged(run)
    merged.prove(cap.Bound({"kind": "fixed", "bound": run.network.fixed_span, "cells": []}))
    if run.network.free_calls:
        climb = Climb(merged)
        in_threads(merged, [climb.task() for _ in range(threads)])
    return run, [bound for bound in bounds if bound.kind != "fixed"]


def without_geometry(cells, widest, seed, density=0.6):
    chance, graph = random.Random(seed), nx.empty_graph(cells)
    for pair in combinations(graph, 2):
        if chance.random() < density:
            graph.add_edge(*pair, separation=chance.randint(1, widest))
    return graph


def packed(splits):
    return base64.b64encode(zlib.compress(bytes(splits))).decode()


def splits_of(certificate):
    return list(zlib.decompress(base64.b64decode(certificate["proof"])))
