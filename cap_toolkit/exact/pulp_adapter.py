"""Build and solve a program under PuLP 3 or 4, and trust as little of the answer as possible. Runs in a child."""

from __future__ import annotations

import contextlib
import math
import os
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pulp

from .integer import Answer, Settings
from .trust import reason_for_doubt

_IS_PULP_3 = hasattr(pulp, "PULP_CBC_CMD")
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.1, 1e6  # GLPK counts milliseconds in 32 bits
_NEARLY_ALL = 0.95  # a solver that has used this share of its time is taken to have run out


class Ending(NamedTuple):
    """How a solve ended. `proof` is "Optimal", "Infeasible" or None. `doubt` says why this solver can give none."""

    solver: str
    proof: str | None
    timed_out: bool
    doubt: str | None


def answer_to(problem: Any, x: Sequence[Mapping[int, Any]], settings: Settings, warm: bool = False) -> Answer:
    """Solve a program in which ``x[cell][channel]`` is 1 if a free call of the cell takes the channel."""
    ending = solve_problem(problem, settings, warm)
    channels = [channel for own in x for channel, taken in own.items() if (taken.value() or 0) > 0.5]
    bound = None
    if ending.proof:
        bound = round(pulp.value(problem.objective) or 0) if ending.proof == "Optimal" else math.inf
    return Answer(ending.solver, channels, bound, ending.timed_out, ending.doubt)


def solve_problem(problem: Any, settings: Settings, warm: bool = False) -> Ending:
    """Solve any PuLP problem that minimises a whole number. The values are left in its variables, unchecked.

    If `warm`, CBC starts from the variables' initial values.
    """
    solver, nodes, deadline = settings
    if solver is None:
        name, solver = "CBC", _default_cbc(nodes, warm)
    else:
        name = str(getattr(solver, "name", type(solver).__name__))
    doubt = reason_for_doubt(solver)
    if doubt is None and isinstance(solver, pulp.HiGHS):
        solver.gapRel = 0  # its default of 0.01% could hide a channel of a wide span
    seconds = min(getattr(solver, "timeLimit", None) or _LONGEST_SECONDS, deadline - time.time(), _LONGEST_SECONDS)
    if isinstance(solver, pulp.COIN_CMD | pulp.HiGHS):
        solver.timeLimit = max(_SHORTEST_SECONDS, seconds)
    else:
        solver.timeLimit = max(1, math.floor(seconds))  # GLPK, for one, refuses a fraction

    started = time.perf_counter()
    with _own_temporary_folder(solver):
        outcome = problem.solve(solver)
    # CBC calls a run optimal, or infeasible, when its time ends in the wrong phase.
    timed_out = time.perf_counter() - started > _NEARLY_ALL * solver.timeLimit
    proof = None if doubt or timed_out else _proof(problem, outcome)
    return Ending(name, proof, timed_out, doubt)


def _default_cbc(nodes: int | None, warm: bool) -> Any:
    path = pulp.PULP_CBC_CMD.pulp_cbc_path if _IS_PULP_3 else None
    solver = pulp.COIN_CMD(path=path, msg=False, warmStart=warm, maxNodes=nodes)
    if not solver.available():
        raise RuntimeError('CBC is missing. Install it with: pip install "pulp[cbc]"')
    return solver


@contextlib.contextmanager
def _own_temporary_folder(solver: Any) -> Iterator[None]:
    """Have a command-line solver write its files in this process's temporary folder, which is removed with it.

    PuLP splits a command at every space. So if the folder's path has one, the solver runs inside the folder.
    """
    if not isinstance(solver, pulp.LpSolver_CMD) or getattr(solver, "keepFiles", True):
        yield
        return
    folder = solver.tmpDir = tempfile.gettempdir()
    if not any(character.isspace() for character in folder):
        yield
        return
    solver.tmpDir = os.curdir
    if os.path.dirname(solver.path):
        solver.path = os.path.abspath(solver.path)
    if solver.optionsDict.get("logPath"):
        solver.optionsDict["logPath"] = os.path.abspath(solver.optionsDict["logPath"])
    with contextlib.chdir(folder):
        yield


def _proof(problem: Any, outcome: Any) -> str | None:
    """What a trusted solver's answer proves."""
    if _IS_PULP_3:
        if outcome == pulp.LpStatusInfeasible:
            return "Infeasible"
        # The status is "optimal" after any run that ends with a plan. The solution's own status tells them apart.
        is_optimal = outcome == pulp.LpStatusOptimal and problem.sol_status == pulp.LpSolutionOptimal
        return "Optimal" if is_optimal else None
    if outcome.status.name in ("Optimal", "Infeasible"):
        return outcome.status.name
    # The newer CBC says that it stopped at a gap even when that gap is zero.
    if outcome.status.name == "GapLimit" and outcome.objective is not None:
        return "Optimal" if (outcome.best_bound or 0) > outcome.objective - 0.5 else None
    return None
