"""What auto proves on restricted networks, on networks written call by call, and on dense ones.

A network counts as proved only if `verify` rechecks its certificate. The sets are restricted, cardiff and
multicolouring, from the data folder; call-by-call, the dias networks with a cell for each call; and fresh, with --count
networks of each kind in fresh.py. --only keeps the networks whose names match a regular expression, and --release DIR
sets another version beside this one.
"""

import csv
import re
import resource
import statistics
import warnings
from typing import NamedTuple

import fresh
from common import arguments, show
from release import Release

import cap_toolkit as cap

FOLDERS = {
    "restricted": ("generated", ".json"),
    "cardiff": ("cardiff", ".ctr"),
    "multicolouring": ("multicolouring", ".col"),
}


class Row(NamedTuple):
    network: str
    span: int
    rechecked_bound: int
    kind: str
    seconds: float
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
        with (options.data / folder / "reference.csv").open() as file:
            for reference in csv.DictReader(file):
                name = reference.pop("instance")
                if (path := options.data / folder / f"{name}{suffix}").exists():
                    yield name, cap.load(path), {column: int(value) for column, value in reference.items()}


def measure(name, graph, reference):
    result = cap.solve(graph, time_limit=options.time_limit)
    verdict = cap.verify(graph, result)
    assert verdict.ok, f"{name}: {verdict}"
    if release:
        released = release.solve(graph, time_limit=options.time_limit)
        reference = reference | {"release_span": released.span, "release_bound": released.lower_bound}
    references = {column: reference.get(column) for column in ("prototype_bound", "release_span", "release_bound")}
    return Row(name, result.span, verdict.lower_bound, result.bound.kind, result.seconds, **references)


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
        sum(seconds),
        max(seconds),
        *(proved_and_gap(released) if released else (None, None)),
        ", ".join(row.network for row in rows if row.rechecked_bound < (row.prototype_bound or 0)) or "none",
    )


options = arguments(
    __doc__,
    data=True,
    sets="restricted,cardiff,multicolouring,call-by-call,fresh",
    only="",
    time_limit=15.0,
    seed=1,
    count=2,
    release=None,
)
warnings.filterwarnings("ignore", r".*\.ctr: ")  # the reader's notes, such as that penalties have no effect
release = options.release and Release(options.release)
summaries = []
for set_name in options.sets.split(","):
    if rows := [measure(*each) for each in networks(set_name) if re.search(options.only, each[0])]:
        show([field.replace("_", " ") for field in Row._fields], rows)
        summaries.append(summary(set_name, rows))
columns = ("set", "networks", "proved", "mean gap", "total s", "worst s", "release: proved", "release: mean gap")
show((*columns, "under the prototype"), summaries)
print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB.")
