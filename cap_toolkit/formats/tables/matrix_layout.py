"""Which rows and columns around a matrix are its titles, its labels and its demands."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import dropwhile

from ...model import labels
from ...model.errors import InputError, shown
from ..numerals import is_number
from ..source import NO_NETWORK, Row
from . import demand_vector
from .demand_vector import Demands
from .headings import likely_role, role
from .matrix_entries import is_entry
from .rows import trimmed

MOST_TITLE_ROWS = 20


@dataclass
class Layout:
    """A matrix taken apart."""

    body: list[Row]
    """Its entries alone."""
    names: list[str] | None = None
    demands: Demands | None = None
    titles: list[Row] = field(default_factory=list)
    guess: str = ""
    """What the user should be told of a row or a column that had no name."""


def name_key(name: str) -> Hashable:
    """What the name of a row and the name of its column must share."""
    return labels.normal_form(labels.from_field(name.casefold()))


def find(rows: list[Row], demands_elsewhere: bool) -> Layout:
    """Take off what has a name first. The shape of what is left then tells what has none."""
    rows = _without_comments([_with_numbers_split(row) for row in rows])
    rows, demands = demand_vector.take_named_row(rows)
    guess = ""
    if demands is None:
        rows, demands, guess = demand_vector.take_lettered_row(rows)
    rows, notes = _take_closing_notes(rows)
    if not rows:
        raise InputError(NO_NETWORK)
    first_note = notes[:1]
    if _starts_with_its_size(rows, demands):
        notes.append(rows.pop(0))

    titles, header, body, labelled = _split_at_header(rows)
    layout = Layout(body, demands=demands, titles=[*titles, *notes], guess=guess)
    if header:
        _read_under_header(layout, header, labelled)
    else:
        _read_without_header(layout, titles[-1] if titles else None, labelled, demands_elsewhere)
    if len(layout.body) == 1 and first_note and len(first_note[0].fields) == 2:
        raise InputError(f"{first_note[0].place} may be a pair, or a note under a matrix of one cell. Remove a note.")
    return layout


def _starts_with_its_size(rows: list[Row], demands: Demands | None) -> bool:
    """Whether a lone number stands above a caption, a header or labelled rows. Bare rows are left for later."""
    if len(rows) <= 2 or not rows[0].text.isdigit():
        return False
    is_above_labelled_rows = rows[0].text == str(len(rows) - 1) and not any(is_entry(row.fields[0]) for row in rows[1:])
    is_above_numbered_header = demands is not None and rows[0].text == str(len(demands)) == str(len(rows) - 2)
    return is_above_labelled_rows or is_above_numbered_header or not any(map(is_number, rows[1].fields))


def _read_under_header(layout: Layout, header: Row, labelled: bool) -> None:
    header, layout.body, in_column = _take_demand_column(header, layout.body, labelled)
    if layout.demands and in_column:
        raise InputError(f"{layout.demands[0][0]}: the demands are in both a row and a column. Keep one.")
    layout.demands = layout.demands or in_column
    if labelled:
        _take_row_labels(layout)
    layout.names = _agreed_names(header, layout.names, len(layout.body))
    has_corner = labelled and len(trimmed(header.fields)) > len(layout.names)
    if has_corner:
        layout.guess = _doubt_about_corner(header, layout) or layout.guess


def _read_without_header(layout: Layout, title: Row | None, labelled: bool, demands_elsewhere: bool) -> None:
    if labelled:
        _take_row_labels(layout)
    else:
        _take_size_line(layout, has_demands=layout.demands is not None or demands_elsewhere)
    if layout.demands is None:
        _take_unnamed_vector(layout, title, demands_elsewhere)
    elif not labelled:
        _take_numbered_labels(layout, cells=len(layout.demands))


def _take_row_labels(layout: Layout) -> None:
    layout.names = [row.fields[0] for row in layout.body]
    layout.body = [row.with_fields(row.fields[1:]) for row in layout.body]


def _with_numbers_split(row: Row) -> Row:
    """Among lines with commas, there may be one with spaces."""
    if re.fullmatch(r"[0-9]+( +[0-9]+)+", row.fields[0]) and not any(row.fields[1:]):
        return row.with_fields(row.fields[0].split())
    return row


def _without_comments(rows: list[Row]) -> list[Row]:
    """The comments of MATLAB and C, unless the header shows that such a text is a cell's name."""
    headings = {name for row in rows[:MOST_TITLE_ROWS] for name in row.fields[1:]}
    return [row for row in rows if not row.fields[0].startswith(("%", "//")) or row.fields[0] in headings]


def _take_closing_notes(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows up to the last of the matrix, and those after it."""
    end = len(rows)
    while end:
        fields = [field for field in rows[end - 1].fields if field]
        numbers = sum(map(is_number, fields))
        is_prose = not is_entry(fields[0]) and sum(not is_entry(field) for field in fields) > max(2, numbers)
        is_a_cell = any(rows[end - 1].fields[0] in row.fields[1:] for row in rows[: min(end - 1, MOST_TITLE_ROWS)])
        if (numbers and not is_prose) or (is_a_cell and rows[end - 1].fields[0]):
            break
        end -= 1
    return rows[:end], rows[end:]


def _split_at_header(rows: list[Row]) -> tuple[list[Row], Row | None, list[Row], bool]:
    """The titles, the header, the rows of the matrix, and whether each of those starts with its label."""
    lengths = [len(trimmed(row.fields)) for row in dropwhile(lambda row: not is_number(row.fields[0]), rows)]
    fewest_rows = 3 if rows[-1].fields[0] in ("0", "1") else 2  # "1" above "1 5" is one cell with its label
    is_bare_triangle = len(lengths) >= fewest_rows and lengths == list(range(1, len(lengths) + 1))
    for k, row in enumerate(rows[:-1][:MOST_TITLE_ROWS]):
        if not is_bare_triangle and _repeats_first_column(row, rows[k + 1 :]):
            return rows[:k], row, rows[k + 1 :], True

    labelled = not is_entry(rows[-1].fields[0])
    start = next((k for k, row in enumerate(rows) if _is_row_of_matrix(row, labelled)), None)
    if start is None:
        raise InputError(f"{rows[0].place} starts nothing that can be read. {NO_NETWORK}")
    lengths = [len(trimmed(row.fields)) for row in rows[start : start + 2]]
    if labelled and lengths[0] == 2 and lengths[-1] > 3:  # "Table 2", between spaces
        start += 1
    titles, body = rows[:start], rows[start:]
    if not titles:
        return [], None, body, labelled
    above = trimmed(titles[-1].fields)
    if above[0] and not any(map(role, above)) and 2 * sum(map(is_number, above)) > len(above):
        return titles[:-1], None, rows[start - 1 :], labelled  # a row of the matrix with a fault in it, not a title
    width = max(len(trimmed(row.fields)) for row in body)
    if width > 1 and width - labelled <= len(above) <= width and not _is_caption(titles[-1]):
        has_corner = len(above) == width and (not above[0] or role(above[0]) == "cell")
        return titles[:-1], titles[-1], body, labelled or has_corner
    return titles, None, body, labelled


def _is_caption(row: Row) -> bool:
    """Between spaces, "Matrix for P1:" has as many fields as three labels."""
    return any(field.endswith((":", "=")) or field in ("of", "for", "the") for field in row.fields)


def _repeats_first_column(row: Row, body: list[Row]) -> bool:
    fields = [name for name in trimmed(row.fields) if role(name) != "demand"]
    corner, names = fields[: -len(body)], fields[-len(body) :]
    if len(corner) > 1 or len(names) != len(body) or not all(names):
        return False
    if any(name_key(name) != name_key(below.fields[0]) for name, below in zip(names, body, strict=True)):
        return False
    # The first row of a bare symmetric matrix repeats its first column too, but its corner is an entry.
    if not corner:
        return max(len(below.fields) for below in body) > len(body) or not all(map(is_number, names))
    is_blank_diagonal = is_entry(corner[0]) and body[0].fields[1:2] == corner and all(map(is_entry, names))
    return not (is_number(corner[0]) or is_blank_diagonal)


def _is_row_of_matrix(row: Row, labelled: bool) -> bool:
    starts_with_label = not is_entry(row.fields[0])
    return starts_with_label == labelled and all(map(is_entry, row.fields[1:])) and any(row.fields[labelled:])


def _take_demand_column(header: Row, body: list[Row], labelled: bool) -> tuple[Row, list[Row], Demands | None]:
    names = trimmed(header.fields)
    roles = [role(name) for name in names]
    if "demand" not in roles and len(names) > len(body):
        cells = {row.fields[0] for row in body}
        roles = [None if name in cells else likely_role(name) for name in names]
    if "demand" not in roles:
        return header, body, None
    column = roles.index("demand")
    is_last = column == len(names) - 1
    shift = int(labelled and len(names) == len(body) + 1)  # spaced text has no field in the corner
    rows, demands = [], []
    for row in body:
        at = min(len(row.fields) - 1, column + shift) if is_last else column + shift  # a triangle's rows are short
        demands.append((row.place, "".join(row.fields[at : at + 1])))
        rows.append(row.with_fields(row.fields[:at] + row.fields[at + 1 :] or [""]))
    return header.with_fields(names[:column] + names[column + 1 :]), rows, demands


def _take_size_line(layout: Layout, has_demands: bool) -> None:
    """Many programs want the number of cells first, on a line of its own: "21", or "21 21"."""
    first, *rest = layout.body
    stated = trimmed(first.fields)
    if not rest or len(stated) > 2 or len(set(stated)) != 1 or not re.fullmatch("[0-9]{1,9}", stated[0]):
        return
    size = int(stated[0])
    lengths = [len(trimmed(row.fields)) for row in rest if any(map(is_number, row.fields))]
    if size <= len(stated) or len(lengths) not in (size, size + 1, size + 2, 2 * size) or max(lengths) < size:
        return
    # A lower triangle starts with one entry too, and goes on with two.
    is_lower_triangle = len(stated) == 1 and lengths[0] == 2 and not (has_demands and lengths[:2] == [2, 2])
    if not is_lower_triangle:
        layout.body = rest


def _take_numbered_labels(layout: Layout, cells: int) -> None:
    """With the demands known, a row or a column too many can only hold the labels."""
    first, *rest = layout.body
    if cells == len(rest) == len(set(first.fields)):
        layout.body, layout.names = rest, _agreed_names(first, None, cells)
        return
    for reading in demand_vector.valid_readings(layout.body, may_be_above=True):
        if reading.side == "first column":
            layout.body, layout.names = reading.body, [name for _, name in reading.vector]
            layout.guess = reading._replace(meaning="labels").guess


def _take_unnamed_vector(layout: Layout, title: Row | None, demands_elsewhere: bool) -> None:
    """One row or column too many holds the demands or the labels."""
    if layout.names is None:
        layout.body, captions = demand_vector.join_blocks(layout.body, title)
        layout.titles += captions
    reading = demand_vector.choose_reading(layout.body, layout.names is None, demands_elsewhere)
    if reading is None:
        return
    width = max(len(trimmed(row.fields)) for row in layout.body)
    if title and len(layout.body) == width - 1 and len(re.findall(r"\b[0-9]+\b", title.text)) == width:
        raise InputError(
            f"{title.place} may be a title, or the first row of a matrix of {width} cells. "
            "Remove the title, or leave only the numbers in that row."
        )
    layout.body, layout.guess = reading.body, reading.guess
    if reading.meaning == "labels":
        layout.names = [value for _, value in reading.vector]
    else:
        layout.demands = reading.vector


def _doubt_about_corner(header: Row, layout: Layout) -> str:
    """A bare matrix whose first entry is damaged looks just like a smaller one with numbers for labels."""
    corner, names = header.fields[0], layout.names or []
    if likely_role(corner) == "cell" or not all(name.isdecimal() and len(name) < 10 for name in names):
        return ""
    numbers = list(map(int, names))
    is_rising = numbers == sorted(set(numbers))
    entries = [float(field) for row in layout.body for field in row.fields if field.isdecimal()]
    if max(numbers) > max(entries, default=0) or (is_rising and not corner):
        return ""
    if corner and not is_rising:
        raise InputError(
            f"{header.place} may hold the labels of {len(names)} cells, or be the first row of a matrix of "
            f"{len(names) + 1}. Replace {shown(corner)} by the word 'cell', or by the co-site separation."
        )
    return (
        f"The first row and column were taken for the labels of {len(names)} cells. Start them with 'cell' to be sure."
    )


def _agreed_names(header: Row, row_names: list[str] | None, size: int) -> list[str]:
    names = trimmed(header.fields)
    if row_names and (len(names) == size + 1 or (names and (not names[0] or role(names[0]) == "cell"))):
        names = names[1:]
    if len(names) != size:
        raise InputError(
            f"{header.place} names {len(names)} columns, but the matrix has {size} rows. Make it square. "
            "If it is a table of cells, head its columns 'cell', 'demand', 'x' and 'y'; if of pairs, 'from' and 'to'."
        )
    for name, row_name in zip(names, row_names or names, strict=True):
        if name_key(name) != name_key(row_name):
            raise InputError(
                f"{header.place}: the column {shown(name)} meets the row {shown(row_name)}. "
                "Put rows and columns in one order, or leave out the row numbers."
            )
    return row_names or names
