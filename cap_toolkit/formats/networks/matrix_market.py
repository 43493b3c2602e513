"""Matrix Market files, sparse or dense. The format is described at https://math.nist.gov/MatrixMarket/formats.html

The reader is ours because SciPy's adds up an entry that is given twice, and cannot say where a fault is.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import networkx as nx

from ...model.errors import InputError, shown
from ...model.limits import MAX_SEPARATION, require_within
from ..builder import Builder
from ..numerals import integer
from ..source import Options, Source, counted

_BANNER = re.compile(
    r"\s*%+MatrixMarket\s+matrix\s+(?P<storage>coordinate|array)\s+"
    r"(?P<field>(?:unsigned-)?integer|real|double|pattern)\s+(?P<symmetry>general|symmetric)\s",
    re.IGNORECASE,
)
_LARGEST_COUNT = 2**62

Line = tuple[str, list[str]]
Entry = tuple[str, int, int, int]
"""The place, the row and the column, counted from 1, and the separation."""


def recognises(source: Source) -> bool:
    return bool(re.match(r"\s*%+MatrixMarket", source.start, re.IGNORECASE))


def read(source: Source) -> nx.Graph:
    banner = _BANNER.match(source.start.lower())
    if not banner:
        raise InputError(
            "Line 1 must be like '%%MatrixMarket matrix coordinate integer symmetric'. It may also have 'array'; "
            "'real' or 'pattern'; and 'general'."
        )
    lines = [(place, words) for place, line in source.lines() if (words := line.partition("%")[0].split())]
    is_sparse, is_symmetric = banner["storage"] == "coordinate", banner["symmetry"] == "symmetric"
    size = _checked_size(lines, is_sparse, is_symmetric)
    if is_sparse:
        entries = list(_sparse_entries(source.options, lines[1:], size, has_values=banner["field"] != "pattern"))
    else:
        entries = list(_dense_entries(source.options, lines[1:], size, is_symmetric))
    entries = [entry for entry in entries if entry[3]]
    if not is_symmetric:
        _check_both_triangles(source, entries)

    if banner["field"] == "pattern":
        source.defaults.add("separation")
    builder = Builder()
    builder.graph.add_nodes_from(range(1, size + 1))
    for place, row, column, separation in entries:
        builder.add_pair(place, row, column, {"separation": separation})
    source.require_demands()
    return builder.graph


def _checked_size(lines: list[Line], is_sparse: bool, is_symmetric: bool) -> int:
    """The number of cells, from the first line after the comments. The number of entries must agree with it."""
    form = "rows columns entries" if is_sparse else "rows columns"
    place, words = lines[0] if lines else ("The line after the comments", [])
    if len(words) != len(form.split()):
        raise InputError(f"{place} must give the size, as '{form}'.")
    rows, columns, *stated = (integer(word, f"{place}: a count", most=_LARGEST_COUNT) for word in words)
    if rows != columns:
        raise InputError(f"{place}: the matrix has {rows} rows and {columns} columns. Make it square.")
    require_within(rows, "cells", place)
    when_dense = rows * (rows + 1) // 2 if is_symmetric else rows * rows
    expected = stated[0] if is_sparse else when_dense
    if len(lines) - 1 != expected:
        raise InputError(
            f"{place} calls for {counted(expected, 'line')} of entries, but there are {len(lines) - 1:,}. "
            "The file may be cut short. If it is not, correct that line."
        )
    return rows


def _sparse_entries(options: Options, lines: list[Line], size: int, has_values: bool) -> Iterator[Entry]:
    form = "row column value" if has_values else "row column"
    for place, words in lines:
        if len(words) != 2 + has_values:
            raise InputError(f"{place} is {shown(' '.join(words))}. Write it as '{form}'.")
        row, column = (integer(word, f"{place}: a row or column", 1, size) for word in words[:2])
        yield place, row, column, _separation(options, place, words[2]) if has_values else 1


def _dense_entries(options: Options, lines: list[Line], size: int, is_symmetric: bool) -> Iterator[Entry]:
    """The values run down each column in turn. Of a symmetric matrix, only the lower triangle is there."""
    positions = (
        (row, column) for column in range(1, size + 1) for row in range(column if is_symmetric else 1, size + 1)
    )
    for (place, words), (row, column) in zip(lines, positions, strict=True):
        yield place, row, column, _separation(options, place, " ".join(words))


def _separation(options: Options, place: str, text: str) -> int:
    """Fortran writes an exponent with D."""
    without_zeros = re.sub(r"\.0*$", "", text)  # here a point is always a decimal one, even in 2.000
    return integer(
        options.separation(re.sub("[dD]", "e", without_zeros)), f"{place}: the separation", most=MAX_SEPARATION
    )


def _check_both_triangles(source: Source, entries: list[Entry]) -> None:
    """A general matrix must have each entry on both sides of the diagonal, or all on one side."""
    given = {(row, column) for _, row, column, _ in entries if row != column}
    one_sided = [entry for entry in entries if entry[1] != entry[2] and (entry[2], entry[1]) not in given]
    if not one_sided:
        return
    if len({row < column for row, column in given}) == 1:
        source.note("One triangle of the matrix is all zeros, so the other was taken for both.")
        return
    place, row, column, separation = one_sided[0]
    raise InputError(
        f"{place}: the matrix is asymmetric, with {separation} at ({row}, {column}) and 0 at ({column}, {row}). "
        "If each entry holds both ways, write 'symmetric' for 'general' in line 1."
    )


def sample() -> str:
    return "%%MatrixMarket matrix coordinate integer symmetric\n3 3 2\n2 1 2\n3 2 1\n"
