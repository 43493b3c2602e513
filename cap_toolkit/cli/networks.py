"""The commands that list and convert networks."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..model.errors import InputError
from .options import AsJson, Loader, reads_networks, say, say_json

if TYPE_CHECKING:
    from ..model.table import Table

_COLLECTION = """
{name}: {networks} networks. {about}.
  Credit: {credit}. Copied from github.com/{repository}.
  Terms: {terms}"""


@reads_networks
def convert(
    load: Loader,
    source: Annotated[str, Argument(metavar="SOURCE", help="A file, or a name such as dias-11 or geom/GEOM20.")],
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


def instances(
    collection: Annotated[str | None, Argument(metavar="COLLECTION", help="List this collection's networks.")] = None,
    download: Annotated[
        bool, Option("--download", help="Fetch them all into the data folder, for use offline.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """List the built-in networks and the catalogue's collections, with their credit and terms."""
    from ..formats.text import FORMAT
    from ..instances.catalogue import COLLECTIONS, members

    if download and collection is None:
        raise InputError(f"Name the collection to download. Choose from: {', '.join(COLLECTIONS)}.")
    table = _built_in() if collection is None else _of_collection(collection, download)
    rows = {name: row for name, row in COLLECTIONS.items() if collection is None or name == collection.lower()}
    collections = [
        {
            "name": name,
            "networks": len(members(name)),
            "about": row.about,
            "credit": row.credit,
            "terms": row.terms,
            "repository": row.repository,
        }
        for name, row in rows.items()
    ]
    if as_json:
        say_json({"format": FORMAT, "instances": table.to_dicts(), "collections": collections})
        return
    say(table)
    for each in collections:
        say(_COLLECTION.format(**each))
    if collection is None:
        say("\nA name such as geom/GEOM20 is downloaded at its first use. To list them: cap-toolkit instances geom")


def _built_in() -> Table:
    from ..instances.builtin import BUILT_IN
    from ..model.table import Table
    from ..studies.published import OPTIMA

    graphs = {name: make() for name, make in BUILT_IN.items()}
    rows = [
        (name, len(graph), sum(demand for _, demand in graph.nodes(data="demand")), OPTIMA[name])
        for name, graph in graphs.items()
    ]
    return Table(("name", "cells", "calls", "optimum"), rows)


def _of_collection(collection: str, download: bool) -> Table:
    """A row for each network and objective that has a best known value, and one for each other network."""
    from ..formats.paths import naming
    from ..instances.catalogue import fetching, members
    from ..model.table import Table
    from ..studies.best_known import listed

    rows: list[tuple] = []
    for entry in members(collection):
        if download:
            with naming(Path(entry)):
                fetching.fetch(entry)
        known = {row.objective: row.known for row in reversed(listed()) if row.network == entry and not row.options}
        start = (str(entry), "yes" if fetching.is_at_hand(entry) else "no")
        rows += [(*start, name, *known[name]) for name in sorted(known)] or [(*start, None, None, None)]
    columns = ("name", "downloaded", "objective", "best known", "source")
    return Table(columns, rows, f"The data folder is {fetching.data_folder()}.")


COMMANDS = (convert, instances)
