"""The commands for a network that is already on the air."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from .options import (
    AsJson,
    Iterations,
    Loader,
    NetworkArgument,
    Seed,
    TimeLimit,
    Workers,
    reads_networks,
    say,
    watching,
)
from .results import ResultFile, deliver, require_savable, say_rows

if TYPE_CHECKING:
    from ..model.table import Table

_MOST_ROWS_PRINTED = 60

Method = Annotated[str, Option(metavar="M", help="auto, or ip for the integer program without the search.")]
Today = Annotated[Path, Argument(metavar="TODAY", help="Today's plan (.csv, .xlsx, .json), or a saved result.")]
MaxSpan = Annotated[int | None, Option(metavar="N", help="The most channels that the new plan may span.")]
ChangesFile = Annotated[Path | None, Option(metavar="FILE", help="Save the table of changes (.csv, .tsv, .xlsx).")]
UnservedFile = Annotated[Path | None, Option(metavar="FILE", help="Save the calls left out (.csv, .tsv, .xlsx).")]


@reads_networks
def replan(
    load: Loader,
    network: NetworkArgument,
    today: Today,
    max_span: MaxSpan = None,
    method: Method = "auto",
    time_limit: TimeLimit = 30,
    seed: Seed = 0,
    iterations: Iterations = None,
    workers: Workers = None,
    out: ResultFile = None,
    changes: ChangesFile = None,
    as_json: AsJson = False,
) -> None:
    """Fit today's plan to a changed network, with the fewest retunes."""
    from ..objectives import replanning

    require_savable(out, table_file=changes)
    graph = load(network)
    with watching() as progress:
        result = replanning.replan(
            graph,
            today,
            max_span,
            method=method,
            time_limit=time_limit,
            seed=seed,
            iterations=iterations,
            workers=workers,
            progress=progress,
        )
    hint = f"They are all in {changes}." if changes else "Save them all with --changes changes.csv."
    deliver(result, out, as_json, say_details=lambda: _say_first_rows(result.changes, hint), table_file=changes)


@reads_networks
def serve(
    load: Loader,
    network: NetworkArgument,
    method: Method = "auto",
    time_limit: TimeLimit = 30,
    seed: Seed = 0,
    iterations: Iterations = None,
    workers: Workers = None,
    out: ResultFile = None,
    unserved: UnservedFile = None,
    as_json: AsJson = False,
) -> None:
    """Serve the most calls within a band that is too small."""
    from ..objectives import serving

    require_savable(out, table_file=unserved)
    graph = load(network)
    with watching() as progress:
        result = serving.serve(
            graph,
            method=method,
            time_limit=time_limit,
            seed=seed,
            iterations=iterations,
            workers=workers,
            progress=progress,
        )
    hint = f"They are all in {unserved}." if unserved else "Save them all with --unserved unserved.csv."
    deliver(result, out, as_json, say_details=lambda: _say_first_rows(result.table(), hint), table_file=unserved)


def _say_first_rows(table: Table, hint: str) -> None:
    if table.rows:
        say_rows(replace(table, rows=table.rows[:_MOST_ROWS_PRINTED]))
    if len(table.rows) > _MOST_ROWS_PRINTED:
        say(f"… and {len(table.rows) - _MOST_ROWS_PRINTED:,} more cells. {hint}")


COMMANDS = (replan, serve)
