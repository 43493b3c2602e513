"""`experiment`: plan the runs, and make those that the folder does not hold yet."""

from __future__ import annotations

import contextlib
import json
import math
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from ...formats import documents
from ...model.attributes import real, whole
from ...model.errors import InputError
from ...model.objectives import SPAN
from ...objectives.methods import methods_of
from ...objectives.solve import DEFAULT_SECONDS
from ...runtime.process.child import Child
from ...runtime.progress import live_line
from ...runtime.supervision import cores
from ..contenders.attempts import accepts, checked_timeout, names
from ..contenders.naming import (
    is_built_in,
    named_methods,
    named_questions,
    require_programs_can_run,
    require_runnable,
)
from ..contenders.user_code import Parcel
from ..questions import Question
from . import folders, manifest, pools
from .fingerprints import Fingerprint
from .store import Experiment, in_order
from .trials import Record, Trial

_LIMITS = ("time_limit", "iterations", "workers")  # the settings that every method of ours has


def experiment(
    networks: Any,
    methods: Any,
    *,
    objective: str = SPAN.name,
    seeds: int | Iterable[int] = 10,
    out: str | os.PathLike[str] | None = None,
    grid: Mapping[str, Iterable[Any]] | None = None,
    time_limit: float = DEFAULT_SECONDS,
    timeout: float | None = None,
    iterations: int | None = None,
    jobs: int | None = None,
    client: Any = None,
    worker_wait: float = 20,
    progress: bool = False,
    **arguments: Any,
) -> Experiment:
    """Run each method on each network, for each seed and each point of a grid of settings.

    Networks, methods, the `objective` and its `arguments` are given as to `compare`. `seeds` is a count or a list.
    `grid` maps a setting to its values, as in ``{"cooling": [0.5, 1]}``, and each setting goes to the methods that have
    it. `time_limit` is what a method is told; after `timeout` seconds, a function or program of yours is killed.

    With `out`, runs are saved in that folder as they finish, and the same call resumes. An interrupt returns the
    finished runs. Each run has one core: `jobs` at a time here, or on a Dask cluster, for which `client` is a client
    or the scheduler's address. A cluster that has no workers for `worker_wait` seconds is an error.

    >>> study = experiment("six-cell", ["fea", "sa"], seeds=2, jobs=1)
    >>> [(row["method"], row["best"], row["success"]) for row in study.table().to_dicts()]
    [('fea', 13, 0.0), ('sa', 12, 1.0)]
    """
    questions, contenders = named_questions(networks, objective, arguments), named_methods(methods, objective)
    require_runnable(contenders)
    settings = _settings(contenders, grid or {}, time_limit, iterations, objective)
    require_programs_can_run(contenders, questions, ["seed", *_choices(settings)])
    if worker_wait != math.inf:
        worker_wait = real(worker_wait, "worker_wait")
    parcels = {name: Parcel(method) for name, method in contenders.items() if not is_built_in(method)}
    for name in parcels:
        if accepts(contenders[name], "seed") and not names(contenders[name], "seed"):
            warnings.warn(f"{name} is not given the seed. If it needs one, name the argument: seed.", stacklevel=2)
    planned = _trials(questions, contenders, parcels, settings, _seeds(seeds), checked_timeout(timeout))
    trials = {folders.identity(trial.key): trial for trial in planned}
    with contextlib.ExitStack() as stack:
        show = stack.enter_context(live_line(progress))
        processes = [stack.enter_context(Child()) for _ in range(_jobs(jobs, settings))]
        ledger = _Ledger(manifest.new_manifest(settings, objective))
        if out is not None:
            ledger.open(Path(out), stack, questions, contenders, parcels, processes[0])
        manifest.add_methods(ledger.manifest, contenders, ledger.fingerprints)
        manifest.add_networks(ledger.manifest, questions, show)
        if ledger.folder:
            folders.write_manifest(ledger.folder, ledger.manifest)
        done = {folders.identity(run) for run in ledger.runs}
        waiting = [trial for identity, trial in trials.items() if identity not in done]
        if client is None:
            records = pools.run_locally(waiting, processes)
        else:
            records = pools.run_on_cluster(waiting, client, worker_wait)
        stack.enter_context(contextlib.closing(records))
        interrupted = False
        try:
            finished = len(trials) - len(waiting)
            show(f"{finished} of {len(trials)} runs")
            for record in records:
                ledger.add(record)
                finished += 1
                show(f"{finished} of {len(trials)} runs")
        except KeyboardInterrupt:
            interrupted = True
        finally:
            outcome = in_order(ledger.runs, ledger.manifest, interrupted)
            if ledger.folder:
                folders.write_summary(ledger.folder, outcome.table())
    return outcome


class _Ledger:
    """An experiment's manifest and runs. Once it has a folder, it sees to it that no method changes under its name."""

    def __init__(self, asked: manifest.Manifest) -> None:
        self.manifest = asked
        self.runs: list[Record] = []
        self.folder: Path | None = None
        self.fingerprints: dict[str, Fingerprint] = {}

    def open(
        self,
        folder: Path,
        stack: contextlib.ExitStack,
        questions: Mapping[str, Question],
        methods: Mapping[str, Any],
        parcels: Mapping[str, Parcel],
        process: Child,
    ) -> None:
        """Lock the folder until the stack closes, and take over what it holds, if that is the same experiment."""
        self._append, self._parcels = stack.enter_context(folders.appending(folder)), parcels
        saved = folders.read_manifest(folder) or self.manifest
        self.runs = folders.read_runs(folder, saved)
        self.fingerprints = manifest.take_fingerprints(parcels, process)
        manifest.require_same_experiment(folder, saved, self.manifest, questions, methods, self.fingerprints)
        self.folder, self.manifest = folder, saved

    def add(self, record: Record) -> None:
        if (name := record["method"]) in self.fingerprints:
            self.fingerprints[name] = manifest.require_no_edit(name, self._parcels[name], self.fingerprints[name])
        if self.folder:
            self._append(record)
        self.runs.append(json.loads(documents.one_line(record)))  # as it would read back from a folder


def _seeds(seeds: int | Iterable[int]) -> Sequence[int]:
    if isinstance(seeds, Iterable):
        return [whole(seed, "A seed", most=2**63) for seed in seeds]
    return range(whole(seeds, "seeds", least=1, most=10**6))


def _jobs(jobs: int | None, settings: Mapping[str, Any]) -> int:
    """How many runs to make at a time. By default they fill the cores."""
    most_workers = max(whole(count, "workers", least=1) for count in settings["grid"].get("workers", [1]))
    if jobs is None:
        return max(1, cores() // most_workers)
    return whole(jobs, "jobs", least=1, most=1024)


def _has(method: Any, setting: str, objective: str) -> bool:
    if is_built_in(method):
        return setting in _LIMITS or setting in methods_of(objective)[method].options
    return accepts(method, setting)


def _settings(
    methods: Mapping[str, Any], grid: Mapping[str, Any], time_limit: float, iterations: int | None, objective: str
) -> dict[str, Any]:
    """The settings as they read back from JSON, so that a resumed experiment sees the same values."""
    lists = {}
    for name, values in grid.items():
        lists[name] = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        if name == "seed" or not lists[name] or not any(_has(method, name, objective) for method in methods.values()):
            raise InputError(
                f"The grid's {name!r} needs values, and a method that has this setting. Correct it, or leave it out."
            )
    if iterations is not None:
        iterations = whole(iterations, "iterations", most=2**60)
    settings = {"time_limit": real(time_limit, "time_limit"), "iterations": iterations, "grid": lists}
    return json.loads(documents.one_line(settings))


def _choices(settings: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The values to try for each setting: the one value of a limit, unless the grid has others."""
    limits = {name: [settings[name]] for name in ("time_limit", "iterations") if settings[name] is not None}
    return limits | settings["grid"]


def _trials(
    questions: Mapping[str, Question],
    methods: Mapping[str, Any],
    parcels: Mapping[str, Parcel],
    settings: Mapping[str, Any],
    seeds: Sequence[int],
    timeout: float | None,
) -> Iterator[Trial]:
    choices = _choices(settings)
    for (network, question), (name, method) in product(questions.items(), methods.items()):
        own = {setting: values for setting, values in choices.items() if _has(method, setting, question.objective.name)}
        for values, seed in product(product(*own.values()), seeds):
            key = {"network": network, "method": name, "seed": seed, "settings": dict(zip(own, values, strict=True))}
            if name in parcels:
                yield Trial(key, question, parcels[name], timeout, tuple(settings["grid"]))
            else:
                yield Trial(key, question, method)
