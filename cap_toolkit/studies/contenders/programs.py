"""`program`: a heuristic in any language, as a method that is called like a function."""

from __future__ import annotations

import inspect
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx

from ...formats import text
from ...formats.paths import FilePath
from ...formats.results import as_result
from ...formats.saving import save
from ...model.errors import InputError, shown, suggestion
from ...runtime.process.crashes import Crashed, Tail, describe_exit
from .attempts import NotAPlan

_WINDOWS = os.name == "nt"
FORMATS = ("json", "col", "txt", "csv", "tsv", "graphml")
_NUMBERED_FORMATS = ("col", "txt")  # these know a cell by its position
_PLACEHOLDER = re.compile(r"\{\{(?P<escaped>[^{}]*)\}\}|\{(?P<name>[A-Za-z_]\w*)(\.(?P<format>\w+))?\}")
_FILE_PLACEHOLDERS = ("network", "plan")
# An argument with one of these endings is taken to be part of the program. Any other file might be its output.
_CODE = (".py", ".sh", ".jar", ".java", ".class", ".dll", ".r", ".jl", ".js", ".rb", ".pl", ".lua", ".m")
_CODE_AND_SETTINGS = (*_CODE, ".toml", ".yaml", ".yml", ".ini", ".cfg", ".conf")


def program(
    command: str | Sequence[FilePath],
    *,
    format: str | None = None,
    name: str | None = None,
    files: Iterable[FilePath] = (),
) -> OutsideProgram:
    """Make a method of a program in any language, for `validate`, `compare` and `experiment`.

    In ``"./ga {network} {plan} --seed {seed}"``, {network} becomes the path of the network's file, and {plan} the
    path where the program must write its plan. Without them, it reads standard input and writes standard output.
    {seed}, {time_limit} and the settings of an experiment's grid are filled in too, and {{this}} stands for {this}.
    So are the objective's arguments: {today} becomes the path of today's plan, as JSON with json and else as CSV.
    The command is split as a shell would split it, or given as a list. No shell runs it.

    `format` is that of the network: json (the default), col, txt, csv, tsv or graphml; {network.col} says the same.
    The plan is JSON, or a line for each cell with the cell and then its channels. An empty plan means none was found.
    `name` is for tables. `files` lists what else the program depends on, so that a resume notices a change in it.

    >>> import sys
    >>> from cap_toolkit import from_matrix
    >>> spaced = program([sys.executable, "-c", "print(1, 1, 4)"])
    >>> spaced(from_matrix([[3]], demands=2))
    {1: [1, 4]}
    """
    words = _words(command)
    folder = Path.cwd()
    files = [files] if isinstance(files, str | os.PathLike) else files
    made = OutsideProgram(
        words=words,
        format=_network_format(words, format),
        name=name or _default_name(words),
        folder=folder,
        other_files=tuple(os.fspath(file) for file in files),
    )
    if made.executable() is None:
        raise InputError(_cannot_be_run(words[0]))
    for file in made.other_files:
        if not (folder / file).is_file():
            raise InputError(f"There is no file {file}. Check the path, or leave it out of files.")
    return made


@dataclass(frozen=True, repr=False)
class OutsideProgram:
    """What `program` returns. Its command runs in the `folder` that was current when it was made."""

    words: tuple[str, ...]
    format: str
    name: str
    folder: Path
    other_files: tuple[str, ...]

    @property
    def settings(self) -> list[str]:
        """The placeholders that take a value, such as seed."""
        return [name for name in _placeholders(self.words) if name not in _FILE_PLACEHOLDERS]

    @property
    def __signature__(self) -> inspect.Signature:
        """Makes the settings look like keyword arguments, so that a program is offered what a function would be."""
        keywords = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in self.settings]
        return inspect.Signature([inspect.Parameter("_graph", inspect.Parameter.POSITIONAL_ONLY), *keywords])

    def require_settings(self, available: Iterable[str]) -> None:
        available = list(available)
        for setting in self.settings:
            if setting not in available:
                raise InputError(
                    f"The command of {self.name} has {{{setting}}}, and there is no value for it. "
                    f"{suggestion(setting, [*_FILE_PLACEHOLDERS, *available])} For plain text, write {{{{{setting}}}}}."
                )

    def require_format_holds(self, name: str, graph: nx.Graph) -> None:
        """A network that the program's format cannot hold is no fault of the program, so it is refused beforehand."""
        with tempfile.TemporaryDirectory(prefix="cap-toolkit-") as scratch:
            file = Path(scratch, f"network.{self.format}")
            try:
                save(self._as_given(graph), file)
            except InputError as error:
                reason = str(error).removeprefix(f"{file}: ")
                raise InputError(f"{self.name} cannot be given the network {name} as {self.format}. {reason}") from None

    def executable(self) -> Path | None:
        first = os.path.expanduser(self.words[0])
        if os.path.dirname(first):
            path = self._working_folder() / first
            candidates = [path, *(Path(f"{path}{suffix}") for suffix in _executable_suffixes())]
            return next((each.absolute() for each in candidates if _is_executable(each)), None)
        found = shutil.which(first)
        return None if found is None else Path(found).absolute()

    def own_files(self) -> dict[str, Path]:
        """The files that make up the program, each under the name that the command gives it."""
        found = {self.words[0]: self.executable() or self.folder / self.words[0]}
        for word in self.words[1:]:
            argument = word.rpartition("=")[2] if word.startswith("-") else word
            for name in (argument, f"{argument}.class"):  # Java names a class without its ending
                path = self.folder / name
                if os.path.isfile(path) and (path.suffix.lower() in _CODE_AND_SETTINGS or _is_executable(path)):
                    found[name] = path
        return found | {name: self.folder / name for name in self.other_files}

    def __call__(self, graph: nx.Graph, /, **settings: Any) -> dict[Hashable, list[Any]] | None:
        """Run the program on a network, and read its plan. The plan is not checked."""
        self.require_settings(settings)
        given = self._as_given(graph)
        label_of = dict(zip(given, graph, strict=True))
        with tempfile.TemporaryDirectory(prefix="cap-toolkit-") as scratch:
            network_file = Path(scratch, f"network.{self.format}")
            plan_file = Path(scratch, "plan.json" if self.format == "json" else "plan.csv")
            save(given, network_file)
            if isinstance(today := settings.get("today"), Mapping):
                settings["today"] = plan_file.with_stem("today")
                save({name: today.get(cell, []) for name, cell in label_of.items()}, settings["today"])
            try:
                self._run(network_file, plan_file, settings)
                plan = _read_plan(plan_file, given)
            except Crashed as error:
                # The scratch folder has a new name each time, and a report should not.
                raise Crashed(str(error), error.output.replace(scratch + os.sep, "")) from None
        return None if plan is None else _under_labels(plan, label_of)

    def _as_given(self, graph: nx.Graph) -> nx.Graph:
        """A copy with every default written out, so that a program need not know them."""
        numbered = self.format in _NUMBERED_FORMATS
        given = nx.convert_node_labels_to_integers(graph, first_label=1) if numbered else graph.copy()
        for _, data in given.nodes(data=True):
            data["demand"] = int(data.get("demand", 1))
            data["cosite"] = max(1, int(data.get("cosite", 1)))
        for *_, data in given.edges(data=True):
            data["separation"] = int(data.get("separation", 1))
        return given

    def _run(self, network_file: Path, plan_file: Path, settings: Mapping[str, Any]) -> None:
        values = {**settings, "network": network_file, "plan": plan_file}
        arguments = [_filled(word, values) for word in self.words[1:]]
        placeholders = _placeholders(self.words)
        with (
            open(os.devnull if "network" in placeholders else network_file, "rb") as source,
            open(os.devnull if "plan" in placeholders else plan_file, "wb") as target,
        ):
            try:
                process = subprocess.Popen(
                    [self.executable() or self.words[0], *arguments],
                    stdin=source,
                    stdout=target,
                    stderr=subprocess.PIPE,
                    cwd=self._working_folder(),
                    env={"PYTHONIOENCODING": "utf-8", **os.environ},  # or else a script on Windows cannot print "≤"
                )
            except OSError as error:
                raise Crashed(f"The program could not be started: {error.strerror}.") from None
        errors = Tail(process.stderr)
        try:
            code = process.wait()
        finally:  # after Ctrl-C
            process.kill()
            process.wait()
        if code != 0:
            raise Crashed(f"The program {describe_exit(code)}.", errors.last_lines())
        if not plan_file.is_file():
            raise Crashed("The program ended without writing its plan to {plan}.", errors.last_lines())

    def _working_folder(self) -> Path:
        return self.folder if self.folder.is_dir() else Path.cwd()  # a cluster's worker may not have ours

    def __repr__(self) -> str:
        command = " ".join(word if _PLACEHOLDER.fullmatch(word) else shlex.quote(word) for word in self.words)
        if self.format == _network_format(self.words, None):
            return f"cap.program({command!r})"
        return f"cap.program({command!r}, format={self.format!r})"


def _words(command: Any) -> tuple[str, ...]:
    try:
        if isinstance(command, str):
            words = shlex.split(command.replace("\\", "\\\\") if _WINDOWS else command)
        else:
            words = [os.fspath(command)] if isinstance(command, os.PathLike) else list(command)
    except (TypeError, ValueError) as error:
        raise InputError(f"The command {shown(command)} cannot be split: {error}. Give it as a list.") from None
    if not words or any("\0" in str(word) for word in words):
        raise InputError(f'{shown(command)} is not a command. Write it as "./ga {{network}} {{plan}}".')
    if isinstance(command, str) and (operators := {"<", ">", ">>", "2>", "|", "&&", "||", ";"}.intersection(words)):
        raise InputError(
            f"The command has {min(operators)}, but no shell runs it. Put the steps in a script. With no {{network}} "
            "or {plan} in the command, they go through standard input and output."
        )
    return tuple(map(str, words))


def _placeholders(words: Sequence[str]) -> list[str]:
    names = (match["name"] for word in words[1:] for match in _PLACEHOLDER.finditer(word))
    return list(dict.fromkeys(filter(None, names)))


def _network_format(words: Sequence[str], asked: str | None) -> str:
    formats = set() if asked is None else {str(asked).lower().lstrip(".")}
    for word in words[1:]:
        for match in _PLACEHOLDER.finditer(word):
            if match["format"] and match["name"] != "network":
                raise InputError(f"The command has {match[0]}, but only the network takes a format. Take it off.")
            if match["format"]:
                formats.add(match["format"].lower())
    if len(formats) > 1:
        raise InputError(f"The network is asked for as {' and as '.join(sorted(formats))}. Choose one.")
    chosen = formats.pop() if formats else FORMATS[0]
    if chosen not in FORMATS:
        raise InputError(f"A program cannot be given the format {chosen!r}. {suggestion(chosen, FORMATS)}")
    return chosen


def _default_name(words: Sequence[str]) -> str:
    """The script where there is one, so that ``python ga.py`` is ga.py; otherwise the executable."""
    scripts = [word for word in words if Path(word).suffix.lower() in _CODE and os.path.isfile(word)]
    return Path(scripts[0] if scripts else words[0]).name


def _cannot_be_run(word: str) -> str:
    if not os.path.isfile(word):
        return f"The program {word!r} was not found. Build it first, or check its path."
    if _is_executable(Path(word)):
        return f"The program {word!r} is not on the PATH. Write it as ./{word}."
    remedy = "Build it for Windows" if _WINDOWS else "Run chmod +x on it"
    return f"The file {word!r} is not executable. {remedy}, or put its interpreter first."


def _executable_suffixes() -> list[str]:
    """The endings by which Windows knows a program, and which a command may leave out. Other systems have none."""
    return (os.environ.get("PATHEXT") or ".com;.exe;.bat;.cmd").lower().strip(";").split(";") if _WINDOWS else []


def _is_executable(path: Path) -> bool:
    """Windows says of every file that it may be executed, so there the ending decides."""
    if not os.path.isfile(path):
        return False
    return path.suffix.lower() in _executable_suffixes() if _WINDOWS else os.access(path, os.X_OK)


def _filled(word: str, values: Mapping[str, Any]) -> str:
    def replacement(match: re.Match[str]) -> str:
        if match["name"] is None:
            return "{" + match["escaped"] + "}"
        value = values[match["name"]]
        if isinstance(value, float) and value.is_integer():
            value = int(value)  # 10 suits a program that expects a whole number too
        return str(value)

    return _PLACEHOLDER.sub(replacement, word)


def _read_plan(written: Path, graph: nx.Graph) -> dict[Any, list[Any]] | None:
    """The content decides the format, so that a program may write whichever is easiest."""
    try:
        content = text.decode(text.read_bytes(written)).strip()
        if not content:
            return None if any(demand for _, demand in graph.nodes(data="demand")) else {}
        first_line = content.partition("\n")[0]
        is_delimited = any(delimiter in first_line for delimiter in ",;\t")
        suffix = ".json" if content[0] in "{[" else ".csv" if is_delimited else ".txt"
        renamed = written.replace(written.with_suffix(suffix))
        return as_result(renamed, graph)[0]
    except InputError as error:
        reason = str(error).replace(f"{written.parent}{os.sep}", "")
        raise NotAPlan(f"The program's plan cannot be read. {reason}") from None


def _under_labels(plan: Mapping[Any, list[Any]], label_of: Mapping[Any, Hashable]) -> dict[Hashable, list[Any]]:
    """The plan under the user's labels. A cell that the program made up must not pass for one of those."""
    labels = set(label_of.values())
    for cell in plan:
        if cell not in label_of and cell in labels:
            raise NotAPlan(f"The program's plan has the cell {shown(cell)}, but its file numbers the cells from 1.")
    return {label_of.get(cell, cell): own for cell, own in plan.items()}
