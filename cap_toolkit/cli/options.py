"""The options and the output that commands share."""

from __future__ import annotations

import contextlib
import functools
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..model.errors import InputError
from ..model.labels import printable
from ..solving.methods import METHODS

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
METHOD_NAMES = f"From {', '.join(METHODS)}."

NetworkArgument = Annotated[str, Argument(metavar="NETWORK", help="A built-in name, or a file.")]
NetworksArgument = Annotated[list[str], Argument(metavar="NETWORK...", help="Built-in names, or files.")]
TimeLimit = Annotated[float, Option(metavar="S", help="Wall-clock seconds for each run.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random numbers.")]
Runs = Annotated[int | None, Option(metavar="N", help="Runs of sa; the paper makes 10.")]
Iterations = Annotated[int | None, Option(metavar="N", help="A budget of moves, which makes a run repeatable.")]
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use. Default: all, or 1 with --iterations.")]
Methods = Annotated[str, Option(metavar="A,B", help=METHOD_NAMES)]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="An option of a method, such as cooling=0.25.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]


def _reading_options(
    demands: Annotated[
        str | None, Option(metavar="LIST|FILE", help="Demands: one number, a list such as 3,1,2, or a file.")
    ] = None,
    unit_demands: Annotated[bool, Option("--unit-demands", help="Set every demand to 1.")] = False,
    cosite: Annotated[int | None, Option(metavar="N", help="Set every co-site separation.")] = None,
    pairs: Annotated[Path | None, Option(metavar="FILE", help="The table of pairs for a table of cells.")] = None,
    reuse_distances: Annotated[
        str | None, Option(metavar="LIST", help="For a table of sites, such as 3.5,1.8.")
    ] = None,
    threshold: Annotated[
        float | None, Option(metavar="X", help="The interference that a COST 259 scenario tolerates.")
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="Read only this sheet of a workbook.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's encoding, such as cp1250.")] = None,
    band: Annotated[
        str | None, Option(metavar="RANGES", help="The channels that may be used, such as 10-35,60-90.")
    ] = None,
) -> None:
    """Only its signature is used."""


Loader = Callable[[str], Any]


def reads_networks(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `load`, and hand it a loader that applies them as its first argument."""
    reading = inspect.signature(_reading_options, eval_str=True).parameters

    @functools.wraps(command)
    def wrapped(**arguments: Any) -> None:
        from ..formats.loading import load
        from ..formats.text import decimal

        options = {name: arguments.pop(name) for name in reading}
        if options["reuse_distances"] is not None:
            options["reuse_distances"] = [
                decimal(word.strip(), "--reuse-distances") for word in options["reuse_distances"].split(",")
            ]
        _refuse_overwriting(arguments, options)
        command(functools.partial(load, **options), **arguments)

    _, *own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [*own, *reading.values()]
    wrapped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapped


def _refuse_overwriting(arguments: dict[str, Any], options: dict[str, Any]) -> None:
    output = arguments.get("out") or arguments.get("target")
    for source in (arguments.get("network"), arguments.get("source"), options["pairs"], options["demands"]):
        if output and source and os.path.isfile(output) and os.path.isfile(source) and os.path.samefile(output, source):
            raise InputError(f"{output} is also the input, which would be lost. Choose another name.")


def value_lists(assignments: list[str] | None) -> dict[str, list[Any]]:
    """NAME=A,B,… with numbers, true and false read as such."""

    def value(word: str) -> Any:
        try:
            return json.loads(word.lower())
        except (ValueError, RecursionError):
            return word

    lists = {}
    for assignment in assignments or ():
        name, _, words = assignment.partition("=")
        if not name or not words:
            raise InputError(f"{assignment!r} is not NAME=VALUE. Write it as cooling=0.25.")
        lists[name.strip().replace("-", "_")] = [value(word) for word in words.split(",")]
    return lists


def method_options(assignments: list[str] | None, runs: int | None) -> dict[str, Any]:
    options = {name: values[0] if len(values) == 1 else values for name, values in value_lists(assignments).items()}
    known = sorted({option for method in METHODS.values() for option in method.options} - {"solver"})
    if strangers := options.keys() - known:
        raise InputError(f"--set has no option {min(strangers)!r}. Choose from: {', '.join(known)}.")
    return options if runs is None else options | {"runs": runs}


def require_writable(path: Path) -> None:
    """Fail before the work, not after it."""
    if path.is_dir() or not (os.access(path, os.W_OK) or (path.parent.is_dir() and os.access(path.parent, os.W_OK))):
        raise InputError(f"{path} cannot be written. Check that its folder exists, or choose another path.")


@contextlib.contextmanager
def watching(announce_only: bool = False) -> Iterator[bool]:
    """Whether to show progress. Without it, the notice that kernels are being compiled still goes to standard error."""
    from ..display.progress import announcements

    if sys.stderr.isatty() and not announce_only:
        yield True
    else:
        with announcements(lambda text: say(text, error=True)):
            yield False


def say(text: object, *, error: bool = False) -> None:
    print("\n".join(map(printable, str(text).split("\n"))), file=sys.stderr if error else sys.stdout, flush=True)


def say_json(document: dict[str, Any]) -> None:
    from ..formats.documents import dumps

    print(dumps(document), end="", flush=True)
