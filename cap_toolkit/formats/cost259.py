"""COST 259 scenarios, read as hard separations. docs/formats.md says what that leaves out.

The specification is at https://fap.zib.de/problems/COST259/documentation/file_formats-1_0/
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import NamedTuple

import networkx as nx

from ..model import labels
from ..model.attributes import meant
from ..model.errors import InputError, shown, suggestion
from ..model.limits import LIMITS, MAX_CHANNEL, MAX_SEPARATION, require_within
from .text import decimal, integer

_TOKEN = re.compile(r"#[^\n]*|\|[^|]*\||[{};\n|]|[^\s{};#|(),]+")
_SETTINGS = (
    "scenario_id", "spectrum", "globally_blocked_channels", "co_site_separation", "default_co_cell_separation",
    "handover_separation", "maximal_tolerable_interference", "minimal_significant_interference", "demand_model",
)  # fmt: skip


@dataclass
class Block:
    """``words { statements and blocks }``, or a statement ``words ;`` with no parts."""

    line: int
    words: list[str]
    parts: list[Block] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"Line {self.line}"

    @property
    def key(self) -> str:
        return self.words[0].lower() if self.words else ""

    def values(self, *counts: int) -> list[str]:
        if counts and len(self.words) - 1 not in counts:
            raise InputError(
                f"{self.place}: {shown(self.words[0])} takes {' or '.join(map(str, counts))} values. Is a ';' missing?"
            )
        return self.words[1:]

    def integers(self, *counts: int, least: int = 0, most: int = MAX_SEPARATION) -> list[int]:
        return [integer(word, f"{self.place}: {self.words[0]}", least, most) for word in self.values(*counts)]

    def channels(self, *counts: int) -> list[int]:
        return self.integers(*counts, least=-MAX_CHANNEL, most=MAX_CHANNEL)


class Cell(NamedTuple):
    """`nodes` holds the cell's node, or its BCCH's and then its TCHs', if it has any."""

    site: str
    nodes: list[Hashable]


def read(text: str, threshold: float | None) -> nx.Graph:
    sections = {block.key: block for block in _parse(text).parts}
    for name in ("general_information", "cells", "cell_relations"):
        if name not in sections:
            raise InputError(f"There is no {name.upper()} section. Give a whole scenario file.")
    general = {statement.key: statement for statement in sections["general_information"].parts}
    for key, statement in general.items():
        if (near := meant(key, _SETTINGS)) and near not in general:
            raise InputError(
                f"{statement.place}: there is no setting {shown(statement.words[0])}. Did you mean {near.upper()}?"
            )
    for name in ("spectrum", "co_site_separation", "default_co_cell_separation"):
        if name not in general:
            raise InputError(f"GENERAL_INFORMATION has no {name.upper()}. Add it.")
    if (model := general.get("demand_model")) and model.values(1)[0].lower() != "absolute":
        raise InputError(
            f"{model.place}: only the demand model ABSOLUTE is read. Turn the traffic into numbers of channels."
        )
    if threshold is None:
        stated = general.get("maximal_tolerable_interference")
        threshold = decimal(stated.values(1)[0], stated.place) if stated else math.inf
    handover = general["handover_separation"].integers(4) if "handover_separation" in general else None

    graph = nx.Graph()
    graph.graph["first_channel"], graph.graph["last_channel"] = general["spectrum"].channels(2)
    if "globally_blocked_channels" in general:
        graph.graph["blocked"] = general["globally_blocked_channels"].channels()
    [cosite], [on_site] = general["default_co_cell_separation"].integers(1), general["co_site_separation"].integers(1)
    cells: dict[str, Cell] = {}
    for block in sections["cells"].parts:
        if len(block.words) != 1 or block.words[0] in cells or labels.from_field(block.words[0]) in graph:
            raise InputError(
                f"{block.place}: each cell needs one id of its own, as in '7 {{ site; sector; demand; }}'."
            )
        cells[block.words[0]] = _add_cell(graph, block, max(1, cosite), split=len(set(handover or ())) > 1)
    _separate(graph, cells, sections["cell_relations"].parts, on_site, handover, threshold)
    return graph


def _add_cell(graph: nx.Graph, block: Block, cosite: int, split: bool) -> Cell:
    if len(block.parts) < 3 or any(len(part.words) != 1 for part in block.parts[1:3]):
        raise InputError(f"{block.place}: a cell starts with 'site; sector; demand;'. Add what is missing.")
    name, site = block.words[0], " ".join(block.parts[0].words)
    demand = integer(block.parts[2].words[0], f"{block.parts[2].place}: the demand", most=LIMITS["calls"])
    data: dict[str, object] = {"cosite": cosite, "site": site}
    for part in block.parts[3:]:
        if part.key == "loc":
            data["pos"] = tuple(decimal(word, f"{part.place}: LOC") for word in part.values(2))
        elif part.key == "lbc":
            data["blocked"] = part.channels()
        else:
            raise InputError(
                f"{part.place}: a cell has no entry {shown(part.key.upper())}. {suggestion(part.key, ['LOC', 'LBC'])}"
            )
    demands: dict[Hashable, int] = {labels.from_field(name): demand}
    if split:
        demands = {f"{name}/BCCH": min(1, demand)} | ({f"{name}/TCH": demand - 1} if demand > 1 else {})
    require_within(len(graph) + len(demands), "cells", block.place)
    graph.add_nodes_from((node, data | {"demand": calls}) for node, calls in demands.items())
    graph.add_edges_from(combinations(demands, 2), separation=cosite)
    return Cell(site, list(demands))


def _separate(
    graph: nx.Graph,
    cells: dict[str, Cell],
    relations: list[Block],
    on_site: int,
    handover: list[int] | None,
    threshold: float,
) -> None:
    def require(one: str, two: str, gaps: list[int]) -> None:
        """`gaps` are for BCCH→BCCH, BCCH→TCH, TCH→BCCH and TCH→TCH."""
        for (i, source), (j, target) in product(enumerate(cells[one].nodes), enumerate(cells[two].nodes)):
            if gaps[2 * i + j] > graph.get_edge_data(source, target, {}).get("separation", 0):
                graph.add_edge(source, target, separation=gaps[2 * i + j])

    entries = list(_entries(relations, cells))
    explicit = {frozenset((one, two)) for one, two, entry in entries if entry.key == "s"}
    for one, two, entry in entries:
        if entry.key == "s":
            require(one, two, entry.integers(1) * 4)
        elif entry.key == "da":
            co, adjacent, *_ = [*(decimal(word, f"{entry.place}: DA") for word in entry.values(1, 2)), 0.0]
            require(one, two, [2 if adjacent > threshold else int(co > threshold)] * 4)
        elif entry.key != "h":
            raise InputError(f"{entry.place}: the relation {shown(entry.key.upper())} is not read. Use H, S or DA.")
        elif decimal(entry.values(1)[0], f"{entry.place}: H") and frozenset((one, two)) not in explicit:
            if handover is None:
                raise InputError(f"{entry.place} is a handover, but there is no HANDOVER_SEPARATION. Add it.")
            require(one, two, handover)
    sites = defaultdict(list)
    for name, cell in cells.items():
        sites[cell.site].append(name)
    require_within(sum(math.comb(len(names), 2) for names in sites.values()), "pairs", "The sites")
    for names in sites.values():
        for one, two in combinations(names, 2):
            if frozenset((one, two)) not in explicit:
                require(one, two, [on_site] * 4)


def _entries(relations: list[Block], cells: dict[str, Cell]) -> Iterator[tuple[str, str, Block]]:
    seen: dict[tuple[str, ...], list[list[str]]] = {}
    for block in relations:
        if len(set(block.words)) != 2 or len(block.words) != 2 or not all(word in cells for word in block.words):
            raise InputError(f"{block.place}: {shown(' '.join(block.words))} is not two of the CELLS. Correct the ids.")
        content = [part.words for part in block.parts]
        if seen.setdefault(tuple(block.words), content) != content:
            raise InputError(
                f"{block.place}: the relation {' '.join(block.words)} is given twice, with different values. Keep one."
            )
        yield from ((block.words[0], block.words[1], part) for part in block.parts)


def _parse(text: str) -> Block:
    open_blocks, line = [Block(1, [])], 1
    words: list[str] = []
    for token in (match[0] for match in _TOKEN.finditer(text)):
        if token in ("{", ";"):
            block = Block(line, words)
            if words or token == "{":
                open_blocks[-1].parts.append(block)
            if token == "{":
                open_blocks.append(block)
                require_within(len(open_blocks), "levels of nesting", block.place)
            words = []
        elif token == "|" or (token == "}" and (words or len(open_blocks) == 1)):
            raise InputError(
                f"Line {line}: this {token!r} is out of place. Look for a missing ';', '{{' or '|' before it."
            )
        elif token == "}":
            open_blocks.pop()
        elif token[0] not in "#\n":
            words.append(token.strip("|"))
        line += token.count("\n")
    if words or len(open_blocks) > 1:
        raise InputError(
            f"The file ends inside the part that starts on line {open_blocks[-1].line}. It may be cut short."
        )
    return open_blocks[0]
