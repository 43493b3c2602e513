"""One small table, rendered as text, HTML, Markdown, LaTeX, CSV or a DataFrame. Its fields stay text in each."""

from __future__ import annotations

import csv
import html
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .errors import import_extra
from .labels import printable, to_field

_PERCENT_COLUMNS = ("gap", "success")
_HTML_ROWS = 100
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "–": "--",
}


@dataclass(frozen=True, repr=False)
class Table:
    """Rows under named columns. None is a missing value."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    caption: str = ""

    def to_dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def to_pandas(self) -> Any:
        return import_extra("pandas", "tables").DataFrame(list(self.rows), columns=list(self.columns))

    def to_csv(self) -> str:
        text = io.StringIO()
        rows = [[to_field(value) if value and isinstance(value, str) else value for value in row] for row in self.rows]
        csv.writer(text).writerows([self.columns, *rows])
        return text.getvalue()

    def to_markdown(self) -> str:
        header, *body = ([re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", text) for text in row] for row in self._texts())
        rule = ["---:" if numeric else "---" for numeric in self._numeric()]
        return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *body])

    def to_latex(self) -> str:
        escapes = str.maketrans(_LATEX)
        header, *body = (" & ".join(text.translate(escapes) for text in row) + r" \\" for row in self._texts())
        alignment = "".join("r" if numeric else "l" for numeric in self._numeric())
        return "\n".join(
            [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *body, r"\hline", "\\end{tabular}\n"]
        )

    def _repr_html_(self) -> str:
        header, *body = Table(self.columns, self.rows[:_HTML_ROWS])._texts()
        lines = ["<tr>" + "".join(f"<th>{html.escape(text)}</th>" for text in header) + "</tr>"]
        lines += ["<tr>" + "".join(f"<td>{html.escape(text)}</td>" for text in row) + "</tr>" for row in body]
        if len(self.rows) > _HTML_ROWS:
            lines.append(f'<tr><td colspan="{len(header)}">… {len(self.rows) - _HTML_ROWS:,} more rows</td></tr>')
        caption = "".join(f"<p>{html.escape(line)}</p>" for line in self.caption.splitlines())
        # The classes keep a notebook from reading dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{caption}<table>{"".join(lines)}</table></div>'

    def __str__(self) -> str:
        texts, numeric = self._texts(), self._numeric()
        widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
        lines = [
            "  ".join(
                text.rjust(width) if right else text.ljust(width)
                for text, width, right in zip(row, widths, numeric, strict=True)
            ).rstrip()
            for row in texts
        ]
        return "\n".join([*lines, "", *map(printable, self.caption.splitlines())] if self.caption else lines)

    def __repr__(self) -> str:
        return f"<Table of {len(self.rows)} rows: {', '.join(self.columns)}>"

    def _texts(self) -> list[list[str]]:
        body = [[_text(column, value) for column, value in zip(self.columns, row, strict=True)] for row in self.rows]
        return [[printable(column) for column in self.columns], *body]

    def _numeric(self) -> list[bool]:
        return [all(isinstance(row[k], int | float | None) for row in self.rows) for k in range(len(self.columns))]


class Tabular:
    """Something that shows in a notebook as its `table`."""

    def table(self) -> Table:
        raise NotImplementedError

    def to_pandas(self) -> Any:
        return self.table().to_pandas()

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def __str__(self) -> str:
        return str(self.table())


def _text(column: str, value: Any) -> str:
    if value is None:
        return "–"
    if isinstance(value, float) and column != "cell":
        return f"{value:.1%}" if column in _PERCENT_COLUMNS else f"{value:.2f}"
    return printable(value)
