"""The integer programs of the span."""

from __future__ import annotations

from ...checking.objectives import Checker
from ...exact import programs

FORMULATIONS = tuple(programs.FORMULATIONS)


def build(checker: Checker, formulation: str, max_span: int | None) -> programs.Program:
    return programs.span_program(checker.network, formulation, max_span)
