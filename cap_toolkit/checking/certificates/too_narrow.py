"""A bound on the span, as evidence about another objective: the calls of some cells do not all fit a width."""

from __future__ import annotations

import networkx as nx

from . import certified_bound
from .budget import Budget
from .evidence import Evidence, require


def if_too_narrow(graph: nx.Graph, width: int, consequence: int, certificate: Evidence, budget: Budget) -> int:
    """The `consequence`, if the certificate's cells need a wider span than there is. Otherwise 0."""
    require(isinstance(certificate.get("evidence"), dict), "its evidence is not an object")
    span = certified_bound(graph, {**certificate["evidence"], "cells": certificate.get("cells")}, budget.steps_left)
    return consequence if span > width else 0
