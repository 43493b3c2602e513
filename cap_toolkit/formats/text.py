"""The one place where a file becomes text, and text becomes a file."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
import secrets
import warnings
from collections.abc import Callable
from pathlib import Path

from ..model.attributes import is_whole
from ..model.errors import InputError, shown
from ..model.limits import require_within
from ..model.table import Table

FORMAT = 1
"""The format number that every saved file carries."""

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK_BYTES = 1 << 24
_DOS_END_OF_FILE = "\x1a"


def read_bytes(path: Path) -> bytes:
    """A file's content. A pipe has no size to test beforehand, so the limit is also tested after each chunk."""
    try:
        require_within(path.stat().st_size, "bytes", "The file")
        chunks, size = [], 0
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                chunks.append(chunk)
                size += len(chunk)
                require_within(size, "bytes", "The file")
        return b"".join(chunks)
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}. Check the path.") from None


def decode(data: bytes, encoding: str | None = None, note: Callable[[str], None] = warnings.warn) -> str:
    """Text with plain newlines. A file's own mark decides, then `encoding`, then UTF-8, then Windows-1252.

    The last is a guess, and is reported through `note`.
    """
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _evident_encoding(data)
    try:
        text = data.decode(chosen) if chosen else _utf8_or_windows(data, note)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} is not {chosen or 'UTF-8'} text. Save the file as UTF-8, or give its encoding."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {shown(chosen)}. Use one such as utf-8 or cp1250.") from None
    if "\0" in text:
        raise InputError("It is not a text file, nor an .xlsx or .npy file. Export it as CSV.")
    return text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE).replace("\r\n", "\n").replace("\r", "\n")


def _utf8_or_windows(data: bytes, note: Callable[[str], None]) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252")
    if "\0" not in text:
        note("The file is not UTF-8, so it was read as Windows-1252. If names look wrong, give its encoding.")
    return text


def _evident_encoding(data: bytes) -> str | None:
    """UTF-16 shows itself by a zero in every other byte, and XML may declare its encoding."""
    start = data[:200]
    even, odd = start[::2], start[1::2]
    for name, high_bytes, low_bytes in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high_bytes.count(0) > len(high_bytes) / 2 > low_bytes.count(0):
            return name
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", start)
    # A file that declares UTF-8 or UTF-16 may have been saved again in another encoding, so that is not believed.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def require_format(number: object, place: str) -> None:
    """Refuse a format number that this version cannot read. Some tools write 1 as 1.0, which is the same."""
    if number in range(1, FORMAT + 1) and is_whole(number):
        return
    remedy = "Upgrade cap-toolkit." if is_whole(number) else f"Write it as the number {FORMAT}."
    raise InputError(f"{place}: the format is {shown(number)}, but this version reads format {FORMAT}. {remedy}")


def write_table(table: Table, stem: Path) -> None:
    """Write a table three times: as CSV, Markdown and LaTeX."""
    for suffix, content in ((".csv", table.to_csv()), (".md", table.to_markdown()), (".tex", table.to_latex())):
        write_whole(stem.with_suffix(suffix), content)


def write_whole(path: Path, data: str | bytes) -> None:
    """Write a file whole or not at all."""
    try:
        content = data.encode() if isinstance(data, str) else data
    except UnicodeEncodeError:
        raise InputError(f"{path}: a name holds characters that UTF-8 cannot. Rename it, or save as .json.") from None
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Check the folder, or choose another path."
        ) from None


def _replace(target: Path, content: bytes) -> None:
    """Write a draft beside the target, then rename it, which either happens in full or does not happen."""
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
