"""The door of `compare`, `validate` and `experiment`: networks and methods get names, and paths are read here."""

from __future__ import annotations

import contextlib
import functools
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from ...formats.loading import load
from ...formats.paths import naming
from ...formats.results import as_result
from ...instances.catalogue import expanded
from ...model.errors import InputError
from ...model.result import Result
from ...objectives.methods import methods_of, require_method
from ..questions import Question, ask
from .programs import OutsideProgram
from .user_code import function_in_file, names_a_function


class FinishedPlan(NamedTuple):
    """A plan that is judged as it stands. `source` is the part that found it, if it came with a result that says."""

    plan: dict[Any, list[Any]] | None
    source: str | None


def named_networks(networks: Any) -> dict[str, nx.Graph]:
    """Graphs by name, from a graph, a name, a collection's name or a path; a list of those; or a dict of them."""
    if isinstance(networks, nx.Graph | str | os.PathLike) or not isinstance(networks, Iterable):
        networks = [networks]
    given = (
        networks.items()
        if isinstance(networks, Mapping)
        else ((None, one) for each in networks for one in expanded(each))
    )
    named = []
    for name, network in given:
        graph = network if isinstance(network, nx.Graph) else load(network)
        named.append(((graph.name or "network") if name is None else name, graph))
    return _under_distinct_names(named)


def named_questions(networks: Any, objective: str, arguments: Mapping[str, Any]) -> dict[str, Question]:
    """A bad network is refused now, not after hours on the others. An argument may be a dict by network's name."""
    questions, graphs = {}, named_networks(networks)
    for name, graph in graphs.items():
        own = {
            argument: value[name] if isinstance(value, Mapping) and name in value and name not in graph else value
            for argument, value in arguments.items()
        }
        with naming(Path(name)) if len(graphs) > 1 else contextlib.nullcontext():
            questions[name] = ask(graph, objective, own)
    return questions


def usual_methods(default: Sequence[str], objective: str) -> list[str]:
    """A study's default methods; or, for an objective that lacks any of them, all of its own."""
    own = methods_of(objective)
    return list(default if own.keys() >= set(default) else own)


def named_methods(methods: Any, objective: str) -> dict[str, Any]:
    """Methods by name, from one method, a list or a dict of them, or text with commas.

    What comes back is the name of a built-in method, something to call, or a finished plan in any of its forms.
    """
    if isinstance(methods, str):
        methods = [name.strip() for name in methods.split(",")]
    elif callable(methods) or not isinstance(methods, Iterable) or _is_one_plan(methods):
        methods = [methods]
    given = methods.items() if isinstance(methods, Mapping) else ((_name_of(method), method) for method in methods)
    return _under_distinct_names((name, _resolved(method, objective)) for name, method in given)


def with_plans_read(methods: Mapping[str, Any], graph: nx.Graph) -> dict[str, Any]:
    """The methods for one network, with each plan, result or file turned into a `FinishedPlan`."""
    read = dict(methods)
    for name, method in methods.items():
        if is_finished_plan(method):
            plan, claims = (None, {}) if method is None else as_result(method, graph)
            source = method.plan_source if isinstance(method, Result) else claims.get("plan_source")
            read[name] = FinishedPlan(plan, source)
    return read


def require_runnable(methods: Mapping[str, Any]) -> None:
    for name, method in methods.items():
        if is_finished_plan(method):
            raise InputError(f"{name} is a finished plan, which is the same every time. Judge it with compare.")


def require_programs_can_run(
    methods: Mapping[str, Any], questions: Mapping[str, Question], settings: Collection[str]
) -> None:
    """Each placeholder of a program must be among the `settings`, and its format must hold each network."""
    for method in methods.values():
        if isinstance(method, OutsideProgram):
            for name, question in questions.items():
                method.require_settings([*settings, *question.arguments])
                method.require_format_holds(name, question.graph)


def is_built_in(method: Any) -> bool:
    return isinstance(method, str) and not Path(method).suffix


def is_finished_plan(method: Any) -> bool:
    return not is_built_in(method) and not callable(method)


def _resolved(method: Any, objective: str) -> Any:
    if names_a_function(method):
        return function_in_file(method)
    if is_built_in(method):
        require_method(method, objective=objective)
    return method


def _is_one_plan(methods: Any) -> bool:
    """Whether a dict is a plan, from cell to channels, and not a dict of methods."""
    return isinstance(methods, Mapping) and not all(
        callable(value) or isinstance(value, str | os.PathLike | Mapping | Result) for value in methods.values()
    )


def _name_of(method: Any) -> str:
    if isinstance(method, str | os.PathLike):
        return Path(method).name
    if isinstance(method, Result):
        return method.method
    if isinstance(method, functools.partial):
        return _name_of(method.func)
    if isinstance(method, OutsideProgram):
        return method.name
    # Saved experiments know a callable object by these names, "plan" included, so they must stay.
    return getattr(getattr(method, "func", method), "__name__", "plan").strip("<>")


def _under_distinct_names(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    """A second item named "grid" becomes "grid (2)"."""
    named: dict[str, Any] = {}
    for name, item in pairs:
        unique, count = str(name), 1
        while unique in named:
            count += 1
            unique = f"{name} ({count})"
        named[unique] = item
    return named
