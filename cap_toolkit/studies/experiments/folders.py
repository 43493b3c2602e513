"""An experiment's folder.

`experiment.json` is the manifest: the format number, the settings, and what identifies each network and method.
`runs.jsonl` has one line for each finished run. A run is only ever appended, so a kill can tear the last line at most.
`proofs/` has the SAT proofs that would bloat those two.
"""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import filelock

from ...formats import documents, text
from ...model.errors import InputError
from ...model.table import Table
from . import proof_files

MANIFEST, RUNS = "experiment.json", "runs.jsonl"
_LOCK = ".lock"  # the system frees it when its holder ends, so a file that is left behind means nothing
_KEY = ("network", "method", "seed", "settings")


def identity(run: Mapping[str, Any]) -> str:
    """Text that is the same for a planned run and for its record."""
    return json.dumps([run[name] for name in _KEY], sort_keys=True)


def write_manifest(folder: Path, manifest: Mapping[str, Any]) -> None:
    text.write_whole(folder / MANIFEST, documents.dumps(proof_files.stored(folder, manifest)))


def write_summary(folder: Path, summary: Table) -> None:
    text.write_table(summary, folder / "summary")


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The manifest, or None for a folder that holds no experiment yet."""
    path = folder / MANIFEST
    if not path.exists():
        if (folder / RUNS).exists() and (folder / RUNS).stat().st_size:
            raise InputError(
                f"{folder} has runs but no {MANIFEST} to say what they are. Restore it, or choose another folder."
            )
        return None
    try:
        manifest = documents.parse(text.decode(text.read_bytes(path)))
        if isinstance(manifest, dict) and "format" in manifest:
            text.require_format(manifest["format"], "The experiment")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not _is_whole_manifest(manifest):
        raise InputError(f"{path} is damaged. Restore it, or choose another folder.")
    return proof_files.restored(folder, manifest)


def _is_whole_manifest(manifest: Any) -> bool:
    try:
        return (
            "format" in manifest
            and all({"fingerprint", "lower_bound", "span"} <= each.keys() for each in manifest["networks"].values())
            and isinstance(manifest["methods"], dict)
            and isinstance(manifest["settings"]["grid"], dict)
        )
    except (AttributeError, KeyError, TypeError):
        return False


def read_runs(folder: Path, manifest: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The finished runs. A last line that a kill has torn is left out; any other bad line is an error."""
    path = folder / RUNS
    lines = text.read_bytes(path).split(b"\n") if path.exists() else []
    runs = {}
    for number, line in enumerate(lines, 1):
        if run := _run_in(line, manifest):
            runs[identity(run)] = run
        elif line.strip() and number < len(lines):
            raise InputError(
                f"{path}: line {number} is not a run of this experiment. Delete the line, and that run is made again."
            )
    return proof_files.restored(folder, list(runs.values()))


def _run_in(line: bytes, manifest: Mapping[str, Any]) -> dict[str, Any] | None:
    try:
        run = json.loads(line)
        belongs = run["network"] in manifest["networks"] and run["method"] in manifest["methods"]
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    return run if belongs and {*_KEY, "span", "status", "seconds"} <= run.keys() else None


@contextlib.contextmanager
def appending(folder: Path) -> Iterator[Callable[[dict[str, Any]], None]]:
    """Lock the folder, and give a function that adds a run to it for good."""

    def append(run: dict[str, Any]) -> None:
        file.write(documents.one_line(proof_files.stored(folder, run)).encode() + b"\n")
        file.flush()
        os.fsync(file.fileno())

    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(filelock.FileLock(folder / _LOCK, timeout=0))
            file = stack.enter_context((folder / RUNS).open("a+b"))
        except filelock.Timeout:
            raise InputError(
                f"Another experiment is writing to {folder}. Wait for it, or choose another folder."
            ) from None
        except OSError as error:
            raise InputError(f"{folder} cannot be written: {error.strerror}. Choose another folder.") from None
        if (folder / MANIFEST).exists():  # or else the file is not ours to mend
            _mend_last_line(file)
        yield append


def _mend_last_line(file: IO[bytes]) -> None:
    """End a last line that is whole but for its newline, and cut off one that is torn."""
    file.seek(0)
    content = file.read()
    last_line = content[content.rfind(b"\n") + 1 :]
    try:
        json.loads(last_line)
    except ValueError:
        file.truncate(len(content) - len(last_line))
    else:
        file.write(b"\n")
        file.flush()
