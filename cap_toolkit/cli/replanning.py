"""The commands for a network that is already on the air."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..model.errors import InputError
from .options import (
    AsJson,
    Iterations,
    Loader,
    NetworkArgument,
    Seed,
    TimeLimit,
    Workers,
    reads_networks,
    require_writable,
    say,
    watching,
)
from .results import ResultFile, deliver, require_savable, say_rows

_MOST_ROWS_PRINTED = 60

Method = Annotated[str, Option(metavar="M", help="auto, or ip for the integer program without the search.")]


@reads_networks
def replan(
    load: Loader,
    network: NetworkArgument,
    today: Annotated[Path, Argument(metavar="TODAY", help="Today's plan (.csv, .xlsx, .json), or a saved result.")],
    max_span: Annotated[int | None, Option(metavar="N", help="The most channels that the new plan may span.")] = None,
    method: Method = "auto",
    time_limit: TimeLimit = 30,
    seed: Seed = 0,
    iterations: Iterations = None,
    workers: Workers = None,
    out: ResultFile = None,
    changes: Annotated[
        Path | None, Option(metavar="FILE", help="Save the table of changes (.csv, .tsv, .xlsx).")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fit today's plan to a changed network, with the fewest retunes."""
    from ..formats.saving import table_extension
    from ..solving import replanning

    require_savable(out)
    if changes:
        table_extension(changes)
        require_writable(changes)
        if out and out.resolve() == changes.resolve():
            raise InputError(f"--out and --changes both name {out}, so one would be lost. Choose two names.")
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
    hint = "Save them all with --changes changes.csv."
    deliver(result, out, as_json, say_details=lambda: _say_first_rows(result.changes, hint), changes=changes)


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
    as_json: AsJson = False,
) -> None:
    """Serve the most calls within a band that is too small."""
    from ..solving import serving

    require_savable(out)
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
    hint = "A result saved with --out result.json has them all."
    deliver(result, out, as_json, say_details=lambda: _say_first_rows(result.table(), hint))


def _say_first_rows(table: Any, hint: str) -> None:
    from ..model.table import Table

    if table.rows:
        say_rows(Table(table.columns, table.rows[:_MOST_ROWS_PRINTED]))
    if len(table.rows) > _MOST_ROWS_PRINTED:
        say(f"… and {len(table.rows) - _MOST_ROWS_PRINTED:,} more cells. {hint}")


COMMANDS = (replan, serve)
