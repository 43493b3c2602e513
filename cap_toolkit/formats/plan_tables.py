"""A plan as a table: ours, with a row for each call, or another tool's."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import networkx as nx

from ..model import labels
from ..model.errors import InputError, shown
from ..model.limits import MAX_PLAN_CHANNEL, require_within
from . import cost259_plans, numerals
from .passed_over import note_passed_over, refuse_data
from .paths import TABLES
from .reading_record import reading_options
from .source import Row, Source, counted, listed
from .tables import headings, reading, workbook
from .tables.headings import likely_role, role
from .tables.matrix_entries import DASHES
from .tables.rows import trimmed
from .tables.writing import label_field
from .uncalculated import Formulas, read_if_unaffected


def plan_rows(plan: Mapping[Any, list[int]]) -> list[list[Any]]:
    rows: list[list[Any]] = [["cell", "channel"]]
    for cell, channels in plan.items():
        name = label_field(cell)
        rows += [[name, channel] for channel in channels]
    return rows


def read_plan_file(path: Path, graph: nx.Graph) -> dict[Hashable, list[int]]:
    """The plan in a workbook or in text. It warns of each sheet, row and column that it leaves out.

    There may be a row for each call or for each cell. With no header, a row is a cell and then its channels.
    The columns are renamed as the network's were.
    """
    source = Source(path)
    new_names = reading_options(graph).get("rename", {})

    def read(formulas: Formulas) -> dict[Hashable, list[int]]:
        reading_of = Source(path) if formulas.stand_in else source  # only the first reading leaves its notes
        reading_of.options.formulas = formulas
        if not workbook.is_workbook(reading_of) and cost259_plans.recognises(reading_of):
            return cost259_plans.read(reading_of, graph)
        reading_of.options.rename = new_names
        rows = _sheet_with_the_plan(reading_of)
        plan = _from_bare_channels(reading_of, rows, graph) or _read(reading_of, rows)
        refuse_data(reading_of, graph)
        return plan

    try:
        plan = read_if_unaffected(read, dict, source.note)
    except InputError as error:
        raise source.explained(error, looks_like="") from None
    source.warn()
    return plan


def _sheet_with_the_plan(source: Source) -> list[Row]:
    sheets = [rows for rows in reading.sheets_of(source) if rows]
    if not sheets:
        return []
    with_header = (rows for rows in sheets if any(headings.channel_columns(_names(source, row)) for row in rows))
    chosen = next(with_header, sheets[0])
    for rows in sheets:
        if rows is not chosen:
            source.note(f"{rows[0].place}: this sheet was not read, since a plan is taken from one sheet.")
    return chosen


def _names(source: Source, row: Row) -> list[str]:
    """A row's fields as headings; or none, if it cannot be a header."""
    if len(trimmed(row.fields)) < 2 or (
        any(map(numerals.is_number, row.fields)) and "cell" not in map(role, row.fields)
    ):
        return []
    return [source.options.new_name(name) for name in row.fields]


def _from_bare_channels(source: Source, rows: list[Row], graph: nx.Graph) -> dict[Hashable, list[int]] | None:
    """One row or one column with a number for each call, in the order of the cells."""
    if len(rows) > 1 and any(len(trimmed(row.fields)) > 1 for row in rows):
        return None
    words = [word for row in rows for word in row.text.split()]
    demands = {cell: int(demand) for cell, demand in graph.nodes(data="demand", default=1)}
    if len(words) < 2 or not all(map(numerals.is_number, words)):
        return None
    if len(rows) == 1 and demands.get(labels.from_field(words[0])) == len(words) - 1:
        return None  # a cell and its channels
    if len(words) != sum(demands.values()):
        if source.suffix in TABLES:
            return None
        raise InputError(
            f"It lists {len(words):,} channels, but the network has {counted(sum(demands.values()), 'call')}. "
            "Give one for each call, or a table with the columns 'cell' and 'channel'."
        )
    source.note("It names no cells, so its channels went to the calls in the order of the network's cells.")
    channels = (numerals.integer(word, "A channel", -MAX_PLAN_CHANNEL, MAX_PLAN_CHANNEL) for word in words)
    return {cell: list(islice(channels, demand)) for cell, demand in demands.items()}


def _header_at(source: Source, rows: list[Row]) -> int | None:
    """The first row with a heading for channels. Failing that, one that has no channels under any heading."""
    headers = [(k, names) for k, row in enumerate(rows) if (names := _names(source, row))]
    with_channels = (k for k, names in headers if headings.channel_columns(names))
    others = (k for k, names in headers if not any(re.match(r"\W*[0-9]|\W*$", name) for name in trimmed(names)[-1:]))
    return next(with_channels, next((k for k in others if k == 0 or "cell" in map(role, rows[k].fields)), None))


def _read(source: Source, rows: list[Row]) -> dict[Hashable, list[int]]:
    start = _header_at(source, rows)
    cell_column = 0
    skipped: set[int] = set()
    if start is not None:
        header = rows[start]
        note_passed_over(source, rows[:start])
        cell_column, skipped = _columns(source, header.with_fields(_names(source, header)))
        rows = [row for row in rows[start + 1 :] if row.fields != header.fields]

    plan: dict[Hashable, list[int]] = {}
    calls = 0
    for row in rows:
        if cell_column >= len(row.fields) or not row.fields[cell_column]:
            raise InputError(f"{row.place} names no cell. Fill it in, or remove the row.")
        own = plan.setdefault(labels.from_field(row.fields[cell_column]), [])
        for column, field in enumerate(row.fields):
            if column != cell_column and column not in skipped and field not in DASHES:
                channels = numerals.channels(field, row.place, most=MAX_PLAN_CHANNEL)
                calls += len(channels)
                require_within(calls, "calls", row.place)
                own += channels
    return plan


def _columns(source: Source, header: Row) -> tuple[int, set[int]]:
    """The column of the cell, and the columns that hold no channels."""
    names = header.fields
    with_channels = set(headings.channel_columns(names))
    others = [name for k, name in enumerate(names) if name and k not in with_channels]
    if not with_channels or not others:
        raise InputError(
            f"{header.place}: a plan needs the columns 'cell' and 'channel'. "
            "Rename its columns, in the file or with --rename OLD=channel."
        )
    likely = headings.name_columns(others) or [name for name in others if likely_role(name) == "cell"] or others
    cell_column = names.index(likely[0])
    for column in sorted(with_channels):
        if headings.foreign_unit(names[column]):
            source.note(f"{header.place}: the column {shown(names[column])} was read as channel numbers.")
    # A cell's channels may run on under blank headings.
    with_channels |= {k for k, name in enumerate(names) if not name and k > cell_column}
    skipped = set(range(len(names))) - with_channels - {cell_column}
    if unused := [names[k] for k in sorted(skipped) if names[k]]:
        source.note(f"{header.place}: the values under {listed(unused)} are no part of a plan, and were not read.")
    return cell_column, skipped
