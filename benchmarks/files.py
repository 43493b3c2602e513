"""auto on the colouring files and the COST 259 scenarios."""

from common import arguments, show

import cap_toolkit as cap

options = arguments(__doc__, data=True, time_limit=60.0)
rows = []
for path in sorted([*options.data.glob("dimacs/*.col"), *options.data.glob("cost259/*.scen")]):
    graph = cap.load(path)
    result = cap.solve(graph, time_limit=options.time_limit)
    assert cap.verify(graph, result).ok
    rows.append((path.name, result.status, result.span, result.lower_bound, result.bound.source, result.seconds))
show(("file", "status", "span", "bound", "kind", "seconds"), rows)
