"""How `solve`, `replan` and `serve` hand over a result: save it, print it, and exit with the right code."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from .options import FAILED, INTERRUPTED, require_writable, say, say_json

ResultFile = Annotated[
    Path | None, Option(metavar="FILE", help="Save the result (.json), or its plan (.csv, .tsv, .xlsx).")
]


def require_savable(out: Path | None, table_file: Path | None = None) -> None:
    """Fail before the work, not after it."""
    if not (out or table_file):
        return  # and spare the import of the writers
    from ..formats.paths import naming
    from ..formats.saving import result_extension, table_extension

    for path, require_extension in ((out, result_extension), (table_file, table_extension)):
        if path:
            with naming(path):
                require_extension(path)
            require_writable(path)


def deliver(
    result: Any, out: Path | None, as_json: bool, say_details: Callable[[], None], table_file: Path | None = None
) -> None:
    """Save a result to `out`, and its table to `table_file`. It is printed even if the saving fails."""
    from ..runtime.supervision import uninterrupted

    has_plan = result.plan is not None
    try:
        with uninterrupted():
            if out:
                _save_if_possible(result, out, has_plan)
            if table_file:
                _save_if_possible(result.table(), table_file, has_plan)
    finally:
        if as_json:
            from ..formats.result_documents import result_document

            say_json(result_document(result))
        else:
            say(result)
            say_details()
    if result.stop_reason == "interrupted":
        raise Exit(INTERRUPTED)
    if not has_plan:
        raise Exit(FAILED)


def _save_if_possible(item: Any, path: Path, has_plan: bool) -> None:
    """With no plan, only JSON has anything to hold. Say so, since an older file of that name could mislead."""
    from ..formats.saving import save

    if has_plan or path.suffix.lower() == ".json":
        save(item, path)
    else:
        say(f"There is no plan, so {path} was not written.", error=True)


def say_rows(table: Any) -> None:
    """A table without its caption, which has been said already."""
    say(f"\n{replace(table, caption='')}")
