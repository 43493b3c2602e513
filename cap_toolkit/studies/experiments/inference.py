"""What a referee asks of an experiment: rank tests, confidence intervals, and the data of two standard plots.

SciPy is imported inside the functions, since that takes about a second.
"""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from ...model.attributes import real
from ...model.errors import InputError, shown, suggestion
from ...model.objectives import SPAN, Objective
from ...model.table import Table
from .samples import Sample, table_of_samples, trace_of, value_of

Score = Fraction | float  # exact, so that equal differences tie; or infinite, for no valid plan
_RANK_COLUMNS = ("method", "against", "pairs", "wins", "ties", "losses", "W", "p", "adjusted p", "better")
_INTERVAL_COLUMNS = ("runs", "plans", "mean", "mean low", "mean high", "success", "success low", "success high")
_MOST_EXACT_PAIRS = 1000  # the count takes half a second here, and grows with the cube
_SHORTEST_SECONDS = 1e-4  # a trace is saved to this precision, so shorter times cannot be told apart


class _Pairing(NamedTuple):
    """The signed-rank test of one method against another. A win is a pair in which the first has the lower value."""

    wins: int
    ties: int
    losses: int
    statistic: float
    p: float
    first_is_better: bool


def rank_tests(samples: list[Sample], alpha: float) -> Table:
    """Wilcoxon's signed-rank test for each pair of methods, with Holm's correction. See `Experiment.rank_tests`."""
    alpha = _probability(alpha, "alpha")
    one_network = len({sample.network for sample in samples}) == 1
    scores = _scores(samples, by_seed=one_network)
    if len(scores) < 2:
        raise InputError("A rank test needs runs of two methods, or of two points of a grid. Add one, and run again.")
    pairs = list(combinations(scores, 2))
    tests = [_signed_rank_test(scores[one], scores[two]) for one, two in pairs]
    rows = []
    for (one, two), test, adjusted in zip(pairs, tests, holm([test.p for test in tests]), strict=True):
        better = None
        if adjusted <= alpha:
            better = one if test.first_is_better else two
        count = test.wins + test.ties + test.losses
        rows.append((one, two, count, test.wins, test.ties, test.losses, test.statistic, test.p, adjusted, better))
    unit = "values, paired by seed" if one_network else "the mean value over the best known, paired by network"
    notes = [
        f"Two-sided Wilcoxon signed-rank tests on {unit}, with Holm's correction. Equal pairs are left out.",
        f'"better" names a method where the adjusted p is at most {alpha:g}.',
    ]
    if any(test.wins + test.losses > _MOST_EXACT_PAIRS for test in tests):
        notes.append(f"With over {_MOST_EXACT_PAIRS:,} unequal pairs, p comes from the normal approximation.")
    fewest_pairs = math.ceil(math.log2(2 * len(pairs) / alpha))  # n wins out of n give p = 2 / 2^n
    if max(row[2] for row in rows) < fewest_pairs:
        notes.append(f"No test can reach that with fewer than {fewest_pairs} {'seeds' if one_network else 'networks'}.")
    return Table(_RANK_COLUMNS, rows, "\n".join(notes))


def _scores(samples: list[Sample], by_seed: bool) -> dict[str, dict[Any, Score]]:
    """With several networks, one score for each: runs on the same one are no independent evidence about others."""
    scores: dict[str, dict[Any, Score]] = defaultdict(dict)
    for sample in samples:
        own = {run["seed"]: _score(value_of(run)) for run in sample.runs}
        relative_mean = sum(own.values()) / len(own) / _score(sample.best_known.value or 1)
        scores[sample.label] |= own if by_seed else {sample.network: relative_mean}
    return scores


def _score(value: float | None) -> Score:
    """A run with no valid plan is worse than any value. To leave it out would reward a method for failing."""
    return math.inf if value is None else Fraction(str(value))


def _signed_rank_test(first: Mapping[Any, Score], second: Mapping[Any, Score]) -> _Pairing:
    from scipy import stats

    shared = [key for key in first if key in second]
    differences = [float(first[key] - second[key]) for key in shared if first[key] != second[key]]
    ranks, won = stats.rankdata(np.abs(differences)), np.array(differences) < 0
    wins, ranks_won, ranks_lost = int(won.sum()), float(ranks[won].sum()), float(ranks[~won].sum())
    statistic = min(ranks_won, ranks_lost)
    p = min(1.0, 2 * _share_of_sign_patterns(ranks.tolist(), statistic))
    return _Pairing(wins, len(shared) - len(ranks), len(ranks) - wins, statistic, p, ranks_won > ranks_lost)


def _share_of_sign_patterns(ranks: Sequence[float], most: float) -> float:
    """Of all ways to give the ranks signs, the share in which the positive ones add up to `most` or less.

    Equal differences share their mean rank. SciPy's exact test assumes that there are none, so this counts for itself.

    >>> _share_of_sign_patterns([1.5, 1.5, 3], most=1.5)
    0.375
    """
    if len(ranks) > _MOST_EXACT_PAIRS:
        deviation = math.sqrt(sum(rank**2 for rank in ranks)) / 2
        return math.erfc((sum(ranks) / 2 - most) / (deviation * math.sqrt(2))) / 2
    share_by_sum = np.zeros(round(2 * most) + 1)  # sums are doubled, since a mean rank may end in a half
    share_by_sum[0] = 1
    for rank in ranks:
        step = round(2 * rank)
        share_by_sum[step:] += share_by_sum[:-step].copy()
        share_by_sum /= 2
    return float(share_by_sum.sum())


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjustment for many tests: of m values, the least is multiplied by m, the next by m − 1, and so on.

    No value may then lie below an earlier one, or above 1.

    >>> holm([0.01, 0.04, 0.03])
    [0.03, 0.06, 0.06]
    """
    adjusted, highest = [0.0] * len(p_values), 0.0
    for earlier, test in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - earlier) * p_values[test])
        adjusted[test] = min(1.0, highest)
    return adjusted


def confidence_intervals(samples: list[Sample], confidence: float) -> Table:
    """Intervals for each sample's mean value and rate of success. See `Experiment.confidence_intervals`."""
    from scipy import stats

    confidence = _probability(confidence, "confidence")
    rows = []
    for sample in samples:
        runs, values, mean = len(sample.runs), sample.values, sample.mean
        low = high = None
        if mean is not None and len(values) > 1:
            standard_error = statistics.stdev(values) / math.sqrt(len(values))
            margin = float(stats.t.ppf((1 + confidence) / 2, df=len(values) - 1)) * standard_error
            low, high = mean - margin, mean + margin
        rate = stats.binomtest(sample.successes, runs).proportion_ci(confidence, method="wilson")
        rows.append((runs, len(values), mean, low, high, sample.successes / runs, float(rate.low), float(rate.high)))
    caption = (
        f"{100 * confidence:g}% intervals: Student's t for the mean value of the valid plans, and Wilson's for the "
        "share of runs that reach the best value known."
    )
    return table_of_samples(samples, _INTERVAL_COLUMNS, rows, caption)


def performance_ratios(samples: list[Sample], measure: str, objective: Objective, default: str = SPAN.name) -> Table:
    """Each method's cost on each network, over the least of any method. See `Experiment.performance_ratios`."""
    if measure not in (default, "value", objective.name, "seconds"):
        raise InputError(f"There is no measure {shown(measure)}. {suggestion(measure, ['value', 'seconds'])}")
    heading, cost_of = (measure, _time_cost) if measure == "seconds" else (objective.noun, attrgetter("mean_of_all"))
    costs = [cost_of(sample) for sample in samples]
    least: dict[str, float] = {}
    for sample, cost in zip(samples, costs, strict=True):
        if cost is not None:
            least[sample.network] = min(cost, least.get(sample.network, math.inf))
    rows = []
    for sample, cost in zip(samples, costs, strict=True):
        ratio = 1.0 if cost == 0 else cost / least[sample.network] if cost and least[sample.network] else None
        rows.append((sample.network, sample.label, cost, ratio))
    return Table(("network", "method", heading, "ratio"), rows)


def _time_cost(sample: Sample) -> float | None:
    """The expected time to reach the best value known, for someone who starts again after each run that does not."""
    if not sample.successes:
        return None
    total = 0.0
    for run in sample.runs:
        reached_at = _seconds_to(run, sample.best_known.value)
        total += (run["seconds"] or 0.0) if reached_at is None else reached_at
    return total / sample.successes


def times_to_target(samples: list[Sample], target: float | Mapping[str, float] | None, within: float) -> Table:
    """When each run first reached its network's target. See `Experiment.times_to_target`."""
    within = real(within, "within")
    networks = dict.fromkeys(sample.network for sample in samples)
    if target is None or isinstance(target, Mapping):
        targets = dict(target or {})
    elif len(networks) > 1:
        raise InputError("One target cannot suit several networks. Give a dict from network to value, or use within.")
    else:
        targets = dict.fromkeys(networks, target)
    for name in targets:
        if name not in networks:
            raise InputError(f"The experiment has no network {shown(name)}. {suggestion(name, networks)}")
    rows = []
    for sample in samples:
        aim = sample.best_known.value
        if sample.network in targets:
            aim = real(targets[sample.network], "The target")
        if aim is not None:
            widened = _score(aim) * (1 + _score(within))  # exact: 29% of 100 is 29, which floats miss
            aim = float(widened) if isinstance(sample.best_known.value, float) else math.floor(widened)
        rows += [(sample.network, sample.label, run["seed"], aim, _seconds_to(run, aim)) for run in sample.runs]
    return Table(("network", "method", "seed", "target", "seconds"), rows)


def _seconds_to(run: Mapping[str, Any], target: float | None) -> float | None:
    if target is None or _score(value_of(run)) > _score(target):
        return None
    times = [seconds for seconds, value in trace_of(run) if value <= target]
    return max(_SHORTEST_SECONDS, min(times, default=run["seconds"]))


def _probability(value: Any, what: str) -> float:
    if not 0 < real(value, what) < 1:
        raise InputError(f"{what} is {shown(value)}. It must lie between 0 and 1.")
    return float(value)
