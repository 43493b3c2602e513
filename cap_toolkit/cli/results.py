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


def require_savable(out: Path | None) -> None:
    """Fail before the work, not after it."""
    from ..formats.saving import result_extension

    if out:
        result_extension(out)
        require_writable(out)


def deliver(
    result: Any, out: Path | None, as_json: bool, say_details: Callable[[], None], changes: Path | None = None
) -> None:
    """Save a result, and the table of its `changes`. It is printed even if the saving fails."""
    from ..formats.result_documents import result_document
    from ..formats.saving import save
    from ..runtime.supervision import uninterrupted

    has_plan = result.plan is not None
    try:
        with uninterrupted():
            if out and (has_plan or out.suffix.lower() == ".json"):
                save(result, out)
            if changes and has_plan:
                save(result.changes, changes)
    finally:
        if as_json:
            say_json(result_document(result))
        else:
            say(result)
            say_details()
    if result.stop_reason == "interrupted":
        raise Exit(INTERRUPTED)
    if not has_plan:
        raise Exit(FAILED)


def say_rows(table: Any) -> None:
    """A table without its caption, which has been said already."""
    say(f"\n{replace(table, caption='')}")
