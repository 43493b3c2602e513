"""Recheck a certificate against a graph, in exact integers, with no solver.

Each kind of certificate is one file in this folder and one row of `KINDS`. Its function follows
docs/certificates.md, and returns the bound that the evidence proves: a certificate's own claim is never taken on trust.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import channels, cycle, nested, orders, packing, sat, simple, splits, stable_sets, walk
from .budget import MOST_STEPS, Budget
from .evidence import Evidence, Refused, claimed_bound, require
from .subnetwork import Subnetwork

if TYPE_CHECKING:  # the SAT solver's process checks its proofs, and has no other use for networkx
    import networkx as nx

__all__ = ["KINDS", "Refused", "certified_bound"]

KINDS: dict[str, Callable[[Subnetwork, Evidence, Budget], int]] = {
    "trivial": simple.any_call,
    "fixed": simple.highest_fixed_channel,
    "cosite": packing.check,
    "clique": packing.check,
    "cycle": cycle.check,
    "walk": walk.check,
    "orders": orders.check,
    "nested": nested.check,
    "channels": channels.check,
    "stable": stable_sets.check,
    "window": stable_sets.check_window,
    "splits": splits.check,
    "sat": sat.check,
}


def certified_bound(graph: nx.Graph, certificate: Any, most_steps: int = MOST_STEPS) -> int:
    """The bound that a certificate proves for a valid graph. Raises `Refused` if it does not hold, or is too large.

    >>> import networkx as nx
    >>> certified_bound(nx.complete_graph(3), {"kind": "clique", "cells": [0, 1, 2], "separation": 1})
    3
    """
    require(isinstance(certificate, dict), "it is not an object")
    kind = certificate.get("kind")
    require(isinstance(kind, str) and kind in KINDS, "its kind is unknown")
    if "bound" in certificate:
        claimed_bound(certificate)
    budget = Budget(min(most_steps, MOST_STEPS))
    labels, groups = certificate.get("cells"), certificate.get("groups")
    cells = Subnetwork(graph, labels, groups, budget, certificate.get("fixed_neighbours", 0), alone=True)
    return KINDS[kind](cells, certificate, budget)
