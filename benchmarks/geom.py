"""A method on the 33 GEOM networks, with their demands or with unit demands."""

import statistics
from pathlib import Path

from common import arguments, geom, seconds_to_plan, show

import cap_toolkit as cap
from cap_toolkit.formats.documents import one_line
from cap_toolkit.formats.result_documents import result_document

options = arguments(__doc__, data=True, method="auto", time_limit=60.0, unit_demands=False, save=None)
rows, gaps = [], []
for name, graph, reference in geom(options.data, unit_demands=options.unit_demands):
    result = cap.solve(graph, options.method, time_limit=options.time_limit)
    assert cap.verify(graph, result).ok
    if options.save:
        compact = one_line(result_document(result) | {"trace": []}).replace(", ", ",")
        Path(options.save, f"{name}.json").write_text(compact + "\n")
    known = reference["unit_demand_optimum" if options.unit_demands else "published_2006"]
    proof = result.seconds if result.status == "optimal" else None
    rows.append((name, known, result.span, result.lower_bound, result.bound.source, seconds_to_plan(result), proof))
    gaps.append(result.gap)
show(("network", "published", "span", "bound", "kind", "plan s", "proof s"), rows)
print(
    f"proved {gaps.count(0)}, at or under the published span {sum(row[2] <= row[1] for row in rows)}, "
    f"mean gap {statistics.mean(gaps):.2%}"
)
