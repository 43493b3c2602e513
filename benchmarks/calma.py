"""The CELAR and GRAPH radio-link networks, against their best known values.

Each network is first read by the few lines below, which share nothing with the toolkit. The graph must agree with
them, and so must each plan and its value. `proved` says that a strict `verify` has rechecked the proof.
--objective takes span, channels or interference. --only keeps the networks whose names match a regular expression.
--method takes one or several, such as auto,toulbar2. --load-only compares every folder, and solves none.
"""

import re
import time
import warnings

from common import arguments, names_in, path_of, published, show

import cap_toolkit as cap


def parse(folder):
    """Each link's (frequencies, today's, cost of a move), and each rule's (link, link, relation, distance, cost).

    A cost of None is a hard rule.
    """

    def rows(name):
        return [
            line.split() for line in re.sub("[\0\x1a]", "", (folder / name).read_text()).splitlines() if line.strip()
        ]

    cost = {name: int(value) for name, value in re.findall(r"([ab]\d) *= *(\d+)", (folder / "cst.txt").read_text())}
    domains = {row[0]: sorted(map(int, row[2:])) for row in rows("dom.txt")}
    links = {
        int(link): (domains[domain], int(rest[0]) if rest else None, cost.get(f"b{rest[1]}") if rest else None)
        for link, domain, *rest in rows("var.txt")
    }
    rules = [
        (int(one), int(two), relation, int(distance), cost.get(f"a{''.join(weight)}"))
        for one, two, _, relation, distance, *weight in rows("ctr.txt")
    ]
    return links, rules


def compare(graph, links, rules):
    assert (list(graph), graph.number_of_edges()) == (list(links), len(rules))
    for link, (frequencies, today, cost) in links.items():
        data, kept = graph.nodes[link], None if today is None else [today]
        assert (data["allowed"], data.get("current"), data.get("retune_cost")) == (frequencies, kept, cost)
        assert data.get("fixed") == (kept if cost is None else None)
    for one, two, relation, distance, cost in rules:
        data = graph[one][two]
        expected = (distance, distance) if relation == "=" else (None, distance + 1)
        assert (data.get("duplex"), data["separation"], data.get("penalty")) == (*expected, cost)


def value_of(plan, links, rules, objective):
    """The plan's value, once it has kept every rule that is hard under the objective."""
    chosen = {link: frequency for link, (frequency,) in plan.items()}
    assert all(chosen[link] in frequencies for link, (frequencies, _, _) in links.items())
    moves = [cost for link, (_, today, cost) in links.items() if today not in (None, chosen[link])]
    apart = ((abs(chosen[one] - chosen[two]), *rest) for one, two, *rest in rules)
    broken = [cost for gap, relation, limit, cost in apart if (gap != limit if relation == "=" else gap <= limit)]
    assert None not in moves + broken
    if objective == "interference":
        return sum(moves + broken)
    assert not broken
    return len(set(chosen.values())) if objective == "channels" else max(chosen.values()) - FIRST_FREQUENCY + 1


def load(folder):
    with warnings.catch_warnings(action="ignore"):  # on the objective that cst.txt asks for
        graph = cap.load(folder)
    compare(graph, *parse(folder))
    return graph


def measure(folder, best, method):
    graph, objective = load(folder), options.objective
    limits = {"time_limit": options.time_limit, "seed": options.seed}
    result = cap.solve(graph, method, objective=objective, **limits)
    assert result.plan is None or value_of(result.plan, *parse(folder), objective) == result.value
    started = time.perf_counter()
    found = cap.verify(graph, result, strict=True)
    checking = time.perf_counter() - started
    reached = min((point.seconds for point in result.trace if point.value == result.value), default=None)
    outcome = (result.value, result.lower_bound, result.bound.kind, len(result.bound.cells), found.optimal)
    return folder.name, len(graph), best, method, *outcome, reached, result.seconds, checking


FIRST_FREQUENCY = 16
COLUMNS = (
    "network",
    "links",
    "best known",
    "method",
    "value",
    "bound",
    "kind",
    "cells",
    "proved",
    "s to plan",
    "s",
    "check s",
)
options = arguments(
    __doc__, data=True, objective="span", method="auto", only="", time_limit=60.0, seed=0, load_only=False
)
folders = {
    name: path_of(f"calma/{name}", options.data)
    for name in names_in("calma", options.data)
    if re.search(options.only, name)
}
if options.load_only:
    print(f"{len([load(folder) for folder in folders.values()])} networks agree with the independent parse.")
else:
    best = published("calma", options.objective)
    methods = options.method.split(",")
    show(COLUMNS, [measure(folders[name], best[name], each) for name in folders if name in best for each in methods])
