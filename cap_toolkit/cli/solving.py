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
    NetworkArgument,
    Runs,
    Seed,
    Settings,
    TimeLimit,
    Workers,
    method_options,
    reads_networks,
    say,
    say_json,
    watching,
)
from .results import ResultFile, deliver, require_savable, say_rows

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
    out: ResultFile = None,
    as_json: AsJson = False,
) -> None:
    """Find a plan of least span, and prove how good it is."""
    from ..objectives.solve import solve as find_plan

    require_savable(out)
    graph, options = load(network), method_options(settings, runs)
    with watching() as progress:
        result = find_plan(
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

    def say_plan() -> None:
        if out or not result.plan:
            return
        if sum(map(len, result.plan.values())) <= _MOST_CALLS_PRINTED:
            say_rows(result.table())
        else:
            say("Save the plan with --out plan.csv or --out result.json.")

    deliver(result, out, as_json, say_details=say_plan)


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
    today: Annotated[
        Path | None, Option(metavar="FILE", help="The plan that a re-plan's retunes must be counted from.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Recheck a plan and its certificate, with no solver."""
    from ..formats.text import FORMAT
    from ..objectives import verifying

    found = verifying.verify(load(network), result, today=today)
    if as_json:
        names = ["ok", "optimal", "span", "lower_bound", "problems", "unchecked"]
        if found.aim != "span":
            names += ["aim", "count", "count_bound"]
        facts = {name: getattr(found, name) for name in names}
        say_json({"format": FORMAT, **facts, "violations": [str(violation) for violation in found.violations]})
    else:
        say(found)
    if not found.ok:
        raise Exit(FAILED)


COMMANDS = (solve, bound, verify)
