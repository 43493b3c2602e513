"""A separation matrix in rows of text: labelled or not, full or triangular, with demands in a row or a column."""

from __future__ import annotations

import warnings
from itertools import combinations
from typing import Any

import networkx as nx

from ..model import labels
from ..model.errors import InputError, shown
from ..model.limits import LIMITS, MAX_SEPARATION
from .builder import Builder, refuse_restrictions
from .columns import role
from .sheets import Row, trimmed
from .text import integer, is_number

_DASHES = ("-", "–", "—", ".")
_MAX_TITLE_ROWS = 20


def read(rows: list[Row], remarks: list[str]) -> nx.Graph:
    """The cells get a demand only if the rows hold one. What the user should know is added to `remarks`."""
    rows, demand_row = _take_demand_row(rows)
    header, body, labelled = _split_header(_without_notes(rows))
    used = {row.place for row in (header, *body) if row}
    remarks += passed_over([row for row in rows if row.place not in used])
    demands: list[tuple[str, str]] = []
    if header and "demand" in (roles := list(map(role, header.fields))):
        header, body, demands = _take_demand_column(header, body, roles.index("demand"), labelled)
    names = [row.fields[0] for row in body] if labelled else None
    body = [Row(place, fields[labelled:]) for place, fields in body]
    if not header and not demand_row:
        body, names, demands = _take_unnamed_edge(body, names)
        if demands:
            remarks.append(
                f"The last row or column was taken for the demands of {len(body)} cells. Name it 'demand' to be sure."
            )
    elif demand_row and not (header or names) and len(demand_row.fields) == len(body) - 1 == len(set(body[0].fields)):
        header, *body = body
    if header:
        names = _agreed_names(header, names, len(body))
    if demand_row:
        if demands:
            raise InputError(f"{demand_row.place}: the demands are in both a row and a column. Keep one.")
        demands = [(demand_row.place, value) for value in demand_row.fields]
    entries = _square(body)
    if (demands or demand_row) and len(demands) != len(body):
        raise InputError(
            f"{(demand_row or body[-1]).place}: there are {len(demands)} demands for {len(body)} cells. "
            "Give one for each cell."
        )

    builder = Builder()
    cells = [labels.from_field(name) if name else None for name in names] if names else list(range(1, len(body) + 1))
    for i, (cell, row) in enumerate(zip(cells, body, strict=True)):
        data = {"cosite": entries[i][i] or 1}
        if demands:
            data["demand"] = integer(
                demands[i][1], f"{demands[i][0]}: the demand of cell {shown(cell)}", most=LIMITS["calls"]
            )
        builder.add_cell(row.place, cell, data)
    for j, i in combinations(range(len(body)), 2):
        lower, upper = entries[i][j], entries[j][i]
        if None not in (lower, upper) and lower != upper:
            raise InputError(
                f"The matrix is asymmetric: cells {shown(cells[j])} and {shown(cells[i])} have {upper} "
                f"({body[j].place}) "
                f"and {lower} ({body[i].place}). Make the two equal, or leave one triangle blank."
            )
        if lower or upper:
            builder.add_pair(body[i].place, cells[j], cells[i], {"separation": lower or upper})
    return builder.graph


def passed_over(rows: list[Row]) -> list[str]:
    """A remark on rows that were taken for titles or notes, if one has a number in it."""
    return [
        f"{place} was read as a title or a note, and has no effect: {shown(' '.join(trimmed(fields)))}."
        for place, fields in rows
        if any(character.isdigit() for field in fields for character in field)
    ][:3]


def _without_notes(rows: list[Row]) -> list[Row]:
    while rows and not any(map(is_number, rows[-1].fields)) and not _is_named_above(rows):
        rows = rows[:-1]
    return rows


def _take_demand_row(rows: list[Row]) -> tuple[list[Row], Row | None]:
    """The row that starts with "demand", or the one under a row with only that word."""
    for k, (place, fields) in enumerate(rows):
        first, *values = [field for field in fields if field not in ("", "=", ":")] or [""]
        if role(first) == "demand" and all(is_number(value.rstrip(",")) for value in values):
            if values or k + 1 == len(rows):
                return rows[:k] + rows[k + 1 :], Row(place, [value.rstrip(",") for value in values])
            return rows[:k] + rows[k + 2 :], Row(rows[k + 1].place, [field for field in rows[k + 1].fields if field])
    return rows, None


def _is_named_above(rows: list[Row]) -> bool:
    return any(rows[-1].fields[0] in row.fields[1:] for row in rows[:-1][:_MAX_TITLE_ROWS]) and bool(rows[-1].fields[0])


def _is_entry(field: str) -> bool:
    return not field or field in _DASHES or is_number(field)


def _split_header(rows: list[Row]) -> tuple[Row | None, list[Row], bool]:
    """The header, the rows of the matrix, and whether each starts with its label. Titles are dropped."""
    if not rows:
        raise InputError("There is no matrix, and no table with a header such as 'cell, demand'. See docs/formats.md.")
    for k, row in enumerate(rows[:-1][:_MAX_TITLE_ROWS]):
        body = rows[k + 1 :]
        names = [name for name in trimmed(row.fields) if role(name) != "demand"]
        corner, names = names[: -len(body)], names[-len(body) :]
        repeats_first_column = [_key(name) for name in names] == [_key(fields[0]) for _, fields in body] and all(names)
        # The first row of a bare symmetric matrix repeats its first column too, but its corner is an entry.
        is_entry = corner and (
            is_number(corner[0])
            or (_is_entry(corner[0]) and body[0].fields[1:2] == corner and all(map(_is_entry, names)))
        )
        if repeats_first_column and len(corner) <= 1 and not is_entry:
            return row, body, True
    labelled = not _is_entry(rows[-1].fields[0])
    start = next(
        (
            k
            for k, (_, fields) in enumerate(rows)
            if _is_entry(fields[0]) != labelled and all(map(_is_entry, fields[1:])) and any(fields[labelled:])
        ),
        None,
    )
    if start is None:
        raise InputError(
            f"{rows[0].place}: found neither a matrix of numbers nor a header such as 'cell, demand'. "
            "See docs/formats.md."
        )
    if (
        trimmed(rows[start].fields) == [str(len(rows) - start - 1)]
        and len(trimmed(rows[start + 1].fields) if rows[start + 1 :] else []) > 2
    ):
        return None, rows[start + 1 :], labelled  # the number of cells, on a line of its own
    body, above = rows[start:], rows[start - 1] if start else None
    if above and _is_mostly_numbers(above.fields):
        return None, rows[start - 1 :], labelled  # a row of the matrix with a fault in it, not a title
    width = max(len(trimmed(fields)) for _, fields in body)
    if above and width > 1 and (width - labelled <= len(trimmed(above.fields)) <= width):
        return (
            above,
            body,
            labelled
            or (len(trimmed(above.fields)) == width and (not above.fields[0] or role(above.fields[0]) == "cell")),
        )
    return None, body, labelled


def _is_mostly_numbers(fields: list[str]) -> bool:
    return bool(fields[0]) and not any(map(role, fields)) and 2 * sum(map(is_number, fields)) > len(fields)


def _key(name: str) -> Any:
    return labels.from_field(name.casefold())


def _take_demand_column(
    header: Row, body: list[Row], column: int, labelled: bool
) -> tuple[Row, list[Row], list[tuple[str, str]]]:
    names = trimmed(header.fields)
    is_last = column == len(names) - 1
    shift = int(labelled and len(names) == len(body) + 1)  # spaced text has no corner field
    rows, demands = [], []
    for place, fields in body:
        at = min(len(fields) - 1, column + shift) if is_last else column + shift
        demands.append((place, "".join(fields[at : at + 1])))
        rows.append(Row(place, fields[:at] + fields[at + 1 :] or [""]))
    return Row(header.place, names[:column] + names[column + 1 :]), rows, demands


def _take_unnamed_edge(
    body: list[Row], names: list[str] | None
) -> tuple[list[Row], list[str] | None, list[tuple[str, str]]]:
    """One row or column too many holds the demands if last, and the labels if first. Symmetry tells which."""
    widths = {len(fields) for _, fields in body}
    if widths == {len(body) + 1}:
        as_demands = (
            [Row(place, fields[:-1]) for place, fields in body],
            names,
            [(place, fields[-1]) for place, fields in body],
        )
        as_labels = [Row(place, fields[1:]) for place, fields in body], [fields[0] for _, fields in body]
    elif max(widths) == len(body) - 1 == len(trimmed(body[-1].fields)) and not names:
        as_demands = body[:-1], names, [(body[-1].place, field) for field in body[-1].fields]
        as_labels = body[1:], body[0].fields
    else:
        return body, names, []
    rest, first = as_labels
    if names or len(set(first)) < len(first) or len(first) != len(rest) or not _is_symmetric(rest):
        return as_demands
    if _is_symmetric(as_demands[0]):
        raise InputError(
            f"{body[0].place}: the extra row or column could be labels or demands. Name it 'cell' or 'demand'."
        )
    return rest, first, []


def _is_symmetric(body: list[Row]) -> bool:
    grid = [fields for _, fields in body]
    return all(len(row) == len(grid) for row in grid) and grid == [list(column) for column in zip(*grid, strict=True)]


def _agreed_names(header: Row, row_names: list[str] | None, size: int) -> list[str]:
    names = trimmed(header.fields)
    if row_names and (len(names) == size + 1 or (names and (not names[0] or role(names[0]) == "cell"))):
        names = names[1:]
    if len(names) != size:
        raise InputError(
            f"{header.place} names {len(names)} columns, but the matrix has {size} rows. Make it square; "
            "beside it, only a column named 'demand' is read."
        )
    for name, row_name in zip(names, row_names or names, strict=True):
        if _key(name) != _key(row_name):
            raise InputError(
                f"{header.place}: the column {shown(name)} meets the row {shown(row_name)}. "
                "Put rows and columns in one order, or leave out the row numbers."
            )
    return row_names or names


def _square(body: list[Row]) -> list[list[int | None]]:
    """The entries, with None where a triangle was left out."""
    size = len(body)
    lengths = [len(trimmed(fields)) for _, fields in body]
    is_upper = lengths == list(range(size, 0, -1)) and all(all(trimmed(fields)) for _, fields in body)
    is_lower = all(
        length <= i + 1 <= len(fields) + 1 for i, (length, (_, fields)) in enumerate(zip(lengths, body, strict=True))
    )
    entries: list[list[int | None]] = []
    for i, (place, fields) in enumerate(body):
        fields = [""] * i * is_upper + (trimmed(fields) if is_upper or is_lower or len(fields) > size else fields)
        if (
            len(fields) > size
            or (lengths[i] < i + 1 and len(fields) == len(body[i].fields) < size)
            or (len(body[i].fields) < size and not is_upper and not is_lower)
        ):
            raise InputError(
                f"{place} has {lengths[i]} entries, but the matrix has {size} rows. Make it square, or a triangle "
                "with its diagonal; start a row of demands with 'demand'."
            )
        entries.append([
            None if field in ("", *_DASHES) else integer(field, f"{place}, entry {j + 1}", most=MAX_SEPARATION)
            for j, field in enumerate(fields + [""] * (size - len(fields)))
        ])  # fmt: skip
    if 0 < len(blank := [i for i in range(size) if entries[i][i] is None]) < size / 2:
        raise InputError(f"{body[blank[0]].place} has nothing on the diagonal. Give the cell's co-site separation.")
    below = [(i, j) for i in range(size) for j in range(i)]
    above = [(j, i) for i, j in below]
    for zeros, others in ((below, above), (above, below)):
        if all(entries[i][j] == 0 for i, j in zeros) and sum(bool(entries[i][j]) for i, j in others) > 1:
            warnings.warn("One triangle of the matrix is all zeros, so the other was taken for both.", stacklevel=2)
            for i, j in zeros:
                entries[i][j] = None
    return entries


def rows_of(graph: nx.Graph) -> list[list[Any]]:
    """A labelled matrix, with the demands in its last column."""
    refuse_restrictions(graph, "A matrix")
    if not 0 < len(graph) <= 5_000:
        raise InputError("A matrix is written for 1 to 5,000 cells. Save as tables, or as .json.")
    names = [labels.to_field(label) for label in graph]
    if clash := [name for name in names if role(name) or name in _DASHES]:
        raise InputError(f"The label {shown(clash[0])} would be read as a heading. Save as tables, or rename the cell.")
    rows: list[list[Any]] = [["cell", *names, "demand"]]
    for name, (cell, data) in zip(names, graph.nodes(data=True), strict=True):
        gaps = {other: edge.get("separation", 1) for other, edge in graph[cell].items()} | {cell: data.get("cosite", 1)}
        rows.append([name, *(int(gaps.get(other, 0)) for other in graph), int(data.get("demand", 1))])
    return rows
