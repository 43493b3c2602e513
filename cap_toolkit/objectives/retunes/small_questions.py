"""Small questions about retunes, for `validate`."""

from __future__ import annotations

import random
from typing import Any

import networkx as nx

from ..solve import fea


def pose(graph: nx.Graph, chance: random.Random) -> dict[str, Any]:
    """Today's plan is a first fit in which some calls have drifted, and some are new."""
    today = {
        cell: sorted(channel + chance.choice((0, 0, -1, 1)) for channel in channels if chance.random() < 0.85)
        for cell, channels in fea(graph).items()
    }
    return {"today": today}
