"""The best values known for the catalogue's networks. They are set beside results, and are evidence of nothing."""

from __future__ import annotations

import json
import tomllib
import warnings
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..instances.catalogue import Entry
from ..model.table import Table

if TYPE_CHECKING:
    from .questions import Question


class KnownValue(NamedTuple):
    value: float
    source: str


class Listed(NamedTuple):
    """A value for a network as `load` gives it with these `options`."""

    network: Entry
    objective: str
    options: dict[str, Any]
    known: KnownValue


@cache
def listed() -> list[Listed]:
    """The lowest values come first."""
    lists = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))["lists"]
    rows = [
        Listed(
            Entry(f"{each['collection']}/{name}"),
            each["objective"],
            each.get("options", {}),
            KnownValue(json.loads(value), each["source"]),
        )
        for each in lists
        for name, value in (pair.split("=") for pair in each["values"].split())
    ]
    return sorted(rows, key=lambda row: row.known.value)


def best_known_for(question: Question) -> KnownValue | None:
    """A name is not enough, since the user may have changed the graph: it must match the file in the data folder."""
    from ..formats.loading import load
    from ..instances.catalogue.fetching import is_at_hand

    for row in listed():
        if (row.network.name, row.objective) == (question.graph.name, question.objective.name) and is_at_hand(
            row.network
        ):
            with warnings.catch_warnings(action="ignore"):  # the reader's notes were given once already
                original = question._replace(graph=load(row.network, **row.options))
            if original.checker().fingerprint() == question.checker().fingerprint():
                return row.known
    return None


def with_best_known(table: Table, known: Mapping[str, KnownValue]) -> Table:
    """A table whose rows start with a network, with a column after its bound and the sources below, if any is known."""
    if not known:
        return table
    at, values = table.columns.index("bound") + 1, {name: each.value for name, each in known.items()}
    rows = [(*row[:at], values.get(row[0]), *row[at:]) for row in table.rows]
    caption = "\n".join(filter(None, [table.caption, *sources_of(known)]))
    return Table((*table.columns[:at], "best known", *table.columns[at:]), rows, caption)


def sources_of(known: Mapping[str, KnownValue]) -> list[str]:
    """A sentence for each source, to go under a table.

    >>> sources_of({"a": KnownValue(3, "Kunz (1991)")})
    ['Best known: Kunz (1991).']
    """
    networks = defaultdict(list)
    for name, each in known.items():
        networks[each.source].append(name)
    commonest, *others = sorted(networks, key=lambda source: -len(networks[source])) or [""]
    sentences = [f"Best known for {', '.join(networks[source])}: {source}." for source in others]
    return [*sentences, f"Best known{' for the others' if others else ''}: {commonest}."] if known else []
