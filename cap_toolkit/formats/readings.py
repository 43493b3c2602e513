"""A file as a graph, in the format that is named or recognised. If its layout is in doubt, the ones that fit."""

from __future__ import annotations

from dataclasses import replace

import networkx as nx

from ..model.errors import InputError
from .builder import note_look_alikes
from .known_formats import FORMAT_NAMES, FORMATS, Format, format_of
from .source import NO_NETWORK, Doubt, Options, Source, counted

# Every other format marks itself, so only these can be mistaken for each other.
_PLAIN_LAYOUTS = ("tables", "matrix", "edges", "counted-edges", "adjacency", "metis")


def read_network(source: Source) -> nx.Graph:
    """This also sets `source.layout`."""
    looks_like = ""
    try:
        found = format_of(source)
        looks_like = found.name
        graph = _read_as(found, source)
        if source.demands_remedy and any(demand is None for _, demand in graph.nodes(data="demand")):
            raise InputError(f"It has no demands. {source.demands_remedy}")
    except Doubt as error:
        raise source.explained(error, looks_like, advice=_formats_that_fit(source, error)) from None
    except InputError as error:
        raise source.explained(error, looks_like) from None
    note_look_alikes(source, graph)
    if not graph:
        source.note("It has no cells.")
    return graph


def _read_as(found: Format, source: Source) -> nx.Graph:
    refuse_foreign_options(source.options, allowed=found.options)
    graph = found.module.read(source)
    if source.passed_over:
        from . import passed_over

        passed_over.check(source, graph)
    source.layout = source.layout or found.reads[0]
    return graph


def refuse_foreign_options(options: Options, allowed: tuple[str, ...]) -> None:
    for name in dict.fromkeys(name for each in FORMATS for name in each.options):
        if getattr(options, name) is not None and name not in allowed:
            suffixes = [suffix for each in FORMATS if name in each.options for suffix in each.suffixes]
            raise InputError(f"The option {name} is for {', '.join(suffixes)} files. Leave it out.")


def _formats_that_fit(source: Source, error: Doubt) -> str:
    """A format is offered only after it has been tried, and has given a sensible network."""
    offers: dict[object, str] = {}
    for name in _PLAIN_LAYOUTS:
        trial = Source(source.path, replace(source.options, format=name), source.data)
        try:
            graph = _read_as(format_of(trial), trial)
        except InputError:
            continue
        if graph and not trial.is_odd:
            pairs = frozenset((frozenset(pair), gap) for *pair, gap in graph.edges(data="separation", default=1))
            size = f"{counted(len(graph), 'cell')}, {counted(len(pairs), 'pair')}"
            cells = frozenset(graph.nodes(data="cosite", default=1))
            offers.setdefault((cells, pairs), f"--format {name} ({size})")
    advice = f"If one of these is what it is, say so: {'; '.join(offers.values())}." if offers else ""
    if len(offers) == 1:
        advice = advice.replace("one of these", "this")
    if NO_NETWORK in str(error) or not any(source.suffix in each.suffixes for each in FORMATS):
        advice = f"{advice or 'No format fits it as it is.'} The values of --format are {', '.join(FORMAT_NAMES)}."
    return advice
