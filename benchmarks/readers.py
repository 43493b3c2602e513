"""The Cardiff and multicolouring files as `load` reads them, against an independent parse of a few lines."""

import argparse
import time
import warnings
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


def agrees(path, parse):
    graph = cap.load(path)
    demands = dict(graph.nodes(data="demand", default=1))
    separations = {frozenset((one, two)): separation for one, two, separation in graph.edges(data="separation")}
    has_no_cosite = all(cosite == 1 for _, cosite in graph.nodes(data="cosite", default=1))
    lines = [line.split() for line in path.read_text("latin-1").splitlines() if line.strip()]
    return has_no_cosite and (demands, separations) == parse(lines)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("data", type=Path, help="the folder with cardiff/ and multicolouring/")
data = parser.parse_args().data
warnings.simplefilter("ignore")  # about the penalties, which have no effect
rows, faults = [], []
for pattern, parse in (("cardiff/*.ctr", parse_cardiff), ("multicolouring/*.col", parse_multicolouring)):
    paths, start = sorted(data.glob(pattern)), time.process_time()
    differing = [path.name for path in paths if not agrees(path, parse)]
    rows.append((pattern, len(paths), len(paths) - len(differing), time.process_time() - start))
    faults += differing if paths else [f"no file matches {pattern}"]
show(("files", "loaded", "agree", "CPU seconds"), rows)
if faults:
    raise SystemExit(f"Faults: {', '.join(faults)}")
