"""Rows of text, from and to CSV, TSV, spaced text and xlsx."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ..model.errors import InputError, import_extra, shown, suggestion
from ..model.limits import require_within

_DELIMITERS = "\t;,|&"
_BRACKETS = str.maketrans("", "", "[]{}\\")
_ONLY_NUMBERS = re.compile(r"[0-9\s.,;&]*")
_XLSX_ROWS, _XLSX_COLUMNS, _XLSX_CHARACTERS = 1_048_576, 16_384, 32_767


class Row(NamedTuple):
    """A row that is not blank, with its fields trimmed."""

    place: str
    fields: list[str]


def text_rows(text: str, *, spaced: bool = False) -> list[Row]:
    """The delimiter is found from the text. With `spaced`, commas may be decimal ones between spaces."""
    lines = [line + "\n" for line in text.split("\n")]
    if re.search(r"[\[\]{}\\]", text):
        lines = [_unbracketed(line[:-1]) + "\n" for line in lines]
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        lines[0] = "\n"
    sample = list(islice((line for line in lines if line.strip() and not line.startswith("# ")), 200))
    delimiter = declared[1] if declared else _delimiter(sample, spaced)
    if not delimiter:
        return _tidy(Row(f"Line {number}", _words(line)) for number, line in enumerate(lines, 1))
    csv.field_size_limit(max(csv.field_size_limit(), 1 << 27))
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    except (TypeError, ValueError):
        raise InputError(
            f"Line 1: {shown(delimiter)} cannot separate fields. Use a comma, a semicolon or a tab."
        ) from None
    try:
        return _tidy(Row(f"Line {reader.line_num}", fields) for fields in reader)
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num} is not valid CSV: {error}. Check its quotes.") from None


def _unbracketed(line: str) -> str:
    """A row of numbers pasted from Python, MATLAB or LaTeX, without its brackets."""
    bare = line.translate(_BRACKETS)
    return bare.strip(" ,;") if bare != line and _ONLY_NUMBERS.fullmatch(bare) else line


def _words(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"(?!\S)|(\S+)', line)]


def _delimiter(sample: list[str], spaced: bool) -> str | None:
    """The first delimiter that splits most lines. Semicolons and tabs come before commas, which may be decimal."""
    bare = re.sub(r'"[^"]*"', "", "".join(sample)).splitlines()
    counts = {delimiter: sum(delimiter in line for line in bare) for delimiter in _DELIMITERS}
    if spaced and not any(re.search(r"(?<![0-9]),|,(?!0+(\s|$))", line) for line in bare[len(bare) // 2 :]):
        counts[","] = 0
    most = max(counts.values())
    if 2 * most < len(bare) and (spaced or most < 2):
        return None
    return next(delimiter for delimiter, count in counts.items() if count >= 0.9 * most)


def _tidy(rows: Iterable[Row]) -> list[Row]:
    """Without blank rows, comments, and blank columns at either side."""
    kept: list[Row] = []
    for place, raw in rows:
        fields = [field.strip() for field in raw]
        if any(fields) and not (fields[0][:1] == "#" and _is_comment(fields, is_first=not kept)):
            kept.append(Row(place, fields))
    end = start = 0
    for _, fields in kept:
        end = max(end, len(trimmed(fields))) if len(fields) > end else end
    while start < end and not any(any(fields[start : start + 1]) and any(fields[start + 1 :]) for _, fields in kept):
        start += 1  # a title may stand left of its table
    if not start and all(len(fields) <= end for _, fields in kept):
        return kept
    return [Row(place, [*filter(None, fields[:start]), *fields[start:end]]) for place, fields in kept]


def _is_comment(fields: list[str], is_first: bool) -> bool:
    """A cell may be named #3."""
    return fields[0].startswith("# ") or not any(fields[1:]) or (fields[0] == "#" and is_first)


def trimmed(fields: list[str]) -> list[str]:
    end = len(fields)
    while end and not fields[end - 1]:
        end -= 1
    return fields[:end]


def xlsx_sheets(data: bytes, only: str | None = None) -> list[list[Row]]:
    openpyxl = import_extra("openpyxl", "tables")
    try:
        require_within(
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()), "bytes", "The unpacked file"
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=flag) for flag in (True, False)
            )
            if only is not None and only not in values.sheetnames:
                raise InputError(f"There is no sheet {shown(only)}. {suggestion(only, values.sheetnames)}")
            return [
                _sheet_rows(sheet, formulas[sheet.title])
                for sheet in values.worksheets
                if sheet.title == only or (only is None and sheet.sheet_state == "visible")
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own
        raise InputError(
            f"It is not a readable workbook ({shown(error)}). Save it again as .xlsx, with no password."
        ) from None


def _sheet_rows(sheet: Any, with_formulas: Any) -> list[Row]:
    sheet.reset_dimensions()
    with_formulas.reset_dimensions()
    rows = []
    for number, (values, written) in enumerate(zip(sheet.iter_rows(), with_formulas.values, strict=True), 1):
        place = f"Sheet {shown(sheet.title)}, row {number}"
        if any(
            cell.value is None and source and cell.data_type != "str"
            for cell, source in zip(values, written, strict=True)
        ):
            raise InputError(
                f"{place} has a formula with no saved value. Open the workbook in a spreadsheet, and save it."
            )
        if fields := trimmed(["" if cell.value is None else str(cell.value) for cell in values]):
            rows.append(Row(place, fields))
    width = max((len(fields) for _, fields in rows), default=0)
    require_within(width * len(rows) // 4, "pairs", f"Sheet {shown(sheet.title)}")
    return _tidy(Row(place, fields + [""] * (width - len(fields))) for place, fields in rows)


Sheets = Mapping[str, Sequence[Sequence[Any]]]


def write_text(sheets: Sheets, delimiter: str) -> str:
    """The sheets one after another. A field with any delimiter is quoted, so that a reader finds the right one."""

    def field(value: Any) -> str:
        text = "" if value is None else str(value)
        if "\r" in text or "\0" in text:
            raise InputError(f"{shown(text)} holds a character that a text table cannot. Save as .json, or rename it.")
        if delimiter == " " and re.search(r'["\n\t;,|&]', text):
            raise InputError(f"{shown(text)} does not fit spaced text. Save as .csv, or rename it.")
        if delimiter == " " and len(text.split()) > 1:
            return f'"{text}"'
        return '"' + text.replace('"', '""') + '"' if re.search(f'[{_DELIMITERS}"\n\\[{{]', text) else text

    return "\n".join("".join(delimiter.join(map(field, row)) + "\n" for row in rows) for rows in sheets.values())


def write_xlsx(sheets: Sheets) -> bytes:
    openpyxl = import_extra("openpyxl", "tables")
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        if len(rows) > _XLSX_ROWS or any(len(row) > _XLSX_COLUMNS for row in rows):
            raise InputError(f"The {title} do not fit a worksheet. Save as .csv or .json.")
        sheet = book.create_sheet(title)
        for row in rows:
            for value in row:
                if isinstance(value, str) and (
                    len(value) > _XLSX_CHARACTERS
                    or re.search("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_", value)
                ):
                    raise InputError(f"{shown(value)} does not fit a spreadsheet cell. Save as .json.")
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
