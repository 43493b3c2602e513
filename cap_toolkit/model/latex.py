"""A table as LaTeX that needs no package: a bare `tabular`, or floats that fit the page of an `article`."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .errors import InputError, shown

_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these two would be read as options of the \\ that ends the row before.
        "[": "{[}",
        "*": "{*}",
        "–": "--",
        "−": "$-$",
    }
)
# An article at 10, 11 or 12 pt has lines of 345, 360 or 390 pt, so the last holds the fewest letters. These are its
# ems in each size, with letters that grow broader as they get smaller.
_EMS_IN_A_LINE = {"": 33.0, r"\small": 35.5, r"\footnotesize": 39.0}
_EMS_BETWEEN_COLUMNS = 0.8
_LETTER_WIDTHS = {
    **dict.fromkeys("ijl.,:;!'|", 0.31),
    **dict.fromkeys(" ftr-()", 0.4),
    **dict.fromkeys("0123456789aceosz", 0.5),
    **dict.fromkeys("mwMW%@…", 1.0),
}
_USUAL_LETTER, _CAPITAL, _BOLD_FACTOR = 0.56, 0.79, 1.16
_MOST_LETTERS = 24  # on a line of an entry
# The size of type and the letters on a line of a heading, in the order in which they are tried.
_LAYOUTS = (("", 12), ("", 8), (r"\small", 8), (r"\footnotesize", 12), (r"\footnotesize", 8))
_LINES_ON_A_PAGE = 36


class Grid(NamedTuple):
    """The texts of a table, with its header first. `bold` has (row, column) pairs, counted without the header."""

    texts: list[list[str]]
    is_numeric: list[bool]
    bold: Collection[tuple[int, int]] = ()


def tabular(grid: Grid) -> str:
    rows, columns = range(1, len(grid.texts)), range(len(grid.is_numeric))
    return _tabular(grid, [[[text] for text in row] for row in grid.texts], rows, columns)


def floats(grid: Grid, caption: str | None, label: str | None, notes: str) -> str:
    """Long names are folded, and the type shrinks. What is still too wide, or too long, goes on in another float."""
    if label is not None and not re.fullmatch(r"[\w:./-]+", str(label), re.ASCII):
        raise InputError(f"The label is {shown(label)}. Use letters, digits and : . / - _, as in 'tab:spans'.")
    for size, heading_letters in _LAYOUTS:
        lines = [
            [_folded(text, _MOST_LETTERS if k else heading_letters) for text in row] for k, row in enumerate(grid.texts)
        ]
        widths = _widths(lines, grid.bold)
        if sum(widths) <= _EMS_IN_A_LINE[size]:
            break
    keys = [0, 1] if grid.texts[0][:2] == ["network", "method"] else [0]
    heights = [max(map(len, row)) for row in lines]
    parts = [
        (rows, [*keys, *columns])
        for rows in _runs(heights, 1, _LINES_ON_A_PAGE - heights[0])
        for columns in _runs(widths, len(keys), _EMS_IN_A_LINE[size] - sum(widths[: len(keys)]))
    ]
    text = ""
    for number, (rows, columns) in enumerate(parts):
        text += "\\begin{table}[htbp]\n\\centering\n"
        if number and (caption or label):
            text += "\\addtocounter{table}{-1}\\caption[]{Continued.}\\smallskip\n"
        elif caption or label:
            text += (
                f"\\caption{{{_escaped(caption or '')}}}\n"
                + (f"\\label{{{label}}}\n" if label else "")
                + "\\smallskip\n"
            )
        text += (
            f"{size}\\setlength{{\\tabcolsep}}{{{_EMS_BETWEEN_COLUMNS / 2}em}}\n{_tabular(grid, lines, rows, columns)}"
        )
        if notes and number == len(parts) - 1:
            text += f"\\par\\smallskip\\raggedright\\footnotesize {_escaped(notes)}\n"
        text += "\\end{table}\n"
    return text


def _tabular(grid: Grid, lines: list[list[list[str]]], rows: Sequence[int], columns: Sequence[int]) -> str:
    def entry(row: int, column: int) -> str:
        text = r"\\".join(line.translate(_ESCAPES) for line in lines[row][column])
        if len(lines[row][column]) > 1:
            text = f"\\begin{{tabular}}[{'t' if row else 'b'}]{{@{{}}{side[column]}@{{}}}}{text}\\end{{tabular}}"
        return f"\\textbf{{{text}}}" if (row - 1, column) in grid.bold else text

    side = ["r" if is_numeric else "l" for is_numeric in grid.is_numeric]
    header, *body = (" & ".join(entry(row, column) for column in columns) + r" \\" for row in (0, *rows))
    opening = f"\\begin{{tabular}}{{{''.join(side[column] for column in columns)}}}"
    return "\n".join([opening, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"]) + "\n"


def _widths(lines: list[list[list[str]]], bold: Collection[tuple[int, int]]) -> list[float]:
    """Each column's, in ems, with the space around it."""
    widths = [0.0] * len(lines[0])
    for row, entries in enumerate(lines, -1):
        for column, entry in enumerate(entries):
            own = max(map(_ems, entry)) * (_BOLD_FACTOR if (row, column) in bold else 1)
            widths[column] = max(widths[column], own + _EMS_BETWEEN_COLUMNS)
    return widths


def _runs(sizes: Sequence[float], start: int, room: float) -> list[list[int]]:
    """The positions from `start` on, in runs that each fit the room."""
    runs: list[list[int]] = [[]]
    for position in range(start, len(sizes)):
        if runs[-1] and sum(sizes[each] for each in (*runs[-1], position)) > room:
            runs.append([])
        runs[-1].append(position)
    return runs


def _folded(text: str, letters: int) -> list[str]:
    """Lines that break after a space or a mark where they can. Each setting of a grid starts one.

    >>> _folded("sa moves_per_step=40", 11)
    ['sa', 'moves_per_', 'step=40']
    """
    if len(text) > letters and len(parts := re.split(" (?=[^ ]+=)", text)) > 1:
        return [line for part in parts for line in _folded(part, letters)]
    lines = [""]
    for word in re.findall(f"[^ _=,]{{1,{_MOST_LETTERS}}}[ _=,]?|[ _=,]", text):
        if lines[-1] and len((lines[-1] + word).rstrip()) > letters:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines]


def _ems(text: str) -> float:
    """At least its width in Computer Modern."""
    return sum(_LETTER_WIDTHS.get(each, _USUAL_LETTER if each.islower() else _CAPITAL) for each in text)


def _escaped(text: str) -> str:
    return re.sub('"([^"]*)"', r"``\1''", " ".join(str(text).split()).translate(_ESCAPES))
