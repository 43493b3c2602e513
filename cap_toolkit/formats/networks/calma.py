"""The radio-link networks of CELAR and the CALMA project: a folder with var.txt, dom.txt, ctr.txt and cst.txt.

Each link is a cell with one call, and its domain is its allowed channels. In ctr.txt, `1 2 D = 238` is a duplex pair,
and `1 9 C > 56 2` a separation of 57 that may be broken at the cost a2 of cst.txt.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx

from ...model.errors import InputError, shown
from ...model.limits import MAX_CHANNEL, MAX_SEPARATION, require_within
from .. import costs, text
from ..builder import Builder
from ..numerals import integer
from ..source import Source, listed
from .cardiff import merge_lines

_NEEDED = ("var.txt", "dom.txt", "ctr.txt")
_NAMES = (*_NEEDED, "cst.txt")
_CONSTRAINT = re.compile(r"(\S+)\s+(\S+)\s+(?:[A-Za-z]\s*)?([>=])\s*(\S+)(?:\s+(\S+))?")
_COST = re.compile(r"\b([ab][0-9]+)[ \t]*=[ \t]*([^\n]*?)[\s,;.]*(?=$|\b[ab][0-9]+[ \t]*=)", re.MULTILINE)
_COUNT = re.compile(r"number of constraints[^:\n]{0,40}:\s*([0-9]+)")
_GOALS = {
    "span": r"largest|span",
    "channels": r"number of (different |assigned |used )*(values|frequencies)",
    "interference": r"cost function|violation",
}


def recognises(source: Source) -> bool:
    """Only the names tell: var.txt by itself is a list of pairs of numbers. A lone ctr.txt is a Cardiff file."""
    if source.path.is_dir():
        return True
    name = source.path.name.lower()
    return name in _NAMES and _files(source.path.parent).keys() >= set(_NEEDED if name == "ctr.txt" else ["ctr.txt"])


def read(source: Source) -> nx.Graph:
    folder = source.path if source.path.is_dir() else source.path.parent
    files = _files(folder)
    if missing := [name for name in _NEEDED if name not in files]:
        source.looks_like = "" if files else "a folder of other files"
        raise InputError(
            f"The folder lacks {listed(missing)}. A CALMA network needs var.txt, dom.txt and ctr.txt side by side. "
            "For any other format, name a file."
        )
    prose = _text(files["cst.txt"]) if "cst.txt" in files else ""
    prices = _Prices(prose)
    domains = _domains(files["dom.txt"])
    builder = Builder()
    for place, line in _lines(files["var.txt"]):
        builder.add_cell(place, *_link(source, place, line.split(), domains, prices))
    graph = builder.graph
    count = 0
    for count, (place, line) in enumerate(_lines(files["ctr.txt"]), 1):
        require_within(count, "pairs", place)
        _add_constraint(graph, place, line, prices)
    if not count:
        raise InputError("ctr.txt has no constraints. Write each as '1 2 D = 238' or '1 9 C > 56'.")
    if (stated := _COUNT.search(prose)) and stated[1] != str(count):
        source.note(f"cst.txt speaks of {stated[1]} constraints, but ctr.txt has {count}. Check that it is whole.")
    graph.graph["name"] = folder.resolve().name
    if frequencies := set().union(*domains.values()):
        graph.graph.update(first_channel=min(frequencies), last_channel=max(frequencies))
    if prices.missing:
        source.note(
            f"The objective 'interference' needs the costs {listed(sorted(prices.missing))}, which are missing. "
            "Write them in cst.txt, in lines such as 'a1 = 1000'."
        )
    _note_goal(source, prose, has_soft_rules=prices.is_used)
    return graph


class _Prices:
    """The costs in cst.txt. One that is missing keeps its name, so that only the objective that needs it objects."""

    def __init__(self, prose: str) -> None:
        self._given: dict[str, Any] = {}
        for name, written in _COST.findall(prose.lower()):
            value = costs.from_text(written)
            if self._given.setdefault(name, value) != value:
                raise InputError(f"cst.txt gives two values for {name}. Keep one.")
        self.missing: set[str] = set()
        self.is_used = False

    def of(self, name: str) -> Any:
        self.is_used = True
        if type(self._given.get(name)) in (int, float):
            return self._given[name]
        self.missing.add(name)
        return name


def _files(folder: Path) -> dict[str, Path]:
    try:
        paths = sorted(path for path in folder.iterdir() if path.name.lower() in _NAMES)
    except OSError:
        return {}
    files: dict[str, Path] = {}
    for path in paths:
        earlier = files.setdefault(path.name.lower(), path)
        if earlier != path and text.read_bytes(earlier) != text.read_bytes(path):
            raise InputError(f"The folder has both {earlier.name} and {path.name}, and they differ. Keep one.")
    return files


def _text(path: Path) -> str:
    """Published copies end in a NUL, or in the end-of-file mark of DOS."""
    data = text.read_bytes(path)
    if not data.startswith((b"\xff\xfe", b"\xfe\xff")):  # in UTF-16, a NUL is half of a character
        data = data.translate(None, b"\0\x1a")
    return text.decode(data, None, lambda note: None).replace("\x1a", "") if data.strip() else ""


def _lines(path: Path) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(_text(path).split("\n"), 1):
        if line.strip() and line.lstrip()[0] not in "#%":
            yield f"{path.name}, line {number}", line.strip()


def _numbers(place: str, fields: list[str]) -> list[int]:
    return [integer(field, f"{place}: a number", most=MAX_CHANNEL) for field in fields]


def _domains(path: Path) -> dict[int, list[int]]:
    domains: dict[int, list[int]] = {}
    for place, line in _lines(path):
        name, *rest = _numbers(place, line.split())
        if not rest or rest[0] != len(rest) - 1:
            raise InputError(
                f"{place} is not a domain's number, its size and that many frequencies. Give each domain one line."
            )
        if name in domains:
            raise InputError(f"{place}: domain {name} is given twice. Keep one.")
        domains[name] = sorted(set(rest[1:]))
    return domains


def _link(
    source: Source, place: str, fields: list[str], domains: dict[int, list[int]], prices: _Prices
) -> tuple[int, dict[str, Any]]:
    if not 2 <= len(fields) <= 4:
        raise InputError(f"{place} is not a link. Write its number, its domain, and any frequency and mobility.")
    link, domain, *today = _numbers(place, fields)
    if domain not in domains:
        raise InputError(f"{place}: there is no domain {domain}. Add it to dom.txt, or correct the number.")
    data: dict[str, Any] = {"demand": 1, "allowed": list(domains[domain])}
    if len(today) == 1:
        source.note("A link with a frequency and no mobility was read as fixed, as under mobility 0.")
    if today:
        data["current"] = today[:1]
        data |= {"retune_cost": prices.of(f"b{today[1]}")} if any(today[1:]) else {"fixed": today[:1]}
    return link, data


def _add_constraint(graph: nx.Graph, place: str, line: str, prices: _Prices) -> None:
    parts = _CONSTRAINT.fullmatch(line)
    if not parts:
        raise InputError(f"{place} reads {shown(line)}. Write a constraint as '1 2 D = 238' or '1 9 C > 56'.")
    one, two, weight_class = _numbers(place, [parts[1], parts[2], parts[5] or "0"])
    distance = integer(parts[4], f"{place}: the distance", most=MAX_SEPARATION - 1)
    for link in (one, two):
        if link not in graph:
            raise InputError(f"{place}: there is no link {link}. Add it to var.txt, or correct the number.")
    if one == two:
        raise InputError(f"{place} pairs link {one} with itself. Remove the line.")
    if parts[3] == "=" and weight_class:
        raise InputError(f"{place} lets an exact distance be broken, which is not modelled. Give it the class 0.")
    data: dict[str, Any] = {"separation": distance + 1}
    if parts[3] == "=":
        data = {"separation": distance, "duplex": distance}  # the separation follows, and the bounds can use it
    if weight_class:
        data["penalty"] = prices.of(f"a{weight_class}")
    if not graph.has_edge(one, two):
        graph.add_edge(one, two, **data)
    elif not _merged(graph[one][two], data):
        raise InputError(f"{place}: links {one} and {two} already have a rule, and an edge cannot hold both. Keep one.")


def _merged(pair: dict[str, Any], line: dict[str, Any]) -> bool:
    """Add another line to a pair, if an edge can say just what the two say together."""
    both = (pair, line)
    if "penalty" in pair and "penalty" in line:
        if not all(costs.is_cost(data["penalty"]) for data in both):
            return False
        merge_lines(pair, line)
        return True
    widest = max(data["separation"] for data in both)
    hard = [data["separation"] for data in both if "penalty" not in data]
    exact = {data["duplex"] for data in both if "duplex" in data}
    if max(hard) < widest or exact - {widest}:
        return False
    pair.clear()
    pair.update({"separation": widest} | ({"duplex": widest} if exact else {}))
    return True


def _note_goal(source: Source, prose: str, *, has_soft_rules: bool) -> None:
    """The prose often names one objective for a network that has a plan, and the costs for one that has none."""
    words = " ".join(prose.lower().split())
    goals = [repr(name) for name, pattern in _GOALS.items() if re.search(pattern, words)]
    if len(goals) > 1 and goals[-1] == "'interference'":
        goals[-1:] = ["'interference' if no plan keeps every rule"] if has_soft_rules else []
    if goals:
        source.note(f"cst.txt seems to ask for the objective {', or '.join(goals)}. Choose one with --objective.")


def sample() -> dict[str, str]:
    return {
        "var.txt": "1 0\n2 0\n3 0 4 1\n",
        "dom.txt": "0 4 1 2 3 4\n",
        "ctr.txt": "1 2 D = 2\n2 3 C > 0 1\n",
        "cst.txt": "a1 = 100\nb1 = 10\n",
    }
