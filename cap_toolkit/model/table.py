"""One small table, rendered as text, HTML, Markdown, LaTeX, CSV or a DataFrame.

Each format has its own special characters, and each renderer escapes them. So a cell named `<b>` or `=1+1` stays text.
"""

from __future__ import annotations

import csv
import html
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from .errors import import_extra
from .labels import printable, to_field

_PERCENT_COLUMNS = ("gap", "success", "success low", "success high", "accepted")
_P_VALUE_COLUMNS = ("p", "adjusted p")
_MOST_EXACT_DECIMALS = 6
_MISSING = "–"
_MOST_NOTEBOOK_ROWS = 100  # a longer table would bury the rest of the notebook
_MARKDOWN_SPECIALS = re.compile(r"[\\`*_\[\]<>|$&~]")


@dataclass(frozen=True, repr=False)
class Table:
    """Rows under named columns, with an optional caption. None is a missing value.

    `bold` has the (row, column) of each value to stress. Plain text marks it with a star.

    >>> print(Table(("method", "span", "gap"), [("sa", 442, 0.035), ("ip", None, None)]))
    method  span   gap
    sa       442  3.5%
    ip         –     –
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    bold: frozenset[tuple[int, int]] = frozenset()

    def to_dicts(self) -> list[dict[str, Any]]:
        """A dict for each row.

        >>> Table(("cell", "demand"), [("Centre", 5)]).to_dicts()
        [{'cell': 'Centre', 'demand': 5}]
        """
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def to_pandas(self) -> Any:
        """A DataFrame with the same columns and values. It needs pandas, from the `tables` extra."""
        pandas = import_extra("pandas", "tables")
        return pandas.DataFrame(list(self.rows), columns=list(self.columns))

    def to_csv(self) -> str:
        """CSV with unrounded numbers. Text that a spreadsheet would take for a formula gets a leading apostrophe.

        >>> Table(("cell", "demand"), [("=1+1", 5)]).to_csv().split()
        ['cell,demand', "'=1+1,5"]
        """
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(self.columns)
        for row in self.rows:
            writer.writerow([spreadsheet_field(*pair) for pair in zip(self.columns, row, strict=True)])
        return text.getvalue()

    def to_markdown(self) -> str:
        """A Markdown table, with numbers aligned to the right.

        >>> print(Table(("cell", "demand"), [("Centre", 5)]).to_markdown(), end="")
        | cell | demand |
        | --- | ---: |
        | Centre | 5 |
        """
        texts = [[_MARKDOWN_SPECIALS.sub(r"\\\g<0>", text) for text in row] for row in self._texts()]
        header, *body = map(" | ".join, self._stressed(texts, "**{}**"))
        rule = " | ".join("---:" if numeric else "---" for numeric in self._numeric_columns())
        return "".join(f"| {line} |\n" for line in [header, rule, *body])

    def to_latex(self, *, caption: str | None = None, label: str | None = None) -> str:
        """LaTeX that needs no package. The `caption` is plain text.

        With a caption or a label, and for a paper's table, it is a float that fits the page of an `article`, with the
        table's own notes below. Otherwise it is a bare `tabular`.
        """
        from . import latex

        grid = latex.Grid(self._texts(), self._numeric_columns(), self.bold)
        if caption is None and label is None and not self.bold:
            return latex.tabular(grid)
        return latex.floats(grid, caption, label, self.caption)

    def _repr_html_(self) -> str:
        texts = Table(self.columns, self.rows[:_MOST_NOTEBOOK_ROWS])._texts()
        header, *body = self._stressed([list(map(html.escape, row)) for row in texts], "<b>{}</b>")
        rows = [_html_row(header, tag="th"), *(_html_row(row, tag="td") for row in body)]
        left_out = len(self.rows) - len(body)
        if left_out:
            rows.append(f'<tr><td colspan="{len(header)}">… {left_out:,} more rows</td></tr>')
        caption = "".join(f"<p>{html.escape(line)}</p>" for line in self.caption.splitlines())
        # The classes keep a notebook from reading dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{caption}<table>{"".join(rows)}</table></div>'

    def __str__(self) -> str:
        padded_columns = []
        for texts, numeric in zip(
            zip(*self._stressed(self._texts(), "*{}"), strict=True), self._numeric_columns(), strict=True
        ):
            width = max(map(len, texts))
            padded_columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
        lines = ["  ".join(row).rstrip() for row in zip(*padded_columns, strict=True)]
        if self.caption:
            lines.append("")
            lines.extend(printable(line) for line in self.caption.splitlines())
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Table of {len(self.rows)} rows: {', '.join(self.columns)}>"

    def _texts(self) -> list[list[str]]:
        """The header and then the rows, as a person should read them."""
        header = [printable(column) for column in self.columns]
        body = [[_text(column, value) for column, value in zip(self.columns, row, strict=True)] for row in self.rows]
        return [header, *body]

    def _stressed(self, texts: list[list[str]], pattern: str) -> list[list[str]]:
        for row, column in self.bold:
            if row + 1 < len(texts):
                texts[row + 1][column] = pattern.format(texts[row + 1][column])
        return texts

    def _numeric_columns(self) -> list[bool]:
        """For each column, whether it holds nothing but numbers and missing values."""
        return [all(isinstance(row[k], int | float | None) for row in self.rows) for k in range(len(self.columns))]


class Tabular:
    """Something that prints, and shows in a notebook, as its `table`."""

    def table(self) -> Table:
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """The table as a DataFrame."""
        return self.table().to_pandas()

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def __str__(self) -> str:
        return str(self.table())


def _text(column: str, value: Any) -> str:
    if value is None:
        return _MISSING
    if not isinstance(value, float) or column == "cell":  # a cell named 1.125 must not be rounded
        return printable(value)
    if column in _PERCENT_COLUMNS:
        return f"{value:.1%}"
    if column in _P_VALUE_COLUMNS:
        return f"{value:.3g}"
    if column.endswith("seconds") or round(value, 2) == value:
        return f"{value:.2f}"
    if round(value, _MOST_EXACT_DECIMALS) == value:  # such as a cost of 0.004, which is no estimate to round
        return f"{value:.{_MOST_EXACT_DECIMALS}f}".rstrip("0")
    return f"{value:.3g}" if abs(value) < 0.1 else f"{value:.2f}"


def spreadsheet_field(column: str, value: Any) -> Any:
    """Text that a spreadsheet would take for a formula is marked, as a cell's label is.

    Only a label must tell the text "5" from the number. Elsewhere it is a list of one channel, and needs no mark.
    """
    if value is None:
        return ""
    if not isinstance(value, str):
        return value if isinstance(value, Real) else str(value)
    is_plain = not value or (value.isdigit() and column != "cell")
    return value if is_plain else to_field(value)


def _html_row(texts: list[str], *, tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"
