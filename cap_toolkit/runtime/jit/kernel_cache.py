"""Where a kernel's machine code is kept between runs.

Numba writes and reads the files. This module gives it a folder for each kernel, and sees that the folder holds nothing
stale or damaged: the folder's name has the kernel's fingerprint, and a checksum covers its files.
"""

from __future__ import annotations

import contextlib
import hashlib
import inspect
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba

from ..process.child import lasting_temporary_folder
from .shortcuts import skip_loading_the_compiler

_CHECKSUM_FILE = "checksum"
# A path on Windows has at most 259 characters, and the names that we and Numba put under a root take up to 160.
_LONGEST_ROOT_ON_WINDOWS = 99
_LONGEST_ROOT = _LONGEST_ROOT_ON_WINDOWS if os.name == "nt" else math.inf


class KernelCache:
    """The folder of one version of one kernel. Making it raises OSError if nothing can be written anywhere."""

    def __init__(self, function: Callable[..., Any], fingerprint: str) -> None:
        source = Path(inspect.getfile(function))
        name = _short_hash(f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}")
        roots = (root for root in _roots(source.parent) if len(str(root)) <= _LONGEST_ROOT)
        self.folder = _first_writable(root / name for root in roots) / fingerprint

    def attach(self, dispatcher: Any) -> None:
        """Make a Numba function read from this folder and write to it. Damaged files are removed first."""
        if not self._is_intact():
            self.clear()
        usual_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(self.folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual_folder
        if not Path(dispatcher.stats.cache_path).is_relative_to(self.folder):
            raise OSError("Numba keeps its cache elsewhere, where it could go stale.")
        skip_loading_the_compiler(dispatcher)

    def seal(self) -> None:
        """Record the checksum of a kernel that was just compiled, and remove its older versions."""
        with contextlib.suppress(OSError):
            (self.folder / _CHECKSUM_FILE).write_bytes(self._checksum())
            for version in self.folder.parent.iterdir():
                if version != self.folder:
                    shutil.rmtree(version, ignore_errors=True)

    def clear(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _is_intact(self) -> bool:
        try:
            return (self.folder / _CHECKSUM_FILE).read_bytes() == self._checksum()
        except OSError:
            return False

    def _checksum(self) -> bytes:
        checksum = hashlib.sha256()
        for path in sorted(self.folder.rglob("*.nb[ic]")):
            checksum.update(path.read_bytes())
        return checksum.hexdigest().encode()


def _short_hash(name: str) -> str:
    return hashlib.sha256(os.fsencode(name)).hexdigest()[:8]


def _roots(source_folder: Path) -> Iterator[Path]:
    """Places for the cache, best first: the user's choice, beside the source, the home folder, a temporary one."""
    installation = _short_hash(str(source_folder))  # several may share a place
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "cap-toolkit", installation).absolute()
    yield source_folder.absolute() / "__pycache__"
    user_cache = Path(
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    )
    if user_cache.is_absolute():
        yield user_cache / "cap-toolkit" / installation
    if os.name == "posix":
        yield _private_temporary_folder() / installation


def _first_writable(folders: Iterator[Path]) -> Path:
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    raise PermissionError("No folder for the kernels can be written.")


def _private_temporary_folder() -> Path:
    """The cache holds code, so nobody else may be able to write to it."""
    folder = Path(lasting_temporary_folder(), f"cap-toolkit-kernels-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(folder)
    return folder
