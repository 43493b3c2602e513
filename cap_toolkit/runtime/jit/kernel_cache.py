"""Where a kernel's machine code is kept between runs.

Numba writes and reads the files. This module gives it a folder for each kernel, and sees that the folder holds nothing
stale or damaged: the folder's name has the kernel's fingerprint, and a checksum covers its files.
"""

from __future__ import annotations

import contextlib
import hashlib
import inspect
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba

from ..process.child import lasting_temporary_folder

_CHECKSUM_FILE = "checksum"


class KernelCache:
    """The folder of one version of one kernel. Making it raises OSError if nothing can be written anywhere."""

    def __init__(self, function: Callable[..., Any], fingerprint: str) -> None:
        source = Path(inspect.getfile(function))
        name = f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        self.folder = _first_writable(root / name for root in _roots(source.parent)) / fingerprint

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
        _skip_loading_the_compiler(dispatcher)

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


def _roots(source_folder: Path) -> Iterator[Path]:
    """Places for the cache, best first: the user's choice, beside the source, the home folder, a temporary one."""
    installation = hashlib.sha256(os.fsencode(source_folder)).hexdigest()[:8]  # several may share a place
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "cap-toolkit", installation).absolute()
    yield source_folder.absolute() / "__pycache__"
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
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


def _skip_loading_the_compiler(dispatcher: Any) -> None:
    """Numba imports its whole compiler before it reads its cache, though a cached kernel needs only the runtime.

    This shortcut uses private parts of Numba. Where they have moved, the usual way is taken, which is only slower.
    """
    try:
        from numba.core.runtime import rtsys

        store = dispatcher._cache
        load_as_usual = store.load_overload
    except (ImportError, AttributeError):
        return

    def load(signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return store._load_overload(signature, context)
        except Exception:
            return load_as_usual(signature, context)

    store.load_overload = load
