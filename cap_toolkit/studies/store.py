"""An experiment's folder, and the summary of its runs.

`experiment.json` has the format number, the settings, and what identifies each network and method.
`runs.jsonl` has one line for each finished run.
"""

from __future__ import annotations

import contextlib
import json
import os
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..formats import documents, text
from ..model.errors import InputError
from ..model.result import deviation, relative_gap
from ..model.table import Table, Tabular

MANIFEST, RUNS = "experiment.json", "runs.jsonl"
_KEY = ("network", "method", "seed", "settings")
_COLUMNS = (
    "network",
    "method",
    "settings",
    "runs",
    "failed",
    "bound",
    "best",
    "mean",
    "deviation",
    "gap",
    "success",
    "seconds",
)


@dataclass(frozen=True, repr=False)
class Experiment(Tabular):
    """The runs of an experiment, each a dict as in `runs.jsonl`. Its table is their summary."""

    runs: list[dict[str, Any]]
    manifest: dict[str, Any]
    interrupted: bool = False

    def table(self) -> Table:
        """The gap is that of the mean span. A success is a run that reached the best span known for its network."""
        networks = {name: dict(entry) for name, entry in self.manifest["networks"].items()}
        groups = defaultdict(list)
        for run in self.runs:
            known = networks[run["network"]]
            known["lower_bound"] = max(known["lower_bound"], run.get("lower_bound", 0))
            known["span"] = min((span for span in (known["span"], run["span"]) if span is not None), default=None)
            varied = " ".join(
                f"{name}={value}"
                for name, value in run["settings"].items()
                if name in self.manifest["settings"]["grid"]
            )
            groups[run["network"], run["method"], varied].append(run)
        rows = []
        for (network, method, varied), runs in groups.items():
            bound, target = networks[network]["lower_bound"], networks[network]["span"]
            spans = [run["span"] for run in runs if run["span"] is not None]
            times = [run["seconds"] for run in runs if run["status"] != "failed"]
            mean = statistics.fmean(spans) if spans else None
            figures = min(spans, default=None), mean, deviation(spans) if spans else None, relative_gap(mean, bound)
            seconds = statistics.fmean(times) if times else None
            rows.append(
                (
                    network,
                    method,
                    varied,
                    len(runs),
                    len(runs) - len(times),
                    bound,
                    *figures,
                    spans.count(target) / len(runs),
                    seconds,
                )
            )
        errors = dict.fromkeys(
            f"{run['method']} failed on {run['network']}: {run.get('error')}"
            for run in self.runs
            if run["status"] == "failed"
        )
        notes = [*list(errors)[:5], *["Interrupted. The same call resumes it."] * self.interrupted]
        if self.manifest["settings"]["grid"]:
            return Table(_COLUMNS, rows, "\n".join(notes))
        return Table(_COLUMNS[:2] + _COLUMNS[3:], [row[:2] + row[3:] for row in rows], "\n".join(notes))

    def __repr__(self) -> str:
        return f"<Experiment of {len(self.runs)} runs on {len(self.manifest['networks'])} networks>"


def load_experiment(folder: str | os.PathLike[str]) -> Experiment:
    """The finished runs in an experiment's folder."""
    manifest = read_manifest(Path(folder))
    if manifest is None:
        raise InputError(f"{folder} has no {MANIFEST}. Give the folder that an experiment wrote.")
    return in_order(read_runs(Path(folder), manifest), manifest)


def in_order(runs: list[dict[str, Any]], manifest: dict[str, Any], interrupted: bool = False) -> Experiment:
    """The runs as they were planned, not as they finished."""
    networks, methods = ({name: k for k, name in enumerate(manifest[part])} for part in ("networks", "methods"))

    def rank(run: dict[str, Any]) -> tuple[Any, ...]:
        grid = [
            values.index(run["settings"][name])
            for name, values in manifest["settings"]["grid"].items()
            if name in run["settings"]
        ]
        return networks[run["network"]], methods[run["method"]], grid, run["seed"]

    return Experiment(sorted(runs, key=rank), manifest, interrupted)


def identity(run: dict[str, Any]) -> str:
    return json.dumps([run[name] for name in _KEY], sort_keys=True)


def read_manifest(folder: Path) -> dict[str, Any] | None:
    path = folder / MANIFEST
    if not path.exists():
        if (folder / RUNS).exists() and (folder / RUNS).stat().st_size:
            raise InputError(
                f"{folder} has runs but no {MANIFEST} to say what they are. Restore it, or choose another folder."
            )
        return None
    try:
        manifest = documents.parse(text.decode(text.read_bytes(path)))
        text.require_format(manifest["format"], "The experiment")
        is_whole = all(
            {"fingerprint", "lower_bound", "span"} <= entry.keys() for entry in manifest["networks"].values()
        )
        if is_whole and isinstance(manifest["methods"], dict) and isinstance(manifest["settings"]["grid"], dict):
            return manifest
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (AttributeError, KeyError, TypeError):
        pass
    raise InputError(f"{path} is damaged. Restore it, or choose another folder.")


def read_runs(folder: Path, manifest: dict[str, Any]) -> list[dict[str, Any]]:
    """A last line that a kill has torn is left out; any other bad line is an error."""
    path = folder / RUNS
    lines = text.read_bytes(path).split(b"\n") if path.exists() else []
    runs = {}
    for number, line in enumerate(lines, 1):
        try:
            run = json.loads(line)
            if (
                run["network"] in manifest["networks"]
                and run["method"] in manifest["methods"]
                and {"span", "status", "seconds"} <= run.keys()
            ):
                runs[identity(run)] = run
                continue
        except (ValueError, KeyError, TypeError, RecursionError):
            pass
        if line.strip() and number < len(lines):
            raise InputError(
                f"{path}: line {number} is not a run of this experiment. Delete the line, and that run is made again."
            )
    return list(runs.values())


@contextlib.contextmanager
def appending(folder: Path) -> Iterator[Callable[[dict[str, Any]], None]]:
    """Lock the folder, and give a function that adds a run to it for good."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = (folder / RUNS).open("a+b")
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}. Choose another folder.") from None

    def append(run: dict[str, Any]) -> None:
        file.write(documents.one_line(run).encode() + b"\n")
        file.flush()
        os.fsync(file.fileno())

    with file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"Another experiment is writing to {folder}. Wait for it, or choose another folder."
                ) from None
        if (folder / MANIFEST).exists():  # else the file is not ours to mend
            _mend_last_line(file)
        yield append


def _mend_last_line(file: Any) -> None:
    file.seek(0)
    content = file.read()
    last = content[content.rfind(b"\n") + 1 :]
    try:
        json.loads(last)
        file.write(b"\n")
        file.flush()
    except ValueError:
        file.truncate(len(content) - len(last))
