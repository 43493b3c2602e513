"""An experiment's runs, grouped for its tables: a sample is the runs of one method, so set, on one network."""

from __future__ import annotations

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ...model.bound import Bound
from ...model.objectives import Objective
from ...model.result import deviation, relative_gap
from ...model.table import Table
from ..verdicts import BestKnown

FAULTS = ("failed", "timeout")
_MOST_LISTED_ERRORS = 5


def value_of(entry: Mapping[str, Any]) -> float | None:
    """The value of a run, or of a network's short search. An older folder has only spans."""
    return entry.get("value", entry["span"])


def trace_of(run: Mapping[str, Any]) -> list[tuple[float, float]]:
    """Our methods, and functions that yield, time each improvement. The plan of any other counts only as it ends."""
    if (final := value_of(run)) is None:
        return []
    points = [(seconds, value) for seconds, *_, value, _bound in run.get("trace", ()) if value is not None]
    return points or [(run["seconds"], final)]


@dataclass(frozen=True)
class Sample:
    """`settings` is the point of the grid, as text. `best_known` is from any run, a short search or the catalogue."""

    network: str
    method: str
    settings: str
    runs: list[dict[str, Any]]
    best_known: BestKnown

    @property
    def label(self) -> str:
        return f"{self.method} {self.settings}".strip()

    @property
    def values(self) -> list[float]:
        """The values of the runs that gave a valid plan."""
        return [value for value in map(value_of, self.runs) if value is not None]

    @property
    def traces(self) -> list[list[tuple[float, float]]]:
        """For each run that gave a valid plan, the seconds and the value of each improvement."""
        return [trace for trace in map(trace_of, self.runs) if trace]

    @property
    def mean(self) -> float | None:
        return statistics.fmean(self.values) if self.values else None

    @property
    def mean_of_all(self) -> float | None:
        """The mean, if every run gave a valid plan. To leave one out would reward a method for failing."""
        return self.mean if len(self.values) == len(self.runs) else None

    @property
    def best(self) -> float | None:
        return min(self.values, default=None)

    @property
    def successes(self) -> int:
        """How many runs reached the best value known."""
        return self.values.count(self.best_known.value) if self.best_known.value is not None else 0


def samples_of(runs: list[dict[str, Any]], manifest: Mapping[str, Any]) -> list[Sample]:
    """The samples, in the order of the runs."""
    by_network, groups = defaultdict(list), defaultdict(list)
    for run in runs:
        varied = [f"{name}={value}" for name, value in run["settings"].items() if name in manifest["settings"]["grid"]]
        groups[run["network"], run["method"], " ".join(varied)].append(run)
        by_network[run["network"]].append(run)
    best_known = {name: _best_known([manifest["networks"][name], *own]) for name, own in by_network.items()}
    return [
        Sample(network=network, method=method, settings=settings, runs=own, best_known=best_known[network])
        for (network, method, settings), own in groups.items()
    ]


def _best_known(entries: list[dict[str, Any]]) -> BestKnown:
    strongest = max(entries, key=lambda entry: entry.get("lower_bound", 0))
    certificate = strongest.get("certificate")
    listed = [entry["best_known"]["value"] for entry in entries if "best_known" in entry]
    return BestKnown(
        bound=strongest["lower_bound"],
        bound_source=Bound(certificate).source if certificate else None,
        value=min((value for value in (*map(value_of, entries), *listed) if value is not None), default=None),
    )


def table_of_samples(samples: list[Sample], columns: Iterable[str], rows: Iterable[tuple], caption: str) -> Table:
    """A table with a row for each sample. It starts with the network, the method and, if there is a grid, settings."""
    leading = ["network", "method"]
    if any(sample.settings for sample in samples):
        leading.append("settings")
    full_rows = [
        (*(getattr(sample, name) for name in leading), *row) for sample, row in zip(samples, rows, strict=True)
    ]
    return Table((*leading, *columns), full_rows, caption)


def summary(samples: list[Sample], objective: Objective, interrupted: bool) -> Table:
    columns = (
        "runs", "failed", "bound", "best", "mean", "deviation", "gap", "success", "seconds", "plan by", "bound by",
    )  # fmt: skip
    notes = [f"The objective is {objective.goal}.", *_errors(samples)]
    versions = {run.get("versions", {}).get("cap_toolkit") for sample in samples for run in sample.runs} - {None}
    if len(versions) > 1:
        notes.append(f"These runs come from cap-toolkit {' and '.join(sorted(versions))}, whose methods may differ.")
    if interrupted:
        notes.append("Interrupted. With a folder, the same call resumes it.")
    return table_of_samples(samples, columns, map(_summary_row, samples), "\n".join(notes))


def _summary_row(sample: Sample) -> tuple[Any, ...]:
    values, best_known = sample.values, sample.best_known
    times = [run["seconds"] for run in sample.runs if run["status"] not in FAULTS]
    return (
        len(sample.runs),
        len(sample.runs) - len(times),
        best_known.bound,
        sample.best,
        sample.mean,
        deviation(values) if values else None,
        relative_gap(sample.mean, best_known.bound),
        sample.successes / len(sample.runs),
        statistics.fmean(times) if times else None,
        _plan_sources(sample),
        best_known.bound_source,
    )


def _plan_sources(sample: Sample) -> str | None:
    """The part that found the plans; or, as in "repair ×7, first fit ×3", how many each part found."""
    sources = Counter(run.get("plan_source") or "not recorded" for run in sample.runs if run["span"] is not None)
    if len(sources) <= 1:
        return next(iter(sources), None)
    return ", ".join(f"{source} ×{count}" for source, count in sources.most_common())


def _errors(samples: list[Sample]) -> list[str]:
    """The first few distinct errors, each with the last line of a program's error output."""
    errors: dict[str, None] = {}  # a set that keeps its order
    for sample in samples:
        for run in sample.runs:
            if run["status"] in FAULTS:
                error = f"{sample.method} failed on {sample.network}: {run.get('error')}"
                output = run.get("traceback", "")
                if output and not output.startswith("Traceback"):
                    error += f" Its last output: {output.splitlines()[-1]}"
                errors[error] = None
    return list(errors)[:_MOST_LISTED_ERRORS]
