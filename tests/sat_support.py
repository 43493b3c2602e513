"""SAT certificates made in this process, on any cells and under any symmetry."""

import atexit
import base64
import math
import random
import struct
import zlib

import networkx as nx
from bound_support import network_of_any_shape
from hypothesis import strategies as st
from support import random_network

import cap_toolkit as cap
from cap_toolkit.checking.certificates.budget import Budget
from cap_toolkit.checking.certificates.sat import fitting_clauses
from cap_toolkit.checking.certificates.subnetwork import Subnetwork
from cap_toolkit.exact import cadical, sat, trimming
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.objectives.span.twins import with_twins_merged
from cap_toolkit.runtime.run import Run
from cap_toolkit.runtime.tasks import finish


def network_of_any_rules(seed):
    """Plain colouring or separations; twins; and blocked, fixed or allowed channels."""
    chance = random.Random(seed)
    if seed % 5 < 2:
        graph = random_network(seed, cells=6, gap=1, restricted=seed % 10 == 0)
        may_move = [pair for pair in graph.edges if not all("fixed" in graph.nodes[cell] for cell in pair)]
        nx.set_edge_attributes(graph, dict.fromkeys(may_move, 1), "separation")
        nx.set_node_attributes(graph, {cell: 1 for cell in graph if chance.random() < 0.9}, "cosite")
    else:
        graph = network_of_any_shape(seed)
    if chance.random() < 0.3:
        first = graph.graph.get("first_channel", 1)
        for _, data in graph.nodes(data=True):
            if chance.random() < 0.5:
                data["allowed"] = [*data.get("fixed", ()), *range(first + chance.randrange(3), first + 300, 2)]
    graph.graph.pop("last_channel", None)
    return graph


networks_of_any_rules = st.builds(network_of_any_rules, st.integers(0, 10**6))


def clauses_of(graph, span, symmetry, cells=None, cliques=()):
    budget = Budget()
    named = Subnetwork(graph, cells or list(graph), None, budget, alone=True)
    return fitting_clauses(named, span, symmetry, list(cliques), budget)


def has_solution(clauses):
    return cadical.solve(True, clauses.blocks, clauses.variables, 10**6).has_solution


def proof_of(clauses):
    assert has_solution(clauses) is False
    return trimming.trimmed(cadical._current.log(), clauses.count).tolist()


def packed(numbers):
    return base64.b64encode(zlib.compress(struct.pack(f"<{len(numbers)}i", *numbers))).decode()


def certificate(graph, bound, symmetry, numbers):
    return {"kind": "sat", "bound": bound, "cells": list(graph), "symmetry": symmetry, "proof": packed(numbers)}


class NoChild(sat.Child):
    def call(self, function, *arguments, cancelled):
        return None if cancelled() else getattr(cadical, function.partition(":")[2])(*arguments)


def climbed(graph):
    """A run in which the SAT solver alone has found every plan and bound, and the bounds."""
    run = Run(graph, compile_graph(graph), started=0.0, deadline=math.inf)
    bounds, keep = [], run.prove
    run.prove = lambda bound: (bounds.append(bound), keep(bound))
    merged = with_twins_merged(run)
    merged.prove(cap.Bound({"kind": "fixed", "bound": run.network.fixed_span, "cells": []}))
    merged.value = 60
    finish(merged, sat.Questions(merged, 10**6).task(climbing=True))
    return run, [bound for bound in bounds if bound.kind != "fixed"]


atexit.register(setattr, cadical, "_current", None)  # while python-sat can still free it
