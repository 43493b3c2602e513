"""One run of an experiment. A trial carries all that it needs, so that a worker needs no shared disk."""

from __future__ import annotations

import time
from typing import Any, NamedTuple

import networkx as nx

from ..formats import result_documents
from ..formats.text import FORMAT
from ..model.result import versions
from ..solving.solve import solve
from .contenders import attempt


class Trial(NamedTuple):
    """`key` names the run in `runs.jsonl`: its network, method, seed and settings. `method` is a name or a function."""

    key: dict[str, Any]
    graph: nx.Graph
    method: Any


def run_trial(trial: Trial) -> dict[str, Any]:
    """The run's record. A run that fails is recorded too."""
    started = time.perf_counter()
    arguments = {"seed": trial.key["seed"], **trial.key["settings"]}
    one_core: dict[str, Any] = {"workers": 1}
    try:
        if isinstance(trial.method, str):
            outcome = result_documents.result_document(solve(trial.graph, trial.method, **one_core | arguments))
        else:
            plan, span, faults, seconds = attempt(trial.graph, trial.method, **arguments)
            if faults:
                return failure(trial, f"The plan is invalid. {faults[0]}", seconds)
            status = "unknown" if plan is None else "feasible"
            outcome = {
                "status": status,
                "span": span,
                "plan": result_documents.plan_entries(plan),
                "seconds": seconds,
                "versions": versions(),
            }
    except (Exception, SystemExit) as error:
        return failure(trial, f"{type(error).__name__}: {error}", time.perf_counter() - started)
    return {"format": FORMAT, **trial.key, **outcome, **trial.key}


def failure(trial: Trial, error: str, seconds: float | None = None) -> dict[str, Any]:
    outcome = {
        "status": "failed",
        "span": None,
        "plan": None,
        "seconds": seconds,
        "error": error,
        "versions": versions(),
    }
    return {"format": FORMAT, **trial.key, **outcome}
