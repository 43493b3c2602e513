"""The command line. Commands import what they need when they run, so that --help is quick."""

from __future__ import annotations

import copy
import gc
import os
import sys
import warnings

import typer

from ..model.errors import CapError, InputError
from ..model.version import __version__
from . import networks, pictures, publishing, replanning, solving, studies
from .options import BAD_INPUT, FAILED, INTERRUPTED, say

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # imports make many objects and little garbage

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False, no_args_is_help=True)
for subject in (solving, replanning, studies, publishing, networks, pictures):
    for command in subject.COMMANDS:
        app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cap-toolkit {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    _: bool = typer.Option(False, "--version", callback=_show_version, is_eager=True, help="Show the version."),
) -> None:
    """Channel assignment: optimal plans, with proofs that anyone can check.

    Exit codes: 0 done; 1 a check failed, or no plan; 2 bad input or usage; 130 interrupted.
    """


def _start_quickly() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here uses BLAS, and its threads slow the start
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def _prepare_output() -> None:
    """A label that the terminal cannot show is spelt out, and a warning is one plain line."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: say(f"Note: {message}", error=True)


def _app_for(arguments: list[str]) -> typer.Typer:
    """Typer takes time to prepare each command, so it gets only the one that is named, if any is."""
    named = [each for each in app.registered_commands if each.callback and [each.callback.__name__] == arguments[:1]]
    narrowed = copy.copy(app)
    narrowed.registered_commands = named or app.registered_commands
    return narrowed


def main() -> None:
    """Run a command. An error that the toolkit raises on purpose becomes one line and an exit code."""
    _start_quickly()
    _prepare_output()
    try:
        _app_for(sys.argv[1:])(prog_name="cap-toolkit")
    except CapError as error:
        say(f"Error: {error}", error=True)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
    except MemoryError:
        say("Error: out of memory. Try the method 'search' with --workers 1, or split the network.", error=True)
        sys.exit(FAILED)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # spares Python a last, slow search for garbage at exit
