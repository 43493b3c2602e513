"""What each search and each bound adds to auto: turn it off, and see which networks miss it.

1. Solve every network with all parts on, for --time-limit seconds. The span and bound that come out are its goal.
2. Turn off each part on up to --tries networks to which it contributed. Elsewhere it can only have cost time.
3. Repeat the --confirm networks that missed it most on --seeds further seeds, with and without it.

The runs of steps 2 and 3 stop at the goal, or after four times the limit. A network needs a part if, without it, the
goal takes three times as long.
--log FILE keeps each run, so that a benchmark that is stopped goes on from there. --only keeps the networks whose
names match a regular expression, and --parts those parts that do.
"""

import contextlib
import json
import math
import re
import statistics
from functools import lru_cache, partial
from pathlib import Path
from unittest import mock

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

SLOWER, PATIENCE = 3, 4
NOISE_SECONDS = 0.1  # added to both times before they are compared
TELLING = 0.4  # a goal tells most if it takes this share of the time limit
PLAN_SOURCES = [*SEARCHES, auto.SAT, BRANCHING]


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
        auto.SAT: kind == "solver" or result.plan_source == auto.SAT,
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
    return makers[network]()


def solve(network, seed, off, goal):
    """One run, which stops at the goal if it has one."""
    graph, improvers, offer = graph_of(network), set(), Searcher.offer

    def noting(searcher, channels, source):
        improvers.add(source)
        offer(searcher, channels, source)

    with mock.patch.object(Searcher, "offer", noting), PATCHES.get(off, contextlib.nullcontext)():
        result = cap.solve(
            graph,
            time_limit=options.time_limit * (PATIENCE if goal else 1),
            seed=seed,
            searches=[name for name in PLAN_SOURCES if name != off],
            callback=goal and (lambda now: meets(now.span, now.lower_bound, goal)),
        )
    is_restricted = any(data.keys() & {"blocked", "allowed", "fixed"} for _, data in graph.nodes(data=True))
    return {
        "trace": [(point.seconds, point.span, point.lower_bound) for point in result.trace],
        "is_checkable": result.bound.kind != "solver",
        "last": parts_behind(result, is_restricted),
        "earlier": sorted(improvers),
    }


def run(network, seed=0, off=None):
    key = f"{network}, seed {seed}, {options.time_limit:g} s, without {off}"
    if key not in runs:
        runs[key] = solve(network, seed, off, goal=goal_of(network, off) if seed or off else None)
        if options.log:
            with Path(options.log).open("a") as log:
                print(json.dumps([key, runs[key]]), file=log)
    return runs[key]


def goal_of(network, part):
    """A search is judged by the span, a bound by the bound, and any other part by both."""
    _, span, bound = run(network)["trace"][-1]
    is_bound, is_search = str(part).endswith("bound"), part in (*SEARCHES, BRANCHING)
    return math.inf if is_bound or span is None else span, 0 if is_search else bound


def meets(span, bound, goal):
    return (span or math.inf) <= goal[0] and bound >= goal[1]


def seconds_to_goal(network, part, seed=0, off=None):
    """A solver's word does not stand in for a bound that can be rechecked."""
    this, goal = run(network, seed, off), goal_of(network, part)
    if goal[1] and run(network)["is_checkable"] and not this["is_checkable"]:
        return math.inf
    return min((seconds for seconds, span, bound in this["trace"] if meets(span, bound, goal)), default=math.inf)


def slowdown(network, seed, part):
    """A run that misses the goal is charged all its time."""
    on, off = (min(seconds_to_goal(network, part, seed, each), PATIENCE * options.time_limit) for each in (None, part))
    return (off + NOISE_SECONDS) / (on + NOISE_SECONDS)


def candidates(part):
    """Where the part had the last word come first. Each set gives one in turn, the most telling first."""

    def unsuitability(name):
        """An easy goal is reached with any parts, and one that is reached late may have been luck."""
        return abs(math.log((seconds_to_goal(name, part) + 1e-3) / (TELLING * options.time_limit)))

    ranked = []
    for names in by_set.values():
        for tier, credit in enumerate(("last", "earlier")):
            credited = sorted((name for name in names if part in run(name)[credit]), key=unsuitability)
            ranked += [(tier, place, unsuitability(name), name) for place, name in enumerate(credited)]
    return list(dict.fromkeys(name for *_, name in sorted(ranked)))


def outcome(network, part, seeds, off):
    """The median seconds to the goal, or else the median span and bound."""
    seconds = statistics.median(seconds_to_goal(network, part, seed, off) for seed in seeds)
    if seconds < math.inf:
        return f"{seconds:.2f} s"
    ends = [run(network, seed, off) for seed in seeds]
    span, bound = (statistics.median_low(end["trace"][-1][k] or math.inf for end in ends) for k in (1, 2))
    return f"{span}, {bound}" + ("" if all(end["is_checkable"] for end in ends) else " (SAT)")


def row_of(part):
    """It names the first network that needs the part on every seed, or else the one that comes nearest to that."""
    tried = candidates(part)[: options.tries]
    missed = sorted((name for name in tried if slowdown(name, 0, part) > SLOWER), key=lambda n: -slowdown(n, 0, part))
    counts = part, sum(part in run(name)["last"] for name in makers), f"{len(missed)} of {len(tried)}"
    seeds, needs = range(1, 1 + options.seeds), {}  # fresh ones, since seed 0 chose both the goal and the network
    for name in missed[: options.confirm]:
        if len(seeds) not in needs.values():
            needs[name] = sum(slowdown(name, seed, part) > SLOWER for seed in seeds)
    if not needs:
        return *counts, None, None, None, None, None
    name = max(needs, key=needs.get)
    outcomes = (outcome(name, part, seeds, off) for off in (None, part))
    return *counts, name, "{1}, {2}".format(*run(name)["trace"][-1]), *outcomes, f"{needs[name]} of {len(seeds)}"


options = arguments(
    __doc__,
    data=True,
    sets=",".join(sets.NAMES),
    only="",
    parts="",
    time_limit=1.0,
    tries=4,
    confirm=2,
    seeds=3,
    log=None,
)
by_set = {
    each: {name: make for name, make in sets.networks(each, options.data).items() if re.search(options.only, name)}
    for each in options.sets.split(",")
}
makers = {name: make for each in by_set.values() for name, make in each.items()}
has_log = options.log and Path(options.log).exists()
runs = dict(map(json.loads, Path(options.log).read_text().splitlines())) if has_log else {}
columns = ("part", "last word", "missed by", "network", "goal", "with", "without", "seeds that need it")
show(columns, [row_of(part) for part in PARTS if re.search(options.parts, part)])
print(f"{len(makers)} networks.")
