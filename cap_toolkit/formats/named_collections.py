"""`collection`: the networks of one of the catalogue's collections."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping
from typing import Any

import networkx as nx

from ..instances.catalogue import members
from ..model.errors import InputError, shown, suggestion
from .loading import load


def collection(name: str, **options: Any) -> Mapping[str, nx.Graph]:
    """The graphs of a collection by name. Each is fetched and read, with the `options` of `load`, at its first use.

    >>> geom = collection("geom")
    >>> len(geom), list(geom)[:3]
    (33, ['GEOM20', 'GEOM20a', 'GEOM20b'])
    """
    known = list(inspect.signature(load).parameters)[1:]
    for option in sorted(options.keys() - set(known)):
        raise InputError(f"load has no option {option!r}. {suggestion(option, known)}")
    return _Networks(name, options)


class _Networks(Mapping[str, nx.Graph]):
    def __init__(self, name: str, options: dict[str, Any]) -> None:
        self._name, self._options = name, options
        self._entries = {entry.name: entry for entry in members(name)}
        self._graphs: dict[str, nx.Graph] = {}

    def __getitem__(self, name: str) -> nx.Graph:
        if name not in self._entries:
            raise KeyError(f"The collection {self._name} has no network {shown(name)}. list() gives its names.")
        if name not in self._graphs:
            self._graphs[name] = load(self._entries[name], **self._options)
        return self._graphs[name]

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return f"<Collection {self._name} of {len(self)} networks>"
