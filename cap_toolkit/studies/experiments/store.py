"""`Experiment`: the finished runs of an experiment, and the tables that can be made of them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...model.errors import InputError, shown
from ...model.objectives import SPAN
from ...model.table import Table, Tabular
from ...model.words import counted
from ..best_known import KnownValue, with_best_known
from ..paper_table import paper_table
from . import folders, inference
from .manifest import objective_of
from .samples import Sample, samples_of, summary


@dataclass(frozen=True, repr=False)
class Experiment(Tabular):
    """The runs of an experiment, each a dict as in `runs.jsonl`. In its statistics, each point of a grid is a method.

    >>> from cap_toolkit import experiment
    >>> study = experiment("six-cell", ["fea", "sa"], seeds=6, jobs=1)
    >>> [(row["losses"], row["p"], row["better"]) for row in study.rank_tests().to_dicts()]
    [(6, 0.03125, 'sa')]
    """

    runs: list[dict[str, Any]]
    manifest: dict[str, Any]
    interrupted: bool = False

    @property
    def objective(self) -> str:
        return objective_of(self.manifest).name

    @property
    def best_known(self) -> dict[str, KnownValue]:
        """The value and its source, for each network of the catalogue that has one."""
        networks = self.manifest["networks"]
        return {name: KnownValue(**entry["best_known"]) for name, entry in networks.items() if "best_known" in entry}

    def table(self) -> Table:
        """The summary, with a row for each network and method.

        The gap is that of the mean value. A success is a run that reached the best value known for its network.
        "failed" counts crashes, invalid plans and timeouts.
        """
        return with_best_known(summary(self._samples(), objective_of(self.manifest), self.interrupted), self.best_known)

    def paper_table(self, measure: str = "best") -> Table:
        """A row for each network, with its bound, its best known value, and each method's value. The best is bold.

        `measure` is "best" or "mean", over a method's runs. A mean is missing unless every run gave a valid plan.
        """
        if measure not in ("best", "mean"):
            raise InputError(f"There is no measure {shown(measure)}. Choose from: best, mean.")
        samples = self._samples()
        values = {(each.network, each.label): each.best if measure == "best" else each.mean_of_all for each in samples}
        bounds = {sample.network: sample.best_known.bound for sample in samples}
        found = {sample.network: sample.best_known.value for sample in samples}
        counts = [len(sample.runs) for sample in samples] or [0]
        runs = counted(max(counts), "run") if min(counts) == max(counts) else f"{min(counts)} to {max(counts)} runs"
        what = f"{measure} {objective_of(self.manifest).noun} in {runs}"
        return paper_table(values, bounds, found, self.best_known, what)

    def rank_tests(self, *, alpha: float = 0.05) -> Table:
        """Wilcoxon's signed-rank test for each pair of methods, with Holm's correction for the number of pairs.

        Methods are paired by network, on their mean value over the best value known. With only one network they are
        paired by seed. A method with a run that gave no valid plan is worse there than one without.
        """
        return inference.rank_tests(self._samples(), alpha)

    def confidence_intervals(self, *, confidence: float = 0.95) -> Table:
        """For each network and method: Student's t interval for the mean value, and Wilson's for the success rate."""
        return inference.confidence_intervals(self._samples(), confidence)

    def performance_ratios(self, measure: str = SPAN.name) -> Table:
        """The data of a performance profile: each method's cost on each network, over the least cost there.

        The cost is the mean value, whatever the objective, and is missing if any run gave no valid plan. For "seconds"
        it is the expected time to the best value known: the time of all runs until they reached it or ended, over the
        number that reached it. Where the least cost is 0, a higher one has no ratio.
        """
        return inference.performance_ratios(self._samples(), measure, objective_of(self.manifest))

    def times_to_target(self, target: float | Mapping[str, float] | None = None, *, within: float = 0.0) -> Table:
        """The data of a time-to-target plot: when each run first had a plan as good as the target, if it ever did.

        `target` is a value, or a dict from network to value; by default it is the best value known. ``within=0.02``
        also accepts a value 2% above it.
        """
        return inference.times_to_target(self._samples(), target, within)

    def _samples(self) -> list[Sample]:
        return samples_of(self.runs, self.manifest)

    def __repr__(self) -> str:
        return f"<Experiment of {len(self.runs)} runs on {len(self.manifest['networks'])} networks>"


def load_experiment(folder: str | os.PathLike[str]) -> Experiment:
    """The finished runs in an experiment's folder, even while it is still running."""
    manifest = folders.read_manifest(Path(folder))
    if manifest is None:
        raise InputError(f"{folder} has no {folders.MANIFEST}. Give the folder that an experiment wrote.")
    return in_order(folders.read_runs(Path(folder), manifest), manifest)


def in_order(runs: list[dict[str, Any]], manifest: dict[str, Any], interrupted: bool = False) -> Experiment:
    """An experiment with its runs as they were planned, not as they finished."""
    network_position = {name: position for position, name in enumerate(manifest["networks"])}
    method_position = {name: position for position, name in enumerate(manifest["methods"])}
    grid = manifest["settings"]["grid"]

    def planned_position(run: dict[str, Any]) -> tuple[Any, ...]:
        point = [values.index(run["settings"][name]) for name, values in grid.items() if name in run["settings"]]
        return network_position[run["network"]], method_position[run["method"]], point, run["seed"]

    return Experiment(sorted(runs, key=planned_position), manifest, interrupted)
