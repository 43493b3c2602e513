"""A SAT solver's refutation: write "these cells fit a span one below the claim" as clauses, and follow the proof."""

from __future__ import annotations

from typing import Any

from .budget import Budget
from .evidence import Evidence, claimed_bound, require, whole_numbers
from .refutation import refute
from .span_clauses import SYMMETRIES, Cell, SpanClauses
from .subnetwork import Subnetwork

_STEPS_PER_MEMBER = 10


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    claim, symmetry = claimed_bound(evidence), evidence.get("symmetry")
    require(claim >= 2, "its bound is under 2")
    require(isinstance(symmetry, str) and symmetry in SYMMETRIES, "its symmetry is unknown")
    fitting = fitting_clauses(cells, claim - 1, str(symmetry), evidence.get("cliques", []), budget)
    refute(fitting.clauses, evidence.get("proof"), budget)
    return claim


def fitting_clauses(cells: Subnetwork, span: int, symmetry: str, cliques: Any, budget: Budget) -> SpanClauses:
    by_last_cell = cliques_by_last_cell(cliques, cells.size, budget)
    fitting = SpanClauses(span, symmetry, budget)
    for cell in range(cells.size):
        gaps = {other: gap for other, gap in cells.neighbours[cell].items() if other < cell}
        closed, own_cliques = cells.closed([cell]), by_last_cell[cell]
        fitting.add_cell(Cell(cells.free_demand[cell], cells.cosite[cell], closed, gaps, own_cliques))
    return fitting


def cliques_by_last_cell(cliques: Any, size: int, budget: Budget) -> list[list[list[int]]]:
    wrong = "its cliques are not lists of places in its cells"
    require(isinstance(cliques, list), wrong)
    by_last_cell: list[list[list[int]]] = [[] for _ in range(size)]
    for clique in cliques:
        require(isinstance(clique, list) and clique, wrong)
        budget.spend(_STEPS_PER_MEMBER * len(clique), "cliques")
        by_last_cell[max(whole_numbers(clique, len(clique), wrong, most=size - 1))].append(clique)
    return by_last_cell
