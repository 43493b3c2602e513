"""The rows of a file, sorted into settings, tables of cells, tables of pairs, and a matrix."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ...model import attributes
from ...model.errors import InputError, shown
from ..costs import CELL_COSTS
from ..numerals import is_number
from ..passed_over import note_passed_over
from ..source import Row, Source
from . import bare_pairs, neighbours, side_columns
from .cells_and_pairs import CELL_COLUMNS
from .headings import (
    latitude_and_longitude,
    likely_role,
    name_columns,
    name_ends_of_pair,
    numbered_alike,
    role,
    site_heading,
)
from .matrix_layout import MOST_TITLE_ROWS
from .rows import Table, trimmed

SETTINGS = ("format", "first_channel", "last_channel", "blocked", "reuse_distances")
SETTINGS_ANYWHERE = ("first_channel", "last_channel", "reuse_distances")
"""These may also follow a table. There, a row that starts with "blocked" or "format" could be a cell."""


@dataclass
class Sections:
    """What the sheets of one or more files hold."""

    settings: list[Row] = field(default_factory=list)
    cell_tables: list[Table] = field(default_factory=list)
    pair_tables: list[Table] = field(default_factory=list)
    matrices: list[list[Row]] = field(default_factory=list)
    """Each holds all the rows of a sheet that are outside any table, so titles too."""
    has_reuse_distances: bool = False
    """Whether an option or a setting gives any."""


def sort_rows(source: Source, sheets: list[list[Row]]) -> Sections:
    found = Sections(has_reuse_distances=source.options.reuse_distances is not None)
    for rows in sheets:
        _add_sheet(source, found, rows)
    found.pair_tables += [table for table in found.cell_tables if neighbours.columns_of(table)]
    matrices = [rows for rows in found.matrices if not _is_summary(rows)]
    if len(sheets) > 1 and (matrices or found.pair_tables or found.has_reuse_distances):
        note_passed_over(source, [row for rows in found.matrices if _is_summary(rows) for row in rows])
        found.matrices = matrices
    return found


def _is_summary(rows: list[Row]) -> bool:
    """Whether each row is a caption and at most one number, as in "All calls, 481". No matrix of two cells is."""
    return all(
        not is_number(row.fields[0]) and likely_role(row.fields[0]) != "demand" and len(trimmed(row.fields)) <= 2
        for row in rows
    )


def _add_sheet(source: Source, found: Sections, rows: list[Row]) -> None:
    first_column = {row.fields[0].casefold() for row in rows}
    settings = {name for name in first_column if not name.isdigit() and role(name) in SETTINGS_ANYWHERE}
    settings |= {name.casefold() for name, new in source.options.rename.items() if role(new) in SETTINGS_ANYWHERE}
    found.has_reuse_distances |= "reuse_distances" in map(role, settings)
    loose: list[Row] = []
    table = None
    for k, row in enumerate(rows):
        fields = row.fields
        if source.options.rename:
            fields = [source.options.rename.get(name, name) for name in fields]
        starts_a_block = row.after_gap or (table is None and k < MOST_TITLE_ROWS)
        kind = None
        if starts_a_block or not (fields[-1].isdigit() or any(map(str.isdigit, fields)) or any(map(is_number, fields))):
            below = rows[k + 1 : k + 3]
            kind = _kind_of_header(found, fields, first_column, below, table is not None)
            is_among_pairs = bool(found.pair_tables) and table is found.pair_tables[-1]
            if (kind == "ends" and not starts_a_block) or (kind and is_among_pairs and numbered_alike(trimmed(fields))):
                kind = None  # only a pair that sounds like a header, as "Site1, Site2" does
            if not kind and starts_a_block and source.options.format == "tables":
                kind = _kind_of_unknown_header(found, fields, first_column, below)
        if kind:
            table = Table(_renamed(source, row))
            if kind == "ends":
                table.header = row.with_fields(["from", "to", *table.header.fields[2:]])
            (found.cell_tables if kind == "cells" else found.pair_tables).append(table)
        elif table and (not settings or role(fields[0]) not in SETTINGS_ANYWHERE):
            table.rows.append(row)
        elif role(fields[0]) in SETTINGS:
            found.settings.append(_renamed(source, row))
        elif setting := attributes.meant(fields[0], SETTINGS):
            raise InputError(f"{row.place}: there is no setting {shown(fields[0])}. Did you mean {setting!r}?")
        else:
            loose.append(_renamed(source, row))
    if table is None and rows and sorted(str(role(name)) for name in rows[0].fields) == ["cell", "channel"]:
        raise InputError("It holds a plan, not a network. Give the network's file or name here.")
    _add_loose_rows(source, found, loose, beside_a_table=table is not None)


def _renamed(source: Source, row: Row) -> Row:
    return row.with_fields([source.options.new_name(name) for name in row.fields]) if source.options.rename else row


def _add_loose_rows(source: Source, found: Sections, rows: list[Row], beside_a_table: bool) -> None:
    """Rows under no header are a list of pairs, a matrix, or only titles."""
    named = source.options.format
    if not beside_a_table and named not in ("tables", "matrix") and (pairs := bare_pairs.as_table(source, rows)):
        found.pair_tables.append(pairs)
        return
    least = 2 if beside_a_table else 1  # the title of a table may have a number or two
    if named not in (None, "matrix") or sum(sum(map(is_number, row.fields)) >= least for row in rows) < least:
        note_passed_over(source, rows)
        return
    rows, cells = side_columns.split_off(rows)
    found.matrices.append(rows)
    if cells:
        found.cell_tables.append(cells)


def _kind_of_header(
    found: Sections, fields: list[str], first_column: set[str], next_rows: list[Row], follows_a_table: bool
) -> str | None:
    """What a row is the header of: "cells", "pairs", or pairs whose first two columns are their "ends".

    It is None for any other row, a matrix's header included.
    """
    if is_number(fields[0]) or (follows_a_table and not next_rows and any(map(is_number, fields))):
        return None
    roles, likely_roles = set(map(role, fields)), set(map(likely_role, fields))
    has_angles = latitude_and_longitude(fields) is not None
    # Alone, two or three such columns are an edge list, whose reader knows more headers.
    could_be_ends = follows_a_table or len(fields) > 3
    if likely_roles == {None} and not has_angles and not (could_be_ends and name_ends_of_pair(fields)):
        return None
    is_named_below = _names_the_rows_below(fields, first_column, next_rows)
    if {"from", "to"} <= roles:
        ends = [name for name in fields if role(name) in ("from", "to")]
        if follows_a_table or not numbered_alike(ends):
            return None if is_number(fields[-1]) else "pairs"
        # "Cell1" and "Cell2" may as well be cells, in a pair or above a matrix.
        is_a_pair = len(fields) == 2 and numbered_alike([*ends, *(row.fields[0] for row in next_rows)])
        return None if is_a_pair or (is_named_below and len(fields) > 2) or is_number(fields[-1]) else "pairs"
    if is_named_below or (likely_role(fields[0]) == "demand" and any(map(is_number, fields))):
        return None
    if "separation" in roles and sum(map(bool, fields)) > 1:  # alone, the word is a title
        return None if any(map(is_number, fields)) else "pairs"
    if {"cell", "separation"} <= likely_roles and len(trimmed(fields)) == 3:
        return "pairs"
    # With no column of names, "x, y, z" could as well be the header of a matrix.
    has_coordinates = has_angles or ({"x", "y"} <= roles and (found.has_reuse_distances or "cell" in likely_roles))
    if has_coordinates or {"cell", "demand"} <= likely_roles:
        return "cells"
    if any(map(is_number, fields)):
        return None
    has_attribute = roles.intersection(CELL_COLUMNS) or any(attributes.meant(name, CELL_COLUMNS) for name in fields)
    if "cell" in roles and has_attribute:
        return "cells"
    if roles & {"interference", "cochannel", "penalty"} and len(trimmed(fields)) > 2:
        return "ends" if name_ends_of_pair(fields) else "pairs"
    if "cell" in roles and roles.intersection(CELL_COSTS):
        return "cells"
    names_a_cell = "cell" in likely_roles or any(name_ends_of_pair([name, "to"]) for name in fields)
    if next_rows and "neighbours" in likely_roles and names_a_cell:
        return "pairs"
    if "cell" in roles and site_heading(name for name in fields if name != name_columns(fields)[0]):
        return "cells"
    return (
        "ends" if could_be_ends and name_ends_of_pair(fields) and fields[0].casefold() != fields[1].casefold() else None
    )


def _kind_of_unknown_header(found: Sections, fields: list[str], first_column: set[str], below: list[Row]) -> str | None:
    """In a file that is said to hold tables, a heading for the cell is enough."""
    if (
        likely_role(fields[0]) != "cell"
        or any(map(is_number, fields))
        or not below
        or _names_the_rows_below(fields, first_column, below)
    ):
        return None
    is_title = _kind_of_header(found, below[0].fields, first_column, below[1:], follows_a_table=False)
    return None if is_title or name_ends_of_pair(fields) else "cells"


def _names_the_rows_below(fields: list[str], first_column: set[str], next_rows: list[Row]) -> bool:
    """Whether a row is the header of a matrix."""
    names = [re.sub(r"[.,]0+$", "", name).casefold() for name in fields[1:] if name and role(name) != "demand"]
    if sum(name in first_column for name in names) > len(names) / 2:
        return True
    # Beside a small matrix, most columns may be other ones.
    unknown = [name for name in names if not role(name)]
    return len(next_rows) == 2 and all(row.fields[0].casefold() in unknown for row in next_rows)
