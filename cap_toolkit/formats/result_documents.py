"""Results, bounds and plans as JSON. A result with no "objective" and no "aim" is for the span."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

from ..model import labels
from ..model.bound import Bound
from ..model.errors import InputError, shown
from ..model.live_results import Replanning, Service, result_class
from ..model.objectives import SPAN, objective_named
from ..model.packed_text import PackedText
from ..model.result import CountProgress, Progress, Result
from ..model.table import Table
from .documents import expect
from .text import FORMAT, require_format

Document = dict[str, Any]

_DECIMALS_OF_A_SECOND = 4
_CERTIFICATES = {"certificate", "span_certificate", "least_span_certificate"}
# These come last, so that the others keep their columns.
_LAST_KEYS = ("objective", "value", "details", "span_certificate", "network", "least_span_certificate", "history")


def result_document(result: Result) -> Document:
    """A key for each field of a result, and a few more for those who read the file."""
    document = {"format": FORMAT, **fields_of(result)}
    document["trace"] = [[round(seconds, _DECIMALS_OF_A_SECOND), *figures] for seconds, *figures in result.trace]
    document["plan"] = plan_entries(result.plan)
    for key in document.keys() & _CERTIFICATES:
        document[key] = with_labels(document[key], labels.to_json)
    document["details"] = {heading: _table_document(table) for heading, table in result.details.items()}
    document["history"] = result.history and _table_document(result.history)
    document["explanation"] = result.explanation
    if isinstance(result, Replanning):
        document["today"] = plan_entries(result.today)
        document["changes"] = [{**row, "cell": labels.to_json(row["cell"])} for row in result.changes.to_dicts()]
    elif isinstance(result, Service):
        document["unserved"] = [{"cell": labels.to_json(cell), "calls": n} for cell, n in result.unserved.items()]
        document["total_unserved"] = result.total_unserved
    last = {key: document.pop(key) for key in _LAST_KEYS if key in document}
    return document | last


def fields_of(result: Result) -> Document:
    """A result's own values, under the keys that it is saved with."""
    aim = {} if result.objective == SPAN.name else {"aim": result.objective}
    return aim | {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}


def bound_document(bound: Bound) -> Document:
    certificate = with_labels(bound.certificate, labels.to_json)
    named = {"format": FORMAT, "objective": bound.objective}
    return named | {"lower_bound": bound.value, "explanation": bound.explanation, "certificate": certificate}


def _table_document(table: Table) -> Document:
    return {"columns": list(table.columns), "rows": [list(map(labels.to_json, row)) for row in table.rows]}


def _read_table(document: Any) -> Any:
    """A malformed one is left for `verify` to refuse."""
    try:
        return Table(tuple(document["columns"]), [tuple(map(labels.from_json, row)) for row in document["rows"]])
    except (KeyError, TypeError):
        return document


def plan_entries(plan: Mapping[Any, list[int]] | None) -> list[Document] | None:
    """A plan as a list, since the keys of a JSON object can only be text."""
    if plan is None:
        return None
    return [{"cell": labels.to_json(cell), "channels": channels} for cell, channels in plan.items()]


def with_labels(certificate: Any, convert: Callable[[Any], Any]) -> Any:
    """A certificate with each label converted. A malformed one is left for `verify` to refuse."""
    if not isinstance(certificate, dict):
        return certificate
    converted = dict(certificate)
    if isinstance(certificate.get("cells"), list):
        converted["cells"] = [convert(cell) for cell in certificate["cells"]]
    if isinstance(certificate.get("proof"), str):
        converted["proof"] = PackedText(certificate["proof"])
    for key in certificate.keys() & {"checkable", "evidence"}:  # each holds a certificate of its own
        converted[key] = with_labels(certificate[key], convert)
    return converted


def read_plan(entries: Any, name: str = "plan") -> dict[Any, list[Any]] | None:
    """A list of {"cell", "channels"}, or an object from cell to channels. `name` is its key in the document."""
    if entries is None:
        return None
    if isinstance(entries, dict):
        entries = [{"cell": cell, "channels": channels} for cell, channels in entries.items()]
    plan: dict[Any, list[Any]] = {}
    for k, entry in enumerate(expect(entries, list, "The plan" if name == "plan" else f"The key {name!r}")):
        if not isinstance(entry, dict) or not {"cell", "channels"} <= entry.keys():
            raise InputError(f'{name}[{k}] is {shown(entry)}. Write it as {{"cell": 1, "channels": [3, 8]}}.')
        channels = entry["channels"] if isinstance(entry["channels"], list) else [entry["channels"]]
        plan.setdefault(labels.from_json(entry["cell"]), []).extend(channels)
    return plan


def with_python_labels(document: Mapping[str, Any]) -> Document:
    """A document with its plans as dicts, and each cell's label as Python has it. Nothing else is checked."""
    values = dict(document)
    if "plan" in values:
        values["plan"] = read_plan(values["plan"])
    for key in values.keys() & _CERTIFICATES:
        values[key] = with_labels(values[key], labels.from_json)
    if isinstance(values.get("details"), dict):
        values["details"] = {heading: _read_table(table) for heading, table in values["details"].items()}
    objective = values.get("objective", values.get("aim"))
    if objective == Replanning.aim:
        values["today"] = read_plan(values.get("today"), "today")
        if _is_rows(values.get("changes"), {"cell"}):
            values["changes"] = [{**row, "cell": labels.from_json(row["cell"])} for row in values["changes"]]
    if objective == Service.aim and _is_rows(values.get("unserved"), {"cell", "calls"}):
        values["unserved"] = {labels.from_json(row["cell"]): row["calls"] for row in values["unserved"]}
    return values


def _is_rows(value: Any, keys: set[str]) -> bool:
    return isinstance(value, list) and all(isinstance(row, dict) and keys <= row.keys() for row in value)


def read_result(document: Any) -> Result:
    """The inverse of `result_document`."""
    require_format(expect(document, dict, "The document").get("format"), "The result")
    try:
        objective = objective_named(document.get("objective", document.get("aim", SPAN.name)))
        kind = result_class(objective.name)
        names = {field.name for field in dataclasses.fields(kind) if field.init}
        values = {key: value for key, value in with_python_labels(document).items() if key in names}
        point = Progress if objective is SPAN else CountProgress
        values["trace"] = tuple(point(*figures) for figures in values.get("trace", ()))
        for key in names & {"run_spans", "notes"}:
            values[key] = tuple(values.get(key, ()))
        values["objective"] = objective.name
        values["history"] = _read_table(values.get("history"))
        result = kind(**values)
        result.table()  # a field of the wrong type fails here, and not later in the user's hands
    except InputError:
        raise
    except (AttributeError, ArithmeticError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"It is not a whole result ({shown(error)}). To judge a bare plan, use verify.") from None
    return result
