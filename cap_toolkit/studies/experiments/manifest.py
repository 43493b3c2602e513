"""The manifest says what an experiment is. More networks, methods or seeds may join it; nothing in it may change."""

from __future__ import annotations

import ast
import hashlib
import inspect
import json
import textwrap
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ...formats.result_documents import bound_document
from ...formats.text import FORMAT
from ...model import labels
from ...model.errors import InputError, SolverError
from ...model.network import Network
from ...model.objectives import SPAN, Objective, objective_named
from ...objectives.methods import methods_of
from ...runtime.process.child import Child
from ..best_known import best_known_for
from ..contenders.user_code import Parcel, module_name_of
from ..questions import Question
from ..verdicts import pass_on_interrupt
from .fingerprints import Fingerprint, changed_parts, fingerprint

Manifest = dict[str, Any]
_REFERENCE_SECONDS = 1.0
_MOST_NAMED_PARTS = 5


def new_manifest(settings: Mapping[str, Any], objective: str) -> Manifest:
    return {"format": FORMAT, "objective": objective, "settings": settings, "networks": {}, "methods": {}}


def objective_of(manifest: Mapping[str, Any], default: str = SPAN.name) -> Objective:
    return objective_named(manifest.get("objective", default))


def require_same_experiment(
    folder: Path,
    manifest: Manifest,
    asked: Manifest,
    questions: Mapping[str, Question],
    methods: Mapping[str, Any],
    fingerprints: Mapping[str, Fingerprint],
) -> None:
    """Refuse to add runs that would not be comparable with those that the folder holds."""
    settings, saved_settings = asked["settings"], manifest["settings"]
    changes = [
        f"{name} was {saved_settings.get(name)}" for name in settings if saved_settings.get(name) != settings[name]
    ]
    if objective_of(manifest) != objective_of(asked):
        changes.append(f"the objective was {objective_of(manifest).name}")
    else:
        for name in [name for name in questions if name in manifest["networks"]]:
            saved, now = manifest["networks"][name], _digests(questions[name])
            if changed := [key for key in now if saved.get(key, now[key]) != now[key]]:
                what = f"{changed[0]} for " if changed[0] in questions[name].arguments else ""
                changes.append(f"{what}the network {name} was different")
    for name, method in methods.items():
        if name not in manifest["methods"]:
            continue
        saved = manifest["methods"][name]
        if isinstance(saved, dict) and name in fingerprints:
            if parts := changed_parts(saved, fingerprints[name].parts):
                changes.append(f"the method {name} was different ({_listed(parts)})")
        elif not _is_known_as(saved, name, method):
            changes.append(f"the method {name} was different")
    if changes:
        raise InputError(
            f"{folder} holds an experiment in which {' and '.join(changes)}. Restore that to resume it, "
            "or choose another folder."
        )


def _is_known_as(saved: Any, name: str, method: Any) -> bool:
    """Whether a method matches what has no parts: the name of one of ours, or a digest from the first release."""
    if isinstance(method, str):
        return saved == method
    if not isinstance(saved, str) or saved in methods_of():
        return False
    if str(module_name_of(method)).startswith("cap_toolkit."):  # such as `fea`, whose source has changed since
        warnings.warn(f"An older version saved {name}, so it cannot be checked. It is taken as the same.", stacklevel=1)
        return True
    return saved == _first_release_fingerprint(method)


def _listed(parts: list[str]) -> str:
    named = "changed: " + "; ".join(parts[:_MOST_NAMED_PARTS])
    if len(parts) > _MOST_NAMED_PARTS:
        return f"{named}; and {len(parts) - _MOST_NAMED_PARTS} more"
    return named


def add_methods(manifest: Manifest, methods: Mapping[str, Any], fingerprints: Mapping[str, Fingerprint]) -> None:
    """One of our own methods is known by its name, and a user's by its parts."""
    for name, method in methods.items():
        if name in fingerprints:
            manifest["methods"][name] = fingerprints[name].parts
        else:
            manifest["methods"][name] = method if isinstance(method, str) else {}


def add_networks(manifest: Manifest, questions: Mapping[str, Question], show: Callable[[str], None]) -> None:
    """Enter each new network with a bound and a value from a short search, for the runs to be measured against."""
    for name, question in questions.items():
        if name not in manifest["networks"]:
            show(f"{name}: finding a bound")
            reference = question.solve(time_limit=_REFERENCE_SECONDS)
            pass_on_interrupt(reference)
            figures = {"value": reference.value, "span": reference.span, **bound_document(reference.bound)}
            if listed := best_known_for(question):
                figures["best_known"] = listed._asdict()
            manifest["networks"][name] = _digests(question) | figures


def take_fingerprints(parcels: Mapping[str, Parcel], process: Child) -> dict[str, Fingerprint]:
    """The fingerprint of each of the user's methods, taken in a process that has run none of them."""
    fingerprints = {}
    for name, parcel in parcels.items():
        try:
            fingerprints[name] = process.call(fingerprint, parcel)
        except SolverError as error:
            raise InputError(f"Another process could not load {name}. {error} Check what importing it does.") from None
    return fingerprints


def require_no_edit(name: str, parcel: Parcel, before: Fingerprint) -> Fingerprint:
    """Stop if a method is edited or rebuilt while it runs, since a new process would load the new one."""
    if not before.files_were_touched:
        return before
    with Child() as process:
        now = take_fingerprints({name: parcel}, process)[name]
    if parts := changed_parts(before.parts, now.parts):
        raise InputError(
            f"The method {name} was edited while the experiment ran ({_listed(parts)}). The runs from before are "
            "kept. Restore it to resume, or choose another folder."
        )
    return now


def _digests(question: Question) -> dict[str, str]:
    """What identifies each argument, the rules, and all else that the objective reads. A folder may have only some."""
    checker = question.checker()
    digests = {
        name: _digest(repr([value.get(cell, []) for cell in question.graph])) if isinstance(value, Mapping) else value
        for name, value in question.arguments.items()
    }
    return digests | {"fingerprint": _network_fingerprint(checker.network), "question": checker.fingerprint()}


def _network_fingerprint(network: Network) -> str:
    """The rules, in the cells' order. Saved experiments hold it, so its content must not change."""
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


def _first_release_fingerprint(method: Any) -> str:
    """How the first release knew a function: by its own source and a partial's arguments. This must not change.

    Such a folder resumes if this matches, and gets the full fingerprint from then on.
    """
    function = getattr(method, "func", method)
    try:
        source = ast.unparse(ast.parse(textwrap.dedent(inspect.getsource(function))))
    except (OSError, TypeError, SyntaxError):
        source = getattr(function, "__qualname__", type(function).__qualname__)
    arguments = [getattr(method, "args", ()), getattr(method, "keywords", {})]
    return _digest(source + json.dumps(arguments, default=lambda value: type(value).__name__, skipkeys=True))


def _digest(content: str) -> str:
    return hashlib.sha256(content.encode(errors="backslashreplace")).hexdigest()
