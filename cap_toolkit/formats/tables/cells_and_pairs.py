"""Tables with a header: one with a row for each cell, and one with a row for each pair."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from ...model import attributes, labels
from ...model.errors import InputError, shown
from .. import attribute_values, costs
from ..builder import Builder
from ..known_formats import EDGE_FORMATS
from ..numerals import is_number
from ..passed_over import note_passed_over
from ..source import Row, Source, counted, listed
from . import headings, neighbours
from .headings import likely_role, role
from .rows import Table, trimmed

CELL_COLUMNS = ("demand", "cosite", "blocked", "allowed", "fixed", "x", "y")
_CELL_TABLE = ("cell", *CELL_COLUMNS, *costs.CELL_COSTS)
RATINGS = ("interference", "cochannel", "adjacent")
_COSTS = (*RATINGS, "penalty", *costs.CELL_COSTS)
_PAIR_TABLE = ("from", "to", "separation")
_COUNTED_IN_CHANNELS = ("demand", "cosite", "blocked", "allowed", "fixed", "separation", "duplex")


def add_cells(source: Source, builder: Builder, table: Table) -> None:
    """A table with no demands adds its columns to the cells of an earlier one."""
    names = _column_roles(source, table, _CELL_TABLE)
    coordinates = ("x", "y") if {"x", "y"} <= set(names) else headings.latitude_and_longitude(names) or ()
    if "cell" not in names:
        _choose_name_column(source, table, names, coordinates)
    site = headings.site_heading(names) if source.options.site_separation is not None else None
    lists = [names[k] for k in neighbours.columns_of(table)]
    _note_unused_columns(source, table, names, used=(*_CELL_TABLE, *coordinates, *lists, site or ""))
    _note_doubtful_costs(source, table, names)
    if coordinates == ("x", "y"):
        _check_unit_of_length(source, table, names)

    cells = builder.graph.nodes
    extends_earlier = "demand" not in names and len(cells) > 0
    earlier = set(cells) if extends_earlier else set()
    for place, record in _records(source, table, names, used=(*_CELL_TABLE, *coordinates), needed=("cell", "demand")):
        label = labels.from_field(record.pop("cell")) if "cell" in names else len(cells) + 1
        data = attribute_values.from_text(record, place, other_names=("pos",))
        if str(label).lower() in ("total", "sum"):
            _refuse_sum_of_demands(builder, place, data)
        known = builder.find(label)
        if known in earlier and not data.keys() & cells[known].keys():
            cells[known].update(data)
        else:
            builder.add_cell(place, label, data)


def _choose_name_column(source: Source, table: Table, names: list[str], coordinates: tuple[str, ...]) -> None:
    """With no heading such as "cell", the first column names the cells, if it can. If not, they are numbered."""
    first_column = table.column(0)
    can_name = len(set(first_column)) == len(table.rows) and not any("." in name for name in first_column)
    if can_name and names[0] not in (*_CELL_TABLE, *coordinates):
        names[0] = "cell"
        source.note(f"{table.header.place}: the first column was read as the names of the cells.")
    else:
        source.note(f"{table.header.place}: no column names the cells, so they are numbered from 1.")


def _refuse_sum_of_demands(builder: Builder, place: str, data: dict[str, Any]) -> None:
    if data.get("demand") == sum(demand for _, demand in builder.graph.nodes(data="demand", default=0)):
        raise InputError(f"{place} is the sum of the demands, not a cell. Remove the row.")


def _check_unit_of_length(source: Source, table: Table, names: list[str]) -> None:
    if source.options.reuse_distances is None:
        return
    x_unit, y_unit = (headings.unit(table.header.fields[names.index(axis)]) for axis in "xy")
    if x_unit and y_unit and x_unit.lower() != y_unit.lower():
        raise InputError(f"{table.header.place}: x is in {shown(x_unit)} and y in {shown(y_unit)}. Use one unit.")
    if unit := x_unit or y_unit:
        source.note(f"The coordinates are in {shown(unit)}, so the reuse distances were taken in {shown(unit)} too.")


def add_pairs(source: Source, builder: Builder, table: Table, *, may_add_cells: bool) -> None:
    names = _column_roles(source, table, (*_PAIR_TABLE, *RATINGS, "penalty", "duplex"))
    if not {"from", "to"} <= set(names):
        _choose_end_columns(table, names)
    ratings = _columns_of_ratings(table, names)
    if "separation" not in names and not ratings:
        _find_separations(source, table, names)
    _note_unused_columns(source, table, names, used=(*_PAIR_TABLE, *ratings, "penalty", "duplex"))
    _note_doubtful_costs(source, table, names)
    if may_add_cells:
        for cell in table.cells:
            builder.add_cell_if_new(table.header.place, cell)

    label_of = cache(labels.from_field)
    attributes_for: dict[tuple[str, ...], dict[str, Any]] = {}  # most rows repeat a few values
    needed = ("from", "to") if ratings else _PAIR_TABLE
    if "duplex" in names:  # a duplex pair needs no separation
        needed = ("from", "to")
    for place, record in _records(source, table, names, used=(*_PAIR_TABLE, *ratings, "duplex"), needed=needed):
        if "duplex" in names and "separation" in names and not record.get("separation"):
            if not ratings and not record.get("duplex"):
                raise InputError(f"{place} has nothing under 'separation' or 'duplex'. Fill one of them in.")
            record["separation"] = "1" if record.get("duplex") else ""
        one, two = label_of(record.pop("from")), label_of(record.pop("to"))
        if may_add_cells:
            builder.add_cell_if_new(place, one)
            builder.add_cell_if_new(place, two)
        rated = _rated(source, place, record, ratings) if ratings else None
        values = tuple(record.values())
        if values not in attributes_for:
            if "separation" in record:
                record["separation"] = source.options.separation(record["separation"])
            attributes_for[values] = attribute_values.from_text(record, place, other_names=(*CELL_COLUMNS, "pos"))
        if rated and one == two:
            source.note("A rating of a cell with itself has no effect. Its co-site separation keeps its calls apart.")
            if "separation" in rated:
                continue
        builder.add_pair(place, one, two, attributes_for[values] | rated if rated else attributes_for[values].copy())


def _columns_of_ratings(table: Table, names: list[str]) -> list[str]:
    """The columns that give the interference, in the order of the distance. Those with only words give none."""
    with_numbers = [
        name
        for name in RATINGS
        if name in names and any(costs.is_cost(costs.from_text(text)) for text in table.column(names.index(name)))
    ]
    first = "interference" if "interference" in with_numbers or "cochannel" not in names else "cochannel"
    return [first, *with_numbers[-1:] * ("adjacent" in with_numbers)] if first in names and with_numbers else []


def _note_doubtful_costs(source: Source, table: Table, names: list[str]) -> None:
    for k in (k for k, name in enumerate(names) if name in _COSTS and name != "current"):
        heading = f"{table.header.place}: under {shown(table.header.fields[k])}"
        for text in dict.fromkeys(table.column(k)):
            if not costs.is_cost(costs.from_text(text)):
                source.note(f"{heading}, {shown(text)} is no cost. Write a plain number, with no thousands separator.")
                break
            if source.may_have_decimal_commas and re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", text):
                source.note(f"{heading}, the point in {shown(text)} was read as a decimal one, not as thousands.")
                break


def _rated(source: Source, place: str, record: dict[str, str], ratings: list[str]) -> dict[str, Any]:
    """Take the ratings out of a record. A pair with a rating and no separation gets a separation of 0."""
    texts = [record.pop(name, "") for name in ratings]
    values = [costs.from_text(text) if text else 0 for text in texts]
    rated = {"interference": values[0] if len(values) == 1 else values} if any(texts) else {}
    if not record.get("separation"):
        rating = rated.get("interference")
        numbers: list[Any] = rating if isinstance(rating, list) else [rating]
        if not costs.is_cost(rating) or min(numbers) < 0:
            given = shown(" ".join(texts).strip()) if rated else "missing"
            raise InputError(
                f"{place} has no separation, and its rating is {given}. "
                "Give a cost of 0 or more. A level in dBm must first be turned into one."
            )
        rated["separation"] = int(source.options.unit_separations and any(numbers))
    return rated


def _choose_end_columns(table: Table, names: list[str]) -> None:
    """Any two columns beside the separation name the pair."""
    ends = [
        k
        for k, name in enumerate(names)
        if name and name not in ("separation", "duplex", *_COSTS) and not headings.is_remarks(name)
    ]
    if len(ends) != 2:
        raise InputError(
            f"{table.header.place}: a table of pairs needs the columns 'from', 'to' and 'separation'. "
            "Rename its columns, in the file or with --rename OLD=NEW."
        )
    names[ends[0]], names[ends[1]] = "from", "to"


def _find_separations(source: Source, table: Table, names: list[str]) -> None:
    """A column of numbers such as 'weight' may be meant as the separation. Only an option can say that it is."""
    numeric = [
        name
        for k, name in enumerate(names)
        if name not in ("", "from", "to", "penalty", "duplex")
        and role(name) != "cell"
        and not headings.is_remarks(name)
        if any(map(is_number, table.column(k)))
    ]
    if len(numeric) == 1 and (source.options.unit_separations or source.options.format in EDGE_FORMATS):
        names[names.index(numeric[0])] = "separation"
        source.note(f"{table.header.place}: the column {shown(numeric[0])} was read as 'separation'.")
    elif numeric:
        name = numeric[-1]
        is_whole = headings.could_count("weight", table.column(names.index(name)))
        use = headings.how_to_use(name, "separation") if is_whole else "They must be whole numbers."
        raise InputError(
            f"{table.header.place}: the column {shown(name)} may hold the separations, or each may be 1. "
            f"{use} To leave it out, rename it 'remarks'."
        )


def _column_roles(source: Source, table: Table, known: tuple[str, ...]) -> list[str]:
    """Each column's role if it is one of `known`, and else its own heading."""
    place, given = table.header.place, table.header.fields
    names = [meaning if (meaning := role(name)) in known and meaning != "cell" else name for name in given]
    if "cell" in known and "cell" in map(role, given):
        candidates = headings.name_columns(given)
        distinct = (name for name in candidates if len(set(table.column(given.index(name)))) == len(table.rows))
        best = next(distinct, candidates[0]) if candidates[0].lower() != "cell" else candidates[0]
        names = ["cell" if name == best else name for name in names]
    for meaning in known:
        if names.count(meaning) > 1 and meaning in _COSTS:  # then neither is read
            names = [heading if name == meaning else name for heading, name in zip(given, names, strict=True)]
        elif names.count(meaning) > 1:
            both = [heading for heading, name in zip(given, names, strict=True) if name == meaning]
            raise InputError(f"{place} has two columns for {meaning!r}: {listed(both)}. Keep one, or rename the other.")
        guesses = [k for k, name in enumerate(given) if likely_role(name) == meaning]
        is_replaced = meaning == "demand" and source.options.demands_given
        if meaning not in names and not is_replaced and (len(guesses) == 1 or (guesses and meaning == "cell")):
            names[guesses[0]] = meaning
            source.note(f"{place}: the column {shown(given[guesses[0]])} was read as {meaning!r}.")
    attributes.refuse_misspelt(dict.fromkeys(names), tuple(name for name in known if name not in _COSTS), place)

    for heading, name in zip(given, names, strict=True):
        if name in known and name in _COUNTED_IN_CHANNELS and (unit := headings.foreign_unit(heading)):
            source.note(f"{place}: the column {shown(heading)} was read as channels, not converted from {shown(unit)}.")
    return names


def _note_unused_columns(source: Source, table: Table, names: list[str], used: tuple[str, ...]) -> None:
    place = table.header.place
    if unused := [name for name in names if name and name not in used]:
        message = f"{place}: the values under {listed(unused)} have no effect on a plan."
        if "demand" in used and "demand" not in names and not source.options.demands_given:
            message += f" {headings.how_to_find_demands({name: table.column(names.index(name)) for name in unused})}"
        if "demand" in used and headings.site_heading(unused):
            message = f"{message.strip()} To keep the cells of a site apart, add --site-separation."
        source.note(message.strip())
    for k, name in enumerate(trimmed(names)):
        values = [] if name else table.column(k)
        if values != [str(number) for number in range(len(values))]:  # pandas numbers its rows under no heading
            source.note(f"{place}: column {k + 1} has no heading, so it has no effect on a plan.")


def _records(
    source: Source, table: Table, names: list[str], used: tuple[str, ...], needed: tuple[str, ...]
) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's place, and its fields by the name of their column."""
    width = len(trimmed(names))
    needed = tuple(name for name in needed if name in names)
    rows = _without_closing_notes(source, table.rows) if len(needed) > 1 else table.rows
    _check_short_rows(source, Table(table.header, rows), names[:width], used)
    for place, fields, _ in rows:
        if len(fields) > width and any(fields[width:]):
            raise InputError(
                f"{place} has more fields than its header. Give each column a heading, and put quotes around a field "
                "that holds the delimiter."
            )
        record = dict(zip(names, fields))  # noqa: B905 (the keyword `strict` makes each call much slower)
        record.pop("", None)
        for name in () if len(fields) == width and all(fields) else needed:
            if not record.get(name):
                raise InputError(
                    f"{place} has nothing under {name!r}. Fill it in. "
                    "Settings go at the top, and each table under the last."
                )
        yield place, record


def _without_closing_notes(source: Source, rows: list[Row]) -> list[Row]:
    """Lone fields after a gap at the end of a table are a footnote, or the title of the next table."""
    start = len(rows)
    while start and not any(rows[start - 1].fields[1:]):
        start -= 1
    if start == len(rows) or not rows[start].after_gap or any(is_number(row.text) for row in rows[start:]):
        return rows
    note_passed_over(source, rows[start:])
    return rows[:start]


def _check_short_rows(source: Source, table: Table, names: list[str], used: tuple[str, ...]) -> None:
    """A row may leave out its last fields. But if it left out an earlier one, the rest are in the wrong columns."""
    short = [row for row in table.rows if len(row.fields) < len(names)]
    if not short:
        return
    first, given = short[0], table.header.fields
    length = len(first.fields)
    fault = f"{first.place} is short: it has {counted(length, 'field')}, and the header has {len(names)}."
    # Numbers in an unused column may belong to the used column on its right.
    suspects = [
        k
        for k in range(length)
        if names[k] not in ("", *used) and names[k + 1] in used and all(map(is_number, table.column(k)))
    ]
    if suspects and len(short) == len(table.rows):
        raise InputError(
            f"{fault} So is every row. Either {shown(given[len(names) - 1])} is missing, or "
            f"{shown(given[suspects[0]])} is and the later columns are shifted. Remove that heading."
        )
    others = f" So are {counted(len(short) - 1, 'more row')}." if len(short) > 2 else ""
    source.note(f"{fault}{others} The last columns were taken to be the blank ones; check that none is shifted.")
