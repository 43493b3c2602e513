"""A SAT solver's refutation: write "these cells fit a span one below the claim" as clauses, and follow the proof."""

from __future__ import annotations

from .budget import Budget
from .evidence import Evidence, claimed_bound, require
from .refutation import refute
from .span_clauses import SYMMETRIES, Cell, SpanClauses
from .subnetwork import Subnetwork


def check(cells: Subnetwork, evidence: Evidence, budget: Budget) -> int:
    claim, symmetry = claimed_bound(evidence), evidence.get("symmetry")
    require(claim >= 2, "its bound is under 2")
    require(isinstance(symmetry, str) and symmetry in SYMMETRIES, "its symmetry is unknown")
    refute(fitting_clauses(cells, claim - 1, str(symmetry), budget).clauses, evidence.get("proof"), budget)
    return claim


def fitting_clauses(cells: Subnetwork, span: int, symmetry: str, budget: Budget) -> SpanClauses:
    fitting = SpanClauses(span, symmetry, budget)
    for cell in range(cells.size):
        gaps = {other: gap for other, gap in cells.neighbours[cell].items() if other < cell}
        fitting.add_cell(Cell(cells.free_demand[cell], cells.cosite[cell], cells.closed([cell]), gaps))
    return fitting
