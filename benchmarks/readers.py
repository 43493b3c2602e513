"""The Cardiff, multicolouring and COST 259 files as `load` reads them, against an independent parse of a few lines."""

import argparse
import re
import time
import warnings
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

from common import show

import cap_toolkit as cap


def parse_cardiff(lines):
    """The demand of each cell, and the separation of each pair."""
    separations = {}
    for one, two, _, _, distance, *_ in lines:
        pair = frozenset((int(one), int(two)))
        separations[pair] = max(separations.get(pair, 0), int(distance) + 1)
    return dict.fromkeys(range(1 + max(map(max, separations))), 1), separations


def parse_multicolouring(lines):
    [cells] = [int(words[2]) for words in lines if words[0] == "p"]
    demands = dict.fromkeys(range(1, cells + 1), 1)
    demands.update({int(words[1]): int(words[2]) for words in lines if words[0] == "n"})
    return demands, {frozenset(map(int, words[1:])): 1 for words in lines if words[0] == "e"}


def penalties_agree(path, graph):
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    return all(graph[int(one)][int(two)]["penalty"] == int([*rest, 1][3]) for one, two, *rest in lines)


def ratings_agree(path, graph):
    """Each pair of cells has the exact sum of its significant ratings, whichever of their calls meet."""
    text = path.read_text("latin-1")
    least = Fraction([*re.findall(r"MINIMAL_SIGNIFICANT_INTERFERENCE\s+([^;]+);", text), 0][0])
    sums = defaultdict(lambda: [0, 0])
    for one, two, rating in re.findall(r"(\d+)\s+(\d+)\s*\{[^}]*DA([^;]+);", text):
        for distance, value in enumerate(map(Fraction, rating.split())):
            sums[frozenset((one, two))][distance] += value * (value >= least)
    nodes_of = defaultdict(list)
    for node in graph:
        nodes_of[str(node).partition("/")[0]].append(node)
    expected = {
        frozenset((one, two)): costs
        for (first, second), costs in sums.items()
        for one in nodes_of[first]
        for two in nodes_of[second]
        if any(costs)
    }
    rated = ((frozenset(pair), costs) for *pair, costs in graph.edges(data="interference") if costs)
    return expected == {pair: [Fraction(str(cost)) for cost in costs] for pair, costs in rated}


def rules_agree(path, graph, parse):
    demands = dict(graph.nodes(data="demand", default=1))
    separations = {frozenset((one, two)): separation for one, two, separation in graph.edges(data="separation")}
    has_no_cosite = all(cosite == 1 for _, cosite in graph.nodes(data="cosite", default=1))
    lines = [line.split() for line in path.read_text("latin-1").splitlines() if line.strip()]
    return has_no_cosite and (demands, separations) == parse(lines)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("data", type=Path, help="the folder with cardiff/, multicolouring/ and cost259/")
data = parser.parse_args().data
warnings.simplefilter("ignore")  # about the costs, which only one objective counts
rows, faults = [], []
for pattern, agrees in (
    ("cardiff/*.ctr", lambda *file: rules_agree(*file, parse_cardiff) and penalties_agree(*file)),
    ("multicolouring/*.col", lambda *file: rules_agree(*file, parse_multicolouring)),
    ("cost259/*.scen", ratings_agree),
):
    paths, start = sorted(data.glob(pattern)), time.process_time()
    differing = [path.name for path in paths if not agrees(path, cap.load(path))]
    rows.append((pattern, len(paths), len(paths) - len(differing), time.process_time() - start))
    faults += differing if paths else [f"no file matches {pattern}"]
show(("files", "loaded", "agree", "CPU seconds"), rows)
if faults:
    raise SystemExit(f"Faults: {', '.join(faults)}")
