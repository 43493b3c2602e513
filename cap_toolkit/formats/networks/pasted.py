"""A matrix, and perhaps its demands, as a program or its output writes them: MATLAB, Python, NumPy, C or JSON.

    C = [3 2; 2 4];                 % MATLAB
    demand = np.array([2, 1])       # Python

Nothing is run. The arrays are turned into rows, which the reader of tables then takes as it would any matrix.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import networkx as nx

from ...model.errors import InputError, shown
from ..array_literals import Array, Statement, has_matrix, scan
from ..passed_over import note_passed_over
from ..source import Row, Source, listed
from ..tables import delimited, demand_vector, reading
from ..tables.headings import likely_role, role
from . import text_table

_CODE = re.compile(r'[=(){}\[\];"]|^import\b|^from [\w.]+ import\b')
_IMPORT = re.compile(r"import\b|from [\w.]+ import\b")


class Roles(NamedTuple):
    """What each array of a file is for."""

    matrix: Array
    demands: Array | None
    unused: list[Array]


def recognises(source: Source) -> bool:
    return has_matrix(source.start) and not text_table.recognises(source)


def read(source: Source) -> nx.Graph:
    if not has_matrix(source.text):  # MATLAB also keeps bare rows in a .m file
        return text_table.read(source)
    source.looks_like = "a matrix pasted from a program"
    arrays, statements = scan(source.text)
    arrays = [array._replace(name=source.options.new_name(array.name)) for array in arrays]
    matrix, demands, unused = _assign_roles(source, arrays)
    for array in (matrix, demands):
        if array:
            _refuse_computation(array, statements)

    code = [statement for statement in statements if _CODE.search(statement.text)]
    passed_over = [Row(each.place, [each.text]) for each in code if not _IMPORT.match(each.text)]
    note_passed_over(source, passed_over + [Row(array.place, [f"{array.name} […]".strip()]) for array in unused])

    # Lines of plain text may be titles, labels or demands, so they keep their places around the matrix.
    text_rows = [(each.line, _as_row(each)) for each in statements if not _CODE.search(each.text)]
    rows = [row for line, row in text_rows if line <= matrix.line]
    rows += [matrix.rows[0]._replace(after_gap=True), *matrix.rows[1:]]
    rows += [row for line, row in text_rows if line > matrix.line]
    if demands:
        rows.append(Row(demands.place, ["demand", *demands.values]))
    source.is_called_a_matrix = bool(matrix.name) and not re.search(r"(?i)^e$|edge|pair|link|arc", matrix.name)
    return reading.read(source, [rows])


def _as_row(statement: Statement) -> Row:
    return Row(statement.place, delimited.words(statement.text.replace(",", " ")), after_gap=True)


def _assign_roles(source: Source, arrays: list[Array]) -> Roles:
    """The matrix is the one array with rows and columns. The demands are the vector with a value for each row."""
    named_demands = [array for array in arrays if likely_role(array.name) == "demand"]
    matrices = [array for array in arrays if not array.is_vector and array not in named_demands]
    if len(matrices) > 1:  # NumPy prints a long vector on several lines, which makes it look like a matrix
        sizes = {len(array.rows) for array in matrices}
        matrices = [array for array in matrices if len(array.values) not in sizes] or matrices
    matrices = [array for array in matrices if role(array.name) == "separation"] or matrices
    if not matrices:
        raise InputError("It has no array with rows and columns. Write the matrix as [[3, 2], [2, 4]] or [3 2; 2 4].")
    if len(matrices) > 1:
        raise InputError(
            f"There are {len(matrices)} matrices, at {matrices[0].place} and {matrices[1].place}. "
            "Keep one, or choose one by its name, with --rename NAME=separation."
        )
    [matrix] = matrices
    others = [array for array in arrays if array is not matrix]
    demands = _demands(source, named_demands, [array for array in others if len(array.values) == len(matrix.rows)])
    return Roles(matrix, demands, [array for array in others if array is not demands])


def _demands(source: Source, named: list[Array], of_right_length: list[Array]) -> Array | None:
    if source.options.demands_given:
        return None
    candidates = [array for array in of_right_length if not array.name or demand_vector.is_short_name(array.name)]
    candidates = named or candidates
    if len(candidates) > 1:
        raise InputError(
            f"{candidates[0].place} and {candidates[1].place} could each hold the demands. "
            "Keep one, or choose one by its name, with --rename NAME=demand."
        )
    if candidates and not named:
        source.note(f"{candidates[0].place}: the vector was read as the demands. Name it 'demand' to be sure.")
    if not candidates and of_right_length:
        names = listed(array.name for array in of_right_length)
        source.note(f"If the demands are in {names}, say so with --rename {of_right_length[0].name}=demand.")
    return candidates[0] if candidates else None


def _refuse_computation(array: Array, statements: list[Statement]) -> None:
    """The numbers in the file are not the array's if the program goes on to change them."""
    place = array.place if array.is_in_expression else None
    if array.written_name:
        name = re.escape(array.written_name)
        changes = re.compile(rf"(?<![\w.]){name}\s*(\[.*\]|\(.*\))?\s*([-+*/]?=(?!=)|<-)|fill_diagonal\(\s*{name}\b")
        later = (each for each in statements if each.line >= array.line)
        place = place or next((each.place for each in later if changes.search(each.text)), None)
    if place:
        raise InputError(
            f"{place} computes with the array {shown(array.written_name or '[…]')}, and cap-toolkit runs no code. "
            "Print the finished array, and paste that."
        )


def only_vector(source: Source) -> Row | None:
    """The numbers of a text file that holds one array and nothing else."""
    if not re.search(r"[\[{]|=\s*\(", source.start):
        return None
    arrays, statements = scan(source.text)
    if len(arrays) != 1 or any(not _IMPORT.match(each.text) and re.search("[0-9]", each.text) for each in statements):
        return None
    _refuse_computation(arrays[0], statements)
    return Row(arrays[0].place, arrays[0].values)


def sample() -> str:
    return "C = [1 2 0  % a comment\n     2 1 1; 0 1 1];\ndemand = np.array([1, 1, 1])\n"
