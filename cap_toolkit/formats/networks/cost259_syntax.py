"""The syntax of a COST 259 scenario: nested blocks of statements. `cost259.py` gives them their meaning."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ...model.errors import InputError, shown
from ...model.limits import MAX_CHANNEL, MAX_SEPARATION, require_within
from ..numerals import decimal, integer

# A comment, |free text|, a sign or a line break, or a word.
_TOKEN = re.compile(r"#[^\n]*|\|[^|]*\||[{};\n|]|[^\s{};#|(),]+")


@dataclass
class Block:
    """``words { statements and blocks }``, or a statement ``words ;`` with no parts."""

    line: int
    words: list[str]
    parts: list[Block] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"Line {self.line}"

    @property
    def key(self) -> str:
        return self.words[0].lower() if self.words else ""

    def values(self, *counts: int) -> list[str]:
        """The words after the key. Their number must be one of `counts`, if any are given."""
        if self.parts or (counts and len(self.words) - 1 not in counts):
            expected = " or ".join(map(str, counts)) or "only"
            raise InputError(f"{self.place}: {shown(self.words[0])} takes {expected} values. Is a ';' missing?")
        return self.words[1:]

    def separations(self, count: int) -> list[int]:
        return [integer(word, f"{self.place}: {self.words[0]}", most=MAX_SEPARATION) for word in self.values(count)]

    def channels(self, *counts: int) -> list[int]:
        return [integer(word, f"{self.place}: {self.words[0]}", least=-MAX_CHANNEL) for word in self.values(*counts)]

    def decimals(self, *counts: int) -> list[float]:
        return [decimal(word, f"{self.place}: {self.words[0]}") for word in self.values(*counts)]

    def parts_by_key(self, first: int = 0) -> dict[str, Block]:
        """The parts from `first` on. One that is given twice must say the same both times."""
        found: dict[str, Block] = {}
        for part in self.parts[first:]:
            earlier = found.setdefault(part.key, part)
            if earlier is not part and (earlier.words != part.words or earlier.parts or part.parts):
                raise InputError(f"{part.place}: {shown(part.key.upper())} is also on line {earlier.line}. Keep one.")
        return found


def parse(text: str) -> Block:
    """The whole file, as a block with no words."""
    open_blocks, line = [Block(1, [])], 1
    words: list[str] = []
    for token in _TOKEN.findall(text):
        if token in ("{", ";"):
            block = Block(line, words)
            if words or token == "{":
                open_blocks[-1].parts.append(block)
            if token == "{":
                open_blocks.append(block)
                require_within(len(open_blocks), "levels of nesting", block.place)
            words = []
        elif token == "|" or (token == "}" and (words or len(open_blocks) == 1)):
            raise InputError(
                f"Line {line}: this {token!r} is out of place. Look for a missing ';', '{{' or '|' before it."
            )
        elif token == "}":
            open_blocks.pop()
        elif token[0] not in "#\n":
            words.append(token.strip("|"))
        line += token.count("\n")
    if words or len(open_blocks) > 1:
        raise InputError(
            f"The file ends inside the part that starts on line {open_blocks[-1].line}. It may be cut short."
        )
    return open_blocks[0]
