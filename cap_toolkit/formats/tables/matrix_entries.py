"""The numbers of a separation matrix, from rows that hold nothing else. It may be full, or one triangle."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError, shown
from ...model.limits import MAX_SEPARATION, require_within
from ...model.network import Ints
from ..numerals import integer, is_number
from ..source import Row, counted
from .rows import trimmed

DASHES = ("-", "–", "—", ".")
_BLANK = -1  # an entry that is left out


class Entries(NamedTuple):
    separations: Ints
    """A symmetric matrix, with the co-site separations on its diagonal."""
    is_triangle: bool
    """Whether the rows were of rising or falling length."""
    had_zero_triangle: bool
    """Whether one triangle was all zeros, and the other was taken for both."""
    blank_diagonals: int


def is_entry(field: str) -> bool:
    return not field or field in DASHES or is_number(field)


def read(body: list[Row], cells: Sequence[Hashable] | None = None) -> Entries:
    """A blank or a dash takes the value across the diagonal, or else 0. `cells` serves only for messages."""
    size = len(body)
    aligned, is_triangle = _aligned(body)
    require_within(size * size // 4, "pairs", "The matrix")
    numbers = _numbers(body, aligned)

    blank_diagonal = np.flatnonzero(numbers.diagonal() == _BLANK)
    if 0 < len(blank_diagonal) < size / 2:
        place = body[blank_diagonal[0]].place
        raise InputError(f"{place} has nothing on the diagonal. Give the cell's co-site separation.")

    had_zero_triangle = False
    below = np.tri(size, k=-1, dtype=bool)
    for zeros, others in ((below, below.T), (below.T, below)):
        if not numbers[zeros].any() and np.count_nonzero(numbers[others] > 0) > 1:
            numbers[zeros], had_zero_triangle = _BLANK, True
    _require_symmetry(body, numbers, cells or range(1, size + 1))
    return Entries(np.maximum(numbers, numbers.T).clip(min=0), is_triangle, had_zero_triangle, len(blank_diagonal))


def _aligned(body: list[Row]) -> tuple[list[list[str]], bool]:
    """Each row's fields, starting in the first column, and whether they are a triangle."""
    size = len(body)
    filled = [trimmed(row.fields) for row in body]
    if all(len(fields) == size - i and all(fields) for i, fields in enumerate(filled)):
        return [[""] * i + fields for i, fields in enumerate(filled)], size > 1
    is_lower = all(len(filled[i]) <= i + 1 <= len(row.fields) + 1 for i, row in enumerate(body))
    for i, row in enumerate(body):
        is_short = len(row.fields) < size and (not is_lower or len(filled[i]) == len(row.fields) <= i)
        if is_short or len(filled[i]) > size:
            raise InputError(
                f"{row.place} has {counted(len(filled[i]), 'value')}, but the matrix has {counted(size, 'row')}. "
                f"{_how_to_make_square(filled)}"
            )
    return filled, is_lower and size > 1


def _how_to_make_square(rows: list[list[str]]) -> str:
    longest = max(map(len, rows))
    if abs(longest - len(rows)) <= 1:
        return "Make it square, or a triangle with its diagonal; start a row of demands with 'demand'."
    if longest > len(rows):
        return "Rows may be missing. If not, give the matrix a header that names each column."
    return "If it is not a matrix, put a header above it, such as 'from to separation' or 'cell demand x y'."


def _numbers(body: list[Row], aligned: list[list[str]]) -> Ints:
    numbers = np.full((len(body), len(body)), _BLANK, dtype=np.int64)
    value_of = dict.fromkeys(("", *DASHES), _BLANK)  # each spelling is checked once
    for i, fields in enumerate(aligned):
        if not value_of.keys() >= set(fields):
            # Alone, 2.000 could be two thousand. A whole row of such numbers was printed with three decimals.
            has_three_decimals = len(fields) > 1 and all(field.endswith((".000", ",000")) for field in fields)
            for j, field in enumerate(fields):
                if field not in value_of:
                    digits = field[: -len(".000")] if has_three_decimals else field
                    value_of[field] = integer(digits, f"{body[i].place}, entry {j + 1}", most=MAX_SEPARATION)
        numbers[i, : len(fields)] = [value_of[field] for field in fields]
    return numbers


def _require_symmetry(body: list[Row], numbers: Ints, cells: Sequence[Hashable]) -> None:
    both_given = (numbers != _BLANK) & (numbers.T != _BLANK)
    clashes = np.argwhere(np.triu(both_given & (numbers != numbers.T)))
    if len(clashes):
        i, j = clashes[0].tolist()
        others = f" It is one of {len(clashes):,} such pairs." if len(clashes) > 1 else ""
        raise InputError(
            f"The matrix is asymmetric: cells {shown(cells[i])} and {shown(cells[j])} have {numbers[i, j]} "
            f"({body[i].place}) and {numbers[j, i]} ({body[j].place}).{others} "
            "Make the two equal, or leave one triangle blank."
        )
