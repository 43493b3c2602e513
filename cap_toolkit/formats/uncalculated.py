"""Formulas that nothing has calculated, as in a workbook that a script wrote. Their values are unknown.

Such a formula does no harm in a column of remarks, and is fatal among the demands. To tell which it is, the file is
read twice: as it was saved, and with another number in the place of each such formula. The outcomes must agree.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from ..model.errors import InputError

T = TypeVar("T")

_UNLIKELY_NUMBER = "7919"


@dataclass
class Formulas:
    """How one reading treats such formulas, and those that it has met."""

    stand_in: str | None = None
    """What to read in their place, if not the saved value, which is 0 or blank."""
    met: list[str] = field(default_factory=list)
    """For each, a phrase that says where it is."""


def read_if_unaffected(read: Callable[[Formulas], T], essence: Callable[[T], object], note: Callable[[str], None]) -> T:
    """The outcome of `read`, if its `essence` does not depend on any such formula."""

    def attempt(formulas: Formulas) -> T | InputError:
        try:
            return read(formulas)
        except InputError as error:
            return error

    def compared(outcome: T | InputError) -> object:
        return str(outcome) if isinstance(outcome, InputError) else essence(outcome)

    formulas = Formulas()
    outcome = attempt(formulas)
    if formulas.met:
        fault = formulas.met[0]
        if len(formulas.met) > 1:
            fault += f" (the first of {len(formulas.met):,})"
        if compared(outcome) != compared(attempt(Formulas(stand_in=_UNLIKELY_NUMBER))):
            raise InputError(f"{fault}. Open the workbook in a spreadsheet, recalculate it, and save it.")
        note(f"{fault}. Nothing that was read depends on such a formula.")
    if isinstance(outcome, InputError):
        raise outcome
    return outcome
