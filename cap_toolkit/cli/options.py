"""The options and the output that commands share."""

from __future__ import annotations

import contextlib
import functools
import inspect
import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..formats.known_formats import FORMAT_NAMES
from ..model.errors import InputError
from ..model.labels import printable
from ..model.objectives import OBJECTIVES
from ..objectives.methods import methods_of
from ..objectives.span import METHODS

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_OUTPUTS = ("out", "target", "changes", "unserved")  # the arguments, of any command, that name a file to write
_MAY_BE_REPLACED = ("start",)  # solve --start plan.json --out plan.json improves a plan in place
METHOD_NAMES = f"From {', '.join(METHODS)}."

NetworkArgument = Annotated[str, Argument(metavar="NETWORK", help="A file, or a name such as dias-11 or geom/GEOM20.")]
NetworksArgument = Annotated[
    list[str], Argument(metavar="NETWORK...", help="Files, names such as dias-11, or collections such as geom.")
]
TimeLimit = Annotated[float, Option(metavar="S", help="Wall-clock seconds for each run.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random numbers.")]
Runs = Annotated[int | None, Option(metavar="N", help="Runs of sa; the paper makes 10.")]
Iterations = Annotated[int | None, Option(metavar="N", help="A budget of moves, which makes a run repeatable.")]
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use. Default: all, or 1 with --iterations.")]
Methods = Annotated[str, Option(metavar="A,B", help=METHOD_NAMES)]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="An option of a method, such as cooling=0.25.")
]
ObjectiveName = Annotated[
    str, Option("--objective", metavar="NAME", help=f"What to minimise: {', '.join(OBJECTIVES)}.")
]
TodayFile = Annotated[Path | None, Option(metavar="FILE", help="Today's plan, which retunes are counted from.")]
MaxSpan = Annotated[int | None, Option(metavar="N", help="The most channels that a re-plan may span.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]


def _reading_options(
    format: Annotated[
        str | None, Option(metavar="NAME", help=f"The file's layout, if not to be guessed: {', '.join(FORMAT_NAMES)}.")
    ] = None,
    demands: Annotated[
        str | None, Option(metavar="LIST|FILE", help="Demands: one number, a list such as 3,1,2, or a file.")
    ] = None,
    unit_demands: Annotated[bool, Option("--unit-demands", help="Set every demand to 1.")] = False,
    unit_separations: Annotated[
        bool, Option("--unit-separations", help="Read every entry that is not 0 as a separation of 1.")
    ] = False,
    site_separation: Annotated[
        int | None, Option(metavar="N", help="The separation between cells that share a site.")
    ] = None,
    cosite: Annotated[int | None, Option(metavar="N", help="Set every co-site separation.")] = None,
    pairs: Annotated[Path | None, Option(metavar="FILE", help="The table of pairs for a table of cells.")] = None,
    reuse_distances: Annotated[
        str | None, Option(metavar="LIST", help="For a table of sites, such as 5,2. In km with latitude and longitude.")
    ] = None,
    threshold: Annotated[
        float | None, Option(metavar="X", help="The interference that a COST 259 scenario tolerates.")
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="Read only this sheet of a workbook.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's encoding, such as cp1250.")] = None,
    band: Annotated[
        str | None, Option(metavar="RANGES", help="The channels that may be used, such as 10-35,60-90.")
    ] = None,
    rename: Annotated[
        list[str] | None,
        Option(metavar="OLD=NEW", help="Read a column or an attribute under another name, such as weight=separation."),
    ] = None,
) -> None:
    """Only its signature is used."""


_READING_OPTIONS = inspect.signature(_reading_options, eval_str=True).parameters
Loader = Callable[[str], Any]


def reads_networks(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `load`, and hand it a loader that applies them as its first argument."""

    @functools.wraps(command)
    def wrapped(**arguments: Any) -> None:
        _refuse_overwriting(arguments)
        options = {name: arguments.pop(name) for name in _READING_OPTIONS}
        if options["reuse_distances"] is not None:
            options["reuse_distances"] = _reuse_distances(options["reuse_distances"])
        options["rename"] = _new_names(options["rename"] or [])
        command(functools.partial(_load_and_describe, **options), **arguments)

    _, *own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [*own, *_READING_OPTIONS.values()]
    wrapped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapped


def _load_and_describe(source: str, **options: Any) -> Any:
    from ..formats.description import describe_valid
    from ..formats.loading import load

    graph = load(source, **options)
    say(f"Read {describe_valid(graph)}", error=True)
    return graph


def _reuse_distances(text: str) -> list[float]:
    from ..formats.numerals import decimal

    return [decimal(word, "--reuse-distances: a distance") for word in text.replace(",", " ").split()]


def _new_names(renames: list[str]) -> dict[str, str]:
    new_names = {}
    for rename in renames:
        old, _, new = rename.rpartition("=")
        if not old or not new:
            raise InputError(f"--rename {rename!r} is not OLD=NEW. Write it as weight=separation.")
        new_names[old] = new
    return new_names


def _refuse_overwriting(arguments: dict[str, Any]) -> None:
    """No output may be a file that another argument names. A new command gets this guard without asking for it."""
    for name in _OUTPUTS:
        output = arguments.get(name)
        if output is None:
            continue
        for other_name, value in arguments.items():
            if other_name in _OUTPUTS:
                if other_name != name and value is not None and _resolved(value) == _resolved(output):
                    raise InputError(f"{output} is given for two outputs. Choose a name for each.")
            elif other_name not in _MAY_BE_REPLACED and any(_is_same_file(output, path) for path in _paths_in(value)):
                raise InputError(f"{output} is also the input, which would be lost. Choose another name.")


def _paths_in(value: Any) -> Iterator[str | Path]:
    """An argument may be a path, a list of them, a method such as ga.py:solve, or the command line of a program."""
    for each in value if isinstance(value, list | tuple) else [value]:
        if isinstance(each, str | Path):
            yield each
        if isinstance(each, str):
            yield from re.split(r"[\s,:]+", each)


def _resolved(path: str | Path) -> str:
    return os.path.realpath(os.path.expanduser(path))


def _is_same_file(one: str | Path, two: str | Path) -> bool:
    one, two = _resolved(one), _resolved(two)
    return os.path.isfile(one) and os.path.isfile(two) and os.path.samefile(one, two)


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
    methods = [method for objective in OBJECTIVES for method in methods_of(objective).values()]
    known = sorted({option for method in methods for option in method.options} - {"solver"})
    if strangers := options.keys() - known:
        raise InputError(f"--set has no option {min(strangers)!r}. Choose from: {', '.join(known)}.")
    return options if runs is None else options | {"runs": runs}


def given(**arguments: Any) -> dict[str, Any]:
    """Those of an objective's arguments that the user has set."""
    return {name: value for name, value in arguments.items() if value is not None}


def require_writable(path: Path) -> None:
    """Fail before the work, not after it."""
    if path.is_dir() or not (os.access(path, os.W_OK) or (path.parent.is_dir() and os.access(path.parent, os.W_OK))):
        raise InputError(f"{path} cannot be written. Check that its folder exists, or choose another path.")


@contextlib.contextmanager
def watching(announce_only: bool = False) -> Iterator[bool]:
    """Whether to show progress. Without it, the notice that kernels are being compiled still goes to standard error."""
    from ..runtime.progress import announcements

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
