"""The integer program of `replan` and `serve`, solved in a child process. docs/replanning.md has it in mathematics."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..runtime.process.child import Child
from ..runtime.run import Run
from .integer import SECONDS_TO_ANSWER, Settings

_MOVES_PER_NODE = 10_000  # what a node of branch and bound counts for, under an iteration budget


class Quota(NamedTuple):
    """A cell takes `calls` of its slots: exactly so many, or at most so many."""

    slots: range
    calls: int
    is_exact: bool

    def allows(self, taken: set[int]) -> bool:
        count = len(taken.intersection(self.slots))
        return count == self.calls if self.is_exact else count <= self.calls


class Packing(NamedTuple):
    """Choose slots within each quota, and at most one from each clique. A slot is one channel of one cell.

    The count to minimise is `at_stake`, less one for each `rewarded` slot that is chosen. It may not pass `cutoff`.
    """

    quotas: Sequence[Quota]
    cliques: Sequence[Sequence[int]]
    rewarded: Sequence[int]
    at_stake: int
    cutoff: int

    def count(self, chosen: Sequence[int]) -> int:
        return self.at_stake - len(set(chosen).intersection(self.rewarded))

    def allows(self, chosen: Sequence[int]) -> bool:
        taken = set(chosen)
        return (
            self.count(chosen) <= self.cutoff
            and all(quota.allows(taken) for quota in self.quotas)
            and all(len(taken.intersection(clique)) <= 1 for clique in self.cliques)
        )


class Choice(NamedTuple):
    """What a solver found: `slots` that the packing allows, and its word that no count is below `bound`."""

    solver: str
    slots: list[int] | None = None
    bound: int | None = None


def solve_packing(
    run: Run, child: Child, packing: Packing, solver: Any, seconds: float, cancelled: Callable[[], bool]
) -> Choice:
    """Give a solver some seconds, or some nodes under an iteration budget. Raises SolverError if it fails."""
    nodes = None
    if run.iterations is not None:
        nodes, seconds = 1 + run.iterations // _MOVES_PER_NODE, run.seconds_left
    deadline = time.time() + seconds

    def should_stop() -> bool:
        return cancelled() or time.time() > deadline + SECONDS_TO_ANSWER

    job = f"{__package__}.packing_program:run_job"
    answer = child.call(job, packing, Settings(solver, nodes, deadline), cancelled=should_stop)
    if answer is None:
        return Choice("")
    name, chosen, proof, doubt = answer
    slots = chosen if packing.allows(chosen) else None
    if doubt:
        run.note(f"{name} can give a plan here, but no proof: {doubt}.")
    if proof == "Infeasible" and slots is None:
        return Choice(name, bound=packing.cutoff + 1)
    if proof == "Optimal" and slots is not None:
        return Choice(name, slots, packing.count(slots))
    if proof is not None:
        run.note(f"{name} made a claim that its own answer does not bear out, so the claim was dropped.")
    return Choice(name, slots)
