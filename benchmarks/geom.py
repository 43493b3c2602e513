"""A method on the 33 GEOM networks, with their demands or with unit demands."""

import statistics
from pathlib import Path

from common import arguments, geom, seconds_to_plan, show
from release import Release

import cap_toolkit as cap
from cap_toolkit.formats.documents import one_line
from cap_toolkit.formats.result_documents import result_document


def save_compactly(result, path):
    document = result_document(result) | {"trace": []}
    path.write_text(one_line(document).replace(", ", ",") + "\n")


def compare_with_release(results, released):
    longer = [name for name, result in results.items() if result.span > released[name].span]
    print(f"Plans longer than the release's: {', '.join(longer) or 'none'}.")
    proved = [name for name, result in released.items() if result.status == "optimal"]
    ours, theirs = (sum(side[name].seconds for name in proved) for side in (results, released))
    print(f"The {len(proved)} networks that the release proves take {ours:.1f} s in all, against its {theirs:.1f} s.")


options = arguments(__doc__, data=True, method="auto", time_limit=60.0, unit_demands=False, save=None, release=None)
release = options.release and Release(options.release)
rows, results, released = [], {}, {}
for name, graph, reference in geom(options.data, unit_demands=options.unit_demands):
    result = results[name] = cap.solve(graph, options.method, time_limit=options.time_limit)
    assert cap.verify(graph, result).ok
    if options.save:
        save_compactly(result, Path(options.save, f"{name}.json"))
    if release:
        released[name] = release.solve(graph, method=options.method, time_limit=options.time_limit)
    published = reference["unit_demand_optimum" if options.unit_demands else "published_2017"]
    proof = result.seconds if result.status == "optimal" else None
    rows.append((name, published, result.span, result.lower_bound, result.bound.source, seconds_to_plan(result), proof))
show(("network", "published", "span", "bound", "kind", "plan s", "proof s"), rows)

gaps = [result.gap for result in results.values()]
seconds = sum(result.seconds for result in results.values())
print(f"Proved {gaps.count(0)} of {len(gaps)}, with a mean gap of {statistics.mean(gaps):.2%}, in {seconds:.0f} s.")
if release:
    compare_with_release(results, released)
