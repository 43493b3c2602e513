"""A plan as a table: ours, with a row for each call, or another tool's."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from ..model import labels
from ..model.errors import InputError, shown
from ..model.limits import MAX_PLAN_CHANNEL, require_within
from . import numerals
from .passed_over import note_passed_over
from .source import Row, Source, listed
from .tables import headings, reading
from .tables.headings import role
from .tables.rows import trimmed
from .tables.writing import label_field
from .uncalculated import Formulas, read_if_unaffected


def plan_rows(plan: Mapping[Any, list[int]]) -> list[list[Any]]:
    rows: list[list[Any]] = [["cell", "channel"]]
    for cell, channels in plan.items():
        name = label_field(cell)
        rows += [[name, channel] for channel in channels]
    return rows


def read_plan_file(path: Path) -> dict[Hashable, list[int]]:
    """The plan in a workbook or in delimited text. It warns of each sheet, row and column that it leaves out.

    There may be a row for each call or for each cell. With no header, a row is a cell and then its channels.
    """
    source = Source(path)

    def read(formulas: Formulas) -> dict[Hashable, list[int]]:
        reading_of = Source(path) if formulas.stand_in else source  # only the first reading leaves its notes
        reading_of.options.formulas = formulas
        return _read(reading_of, _sheet_with_the_plan(reading_of))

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
    with_header = (rows for rows in sheets if any(_is_header(row) and _channel_headings(row) for row in rows))
    chosen = next(with_header, sheets[0])
    for rows in sheets:
        if rows is not chosen:
            source.note(f"{rows[0].place}: this sheet was not read, since a plan is taken from one sheet.")
    return chosen


def _is_header(row: Row) -> bool:
    return "cell" in map(role, row.fields) and len(trimmed(row.fields)) > 1


def _channel_headings(header: Row) -> list[int]:
    """The columns with a heading such as "channel" or "Channel 2"."""
    return [k for k, name in enumerate(header.fields) if role(name.rstrip("0123456789")) == "channel"]


def _read(source: Source, rows: list[Row]) -> dict[Hashable, list[int]]:
    start = next((k for k, row in enumerate(rows) if _is_header(row)), None)
    cell_column = 0
    skipped: set[int] = set()
    if start is not None:
        header = rows[start]
        note_passed_over(source, rows[:start])
        cell_column, skipped = _columns(source, header)
        rows = [row for row in rows[start + 1 :] if row.fields != header.fields]

    plan: dict[Hashable, list[int]] = {}
    calls = 0
    for row in rows:
        if cell_column >= len(row.fields) or not row.fields[cell_column]:
            raise InputError(f"{row.place} names no cell. Fill it in, or remove the row.")
        own = plan.setdefault(labels.from_field(row.fields[cell_column]), [])
        for column, field in enumerate(row.fields):
            if column != cell_column and column not in skipped:
                channels = numerals.channels(field, row.place, most=MAX_PLAN_CHANNEL)
                calls += len(channels)
                require_within(calls, "calls", row.place)
                own += channels
    return plan


def _columns(source: Source, header: Row) -> tuple[int, set[int]]:
    """The column of the cell, and the columns that hold no channels."""
    names = header.fields
    cell_column = names.index(headings.name_columns(names)[0])
    with_channels = set(_channel_headings(header))
    if not with_channels:
        raise InputError(f"{header.place}: a plan needs the columns 'cell' and 'channel'. Rename its columns.")
    for column in sorted(with_channels):
        if headings.foreign_unit(names[column]):
            source.note(f"{header.place}: the column {shown(names[column])} was read as channel numbers.")
    # A cell's channels may run on under blank headings.
    with_channels |= {k for k, name in enumerate(names) if not name and k > cell_column}
    skipped = set(range(len(names))) - with_channels - {cell_column}
    if unused := [names[k] for k in sorted(skipped) if names[k]]:
        source.note(f"{header.place}: the values under {listed(unused)} are no part of a plan, and were not read.")
    return cell_column, skipped
