"""The built-in networks, made from their layouts. docs/paper.md gives their sources."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

import networkx as nx

from .hexagons import hex_grid
from .matrix import from_matrix
from .reuse import add_reuse_separations

# The demand vectors, under the paper's names.
_D1 = (8, 25, 8, 8, 8, 15, 18, 52, 77, 28, 13, 15, 31, 15, 36, 57, 28, 8, 10, 13, 8)
_D2 = (5, 5, 5, 8, 12, 25, 30, 25, 30, 40, 40, 45, 20, 30, 25, 15, 15, 30, 20, 20, 25)
_D3 = (10, 11, 9, 5, 9, 4, 5, 7, 4, 8, 8, 9, 10, 7, 7, 6, 4, 5, 5, 7, 6, 4, 5, 7, 5)
_D4 = (*_D2, 8, 5, 5, 5)
_D5 = (*_D4, *_D4, 25, 8, 5, 5, 5)
_D6 = (*_D3, *_D3, 6, 4, 5, 7, 5)

# The two hexagonal layouts: Philadelphia's 21 cells, and Chakraborty's 55.
_philadelphia = partial(hex_grid, (5, 7, 6, 3), offsets=(0, -2, -3, -1))
_chakraborty = partial(hex_grid, (6, 8, 7, 8, 9, 9, 8), offsets=(0, -2, -2, -3, -4, -4, -4))

# For each cell from 1, the runs of higher-numbered cells that interfere with it (Kunz 1991).
_HELSINKI = (
    "2-3 5 7-10 12-15, 3 5 7-8 10 12-15, 4-14, 7-13 23-25, 10-16, 7-10, 8-13, 9-13 24, 10-12 24-25, 11-16 22 24, "
    "13-16 18-25, 13-14, 14-20, 15-20, 16-22, 17-20, 18-19, 19-20, 20-23, 21-23, 22-23, 23-25, 24-25, 25"
)


def _six_cell() -> nx.Graph:
    matrix = [
        [5, 2, 1, 1, 0, 0],
        [2, 5, 2, 2, 1, 0],
        [1, 2, 5, 2, 2, 1],
        [1, 2, 2, 5, 2, 1],
        [0, 1, 2, 2, 5, 2],
        [0, 0, 1, 1, 2, 5],
    ]
    return from_matrix(matrix, [1, 1, 2, 1, 3, 2])


def _helsinki(demands: Sequence[int]) -> nx.Graph:
    graph = nx.Graph()
    graph.add_nodes_from((cell, {"demand": demand, "cosite": 2}) for cell, demand in enumerate(demands, 1))
    for cell, runs in enumerate(_HELSINKI.split(","), 1):
        for run in runs.split():
            first, _, last = run.partition("-")
            for other in range(int(first), int(last or first) + 1):
                graph.add_edge(cell, other, separation=1)
    return graph


def _classic(squared_distances: tuple[int, int], demands: Sequence[int], factor: int = 1) -> nx.Graph:
    """A classic Philadelphia network: two reuse distances, given by their squares, and a multiple of the demands."""
    graph = _philadelphia(demands=[factor * demand for demand in demands], cosite=5, separations=())
    add_reuse_separations(graph, [math.sqrt(squared) for squared in squared_distances])
    return graph


# The paper's 20 networks, in the order of its tables.
_DIAS: list[Callable[[], nx.Graph]] = [
    *(
        partial(_philadelphia, demands=demands, cosite=cosite, separations=(adjacent, 1))
        for cosite, adjacent, demands in product((7, 6, 5, 4), (1, 2), (_D1, _D2))
    ),
    *(partial(_helsinki, demands) for demands in (_D3, _D4)),
    *(partial(_chakraborty, demands=demands, cosite=7, separations=(1, 1)) for demands in (_D5, _D6)),
]
# Philadelphia P1 to P9.
_CLASSIC = [
    *(partial(_classic, reuse, demands) for demands in (_D1, _D2, (20,) * 21) for reuse in ((12, 3), (7, 3))),
    partial(_classic, (12, 3), _D1, 2),
    partial(_classic, (12, 4), _D1),
    partial(_classic, (12, 3), _D1, 4),
]
BUILT_IN: dict[str, Callable[[], nx.Graph]] = {
    "six-cell": _six_cell,
    **{f"dias-{number:02}": make for number, make in enumerate(_DIAS, 1)},
    **{f"philadelphia-p{number}": make for number, make in enumerate(_CLASSIC, 1)},
}
