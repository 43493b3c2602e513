"""Column generation for a bound: solve the program, add valuable sets, and attempt a proof when one may succeed.

Any prices give a bound once the best set's worth is known (Farley 1990), so a proof need not wait for the optimum.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator

import numpy as np

from ...model.bound import Bound
from ...model.network import Ints
from ...runtime.run import Run
from ...runtime.tasks import Task
from .program import CoverProgram
from .proof import MOST_STEPS, SECONDS_PER_STEP, prove_limit

_MOST_LONG_PROOFS = 2  # give up after so many proofs that were too long to recheck
_PROGRAM_SECONDS_PER_PROOF_SECOND = 4


class ColumnGeneration(ABC):
    """A subclass says what span some number of stable sets needs, and how to write the certificate."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.proof_steps = 0
        """How long the last proof was."""

    @abstractmethod
    def span(self, sets: int) -> int:
        """The least span that fills so many stable sets."""

    @abstractmethod
    def bound(self, prices: Ints, limit: int, span: int) -> Bound:
        """The certificate, for prices at which no set is worth more than the limit."""

    def generate_columns(self, program: CoverProgram) -> Generator[float, None, bool]:
        """Go on until the program cannot beat the best bound. Returns False if it had to give up before that."""
        long_proofs, next_proof_at = 0, 0.0
        while long_proofs < _MOST_LONG_PROOFS:
            if not (yield from program.solve()):
                return False
            if not self._beats_best(program.channels):
                return True
            is_improving = yield from program.add_valuable_sets()
            hoped_for = _sets_needed_at_most(program)
            if not self._beats_best(hoped_for):
                if not is_improving:
                    return True
            elif not is_improving or program.seconds >= next_proof_at:
                yield from self._attempt_proof(program, hoped_for)
                long_proofs += self.proof_steps > MOST_STEPS
                proof_seconds = SECONDS_PER_STEP * self.proof_steps
                next_proof_at = program.seconds + _PROGRAM_SECONDS_PER_PROOF_SECOND * proof_seconds
        return False

    def _beats_best(self, sets: int) -> bool:
        return self.span(sets) > self.run.checkable_bound.value

    def _attempt_proof(self, program: CoverProgram, sets_needed: int) -> Task:
        """Post the bound that so many sets give; or else add the set that stands in its way, if one is found."""
        prices = program.prices // np.gcd.reduce(program.prices)
        total = int(prices @ program.demand)
        # The highest limit that still gives the bound has the shortest proof.
        limit = (total - 1) // (sets_needed - 1) if sets_needed > 1 else total
        answer = yield from prove_limit(program.conflict, prices, limit)
        self.proof_steps = answer.steps
        if answer.proved:
            self.run.prove(self.bound(prices, limit, self.span(sets_needed)))
        elif answer.better_set is not None:
            program.add(answer.better_set[None, :])


def _sets_needed_at_most(program: CoverProgram) -> int:
    """The bound that the present prices would give, if no set were worth more than the best one met so far."""
    total, best_worth = int(program.prices @ program.demand), int((program.sets @ program.prices).max())
    return -(-total // max(1, best_worth))
