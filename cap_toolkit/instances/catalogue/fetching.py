"""Get a catalogue network's files into the data folder. No file is handed on unless it has its checksum."""

from __future__ import annotations

import contextlib
import hashlib
import logging
import os
import re
import shutil
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from ...runtime.progress import Show, is_watched, live_line
from . import Entry, File

MIRROR, DATA = "CAP_TOOLKIT_MIRROR", "CAP_TOOLKIT_DATA"
_USUAL_BASE = "https://raw.githubusercontent.com"
_SECONDS_TO_CONNECT, _SECONDS_OF_SILENCE = 3.05, 8
_CHUNK_BYTES, _BAR_WIDTH = 1 << 16, 20


def data_folder() -> Path:
    if folder := os.environ.get(DATA):
        return Path(folder).expanduser().absolute()
    from platformdirs import user_cache_dir  # as pooch would, which takes far longer to import

    return Path(user_cache_dir("cap-toolkit"))


def is_at_hand(entry: Entry) -> bool:
    return all(_is_sound(data_folder() / file.local, file) for file in entry.files)


def fetch(entry: Entry) -> list[Path]:
    """The path of each file, which is downloaded unless it is there already."""
    paths = [data_folder() / file.local for file in entry.files]
    for file, path in zip(entry.files, paths, strict=True):
        if not _is_sound(path, file):
            _download(file, path)
    return paths


def _is_sound(path: Path, file: File) -> bool:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() == file.sha256
    except OSError:
        return False


def _download(file: File, path: Path) -> None:
    """pooch moves a file into place only once it is whole and checked, so several processes may fetch at once."""
    import pooch
    import requests

    address = f"{(os.environ.get(MIRROR) or _USUAL_BASE).rstrip('/')}/{file.remote}"
    was_damaged = path.is_file() and not _is_sound(path, file)

    def get(url: str, target: str, _: Any) -> None:
        if re.match("https?://", url, re.IGNORECASE):
            timeout = (_SECONDS_TO_CONNECT, _SECONDS_OF_SILENCE)
            with live_line(is_watched()) as show:
                pooch.HTTPDownloader(_Bar(file.local, show), _CHUNK_BYTES, timeout=timeout)(url, target, None)
        else:
            _copy_from_folder(url, target)
        if was_damaged and _is_sound(Path(target), file):  # it may be the user's own work
            shutil.copyfile(path, f"{path}.rejected")
            warnings.warn(f"{path} failed its checksum. It was replaced, and kept as .rejected.", stacklevel=1)

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with _quiet(pooch.get_logger()):
            pooch.retrieve(address, f"sha256:{file.sha256}", fname=path.name, path=path.parent, downloader=get)
        with contextlib.suppress(OSError):  # pooch leaves it private, but a cluster's users may share the folder
            path.chmod(path.parent.stat().st_mode & 0o666)
        return
    except requests.HTTPError as error:
        fault = f"the server answered {getattr(error.response, 'status_code', 'with an error')}"
    except (requests.ConnectionError, requests.Timeout):
        fault = "there is no connection"
    except requests.exceptions.ChunkedEncodingError:
        fault = "the download was cut off"
    except (requests.RequestException, _NotInFolder):
        fault = "there is no such address"
    except ValueError:
        fault = "what came is cut off or changed: it fails its checksum, and was not kept"
    except OSError as error:
        if _is_sound(path, file):  # on Windows, another process that was quicker may have it open
            return
        raise InputError(f"{path.parent} cannot be written: {error.strerror}. Set {DATA} to another folder.") from None
    raise InputError(
        f"{f'{path} fails its checksum, and another' if was_damaged else 'It'} could not be fetched from "
        f"{re.sub('//[^/]*@', '//', address)}: {fault}. Try again, set {MIRROR} to a mirror, or put the file at "
        f"{path}. {DATA} names another data folder."
    )


class _NotInFolder(Exception):
    """A mirror that is a folder lacks the file."""


def _copy_from_folder(address: str, target: str) -> None:
    from urllib.request import url2pathname

    source = url2pathname(address.removeprefix("file://")) if address.startswith("file://") else address
    try:
        content = Path(source).expanduser().read_bytes()
    except OSError:
        raise _NotInFolder from None
    Path(target).write_bytes(content)


@contextlib.contextmanager
def _quiet(logger: logging.Logger) -> Iterator[None]:
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


class _Bar:
    """What pooch asks of a progress bar, drawn on the toolkit's live line."""

    def __init__(self, name: str, show: Show) -> None:
        self.total, self._received, self._name, self._show = 0, 0, name, show
        show(f"Downloading {name}")

    def update(self, count: int) -> None:
        self._received += count
        share = min(1.0, self._received / self.total) if self.total else 0.0
        self._show(f"Downloading {self._name} [{'#' * round(share * _BAR_WIDTH):{_BAR_WIDTH}}] {share:.0%}")

    def reset(self) -> None:
        self._received = 0

    def close(self) -> None:
        pass
