"""A SAT solver's refutation: write "these cells fit a span one below the claim" as clauses, and follow the proof."""

from __future__ import annotations

from typing import Any

from ...model.limits import MAX_PLAN_CHANNEL
from .budget import Budget
from .evidence import Evidence, claimed_bound, require, whole_numbers
from .list_clauses import LISTS, ListClauses
from .refutation import refute
from .span_clauses import SYMMETRIES, Cell, SpanClauses
from .subnetwork import Subnetwork

_STEPS_PER_MEMBER = 10


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    claim, symmetry = claimed_bound(evidence), evidence.get("symmetry")
    require(claim >= 2, "its bound is under 2")
    if "encoding" in evidence:
        require(evidence["encoding"] == LISTS, "its encoding is unknown")
        clauses = list_clauses(cells, claim - 1, budget).clauses
    else:
        require(isinstance(symmetry, str) and symmetry in SYMMETRIES, "its symmetry is unknown")
        clauses = fitting_clauses(cells, claim - 1, str(symmetry), evidence.get("cliques", []), budget).clauses
    refute(clauses, evidence.get("proof"), budget)
    return claim


def fitting_clauses(cells: Subnetwork, span: int, symmetry: str, cliques: Any, budget: Budget) -> SpanClauses:
    by_last_cell = cliques_by_last_cell(cliques, cells.size, budget)
    fitting = SpanClauses(span, symmetry, budget)
    for cell in range(cells.size):
        gaps = {other: gap for other, gap in cells.neighbours[cell].items() if other < cell}
        closed, own_cliques = cells.closed([cell]), by_last_cell[cell]
        fitting.add_cell(Cell(cells.free_demand[cell], cells.cosite[cell], closed, gaps, own_cliques))
    return fitting


def list_clauses(cells: Subnetwork, span: int, budget: Budget) -> ListClauses:
    require(span <= MAX_PLAN_CHANNEL, "its bound is past every channel")
    fitting = ListClauses(span, budget)
    for cell in range(cells.size):
        gaps = {other: gap for other, gap in cells.neighbours[cell].items() if other < cell}
        closed = [*cells.closed([cell]), *cells.closed_by_partner(cell)]
        partner = cells.partners.get(cell)
        earlier_partner = partner if partner and partner[0] < cell else None
        fitting.add_cell(Cell(cells.free_demand[cell], cells.cosite[cell], closed, gaps, partner=earlier_partner))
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
