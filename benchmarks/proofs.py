"""What auto proves on restricted networks, on networks written call by call, and on dense ones.

A network counts as proved only if `verify` rechecks its certificate. The sets are restricted, cardiff, multicolouring,
dimacs and cost259, from the data folder; call-by-call, the dias networks with a cell for each call; and fresh, with
--count networks of each kind in fresh.py. --only keeps the networks whose names match a regular expression, and
--release DIR sets another version beside this one.
"""

import re
import resource
import statistics
import warnings
from typing import NamedTuple

import fresh
from common import arguments, references, show
from release import Release

import cap_toolkit as cap

FOLDERS = {
    "restricted": ("generated", ".json"),
    "cardiff": ("cardiff", ".ctr"),
    "multicolouring": ("multicolouring", ".col"),
    "dimacs": ("dimacs", ".col"),
    "cost259": ("cost259", ".scen"),
}
EARLY_SECONDS = 15  # what is proved by then is counted too, and the bound by then is held to the prototype's


class Row(NamedTuple):
    network: str
    span: int
    rechecked_bound: int
    kind: str
    seconds: float
    early_bound: int
    prototype_bound: int | None
    release_span: int | None
    release_bound: int | None


def networks(set_name):
    """Each network's name, its graph, and its row of reference.csv if there is one."""
    if set_name == "call-by-call":
        for number in range(1, 21):
            name = f"dias-{number:02}"
            yield name, fresh.call_by_call(cap.load(name), options.seed), {}
    elif set_name == "fresh":
        for kind in fresh.KINDS:
            for seed in range(options.seed, options.seed + options.count):
                yield f"{kind.__name__}-{seed}", kind(seed), {}
    else:
        folder, suffix = FOLDERS[set_name]
        known = references(options.data / folder / "reference.csv")
        for path in sorted((options.data / folder).glob(f"*{suffix}")):
            yield path.stem, cap.load(path), known.get(path.stem, {})


def measure(name, graph, reference):
    result = cap.solve(graph, time_limit=options.time_limit)
    verdict = cap.verify(graph, result)
    assert verdict.ok, f"{name}: {verdict}"
    if release:
        released = release.solve(graph, time_limit=options.time_limit)
        reference = reference | {"release_span": released.span, "release_bound": released.lower_bound}
    others = {column: reference.get(column) for column in ("prototype_bound", "release_span", "release_bound")}
    early_bound = max(point.lower_bound for point in result.trace if point.seconds <= EARLY_SECONDS)
    early_bound = min(early_bound, verdict.lower_bound)
    return Row(name, result.span, verdict.lower_bound, result.bound.kind, result.seconds, early_bound, **others)


def proved_and_gap(spans_and_bounds):
    gaps = [(span - bound) / bound for span, bound in spans_and_bounds]
    return gaps.count(0), f"{statistics.mean(gaps):.2%}"


def summary(set_name, rows):
    seconds = [row.seconds for row in rows]
    released = [(row.release_span, row.release_bound) for row in rows if row.release_span]
    return (
        set_name,
        len(rows),
        *proved_and_gap((row.span, row.rechecked_bound) for row in rows),
        sum(row.span == row.rechecked_bound and row.seconds <= EARLY_SECONDS for row in rows),
        sum(seconds),
        max(seconds),
        *(proved_and_gap(released) if released else (None, None)),
        ", ".join(row.network for row in rows if row.early_bound < (row.prototype_bound or 0)) or "none",
    )


options = arguments(
    __doc__,
    data=True,
    sets="restricted,cardiff,multicolouring,dimacs,cost259",
    only="",
    time_limit=60.0,
    seed=1,
    count=2,
    release=None,
)
warnings.simplefilter("ignore", UserWarning)  # the readers' notes, such as that penalties have no effect
release = options.release and Release(options.release)
summaries = []
for set_name in options.sets.split(","):
    if rows := [measure(*each) for each in networks(set_name) if re.search(options.only, each[0])]:
        show([field.replace("_", " ") for field in Row._fields], rows)
        summaries.append(summary(set_name, rows))
columns = ("set", "networks", "proved", "mean gap", f"proved in {EARLY_SECONDS} s", "total s", "worst s")
show((*columns, "release: proved", "release: mean gap", "under the prototype"), summaries)
print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB.")
