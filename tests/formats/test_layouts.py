"""The three rules for every guess, on small networks that are written in every plain layout.

A file is read rightly or refused. With its format named it is read rightly. A refusal offers that format, and no
other unless it says what that one would give.
"""

import random
import re
from itertools import combinations, permutations, product
from typing import NamedTuple

import networkx as nx
import pytest
from support import load_with_notes

import cap_toolkit as cap

NAMES = {
    "from 1": list(range(1, 9)),
    "from 0": list(range(8)),
    "letters": list("ABCDEFGH"),
    "codes": [f"K{k}" for k in range(1, 9)],
    **{noun: [f"{noun}{k}" for k in range(1, 9)] for noun in ("AP", "Site", "cell")},
    "words": ["Alder", "Birch", "Cedar", "Dune", "Elm", "Fir", "Gorse", "Holly"],
}
TITLES = ["", "", "The network of Springfield", "Survey of May 2026", "# a comment", "Instance: T1", "Cells: {n}"]
ENDS = ["from to", "u v", "Source Target", "ServingCell NeighbourCell", "Cell Neighbor", "SiteA SiteB", "Exam Clash"]


class File(NamedTuple):
    format: str
    text: str
    graph: nx.Graph


def network(chance, names, most_separation, *, connected=False):
    cells = NAMES[names][: chance.randint(2, 7)]
    graph = nx.Graph()
    graph.add_nodes_from(cells)
    pairs = [pair for pair in combinations(cells, 2) if chance.random() < 0.5] or [cells[:2]]
    if connected:
        pairs += [(chance.choice(cells[:k]), cells[k]) for k in range(1, len(cells))]
    graph.add_edges_from((*pair, {"separation": chance.randint(1, most_separation)}) for pair in pairs)
    return graph


def edge_list(chance):
    names, most = chance.choice(list(NAMES)), chance.choice([1, 3])
    count = chance.choice(["", "", "{n}", "{n} {m}", "{n} nodes, {m} edges"])
    graph = network(chance, names, most, connected=True)
    rows = [[*chance.sample(pair, 2), gap][: 2 + (most > 1)] for *pair, gap in graph.edges(data="separation")]
    chance.shuffle(rows)
    header = []
    if not count and chance.random() < 0.5:
        ends = chance.choice(ENDS[:-1] if names == "words" else ENDS)  # nothing tells an unknown word from a word
        header = [ends.split() + [chance.choice(["separation", "sep", "gap"])] * (most > 1)]
    head = [count.format(n=len(graph), m=len(rows)).split()] if count else []
    is_like_a_pair = count == "{n} {m}" and most == 1
    return "counted-edges" if is_like_a_pair else "edges", head + header + rows, graph


def matrix(chance):
    names = chance.choice(list(NAMES))
    graph = network(chance, names, 3)
    cells, is_labelled = list(graph), names != "from 1" or chance.random() < 0.3
    if chance.random() < 0.7:
        nx.set_node_attributes(graph, {cell: chance.randint(1, 5) for cell in cells}, "cosite")
    rows = nx.to_numpy_array(graph, weight="separation", dtype=int).tolist()
    for k, cell in enumerate(cells):
        rows[k][k] = graph.nodes[cell].get("cosite", 0)
    part = chance.choice(["full", "full", "upper", "lower"])
    if not is_labelled:
        rows = [row[k:] if part == "upper" else row[: k + 1] if part == "lower" else row for k, row in enumerate(rows)]
        return "matrix", [[len(cells)]] * (part == "full" and chance.random() < 0.3) + rows, graph
    corner = chance.choice(["cell", "Exam", "Site"])
    return "matrix", [[corner, *cells]] + [[cell, *row] for cell, row in zip(cells, rows, strict=True)], graph


def adjacency(chance):
    graph = network(chance, chance.choice(list(NAMES)), 1)
    cells, colon, is_mutual = list(graph), chance.choice(["", ":"]), chance.random() < 0.6
    rows = [
        [f"{cell}{colon}", *(other for other in cells[0 if is_mutual else k :] if other in graph[cell])]
        for k, cell in enumerate(cells)
    ]
    return "adjacency", [[len(cells)]] * (chance.random() < 0.3) + rows, graph


def metis(chance):
    most = chance.choice([1, 1, 3])
    graph = network(chance, "from 1", most)
    rows = [
        [word for other in sorted(graph[cell]) for word in (other, graph[cell][other]["separation"])[: 1 + (most > 1)]]
        for cell in graph
    ]
    return "metis", [[len(graph), graph.number_of_edges(), 1][: 2 + (most > 1)], *rows], graph


def tables(chance):
    graph = network(chance, chance.choice(list(NAMES)), 1)
    extra = chance.choice(["demand", "traffic", "4G", "2026", "site", "height"])
    columns = [extra] if chance.random() < 0.4 and not extra[0].isdigit() else list(dict.fromkeys(["demand", extra]))
    rows = [[chance.choice(["cell", "Name", "CellID"]), *columns]]
    rows += [[cell, *(chance.randint(1, 9) for _ in columns)] for cell in graph]
    return "tables", [*rows, [], chance.choice(ENDS[:-1]).split(), *map(list, graph.edges)], graph


def written(seed):
    chance = random.Random(seed)
    layout, rows, graph = chance.choice([edge_list, edge_list, matrix, matrix, adjacency, metis, tables])(chance)
    delimiter = " " if layout in ("adjacency", "metis") else chance.choice([" ", " ", ",", "\t", ";"])
    title = chance.choice(["", "% a comment"] if layout == "metis" else TITLES).format(n=len(graph))
    lines = [title] * bool(title) + [delimiter.join(map(str, row)) for row in rows]
    return File(layout, "\n".join(lines) + "\n", graph)


def short_edge_lists():
    """All lists of two or three pairs on four cells. Those of two come in every direction too."""
    pairs = list(combinations(range(4), 2))
    lists = [list(rows) for rows in permutations(pairs, 3)]
    for (one, two), turns in product(permutations(pairs, 2), product((1, -1), repeat=2)):
        lists.append([one[:: turns[0]], two[:: turns[1]]])
    for first, rows in product((0, 1), lists):
        for gaps in [None, *(product((1, 2), repeat=2) if len(rows) == 2 else [(2, 1, 3)])]:
            graph, text = nx.Graph(), ""
            for k, (one, two) in enumerate(rows):
                graph.add_edge(one + first, two + first, separation=gaps[k] if gaps else 1)
                text += f"{one + first} {two + first}{f' {gaps[k]}' if gaps else ''}\n"
            yield File("edges", text, graph)


def essence(graph):
    pairs = {frozenset(pair): gap for *pair, gap in graph.edges(data="separation", default=1) if gap}
    return {cell: max(1, cosite) for cell, cosite in graph.nodes(data="cosite", default=1)}, pairs


def fault_in(file, path):
    """How the readers fail one file, or None."""
    path.write_text(file.text)
    right = essence(file.graph)
    try:
        if essence(load_with_notes(path, demands=1, format=file.format)[0]) != right:
            return "misread with its format"
    except cap.InputError as error:
        return f"refused with its format: {error}"
    if re.search(r"(?m)^(0 1\n1 0|2.1\n1.2)\n\Z", file.text) and len(file.graph) == 2:
        return None  # as the manual says, two rows that repeat one pair are a matrix
    try:
        return None if essence(load_with_notes(path, demands=1)[0]) == right else "misread"
    except cap.InputError as error:
        refusal = str(error)
    is_right = []
    for name, cells, pairs in re.findall(r"--format ([\w-]+) \((\d+) cells?, (\d+) pairs?\)", refusal):
        graph, _ = load_with_notes(path, demands=1, format=name)
        if (len(graph), graph.number_of_edges()) != (int(cells), int(pairs)):
            return f"{name} gives another size: {refusal}"
        is_right.append(essence(graph) == right)
    if is_right and not any(is_right):
        return f"only wrong formats are offered: {refusal}"
    for old, new in re.findall(r"--rename (\w+)=(\w+)", refusal):
        is_right.append(essence(load_with_notes(path, demands=1, rename={old: new})[0]) == right)
        if not is_right[-1]:
            return f"renaming {old} gives another network"
    return None if is_right else f"no remedy: {refusal}"


@pytest.mark.parametrize("files", [lambda: map(written, range(500)), short_edge_lists], ids=["random", "short"])
def test_a_file_is_read_rightly_or_refused_with_a_remedy_that_works(files, tmp_path):
    faults = [(fault, file.text) for file in files() if (fault := fault_in(file, tmp_path / "network.txt"))]
    assert faults == []


def is_refused(path, text, **options):
    path.write_text(text)
    try:
        load_with_notes(path, demands=1, **options)
    except cap.InputError:
        return True
    return False


def test_a_count_that_disagrees_is_refused(tmp_path):
    for file in map(written, range(150)):
        if file.format != "metis":
            for count in (f"Cells: {len(file.graph) - 1}", f"{2 * file.graph.size() + len(file.graph) + 1} edges"):
                assert is_refused(tmp_path / "network.txt", f"{count}\n{file.text}", format=file.format), file.text


def test_rows_of_data_above_the_header_are_not_titles(tmp_path):
    for file in map(written, range(150)):
        if file.format in ("tables", "matrix") and len(file.graph) > 3:
            delimiter = next(mark for mark in ",;\t " if mark in file.text.split("\n")[-2] or mark == " ")
            strays = "".join(f"{cell}{delimiter}9\n" for cell in list(file.graph)[:2])
            assert is_refused(tmp_path / "network.txt", strays + file.text), file.text
