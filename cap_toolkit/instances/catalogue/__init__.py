"""The field's public networks: where each one's files are, and whose they are. None ships with the toolkit."""

from __future__ import annotations

import difflib
import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError, shown, suggestion


class Collection(NamedTuple):
    """`files` are those of one network, with {} for its name. The commit pins their content."""

    about: str
    credit: str
    terms: str
    repository: str
    commit: str
    files: tuple[str, ...]
    format: str


_NO_TERMS = "None known. Cite the authors."
_POP_SAT = ("s6dafabe/popsatgcpbcp", "8f19dbff4135e6cff9e4b147ebe8462603d5fe03")
COLLECTIONS = {
    "geom": Collection(
        "Geometric networks with demands and separations",
        "M. Trick, COLOR02/03/04",
        _NO_TERMS,
        *_POP_SAT,
        ("{}.col",),
        "dimacs",
    ),
    "dimacs": Collection(
        "Plain colouring graphs",
        "The DIMACS challenge; each file names its author",
        _NO_TERMS,
        *_POP_SAT,
        ("{}.col",),
        "dimacs",
    ),
    "multicolouring": Collection(
        "Graphs with demands, and separations of 1",
        "M. Trick, COLOR02/03/04; each file names its author",
        _NO_TERMS,
        "Cyril-Grelier/gc_instances",
        "68e2563a82af68a42ef2ce397317d80b78a5b2a1",
        ("{}.col", "{}.col.w"),
        "dimacs",
    ),
    "cardiff": Collection(
        "Radio networks with a cell for each transmitter",
        "R. Montemanni and D. H. Smith, FAP08 archive",
        _NO_TERMS,
        "alex-cornejo/StoOptCIMAT2022",
        "b2caa0c551d8e9742030709b97c67172105e5599",
        ("{}.ctr",),
        "cardiff",
    ),
    "cost259": Collection(
        "GSM scenarios with interference ratings",
        "COST 259, fap.zib.de",
        "Use them only to develop and evaluate frequency planning methods.",
        "sanwandter/Proyecto_IA",
        "1e5b7a55b74590fa415190a5816de31140c2aa99",
        ("{}.scen",),
        "cost259",
    ),
    "calma": Collection(
        "Radio links in duplex pairs",
        "CELAR and TU Delft; Cabon, de Givry, Lobjois, Schiex and Warners (1999)",
        "If you report on the CELAR networks, thank the Centre d'Electronique de l'Armement.",
        "alaouiib/Multi-agent-systems-celar-problem",
        "fe9cf2de24c9f29cdd52b0d63263d73eade69f6c",
        ("{}/var.txt", "{}/dom.txt", "{}/ctr.txt", "{}/cst.txt"),
        "calma",
    ),
}


class File(NamedTuple):
    """`remote` is its path under a mirror, and `local` under the data folder."""

    remote: str
    local: str
    sha256: str


class Entry(str):
    """A network's full name, such as "geom/GEOM20". Unlike plain text, it is never taken for a path."""

    @property
    def collection(self) -> str:
        return self.partition("/")[0]

    @property
    def name(self) -> str:
        return self.partition("/")[2]

    @property
    def files(self) -> list[File]:
        return entries()[self]


@cache
def entries() -> dict[Entry, list[File]]:
    found = {}
    for section in Path(__file__).with_name("checksums.txt").read_text("utf-8").split("\n[")[1:]:
        heading, *lines = section.strip().splitlines()
        collection, *folder = heading.rstrip("]").split()
        row = COLLECTIONS[collection]
        for name, *checksums in map(str.split, lines):
            found[Entry(f"{collection}/{name}")] = [
                File("/".join([row.repository, row.commit, *folder, file]), f"{collection}/{file}", checksum)
                for file, checksum in zip((pattern.format(name) for pattern in row.files), checksums, strict=True)
            ]
    return found


def entry_named(name: object) -> Entry | None:
    """The network of this full name, in any case. A path that exists wins."""
    if isinstance(name, Entry):
        return name
    if not isinstance(name, str) or os.path.exists(name):
        return None
    return next((entry for entry in entries() if entry.lower() == name.lower()), None)


def members(collection: object) -> list[Entry]:
    if not isinstance(collection, str) or collection.lower() not in COLLECTIONS:
        raise InputError(f"There is no collection {shown(collection)}. {suggestion(collection, COLLECTIONS)}")
    return [entry for entry in entries() if entry.collection == collection.lower()]


def expanded(name: object) -> list:
    """A collection's name stands for all its networks, unless a path has that name. Anything else is itself."""
    is_collection = isinstance(name, str) and name.lower() in COLLECTIONS and not os.path.exists(name)
    return members(name) if is_collection else [name]


def remedy_for(name: str) -> str | None:
    """What to say of a name that is nearly one of the catalogue's.

    >>> remedy_for("geom20.col")
    "Did you mean 'geom/GEOM20'?"
    """
    collection, _, rest = name.lower().partition("/")
    if collection in COLLECTIONS and not rest:
        return f"This is a collection. Name one of its networks, such as {members(collection)[0]!r}."
    by_name = {entry.name.lower(): entry for entry in entries()}
    if entry := by_name.get(Path(name).name.lower()) or by_name.get(Path(name).stem.lower()):
        return f"Did you mean {entry!r}?"
    if collection not in COLLECTIONS:
        return None
    own = {entry.name.lower(): entry for entry in members(collection)}
    near = difflib.get_close_matches(rest, own, n=1)
    return f"Did you mean {own[near[0]]!r}?" if near else f"cap-toolkit instances {collection} lists its networks."
