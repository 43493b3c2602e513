"""The commands for a network that is already on the air."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import (
    AsJson,
    Iterations,
    Loader,
    MaxSpan,
    NetworkArgument,
    Seed,
    TimeLimit,
    Workers,
    reads_networks,
)
from .results import ResultFile, solve_and_deliver

Method = Annotated[str, Option(metavar="M", help="auto, or ip for the integer program without the search.")]
Today = Annotated[Path, Argument(metavar="TODAY", help="Today's plan (.csv, .xlsx, .json), or a saved result.")]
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
    limits = {"time_limit": time_limit, "seed": seed, "iterations": iterations, "workers": workers}
    question = {"objective": "retunes", "today": today, "max_span": max_span}
    solve_and_deliver(lambda: load(network), out, as_json, changes, method=method, **question, **limits)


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
    limits = {"time_limit": time_limit, "seed": seed, "iterations": iterations, "workers": workers}
    solve_and_deliver(lambda: load(network), out, as_json, unserved, method=method, objective="unserved", **limits)


COMMANDS = (replan, serve)
