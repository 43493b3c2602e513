"""The options that set separations: `unit_separations`, `site_separation` and `reuse_distances`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import combinations

import networkx as nx

from ..model.errors import InputError, shown
from ..model.limits import require_within
from .builder import simplified
from .numerals import is_number
from .tables.headings import site_heading


def apply_unit_separations(graph: nx.Graph) -> None:
    """Every separation that is not 0 becomes 1, within a cell too."""
    of_cells = ((data, "cosite") for _, data in graph.nodes(data=True))
    for data, name in (*of_cells, *((data, "separation") for _, _, data in graph.edges(data=True))):
        if is_number(str(data.get(name, 1))) and data.get(name, 1):
            data[name] = 1


def apply_site_separation(graph: nx.Graph, separation: int) -> None:
    """Separate the cells that share a site. A larger separation that two of them already have is kept."""
    heading = site_heading(dict.fromkeys(name for _, data in graph.nodes(data=True) for name in data))
    if heading is None:
        raise InputError(
            "site_separation needs the site of each cell, beside its name. Add a column 'site', or --rename OLD=site."
        )
    cells_on: dict[str, list[Hashable]] = defaultdict(list)
    for cell, site in graph.nodes(data=heading):
        if site is not None:
            cells_on[simplified(str(site)).rstrip(".,;")].append(cell)
    require_within(sum(math.comb(len(cells), 2) for cells in cells_on.values()), "pairs", "The sites")
    for one, two in (pair for cells in cells_on.values() for pair in combinations(cells, 2) if separation):
        stated = graph.get_edge_data(one, two, {"separation": 0})
        if stated.get("separation", 1) > separation and "penalty" in stated:
            raise InputError(
                f"{shown(one)} and {shown(two)} share a site, but have a larger separation that may be broken. "
                "Remove its penalty, or give that cost as their interference."
            )
        stated.pop("penalty", None)
        graph.add_edge(one, two, separation=max(separation, stated.get("separation", 1)))


def apply_reuse_distances(graph: nx.Graph, reuse_distances: Sequence[float], note: Callable[[str], None]) -> None:
    """Add the separations, and speak up if the outcome hints at distances in the wrong unit."""
    from ..instances.reuse import add_reuse_separations

    pairs_at = add_reuse_separations(graph, reuse_distances)
    all_pairs = len(graph) * (len(graph) - 1) // 2
    few_pairs = 45  # up to ten sites may well all interfere
    if graph.graph.get("pos_unit") == "km":
        note("The sites are given by latitude and longitude, so reuse distances were taken in kilometres.")
    if all_pairs and not any(pairs_at):
        note("No two sites are within a reuse distance. Are the distances in the unit of the coordinates?")
    elif pairs_at[-1] == all_pairs > few_pairs:
        note("All sites are within every reuse distance of each other. Are the distances in the right unit?")
