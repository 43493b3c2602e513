"""The commands that set methods side by side."""

from __future__ import annotations

import math
import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from ..model.errors import InputError
from ..model.objectives import SPAN
from .options import (
    FAILED,
    INTERRUPTED,
    METHOD_NAMES,
    AsJson,
    Iterations,
    Loader,
    MaxSpan,
    NetworksArgument,
    ObjectiveName,
    Runs,
    Seed,
    Settings,
    TimeLimit,
    Workers,
    given,
    method_options,
    reads_networks,
    require_writable,
    say,
    say_json,
    value_lists,
    watching,
)

_METHODS_HELP = f"{METHOD_NAMES} Or a function of yours, as FILE.py:FUNCTION."
_PROGRAM_HELP = 'A heuristic in any language, such as "./ga {network} {plan} --seed {seed}".'
OwnMethods = Annotated[str | None, Option(metavar="A,B", help=_METHODS_HELP)]
Programs = Annotated[list[str] | None, Option("--program", metavar="COMMAND", help=_PROGRAM_HELP)]
TodayFiles = Annotated[
    list[Path] | None, Option("--today", metavar="FILE", help="Today's plan: one for all networks, or one for each.")
]
_USUAL_METHODS = "sa,search"  # of an experiment
Timeout = Annotated[float | None, Option(metavar="S", help="Kill a function or program of yours after this long.")]


@reads_networks
def validate(
    load: Loader,
    method: Annotated[str | None, Argument(metavar="METHOD", help=_METHODS_HELP)] = None,
    program: Annotated[str | None, Option(metavar="COMMAND", help=_PROGRAM_HELP)] = None,
    objective: ObjectiveName = SPAN.name,
    today: TodayFiles = None,
    max_span: MaxSpan = None,
    count: Annotated[int, Option(metavar="N", help="How many networks to generate.")] = 200,
    seed: Seed = 0,
    timeout: Annotated[float, Option(metavar="S", help="A call that takes longer is a hang.")] = 5,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="The time limit that the method is told. Default: 1.")
    ] = None,
    restrictions: Annotated[
        bool, Option("--restrictions", help="Add blocked and fixed channels, and a spectrum.")
    ] = False,
    allowed_lists: Annotated[bool, Option("--allowed-lists", help="Give cells lists of allowed channels.")] = False,
    duplex: Annotated[bool, Option("--duplex", help="Add duplex pairs.")] = False,
    odd_labels: Annotated[bool, Option("--odd-labels", help="Use labels other than 1 to n.")] = False,
    networks: Annotated[
        list[str] | None, Option("--network", metavar="NETWORK", help="Use this network, and generate none.")
    ] = None,
    settings: Settings = None,
    shrink: Annotated[bool, Option(help="Look for the smallest network with the worst verdict.")] = True,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save that network, as .json for instance.")] = None,
    as_json: AsJson = False,
) -> None:
    """Judge your heuristic on many small networks. Exits with 1 on an invalid plan, a crash or a hang."""
    from ..formats.networks.toolkit_json import network_document
    from ..formats.result_documents import plan_entries
    from ..formats.saving import save
    from ..formats.text import FORMAT
    from ..studies.validation.validate import validate as validate_method

    if (method is None) == (program is None):
        raise InputError('Give one method: FILE.py:FUNCTION, the name of one of ours, or --program "./ga ...".')
    if out:
        _require_network_file(out)
    graphs, arguments = _questions(load, networks or [], today, max_span)
    options = _one_value_each(settings) | arguments
    with watching() as progress:
        found = validate_method(
            method if program is None else _programs([program])[0],
            objective=objective,
            count=count,
            seed=seed,
            timeout=timeout,
            networks=graphs or None,
            restrictions=restrictions,
            allowed_lists=allowed_lists,
            duplex=duplex,
            odd_labels=odd_labels,
            time_limit=time_limit,
            shrink=shrink,
            progress=progress,
            **options,
        )
    how_to_repeat = "To run this case again, save it with --out case.json, and then give --network case.json."
    if out:
        again = ["cap-toolkit", "validate", *([method] if method else ["--program", str(program)])]
        again += ["--network", str(out), "--seed", str(seed), "--timeout", f"{timeout:g}"]
        if time_limit is not None:
            again += ["--time-limit", f"{time_limit:g}"]
        if objective != SPAN.name:
            again += ["--objective", objective]
        for name, value in found.counterexample_arguments.items():
            again += [f"--{name}".replace("_", "-"), str(_beside(out, name) if isinstance(value, dict) else value)]
        for setting in settings or ():
            again += ["--set", setting]
        how_to_repeat = f"To run this case again: {shlex.join(again)}"
    report, smallest = found.report(how_to_repeat), found.counterexample
    if as_json:
        counterexample = None if smallest is None else network_document(smallest)
        verdicts = {"ok": found.ok, "counts": found.counts, "counterexample": counterexample, "report": report}
        verdicts["counterexample_arguments"] = {
            name: plan_entries(value) if isinstance(value, dict) else value
            for name, value in found.counterexample_arguments.items()
        }
        say_json(
            {
                "format": FORMAT,
                "method": found.method,
                "objective": objective,
                **verdicts,
                "rows": found.table().to_dicts(),
            }
        )
    else:
        say(report)
    if out and smallest is not None:
        save(smallest, out)
        for name, value in found.counterexample_arguments.items():
            if isinstance(value, dict):
                save(value, _beside(out, name))
    raise Exit(_exit_code(passed=found.ok, interrupted=found.interrupted))


@reads_networks
def compare(
    load: Loader,
    networks: NetworksArgument,
    methods: OwnMethods = None,
    programs: Programs = None,
    plans: Annotated[
        list[Path] | None, Option("--plan", metavar="FILE", help="Another tool's plan to judge (.json, .csv).")
    ] = None,
    objective: ObjectiveName = SPAN.name,
    today: TodayFiles = None,
    max_span: MaxSpan = None,
    claim: Annotated[float | None, Option(metavar="VALUE", help="A published value to judge.")] = None,
    require_optimal: Annotated[
        bool, Option("--require-optimal", help="Exit with 1 unless every row is proved optimal.")
    ] = False,
    time_limit: TimeLimit = 10,
    timeout: Timeout = None,
    seed: Seed = 0,
    runs: Runs = None,
    iterations: Iterations = None,
    workers: Workers = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Judge methods, plans or a claim against the best bound. By default sa and ip, or the objective's own."""
    from ..formats.result_documents import bound_document
    from ..formats.text import FORMAT
    from ..studies import comparison
    from ..studies.contenders.naming import usual_methods

    graphs, arguments = _questions(load, networks, today, max_span)
    if methods is None:
        methods = "" if plans or programs or claim is not None else ",".join(usual_methods(("sa", "ip"), objective))
    with watching() as progress:
        outcome = comparison.compare(
            graphs,
            [*_split(methods), *_programs(programs), *(plans or ())],
            objective=objective,
            claim=claim,
            time_limit=time_limit,
            timeout=math.inf if timeout is None else timeout,  # so that a function's prints and errors are contained
            seed=seed,
            iterations=iterations,
            workers=workers,
            progress=progress,
            **method_options(settings, runs),
            **arguments,
        )
    if as_json:
        rows = [row._asdict() for row in outcome.rows]
        bounds = {name: bound_document(bound) for name, bound in outcome.bounds.items()}
        say_json(
            {
                "format": FORMAT,
                "objective": objective,
                **given(max_span=max_span),
                "ok": outcome.ok,
                "rows": rows,
                "bounds": bounds,
                "best_known": {name: known._asdict() for name, known in outcome.best_known.items()},
            }
        )
    else:
        say(outcome)
    passed = outcome.all_optimal if require_optimal else outcome.ok
    raise Exit(_exit_code(passed=passed, interrupted=outcome.interrupted))


@reads_networks
def experiment(
    load: Loader,
    networks: NetworksArgument,
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder for runs.jsonl and the summaries. The same command resumes.")
    ],
    methods: Annotated[
        str, Option(metavar="A,B", help=f'{_METHODS_HELP} Give "" for programs alone.')
    ] = _USUAL_METHODS,
    programs: Programs = None,
    objective: ObjectiveName = SPAN.name,
    today: TodayFiles = None,
    max_span: MaxSpan = None,
    seeds: Annotated[int, Option(metavar="N", help="Use the seeds 0 to N - 1.")] = 10,
    grid: Annotated[
        list[str] | None, Option(metavar="NAME=A,B", help="Values of a setting to try, such as cooling=0.5,1.")
    ] = None,
    time_limit: TimeLimit = 30,
    timeout: Timeout = None,
    iterations: Iterations = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Runs at a time. Default: one for each core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")] = None,
    worker_wait: Annotated[float, Option(metavar="S", help="How long to wait for a cluster with no workers.")] = 20,
    as_json: AsJson = False,
) -> None:
    """Run methods on networks over many seeds, and summarise them."""
    from ..formats.text import FORMAT
    from ..studies.contenders.naming import usual_methods
    from ..studies.experiments.experiment import experiment as run_experiment
    from ..studies.experiments.samples import FAULTS

    graphs, arguments = _questions(load, networks, today, max_span)
    ours = usual_methods(_split(methods), objective) if methods == _USUAL_METHODS else _split(methods)
    contenders = [*ours, *_programs(programs)]
    if not contenders:
        raise InputError("There is no method to run. Give --methods or --program.")
    with watching() as progress:
        outcome = run_experiment(
            graphs,
            contenders,
            objective=objective,
            seeds=seeds,
            out=out,
            grid=value_lists(grid),
            time_limit=time_limit,
            timeout=timeout,
            iterations=iterations,
            jobs=jobs,
            client=scheduler,
            worker_wait=worker_wait,
            progress=progress,
            **arguments,
        )
    if as_json:
        say_json(
            {
                "format": FORMAT,
                "objective": objective,
                **given(max_span=max_span),
                "summary": outcome.table().to_dicts(),
            }
        )
    else:
        say(outcome)
    passed = not any(run["status"] in FAULTS for run in outcome.runs)
    raise Exit(_exit_code(passed=passed, interrupted=outcome.interrupted))


def _questions(
    load: Loader, networks: list[str], today: list[Path] | None, max_span: int | None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The networks by name, and the objective's arguments for them."""
    from ..instances.catalogue import expanded
    from ..studies.contenders.naming import named_networks

    graphs = named_networks([load(one) for each in networks for one in expanded(each)])
    if not today or len(today) == 1:
        return graphs, given(today=today[0] if today else None, max_span=max_span)
    if len(today) != len(graphs):
        raise InputError("Give --today once, or once for each network, in the same order.")
    return graphs, given(today=dict(zip(graphs, today, strict=True)), max_span=max_span)


def _beside(network_file: Path, argument: str) -> Path:
    """Where a plan that belongs to a counterexample is saved: case.json has case-today.json."""
    return network_file.with_name(f"{network_file.stem}-{argument}.json")


def _split(methods: str) -> list[str]:
    return [name.strip() for name in methods.split(",") if name.strip()]


def _programs(commands: list[str] | None) -> list[Any]:
    from ..studies.contenders.programs import program

    return [program(command) for command in commands or ()]


def _one_value_each(assignments: list[str] | None) -> dict[str, Any]:
    """The values of --set, for a method that may be the user's. `validate` checks that the method takes them."""
    options = {name: values[0] if len(values) == 1 else values for name, values in value_lists(assignments).items()}
    own = {"method", "count", "seed", "timeout", "networks", "restrictions", "odd_labels", "time_limit", "shrink"}
    if taken := options.keys() & {*own, "objective", "allowed_lists", "duplex", "progress"}:
        raise InputError(f"{min(taken)} is an argument of validate itself, so --set cannot give it. See --help.")
    return options


def _require_network_file(path: Path) -> None:
    """Fail before the work if the counterexample could not be saved."""
    from ..formats.paths import extension, naming

    require_writable(path)
    with naming(path):
        extension(path, (".json", ".graphml", ".col", ".csv", ".tsv", ".txt", ".xlsx"))


def _exit_code(*, passed: bool, interrupted: bool) -> int:
    if interrupted:
        return INTERRUPTED
    return 0 if passed else FAILED


COMMANDS = (validate, compare, experiment)
