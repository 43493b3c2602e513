"""A file that is being read: its content, the user's options, and what the reader has to tell the user."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..model.errors import InputError, shown
from . import documents, text
from .numerals import is_number
from .uncalculated import Formulas

_CHARACTERS_TO_RECOGNISE_BY = 1 << 20
_MOST_NAMES_LISTED = 8
NO_NETWORK = (
    "There is no matrix of numbers, no list of pairs, and no table with a header such as 'cell, demand'. "
    "docs/formats.md has a tiny example of each format, in text or in an .xlsx workbook."
)
_CODE_FENCE = re.compile(r"(?P<above>\s*)```\w*(?P<inside>\n.*\n)```\s*", re.DOTALL)  # as copied from a README


class Doubt(InputError):
    """The layout of a file is unclear, or it does not fit the one that was guessed. Other formats may fit."""


class Row(NamedTuple):
    """A row that is not blank, with no spaces around its fields."""

    place: str
    fields: list[str]
    after_gap: bool = False
    """Whether a blank row or a comment is just above it."""

    def with_fields(self, fields: list[str]) -> Row:
        return Row(self.place, fields, self.after_gap)

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.fields))


@dataclass
class Options:
    """The options of `load` that a reader needs."""

    format: str | None = None
    demands_given: bool = False
    demands_listed: int | None = None
    """How many demands the option lists, if it is a list."""
    unit_separations: bool = False
    site_separation: int | None = None
    pairs: Path | None = None
    reuse_distances: Any = None
    threshold: float | None = None
    sheet: str | None = None
    encoding: str | None = None
    rename: Mapping[str, str] = field(default_factory=dict)
    renamed: set[str] = field(default_factory=set)
    """The keys of `rename` that have been met so far."""
    formulas: Formulas = field(default_factory=Formulas)
    """Whoever reads a workbook must look at these afterwards, as `read_if_unaffected` does."""

    def new_name(self, name: Any) -> Any:
        """The name of a column or an attribute, after the option `rename`."""
        if name not in self.rename:
            return name
        self.renamed.add(name)
        return self.rename[name]

    def separation(self, text: str) -> str:
        """An entry of a matrix or a table, after the option `unit_separations`."""
        return "1" if self.unit_separations and is_number(text) and re.search("^[^eE]*[1-9]", text) else text


class Source:
    """What a reader is handed. Whatever it skips or guesses, it reports with `note`."""

    def __init__(self, path: Path, options: Options | None = None, data: bytes | None = None) -> None:
        self.path = path
        self.suffix = path.suffix.lower()
        self.options = options or Options()
        self.data = text.read_bytes(path) if data is None else data
        self.notes: list[str] = []
        self.looks_like = ""
        """A reader may say here what the file looks like, if it knows better than the name of its format."""
        self.layout = ""
        """The value of the option `format` for what was read, where one reader serves several."""
        self.is_odd = False
        """Whether the file can be read in the format that was named, but does not look meant for it."""
        self.is_called_a_matrix = False
        self.may_have_decimal_commas = False
        self.passed_over: list[Row] = []
        self.demands_remedy = ""
        self.defaults: set[str] = set()
        """The attributes that the reader has set to 1 because the file says nothing of them."""

    @cached_property
    def text(self) -> str:
        content = text.decode(self.data, self.options.encoding, self.note)
        fenced = _CODE_FENCE.fullmatch(content) if "```" in content[:100] else None
        return fenced["above"] + fenced["inside"] if fenced else content

    @cached_property
    def start(self) -> str:
        """Enough of the text to tell its format."""
        return self.text[:_CHARACTERS_TO_RECOGNISE_BY]

    @cached_property
    def document(self) -> Any:
        """The text as JSON."""
        try:
            return documents.parse(self.text)
        except InputError:
            self.looks_like = "JSON"
            raise

    def lines(self) -> Iterable[tuple[str, str]]:
        """Each line with its place, such as "Line 3"."""
        return ((f"Line {number}", line) for number, line in enumerate(self.text.split("\n"), 1))

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def take_notes_of(self, other: Source) -> None:
        for message in other.notes:
            self.note(f"{other.path}: {message}")

    def warn(self) -> None:
        """Show the notes as warnings, which point at the line that called the public function."""
        for message in self.notes:
            warnings.warn(f"{self.path}: {message}", stacklevel=3)

    def require_demands(self, remedy: str = "Give them as an option (--demands 1 for one each).") -> None:
        """For the formats in which a missing demand is more likely an oversight than a demand of 1."""
        if not self.options.demands_given:
            self.demands_remedy = remedy

    def explained(self, error: InputError, looks_like: str, advice: str = "") -> InputError:
        """A reader's error, with what the file looks like, the line that the error names, and the notes so far."""
        message = str(error)
        looks_like = self.looks_like or looks_like
        if looks_like and NO_NETWORK not in message:
            message = f"It looks like {looks_like}. {message}"
        quote = self._quote(str(error))
        message = " ".join(filter(None, (message, quote, advice)))
        return InputError("\n".join([message, *(f"Note: {note}" for note in self.notes)]))

    def _quote(self, message: str) -> str | None:
        place = re.match(r"Line ([0-9]+)(?:, column ([0-9]+))?", message)
        if not place or "text" not in vars(self):  # the text itself may be what could not be read
            return None
        number = int(place[1])
        line = "".join(self.text.split("\n", number)[number - 1 : number])
        characters_before_the_column = 30
        line = line[max(0, int(place[2] or 0) - characters_before_the_column) :].strip()
        if not line or shown(line) in message:
            return None
        return f"Line {number} reads {shown(line)}."


def listed(names: Iterable[Any]) -> str:
    """Names as they appear in a message.

    >>> listed(["height", "owner", 3])
    "'height', 'owner' and 3"
    """
    words = [shown(name) for name in names]
    if len(words) > _MOST_NAMES_LISTED:
        words[_MOST_NAMES_LISTED - 1 :] = [f"{len(words) - _MOST_NAMES_LISTED + 1:,} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def counted(count: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "line"), counted(1200, "line")
    ('1 line', '1,200 lines')
    """
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
