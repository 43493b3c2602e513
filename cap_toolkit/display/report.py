"""`report`: one HTML file, with nothing outside it, that a planner can hand over.

The words come from `verdict.py` and the geometry from `report_figures.py`. The page, its style and its script
are in `templates/`.
"""

from __future__ import annotations

import base64
import datetime
import hashlib
import os
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import networkx as nx

from ..checking.verification import Verification
from ..formats.paths import FilePath, as_path
from ..formats.results import as_result
from ..formats.text import write_whole
from ..model.attributes import require_simple_graph
from ..model.channels import ChannelSet
from ..model.errors import InputError, shown
from ..model.labels import printable
from ..model.version import __version__
from ..objectives.verifying import verify
from . import style
from .layout import lay_out
from .map_names import cells_to_name
from .plan_view import PlanView, view_plan
from .report_figures import WIDTH, ChartFigure, Pair, map_figure
from .verdict import amount, find_bottleneck, give_verdict

_EXTENSIONS = (".html", ".htm")
_LONGEST_NAME_IN_PICTURES = 20
_MOST_RANGES_LISTED = 12
_SHADES = 5  # of blue, for the demands on the map; report.css has a colour for each


def report(graph: nx.Graph, result: Any, path: FilePath, *, title: str | None = None) -> Verification:
    """Write a report of a result as one HTML file, which needs no network connection.

    `result` is what `solve`, `replan` or `serve` returned, a plan, or the path of a file that holds one.
    It is rechecked as by `verify`, and the page says what the check found, which is also returned. So a plan
    that breaks a rule gets a page that shows where. One that is plainly for another network raises `InputError`.
    `title` is the network's name on the page; by default, the graph's.

    >>> import pathlib, tempfile
    >>> import cap_toolkit as cap
    >>> G = cap.load("six-cell")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     report(G, cap.solve(G), pathlib.Path(folder, "six-cell.html")).optimal
    True
    """
    require_simple_graph(graph)
    target = as_path(path)
    if target.suffix.lower() not in _EXTENSIONS:
        raise InputError(f"{target}: a report is saved as .html. Change the extension.")
    if _is_the_same_file(result, target):
        raise InputError(f"{target} is also the result, which would be lost. Choose another name.")
    plan, claims = as_result(result, graph)
    _require_same_network(graph, plan or {})
    found = verify(graph, result)
    name = printable(title or graph.name or "Network")
    write_whole(target, _render(title=name, **_contents(graph, plan, claims, found)))
    return found


def _is_the_same_file(result: Any, target: Path) -> bool:
    """The two extensions differ, but one path may be a link to the other."""
    if not isinstance(result, str | os.PathLike):
        return False
    source = as_path(result)
    return source.exists() and target.exists() and source.samefile(target)


def _require_same_network(graph: nx.Graph, plan: Mapping[Any, Any]) -> None:
    """Refuse a plan if most of its cells are unknown. A page about it would show nothing of use."""
    unknown = [cell for cell in plan if cell not in graph]
    if 2 * len(unknown) > len(plan):
        raise InputError(
            f"The plan is for another network: it names {amount(len(unknown), 'cell')} that this one lacks, "
            f"such as {shown(unknown[0])}. Give the network that it was made for."
        )


def _contents(
    graph: nx.Graph, plan: Mapping[Any, Any] | None, claims: Mapping[str, Any], found: Verification
) -> dict[str, Any]:
    """All that the templates show. They know a cell by its number, which is its position in the graph."""
    view = view_plan(graph, plan, claims)
    number_of = {cell: number for number, cell in enumerate(graph)}
    names = _names([cell.cell for cell in [*view.cells, *view.gone]])
    short_names = [style.shortened(name, _LONGEST_NAME_IN_PICTURES) for name in names]
    pairs = _pairs(graph, number_of)
    bottleneck = find_bottleneck(found, claims)
    in_bottleneck = {number_of[cell] for cell in bottleneck.cells} if bottleneck else set()
    at_fault = _channels_at_fault(found, number_of)
    shows_unserved = found.aim == "unserved" and any(cell.unserved for cell in view.cells)
    contents: dict[str, Any] = {
        "verdict": give_verdict(found, view, claims),
        "view": view,
        "names": names,
        "short_names": short_names,
        "has_plan": any(cell.channels for cell in view.cells),
        "is_replan": any(cell.today is not None for cell in view.cells),
        "shows_unserved": shows_unserved,
        "pair_count": len(pairs),
        "later_neighbours": _later_neighbours(pairs, len(graph)),
        "bottleneck": bottleneck,
        "in_bottleneck": in_bottleneck,
        "at_fault": at_fault,
    }
    if view.cells:
        changed_or_short = {
            number for number, cell in enumerate(view.cells) if cell.retunes or (shows_unserved and cell.unserved)
        }
        important = in_bottleneck | set(at_fault) | changed_or_short
        contents |= _map_contents(graph, view, pairs, short_names, important)
        contents["chart"] = ChartFigure(view, longest_name=max(map(len, short_names)))
    return contents


def _map_contents(
    graph: nx.Graph, view: PlanView, pairs: list[Pair], names: list[str], important: set[int]
) -> dict[str, Any]:
    layout = lay_out(graph)
    figure = map_figure(layout, pairs, in_kilometres=layout.to_scale and graph.graph.get("pos_unit") == "km")
    to_name = cells_to_name([cell.demand for cell in view.cells], important)
    shades, shade_key = _shades(view)
    return {
        "layout": layout,
        "map": figure,
        "names_on_map": figure.write({number: names[number] for number in to_name}, important),
        "shades": shades,
        "shade_key": shade_key,
    }


def _names(cells: Sequence[Hashable]) -> list[str]:
    """The cells' names as text. Quotes tell "1" from 1, and make a blank name visible."""
    texts = [printable(cell) for cell in cells]
    uses = Counter(texts)
    return [
        text if uses[text] == 1 and text and text == text.strip() else printable(repr(cell))
        for cell, text in zip(cells, texts, strict=True)
    ]


def _pairs(graph: nx.Graph, number_of: Mapping[Hashable, int]) -> list[Pair]:
    pairs = []
    for one, two, separation in graph.edges(data="separation", default=1):
        if separation:
            earlier, later = sorted((number_of[one], number_of[two]))
            pairs.append(Pair(earlier, later, int(separation)))
    return pairs


def _later_neighbours(pairs: list[Pair], cell_count: int) -> list[list[int]]:
    """For the page's script: [neighbour, separation, neighbour, separation, …] for each cell.

    The pairs are most of a dense network's page, so each is listed once, under its earlier cell.
    """
    lists: list[list[int]] = [[] for _ in range(cell_count)]
    for one, two, separation in pairs:
        lists[one] += [two, separation]
    return lists


def _channels_at_fault(found: Verification, number_of: Mapping[Hashable, int]) -> dict[int, set[int]]:
    """The cells that break a rule, each with the channels that do. A wrong number of channels blames none."""
    at_fault: dict[int, set[int]] = {}
    for violation in found.violations:
        for k, cell in enumerate(violation.cells):
            if cell in number_of:
                at_fault.setdefault(number_of[cell], set()).update(violation.channels[k : k + 1])
    return at_fault


def _shades(view: PlanView) -> tuple[list[int], dict[int, str]]:
    """A shade for each cell, in equal steps of demand, and the demands that each shade stands for."""
    demands = [cell.demand for cell in view.cells]
    least, most = min(demands), max(demands)
    shades = [round((_SHADES - 1) * (demand - least) / max(1, most - least)) for demand in demands]
    key = {}
    for shade in sorted(set(shades)):
        own = [demand for demand, its_shade in zip(demands, shades, strict=True) if its_shade == shade]
        key[shade] = _from_to(min(own), max(own))
    return shades, key


def _from_to(low: int, high: int) -> str:
    if low == high:
        return str(low)
    return f"{low}–{high}" if low >= 0 else f"{low} to {high}"


def _ranges_text(channels: ChannelSet) -> str:
    """Such as "3, 10–35"."""
    text = ", ".join(_from_to(start, end - 1) for start, end in channels.ranges[:_MOST_RANGES_LISTED])
    unlisted = sum(end - start for start, end in channels.ranges[_MOST_RANGES_LISTED:])
    return f"{text} and {unlisted:,} more" if unlisted else text


def _render(**contents: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_template_text),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(amount=amount, ranges=_ranges_text, printable=printable)
    script = _template_text("report.js")
    return environment.get_template("report.html").render(
        stylesheet=_template_text("report.css"),
        script=script,
        # The page tells the browser to run the script with this digest and no other, and to fetch nothing.
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        picture_width=WIDTH,
        version=__version__,
        date=datetime.date.today().isoformat(),
        **contents,
    )


def _template_text(name: str) -> str:
    return (resources.files(__package__) / "templates" / name).read_text("utf-8")
