"""`load`: a network from its name or its file, completed by the options."""

from __future__ import annotations

import contextlib
import dataclasses
import gc
import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import networkx as nx

from ..model.attributes import CELL_ATTRIBUTES, PAIR_ATTRIBUTES, real, whole
from ..model.costs import require_valid
from ..model.errors import InputError, shown, suggestion
from ..model.limits import MAX_SEPARATION
from . import separations
from .band import apply_band, as_band
from .costs import CELL_COSTS, PAIR_COSTS
from .known_formats import FORMAT_NAMES
from .numerals import ranges_as_text
from .paths import FilePath, as_path, naming
from .reading_record import READINGS, Reading, given_options
from .readings import read_network, refuse_foreign_options
from .source import Options, Source
from .uncalculated import Formulas, read_if_unaffected

Note = Callable[[str], None]


def load(
    source: FilePath,
    *,
    format: str | None = None,
    demands: Any = None,
    pairs: FilePath | None = None,
    reuse_distances: Sequence[float] | None = None,
    cosite: int | None = None,
    unit_demands: bool = False,
    unit_separations: bool = False,
    site_separation: int | None = None,
    threshold: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    band: Any = None,
    rename: Mapping[str, str] | None = None,
) -> nx.Graph:
    """A network, by its name or from a file. docs/formats.md shows each format.

    >>> len(load("dias-11"))
    21
    >>> load("six-cell", band="10-20,23-30").graph
    {'first_channel': 10, 'last_channel': 30, 'blocked': [21, 22], 'name': 'six-cell'}

    A name in the catalogue, such as "geom/GEOM20", is downloaded at its first use; see docs/catalogue.md.
    A file is known by its content. Whatever the reader skips or guesses, it reports as a warning.

    - `format` names the layout, such as "edges" or "matrix", so that nothing is guessed.
    - `demands` (a number, a list, a dict or a file) and `cosite` replace the file's. `unit_demands` sets each to 1.
    - A table of cells needs `pairs`, the file of its pairs, or else coordinates and `reuse_distances`.
    - `unit_separations` makes each separation that is not 0 a 1. `site_separation` holds between cells on one `site`.
    - `band` is the channels that may be used. It replaces the file's spectrum; blocked channels stay blocked.
    - `rename` reads a column or an attribute under another name, as in ``{"weight": "separation"}``.
    - `threshold` is the interference that a COST 259 scenario tolerates.
    - `sheet` picks one sheet of a workbook, and `encoding` names the code page of a text file.
    """
    arguments = {name: value for name, value in locals().items() if name != "source"}
    path = as_path(source)
    channels = None if band is None else as_band(band)
    given = given_options(arguments | {"band": channels and ranges_as_text(channels)})
    listed_demands = re.findall("[0-9]+", demands) if isinstance(demands, str) else given.get("demands")
    if format is not None and format not in FORMAT_NAMES:
        raise InputError(f"There is no format {shown(format)}. Choose from: {', '.join(FORMAT_NAMES)}.")
    options = Options(
        format=format,
        demands_given=demands is not None or unit_demands,
        demands_listed=len(listed_demands) if isinstance(listed_demands, list | dict) else None,
        unit_separations=unit_separations,
        site_separation=None
        if site_separation is None
        else whole(site_separation, "site_separation", 0, MAX_SEPARATION),
        pairs=None if pairs is None else as_path(pairs),
        reuse_distances=reuse_distances,
        threshold=None if threshold is None else real(threshold, "threshold"),
        sheet=sheet,
        encoding=encoding,
        rename=_checked_renames(rename),
    )
    built_in = _built_in().get(source.lower()) if isinstance(source, str) and not path.suffix else None
    file_path, name = path, path.name
    if not built_in and (fetched := _from_catalogue(source)):
        name, (file_path, *others), known_format = fetched
        options.format = format or known_format
        if known_format == "calma":
            file_path = file_path.parent
        elif others and not options.demands_given:
            demands, options.demands_given = others[0], True

    def read(formulas: Formulas) -> tuple[nx.Graph, list[str]]:
        notes: list[str] = []
        own = dataclasses.replace(options, formulas=formulas)  # a reader may add to its options
        if built_in:
            refuse_foreign_options(own, allowed=())
            graph, reading = built_in(), Reading(path.name, "", given)
        else:
            file = _source(file_path, own)
            graph, notes = read_network(file), file.notes
            reading = Reading(name, file.layout, given, frozenset(file.defaults - given.keys()))
        READINGS[graph] = reading
        if unit_demands and demands is not None:
            notes.append("The option demands has no effect, since unit_demands sets every demand to 1.")
        _complete(graph, 1 if unit_demands else demands, cosite, own, notes.append)
        if channels is not None:
            apply_band(graph, channels, notes.append)
        return graph, notes

    on_formulas: list[str] = []
    with naming(path), _without_garbage_collection():
        graph, notes = read_if_unaffected(read, lambda outcome: _model_of(outcome[0]), on_formulas.append)
    for message in (*notes, *on_formulas):
        warnings.warn(f"{path}: {message}", stacklevel=2)
    graph.graph.setdefault("name", file_path.stem)
    return graph


def _built_in() -> Mapping[str, Callable[[], nx.Graph]]:
    from ..instances.builtin import BUILT_IN  # a file can do without

    return BUILT_IN


def _from_catalogue(source: FilePath) -> tuple[str, list[Path], str] | None:
    """The full name, the files and the format of a catalogue network. A graph's second file has its demands."""
    if not isinstance(source, str) or (type(source) is str and os.path.exists(source)):
        return None  # which spares a file the imports
    from ..instances.catalogue import COLLECTIONS, entry_named, fetching

    if (entry := entry_named(source)) is None:
        return None
    with naming(Path(entry)):
        return str(entry), fetching.fetch(entry), COLLECTIONS[entry.collection].format


def _model_of(graph: nx.Graph) -> object:
    """The graph without the attributes that the model does not know."""
    cells = [
        (cell, [data.get(name) for name in (*CELL_ATTRIBUTES, *CELL_COSTS)]) for cell, data in graph.nodes(data=True)
    ]
    return graph.graph, cells, [list(graph.edges(data=name)) for name in (*PAIR_ATTRIBUTES, *PAIR_COSTS)]


def _checked_renames(rename: Any) -> Mapping[str, str]:
    if rename is None:
        return {}
    if not isinstance(rename, Mapping) or not all(isinstance(name, str) for name in (*rename, *rename.values())):
        raise InputError(f"rename is {shown(rename)}. It must be a dict of names, such as {{'weight': 'separation'}}.")
    return rename


def _source(path: Path, options: Options) -> Source:
    if not os.path.exists(path):
        from ..instances.catalogue import remedy_for

        hint = suggestion(path, _built_in())
        if not hint.startswith("Did you mean"):
            hint = "Check the path; cap-toolkit instances lists the names."
        hint = remedy_for(path.as_posix()) or hint
        raise InputError(f"There is no such file or built-in network. {hint}")
    return Source(path, options, b"" if path.is_dir() and options.format in (None, "calma") else None)


def _complete(graph: nx.Graph, demands: Any, cosite: Any, options: Options, note: Note) -> None:
    """Apply the options for demands and separations, and validate the graph."""
    if options.demands_given:
        from .demands import apply_demands

        apply_demands(graph, demands, options, note)
    for name in (name for name in options.rename if name not in options.renamed):
        fault = f"There is no column or attribute {shown(name)} to rename."
        if options.rename[name] not in ("cell", "channel"):  # those may be for a plan, which is read later
            raise InputError(f"{fault} Check its spelling and case.")
        if options.rename[name] == "cell":
            note(f"{fault} It will be looked for in the plan, if there is one.")
    if options.unit_separations:
        separations.apply_unit_separations(graph)
    if cosite is not None:
        nx.set_node_attributes(graph, whole(cosite, "cosite", most=MAX_SEPARATION), "cosite")
    require_valid(graph)
    if options.reuse_distances is not None:
        separations.apply_reuse_distances(graph, options.reuse_distances, note)
    if options.site_separation is not None:
        separations.apply_site_separation(graph, options.site_separation)
    has_new_pairs = options.reuse_distances is not None or options.site_separation is not None
    if has_new_pairs and any(fixed is not None for _, fixed in graph.nodes(data="fixed")):
        require_valid(graph)  # the new separations are valid in themselves, but fixed channels may clash under them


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
