"""What each search and each bound adds to auto: turn it off, and see which networks miss it.

A network needs a part if, without it, auto takes three times as long to reach some goal. By default, this confirms the
network that NEEDED_BY gives for each part, on --seeds seeds. --screen seeks such networks, on one other seed:

1. Solve every network of the --sets with all parts on, for --time-limit seconds. What comes out is its goal.
2. Turn off each part on up to --tries networks to which it contributed. Elsewhere it can only have cost time.

--parts keeps the parts whose names match a regular expression, and --only the networks to screen.
"""

import contextlib
import math
import re
from functools import lru_cache, partial
from statistics import median_low as median
from typing import NamedTuple
from unittest import mock

import fresh
import sets
from common import arguments, show

import cap_toolkit as cap
from cap_toolkit.bounds.stable_sets import search as stable_sets
from cap_toolkit.bounds.stable_sets.last_stage import LastStage
from cap_toolkit.bounds.walks.search import WalkSearch
from cap_toolkit.heuristics.elastic import pieces
from cap_toolkit.heuristics.searcher import Searcher
from cap_toolkit.objectives.span import auto, twins
from cap_toolkit.objectives.span.bounding import BOUNDS, BRANCHING
from cap_toolkit.objectives.span.searches import SEARCHES

SLOWER, PATIENCE = 3, 5  # a run without a part gets PATIENCE times what the run with it took
NOISE_SECONDS = 0.1  # added to both times before they are compared
LONGEST_SECONDS = 30
TELLING = 0.3  # a goal tells most if it takes this share of the time limit


class Goal(NamedTuple):
    """A span to get down to, and a bound to get up to."""

    network: str
    span: float = math.inf
    bound: int = 0

    def is_met(self, progress):
        return (progress.span or math.inf) <= self.span and progress.lower_bound >= self.bound

    def __str__(self):
        return ", ".join([f"span {self.span}"] * (self.span < math.inf) + [f"bound {self.bound}"] * (self.bound > 0))


NEEDED_BY = {
    "rings": Goal("uniform-1", span=192),
    "elastic repair": Goal("wide-40", span=4559),
    "table repair": Goal("even-900", span=122),
    "elastic repair on pieces": Goal("scattered-5000", span=225),
    "plain repair": Goal("large_wide-2", span=1500),
    "link repair": Goal("graph14", span=337),
    "tabu search": Goal("le450_25c", span=26),
    "beam search": Goal("GEOM120b", span=186),
    "rounding": Goal("DSJC125.9gb", span=497),
    "splitting": Goal("without_geometry-1021", bound=44),
    "CaDiCaL": Goal("2-Insertions_3", bound=4),
    "branching": Goal("crowded-2", span=48),
    "cycle bound": Goal("sparse-1", bound=5),
    "walk bound": Goal("wide-1", bound=6500),
    "nested bound": Goal("wide-40", bound=4559),
    "channels bound": Goal("pinned-hex", bound=239),
    "near twins bound": Goal("near_twins-1", bound=165),
    "stable sets bound": Goal("DSJC125.9g", bound=139),
    "orders bound": Goal("GEOM50b", bound=83),
    "window bound": Goal("Test282", bound=74),
    "stretches bound": Goal("dense_blocks-1", bound=157),
    "branching bound": Goal("R100_5g", bound=43),
    "twins": Goal("dias-16-calls", span=253, bound=253),
}
PLAN_SOURCES = [*SEARCHES, *auto.OTHER_SEARCHES]


def without_row(name):
    return mock.patch.dict(BOUNDS, {other: row for other, row in BOUNDS.items() if other != name}, clear=True)


# How to turn off what the option `searches` does not: the rows of BOUNDS, and the stages within a row.
PATCHES = {
    **{f"{name} bound": partial(without_row, name) for name in BOUNDS},
    "orders bound": partial(mock.patch.object, WalkSearch, "_orders_may_pay", return_value=False),
    "window bound": partial(mock.patch.object, stable_sets, "_windows", return_value=range(1, 2)),
    "stretches bound": partial(mock.patch.object, stable_sets, "find_stretches", return_value=None),
    "branching bound": partial(mock.patch.object, LastStage, "_branch", return_value=()),
    "twins": partial(mock.patch.object, twins, "merge_twins", return_value=None),
    pieces.NAME: partial(mock.patch.object, pieces, "suits", return_value=False),  # table repair calls on them too
}
PARTS = list(dict.fromkeys([*PLAN_SOURCES, *PATCHES]))


def parts_behind(result, is_restricted):
    """Those that the final plan and bound come from."""
    kind, certificate = result.bound.kind, result.bound.certificate
    found = {
        result.plan_source: True,
        pieces.NAME: result.plan_source in (pieces.NAME, "table repair"),
        auto.SAT: kind in ("sat", "solver") or result.plan_source == auto.SAT,
        "splitting": kind == "splits" or result.plan_source == "splitting",
        f"{kind} bound": True,
        "walk bound": kind in ("walk", "orders"),
        "stable sets bound": kind in ("stable", "window"),
        "stretches bound": bool(certificate.get("stretches")),
        "branching bound": "cases" in certificate,
        "twins": "groups" in certificate,
        "near twins bound": "groups" in certificate and is_restricted,
    }
    return [part for part in PARTS if found.get(part)]


@lru_cache(maxsize=1)
def graph_of(network):
    kind, _, seed = network.rpartition("-")
    return makers[network]() if network in makers else getattr(fresh, kind)(int(seed))


def seconds_to(goal, result):
    return min((point.seconds for point in result.trace if goal.is_met(point)), default=math.inf)


def solve(goal, seed, seconds, off=None):
    with PATCHES.get(off, contextlib.nullcontext)():
        searches = [name for name in PLAN_SOURCES if name != off]
        return cap.solve(graph_of(goal.network), time_limit=seconds, seed=seed, searches=searches, callback=goal.is_met)


def without(part, goal, seed, seconds_with):
    """The result without a part, its seconds to the goal, and whether that shows a need."""
    result = solve(goal, seed, PATIENCE * (min(seconds_with, LONGEST_SECONDS) + NOISE_SECONDS), off=part)
    seconds = seconds_to(goal, result)
    return result, seconds, seconds + NOISE_SECONDS > SLOWER * (seconds_with + NOISE_SECONDS)


def confirm(part):
    """Medians. Where most runs without the part miss the goal, it shows how far they came."""
    goal, runs = NEEDED_BY[part], []
    for seed in range(1, 1 + options.seeds):
        seconds_with = seconds_to(goal, solve(goal, seed, LONGEST_SECONDS))
        runs.append((seconds_with, *without(part, goal, seed, seconds_with)))
    seconds_with, results, seconds_without, needs = zip(*runs, strict=True)
    outcome = f"{median(seconds_without):.1f} s"
    if median(seconds_without) == math.inf:
        span, bound = median(each.span for each in results), median(each.lower_bound for each in results)
        reached = Goal(goal.network, span if goal.span < math.inf else math.inf, bound if goal.bound else 0)
        outcome = f"{reached} after {median(each.seconds for each in results):.1f} s"
    return part, goal.network, str(goal), f"{median(seconds_with):.2f} s", outcome, f"{sum(needs)} of {len(needs)}"


class FirstRun(NamedTuple):
    """A result with all parts on, the parts that had the `last` word in it, and the searches that helped `earlier`."""

    result: cap.Result
    last: list[str]
    earlier: set[str]


def first_run(network):
    graph, improvers, offer = graph_of(network), set(), Searcher.offer

    def noting(searcher, channels, source):
        improvers.add(source)
        offer(searcher, channels, source)

    with mock.patch.object(Searcher, "offer", noting):
        result = cap.solve(graph, time_limit=options.time_limit)
    is_restricted = any(data.keys() & {"blocked", "allowed", "fixed"} for _, data in graph.nodes(data=True))
    return FirstRun(result, parts_behind(result, is_restricted), improvers)


def screen(part, first_runs):
    """A search is judged by the span, a bound by the bound, and any other part by both."""
    candidates = []
    for network, (result, last, earlier) in first_runs.items():
        if part in last or part in earlier:
            span = math.inf if part.endswith("bound") else result.span or math.inf
            goal = Goal(network, span, 0 if part in (*SEARCHES, BRANCHING) else result.lower_bound)
            seconds = seconds_to(goal, result)
            # An easy goal is reached with any parts, and one that is reached late may have been luck.
            oddness = abs(math.log((seconds + 1e-3) / (TELLING * options.time_limit)))
            candidates.append((part not in last, oddness, goal, seconds))
    tried = sorted(candidates)[: options.tries]
    missed = [f"{goal.network} ({goal})" for *_, goal, seconds in tried if without(part, goal, 0, seconds)[-1]]
    return part, sum(part in each.last for each in first_runs.values()), len(tried), "; ".join(missed) or None


options = arguments(
    __doc__, data=True, parts="", seeds=3, screen=False, sets=",".join(sets.NAMES), only="", time_limit=3.0, tries=5
)
makers = {name: make for each in options.sets.split(",") for name, make in sets.networks(each, options.data).items()}
parts = [part for part in PARTS if re.search(options.parts, part)]
if options.screen:
    first_runs = {network: first_run(network) for network in makers if re.search(options.only, network)}
    columns = "part", f"last word, of {len(first_runs)}", "tried", "needed by"
    show(columns, [screen(part, first_runs) for part in parts])
else:
    show(("part", "network", "goal", "with it", "without it", "seeds that need it"), list(map(confirm, parts)))
