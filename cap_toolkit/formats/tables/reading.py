"""A network from the rows of a workbook or of a text file."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path

import networkx as nx

from ...model.channels import ChannelSet, channel_set
from ...model.errors import InputError, shown
from .. import attribute_values, numerals, positions, text
from ..builder import Builder, note_similar_names
from ..paths import naming
from ..source import NO_NETWORK, Doubt, Row, Source
from . import bare_pairs, cells_and_pairs, delimited, matrix, neighbours, sections, workbook
from .headings import likely_role, role
from .sections import Sections

_NOT_LIKE_A_CELL = re.compile(r"(?i)(grand )?totals?|sum|average|mean|blocked( channels)?|format|demands?|#[a-z].*")


def sheets_of(source: Source) -> list[list[Row]]:
    return workbook.sheets_of(source) if workbook.is_workbook(source) else [delimited.rows_of(source)]


def read(source: Source, sheets: list[list[Row]]) -> nx.Graph:
    """The network in the rows, which must be complete but for what the options add."""
    found = sections.sort_rows(source, sheets)
    if not (found.matrices or found.cell_tables or found.pair_tables):
        source.notes.clear()  # each would only say that a row was taken for a title
        first_row = next((rows[0] for rows in sheets if rows), None)
        raise Doubt(f"{first_row.place} starts nothing that can be read. {NO_NETWORK}" if first_row else NO_NETWORK)
    return complete_network(source, found)


def complete_network(source: Source, found: Sections) -> nx.Graph:
    if not source.looks_like:
        source.looks_like = "a matrix" if found.matrices else "a table of cells or pairs"
    if source.options.format == "matrix" and not found.matrices:
        raise Doubt("It holds tables with headers, and no matrix.")
    source.layout = source.layout or ("matrix" if found.matrices else "tables")
    if source.options.pairs is not None:
        _add_file_of_pairs(source, found, source.options.pairs)
    if found.has_reuse_distances and not found.cell_tables:
        source.looks_like = "a table with no columns of coordinates"
        raise InputError(
            "Reuse distances need a table of sites. If its rows are sites, put a header above them, such as "
            "'cell, x, y' or 'cell, latitude, longitude'. For other headings, use --rename OLD=latitude, and so on."
        )
    graph = network_of(source, found)
    are_to_come = source.options.reuse_distances is not None or source.options.site_separation is not None
    if not (found.pair_tables or found.matrices or are_to_come):
        raise InputError(
            "It lists cells but no separations. Give a table of pairs (--pairs), or reuse distances "
            "(--reuse-distances). If it is a matrix, put its labels in the first column."
        )
    where = "a row or column named 'demand'" if found.matrices or found.cell_tables else "a table 'cell, demand'"
    source.require_demands(f"Add {where}, or give them as an option (--demands 1 for one each).")
    return graph


def network_of(source: Source, found: Sections) -> nx.Graph:
    """What the sections hold, whether or not that is a whole network."""
    builder = Builder()
    settings = _read_settings(source, found.settings)
    for table in found.cell_tables:
        cells_and_pairs.add_cells(source, builder, table)
    if found.matrices:
        rows = _only_matrix(found.matrices)
        has_demands = any(demand is not None for _, demand in builder.graph.nodes(data="demand"))
        try:
            from_matrix = matrix.read(source, rows, has_demands or source.options.demands_given)
        except InputError as error:  # the rows may be something else
            raise Doubt(str(error)) from None
        _merge(builder, from_matrix, rows[0].place)
    pairs_name_the_cells = not found.cell_tables and not found.matrices
    for table in found.pair_tables:
        pairs = neighbours.as_pairs(
            source, table, builder.graph, keeps_columns=all(table is not each for each in found.cell_tables)
        )
        cells_and_pairs.add_pairs(source, builder, pairs, may_add_cells=pairs_name_the_cells)

    graph = builder.graph
    graph.graph.update(settings)
    positions.locate(source, graph)
    if pairs_name_the_cells:
        note_similar_names(source, graph)
    for cell in graph:
        if isinstance(cell, str) and _NOT_LIKE_A_CELL.fullmatch(cell):
            source.note(f"{shown(cell)} was read as a cell. Remove a sum or a comment; put a setting above the tables.")
    return graph


def _add_file_of_pairs(source: Source, found: Sections, path: Path) -> None:
    with naming(path):
        other = Source(path, replace(source.options, format=None, pairs=None, sheet=None))
        sheets = [[row._replace(place=f"{path}: {row.place}") for row in rows] for rows in sheets_of(other)]
    source.take_notes_of(other)
    source.may_have_decimal_commas |= other.may_have_decimal_commas
    own_options, source.options = source.options, other.options  # the format is that of the first file
    names = {str(cell) for table in found.cell_tables for row in table.rows for cell in row.fields}
    # A few bare rows could be a small matrix. They are pairs if they name the cells and a matrix would not fit.
    is_edge_list = len(sheets) == 1 and sum(len(table.rows) for table in found.cell_tables) > 3
    is_edge_list = is_edge_list and all(set(row.fields[:2]) <= names for row in sheets[0])
    if is_edge_list and (pairs := bare_pairs.as_table(source, sheets[0], is_certain=True)):
        more = Sections(pair_tables=[pairs])
    else:
        more = sections.sort_rows(source, sheets)
    source.options = own_options
    if not more.pair_tables and not more.matrices:
        raise InputError(f"{path}: it has no table of pairs. Give it the header 'from, to, separation'.")
    found.settings += more.settings
    found.cell_tables += more.cell_tables
    found.pair_tables += more.pair_tables
    found.matrices += more.matrices


def _only_matrix(blocks: list[list[Row]]) -> list[Row]:
    """A sheet that starts with a heading such as "demand" holds the vector of the matrix on another."""
    vectors = [rows for rows in blocks if likely_role(rows[0].fields[0]) == "demand"]
    matrices = [rows for rows in blocks if rows not in vectors]
    if len(vectors) == len(matrices) == 1:
        return matrices[0] + vectors[0]
    if len(blocks) > 1:
        raise InputError(
            f"There are two matrices ({blocks[0][0].place} and {blocks[1][0].place}). Choose one with --sheet. "
            "If one holds the demands, start it with the heading 'demand'."
        )
    return blocks[0]


def _merge(builder: Builder, from_matrix: nx.Graph, place: str) -> None:
    """A table of cells beside a matrix must name the same cells; a bare matrix takes them in order."""
    graph = builder.graph
    if not graph:
        builder.adopt(from_matrix)
        return
    cell_for: dict[Hashable, Hashable] = {cell: builder.find(cell) for cell in from_matrix}
    if set(cell_for.values()) != set(graph) or len(cell_for) != len(graph):
        if list(from_matrix) != list(range(1, len(graph) + 1)):
            raise InputError(
                f"{place}: the matrix has {len(from_matrix)} cells and the table {len(graph)}, and they differ. "
                "Give both the same cells."
            )
        cell_for = dict(zip(from_matrix, graph, strict=True))
    for cell, data in from_matrix.nodes(data=True):
        for name, value in data.items():
            in_table = graph.nodes[cell_for[cell]].setdefault(name, value)
            if in_table != value and (name, value) != ("cosite", 1):  # a diagonal of zeros says nothing
                raise InputError(
                    f"{place}: cell {shown(cell_for[cell])} has {name} {value} in the matrix and {in_table} in the "
                    "table. Keep one."
                )
    graph.add_edges_from((cell_for[one], cell_for[two], data) for one, two, data in from_matrix.edges(data=True))


def _read_settings(source: Source, rows: list[Row]) -> dict[str, object]:
    """The graph's attributes. Reuse distances go to the options, unless those have their own."""
    settings: dict[str, object] = {}
    for row in rows:
        name, given = str(role(row.fields[0])), " ".join(row.fields[1:]).strip()
        value = _setting(row.place, name, given)
        if name == "blocked" and name in settings:
            value = ChannelSet([*channel_set(settings[name]).ranges, *channel_set(value).ranges]).as_attribute()
        elif settings.get(name, value) != value:
            raise InputError(f"{row.place}: {name} is {given} here but {settings[name]} before. Keep one.")
        settings[name] = value
    settings.pop("format", None)
    stated_distances = settings.pop("reuse_distances", None)
    if source.options.reuse_distances is None:
        source.options.reuse_distances = stated_distances
    return settings


def _setting(place: str, name: str, given: str) -> object:
    if not given:
        raise InputError(f"{place}: the setting {name} has no value. Put its value in the same row.")
    if name == "format":
        text.require_format(numerals.integer(given, f"{place}: format"), place)
        return None
    if name != "reuse_distances":
        return attribute_values.from_text({name: given}, place)[name]
    if re.fullmatch(r"[0-9]+,[0-9]+", given):
        raise InputError(f"{place}: {given} may be one distance or two. Use a decimal point, or a space between them.")
    return [numerals.decimal(word, f"{place}: a reuse distance") for word in given.split()]
