"""The commands that list and convert networks."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import AsJson, Loader, reads_networks, say, say_json


@reads_networks
def convert(
    load: Loader,
    source: Annotated[str, Argument(metavar="SOURCE", help="A built-in name, or a file.")],
    target: Annotated[
        Path, Argument(metavar="TARGET", help="A .json, .graphml, .col, .csv, .tsv, .txt, .xlsx, .lp or .mps file.")
    ],
    layout: Annotated[
        str | None, Option(metavar="L", help="tables or matrix for a spreadsheet; ip or koster for .lp and .mps.")
    ] = None,
) -> None:
    """Save a network in another format, or as an integer program."""
    from ..formats.saving import save

    save(load(source), target, layout=layout)


def instances(as_json: AsJson = False) -> None:
    """List the built-in networks, with their known optima."""
    from ..formats.text import FORMAT
    from ..instances.builtin import BUILT_IN
    from ..model.table import Table
    from ..studies.published import OPTIMA

    graphs = {name: make() for name, make in BUILT_IN.items()}
    rows = [
        (name, len(graph), sum(demand for _, demand in graph.nodes(data="demand")), OPTIMA[name])
        for name, graph in graphs.items()
    ]
    table = Table(("name", "cells", "calls", "optimum"), rows)
    if as_json:
        say_json({"format": FORMAT, "instances": table.to_dicts()})
    else:
        say(table)


COMMANDS = (convert, instances)
