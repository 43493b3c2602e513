"""DIMACS graphs, as in "Clique and Coloring Problems Graph Format" (1993), with the separations of COLOR02.

p band 3 2      3 cells, and 2 lines of edges; also `p edge` or `p col`
e 1 2 4         cells 1 and 2 need a separation of 4, or of 1 if it is left out
n 1 5           cell 1 has a demand of 5
d 2 L2          the cells have positions, with 2 coordinates and the Euclidean metric
v 0.5 1.5       the position of the next cell
x MAXLENGTH 1   a parameter of the program that made the graph
"""

from __future__ import annotations

import re
from collections.abc import Hashable

import networkx as nx

from ...model import labels
from ...model.errors import InputError, shown
from ...model.limits import LIMITS, MAX_SEPARATION, require_within
from .. import documents
from ..attribute_values import refuse_restrictions, to_values
from ..builder import Builder
from ..numerals import decimal, integer
from ..source import Source, counted, listed
from ..text import FORMAT, require_format
from . import toolkit_json

_OUR_COMMENT = "c cap-toolkit "
_PROBLEMS = ("band", "edge", "edges", "col", "clq")
_PROBLEM_LINES = "'p band N M', 'p edge N M' or 'p col N M'"
_LARGEST_COUNT = 2**62
# A file that lacks its problem line, or has only the counts there, is told so.
_ONLY_EDGE_LINES = re.compile(r"(?:[0-9 ]++\n)?(?:e(?: ++[0-9]++){2,3} *+\n++)++")


def recognises(source: Source) -> bool:
    """A problem line, with only comments above it or with an edge line somewhere."""
    flags = re.MULTILINE | re.IGNORECASE
    problem = re.search(r"^[ \t]*p[ \t]+[a-z]+[ \t]+[0-9]+([ \t]+[0-9]+){1,2}[ \t]*$", source.start, flags)
    first_statement = re.search(r"^[ \t]*[^\sc#%]", source.start, flags)
    if not first_statement:
        return False
    if not problem:
        return bool(_ONLY_EDGE_LINES.fullmatch(source.start[first_statement.start() :].rpartition("\ne ")[0] + "\n"))
    return problem.start() == first_statement.start() or bool(re.search(r"^[ \t]*e[ \t]+[0-9]", source.start, flags))


def read(source: Source) -> nx.Graph:
    reader = _Reader(source)
    for place, line in source.lines():
        reader.read_line(place, line)
    if reader.problem is None:
        raise InputError(f"There is no line {_PROBLEM_LINES}. Add one before the edges.")
    reader.check_edge_count()
    reader.place_cells()
    if reader.problem != "band" and reader.separation_for.keys() - {"1"}:
        source.note("The third number of each 'e' line was read as its separation, as under 'p band'.")
    if not reader.states_separations:
        source.defaults.add("separation")
    if reader.parameters:
        source.note(f"The 'x' lines tell how the graph was made, and have no effect: {listed(reader.parameters)}.")
    return _with_our_comments(source, reader.builder.graph, reader.our_comments)


class _Reader:
    """What the lines so far have said."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.builder = Builder()
        self.problem: str | None = None
        self.declared_edges = self.edges = self.loops = 0
        self.states_separations = False
        self.dimensions: int | None = None
        self.points: list[tuple[float, ...]] = []
        self.parameters: list[str] = []
        self.our_comments: list[tuple[str, str]] = []
        # A large file repeats a few numbers, so each spelling is checked once.
        self.cell_for: dict[str, int] = {}
        self.separation_for = {"1": 1}

    def read_line(self, place: str, line: str) -> None:
        words = line.split()
        if 3 <= len(words) <= 4 and words[0] in ("e", "E") and self.problem:
            self._edge(place, words)
            return
        kind, *fields = line.lower().split() or ["c"]
        if line.startswith(_OUR_COMMENT):
            self.our_comments.append((place, line.removeprefix(_OUR_COMMENT)))
        elif kind[0] in "c#%":
            return
        elif kind == "p":
            self._problem(place, fields)
        elif kind == "d" and len(fields) in (1, 2) and self.dimensions is None:
            self._dimensions(place, *fields)
        elif kind == "x" and fields:
            self.parameters.append(fields[0].upper())
        elif not self.problem:
            raise InputError(f"{place} comes before any {_PROBLEM_LINES}. Add that line, or start a comment with 'c'.")
        elif kind == "n" and len(fields) == 2:
            self._demand(place, *fields)
        elif kind == "v":
            self._point(place, fields)
        else:
            raise InputError(
                f"{place} cannot be read. After the 'p' line, use 'e u v [separation]', 'n u demand' or 'c comment'."
            )

    def _problem(self, place: str, fields: list[str]) -> None:
        if self.problem:
            raise InputError(f"{place} starts a second graph. Put each in a file of its own.")
        if len(fields) == 4 and fields[3].isdigit():  # some collections add the best span that is known
            self.source.note(f"{place}: the number after the two counts, {fields.pop()}, has no effect.")
        if len(fields) != 3 or fields[0] not in _PROBLEMS:
            raise InputError(f"{place} does not declare a graph to colour. Write it as {_PROBLEM_LINES}.")
        cells, self.declared_edges = (integer(field, f"{place}: a count", most=_LARGEST_COUNT) for field in fields[1:])
        require_within(cells, "cells", place)
        require_within(self.declared_edges, "pairs", place)
        self.problem = fields[0]
        self.builder.graph.add_nodes_from(range(1, cells + 1))

    def _cell(self, place: str, text: str) -> int:
        if text not in self.cell_for:
            self.cell_for[text] = integer(text, f"{place}: a cell", 1, len(self.builder.graph))
        return self.cell_for[text]

    def _edge(self, place: str, words: list[str]) -> None:
        first, second, separation = words[1], words[2], "1"
        if len(words) == 4:
            separation, self.states_separations = words[3], True
        one = self.cell_for.get(first) or self._cell(place, first)
        two = self.cell_for.get(second) or self._cell(place, second)
        if separation not in self.separation_for:
            self.separation_for[separation] = integer(separation, f"{place}: the separation", most=MAX_SEPARATION)
        self.builder.add_pair(place, one, two, {"separation": self.separation_for[separation]})
        self.edges += 1
        self.loops += one == two

    def _demand(self, place: str, cell: str, text: str) -> None:
        demand = integer(text, f"{place}: the demand", most=LIMITS["calls"])
        earlier = self.builder.graph.nodes[self._cell(place, cell)].setdefault("demand", demand)
        if earlier != demand:
            raise InputError(f"{place}: cell {cell} already has the demand {earlier}. Keep one.")

    def _dimensions(self, place: str, count: str, metric: str = "l2") -> None:
        self.dimensions = integer(count, f"{place}: the number of dimensions", least=1)
        if metric != "l2" and self.source.options.reuse_distances is not None:
            self.source.note(f"{place} names the metric {shown(metric.upper())}, but reuse distances are Euclidean.")

    def _point(self, place: str, fields: list[str]) -> None:
        if self.dimensions is None:
            raise InputError(
                f"{place} may be a position or a cell's weight. For positions, put a line such as 'd 2 L2' above it. "
                "For a demand, write 'n' in place of 'v'."
            )
        if len(fields) == self.dimensions + 1 and fields[0] == str(len(self.points) + 1):  # the cell's number first
            fields = fields[1:]
        if len(fields) != self.dimensions:
            raise InputError(f"{place} must have {counted(self.dimensions, 'coordinate')}, as the 'd' line says.")
        self.points.append(tuple(decimal(field, f"{place}: a coordinate") for field in fields))

    def check_edge_count(self) -> None:
        """Files differ in what the 'p' line counts: loops or not, and each edge once or twice."""
        declared, edges, loops = self.declared_edges, self.edges, self.loops
        pairs = self.builder.graph.number_of_edges()
        if declared in (edges, edges - loops, pairs, pairs + loops):
            return
        fault = f"The 'p' line announces {declared} edges but there are {edges}."
        if declared < edges:
            self.source.note(f"{fault} All were read.")
        elif declared in (2 * edges, 2 * edges - loops, 2 * (edges - loops)):
            self.source.note(f"{fault} It was taken to count each in both directions.")
        elif declared == edges + len(self.builder.graph):
            self.source.note(f"{fault} It was taken to count the cells too.")
        else:
            raise InputError(f"{fault} The file may be cut short; if not, correct the line.")

    def place_cells(self) -> None:
        graph = self.builder.graph
        if self.dimensions == 2 and len(self.points) == len(graph):
            nx.set_node_attributes(graph, dict(zip(graph, self.points, strict=True)), "pos")
        elif self.points:
            self.source.note("The 'v' lines have no effect: positions need two coordinates, and a line for each cell.")


def _with_our_comments(source: Source, graph: nx.Graph, comments: list[tuple[str, str]]) -> nx.Graph:
    """Our own comments hold the format number, and the labels and positions that DIMACS has no place for."""
    entries = {}
    for place, comment in comments:
        kind, _, rest = comment.partition(" ")
        if kind == "format":
            require_format(integer(rest.strip(), f"{place}: the format"), place)
        elif kind == "cell":
            number, _, entry = rest.partition(" ")
            entries[integer(number, f"{place}: the cell", 1, len(graph))] = entry
    described = Builder()
    try:
        toolkit_json.add_cells(source, described, documents.parse(f"[{','.join(entries.values())}]"))
        label_for = dict(zip(entries, described.graph, strict=True))
    except ValueError as error:
        raise InputError(f"The comments '{_OUR_COMMENT}cell' are damaged; correct or remove them. {error}") from None
    for cell, label in label_for.items():
        graph.nodes[cell].update(described.graph.nodes[label])
    if len({label_for.get(cell, cell) for cell in graph}) < len(graph):
        raise InputError(f"A comment '{_OUR_COMMENT}cell' gives a cell the number of another. Correct or remove it.")
    if all(label == cell and type(label) is int for cell, label in label_for.items()):
        return graph
    return _relabelled(graph, {cell: label_for.get(cell, cell) for cell in graph})


def _relabelled(graph: nx.Graph, label_for: dict[int, Hashable]) -> nx.Graph:
    """As `nx.relabel_nodes`, which copies each edge's attributes and so takes a third of the time of loading."""
    labelled = nx.Graph()
    labelled.add_nodes_from((label_for[cell], data) for cell, data in graph.nodes(data=True))
    adjacency = labelled._adj
    for cell, neighbours in graph.adjacency():
        one = label_for[cell]
        for neighbour, data in neighbours.items():
            if neighbour > cell:
                two = label_for[neighbour]
                adjacency[one][two] = adjacency[two][one] = data
    return labelled


def write(graph: nx.Graph, suffix: str, layout: str | None) -> str:
    refuse_restrictions(graph, "DIMACS")
    number_of = {label: number for number, label in enumerate(graph, 1)}
    comments, edges, demands = [f"{_OUR_COMMENT}format {FORMAT}"], [], []
    for label, number in number_of.items():
        data = to_values(graph.nodes[label], f"Cell {shown(label)}")
        if type(label) is not int or label != number or "pos" in data:
            entry = {"cell": labels.to_json(label)}
            if "pos" in data:
                entry["pos"] = data["pos"]
            comments.append(f"{_OUR_COMMENT}cell {number} {documents.one_line(entry)}")
        edges.append(f"e {number} {number} {data.get('cosite', 1)}")
        demands.append(f"n {number} {data.get('demand', 1)}")
    for one, two, separation in graph.edges(data="separation", default=1):
        edges.append(f"e {number_of[one]} {number_of[two]} {int(separation)}")
    return "\n".join([*comments, f"p band {len(graph)} {len(edges)}", *edges, *demands, ""])


def sample() -> str:
    return "c three cells\np band 3 2\nd 2 L2\nv 0 0\nv 1 0\nv 2 0.5\ne 1 2 2\ne 2 3 1\nn 1 1\n"
