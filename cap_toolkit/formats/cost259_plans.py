"""Plans in the assignment format of COST 259: each cell's channels in order, with its BCCH first.

    CELLS { 7 { (6,0) (10,+); } }

A "-" in place of a channel is a call that has none. The second mark says whether the channel may be changed.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

from ..model import labels
from ..model.errors import InputError, shown
from ..model.limits import MAX_PLAN_CHANNEL
from .networks.cost259_syntax import parse
from .numerals import integer
from .source import Source, counted


def recognises(source: Source) -> bool:
    return bool(re.search(r"(?im)^[ \t]*(FORMAT|CELLS)\s*\{", source.start))


def read(source: Source, graph: nx.Graph) -> dict[Hashable, list[int]]:
    sections = parse(source.text).parts_by_key()
    if "cell_relations" in sections or "cells" not in sections:
        raise InputError("It is no COST 259 assignment. Give a plan here, which has CELLS and no CELL_RELATIONS.")
    plan: dict[Hashable, list[int]] = {}
    seen, unchangeable = set(), 0
    for block in sections["cells"].parts:
        words = [word for part in block.parts for word in part.words]
        if len(block.words) != 1 or len(words) % 2 or not set(words[1::2]) <= {"0", "+"} or block.words[0] in seen:
            raise InputError(f"{block.place}: write each cell once, as '7 {{ (6,0) (10,+); }}'.")
        [name] = block.words
        seen.add(name)
        unchangeable += words[1::2].count("0")
        for k, word in enumerate(words[::2]):
            cell = f"{name}/{'TCH' if k else 'BCCH'}" if f"{name}/BCCH" in graph else labels.from_field(name)
            own = plan.setdefault(cell, [])
            if word != "-":
                own.append(integer(word, f"{block.place}: a channel", -MAX_PLAN_CHANNEL, MAX_PLAN_CHANNEL))
    if unchangeable:
        source.note(
            f"It marks {counted(unchangeable, 'channel')} as unchangeable, which has no effect. "
            "To keep a channel, make it 'fixed' in the network."
        )
    return plan


def write(plan: Mapping[Any, list[int]], name: str) -> str:
    """Every channel is marked as changeable. A plan does not know its scenario, so `name` stands for both."""
    channels_of: dict[str, list[Any]] = {}
    for cell in sorted(plan, key=lambda cell: str(cell).endswith("/TCH")):
        identifier, _, kind = str(cell).rpartition("/")
        if kind not in ("BCCH", "TCH") or not identifier:
            identifier = str(cell)
        if not re.fullmatch(r"[^\s{};#|(),]+", identifier) or (identifier in channels_of and kind != "TCH"):
            raise InputError(f"The cell {shown(cell)} does not fit this format. Save as .csv or .json, or rename it.")
        no_bcch = ["-"] if kind == "TCH" and identifier != "TCH" else []
        channels_of.setdefault(identifier, no_bcch).extend(plan[cell] or ["-"])
    cells = "".join(
        f"  {identifier} {{ {' '.join(f'({channel},+)' for channel in channels)}; }}\n"
        for identifier, channels in channels_of.items()
    )
    word = re.sub(r"[^\w.-]", "_", name)
    return (
        "FORMAT {\n  TYPE ASSIGNMENT;\n  VERSION 1.0;\n}\n"
        f"GENERAL_INFORMATION {{\n  SCENARIO_ID {word};\n  NAME |{word}|;\n}}\nCELLS {{\n{cells}}}\n"
    )
