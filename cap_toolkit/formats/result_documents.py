"""Results, bounds and plans as JSON."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

from ..model import labels
from ..model.bound import Bound
from ..model.errors import InputError, shown
from ..model.result import Progress, Result
from .documents import expect
from .text import FORMAT, require_format


def with_labels(certificate: Any, convert: Callable[[Any], Any]) -> Any:
    """A certificate with each label converted. A malformed one is left for `verify` to refuse."""
    if not isinstance(certificate, dict):
        return certificate
    converted = dict(certificate)
    if isinstance(certificate.get("cells"), list):
        converted["cells"] = [convert(cell) for cell in certificate["cells"]]
    if "checkable" in certificate:
        converted["checkable"] = with_labels(certificate["checkable"], convert)
    return converted


def bound_document(bound: Bound) -> dict[str, Any]:
    certificate = with_labels(bound.certificate, labels.to_json)
    return {"format": FORMAT, "lower_bound": bound.value, "explanation": bound.explanation, "certificate": certificate}


def plan_entries(plan: Mapping[Any, list[int]] | None) -> list[dict[str, Any]] | None:
    return None if plan is None else [{"cell": labels.to_json(cell), "channels": own} for cell, own in plan.items()]


def result_document(result: Result) -> dict[str, Any]:
    document = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    document["trace"] = [[round(seconds, 4), span, bound] for seconds, span, bound in result.trace]
    return {"format": FORMAT, **document, **bound_document(result.bound), "plan": plan_entries(result.plan)}


def read_plan(entries: Any) -> dict[Any, list[Any]] | None:
    """A list of {"cell", "channels"}, or an object from cell to channels."""
    if entries is None:
        return None
    if isinstance(entries, dict):
        entries = [{"cell": cell, "channels": own} for cell, own in entries.items()]
    plan: dict[Any, list[Any]] = {}
    for k, entry in enumerate(expect(entries, list, "The plan")):
        if not isinstance(entry, dict) or not {"cell", "channels"} <= entry.keys():
            raise InputError(f'plan[{k}] is {shown(entry)}. Write it as {{"cell": 1, "channels": [3, 8]}}.')
        own = entry["channels"]
        plan.setdefault(labels.from_json(entry["cell"]), []).extend(own if isinstance(own, list) else [own])
    return plan


def read_result(document: Any) -> Result:
    require_format(expect(document, dict, "The document").get("format"), "The result")
    values = {field.name: document[field.name] for field in dataclasses.fields(Result) if field.name in document}
    try:
        values["plan"] = read_plan(values["plan"])
        values["certificate"] = with_labels(values["certificate"], labels.from_json)
        values["trace"] = tuple(Progress(*point) for point in values.get("trace", ()))
        values.update({name: tuple(values.get(name, ())) for name in ("run_spans", "notes")})
        result = Result(**values)
        str(result)
    except InputError:
        raise
    except (AttributeError, ArithmeticError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"It is not a whole result ({shown(error)}). To judge a bare plan, use verify.") from None
    return result
