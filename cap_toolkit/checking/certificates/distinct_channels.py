"""The three kinds of certificate on the number of distinct channels. Each follows its section of docs/channels.md."""

from __future__ import annotations

from collections.abc import Callable

import networkx as nx

from . import certified_bound
from .budget import Budget
from .channel_clauses import ChannelClauses
from .evidence import Evidence, claimed_bound, require
from .refutation import refute
from .sat import cliques_by_last_cell
from .spectrum import Spectrum
from .subnetwork import Subnetwork


def to_colour(graph: nx.Graph) -> nx.Graph:
    """The network with only its demands, and a separation of 1 wherever two cells cannot share a channel.

    Number the channels of any plan 1, 2, 3 and so on. That is a plan for this network, whose span is their count.
    """
    plain = nx.Graph()
    plain.add_nodes_from((cell, {"demand": demand}) for cell, demand in graph.nodes(data="demand", default=1))
    edges = graph.edges(data=True)
    plain.add_edges_from((one, two) for one, two, data in edges if data.get("separation", 1) or data.get("duplex"))
    return plain


def check_fixed(spectrum: Spectrum, certificate: Evidence, budget: Budget) -> int:
    cells = Subnetwork(spectrum.graph, certificate.get("cells"), None, budget)
    return spectrum.rounded_up(len({channel for cell in range(cells.size) for channel in cells.fixed(cell)}))


def check_colours(spectrum: Spectrum, certificate: Evidence, budget: Budget) -> int:
    on_span = certificate.get("evidence")
    return spectrum.rounded_up(certified_bound(to_colour(spectrum.graph), on_span, budget.steps_left))


def check_refutation(spectrum: Spectrum, certificate: Evidence, budget: Budget) -> int:
    claim = claimed_bound(certificate)
    require(claim >= 1, "its bound is under 1")
    named = Subnetwork(spectrum.graph, certificate.get("cells"), None, budget)
    cliques = cliques_by_last_cell(certificate.get("cliques", []), named.size, budget)
    fitting = ChannelClauses(spectrum, claim - 1, budget)
    for (label,), own_cliques in zip(named.members, cliques, strict=True):
        fitting.add_cell(spectrum.number[label], own_cliques)
    refute(fitting.clauses, certificate.get("proof"), budget)
    return claim


KINDS: dict[str, Callable[[Spectrum, Evidence, Budget], int]] = {
    "fixed": check_fixed,
    "colours": check_colours,
    "sat": check_refutation,
}
