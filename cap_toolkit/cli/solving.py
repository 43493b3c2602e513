"""The commands that find and judge plans and bounds."""

from __future__ import annotations

from dataclasses import replace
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
    NetworkArgument,
    Runs,
    Seed,
    Settings,
    TimeLimit,
    Workers,
    method_options,
    reads_networks,
    require_writable,
    say,
    say_json,
    watching,
)

_MOST_CALLS_PRINTED = 200


@reads_networks
def solve(
    load: Loader,
    network: NetworkArgument,
    method: Annotated[str, Option(metavar="M", help=METHOD_NAMES)] = "auto",
    time_limit: TimeLimit = 30,
    seed: Seed = 0,
    runs: Runs = None,
    iterations: Iterations = None,
    workers: Workers = None,
    settings: Settings = None,
    start: Annotated[Path | None, Option(metavar="RESULT", help="A saved result or plan to improve on.")] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save the result (.json), or its plan (.csv, .tsv, .xlsx).")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find a plan of least span, and prove how good it is."""
    from ..formats import saving
    from ..formats.result_documents import result_document
    from ..solving import solve as methods

    if out:
        saving.result_extension(out)
        require_writable(out)
    graph, options = load(network), method_options(settings, runs)
    with watching() as progress:
        result = methods.solve(
            graph,
            method,
            time_limit=time_limit,
            seed=seed,
            iterations=iterations,
            workers=workers,
            start=start,
            progress=progress,
            **options,
        )
    try:
        if out and (result.plan is not None or out.suffix.lower() == ".json"):
            saving.save(result, out)
    finally:
        if as_json:
            say_json(result_document(result))
        else:
            say(result)
            if result.plan and not out:
                is_short = sum(map(len, result.plan.values())) <= _MOST_CALLS_PRINTED
                say(
                    f"\n{replace(result.table(), caption='')}"
                    if is_short
                    else "Save the plan with --out plan.csv or --out result.json."
                )
    raise Exit(INTERRUPTED if result.stop_reason == "interrupted" else FAILED * (result.plan is None))


@reads_networks
def bound(
    load: Loader, network: NetworkArgument, time_limit: TimeLimit = 1, workers: Workers = None, as_json: AsJson = False
) -> None:
    """Find a lower bound, and the cells behind it."""
    from ..formats.result_documents import bound_document
    from ..solving.solve import bound_run

    graph = load(network)
    with watching(announce_only=True):
        run = bound_run(graph, time_limit, workers)
    if as_json:
        say_json(bound_document(run.bound))
    else:
        say(f"lower bound {run.bound.value} ({run.bound.source})\n{run.bound}")
        if run.bound.prices:
            say(f"\n{replace(run.bound.table(), caption='')}")
    raise Exit(INTERRUPTED * (run.stop_reason == "interrupted"))


@reads_networks
def verify(
    load: Loader,
    network: NetworkArgument,
    result: Annotated[
        Path, Argument(metavar="RESULT", help="A result or a bound (.json), or a plan (.json, .csv, .xlsx).")
    ],
    as_json: AsJson = False,
) -> None:
    """Recheck a plan and its certificate, with no solver."""
    from ..formats.text import FORMAT
    from ..solving import verifying

    found = verifying.verify(load(network), result)
    if as_json:
        facts = {
            name: getattr(found, name) for name in ("ok", "optimal", "span", "lower_bound", "problems", "unchecked")
        }
        say_json({"format": FORMAT, **facts, "violations": list(map(str, found.violations))})
    else:
        say(found)
    raise Exit(FAILED * (not found.ok))


COMMANDS = (solve, bound, verify)
