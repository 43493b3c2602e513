"""The arrays of numbers that are written out in a program's text, in brackets of any kind."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

from ..model.errors import InputError, shown
from ..model.limits import require_within
from .numerals import is_number
from .source import Row

_COMMENT = re.compile(
    r"""(?P<string>"[^"\n]*")           # kept, since a mark inside it starts no comment
    | /\*.*?(?:\*/|\Z)                  # a block in C
    | ^[ \t]*%\{[ \t]*$.*?(?:%\}|\Z)    # a block in MATLAB
    | (?:\#|%|//)[^\n]*                 # the rest of a line""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
_CONTINUATION = re.compile(r"(?<=[0-9,;\[=])[ \t]*\.\.\.[ \t]*(?:[A-Za-z][^\n]*)?\n")  # MATLAB's three dots
_JOINED_LINE = "\v"  # in place of a line break that does not end a row, so that lines can still be counted
_DIALECTS: tuple[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]], ...] = (
    # NumPy 2 prints a list of its numbers as [np.int64(3), ...], and a list of rows as [array([3, 2]), ...].
    (re.compile(r"np\.(?:u?int|float)[0-9]+\(([^()]*+)\)"), r"\1"),
    (re.compile(r"(?<=[\[,])(\s*+)array\((\[[^\[\]]*+\])\)"), r"\1\2"),
    # Python prints a tuple of rows as ((3, 2), (2, 3)).
    (re.compile(r"\A(\s*+)\((\([0-9.,\s()]*\),?)\)(\s*+)\Z"), r"\1[\2]\3"),
    # R has matrix(c(3, 2, 2, 3), nrow = 2), which is read if each row has a line, and c(2, 1).
    (re.compile(r"matrix\(\s*+c\(([0-9.,\s]++)\)[\w\s,=]*+\)"), lambda found: _bracketed(found[1], found[0])),
    (re.compile(r"(<-[ \t]*+)c\(([0-9.,\s]++)\)"), r"\1[\2]"),
    # MiniZinc has [| 3, 2 | 2, 3 |].
    (re.compile(r"\[\|([0-9.,\s|]+)\|\]"), lambda found: f"[{found[1].replace('|', ';')}]"),
)
# An array starts a line or follows a sign, which tells it from an index such as C[3].
_LEAD = r"(?:^|[=:(*+]|<-)[ \t\v]*+"
_NUMBER_STARTS = r"[-+.]?[0-9]"
_ARRAY_OPENS = re.compile(
    rf"""{_LEAD}(?=[\[{{][\s\[{{(]{{0,200}}{_NUMBER_STARTS})    # [3, 2] or {{3, 2}}
    | =[ \t]*+(?=\([\s(\[]{{0,200}}[0-9][0-9.]*+\s*+,)          # = (3, 2)""",
    re.MULTILINE | re.VERBOSE,
)
_MATRIX_OPENS = re.compile(
    rf"""{_LEAD}(?:[\[{{(]\s*+[\[{{(]\s*+{_NUMBER_STARTS}       # [[3, 2], ...
    | \[\s*+[0-9][-+0-9.eE,\ \t\v]*+[;\n][\s;]*+[0-9])          # [3 2; 2 ...""",
    re.MULTILINE | re.VERBOSE,
)
# MATLAB's rows, copied without their brackets.
_BARE_ROWS = re.compile(r"(?:\s*+[0-9]++(?: ++[0-9]++)++ *+;)++(?:\s*+[0-9]++(?: ++[0-9]++)++)?\s*+")
_TOKEN = re.compile(r"[\[\]{}();\n]|[^\s,;\[\]{}()]+")
# What may stand before an array, as in `int C[3][3] = ` or `"demand": ` or `C = np.array(`.
_BEFORE = re.compile(
    r"""(?:["']?(?P<name>[^\W\d][\w. ]*?)["']?\s*(?:\[\w*\]\s*)*(?::=|=|:|<-)\s*)?
    (?:new\ \w+(?:\[\])+\s*|(?:\w+\.)?(?:array|asarray|matrix|Matrix|tensor|DataFrame|sparse)\(\s*)?\Z""",
    re.VERBOSE,
)
# What may follow it, as in `, dtype=int)` or `';`. Transposing changes neither a symmetric matrix nor a vector.
_AFTER = re.compile(r"(?:\s*(?:,\s*(?:dtype\s*=\s*[\w.'\"]+|shape=\([0-9, ]*\))\s*)*\))?(?:'|\.T\b)?[ \t]*")
_LONGEST_BEFORE = 120  # characters


class Array(NamedTuple):
    name: str
    written_name: str
    """The name in the file, which the option `rename` leaves as it is."""
    line: int
    rows: list[Row]
    is_in_expression: bool
    """Whether it is part of a larger expression, as in `2 * [1, 3]`."""

    @property
    def place(self) -> str:
        return f"Line {self.line}"

    @property
    def values(self) -> list[str]:
        return [field for row in self.rows for field in row.fields]

    @property
    def is_vector(self) -> bool:
        return len(self.values) > 1 and (len(self.rows) == 1 or len(self.rows) == len(self.values))


class Statement(NamedTuple):
    """The text of a line that is outside any array."""

    line: int
    text: str

    @property
    def place(self) -> str:
        return f"Line {self.line}"


def has_matrix(text: str) -> bool:
    """Whether the text opens an array of several rows."""
    return bool(re.search(r"[\[{(;]", text) and _MATRIX_OPENS.search(_prepared(text)))


def scan(text: str) -> tuple[list[Array], list[Statement]]:
    """The arrays, and all other text but for comments.

    >>> [array], _ = scan("C = [3 2; 2 4];  % two cells")
    >>> array.name, [row.fields for row in array.rows]
    ('C', [['3', '2'], ['2', '4']])
    """
    return _Scanner(_prepared(text)).run()


def _bracketed(numbers: str, original: str) -> str:
    """The numbers in brackets, on as many lines as the original text had."""
    return f"[{numbers}]" + "\n" * (original.count("\n") - numbers.count("\n"))


def _prepared(text: str) -> str:
    """With the same lines, but without comments and continuation marks, and with each array in plain brackets."""
    text = _COMMENT.sub(lambda found: found["string"] or "\n" * found[0].count("\n"), text)
    for dialect, in_plain_brackets in _DIALECTS:
        text = dialect.sub(in_plain_brackets, text)
    return f"[{text}]" if _BARE_ROWS.fullmatch(text) else _CONTINUATION.sub(_JOINED_LINE, text)


class _Scanner:
    """One pass through a prepared text."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.line_starts = [0, *(found.end() for found in re.finditer(f"[\n{_JOINED_LINE}]", text))]
        self.statements: list[Statement] = []

    def line_at(self, position: int) -> int:
        return bisect_right(self.line_starts, position)

    def run(self) -> tuple[list[Array], list[Statement]]:
        text, arrays, done = self.text, [], 0
        while opening := _ARRAY_OPENS.search(text, done):
            start = opening.end()
            before = _BEFORE.search(text, max(done, start - _LONGEST_BEFORE), start)
            assert before  # it can match the empty text
            rows, end = self._rows(start)
            after = _AFTER.match(text, end)
            assert after  # so can this

            left = text[done : before.start()].rstrip(" \t")[-1:]
            right = text[after.end() : after.end() + 1]
            is_in_expression = (not before["name"] and left not in "\n;,{") or right not in "\n;,}"
            words = (before["name"] or "").split()
            name = " ".join(words) if ":" in before[0] else "".join(words[-1:])  # `int C = ` declares C
            arrays.append(Array(name, name, self.line_at(start), rows, is_in_expression))
            self._add_statements(done, before.start())
            done = after.end()
        self._add_statements(done, len(text))
        return arrays, self.statements

    def _add_statements(self, start: int, end: int) -> None:
        for number, line in enumerate(re.split(f"[\n{_JOINED_LINE}]", self.text[start:end]), self.line_at(start)):
            if re.search(r"\w", line):
                self.statements.append(Statement(number, line.strip().lstrip(";, ")))

    def _rows(self, start: int) -> tuple[list[Row], int]:
        """The rows of the array that opens at `start`, and where it ends.

        A row ends at an inner closing bracket. With no inner brackets, it ends at a semicolon or a line break.
        """
        rows: list[Row] = []
        depth, is_row_open = 0, False
        for token in _TOKEN.finditer(self.text, start):
            text = token[0]
            if text in ("[", "{", "("):
                depth, is_row_open = depth + 1, False
                require_within(depth, "levels of nesting", f"Line {self.line_at(start)}")
            elif text in ("]", "}", ")"):
                depth, is_row_open = depth - 1, False
                if not depth:
                    return rows, token.end()
            elif text in (";", "\n"):
                is_row_open = is_row_open and depth > 1 and text == "\n"
            else:
                if not is_row_open:
                    rows.append(Row(f"Line {self.line_at(token.start())}", []))
                    is_row_open = True
                rows[-1].fields.append(self._number(text, token.start()))
        raise InputError(
            f"Line {self.line_at(start)} opens a bracket that is never closed. The paste may be cut short; "
            "if not, close it."
        )

    def _number(self, text: str, position: int) -> str:
        if is_number(text):
            return re.sub(r"\.0*$", "", text) if "." in text else text  # in a program, 2.000 is never two thousand
        place = f"Line {self.line_at(position)}"
        if text == "...":
            raise InputError(f"{place}: NumPy has left out entries at '...'. Print array.tolist(), or use numpy.save.")
        raise InputError(f"{place} has {shown(text)} among its numbers. Write out each entry as a whole number.")
