"""Plan an experiment's runs, and make those that its folder does not hold yet."""

from __future__ import annotations

import ast
import contextlib
import hashlib
import inspect
import json
import os
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import networkx as nx

from ..display.progress import live_line
from ..formats import documents, result_documents, text
from ..model import labels
from ..model.attributes import real, whole
from ..model.errors import InputError
from ..model.network import compile_graph
from ..runtime.supervision import cores
from ..solving.methods import METHODS
from ..solving.solve import DEFAULT_SECONDS, bound_run
from . import pools, store
from .contenders import accepts, is_built_in, named_methods, named_networks
from .store import Experiment
from .trials import Trial

_COMMON = ("time_limit", "iterations", "workers")
_REFERENCE_SECONDS = 1.0


def experiment(
    networks: Any,
    methods: Any,
    *,
    seeds: int | Iterable[int] = 10,
    out: str | os.PathLike[str] | None = None,
    grid: Mapping[str, Iterable[Any]] | None = None,
    time_limit: float = DEFAULT_SECONDS,
    iterations: int | None = None,
    jobs: int | None = None,
    client: Any = None,
    progress: bool = False,
) -> Experiment:
    """Run each method on each network, for each seed and each point of a grid of settings.

    Networks and methods are given as to `compare`. `seeds` is a count or a list. `grid` maps a setting to its
    values, as in ``{"cooling": [0.5, 1]}``; each goes to the methods that have it. With `out`, runs are saved
    as they finish, and the same call resumes. Each run has one core: `jobs` at a time here, or on a Dask
    cluster, for which `client` is a client or the scheduler's address. An interrupt returns the finished runs.
    """
    graphs, contenders = named_networks(networks), named_methods(methods)
    seeds = (
        [whole(seed, "A seed", most=2**63) for seed in seeds]
        if isinstance(seeds, Iterable)
        else range(whole(seeds, "seeds", 1, 10**6))
    )
    settings = _settings(contenders, grid or {}, time_limit, iterations)
    trials = {store.identity(trial.key): trial for trial in _trials(graphs, contenders, settings, seeds)}
    most_workers = max(whole(count, "workers", 1) for count in settings["grid"].get("workers", [1]))
    processes = max(1, cores() // most_workers) if jobs is None else whole(jobs, "jobs", 1, 1024)
    folder = None if out is None else Path(out)
    with contextlib.ExitStack() as stack:
        show = stack.enter_context(live_line(progress))
        append = stack.enter_context(store.appending(folder)) if folder else lambda _: None
        manifest = _manifest(folder, graphs, contenders, settings, show)
        runs = store.read_runs(folder, manifest) if folder else []
        done = {store.identity(run) for run in runs}
        waiting = [trial for name, trial in trials.items() if name not in done]
        records = pools.run_locally(waiting, processes) if client is None else pools.run_on_cluster(waiting, client)
        interrupted = False
        try:
            show(f"{len(trials) - len(waiting)} of {len(trials)} runs")
            for count, record in enumerate(stack.enter_context(contextlib.closing(records)), 1):
                append(record)
                runs.append(json.loads(documents.one_line(record)))
                show(f"{len(trials) - len(waiting) + count} of {len(trials)} runs")
        except KeyboardInterrupt:
            interrupted = True
        outcome = store.in_order(runs, manifest, interrupted)
        if folder:
            text.write_table(outcome.table(), folder / "summary")
    return outcome


def _has(method: Any, setting: str) -> bool:
    return setting in (*_COMMON, *METHODS[method].options) if is_built_in(method) else accepts(method, setting)


def _settings(
    contenders: Mapping[str, Any], grid: Mapping[str, Any], time_limit: float, iterations: int | None
) -> dict[str, Any]:
    """The settings as they read back from JSON, so that a resumed experiment sees the same values."""
    for name, method in contenders.items():
        if not is_built_in(method) and not callable(method):
            raise InputError(f"{name} is a finished plan, which gives the same span every time. Judge it with compare.")
    lists = {
        name: list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        for name, values in grid.items()
    }
    for name, values in lists.items():
        if name == "seed" or not values or not any(_has(method, name) for method in contenders.values()):
            raise InputError(
                f"The grid's {name!r} needs values, and a method that has this setting. Correct it, or leave it out."
            )
    iterations = None if iterations is None else whole(iterations, "iterations", most=2**60)
    return json.loads(
        documents.one_line({"time_limit": real(time_limit, "time_limit"), "iterations": iterations, "grid": lists})
    )


def _trials(
    graphs: Mapping[str, nx.Graph], contenders: Mapping[str, Any], settings: dict[str, Any], seeds: Iterable[int]
) -> Iterator[Trial]:
    choices = {
        name: [settings[name]] for name in ("time_limit", "iterations") if settings[name] is not None
    } | settings["grid"]
    for (network, graph), (name, method) in product(graphs.items(), contenders.items()):
        own = [setting for setting in choices if _has(method, setting)]
        for values, seed in product(product(*(choices[setting] for setting in own)), seeds):
            yield Trial(
                {"network": network, "method": name, "seed": seed, "settings": dict(zip(own, values, strict=True))},
                graph,
                method,
            )


def _manifest(
    folder: Path | None,
    graphs: Mapping[str, nx.Graph],
    contenders: Mapping[str, Any],
    settings: dict[str, Any],
    show: Callable[[str], None],
) -> dict[str, Any]:
    """More networks, methods or seeds may join an experiment; nothing that it already holds may change."""
    manifest = (folder and store.read_manifest(folder)) or {
        "format": text.FORMAT,
        "settings": settings,
        "networks": {},
        "methods": {},
    }
    fingerprints = {name: _network_fingerprint(graph) for name, graph in graphs.items()}
    changes = [
        f"{name} was {manifest['settings'].get(name)}"
        for name, value in settings.items()
        if manifest["settings"].get(name) != value
    ]
    changes += [
        f"the network {name} was different"
        for name, known in manifest["networks"].items()
        if fingerprints.get(name, known["fingerprint"]) != known["fingerprint"]
    ]
    for name, method in contenders.items():
        if manifest["methods"].setdefault(name, fingerprint := _method_fingerprint(method)) != fingerprint:
            changes.append(f"the method {name} was different")
    if changes:
        raise InputError(
            f"{folder} holds an experiment in which {' and '.join(changes)}. Restore that to resume it, "
            "or choose another folder."
        )
    for name, graph in graphs.items():
        if name not in manifest["networks"]:
            show(f"{name}: finding a bound")
            reference = bound_run(graph, _REFERENCE_SECONDS, None)
            if reference.stop_reason == "interrupted":
                raise KeyboardInterrupt
            manifest["networks"][name] = {
                "fingerprint": fingerprints[name],
                "span": reference.span,
                **result_documents.bound_document(reference.bound),
            }
    if folder:
        text.write_whole(folder / store.MANIFEST, documents.dumps(manifest))
    return manifest


def _network_fingerprint(graph: nx.Graph) -> str:
    """All that a method can depend on, and no more. Saved experiments hold it, so its content must not change."""
    network = compile_graph(graph)
    cells = [
        [
            labels.to_json(label),
            int(network.demand[cell]),
            int(network.cosite[cell]),
            network.fixed.get(cell, []),
            network.barred(cell),
            sorted(network.neighbours(cell).items()),
        ]
        for cell, label in enumerate(network.labels)
    ]
    return _digest(json.dumps([network.first_channel, network.width, cells]))


def _method_fingerprint(method: Any) -> str:
    """A function is known by its source, less layout and comments, where Python can find that; else by its name."""
    if isinstance(method, str):
        return method
    function = getattr(method, "func", method)
    try:
        source = ast.unparse(ast.parse(textwrap.dedent(inspect.getsource(function))))
    except (OSError, TypeError, SyntaxError):
        source = getattr(function, "__qualname__", type(function).__qualname__)
    bound = [getattr(method, "args", ()), getattr(method, "keywords", {})]
    return _digest(source + json.dumps(bound, default=lambda value: type(value).__name__, skipkeys=True))


def _digest(content: str) -> str:
    return hashlib.sha256(content.encode(errors="backslashreplace")).hexdigest()
