"""Results and plans, ours or another tool's, from a file or from memory."""

from __future__ import annotations

import os
import textwrap
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import networkx as nx

from ..checking.objectives import Checker
from ..checking.plan import as_lists
from ..model import labels
from ..model.attributes import whole
from ..model.bound import Bound
from ..model.errors import InputError, shown
from ..model.limits import MAX_PLAN_CHANNEL
from ..model.network import Plan
from ..model.result import Result
from ..model.words import counted
from . import documents, result_documents, text
from .builder import simplified
from .earlier_versions import with_fixed_neighbours_named
from .paths import ASSIGNMENT, BARE_PLANS, TABLES, FilePath, as_path, extension, naming
from .reading_record import reading_options

UncheckedPlan = dict[Any, list[Any]]
Claims = dict[str, Any]

_MANY_CELLS = 10
_LONGEST_VALUE = 80


def load_result(path: FilePath) -> Any:
    """A result, as `save` wrote it. Nothing in it is checked: `verify` does that."""
    source = as_path(path)
    with naming(source):
        return result_documents.read_result(_read_json(source))


def as_result(item: Any, graph: nx.Graph) -> tuple[UncheckedPlan | None, Claims]:
    """The plan and the claims in a result, a bound, a plan, or a file that holds one. Neither is checked.

    The claims have the keys of a saved result. A bare plan has none.
    """
    if isinstance(item, Result):
        return item.plan, with_fixed_neighbours_named(result_documents.fields_of(item), graph)
    if isinstance(item, Bound):
        return None, {"objective": item.objective, "certificate": item.certificate}
    if isinstance(item, str | os.PathLike):
        path = as_path(item)
        with naming(path):
            return _from_file(path, graph)
    if _is_document(item, graph):
        return _from_document(item, graph)
    return as_lists(item), {}


def network_differences(graph: nx.Graph, checker: Checker, claims: Mapping[str, Any]) -> list[str]:
    """A sentence, if a result remembers another network than this one. It names the options that differ."""
    record = claims.get("network")
    if not isinstance(record, dict) or record.get("fingerprint") in (None, checker.fingerprint()):
        return []
    then, now = record["options"] if isinstance(record.get("options"), dict) else {}, reading_options(graph)
    sentence = "This network differs from the one that the result was made for."
    if then == now:
        return [sentence]
    return [f"{sentence} That was read with {_as_flags(then)}, and this one with {_as_flags(now)}."]


def _as_flags(options: Mapping[str, Any]) -> str:
    """Reading options as they are typed on the command line."""
    flags = []
    for name, value in options.items():
        flag = f"--{name}".replace("_", "-")
        if isinstance(value, dict):
            flags += [f"{flag} {old}={new}" for old, new in value.items()]
        else:
            words = ",".join(map(str, value)) if isinstance(value, list) else value
            flags.append(flag if value is True else f"{flag} {textwrap.shorten(str(words), _LONGEST_VALUE)}")
    return " ".join(flags) or "no options"


def read_today(source: Any, graph: nx.Graph) -> Plan:
    """Today's plan, which may break any rule. But it must be a plan in whole channels, and for this network."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The plan has the cell")  # here that is a refusal
        plan, _ = as_result(source, graph)
    if plan is None:
        raise InputError("What was given as today's plan holds no plan. Give a result that has one, or a plan.")
    if look_alike := _look_alike(plan, graph):
        raise InputError(f"{look_alike} If they are one cell, write it in one way. If not, take it out of the plan.")
    if mismatch := for_another_network(plan, graph):
        raise InputError(f"Today's plan {mismatch}. If those cells really have gone, take them out of the plan.")
    return {cell: sorted(_channel(cell, channel) for channel in channels) for cell, channels in plan.items()}


def for_another_network(plan: Mapping[Any, Any], graph: nx.Graph) -> str:
    """Cells come and go. But a plan is not for this network if all of its cells have gone, or most and many.

    If so, these are the words to follow "The plan". If not, there are none.
    """
    gone = [cell for cell in plan if cell not in graph]
    is_most = len(gone) == len(plan) or (2 * len(gone) > len(plan) and len(gone) >= _MANY_CELLS)
    if not (gone and len(graph) and is_most):
        return ""
    return (
        f"is for another network: this one lacks {len(gone):,} of its {counted(len(plan), 'cell')}, "
        f"such as {shown(gone[0])}, and has names such as {shown(next(iter(graph)))}"
    )


def _look_alike(plan: UncheckedPlan, graph: nx.Graph) -> str:
    """A sentence, if the plan names a cell that the network has in another case or with other spaces."""
    strangers = [name for name in plan if name not in graph]
    cell_like = {simplified(cell): cell for cell in graph} if strangers else {}
    for name in (name for name in strangers if simplified(name) in cell_like):
        return f"The plan has the cell {shown(name)}, but the network has {shown(cell_like[simplified(name)])}."
    return ""


def _channel(cell: Any, value: Any) -> int:
    if type(value) is int and abs(value) <= MAX_PLAN_CHANNEL:  # only for speed
        return value
    return whole(value, f"In today's plan, a channel of cell {shown(cell)}", -MAX_PLAN_CHANNEL, MAX_PLAN_CHANNEL)


def _from_file(path: Path, graph: nx.Graph) -> tuple[UncheckedPlan | None, Claims]:
    if extension(path, (".json", *TABLES, ASSIGNMENT, *BARE_PLANS)) != ".json":
        from .plan_tables import read_plan_file

        return _matched(read_plan_file(path, graph), graph), {}
    document = _read_json(path)
    if isinstance(document, dict) and {"format", "cells"} <= document.keys():
        raise InputError("It holds a network, not a plan. Give a result or a plan here.")
    if not _is_document(document, graph):
        document = {"plan": document}
    return _from_document(document, graph)


def _read_json(path: Path) -> Any:
    return documents.parse(text.decode(text.read_bytes(path)))


def _is_document(item: Any, graph: nx.Graph) -> bool:
    """Whether a mapping is a result and not a bare plan. A network could have a cell that is called "plan"."""
    if not isinstance(item, Mapping) or not ("plan" in item or "certificate" in item):
        return False
    return any(key in item and key not in graph for key in ("format", "plan", "certificate"))


def _from_document(document: Mapping[str, Any], graph: nx.Graph) -> tuple[UncheckedPlan | None, Claims]:
    text.require_format(document.get("format", text.FORMAT), "The result")
    claims = result_documents.with_python_labels(document)
    plan = claims.get("plan")
    if plan is None and claims.get("certificate") is None:
        raise InputError("It holds neither a plan nor a certificate. Give a result or a plan.")
    return None if plan is None else _matched(plan, graph), with_fixed_neighbours_named(claims, graph)


def _matched(plan: UncheckedPlan, graph: nx.Graph) -> UncheckedPlan:
    """Other tools write the cell 1 as "1", or the reverse. That is matched where it is not itself a cell."""
    if all(cell in graph for cell in plan):
        return plan
    cell_by_text = {labels.normal_form(str(cell)): cell for cell in graph}
    matched: UncheckedPlan = {}
    for name, channels in plan.items():
        cell = name if name in graph else cell_by_text.get(labels.normal_form(str(name)), name)
        matched.setdefault(cell, []).extend(channels)
    if look_alike := _look_alike(matched, graph):
        warnings.warn(f"{look_alike} They were taken for two cells.", stacklevel=2)
    return matched
