"""The one place that turns bytes into text and text into numbers, and that writes files."""

from __future__ import annotations

import codecs
import contextlib
import math
import os
import re
import secrets
import warnings
from pathlib import Path

from ..model.attributes import whole
from ..model.errors import InputError, shown
from ..model.limits import MAX_CHANNEL, require_within
from ..model.table import Table

FORMAT = 1
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,3})?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def read_bytes(path: Path) -> bytes:
    try:
        require_within(path.stat().st_size, "bytes", "The file")
        with path.open("rb") as file:
            chunks = []
            while chunk := file.read(1 << 24):  # a pipe has no size to test beforehand
                chunks.append(chunk)
                require_within((len(chunks) - 1) << 24, "bytes", "The file")
            return b"".join(chunks)
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}. Check the path.") from None


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with plain newlines. A file's own mark decides, then `encoding`, then UTF-8, then Windows-1252."""
    chosen = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding or _evident_encoding(data)
    try:
        try:
            text = data.decode(chosen or "utf-8")
        except UnicodeDecodeError:
            if chosen:
                raise
            text = data.decode("cp1252")
            warnings.warn(
                "The file is not UTF-8, so it was read as Windows-1252. If names look wrong, give its encoding.",
                stacklevel=2,
            )
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} is not {chosen or 'UTF-8'} text. Save the file as UTF-8, or give its encoding."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {shown(chosen)}. Use one such as utf-8 or cp1250.") from None
    if "\0" in text:
        raise InputError("It is not a text file. Check that its extension matches its format.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(data: bytes) -> str | None:
    head = data[:200]
    for name, zeros, others in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return name
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", head)
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.replace("−", "-")))


def decimal(text: str, what: str) -> float:
    """A real number, with a decimal point or a decimal comma."""
    if is_number(text) and math.isfinite(value := float(text.replace("−", "-").replace(",", "."))):
        return value
    raise InputError(f"{what} is {shown(text)}. It must be a number, with no unit and no thousands separator.")


def integer(text: str, what: str, least: int = 0, most: int = MAX_CHANNEL) -> int:
    """A whole number, which may be written 3, 3.0 or 3,0."""
    if text.isdigit() and text.isascii() and len(text) < 19 and least <= (plain := int(text)) <= most:
        return plain
    if _MAYBE_THOUSANDS.fullmatch(text):
        raise InputError(
            f"{what} is {shown(text)}, which may have decimals or a thousands separator. Write digits only."
        )
    value = decimal(text, what) if is_number(text) else text
    return whole(
        int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e18 else value,
        what,
        least,
        most,
    )


def channels(text: str, what: str) -> list[int]:
    """Channels and ranges, such as "3 8 10-12"."""
    if re.fullmatch(r"-?[0-9]+,0+", text):
        text = text.replace(",", ".")
    found: list[int] = []
    for part in re.split(r"[\s,;]+", text.strip("[]() ")):
        if part:
            ends = re.fullmatch(r"(-?[0-9]+)(?:-|–|\.\.)(-?[0-9]+)", part)
            low = integer(ends[1] if ends else part, f"{what}: a channel", -MAX_CHANNEL)
            high = integer(ends[2], f"{what}: the end of a range", low) if ends else low
            require_within(len(found) + high - low, "calls", what)
            found += range(low, high + 1)
    return found


def require_format(number: object, place: str) -> None:
    if type(number) is not int or not 1 <= number <= FORMAT:
        raise InputError(
            f"{place}: the format is {shown(number)}, but this version reads format {FORMAT}. Upgrade cap-toolkit."
        )


def write_table(table: Table, stem: Path) -> None:
    """A table as CSV, Markdown and LaTeX."""
    for suffix, content in ((".csv", table.to_csv()), (".md", table.to_markdown()), (".tex", table.to_latex())):
        write_whole(stem.with_suffix(suffix), content)


def write_whole(path: Path, data: str | bytes) -> None:
    """Write a file whole or not at all: beside its place first, then by renaming."""
    try:
        content = data.encode() if isinstance(data, str) else data
    except UnicodeEncodeError:
        raise InputError(f"{path}: a name holds characters that UTF-8 cannot. Rename it, or save as .json.") from None
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp") if target.name else target
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(content)
            return
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Check the folder, or choose another path."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
