"""What `compare` and `experiment` take: networks under names, and methods that may be the user's own."""

from __future__ import annotations

import copy
import inspect
import os
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from ..checking.plan import as_lists, span_of, violations
from ..formats.loading import load
from ..formats.results import as_result
from ..model.errors import InputError, shown
from ..model.network import Plan
from ..model.result import Result
from ..solving.methods import METHODS, require_method


def named_networks(networks: Any) -> dict[str, nx.Graph]:
    """From a graph, a name or a path; a list of them; or a dict of them by name."""
    if isinstance(networks, nx.Graph | str | os.PathLike) or not isinstance(networks, Iterable):
        networks = [networks]
    given = networks.items() if isinstance(networks, Mapping) else ((None, network) for network in networks)
    graphs = [(name, item if isinstance(item, nx.Graph) else load(item)) for name, item in given]
    return _distinct(((graph.name or "network") if name is None else name, graph) for name, graph in graphs)


def named_methods(methods: Any) -> dict[str, Any]:
    """From a method's name, a function, a result, a plan or its path; a list of them; or a dict of them by name."""
    if isinstance(methods, str):
        methods = [name.strip() for name in methods.split(",")]
    elif not isinstance(methods, Iterable) or (
        isinstance(methods, Mapping) and any(map(_is_channels, methods.values()))
    ):
        methods = [methods]
    named = _distinct(
        methods.items() if isinstance(methods, Mapping) else ((_name_of(method), method) for method in methods)
    )
    for method in named.values():
        if isinstance(method, str) and not Path(method).suffix:
            require_method(method)
    return named


def is_built_in(method: Any) -> bool:
    return isinstance(method, str) and method in METHODS


def _is_channels(value: Any) -> bool:
    return not (callable(value) or isinstance(value, str | os.PathLike | Mapping | Result))


def _name_of(method: Any) -> str:
    if isinstance(method, str | os.PathLike):
        return Path(method).name
    if isinstance(method, Result):
        return method.method
    return getattr(getattr(method, "func", method), "__name__", "plan").strip("<>")


def _distinct(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for name, item in pairs:
        unique, count = str(name), 1
        while unique in named:
            count += 1
            unique = f"{name} ({count})"
        named[unique] = item
    return named


class Attempt(NamedTuple):
    """What a user's method gave. `span` is set only for a valid plan."""

    plan: Plan | None
    span: int | None
    faults: list[str]
    seconds: float | None


def accepts(function: Any, name: str) -> bool:
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False
    return name in parameters or any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())


def attempt(graph: nx.Graph, method: Any, **offered: Any) -> Attempt:
    """Call a function on a copy of the graph, with those `offered` arguments that it takes; or take a finished plan."""
    seconds = None
    if callable(method):
        arguments, own_graph = {name: value for name, value in offered.items() if accepts(method, name)}, graph.copy()
        for data in (own_graph.graph, *own_graph.nodes.values()):
            data.update({name: copy.deepcopy(data[name]) for name in ("blocked", "fixed") if name in data})
        started = time.perf_counter()
        method = method(own_graph, **arguments)
        seconds = time.perf_counter() - started
        if method is not None and not isinstance(method, Mapping | Result):
            raise InputError(
                f"The function returned {shown(method)}. It must return a plan: a dict from cell to channels."
            )
    plan = None if method is None else as_result(method, graph)[0]
    if plan is None:
        return Attempt(None, None, [], seconds)
    if faults := [str(fault) for fault in violations(graph, plan)]:
        return Attempt(plan, None, faults, seconds)
    plan = {cell: sorted(map(int, own)) for cell, own in as_lists(plan).items()}
    return Attempt(plan, span_of(graph, plan), [], seconds)
