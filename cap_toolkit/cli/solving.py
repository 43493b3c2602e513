"""The commands that find and judge plans and bounds."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from .options import (
    FAILED,
    INTERRUPTED,
    METHOD_NAMES,
    AsJson,
    Iterations,
    Loader,
    MaxSpan,
    NetworkArgument,
    ObjectiveName,
    Runs,
    Seed,
    Settings,
    TimeLimit,
    TodayFile,
    Workers,
    given,
    method_options,
    reads_networks,
    say,
    say_json,
    watching,
)
from .results import ResultFile, say_rows, solve_and_deliver


@reads_networks
def solve(
    load: Loader,
    network: NetworkArgument,
    objective: ObjectiveName = "span",
    method: Annotated[str, Option(metavar="M", help=METHOD_NAMES)] = "auto",
    time_limit: TimeLimit = 30,
    seed: Seed = 0,
    runs: Runs = None,
    iterations: Iterations = None,
    workers: Workers = None,
    settings: Settings = None,
    start: Annotated[Path | None, Option(metavar="RESULT", help="A saved result or plan to improve on.")] = None,
    today: TodayFile = None,
    max_span: MaxSpan = None,
    out: ResultFile = None,
    as_json: AsJson = False,
) -> None:
    """Find the best plan, and prove how good it is."""
    limits = {"time_limit": time_limit, "seed": seed, "iterations": iterations, "workers": workers}
    options = method_options(settings, runs) | given(today=today, max_span=max_span)
    solve_and_deliver(
        lambda: load(network), out, as_json, None, method=method, objective=objective, start=start, **limits, **options
    )


@reads_networks
def bound(
    load: Loader, network: NetworkArgument, time_limit: TimeLimit = 1, workers: Workers = None, as_json: AsJson = False
) -> None:
    """Find a lower bound, and the cells behind it."""
    from ..formats.result_documents import bound_document
    from ..objectives.solve import bound_run

    graph = load(network)
    with watching(announce_only=True):
        run = bound_run(graph, time_limit, workers)
    if as_json:
        say_json(bound_document(run.bound))
    else:
        say(f"lower bound {run.bound.value} ({run.bound.source})\n{run.bound}")
        if run.bound.prices:
            say_rows(run.bound.table())
    if run.stop_reason == "interrupted":
        raise Exit(INTERRUPTED)


@reads_networks
def verify(
    load: Loader,
    network: NetworkArgument,
    result: Annotated[
        Path, Argument(metavar="RESULT", help="A result or a bound (.json), or a plan (.json, .csv, .xlsx).")
    ],
    today: TodayFile = None,
    objective: Annotated[
        str | None, Option(metavar="NAME", help="Score a plan under this objective, and refuse a result for another.")
    ] = None,
    strict: Annotated[bool, Option("--strict", help="Refuse a status that rests on a solver's word.")] = False,
    as_json: AsJson = False,
) -> None:
    """Recheck a plan and its certificate, with no solver."""
    from ..formats.text import FORMAT
    from ..objectives import verifying

    found = verifying.verify(load(network), result, today=today, objective=objective, strict=strict)
    if as_json:
        names = ["ok", "optimal", "infeasible", "objective", "value", "value_bound", "band", "max_span"]
        names += ["span", "lower_bound", "aim", "count", "count_bound", "problems", "unchecked", "notes", "shortest"]
        facts = {name: getattr(found, name) for name in names}
        say_json({"format": FORMAT, **facts, "violations": [str(violation) for violation in found.violations]})
    else:
        say(found)
    if not found.ok:
        raise Exit(FAILED)


COMMANDS = (solve, bound, verify)
