"""What auto proves on the sets of sets.py. `fresh` has --count networks of each kind in fresh.py.

A network counts as proved only if `verify` rechecks its certificate. --only keeps the networks whose names match a
regular expression. --release DIR sets another version beside this one: the two take turns to go first.
--save DIR keeps each result there.
"""

import re
import resource
import statistics
from pathlib import Path
from typing import NamedTuple

import sets
from common import arguments, published, references, show
from release import Release

import cap_toolkit as cap
from cap_toolkit.formats.documents import one_line
from cap_toolkit.formats.result_documents import result_document


class Outcome(NamedTuple):
    span: int
    bound: int
    kind: str | None
    is_proved: bool
    seconds: float


def ours(graph):
    result = cap.solve(graph, options.method, time_limit=options.time_limit, seed=options.seed)
    verdict = cap.verify(graph, result)
    assert verdict.ok, verdict
    if options.save:
        document = result_document(result) | {"trace": []}
        Path(options.save, f"{graph.name}.json").write_text(one_line(document).replace(", ", ",") + "\n")
    return Outcome(
        result.span, verdict.lower_bound, result.bound.source, result.span == verdict.lower_bound, result.seconds
    )


def released(graph):
    result = release.solve(graph, method=options.method, time_limit=options.time_limit, seed=options.seed)
    return Outcome(result.span, result.lower_bound, None, result.gap == 0 and result.has_certificate, result.seconds)


def measure(set_name):
    """For each version, the outcome on each network."""
    outcomes = {version: {} for version in versions}
    networks = sets.networks(set_name, options.data, 1 + options.seed, options.count)
    for turn, name in enumerate(filter(re.compile(options.only).search, networks)):
        graph = networks[name]()
        for version in list(versions)[:: -1 if turn % 2 else 1]:
            outcomes[version][name] = versions[version](graph)
    return outcomes


def summary(outcomes):
    gap = statistics.mean((each.span - each.bound) / each.bound for each in outcomes)
    seconds = [each.seconds for each in outcomes]
    return len(outcomes), sum(each.is_proved for each in outcomes), f"{gap:.2%}", sum(seconds), max(seconds)


def under_the_prototype(set_name, outcomes):
    known = references(options.data, "generated" if set_name in sets.GENERATED else set_name)
    return [name for name, each in outcomes.items() if each.bound < known.get(name, {}).get("prototype_bound", 0)]


options = arguments(
    __doc__,
    data=True,
    sets="restricted,cardiff,multicolouring,dimacs,cost259",
    only="",
    method="auto",
    save=None,
    time_limit=60.0,
    seed=0,
    count=2,
    release=None,
)
release = options.release and Release(options.release)
versions = {"this": ours, "release": released} if release else {"this": ours}
summaries, weak, totals = [], [], dict.fromkeys(versions, 0.0)
for set_name in options.sets.split(","):
    by_version = measure(set_name)
    if names := list(by_version["this"]):
        columns = [f"{version}: {field.replace('_', ' ')}" for version in versions for field in Outcome._fields]
        best = published("geom", unit_demands=True) if set_name == "geom-unit" else published(set_name)
        rows = [
            (name, best.get(name.removesuffix("-unit")), *(x for each in by_version.values() for x in each[name]))
            for name in names
        ]
        show(("network", "published", *columns), rows)
        weak += under_the_prototype(set_name, by_version["this"])
        for version, outcomes in by_version.items():
            summaries.append((set_name, version, *summary(outcomes.values())))
            totals[version] += sum(each.seconds for each in outcomes.values())
show(("set", "version", "networks", "proved", "mean gap", "total s", "worst s"), summaries)
if release:
    print(f"This version took {totals['this'] / totals['release']:.2f} times the release's seconds.")
print(f"Bounds under the prototype's: {', '.join(weak) or 'none'}.")
print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB.")
