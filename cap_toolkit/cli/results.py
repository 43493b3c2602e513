"""How `solve`, `replan` and `serve` hand over a result: save it, print it, and exit with the right code."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from .options import FAILED, INTERRUPTED, require_writable, say, say_json, watching

_MOST_ROWS_PRINTED, _MOST_CALLS_PRINTED = 60, 200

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


def solve_and_deliver(
    load_network: Callable[[], Any], out: Path | None, as_json: bool, table_file: Path | None = None, **arguments: Any
) -> None:
    """The work of each of these commands. `arguments` are those of `solve`."""
    from ..objectives.solve import solve

    require_savable(out, table_file)
    graph = load_network()
    with watching() as progress:
        result = solve(graph, progress=progress, **arguments)
    deliver(result, out, as_json, table_file)


def deliver(result: Any, out: Path | None, as_json: bool, table_file: Path | None) -> None:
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
            _say_tables(result, out, table_file)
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


def _say_tables(result: Any, out: Path | None, table_file: Path | None) -> None:
    """Where the value comes from, and then the result's own table. That is left out if it is a saved or a long plan."""
    for heading, table in result.details.items():
        if table.rows:
            say(f"\n{heading.capitalize()}:")
            _say_first_rows(table, "The saved result has them all.")
    table = result.table()
    if "channels" not in table.columns:
        _say_first_rows(table, f"They are all in {table_file}." if table_file else "The saved result has them all.")
    elif result.plan and not out:
        if sum(map(len, result.plan.values())) <= _MOST_CALLS_PRINTED:
            say_rows(table)
        else:
            say("Save the plan with --out plan.csv or --out result.json.")


def _say_first_rows(table: Any, hint: str) -> None:
    if table.rows:
        say_rows(replace(table, rows=table.rows[:_MOST_ROWS_PRINTED]))
    if len(table.rows) > _MOST_ROWS_PRINTED:
        say(f"… and {len(table.rows) - _MOST_ROWS_PRINTED:,} more cells. {hint}")


def say_rows(table: Any) -> None:
    """A table without its caption, which has been said already."""
    say(f"\n{replace(table, caption='')}")
