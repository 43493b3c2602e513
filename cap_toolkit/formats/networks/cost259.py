"""COST 259 scenarios: hard separations, and ratings of interference.

A GSM cell has one broadcast channel, its BCCH. Its other channels carry traffic, and are its TCHs.
The specification is at https://fap.zib.de/problems/COST259/documentation/file_formats-1_0/
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import combinations, product
from typing import NamedTuple

import networkx as nx

from ...model import labels
from ...model.attributes import meant
from ...model.errors import InputError, shown, suggestion
from ...model.limits import LIMITS, require_within
from .. import costs
from ..numerals import integer
from ..source import Source, counted, listed
from .cost259_syntax import Block, parse

_SECTIONS = ("general_information", "cells", "cell_relations")
_NEEDED_SETTINGS = ("spectrum", "co_site_separation", "default_co_cell_separation")
_SETTINGS = (
    *_NEEDED_SETTINGS, "scenario_id", "globally_blocked_channels", "handover_separation",
    "maximal_tolerable_interference", "minimal_significant_interference", "demand_model",
)  # fmt: skip
_DESCRIPTIONS = ("annotation", "network_type", "site_locations")


class Rules(NamedTuple):
    """The separations that hold throughout a scenario."""

    in_a_cell: int
    on_a_site: int
    handover: list[int] | None
    """For BCCH→BCCH, BCCH→TCH, TCH→BCCH and TCH→TCH."""
    threshold: float | None
    """A rating above it needs a separation."""
    least_significant: float
    """A rating below it counts as 0."""


class Cell(NamedTuple):
    site: str
    nodes: list[Hashable]
    """The cell's one node; or its BCCH's, and then its TCHs' if it has any."""


def recognises(source: Source) -> bool:
    return bool(re.search(r"(?im)^[ \t]*(FORMAT|GENERAL_INFORMATION)\s*\{", source.start))


def read(source: Source) -> nx.Graph:
    sections = _sections(source)
    settings = _settings(source, sections["general_information"])
    threshold = source.options.threshold
    if threshold is None and "maximal_tolerable_interference" in settings:
        [threshold] = settings["maximal_tolerable_interference"].decimals(1)
    least = settings.get("minimal_significant_interference")
    rules = Rules(
        in_a_cell=max(1, *settings["default_co_cell_separation"].separations(1)),
        on_a_site=settings["co_site_separation"].separations(1)[0],
        handover=settings["handover_separation"].separations(4) if "handover_separation" in settings else None,
        threshold=threshold,
        least_significant=least.decimals(1)[0] if least else 0,
    )

    graph = nx.Graph()
    graph.graph["first_channel"], graph.graph["last_channel"] = settings["spectrum"].channels(2)
    if "globally_blocked_channels" in settings:
        graph.graph["blocked"] = settings["globally_blocked_channels"].channels()
    cells: dict[str, Cell] = {}
    for block in sections["cells"].parts:
        if len(block.words) != 1 or block.words[0] in cells or labels.from_field(block.words[0]) in graph:
            raise InputError(
                f"{block.place}: each cell needs one id of its own, as in '7 {{ site; sector; demand; }}'."
            )
        cells[block.words[0]] = _add_cell(graph, block, rules)
    _add_separations(source, graph, cells, sections["cell_relations"].parts, rules)
    return graph


def _sections(source: Source) -> dict[str, Block]:
    sections = parse(source.text).parts_by_key()
    for name in _SECTIONS:
        if name not in sections:
            raise InputError(f"There is no {name.upper()} section. Give a whole scenario file.")
    if others := [name.upper() for name in sections if name not in ("format", *_SECTIONS)]:
        source.note(f"These sections are no part of the format, and were not read: {listed(others)}.")
    return sections


def _settings(source: Source, section: Block) -> dict[str, Block]:
    settings = section.parts_by_key()
    for key, statement in settings.items():
        if (near := meant(key, _SETTINGS)) and near not in settings:
            raise InputError(
                f"{statement.place}: there is no setting {shown(statement.words[0])}. Did you mean {near.upper()}?"
            )
        if swallowed := [word for word in statement.words[1:] if word.lower() in _SETTINGS and word.isupper()]:
            raise InputError(f"{statement.place}: {swallowed[0]} is inside another setting. Put a ';' before it.")
    for name in _NEEDED_SETTINGS:
        if name not in settings:
            raise InputError(f"GENERAL_INFORMATION has no {name.upper()}. Add it.")
    if (model := settings.get("demand_model")) and model.values(1)[0].lower() != "absolute":
        raise InputError(
            f"{model.place}: only the demand model ABSOLUTE is read. Turn the traffic into numbers of channels."
        )
    if others := [key.upper() for key in settings if key not in (*_SETTINGS, *_DESCRIPTIONS)]:
        source.note(f"These settings have no effect on a plan: {listed(others)}.")
    return settings


def _add_cell(graph: nx.Graph, block: Block, rules: Rules) -> Cell:
    if len(block.parts) < 3 or any(len(part.words) != 1 for part in block.parts[1:3]):
        raise InputError(f"{block.place}: a cell starts with 'site; sector; demand;'. Add what is missing.")
    name, site = block.words[0], " ".join(block.parts[0].words)
    demand = integer(block.parts[2].words[0], f"{block.parts[2].place}: the demand", most=LIMITS["calls"])
    data: dict[str, object] = {"cosite": rules.in_a_cell, "site": site}
    for key, part in block.parts_by_key(first=3).items():
        if key == "loc":
            data["pos"] = tuple(part.decimals(2))
        elif key == "lbc":
            data["blocked"] = part.channels()
        else:
            raise InputError(
                f"{part.place}: a cell has no entry {shown(key.upper())}. {suggestion(key, ['LOC', 'LBC'])}"
            )

    demands: dict[Hashable, int] = {labels.from_field(name): demand}
    if len(set(rules.handover or ())) > 1:  # a BCCH and a TCH need different separations, so each gets a node
        demands = {f"{name}/BCCH": min(1, demand)}
        if demand > 1:
            demands[f"{name}/TCH"] = demand - 1
    require_within(len(graph) + len(demands), "cells", block.place)
    graph.add_nodes_from((node, data | {"demand": calls}) for node, calls in demands.items())
    graph.add_edges_from(combinations(demands, 2), separation=rules.in_a_cell)
    return Cell(site, list(demands))


def _add_separations(
    source: Source, graph: nx.Graph, cells: dict[str, Cell], blocks: list[Block], rules: Rules
) -> None:
    relations = list(_relations(blocks, cells))
    # An explicit separation, S, overrides those of a handover and of a shared site.
    explicit = {frozenset((one, two)) for one, two, entry in relations if entry.key == "s"}
    unused_ratings = 0
    for one, two, entry in relations:
        if entry.key == "s":
            _require(graph, cells[one], cells[two], entry.separations(1) * 4)
        elif entry.key == "da":
            separation = _separation_for_rating(entry, rules.threshold)
            unused_ratings += not separation
            _require(graph, cells[one], cells[two], [separation] * 4)
        elif entry.key != "h":
            raise InputError(f"{entry.place}: the relation {shown(entry.key.upper())} is not read. Use H, S or DA.")
        elif entry.decimals(1)[0] and frozenset((one, two)) not in explicit:
            if rules.handover is None:
                raise InputError(f"{entry.place} is a handover, but there is no HANDOVER_SEPARATION. Add it.")
            _require(graph, cells[one], cells[two], rules.handover)
    for one, two in _pairs_on_one_site(cells):
        if frozenset((one, two)) not in explicit:
            _require(graph, cells[one], cells[two], [rules.on_a_site] * 4)
    for one, two, entry in relations:
        if entry.key == "da":
            rating = [value if value >= rules.least_significant else 0.0 for value in entry.decimals(1, 2)]
            _rate(graph, cells[one], cells[two], rating)

    if unused_ratings:
        reason = "there is no threshold" if rules.threshold is None else f"the threshold is {rules.threshold:g}"
        source.note(
            f"Every objective but 'interference' ignores {counted(unused_ratings, 'interference rating')} (DA), "
            f"since {reason}. With --threshold X, each rating above X becomes a separation."
        )


def _separation_for_rating(entry: Block, threshold: float | None) -> int:
    """A rating gives the interference on the same channel, and perhaps that on an adjacent one."""
    same_channel, *adjacent_channel = entry.decimals(1, 2)
    if threshold is None:
        return 0
    if adjacent_channel and adjacent_channel[0] > threshold:
        return 2
    return 1 if same_channel > threshold else 0


def _require(graph: nx.Graph, one: Cell, two: Cell, separations: list[int]) -> None:
    """Raise the separations between two cells' nodes. They come in the order of `Rules.handover`."""
    for (i, node), (j, other) in product(enumerate(one.nodes), enumerate(two.nodes)):
        separation = separations[2 * i + j]
        if separation > graph.get_edge_data(node, other, {}).get("separation", 0):
            graph.add_edge(node, other, separation=separation)


def _rate(graph: nx.Graph, one: Cell, two: Cell, rating: list[float]) -> None:
    """A rating is for one direction, and for each channel of the one cell with each channel of the other."""
    if not any(rating):
        return
    for node, other in product(one.nodes, two.nodes):
        if not graph.has_edge(node, other):
            graph.add_edge(node, other, separation=0)
        data = graph[node][other]
        data["interference"] = costs.added(data.get("interference", [0.0, 0.0]), rating)


def _pairs_on_one_site(cells: dict[str, Cell]) -> Iterator[tuple[str, str]]:
    names_on = defaultdict(list)
    for name, cell in cells.items():
        names_on[cell.site].append(name)
    require_within(sum(math.comb(len(names), 2) for names in names_on.values()), "pairs", "The sites")
    for names in names_on.values():
        yield from combinations(names, 2)


def _relations(blocks: list[Block], cells: dict[str, Cell]) -> Iterator[tuple[str, str, Block]]:
    """Each statement about an ordered pair of cells, with their ids."""
    seen: dict[tuple[str, ...], list[list[str]]] = {}
    for block in blocks:
        if len(set(block.words)) != 2 or len(block.words) != 2 or not all(word in cells for word in block.words):
            raise InputError(f"{block.place}: {shown(' '.join(block.words))} is not two of the CELLS. Correct the ids.")
        content = [part.words for part in block.parts]
        earlier = seen.setdefault(tuple(block.words), content)
        if earlier != content:
            raise InputError(
                f"{block.place}: the relation {' '.join(block.words)} is given twice, with different values. Keep one."
            )
        for part in block.parts if earlier is content else ():
            yield block.words[0], block.words[1], part


def sample() -> str:
    return """FORMAT { TYPE SCENARIO; VERSION 1.0; }
GENERAL_INFORMATION { SPECTRUM (1, 20); CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 1; }
CELLS { 1 { North; 1; 1; } 2 { North; 2; 1; } 3 { South; 1; 1; } }
CELL_RELATIONS { 2 3 { S 1; } }
"""
