"""Small questions about the span, for `validate`."""

from __future__ import annotations

import random
from typing import Any

import networkx as nx


def pose(graph: nx.Graph, chance: random.Random) -> dict[str, Any]:
    """Change a small network to suit the objective, and return its arguments. Any network suits the span."""
    return {}
