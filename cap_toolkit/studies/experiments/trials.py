"""One run of an experiment. A trial carries all that it needs, so that a worker needs no shared disk."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ...formats.result_documents import plan_entries, result_document
from ...formats.text import FORMAT
from ...model.result import versions
from ...runtime.process.child import Child
from ...runtime.process.crashes import Crashed, Overran
from ..contenders.attempts import Attempt, Improvements, Offer, guarded_attempt, raised
from ..contenders.user_code import Parcel
from ..questions import Question

Record = dict[str, Any]
_STATUS_OF_OUTCOME = {
    "valid": "feasible",
    "no plan": "unknown",
    "invalid": "failed",
    "failed": "failed",
    "timeout": "timeout",
}


class Trial(NamedTuple):
    """`key` names the run in `runs.jsonl`: its network, method, seed and settings.

    `method` is the name of one of ours, or a user's method, to which alone the `timeout` applies.
    """

    key: dict[str, Any]
    question: Question
    method: str | Parcel
    timeout: float | None = None
    varied: tuple[str, ...] = ()
    """The settings that come from the grid."""


def run_here(trial: Trial) -> Record:
    """The record of a run in this process, with no timeout. A run that fails is recorded too."""
    arguments = {"seed": trial.key["seed"], **trial.key["settings"]}
    if isinstance(trial.method, Parcel):
        return record_of(trial, guarded_attempt(trial.question, trial.method, Offer(arguments, trial.varied)))
    try:
        result = trial.question.solve(trial.method, **{"workers": 1, **arguments})
    except Exception as error:
        return record_of(trial, raised(error))
    document = result_document(result)
    del document["history"]  # it would be most of the log, and the seed gives it again
    # The key comes first in the line. It is given again since a result has a "method" too, and the key's must win.
    return {"format": FORMAT, **trial.key, **document, **trial.key}


def run_in_child(trial: Trial, process: Child, cancelled: Callable[[], bool] = lambda: False) -> Record:
    """The record of a run in another process, which may crash, or overrun its timeout."""
    found = Improvements()
    try:
        return process.call(run_here, trial, timeout=trial.timeout or math.inf, cancelled=cancelled, on_news=found.add)
    except (Overran, Crashed) as error:
        return record_of(trial, found.cut_short(error, trial.timeout))


def record_of(trial: Trial, attempt: Attempt) -> Record:
    is_valid = attempt.outcome == "valid"
    record = {
        "format": FORMAT,
        **trial.key,
        "status": _STATUS_OF_OUTCOME[attempt.outcome],
        "objective": trial.question.objective.name,
        "value": attempt.value,
        "span": attempt.span,
        "plan": plan_entries(attempt.plan) if is_valid else None,
        "plan_source": trial.key["method"] if is_valid else None,
        "seconds": attempt.seconds,
        "versions": versions(),
    }
    if attempt.trace:  # as in a result, each point ends with its value and its bound
        record["trace"] = [[round(seconds, 6), span, value, 0] for seconds, span, value in attempt.trace]
        record["stop_reason"] = "time_limit" if attempt.was_stopped else "finished"
    if attempt.outcome == "invalid":
        record["error"] = f"The plan is invalid. {attempt.problems[0]}"
    elif attempt.problems:
        record["error"] = attempt.problems[0]
    if attempt.evidence:
        record["traceback"] = attempt.evidence
    return record
