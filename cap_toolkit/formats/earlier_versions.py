"""Complete the certificates that versions 0.1 and 0.2 saved.

A bound on the span holds for the cells that its certificate names, and the checker looks at no other. Those versions
could lean on a neighbour's fixed channel without naming the neighbour. Such a bound is still true of the network, so
the neighbour is named here, before the check.
"""

from __future__ import annotations

import contextlib
from typing import Any

import networkx as nx

_VERSIONS = ("0.1.0", "0.2.0")
_KINDS_THAT_SEE_FIXED_CHANNELS = ("cosite", "clique", "channels", "stable")


def with_fixed_neighbours_named(claims: dict[str, Any], graph: nx.Graph) -> dict[str, Any]:
    """The claims of a result, or of a saved bound. They change only if such a version may have written them."""
    versions = claims.get("versions")
    if isinstance(versions, dict):
        is_earlier = versions.get("cap_toolkit") in _VERSIONS
    else:  # a saved bound has no version, but these words are 0.1's
        is_earlier = "channels must all be at least" in str(claims.get("explanation"))
    if not is_earlier:
        return claims
    return claims | {key: _completed(claims[key], graph) for key in claims.keys() & {"certificate", "span_certificate"}}


def _completed(certificate: Any, graph: nx.Graph) -> Any:
    """A malformed certificate is left for `verify` to refuse."""
    with contextlib.suppress(AttributeError, KeyError, TypeError, ValueError):
        if "checkable" in certificate:
            return certificate | {"checkable": _completed(certificate["checkable"], graph)}
        if certificate["kind"] not in _KINDS_THAT_SEE_FIXED_CHANNELS:
            return certificate
        cells = certificate["cells"]
        neighbours = {other for cell in cells for other in graph.adj[cell]}.difference(cells)
        channels_of = graph.nodes(data="fixed", default=())
        unnamed = [cell for cell, fixed in channels_of if cell in neighbours and fixed is not None and len(fixed)]
        if unnamed and not _holds(certificate, graph):
            count = certificate.get("fixed_neighbours", 0) + len(unnamed)
            groups = {"groups": certificate["groups"] + [1] * len(unnamed)} if "groups" in certificate else {}
            return certificate | groups | {"cells": cells + unnamed, "fixed_neighbours": count}
    return certificate


def _holds(certificate: dict[str, Any], graph: nx.Graph) -> bool:
    from ..checking.certificates import Refused, certified_bound

    try:
        return certified_bound(graph, certificate) >= certificate["bound"]
    except Refused:
        return False
