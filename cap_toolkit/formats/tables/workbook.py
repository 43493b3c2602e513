"""Rows from and to an Excel workbook."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from typing import Any

from ...model import labels
from ...model.errors import InputError, import_extra, shown, suggestion
from ...model.limits import require_within
from ..numerals import is_number
from ..source import Row, Source, listed
from .headings import likely_role
from .rows import Sheets, tidy, trimmed

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1_048_576, 16_384, 32_767  # Excel's own limits
_NOT_FOR_A_FIELD = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")
# openpyxl's streaming reader shows none of these, so they are looked up in the workbook's XML.
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false)""")
_MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_HIDDEN_ROW_OR_COLUMN = re.compile(rb"""<(?:\w+:)?(?:row|col)\s[^<>]*hidden=["'](?:1|true)""")

Grid = dict[int, list[str]]
"""The fields of each row that is not blank, under its number."""


def is_workbook(source: Source) -> bool:
    return source.data.startswith(b"PK\x03\x04")  # it is a ZIP archive


def sheets_of(source: Source) -> list[list[Row]]:
    """The rows of each visible sheet, or of the one that the option `sheet` names."""
    openpyxl = import_extra("openpyxl", "tables")
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        require_within(sum(part.file_size for part in archive.infolist()), "bytes", "The unpacked file")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            with_values = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            with_formulas = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True)
            return [_rows(source, archive, sheet, with_formulas[sheet.title]) for sheet in _chosen(source, with_values)]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error type of its own
        raise InputError(
            f"It is not a readable workbook ({shown(error)}). Save it again as .xlsx, with no password."
        ) from None


def _chosen(source: Source, book: Any) -> list[Any]:
    only = source.options.sheet
    if only is not None:
        if only not in book.sheetnames:
            raise InputError(f"There is no sheet {shown(only)}. {suggestion(only, book.sheetnames)}")
        return [book[only]]
    if hidden := [sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"]:
        source.note(f"These hidden sheets were not read: {listed(hidden)}. Unhide any that is part of the network.")
    return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]


def _rows(source: Source, archive: zipfile.ZipFile, sheet: Any, with_formulas: Any) -> list[Row]:
    name = f"Sheet {shown(sheet.title)}"
    books = [part for part in archive.namelist() if part.endswith("workbook.xml")]
    awaits_calculation = any(_AWAITS_CALCULATION.search(archive.read(part)) for part in books)
    grid = _grid(source, name, sheet, with_formulas, awaits_calculation)
    width = max(map(len, grid.values()), default=0)
    require_within(width * len(grid) // 4, "pairs", name)
    for fields in grid.values():
        fields += [""] * (width - len(fields))

    xml = archive.read(sheet._worksheet_path)
    if _HIDDEN_ROW_OR_COLUMN.search(xml):
        source.note(f"{name} has hidden rows or columns. They were read like the others.")
    if filled := _fill_merged(grid, [found.decode() for found in _MERGED_RANGE.findall(xml)]):
        source.note(f"{name}: the value of a merged field was taken for each field that it covers: {listed(filled)}.")

    rows = []
    for number, fields in grid.items():
        if number - 1 not in grid:
            rows.append(Row("", []))
        rows.append(Row(f"{name}, row {number}", fields))
    return tidy(rows)


def _grid(source: Source, name: str, sheet: Any, with_formulas: Any, awaits_calculation: bool) -> Grid:
    sheet.reset_dimensions()  # the size that a file declares may be wrong
    with_formulas.reset_dimensions()
    grid, errors, formulas = {}, [], source.options.formulas
    for number, (cells, as_typed) in enumerate(zip(sheet.iter_rows(), with_formulas.iter_rows(), strict=True), 1):
        fields = []
        for cell, typed in zip(cells, as_typed, strict=True):
            field = "" if cell.value is None else str(cell.value)
            if typed.data_type == "f" and _is_uncalculated(cell, awaits_calculation):
                formulas.met.append(
                    f"{name}, row {number} has a formula that nothing has calculated, "
                    f"in {typed.coordinate} of {source.path.name}"
                )
                field = formulas.stand_in or field
            fields.append(field)
            if cell.data_type == "e":
                errors.append(cell.coordinate)
        if fields := trimmed(fields):
            grid[number] = fields
    if errors:
        source.note(f"{name} has errors, such as #REF!, in {listed(errors)}.")
    return grid


def _is_uncalculated(formula: Any, awaits_calculation: bool) -> bool:
    """openpyxl stores no value for a formula. XlsxWriter stores 0, and asks the spreadsheet to calculate."""
    if formula.value is None:
        return bool(formula.data_type != "str")  # a formula may well give empty text
    return awaits_calculation and formula.value == 0


def _fill_merged(grid: Grid, ranges: list[str]) -> list[str]:
    """Copy each merged value into the fields that it covers, and return the ranges where that changed something.

    Text spreads only downwards, since across columns it is a title. A row or a column with no value of its own
    stays blank, since it was merged only to make room.
    """
    from openpyxl.utils import range_boundaries

    columns_in_use = sorted(
        {k for fields in grid.values() for k, field in enumerate(fields) if field} if ranges else ()
    )
    filled = []
    for merged in ranges:
        left, top, right, bottom = range_boundaries(merged)  # counted from 1, with both ends included
        value = "".join(grid.get(top, [])[left - 1 : left])
        if not value:
            continue
        columns = [k for k in columns_in_use if left - 1 <= k < right] if is_number(value) else [left - 1]
        rows = [grid[number] for number in range(top, min(bottom, next(reversed(grid))) + 1) if number in grid]
        for fields in rows:
            for column in columns:
                fields[column] = value
        if len(rows) * len(columns) > 1:
            filled.append(merged)
    return filled


def _is_guarded(value: Any) -> bool:
    """Whether it has an apostrophe only so that a spreadsheet would not calculate it, if it came as text."""
    if not isinstance(value, str) or value[:2] not in ("'=", "'+", "'-", "'@"):
        return False
    text = value[1:]
    is_misread = is_number(text) or likely_role(text) or not text.strip("-")
    return labels.from_field(text) == labels.from_field(value) and not is_misread


def _as_plain_text(sheet: Any, guarded: str) -> Any:
    from openpyxl.cell import Cell

    cell = Cell(sheet, value=guarded[1:])
    cell.data_type, cell.quotePrefix = "s", True  # the second keeps it text when it is edited
    return cell


def write(sheets: Sheets) -> bytes:
    openpyxl = import_extra("openpyxl", "tables")
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        if len(rows) > _MOST_ROWS or any(len(row) > _MOST_COLUMNS for row in rows):
            raise InputError(f"The {title} do not fit a worksheet. Save as .csv or .json.")
        sheet = book.create_sheet(title)
        for row in rows:
            for value in row:
                if isinstance(value, str) and (len(value) > _MOST_CHARACTERS or _NOT_FOR_A_FIELD.search(value)):
                    raise InputError(f"{shown(value)} does not fit a spreadsheet cell. Save as .json.")
            sheet.append([_as_plain_text(sheet, value) if _is_guarded(value) else value for value in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
