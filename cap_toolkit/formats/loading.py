"""`load`: a network from its name or its file, completed by the options."""

from __future__ import annotations

import contextlib
import dataclasses
import gc
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import networkx as nx

from ..instances.builtin import BUILT_IN
from ..model.attributes import CELL_ATTRIBUTES, real, whole
from ..model.errors import InputError, shown, suggestion
from ..model.limits import MAX_SEPARATION
from ..model.network import compile_graph
from .band import apply_band, as_band
from .catalogue import FORMATS, format_of
from .numerals import ranges_as_text
from .paths import FilePath, as_path, naming
from .reading_record import READINGS, Reading, given_options
from .source import Options, Source, listed
from .uncalculated import Formulas, read_if_unaffected

Note = Callable[[str], None]


def load(
    source: FilePath,
    *,
    demands: Any = None,
    pairs: FilePath | None = None,
    reuse_distances: Sequence[float] | None = None,
    cosite: int | None = None,
    unit_demands: bool = False,
    threshold: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    band: Any = None,
    rename: Mapping[str, str] | None = None,
) -> nx.Graph:
    """A network, by its built-in name or from a file. docs/formats.md shows each format.

    >>> len(load("dias-11"))
    21
    >>> load("six-cell", band="10-20,23-30").graph
    {'first_channel': 10, 'last_channel': 30, 'blocked': [21, 22], 'name': 'six-cell'}

    A file is known by its content. Whatever the reader skips or guesses, it reports as a warning.

    - `demands` (a number, a list, a dict or a file) and `cosite` replace the file's. `unit_demands` sets each to 1.
    - A table of cells needs `pairs`, the file of its pairs, or else coordinates and `reuse_distances`.
    - `band` is the channels that may be used. It replaces the file's spectrum; blocked channels stay blocked.
    - `rename` reads a column or an attribute under another name, as in ``{"weight": "separation"}``.
    - `threshold` is the interference that a COST 259 scenario tolerates.
    - `sheet` picks one sheet of a workbook, and `encoding` names the code page of a text file.
    """
    arguments = {name: value for name, value in locals().items() if name != "source"}
    path = as_path(source)
    channels = None if band is None else as_band(band)
    given = given_options(arguments | {"band": channels and ranges_as_text(channels)})
    options = Options(
        demands_given=demands is not None or unit_demands,
        pairs=None if pairs is None else as_path(pairs),
        reuse_distances=reuse_distances,
        threshold=None if threshold is None else real(threshold, "threshold"),
        sheet=sheet,
        encoding=encoding,
        rename=_checked_renames(rename),
    )
    built_in = BUILT_IN.get(source.lower()) if isinstance(source, str) else None

    def read(formulas: Formulas) -> tuple[nx.Graph, list[str]]:
        notes: list[str] = []
        own = dataclasses.replace(options, formulas=formulas)  # a reader may add to its options
        if built_in:
            _refuse_foreign_options(own, allowed=())
        graph, layout, defaults = (built_in(), "", set()) if built_in else _read_file(path, own, notes.append)
        READINGS[graph] = Reading(path.name, layout, given, frozenset(defaults - given.keys()))
        if unit_demands and demands is not None:
            notes.append("The option demands has no effect, since unit_demands sets every demand to 1.")
        if own.demands_given:
            from .demands import apply_demands

            apply_demands(graph, 1 if unit_demands else demands, own, notes.append)
        if unmet := [name for name in own.rename if name not in own.renamed]:
            raise InputError(f"There is no column or attribute {listed(unmet)} to rename. Check its spelling and case.")
        if cosite is not None:
            nx.set_node_attributes(graph, whole(cosite, "cosite", most=MAX_SEPARATION), "cosite")
        compile_graph(graph)  # validates it
        if own.reuse_distances is not None:
            _apply_reuse_distances(graph, own.reuse_distances, notes.append)
        if channels is not None:
            apply_band(graph, channels, notes.append)
        return graph, notes

    on_formulas: list[str] = []
    with naming(path), _without_garbage_collection():
        graph, notes = read_if_unaffected(read, lambda outcome: _model_of(outcome[0]), on_formulas.append)
    for message in (*notes, *on_formulas):
        warnings.warn(f"{path}: {message}", stacklevel=2)
    graph.graph.setdefault("name", path.stem)
    return graph


def _model_of(graph: nx.Graph) -> object:
    """The graph without the attributes that the model does not know."""
    cells = [(cell, [data.get(name) for name in CELL_ATTRIBUTES]) for cell, data in graph.nodes(data=True)]
    return graph.graph, cells, list(graph.edges(data="separation"))


def _checked_renames(rename: Any) -> Mapping[str, str]:
    if rename is None:
        return {}
    if not isinstance(rename, Mapping) or not all(isinstance(name, str) for name in (*rename, *rename.values())):
        raise InputError(f"rename is {shown(rename)}. It must be a dict of names, such as {{'weight': 'separation'}}.")
    return rename


def _read_file(path: Path, options: Options, note: Note) -> tuple[nx.Graph, str, set[str]]:
    """The graph, the name of its format, and the attributes that the reader set by default."""
    if not os.path.exists(path):
        hint = suggestion(path, BUILT_IN)
        if not hint.startswith("Did you mean"):
            hint = "Check the path; cap-toolkit instances lists the names."
        raise InputError(f"There is no such file or built-in network. {hint}")
    source = Source(path, options)
    try:
        found = format_of(source)
    except InputError as error:
        raise source.explained(error, looks_like="") from None
    try:
        _refuse_foreign_options(options, allowed=found.options)
        graph = found.module.read(source)
    except InputError as error:
        suffixes = dict.fromkeys(suffix for each in FORMATS for suffix in each.suffixes)
        if not (found.name or source.looks_like or source.suffix in suffixes):
            raise InputError(f"{source.explained(error, '')} The usual suffixes are {' '.join(suffixes)}") from None
        raise source.explained(error, looks_like=found.name) from None
    if not graph:
        source.note("It has no cells.")
    for message in source.notes:
        note(message)
    return graph, source.layout or found.reads[0], source.defaults


def _refuse_foreign_options(options: Options, allowed: tuple[str, ...]) -> None:
    for name in dict.fromkeys(name for each in FORMATS for name in each.options):
        if getattr(options, name) is not None and name not in allowed:
            suffixes = [suffix for each in FORMATS if name in each.options for suffix in each.suffixes]
            raise InputError(f"The option {name} is for {', '.join(suffixes)} files. Leave it out.")


def _apply_reuse_distances(graph: nx.Graph, reuse_distances: Sequence[float], note: Note) -> None:
    """Add the separations, and speak up if the outcome hints at distances in the wrong unit."""
    from ..instances.reuse import add_reuse_separations

    pairs_at = add_reuse_separations(graph, reuse_distances)
    all_pairs = len(graph) * (len(graph) - 1) // 2
    few_pairs = 45  # up to ten sites may well all interfere
    if graph.graph.get("pos_unit") == "km":
        note("The sites are given by latitude and longitude, so reuse distances were taken in kilometres.")
    if all_pairs and not any(pairs_at):
        note("No two sites are within a reuse distance. Are the distances in the unit of the coordinates?")
    elif pairs_at[-1] == all_pairs > few_pairs:
        note("All sites are within every reuse distance of each other. Are the distances in the right unit?")
    # The new separations are valid in themselves, but fixed channels may clash under them.
    if any(fixed is not None for _, fixed in graph.nodes(data="fixed")):
        compile_graph(graph)


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A large graph is many small dicts and no garbage, which the collector would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
