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
from ..formats.description import describe_valid
from ..formats.paths import FilePath, as_path
from ..formats.text import write_whole
from ..model.attributes import require_simple_graph
from ..model.channels import ChannelSet
from ..model.errors import InputError
from ..model.labels import printable
from ..model.version import __version__
from ..model.words import counted
from . import style
from .layout import lay_out
from .map_names import cells_to_name
from .plan_view import PlanView
from .report_figures import WIDTH, ChartFigure, map_figure
from .verdict import find_bottleneck, give_verdict

_EXTENSIONS = (".html", ".htm")
_LONGEST_NAME_IN_PICTURES = 20
_MOST_RANGES_LISTED = 12


def report(
    graph: nx.Graph,
    result: Any,
    path: FilePath,
    *,
    title: str | None = None,
    objective: str | None = None,
    today: Any = None,
) -> Verification:
    """Write a report of a result as one HTML file, which needs no network connection.

    `result`, `objective` and `today` are as for `verify`. The page says what that check found, which is also returned.
    So a plan that breaks a rule gets a page that shows where. One that is for another network raises `InputError`.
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
    if _is_the_same_file(result, target) or _is_the_same_file(today, target):
        raise InputError(f"{target} is also an input, which would be lost. Choose another name.")
    view = PlanView(graph, result, objective, today)
    if view.mismatch:
        raise InputError(f"The plan {view.mismatch}. Give the network that it was made for.")
    write_whole(target, _render(title=printable(title or graph.name or "Network"), **_contents(graph, view)))
    if view.found.notes:
        view.warn()
    return view.found


def _is_the_same_file(result: Any, target: Path) -> bool:
    """The two extensions differ, but one path may be a link to the other."""
    if not isinstance(result, str | os.PathLike):
        return False
    source = as_path(result)
    return source.exists() and target.exists() and source.samefile(target)


def _contents(graph: nx.Graph, view: PlanView) -> dict[str, Any]:
    """All that the templates show. They know a cell by its number, which is its position in the graph."""
    number_of = {cell: number for number, cell in enumerate(graph)}
    names = _names([cell.cell for cell in [*view.cells, *view.gone]])
    short_names = [style.shortened(name, _LONGEST_NAME_IN_PICTURES) for name in names]
    bottleneck = find_bottleneck(view) if view.found.ok else None
    in_bottleneck = bottleneck.to_mark(view) if bottleneck else set()
    at_fault = _channels_at_fault(view.found, number_of)
    contents: dict[str, Any] = {
        "description": describe_valid(graph),
        "verdict": give_verdict(view),
        "view": view,
        "number_of": number_of,
        "names": names,
        "short_names": short_names,
        "has_channels": any(cell.channels for cell in view.cells),
        "details": {} if view.valid_plan is None else view.checker.tables(view.valid_plan),
        "neighbours": _neighbours(view),
        "bottleneck": bottleneck,
        "in_bottleneck": in_bottleneck,
        "at_fault": at_fault,
    }
    if not view.cells:
        return contents
    layout = lay_out(graph)
    in_kilometres = layout.to_scale and graph.graph.get("pos_unit") == "km"
    figure = map_figure(layout, view.lines(), in_kilometres=in_kilometres)
    important = in_bottleneck | set(at_fault) | view.worst_cells()
    to_name = {number: short_names[number] for number in cells_to_name(view.shading.values, important)}
    return contents | {
        "layout": layout,
        "map": figure,
        "names_on_map": figure.write(to_name, important),
        "colours": style.SHARE_SHADES if view.has_shares else style.DEMAND_SHADES,
        "chart": ChartFigure(view, longest_name=max(map(len, short_names))),
    }


def _names(cells: Sequence[Hashable]) -> list[str]:
    """The cells' names as text. Quotes tell "1" from 1, and make a blank name visible."""
    texts = [printable(cell) for cell in cells]
    uses = Counter(texts)
    return [
        text if uses[text] == 1 and text and text == text.strip() else printable(repr(cell))
        for cell, text in zip(cells, texts, strict=True)
    ]


def _neighbours(view: PlanView) -> list[list[float]]:
    """For the page's script: [neighbour, separation, share, neighbour, separation, share, …] for each cell.

    The pairs are most of a dense network's page, so each is listed under one of its cells only.
    """
    lists: list[list[float]] = [[] for _ in view.cells]
    for one, two, separation, share in view.pairs:
        lists[one] += [two, separation, share and style.rounded(share)]
    return lists


def _channels_at_fault(found: Verification, number_of: Mapping[Hashable, int]) -> dict[int, set[int]]:
    """The cells that break a rule, each with the channels that do. A wrong number of channels blames none."""
    at_fault: dict[int, set[int]] = {}
    for violation in found.violations:
        for k, cell in enumerate(violation.cells):
            if cell in number_of:
                at_fault.setdefault(number_of[cell], set()).update(violation.channels[k : k + 1])
    return at_fault


def _ranges_text(channels: ChannelSet) -> str:
    """Such as "3, 10–35"."""
    text = ", ".join(style.from_to(start, end - 1) for start, end in channels.ranges[:_MOST_RANGES_LISTED])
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
    environment.filters.update(counted=counted, ranges=_ranges_text, printable=printable, rounded=style.rounded)
    script = _template_text("report.js") + _template_text("zoom.js")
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
