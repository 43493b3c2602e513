"""Independent references, written for clarity, and the networks that tests share."""

import contextlib
import random
import subprocess
import sys
import tempfile
import time
import warnings
from functools import cache
from itertools import combinations, count
from pathlib import Path

import networkx as nx
from hypothesis import strategies as st

import cap_toolkit as cap

ROOT = Path(__file__).parent.parent
PATIENT = 600  # a time limit that no passing test reaches
THREE = cap.from_matrix([[3, 2, 0], [2, 4, 1], [0, 1, 5]], [2, 1, 3])
NAMED = nx.relabel_nodes(THREE, {1: "Å", 2: "B", 3: "C"})


def separation(graph, one, two):
    if one == two:
        return max(1, graph.nodes[one].get("cosite", 1))
    return graph[one][two].get("separation", 1) if graph.has_edge(one, two) else 0


def fixed_calls(graph):
    return [(cell, channel) for cell in graph for channel in graph.nodes[cell].get("fixed", ())]


def free_calls(graph):
    return [
        cell for cell, data in graph.nodes(data=True) for _ in range(data.get("demand", 1) - len(data.get("fixed", ())))
    ]


def fits(graph, cell, channel, placed):
    if channel in graph.graph.get("blocked", ()) or channel in graph.nodes[cell].get("blocked", ()):
        return False
    if channel not in graph.nodes[cell].get("allowed", [channel]):
        return False
    return all(abs(channel - theirs) >= separation(graph, cell, other) for other, theirs in placed)


def literal_fea(graph, order):
    """Algorithm 2, channel by channel."""
    placed = fixed_calls(graph)
    for cell in order:
        placed.append(
            (cell, next(f for f in count(graph.graph.get("first_channel", 1)) if fits(graph, cell, f, placed)))
        )
    return {cell: sorted(channel for other, channel in placed if other == cell) for cell in graph}


def span(graph, plan):
    first = graph.graph.get("first_channel", 1)
    return max((channel - first + 1 for own in plan.values() for channel in own), default=0)


def optimum(graph):
    """The least span, whatever the last channel: try every order, with each call as low as earlier ones allow."""
    first, cells, kept = graph.graph.get("first_channel", 1), list(graph), fixed_calls(graph)
    gaps = [[separation(graph, one, two) for two in cells] for one in cells]
    lowest = cache(lambda k, ready: next(f for f in count(ready) if fits(graph, cells[k], f, kept)))

    @cache
    def highest(left, ready):
        choices = []
        for k in (k for k, calls in enumerate(left) if calls):
            channel = lowest(k, ready[k])
            rest = tuple(calls - (j == k) for j, calls in enumerate(left))
            after = tuple(max(ready[j], channel + gaps[k][j]) if calls else 0 for j, calls in enumerate(rest))
            choices.append(max(channel, highest(rest, after)))
        return min(choices, default=first - 1)

    top = highest(tuple(map(free_calls(graph).count, cells)), (first,) * len(cells))
    return max([top, *(channel for _, channel in kept)]) - first + 1


def width(graph):
    return graph.graph.get("last_channel", 10**9) - graph.graph.get("first_channel", 1) + 1


def random_network(seed, cells=4, demand=2, gap=3, restricted=False, narrow=True):
    """Its separations need not obey the triangle inequality."""
    chance, graph = random.Random(seed), nx.Graph()
    for cell in range(chance.randint(max(1, cells - 2), cells)):
        graph.add_node(
            cell, demand=chance.choice([0, *range(1, demand + 1), demand, 1]), cosite=chance.randint(1, gap + 1)
        )
    for pair in combinations(graph, 2):
        if chance.random() < 0.75:
            graph.add_edge(*pair, separation=chance.randint(0, gap))
    if restricted:
        first = graph.graph["first_channel"] = chance.choice([1, 0, -3, 50])
        near = range(first - 1, first + 3 * gap + 2)
        graph.graph["blocked"] = chance.sample(near, chance.randint(0, 2))
        for cell, data in graph.nodes(data=True):
            data["blocked"] = chance.sample(near, chance.randint(0, 3))
            channel = chance.choice(near[1:])
            if data["demand"] and chance.random() < 0.3 and fits(graph, cell, channel, fixed_calls(graph)):
                data["fixed"] = [channel]
        if narrow and chance.random() < 0.5:
            graph.graph["last_channel"] = max(
                [first + chance.randint(gap, 4 * gap), *(f for _, f in fixed_calls(graph))]
            )
    return graph


def networks(**sizes):
    return st.builds(
        lambda seed, restricted: random_network(seed, restricted=restricted, **sizes),
        st.integers(0, 10**6),
        st.booleans(),
    )


def hard_network():
    """No method proves this one soon, and each can build its model."""
    return cap.random_geometric(70, radius=0.55, max_demand=1, max_separation=3, seed=1)


def model_of(graph):
    """All that matters in a network, for comparing two."""
    cells = [
        (
            cell,
            type(cell),
            data.get("demand", 1),
            separation(graph, cell, cell),
            sorted(data.get("blocked", ())),
            sorted(data.get("fixed", ())),
            None if data.get("allowed") is None else sorted(data["allowed"]),
        )
        for cell, data in graph.nodes(data=True)
    ]
    pairs = {frozenset(pair): gap for *pair, gap in graph.edges(data="separation", default=1) if gap}
    return cells, pairs, graph.graph.get("first_channel", 1), width(graph), sorted(graph.graph.get("blocked", ()))


def command(*arguments, **options):
    line = [sys.executable, "-m", "cap_toolkit", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, check=False, **options)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


@contextlib.contextmanager
def scratch(name):
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder, name)


def load_with_notes(path, **options):
    """The network, and its reader's warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        graph = cap.load(path, **options)
    notes = [str(warning.message) for warning in caught if warning.category is UserWarning]
    return graph, "\n".join(note.removeprefix(f"{path}: ") for note in notes)
