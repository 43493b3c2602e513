"""Small questions about the span, for `validate`."""

from __future__ import annotations

import random
from typing import Any

import networkx as nx

from ...checking.objectives import Checker
from ...exact.exhaustive import exhaustive_optimum
from ...model.network import Plan


def pose(graph: nx.Graph, chance: random.Random) -> dict[str, Any]:
    """Change a small network to suit the objective, and return its arguments. Any network suits the span."""
    return {}


def exhaustive_plan(checker: Checker) -> Plan | None:
    """An optimal plan; or None if the network is not tiny enough, or no plan fits."""
    network = checker.network
    optimum = exhaustive_optimum(network)
    return None if optimum is None or optimum.span > network.width else network.plan(optimum.channels)
